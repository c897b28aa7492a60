# Compiles a target's sources a folder at a time. Most of the compiler's and linter's time goes on library
# headers, so this makes both several times faster. File-local names must be unique within a folder.
function(kigata_compile_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${KIGATA_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    get_filename_component(folder "${source}" DIRECTORY)
    string(MAKE_C_IDENTIFIER "all_${folder}" group)
    set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# A static library of the sources in some folders, but for those of modules and workers.
function(kigata_library name)
  list(TRANSFORM ARGN APPEND "/*.cpp" OUTPUT_VARIABLE patterns)
  file(GLOB sources RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" CONFIGURE_DEPENDS ${patterns})
  list(FILTER sources EXCLUDE REGEX "_module\\.cpp$|_worker\\.cpp$|/gdcm_")
  add_library(kigata_${name} STATIC ${sources})
  kigata_compile_by_folder(kigata_${name})
endfunction()

# A layer is a static library of one top-level folder. Its include path is a folder that holds only a link to
# it, so including a header of a layer that is not linked fails to compile.
function(kigata_layer layer)
  set(view "${PROJECT_BINARY_DIR}/include/${layer}")
  file(MAKE_DIRECTORY "${view}")
  file(CREATE_LINK "${PROJECT_SOURCE_DIR}/${layer}" "${view}/${layer}" SYMBOLIC)
  kigata_library(${layer} ${ARGN})
  target_include_directories(kigata_${layer} PUBLIC "${view}")
endfunction()

set(KIGATA_MODULE_FOLDER "${PROJECT_BINARY_DIR}/lib/kigata")

# Everything that the program loads or starts on first use.
add_custom_target(kigata_modules)

function(kigata_module name)
  add_library(kigata_${name} MODULE ${ARGN})
  set_target_properties(kigata_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
                                                  LIBRARY_OUTPUT_DIRECTORY "${KIGATA_MODULE_FOLDER}")
  if(NOT KIGATA_SANITIZE)
    target_link_options(kigata_${name} PRIVATE LINKER:--no-undefined)
  endif()
  add_dependencies(kigata_modules kigata_${name})
endfunction()

function(kigata_worker name)
  add_executable(${name}-worker ${ARGN})
  set_target_properties(${name}-worker PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${KIGATA_MODULE_FOLDER}")
  add_dependencies(kigata_modules ${name}-worker)
endfunction()
