"""Black-oil tables, as OPM's parser reads them into SI."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tieline
from file_samples import ECLIPSE, save
from opm_parser import opm_deck

R = 8.31446261815324
STAGE, STANDARD = (300.0, 30e5), (288.15, 101325.0)
OPTIONS = ("-T", "350K", "--stage", "300K,30bar", "--standard", "15C,1atm")
OIL, GAS = tieline.example("spe5"), tieline.example("y8")


@pytest.fixture
def tables(cli, tmp_path):
    """The surface densities of oil and gas, and the rows of each keyword, by branch."""

    def read(fluid, units, *options):
        path = tmp_path / "PVT.INC"
        cli("black-oil", fluid, *OPTIONS, "--units", units, *options, "-o", path)
        deck = opm_deck(f"{units.upper()}\nOIL\nGAS\nDISGAS", path)
        found = {"DENSITY": [deck["DENSITY"][0][k].get_SI(0) for k in (0, 2)]}
        for name in {"PVTO", "PVTG"} & {keyword.name for keyword in deck}:
            found[name] = [
                np.insert(np.reshape(rows.get_SI_data_list(), (-1, 3)), 0, first.get_SI(0), axis=1)
                for first, rows in deck[name]
                if len(rows)
            ]
        if "PVDG" in deck:
            found["PVDG"] = np.reshape(deck["PVDG"][0][0].get_SI_data_list(), (-1, 3))
        return found

    return read


@pytest.mark.parametrize("units", ["metric", "field"])
def test_an_oil(tables, units):
    found = tables("spe5", units)
    (oil, gas), (Rs, p, Bo, viscosity) = found["DENSITY"], found["PVTO"][-1].T
    test = tieline.pvt.separator_test(OIL, stages=[STAGE], T=350)
    assert_allclose([Rs[0], p[0], Bo[0]], [test.gor, test.reservoir_pressure, test.Bo], rtol=1e-7)
    compressed = OIL.flash(T=350, p=p[1:])
    assert_allclose(((oil + Rs * gas) / Bo)[1:], compressed.density, rtol=1e-7)
    assert_allclose(viscosity[1:], compressed.liquid.viscosity, rtol=1e-7)
    Rs, p, Bo, _ = np.transpose([branch[0] for branch in found["PVTO"]])
    assert Rs[0] == 0 and len(p) > 5 and all(np.all(np.diff(v) > 0) for v in (Rs, p, Bo))
    p, Bg, _ = found["PVDG"].T
    assert np.all(np.diff(Bg) < 0) and p[-1] == pytest.approx(found["PVTO"][-1][-1, 1])
    k = np.flatnonzero(p < 0.9999 * test.reservoir_pressure)[-1]
    first_gas = OIL.flash(T=350, p=p[k]).vapor
    assert Bg[k] == pytest.approx(first_gas.v * STANDARD[1] / (R * STANDARD[0]), rel=1e-7)


@pytest.mark.parametrize("units", ["metric", "field"])
def test_a_gas_condensate(tables, units):
    found = tables("y8", units, "-p", "50bar:300bar:6")
    (oil, gas), test = found["DENSITY"], tieline.pvt.separator_test(GAS, stages=[STAGE])
    p, Rv, Bg, viscosity = np.transpose([branch[0] for branch in found["PVTG"]])
    dew = GAS.saturation(T=350).p
    assert_allclose(p, sorted([dew, *np.linspace(50e5, 300e5, 6)]), rtol=1e-7)
    assert_allclose(Rv[-3:], 1 / test.gor, rtol=1e-7)
    compressed = GAS.flash(T=350, p=p[-2:])
    assert_allclose(((gas + Rv * oil) / Bg)[-2:], compressed.density, rtol=1e-7)
    assert_allclose(viscosity[-2:], compressed.phases[0].viscosity, rtol=1e-7)
    dry = GAS.flash(T=350, p=300e5, z=test.gas_moles @ test.y)
    assert_allclose(found["PVTG"][-1][-1, 1:3], [0, gas / dry.density], rtol=1e-7)
    assert len(found["PVTO"]) == 5 and "PVDG" not in found


def test_opm_builds_a_model_from_them(cli, tmp_path):
    opm = pytest.importorskip("opm.io.ecl_state")
    grid = "".join(f"{name}\n 0.25 /\n" for name in ("DX", "DY", "DZ", "TOPS", "PORO"))
    for fluid, kind, keyword in (("spe5", "dry", ""), ("spe5", "wet", "VAPOIL"), ("y8", "dry", "")):
        cli("black-oil", fluid, *OPTIONS, "--gas", kind, "-o", tmp_path / "PVT.INC")
        runspec = f"DIMENS\n 1 1 1 /\nOIL\nGAS\nDISGAS\n{keyword}"
        deck = opm_deck(runspec, tmp_path / "PVT.INC", f"GRID\n{grid}")
        assert ("PVDG" in opm.EclipseState(deck).tables()) == (kind == "dry")


def test_the_decks_conditions_and_mistakes(cli, tmp_path):
    deck = save(tmp_path / "oil.inc", ECLIPSE)
    assert "oil at 90 C" in cli("black-oil", deck).out
    for arguments, message in (
        ([deck, "-o", deck], "also an input"),
        (["y8"], "give -T"),
        (["y8", "-T", "600K"], "no saturation pressure"),
        ([deck, "-p", "900bar"], "no pressure is below the bubble point"),
    ):
        assert message in cli("black-oil", *arguments, expect=2).err
