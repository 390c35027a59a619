set(TIELINE_SANITIZE "" CACHE STRING "What to pass to -fsanitize")
set(TIELINE_TEST_ISA baseline CACHE STRING "One of: ${TIELINE_INSTRUCTION_SETS}")

include(FetchContent)
FetchContent_Declare(doctest GIT_REPOSITORY https://github.com/doctest/doctest GIT_TAG v2.4.12
                     SYSTEM FIND_PACKAGE_ARGS CONFIG)
FetchContent_MakeAvailable(doctest)

function(tieline_test name)
  add_executable(${name} main.cpp ${ARGN})
  tieline_configure(${name} ${TIELINE_TEST_ISA})
  target_link_libraries(${name} PRIVATE doctest::doctest)
  if(TIELINE_SANITIZE)
    set(flags -fsanitize=${TIELINE_SANITIZE} -fno-sanitize-recover=all)
    target_compile_options(${name} PRIVATE ${flags} -O0 -D_GLIBCXX_ASSERTIONS)
    target_link_options(${name} PRIVATE ${flags})
  endif()
endfunction()

tieline_test(test_core numeric.cpp flash.cpp phases.cpp)
# Each file would compile the whole flash again, which takes minutes with the sanitizers.
set_target_properties(test_core PROPERTIES UNITY_BUILD ON)
tieline_test(test_threads threads.cpp)
tieline_test(test_allocations allocations.cpp)
