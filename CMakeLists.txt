cmake_minimum_required(VERSION 3.18)
project(cascade LANGUAGES CXX)

if(NOT CMAKE_SYSTEM_NAME STREQUAL Linux OR NOT CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64)
  message(FATAL_ERROR "Cascade needs x86-64 Linux, the one platform for which pynini has wheels, "
    "and this is ${CMAKE_SYSTEM_PROCESSOR} ${CMAKE_SYSTEM_NAME}. Use a container or WSL.")
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 11)
  message(FATAL_ERROR "Cascade needs GCC 11 or later, whose library parses floating-point numbers, "
    "and this is ${CMAKE_CXX_COMPILER_VERSION}. Name a newer one, as in CXX=g++-11.")
endif()

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

# The build of tools/sanitized/run. It compiles each module as one source, in half the time, so
# the private names of a module's files must differ.
if(CMAKE_BUILD_TYPE STREQUAL Sanitized)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(-Og -g1 -D_GLIBCXX_ASSERTIONS)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()

# Each folder of cascade/_native with a bindings.cc is one module, typed by the .pyi beside it.
set(native ${CMAKE_CURRENT_SOURCE_DIR}/cascade/_native)
file(GLOB all_bindings CONFIGURE_DEPENDS ${native}/*/bindings.cc)
foreach(bindings ${all_bindings})
  get_filename_component(folder ${bindings} DIRECTORY)
  get_filename_component(name ${folder} NAME)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  nanobind_add_module(_${name} NOMINSIZE ${sources})
  target_include_directories(_${name} PRIVATE ${native} ${CMAKE_CURRENT_SOURCE_DIR})
  target_compile_options(_${name} PRIVATE -Wall -Wextra)
  target_link_libraries(_${name} PRIVATE Threads::Threads)
  if(CMAKE_BUILD_TYPE STREQUAL Sanitized)
    target_compile_options(_${name} PRIVATE ${sanitizers})
    target_link_options(_${name} PRIVATE ${sanitizers})
  endif()
  install(TARGETS _${name} LIBRARY DESTINATION cascade/_native)
endforeach()

# Users build the OpenFst plug-in themselves, against their own OpenFst.
install(DIRECTORY semirings DESTINATION cascade/share PATTERN build EXCLUDE)

# `cascade recipe` copies these out. What a run leaves in a recipe's subfolders stays behind.
install(FILES recipes/recipe.mk DESTINATION cascade/share/recipes)
file(GLOB confs CONFIGURE_DEPENDS recipes/*/conf.yaml)
foreach(conf ${confs})
  get_filename_component(folder ${conf} DIRECTORY)
  get_filename_component(name ${folder} NAME)
  file(GLOB files LIST_DIRECTORIES false CONFIGURE_DEPENDS ${folder}/[A-Za-z]*)
  install(FILES ${files} DESTINATION cascade/share/recipes/${name})
endforeach()
