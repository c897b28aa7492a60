find_package(benchmark REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
kigata_import(import::nanoflann HEADER nanoflann.hpp)
kigata_import(import::meshoptimizer HEADER meshoptimizer.h LIBRARY meshoptimizer)

add_executable(benchmarks EXCLUDE_FROM_ALL main.cpp host/fit.cpp host/section.cpp host/simplify.cpp host/subdivision.cpp
                                           kernels/extract.cpp kernels/openvdb_peer.cpp)
target_include_directories(benchmarks PRIVATE "${PROJECT_SOURCE_DIR}")
target_link_libraries(benchmarks PRIVATE kigata_methods benchmark::benchmark Eigen3::Eigen import::meshoptimizer
                                         import::nanoflann import::opensubdiv import::openvdb OpenMP::OpenMP_CXX)
add_dependencies(benchmarks kigata_modules)
