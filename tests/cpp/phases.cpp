#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <tieline/tieline.hpp>
#include <vector>

namespace {

/// CO2, nitrogen and water.
tieline::Fluid wet_gas() {
  return tieline::Fluid({.names = {"CO2", "N2", "H2O"},
                         .tc = {304.1, 126.2, 647.1},
                         .pc = {73.8e5, 34.0e5, 220.6e5},
                         .acentric = {0.224, 0.037, 0.344},
                         .molar_mass = {0.04401, 0.02801, 0.018015},
                         .kij = {{0, 0, 0.2}, {0, 0, 0.48}, {0.2, 0.48, 0}}});
}

}  // namespace

TEST_CASE("three phases and solids pass the check, blind and from a guess") {
  const tieline::Fluid fluid = wet_gas();
  const tieline::PhaseOptions phases{.max_phases = 4, .dry_ice = true, .water_ice = true};
  const std::array z{0.85, 0.1, 0.05};
  tieline::Flasher flasher(fluid, phases);
  tieline::FlashResult result = flasher.flash(180, 50e5, z);
  int with_three = 0;
  for (int T = 181; T < 310; T += 3) {
    result = flasher.flash(T, 50e5, z, result);
    REQUIRE(result.labels == tieline::flash(fluid, T, 50e5, z, phases).labels);
    const tieline::Check check = tieline::check(fluid, result, z, phases);
    CHECK(check.mass_balance < 1e-14);
    CHECK(check.fugacity_mismatch < 1e-10);
    CHECK(check.tpd == 0);
    with_three += result.n_phases == 3 ? 1 : 0;
  }
  CHECK(with_three > 20);
  CHECK(tieline::check(fluid, tieline::flash(fluid, 275, 60e5, z), z).tpd < 0);
  CHECK_THROWS_AS(tieline::Flasher(fluid, {.max_phases = 5}), std::invalid_argument);
}

TEST_CASE("a saturation point lies on the envelope, and on the edge of the flash") {
  const tieline::Fluid fluid = wet_gas();
  const std::array z{0.9, 0.1, 0.0};
  const tieline::Envelope envelope = tieline::envelope(fluid, z, {.dry_ice = true});
  REQUIRE(envelope.dry_ice_line.size() == 1);
  REQUIRE(envelope.critical_points.size() == 1);
  const double T = envelope.critical_points[0].T;
  CHECK(tieline::critical_points(fluid, z)[0].T == doctest::Approx(T).epsilon(1e-8));

  const double colder = T - 10;
  tieline::Status status{};
  double p = 0;
  tieline::saturation(fluid, {.T = {&colder, 1}, .z = z}, {.status = {&status, 1}, .p = {&p, 1}});
  CHECK(tieline::flash(fluid, colder, p * (1 - 1e-6), z).n_phases == 2);
  CHECK(tieline::flash(fluid, colder, p * (1 + 1e-6), z).n_phases == 1);
}
