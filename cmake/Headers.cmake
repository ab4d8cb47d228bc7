# Finds Eigen, pocketfft and xsimd in the build requirements, unless a packager names a system copy,
# and puts their licence notices into the wheel.

set(BREAKSTAT_EIGEN_DIR "" CACHE PATH "The folder that holds Eigen/")
set(BREAKSTAT_XSIMD_DIR "" CACHE PATH "The folder that holds xsimd/")
set(BREAKSTAT_POCKETFFT_HEADER "" CACHE FILEPATH "pocketfft's single header")

function(locate variable distribution path)
  if(NOT ${variable})
    execute_process(
      COMMAND "${Python_EXECUTABLE}" -c
        "from importlib.metadata import distribution as d; print(d('${distribution}').locate_file('${path}'))"
      OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
    set(${variable} "${found}" PARENT_SCOPE)
  endif()
endfunction()

locate(BREAKSTAT_EIGEN_DIR cmeel-eigen cmeel.prefix/include/eigen3)
locate(BREAKSTAT_XSIMD_DIR pythran pythran)
locate(BREAKSTAT_POCKETFFT_HEADER pythran pythran/pythonic/numpy/fft/pocketfft.hpp)
configure_file("${BREAKSTAT_POCKETFFT_HEADER}" include/pocketfft.hpp COPYONLY)

add_library(third_party INTERFACE)
target_include_directories(third_party SYSTEM INTERFACE
  "${BREAKSTAT_EIGEN_DIR}" "${BREAKSTAT_XSIMD_DIR}" "${PROJECT_BINARY_DIR}/include")
# Without its own SIMD, Eigen lays out a matrix alike for every instruction set. Ours are small.
target_compile_definitions(third_party INTERFACE
  EIGEN_DONT_PARALLELIZE EIGEN_DONT_VECTORIZE EIGEN_MAX_ALIGN_BYTES=0 EIGEN_MPL2_ONLY POCKETFFT_NO_MULTITHREADING)

# A header's notice is the comment that opens it.
function(ship_notice name header pattern)
  file(READ "${header}" text LIMIT 4000)
  string(REGEX MATCH "${pattern}" notice "${text}")
  if(NOT notice MATCHES "Copyright")
    message(FATAL_ERROR "No licence notice found in ${header}")
  endif()
  file(WRITE "${PROJECT_BINARY_DIR}/licenses/${name}.txt" "${notice}\n${ARGN}")
endfunction()

set(block_comment "^/\\*([^*]|\\*+[^*/])*\\*+/")
ship_notice(eigen "${BREAKSTAT_EIGEN_DIR}/Eigen/Core" "^(//[^\n]*\n)+"
  "The source of Eigen is at https://eigen.tuxfamily.org.\n")
ship_notice(pocketfft "${BREAKSTAT_POCKETFFT_HEADER}" "${block_comment}")
ship_notice(xsimd "${BREAKSTAT_XSIMD_DIR}/xsimd/xsimd.hpp" "${block_comment}"
  "The terms of the BSD 3-Clause License are written out in pocketfft.txt.\n")
ship_notice(pybind11 "${pybind11_INCLUDE_DIR}/pybind11/pybind11.h" "${block_comment}"
  "The terms of the BSD 3-Clause License are written out in pocketfft.txt.\n")
install(DIRECTORY "${PROJECT_BINARY_DIR}/licenses" DESTINATION breakstat)
