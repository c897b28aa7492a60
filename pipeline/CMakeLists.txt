kigata_layer(pipeline core glasses modelling stages)
target_link_libraries(kigata_pipeline PUBLIC kigata_methods nlohmann_json::nlohmann_json PRIVATE import::toml)
# No time goes here, and the JSON templates compile much faster.
target_compile_options(kigata_pipeline PRIVATE -O1)

add_executable(kigata cli/command.cpp cli/main.cpp cli/summary.cpp)
target_link_libraries(kigata PRIVATE kigata_pipeline import::cli11 TBB::tbb)
target_compile_definitions(kigata PRIVATE KIGATA_VERSION="${PROJECT_VERSION}")
target_compile_options(kigata PRIVATE -O1)
kigata_compile_by_folder(kigata)
add_dependencies(kigata kigata_modules)
