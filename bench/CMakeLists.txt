find_package(benchmark REQUIRED)
kigata_import(import::meshoptimizer HEADER meshoptimizer.h LIBRARY meshoptimizer)

add_executable(benchmarks EXCLUDE_FROM_ALL main.cpp host/simplify.cpp kernels/extract.cpp kernels/openvdb_peer.cpp)
target_include_directories(benchmarks PRIVATE "${PROJECT_SOURCE_DIR}")
target_link_libraries(benchmarks PRIVATE kigata_host benchmark::benchmark import::meshoptimizer import::openvdb)
add_dependencies(benchmarks kigata_modules)
