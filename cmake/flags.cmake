# Compiler flags for tieline's own programs. None of them reaches a project that uses the library.

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  set(TIELINE_INSTRUCTION_SETS baseline avx2 avx512)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64)$")
  set(TIELINE_INSTRUCTION_SETS neon)
else()
  set(TIELINE_INSTRUCTION_SETS baseline)
endif()
set(TIELINE_FLAGS_avx2 -mavx2 -mfma)
set(TIELINE_FLAGS_avx512 -mavx2 -mfma -mavx512f -mavx512cd -mavx512dq -mavx512bw -mavx512vl)
if(TIELINE_INSTRUCTION_SETS STREQUAL "neon")
  # GCC notes of every function that takes a pack that its convention changed in version 10.1.
  set(TIELINE_QUIET $<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>)
endif()

function(tieline_configure target instruction_set)
  target_link_libraries(${target} PRIVATE tieline::tieline)
  # Without contraction, a formula rounds the same way on every path through a kernel.
  target_compile_options(${target} PRIVATE
    -ffp-contract=off -fno-math-errno ${TIELINE_FLAGS_${instruction_set}}
    -Wall -Wextra -Wpedantic -Wconversion ${TIELINE_QUIET} $<$<BOOL:${TIELINE_WERROR}>:-Werror>)
endfunction()
