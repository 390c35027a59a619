"""The experiments against NeqSim's, on the same model."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tieline
from samples import reference
from tieline import pvt

NEQSIM = reference("neqsim_pvt")
CASES = NEQSIM["cases"]
OILS = ["black oil", "volatile oil"]
# NeqSim's flash stops early where the phases are alike.
FLASH = {"black oil": 2e-6, "volatile oil": 3e-4, "condensate": 1e-3}
R = 8.31446261815324
STANDARD_VOLUME = R * 288.15 / 101325
SEPARATORS = [(T, p * 1e5) for T, p in NEQSIM["separators"]]


def setting(name, **changes):
    case = CASES[name]
    fluid = tieline.example("lia14", case["feed"]).replace(**case["model"], **changes)
    return fluid, case["T"], 1e5 * np.array(case["p"])


def values(table, name):
    return np.array(table[name], dtype=float)


def stagewise(flashes, name):
    return np.array([stage.get(name, np.nan) for stage in flashes])


def given_stages(report):
    """NeqSim has no row for the saturation point."""
    return report.p != report.saturation_pressure


@pytest.mark.parametrize("name", CASES)
def test_expansion(name):
    fluid, T, p = setting(name, shift=0)
    report, theirs = pvt.constant_composition_expansion(fluid, T=T, p=p), CASES[name]["expansion"]
    rows = given_stages(report)
    assert_allclose(report.saturation_pressure / 1e5, theirs["SaturationPressure"], rtol=5e-5)
    assert_allclose(report.relative_volume[rows], theirs["RelativeVolume"], rtol=5e-5)
    dropout = values(theirs, "LiquidRelativeVolume")
    assert_allclose(100 * report.liquid_dropout[rows][1:], dropout[1:], rtol=FLASH[name])
    if name in OILS:
        assert_allclose(report.Y[rows], values(theirs, "Yfactor"), rtol=1e-4)


@pytest.mark.parametrize("name", CASES)
def test_depletion(name):
    fluid, T, p = setting(name)
    report, theirs = pvt.constant_volume_depletion(fluid, T=T, p=p), CASES[name]["depletion"]
    rows = given_stages(report)
    ours = 100 * np.array([report.liquid_dropout[rows], report.produced[rows]])
    expected = [theirs["LiquidRelativeVolume"], theirs["CummulativeMolePercDepleted"]]
    assert_allclose(ours, expected, rtol=FLASH[name])
    assert_allclose(report.gas_Z[rows][1:], theirs["Zgas"][1:], rtol=1e-4)
    assert_allclose(report.two_phase_Z[rows], theirs["Zmix"], rtol=1e-4)


@pytest.mark.parametrize("name", OILS)
def test_liberation(name):
    fluid, T, p = setting(name)
    report = pvt.differential_liberation(fluid, T=T, p=p)
    rows, (*flashes, cooled) = given_stages(report), CASES[name]["liberation_flashes"]
    residual = cooled["oil_moles"] * cooled["oil_v"]
    Bo = stagewise(flashes, "oil_moles") * stagewise(flashes, "oil_v") / residual
    freed = np.nancumsum(stagewise(flashes, "gas_moles"))
    gas_v = stagewise(flashes, "gas_v")
    expected = {
        "Bo": Bo,
        "Rs": (freed[-1] - freed) * STANDARD_VOLUME / residual,
        "Bt": Bo + np.nan_to_num(freed * gas_v) / residual,
        "Bg": gas_v / STANDARD_VOLUME,
        "gas_Z": np.append(p, 101325) * gas_v / (R * T),
        "gas_gravity": stagewise(flashes, "gas_molar_mass") / 0.0289647,
        "oil_density": stagewise(flashes, "oil_density"),
    }
    for column, theirs in expected.items():
        assert_allclose(getattr(report, column)[rows], theirs, rtol=FLASH[name], err_msg=column)
    assert_allclose(report.residual_density, cooled["oil_density"], rtol=1e-5)


def test_liberation_against_neqsims_own_procedure():
    fluid, T, p = setting("black oil")
    report, theirs = pvt.differential_liberation(fluid, T=T, p=p), CASES["black oil"]["liberation"]
    assert_allclose(report.Bo[given_stages(report)], theirs["Bo"], rtol=1e-5)
    assert_allclose(report.oil_density[given_stages(report)], theirs["OilDensity"], rtol=1e-5)


@pytest.mark.parametrize("name", CASES)
def test_separators(name):
    fluid, T, p = setting(name)
    report = pvt.separator_test(fluid, stages=SEPARATORS, T=T, p=p[0])
    reservoir, *flashes = CASES[name]["separator_flashes"]
    oil = stagewise(flashes, "oil_moles") * stagewise(flashes, "oil_v")
    gas = stagewise(flashes, "gas_moles") * STANDARD_VOLUME
    gravity = stagewise(flashes, "gas_molar_mass") / 0.0289647
    expected = {
        **{"stage_gor": gas / oil[-1], "separator_gor": gas / oil, "gor": gas.sum() / oil[-1]},
        **{"volume_factor": oil / oil[-1], "Bo": reservoir["oil_v"] / oil[-1]},
        **{"gas_gravity": gravity, "total_gas_gravity": np.average(gravity, weights=gas)},
        "oil_density": stagewise(flashes, "oil_density"),
    }
    for column, theirs in expected.items():
        assert_allclose(getattr(report, column), theirs, rtol=1e-6, err_msg=column)


@pytest.mark.parametrize("name", OILS)
def test_swelling(name):
    fluid, T, _ = setting(name, shift=0)
    report = pvt.swelling_test(fluid, T=T, gas=NEQSIM["injected"], fractions=NEQSIM["fractions"])
    theirs = CASES[name]["swelling"]
    assert_allclose(report.p / 1e5, theirs["Pressures"], rtol=1e-5)
    assert_allclose(report.swelling_factor, theirs["RelativeOilVolume"], rtol=1e-5)
