import json
import sys

import pint
import pytest
from numpy.testing import assert_allclose

import tieline
from samples import reference

Quantity = pint.UnitRegistry().Quantity
ATM = Quantity(1, "atm")


def test_json_is_the_result_in_si(cli):
    point = reference("fathi2021")["tables"]["points"]["rows"][0]
    fields = json.loads(cli("flash", "y8", "-T", "295.4K", "-p", "198.1bar", "--json").out)
    assert_allclose(fields["x"], point["printed"]["x"], atol=5e-9)
    assert_allclose(fields["v"], point["printed"]["v_L_mol"] / 1e3, rtol=2e-6)
    assert fields["labels"] == ["vapor", "liquid"] and fields["stable"] is True


@pytest.mark.parametrize(
    ("T", "kelvin"),
    [
        ("-75F", Quantity(-75, "degF")),
        ("100 °C", Quantity(100, "degC")),
        ("6e2r", Quantity(600, "degR")),
    ],
)
@pytest.mark.parametrize(
    ("p", "pascal"),
    [
        *((f"3{unit}", Quantity(3, unit)) for unit in ("Pa", "kPa", "MPa", "bar", "atm", "psi")),
        ("3bara", Quantity(3, "bar")),
        ("-0.5barg", Quantity(-0.5, "bar") + ATM),
        ("3 PSIA", Quantity(3, "psi")),
        ("3psig", Quantity(3, "psi") + ATM),
    ],
    ids=str,
)
def test_units(cli, T, kelvin, p, pascal):
    fields = json.loads(cli("flash", "co2_n2", "-T", T, "-p", p, "--json").out)
    assert_allclose([fields["T"], fields["p"]], [kelvin.m_as("K"), pascal.m_as("Pa")], rtol=1e-13)


def test_table_from_a_file_and_its_feed(cli, tmp_path):
    fluid = tieline.example("lia9")
    tieline.write_fluid(fluid, tmp_path / "oil.json")
    table = cli("flash", tmp_path / "oil.json", "--feed", "feed4", "-T", "100C", "-p", "150bar").out
    result = fluid.flash(T=373.15, p=150e5, z="feed4")
    assert "at 100 C and 150 bar: 2 phases" in table and "third" not in table
    assert f"{result.vapor_fraction:.6f}" in table and "nan" not in table


def test_third_phase_is_announced(cli):
    assert "a third phase would form" in cli("flash", "spe5_water", "-T", "50C", "-p", "50bar").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("y8 -T 100 -p 1bar", "needs a unit, as in 100C"),
        ("y8 -T 100C -p 150", "needs a unit, as in 150bar"),
        ("y8 -T 100C -p 1,5bar", "comma"),
        ("y8 -T 100C -p 15mPa", "not a unit of pressure"),
        ("y8 -T 1bar -p 1bar", "not a unit of temperature"),
        ("y8 -T hot -p 1bar", "not a number and a unit"),
        ("y8 -T -300C -p 1bar", "T must be finite and positive"),
        ("y9 -T 100C -p 1bar", "neither a file nor an example"),
        ("y8 --feed oil -T 100C -p 1bar", "feed 'oil' is not one of"),
    ],
)
def test_mistakes(cli, arguments, message):
    printed = cli("flash", *arguments.split(), expect=2)
    assert message in printed.err and not printed.out


def test_info(cli):
    printed = cli("info").out
    assert tieline.__version__ in printed and tieline.INSTRUCTION_SET in printed


def test_study_of_a_users_fluid(cli, tmp_path):
    path, report = tmp_path / "gas.json", tmp_path / "report.html"
    tieline.write_fluid(tieline.example("y8").replace(name="<gas>"), path)
    printed = cli("study", path, "--step", 60, "-o", report).out
    assert "newton after 40" in printed and f"{74488 / 97929:.2f}" in printed
    html = report.read_text(encoding="utf-8")
    assert html.count("<img") == 6 and html.count("<table") == 4 and "<gas>" not in html
    assert "also an input" in cli("study", path, "-o", path, expect=2).err


def test_missing_extra_is_named(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert 'pip install "tieline[plot]"' in cli("study", expect=2).err


def test_other_specifications(cli):
    known = tieline.example("y8").flash(T=320, p=1e7)
    per_kg = 1 / known.molar_mass
    for arguments in (
        ("-p", "100bar", "-H", f"{known.h * per_kg / 1e3}kJ/kg"),
        ("-p", "100bar", "-s", f"{known.s} J/(mol K)"),
        ("-T", "320K", "-v", f"{known.v * 1e6}cm3/mol"),
        (
            "-u",
            f"{Quantity(known.u, 'J/mol').m_as('Btu_it/mol') * 453.59237}Btu/lbmol",
            "-v",
            f"{known.v * per_kg}m3/kg",
        ),
    ):
        fields = json.loads(cli("flash", "y8", *arguments, "--json").out)
        assert_allclose([fields["T"], fields["p"], fields["h"]], [320, 1e7, known.h], rtol=1e-7)
    assert "which is 320 K and 100 bar" in cli("flash", "y8", *arguments).out
    assert "one of the pairs" in cli("flash", "y8", "-T", "300K", expect=2).err


def test_vapor_fraction(cli):
    known = tieline.example("y8").flash(T=320, p=30e5)
    for arguments in (("-p", "30bar"), ("-T", "320K", "--branch", "lower")):
        fraction = ("--vapor-fraction", f"{100 * known.vapor_fraction}%")
        fields = json.loads(cli("flash", "y8", *arguments, *fraction, "--json").out)
        assert_allclose([fields["T"], fields["p"]], [320, 30e5], rtol=1e-7)
    printed = cli("flash", "y8", "-p", "30bar", "--vapor-fraction", "1").out
    assert "30 bar and vapor fraction 1, which is" in printed
    assert "--states" in cli("flash", "y8", "-T", "1K", "-p", "1Pa", "-o", "x", expect=2).err


def test_more_phases_and_solids(cli):
    state = ("-T", "50C", "-p", "50bar", "--max-phases", 3)
    assert "3 phases" in cli("flash", "spe5_water", *state).out
    fields = json.loads(cli("flash", "spe5_water", *state, "--json").out)
    assert fields["labels"] == ["vapor", "liquid", "aqueous"] and len(fields["phases"]) == 3
    frozen = ("-T", "-100C", "-p", "1bar", "--max-phases", 4, "--solid", "CO2", "--solid", "H2O")
    labels = json.loads(cli("flash", "hammer3", *frozen, "--json").out)["labels"]
    assert labels.count("solid") == 2
    assert "max_phases" in cli("flash", "y8", *state[:-1], 9, expect=2).err
