find_package(GTest REQUIRED)
include(GoogleTest)
kigata_import(import::rapidcheck HEADER rapidcheck.h LIBRARY rapidcheck)

add_library(test_support STATIC EXCLUDE_FROM_ALL support/parsers.cpp support/phantoms.cpp support/samples.cpp
                                                 support/shuffled_backend.cpp)
target_include_directories(test_support PUBLIC "${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC kigata_host TBB::tbb PRIVATE import::thrust)
target_compile_options(test_support PRIVATE -O1)
kigata_compile_by_folder(test_support)

add_library(test_main OBJECT EXCLUDE_FROM_ALL support/main.cpp)
add_custom_target(unit_tests)

# One program for the tests in a folder, labelled for ctest.
function(kigata_tests label folder)
  file(GLOB sources RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS ${folder}/*_test.cpp)
  add_executable(${label}_tests EXCLUDE_FROM_ALL ${sources})
  target_link_libraries(${label}_tests PRIVATE test_main test_support GTest::gmock import::highway import::rapidcheck)
  target_compile_options(${label}_tests PRIVATE -O0)
  kigata_compile_by_folder(${label}_tests)
  gtest_discover_tests(${label}_tests DISCOVERY_MODE PRE_TEST PROPERTIES LABELS ${label} TIMEOUT 300)
  add_dependencies(unit_tests ${label}_tests)
endfunction()

kigata_tests(kernel kernels)
kigata_tests(format formats)
kigata_tests(host host)
target_link_libraries(host_tests PRIVATE kigata_datasets)
add_dependencies(format_tests kigata_archive)
add_dependencies(host_tests kigata_modules)

add_executable(write_seeds EXCLUDE_FROM_ALL fuzz/write_seeds.cpp)
target_link_libraries(write_seeds PRIVATE test_support)
add_custom_target(fuzzers DEPENDS write_seeds)

if(KIGATA_FUZZ)
  foreach(parser ply stl obj off glb pcd table nifti nrrd metaimage dicom_deflate dicom_stacks)
    add_executable(fuzz_${parser} fuzz/target.cpp)
    target_compile_definitions(fuzz_${parser} PRIVATE KIGATA_PARSER="${parser}")
    target_link_libraries(fuzz_${parser} PRIVATE test_support -fsanitize=fuzzer)
    add_dependencies(fuzzers fuzz_${parser})
  endforeach()
endif()
