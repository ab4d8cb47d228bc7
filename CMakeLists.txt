cmake_minimum_required(VERSION 3.21)
project(breakstat LANGUAGES CXX)

option(BREAKSTAT_WERROR "Treat compiler warnings as errors" OFF)
option(BREAKSTAT_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)
find_package(Threads REQUIRED)
include(cmake/Headers.cmake)

add_library(settings INTERFACE)
target_include_directories(settings INTERFACE cpp)
target_link_libraries(settings INTERFACE third_party OpenMP::OpenMP_CXX Threads::Threads)
# Without contraction a product is fused only where the source asks for it.
target_compile_options(settings INTERFACE
  -Wall -Wextra -Wshadow -ffp-contract=off -fno-math-errno $<$<BOOL:${BREAKSTAT_WERROR}>:-Werror>)
if(BREAKSTAT_SANITIZE)
  # The three checks that are left out would keep every SIMD value in memory, and make the loops
  # several times slower still. A null pointer or a misaligned vector faults without them.
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
    -fno-sanitize=null,alignment -fno-sanitize-address-use-after-scope)
  target_compile_options(settings INTERFACE ${sanitizers} -O2 -g1 -fno-omit-frame-pointer)
  target_compile_definitions(settings INTERFACE _GLIBCXX_ASSERTIONS BREAKSTAT_CHECK_BOUNDS)
  target_link_options(settings INTERFACE ${sanitizers})
endif()

file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS cpp/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "/cpp/bindings/")
file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/bind_*.cpp)

# pocketfft's butterflies gain from fused products, and cannot ask for them.
set_source_files_properties(cpp/runtime/fft.cpp PROPERTIES
  COMPILE_OPTIONS -ffp-contract=fast SKIP_PRECOMPILE_HEADERS ON)

# The bindings see no SIMD type, so one compilation serves every instruction set.
add_library(bindings OBJECT ${binding_sources})
target_link_libraries(bindings PUBLIC settings pybind11::headers Python::Module)
target_precompile_headers(bindings PRIVATE <pybind11/numpy.h> <pybind11/stl.h>)

# One whole extension per instruction set. With per-file flags in a single extension, the linker
# could keep the AVX2 copy of an inline function and run it on a processor without AVX2.
function(add_core name)
  Python_add_library(${name} MODULE WITH_SOABI cpp/bindings/module.cpp ${core_sources})
  target_link_libraries(${name} PRIVATE bindings)
  target_compile_definitions(${name} PRIVATE BREAKSTAT_MODULE=${name})
  target_compile_options(${name} PRIVATE ${ARGN})
  target_precompile_headers(${name} PRIVATE <xsimd/xsimd.hpp> <functional> <memory> <thread> <vector>)
  install(TARGETS ${name} DESTINATION breakstat)
endfunction()

add_core(_core_baseline)

include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" BREAKSTAT_X86_64)
if(BREAKSTAT_X86_64)
  add_core(_core_avx2 -mavx2 -mfma -mbmi2)
endif()
