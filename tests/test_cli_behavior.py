"""The commands saturation, envelope, map, binary, k-values and pvt."""

import json
import re
import shlex

import numpy as np
import pandas
import pytest
from numpy.testing import assert_allclose

import tieline
from oracle import Oracle
from samples import ROOT
from tieline import pvt

Y8 = tieline.example("y8")
PSI = 6894.757293168
SIGNATURES = {".png": b"\x89PNG", ".svg": b"<?xml", ".pdf": b"%PDF", ".csv": b""}
DOCUMENTED = [
    line
    for page in ("plots.md", "pvt.md")
    for line in re.findall(r"^tieline (.*)", (ROOT / "docs" / page).read_text("utf-8"), re.M)
]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("line", DOCUMENTED)
def test_the_manuals_commands_print_a_table_and_write_their_files(cli, tmp_path, line):
    printed = cli(*shlex.split(line))
    assert "\n---" in printed.out or "   ---" in printed.out
    assert not printed.err
    for name in re.findall(r"-o (\S+)", line):
        path = tmp_path / name
        assert path.read_bytes().startswith(SIGNATURES[path.suffix]) and path.stat().st_size > 200


def test_saturation_points_have_equal_fugacities(cli):
    printed = cli("saturation", "y8", "-T", "0C,140F,600K", "--json")
    found = json.loads(printed.out)
    assert found["kind"] == ["bubble", "dew", "none"] and found["p"][2] is None
    assert_allclose(found["T"], [273.15, 333.15, 600])
    assert "1 of 3 states" in printed.err
    phases = np.array([[found[f"{phase}_{name}"][1] for name in Y8.names] for phase in "xy"])
    assert_allclose(*Oracle(Y8, 333.15, found["p"][1]).ln_f(phases), atol=1e-8)


def test_envelope_table_has_every_point(cli):
    cli("envelope", "y8", "--quality", "80%", "--units", "field", "-o", "y8.csv")
    table = pandas.read_csv("y8.csv")
    assert set(table["kind"]) >= {"bubble", "dew", "quality", "critical point", "cricondenbar"}
    assert table["kind"].isin(["bubble", "dew"]).sum() == len(Y8.envelope().T)
    line = table[table["vapor_fraction"] == 0.8][5:20]
    flashed = Y8.flash(T=(line["T [F]"] + 459.67) / 1.8, p=line["p [psia]"] * PSI)
    assert_allclose(flashed.vapor_fraction, 0.8, atol=1e-6)


def test_map_of_pressure_and_entropy(cli):
    ranges = ("-p", "10bar:200bar", "-s", "-60J/mol/K:-30J/mol/K")
    cli("map", "y8", *ranges, "--points", 6, "--show", "density", "--units", "SI", "-o", "m.csv")
    table = pandas.read_csv("m.csv")
    flashed = Y8.flash(T=table["T [K]"], p=table["p [Pa]"])
    assert len(table) == 36
    assert_allclose(flashed.s, table["s [J/mol/K]"], rtol=1e-7)
    assert_allclose(flashed.density, table["density [kg/m3]"], rtol=1e-7)


def test_map_against_injected_gas(cli):
    arguments = ("-T", "60C", "-p", "50bar:250bar", "--gas", "C1=3,C2=1", "--points", 3)
    found = json.loads(cli("map", "y8", *arguments, "--show", "z.C2", "--json").out)
    share = np.array(found["gas_fraction"])
    assert_allclose(found["z.C2"], 0.0566 * (1 - share) + 0.25 * share)


def test_map_warns_of_a_third_phase_until_it_may_have_one(cli):
    arguments = ("map", "spe5_water", "-T", "30C:90C", "-p", "10bar:90bar", "--points", 3, "--json")
    assert "9 of 9 states; see --max-phases" in cli(*arguments).err
    printed = cli(*arguments, "--max-phases", 3)
    assert set(json.loads(printed.out)["phases"]) == {"vapor + liquid + aqueous"}
    assert not printed.err


def test_envelope_lists_solid_lines(cli):
    assert "Solid CO2, from" in cli("envelope", "co2_n2", "--solid", "CO2", "-o", "ice.csv").out
    assert "solid" in set(pandas.read_csv("ice.csv")["kind"])


def test_binary_lists_each_tie_line_once(cli):
    found = json.loads(cli("binary", "ethane_heptane", "-T", "400K", "--json").out)
    assert set(found["curve"]) == {1} and np.all(np.diff(found["x"]) > 0)


def test_experiment_takes_its_options(cli):
    options = ("--stage", "40C,30bar", "--stage", "30C,5bar", "--standard", "0C,1bar", "-T", "70C")
    found = json.loads(cli("pvt", "separator", "spe5", *options, "--json").out)
    stages = [(313.15, 30e5), (303.15, 5e5)]
    same = pvt.separator_test(
        tieline.example("spe5"), stages=stages, standard=(273.15, 1e5), T=343.15
    )
    assert_allclose([found["gor"], found["Bo"]], [same.gor, same.Bo], rtol=1e-10)
    assert found["stage"] == ["separator 1", "separator 2", "stock tank"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("saturation y8", "either -T or -p"),
        ("saturation y8 -T 600K", "no bubble or dew point"),
        ("saturation y8 -p 1,500psia", "needs a unit"),
        ("saturation y8 -T 0C:9C", "FROM:TO:COUNT"),
        ("saturation y8 -T 0C --kind due", "Did you mean 'dew'"),
        ("envelope y8 -o y8.jpg", "must end in"),
        ("envelope y8 -o nowhere/y8.png", "no folder"),
        ("envelope y8 --quality half", "not a number"),
        ("envelope y8 --quality 50", "between 0 and 1"),
        ("envelope y8 --units cgs", "metric, field"),
        ("map y8 -T 0C", "not a range"),
        ("map y8 -T 0C:9C -s 1J/mol/K:2J/mol/K", "one of the pairs"),
        ("map y8 --gas C1", "needs one temperature"),
        ("map y8 --fractions 0:1", "needs --gas"),
        ("map y8 --show densty --points 3", "Did you mean 'density'"),
        ("binary y8 -T 300K", "two components"),
        ("k-values y8", "give the temperature"),
        ("pvt cvd y8", "cvd needs -T"),
        ("pvt cce y8 -T 60C --gas C1", "--gas does not apply"),
        ("pvt dl y8 -T 60C", "is a gas"),
        ("pvt swelling spe5 -T 60C --gas C1,C3", "its amount"),
        ("pvt separator spe5 --stage 30bar", "a temperature and a pressure"),
    ],
)
def test_bad_input_says_why_and_writes_nothing(cli, tmp_path, line, message):
    assert message in cli(*line.split(), expect=2).err
    assert not list(tmp_path.iterdir())
