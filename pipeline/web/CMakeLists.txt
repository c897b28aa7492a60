# The workbench needs no bundler: its files, and the system's three.js, are copied beside the modules.
find_path(KIGATA_THREE build/three.module.js PATHS /usr/share/javascript/three REQUIRED)
file(GLOB_RECURSE own RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS *.css *.html *.js *.svg)

set(copies)
function(kigata_web_file source name)
  set(copy "${KIGATA_MODULE_FOLDER}/web/${name}")
  add_custom_command(OUTPUT "${copy}" COMMAND "${CMAKE_COMMAND}" -E copy "${source}" "${copy}" DEPENDS "${source}" COMMENT "Copying ${name}")
  set(copies ${copies} "${copy}" PARENT_SCOPE)
endfunction()

foreach(name IN LISTS own)
  kigata_web_file("${CMAKE_CURRENT_SOURCE_DIR}/${name}" ${name})
endforeach()
foreach(name build/three.module.js examples/jsm/loaders/GLTFLoader.js examples/jsm/loaders/PLYLoader.js)
  kigata_web_file("${KIGATA_THREE}/${name}" three/${name})
endforeach()

add_custom_target(kigata_web DEPENDS ${copies})
add_dependencies(kigata_modules kigata_web)
