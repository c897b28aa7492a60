# Manifold, for exact booleans. Debian 12 does not have it, so its makers' source package is fetched once, by pip
# from whichever index pip is set to use. To build offline, put that file in KIGATA_DOWNLOADS beforehand.
set(KIGATA_DOWNLOADS "${PROJECT_BINARY_DIR}/downloads" CACHE PATH "Where source packages are kept")

set(manifold_version 3.5.5)
set(manifold_sha256 c506df413e749c80d323998c3ec7e2cb6e29e1a97b7d73e8740ddfb3490aa64f)
set(manifold_package "${KIGATA_DOWNLOADS}/manifold3d-${manifold_version}.tar.gz")
set(manifold_folder "${PROJECT_BINARY_DIR}/third_party/manifold3d-${manifold_version}")

function(kigata_download_manifold)
  find_program(KIGATA_PYTHON python3 REQUIRED)
  set(requirement "${PROJECT_BINARY_DIR}/third_party/manifold.txt")
  file(WRITE "${requirement}" "manifold3d==${manifold_version} --hash=sha256:${manifold_sha256}\n")
  message(STATUS "Fetching Manifold ${manifold_version}")
  # While pip builds a wheel of Kigata, it hides itself behind these two variables.
  execute_process(
    COMMAND "${CMAKE_COMMAND}" -E env --unset=PYTHONPATH --unset=PYTHONNOUSERSITE
            "${KIGATA_PYTHON}" -m pip download --quiet --disable-pip-version-check --no-deps --no-binary manifold3d
            --require-hashes --requirement "${requirement}" --dest "${KIGATA_DOWNLOADS}"
    RESULT_VARIABLE failure)
  if(failure)
    message(FATAL_ERROR "pip could not fetch manifold3d ${manifold_version}. Check pip and its index, "
                        "or save the source package as ${manifold_package}.")
  endif()
endfunction()

# The version header is written last, so it shows that the sources are whole.
set(manifold_version_header "${manifold_folder}/include/manifold/version.h")
if(NOT EXISTS "${manifold_version_header}")
  if(NOT EXISTS "${manifold_package}")
    kigata_download_manifold()
  endif()
  file(SHA256 "${manifold_package}" found_sha256)
  if(NOT found_sha256 STREQUAL manifold_sha256)
    message(FATAL_ERROR "${manifold_package} is damaged: its SHA-256 is not ${manifold_sha256}. Delete it.")
  endif()
  file(ARCHIVE_EXTRACT INPUT "${manifold_package}" DESTINATION "${PROJECT_BINARY_DIR}/third_party")
  string(REPLACE "." ";" numbers ${manifold_version})
  list(POP_FRONT numbers MANIFOLD_VERSION_MAJOR MANIFOLD_VERSION_MINOR MANIFOLD_VERSION_PATCH)
  configure_file("${manifold_folder}/cmake/version.h.in" "${manifold_version_header}")
endif()

# Only the half that booleans need is compiled, as one file and for one thread. The linker drops the functions that
# call the other half. It is not ours to lint, so it has no warnings and is not in compile_commands.json.
set(manifold_sources boolean3 boolean_result csg_tree edge_op execution_impl face_op impl manifold polygon properties
                     sort tree2d)
list(TRANSFORM manifold_sources REPLACE "(.+)" "${manifold_folder}/src/\\1.cpp")
add_library(manifold STATIC EXCLUDE_FROM_ALL ${manifold_sources})
set_target_properties(manifold PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 EXPORT_COMPILE_COMMANDS OFF)
target_include_directories(manifold SYSTEM PUBLIC "${manifold_folder}/include")
target_compile_definitions(manifold PUBLIC MANIFOLD_NO_IOSTREAM MANIFOLD_NO_FILESYSTEM PRIVATE MANIFOLD_PAR=-1)
target_compile_options(manifold PRIVATE -w $<$<CONFIG:Release>:-O3> -ffunction-sections -fdata-sections -fno-sanitize=all)
target_link_options(manifold INTERFACE LINKER:--gc-sections)
