cmake_minimum_required(VERSION 3.22)
project(bone_volume CXX)

find_package(kigata REQUIRED)
add_executable(bone_volume bone_volume.cpp)
target_link_libraries(bone_volume PRIVATE kigata::kigata)
