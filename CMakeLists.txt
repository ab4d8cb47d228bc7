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
find_package(OpenMP COMPONENTS CXX)
find_package(Threads REQUIRED)
include(cmake/Headers.cmake)
include(cmake/InstructionSets.cmake)

add_library(settings INTERFACE)
target_include_directories(settings INTERFACE cpp)
target_link_libraries(settings INTERFACE third_party Threads::Threads ${CMAKE_DL_LIBS})
# Without contraction a product is fused only where the source asks for it.
if(MSVC)
  target_compile_options(settings INTERFACE /fp:precise /permissive- /bigobj /utf-8)
  target_compile_definitions(settings INTERFACE NOMINMAX)
else()
  target_compile_options(settings INTERFACE -Wall -Wextra -Wshadow -ffp-contract=off -fno-math-errno
    -fopenmp-simd $<$<BOOL:${BREAKSTAT_WERROR}>:-Werror> $<$<BOOL:${MINGW}>:-Wa,-mbig-obj>)
endif()
# The loops need the pause routine of OpenMP 5, which MSVC and the libgomp of GCC 8 lack.
if(OpenMP_CXX_FOUND)
  include(CheckCXXSymbolExists)
  set(CMAKE_REQUIRED_LIBRARIES OpenMP::OpenMP_CXX)
  check_cxx_symbol_exists(omp_pause_resource_all omp.h BREAKSTAT_OPENMP_PAUSES)
  unset(CMAKE_REQUIRED_LIBRARIES)
endif()
if(BREAKSTAT_OPENMP_PAUSES)
  target_link_libraries(settings INTERFACE OpenMP::OpenMP_CXX)
else()
  message(WARNING "Building without OpenMP, as there is none with omp_pause_resource_all: every call will run on one thread.")
endif()

# Options for the optimiser, which are in the words of GCC and Clang.
function(optimise target)
  if(NOT MSVC)
    target_compile_options(${target} PRIVATE ${ARGN})
  endif()
endfunction()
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
file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
list(FILTER binding_sources EXCLUDE REGEX "engine_module")

# These see no SIMD type, so one compilation serves every instruction set.
set(scalar_files "runtime/(cores|machine|matrix|memory|normal|process|student|threads|trial_threads|watchdog)|noise/quantile|null/(argmax|discoveries|interval|law|limit)|prepare/repeats|simulate/(binomial|estimates|metrics|simulate)|statistic/(mosum_variance|weight)")
set(scalar_sources ${core_sources})
list(FILTER scalar_sources INCLUDE REGEX "/cpp/(${scalar_files})\\.cpp$")
list(REMOVE_ITEM core_sources ${scalar_sources})

# Most of the time goes into headers, which a unity build reads once.
option(BREAKSTAT_UNITY "Compile each part as one unit" ON)
set(CMAKE_UNITY_BUILD ${BREAKSTAT_UNITY})
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

add_library(scalar OBJECT ${scalar_sources})
target_link_libraries(scalar PUBLIC settings)
optimise(scalar -O2)

# pocketfft's butterflies gain from fused products, and cannot ask for them.
if(NOT MSVC)
  set_source_files_properties(cpp/runtime/fft.cpp PROPERTIES COMPILE_OPTIONS "-ffp-contract=fast;-O2")
endif()
set_source_files_properties(cpp/bindings/engine_module.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# One whole library per instruction set. With per-file flags in a single one, the linker could keep
# the AVX2 copy of an inline function and run it on a processor without AVX2.
function(add_core name)
  Python_add_library(${name} MODULE WITH_SOABI ${core_sources} ${ARGN})
  target_link_libraries(${name} PRIVATE scalar)
  install(TARGETS ${name} DESTINATION breakstat)
endfunction()

# These take longest to compile, so they come first.
foreach(set IN LISTS BREAKSTAT_INSTRUCTION_SETS)
  add_core(_engine_${set} cpp/bindings/engine_module.cpp)
  target_compile_options(_engine_${set} PRIVATE ${flags_${set}})
  target_compile_definitions(_engine_${set} PRIVATE BREAKSTAT_ENGINE_INIT=PyInit__engine_${set})
endforeach()

# The bindings run once a call, so they are not worth the longest build.
add_library(bindings OBJECT ${binding_sources})
target_link_libraries(bindings PUBLIC settings pybind11::headers Python::Module)
optimise(bindings -O2)

add_core(_core)
target_link_libraries(_core PRIVATE bindings)
# A build for this machine alone runs its one better set, so the baseline is not worth the time.
list(LENGTH BREAKSTAT_INSTRUCTION_SETS better_sets)
if(better_sets EQUAL 1)
  optimise(_core -O1)
endif()
