kigata_layer(
  pipeline
  core/csv.cpp
  core/data.cpp
  core/document.cpp
  core/option.cpp
  core/stage.cpp
  core/toml.cpp
  modelling/cut.cpp
  modelling/lattice.cpp
  modelling/lattice_data.cpp
  modelling/sculpt.cpp
  modelling/stylus_protocol.cpp
  modelling/subdivide.cpp
  stages/clean.cpp
  stages/compare.cpp
  stages/devices.cpp
  stages/history.cpp
  stages/info.cpp
  stages/measure.cpp
  stages/output_names.cpp
  stages/preview.cpp
  stages/read.cpp
  stages/section.cpp
  stages/shared_options.cpp
  stages/simplify.cpp
  stages/solids.cpp
  stages/stages.cpp
  stages/surface.cpp
  stages/visit.cpp
  stages/write.cpp)
target_link_libraries(kigata_pipeline PUBLIC kigata_host nlohmann_json::nlohmann_json PRIVATE import::toml)
# No time goes here, and the JSON templates compile much faster.
target_compile_options(kigata_pipeline PRIVATE -O1)

add_executable(kigata cli/command.cpp cli/main.cpp cli/summary.cpp)
target_link_libraries(kigata PRIVATE kigata_pipeline import::cli11 TBB::tbb)
target_compile_definitions(kigata PRIVATE KIGATA_VERSION="${PROJECT_VERSION}")
target_compile_options(kigata PRIVATE -O1)
kigata_compile_by_folder(kigata)
add_dependencies(kigata kigata_modules)
