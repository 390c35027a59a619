// What a module of SIMD kernels hands to _core, inside a capsule.
#pragma once

#include "tieline/batch/specified.hpp"

namespace tieline::bindings {

struct Kernels {
  bool (*flash)(const detail::Job&, const BatchOptions&);
  bool (*specified)(const detail::SpecifiedJob&, const BatchOptions&);
};

inline constexpr const char* capsule_name = "tieline.kernels";

}  // namespace tieline::bindings
