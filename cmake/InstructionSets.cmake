# The instruction sets beyond the baseline, each with its compiler flags. cpp/runtime/machine.cpp
# tells which of them a processor runs.

set(flags_avx2 -mavx2 -mfma -mbmi2)
# Only `Floats` take 512 bits, for the reason in cpp/runtime/lanes.hpp. GCC 12 takes a placeholder
# in its own AVX-512 headers for a fault.
set(flags_avx512 ${flags_avx2} -mavx512f -mavx512cd -mavx512dq -mavx512bw -mavx512vl
  -mprefer-vector-width=256 $<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized -Wno-maybe-uninitialized>)

include(CheckCXXSymbolExists)

# A build for this machine needs only the best set that it runs. A wheel for others needs all.
function(choose_instruction_sets variable)
  check_cxx_symbol_exists(__x86_64__ "" BREAKSTAT_X86_64)
  # On Windows, GCC spills AVX registers to a stack that it does not align.
  if(NOT BREAKSTAT_X86_64 OR WIN32)
    return()
  endif()
  if(CMAKE_CROSSCOMPILING OR DEFINED ENV{CIBUILDWHEEL})
    set(${variable} avx2 avx512 PARENT_SCOPE)
    return()
  endif()
  set(probe "${PROJECT_BINARY_DIR}/best_set.cpp")
  file(WRITE "${probe}" [[
    #include <cstdio>
    #include "runtime/machine.cpp"
    int main() { std::fputs(breakstat::supported_instruction_sets().back().c_str(), stdout); }
  ]])
  try_run(status compiled "${PROJECT_BINARY_DIR}" "${probe}"
    CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${PROJECT_SOURCE_DIR}/cpp" RUN_OUTPUT_VARIABLE best)
  if(DEFINED flags_${best})
    set(${variable} ${best} PARENT_SCOPE)
  endif()
endfunction()

choose_instruction_sets(usual_sets)
set(BREAKSTAT_INSTRUCTION_SETS "${usual_sets}" CACHE STRING "Those to build for, beside the baseline")
