set(TIELINE_BENCHMARK_ISA "" CACHE STRING "One of: ${TIELINE_INSTRUCTION_SETS}; empty for this machine")
set(instruction_set ${TIELINE_BENCHMARK_ISA})
if(NOT instruction_set)
  set(instruction_set native)
  set(TIELINE_FLAGS_native -march=native)
endif()

include(FetchContent)
set(BENCHMARK_ENABLE_TESTING OFF)
set(BENCHMARK_ENABLE_INSTALL OFF)
FetchContent_Declare(benchmark GIT_REPOSITORY https://github.com/google/benchmark GIT_TAG v1.9.1
                     FIND_PACKAGE_ARGS 1.7 CONFIG)
FetchContent_MakeAvailable(benchmark)

find_package(Python REQUIRED COMPONENTS Interpreter)
execute_process(COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_SOURCE_DIR}/embed_fluids.py
                OUTPUT_VARIABLE fluids COMMAND_ERROR_IS_FATAL ANY)
file(CONFIGURE OUTPUT fluids.inc CONTENT "${fluids}")

add_executable(benchmarks main.cpp solvers.cpp flashes.cpp limits.cpp)
tieline_configure(benchmarks ${instruction_set})
target_compile_options(benchmarks PRIVATE -O2 -g1)
target_compile_definitions(benchmarks PRIVATE
  TIELINE_BUILD="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION} ${instruction_set}")
target_include_directories(benchmarks SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(benchmarks PRIVATE benchmark::benchmark)
