cmake_minimum_required(VERSION 3.20)
project(apmcore LANGUAGES CXX)

option(APMCORE_BINDINGS "Build the Python extension" ON)
option(APMCORE_WERROR "Treat warnings as errors" OFF)
option(APMCORE_TESTS "Build the core's tests" OFF)
option(APMCORE_SANITIZE "Check memory, undefined behaviour and assertions at run time" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

if(NOT MSVC)
  # Without fused multiply-adds, a seed gives the same run on every instruction set.
  add_compile_options(-Wall -Wextra -Wpedantic -ffp-contract=off -fno-math-errno
                      $<$<BOOL:${APMCORE_WERROR}>:-Werror>)
endif()

# Inlining across files saves a tenth of the native loop. Only installs pay for it in build time.
if(SKBUILD)
  include(CheckIPOSupported)
  check_ipo_supported(RESULT CMAKE_INTERPROCEDURAL_OPTIMIZATION)
endif()

if(APMCORE_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  add_compile_options(${sanitizers} -Og -g1 -D_GLIBCXX_ASSERTIONS)
  add_link_options(${sanitizers})
endif()

# The cmeel-eigen wheel keeps its CMake files under cmeel.prefix; a system Eigen serves too.
list(TRANSFORM CMAKE_PREFIX_PATH APPEND "/cmeel.prefix" OUTPUT_VARIABLE eigen_hints)
find_package(Eigen3 REQUIRED NO_MODULE HINTS ${eigen_hints})

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS cpp/search/*.cpp cpp/models/*.cpp)
add_library(apmcore STATIC ${core_sources})
target_include_directories(apmcore PUBLIC cpp)
target_link_libraries(apmcore PUBLIC Eigen3::Eigen)

if(APMCORE_BINDINGS)
  set(PYBIND11_FINDPYTHON ON)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${binding_sources})
  target_link_libraries(_core PRIVATE apmcore)
  # Compiling pybind11's templates once instead of once a file shortens an install the most.
  if(SKBUILD)
    set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endif()
  install(TARGETS _core DESTINATION apmcore)
endif()

if(APMCORE_TESTS)
  file(GLOB test_sources CONFIGURE_DEPENDS tests/cpp/*.cpp)
  add_executable(core_tests ${test_sources})
  target_link_libraries(core_tests PRIVATE apmcore)
endif()
