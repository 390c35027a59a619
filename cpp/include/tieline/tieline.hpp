// Phase equilibrium with cubic equations of state. All outside `tieline::detail` is public.
#pragma once

#include "tieline/batch/flash.hpp"
#include "tieline/batch/specified.hpp"
#include "tieline/boundary/envelope.hpp"
#include "tieline/boundary/saturation.hpp"
#include "tieline/eos/fluid.hpp"
#include "tieline/eos/fugacity.hpp"
#include "tieline/eos/vapor_pressure.hpp"
#include "tieline/equilibrium/flasher.hpp"
#include "tieline/methods/flash.hpp"
#include "tieline/methods/multiphase_rachford_rice.hpp"
#include "tieline/properties/check.hpp"
#include "tieline/properties/sensitivities.hpp"
