kigata_layer(datasets FOLDER .)
target_link_libraries(kigata_datasets PUBLIC kigata_limbs PRIVATE nlohmann_json::nlohmann_json)

add_executable(make-body make_body.cpp)
target_link_libraries(make-body PRIVATE kigata_datasets)

add_custom_command(
  OUTPUT "${KIGATA_MODULE_FOLDER}/legs.obj" "${KIGATA_MODULE_FOLDER}/legs.json"
         "${KIGATA_MODULE_FOLDER}/arm.obj" "${KIGATA_MODULE_FOLDER}/arm.json"
  COMMAND make-body template "${KIGATA_MODULE_FOLDER}/legs.obj"
  COMMAND make-body arm-template "${KIGATA_MODULE_FOLDER}/arm.obj"
  DEPENDS make-body kigata_rays)
add_custom_target(kigata_template DEPENDS "${KIGATA_MODULE_FOLDER}/legs.obj")
add_dependencies(kigata_modules kigata_template)

set(collection "${PROJECT_BINARY_DIR}/share/kigata/collection")
add_custom_command(OUTPUT "${collection}/template.obj" COMMAND make-body collection "${collection}" DEPENDS make-body kigata_rays)
add_custom_target(kigata_collection DEPENDS "${collection}/template.obj")
add_dependencies(kigata_modules kigata_collection)
