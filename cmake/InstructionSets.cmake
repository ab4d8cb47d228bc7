# The instruction sets beyond the baseline, each with its compiler flags. cpp/runtime/machine.cpp
# tells which of them a processor runs.

set(flags_avx2 -mavx2 -mfma -mbmi2)
set(flags_avx512 ${flags_avx2} -mavx512f -mavx512cd -mavx512dq -mavx512bw)

include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" BREAKSTAT_X86_64)
set(usual_sets "")
if(BREAKSTAT_X86_64)
  set(usual_sets avx2)
endif()
set(BREAKSTAT_INSTRUCTION_SETS "${usual_sets}" CACHE STRING "Those to build for, beside the baseline")
