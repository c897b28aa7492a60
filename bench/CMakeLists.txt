find_package(benchmark REQUIRED)

add_executable(benchmarks EXCLUDE_FROM_ALL main.cpp kernels/extract.cpp kernels/openvdb_peer.cpp)
target_include_directories(benchmarks PRIVATE "${PROJECT_SOURCE_DIR}")
target_link_libraries(benchmarks PRIVATE kigata_host benchmark::benchmark import::openvdb)
add_dependencies(benchmarks kigata_modules)
