find_package(benchmark REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
kigata_import(import::meshoptimizer HEADER meshoptimizer.h LIBRARY meshoptimizer)

file(GLOB_RECURSE sources RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS *.cpp)
add_executable(benchmarks EXCLUDE_FROM_ALL ${sources})
target_include_directories(benchmarks PRIVATE "${PROJECT_SOURCE_DIR}")
target_link_libraries(benchmarks PRIVATE kigata_limbs kigata_modelling benchmark::benchmark Eigen3::Eigen import::meshoptimizer
                                         import::highway import::nanoflann import::opensubdiv import::openvdb OpenMP::OpenMP_CXX)
add_dependencies(benchmarks kigata_modules)
