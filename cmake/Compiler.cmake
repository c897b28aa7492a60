if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM)
  set(CMAKE_CXX_COMPILER_LAUNCHER "${CCACHE_PROGRAM}")
  set(CMAKE_CUDA_COMPILER_LAUNCHER "${CCACHE_PROGRAM}")
endif()

# Fused multiply-adds would make results depend on the instruction set.
set(cxx_options -ffp-contract=off -fno-math-errno -Wall -Wextra -Wconversion -Wsign-conversion -Wshadow
                -Wnon-virtual-dtor -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # GCC raises these two within std::string and std::optional. The sanitizers and clang-tidy cover them.
  list(APPEND cxx_options -Wno-restrict -Wno-maybe-uninitialized -ftree-vectorize)
endif()
if(KIGATA_WERROR)
  list(APPEND cxx_options -Werror)
endif()

if(KIGATA_SANITIZE)
  # Unoptimised, because optimising instrumented code takes far longer than the tests do.
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  list(APPEND cxx_options ${sanitizers} -O0 -g1 -UNDEBUG -D_GLIBCXX_ASSERTIONS -DKIGATA_SANITIZED)
  add_link_options(${sanitizers})
endif()
if(KIGATA_FUZZ)
  # Newer Clangs mangle some names unlike the g++ that built fmt.
  list(APPEND cxx_options -O1 -fsanitize=fuzzer-no-link -DFMT_HEADER_ONLY)
endif()

add_compile_options("$<$<COMPILE_LANGUAGE:CXX>:${cxx_options}>")
add_link_options(LINKER:--as-needed)
