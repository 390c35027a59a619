# _core holds the bindings and all that runs on `double`. The SIMD kernels are built once for each
# instruction set, each into a module that exports nothing but its entry point: an inline function
# built for a newer processor must never stand in for its twin.

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 CONFIG REQUIRED)

function(tieline_module name instruction_set)
  Python_add_library(${name} MODULE WITH_SOABI ${ARGN})
  tieline_configure(${name} ${instruction_set})
  target_compile_options(${name} PRIVATE -O2)  # -O3 takes longer and is no faster.
  set_target_properties(${name} PROPERTIES
    CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    target_link_options(${name} PRIVATE
      LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
  endif()
  install(TARGETS ${name} DESTINATION tieline)
endfunction()

foreach(set IN LISTS TIELINE_INSTRUCTION_SETS)
  tieline_module(_kernels_${set} ${set} kernels.cpp)
  target_compile_definitions(_kernels_${set} PRIVATE TIELINE_MODULE_INIT=PyInit__kernels_${set})
endforeach()

tieline_module(_core baseline module.cpp fluid.cpp flash.cpp boundary.cpp methods.cpp properties.cpp)
set_target_properties(_core PROPERTIES UNITY_BUILD ON)  # Its files share most of their templates.
target_link_libraries(_core PRIVATE pybind11::headers)
target_compile_definitions(_core PRIVATE TIELINE_VERSION="${PROJECT_VERSION}")
