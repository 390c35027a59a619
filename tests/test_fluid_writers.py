"""Eclipse 300, CSV and xlsx: round trips, and the decks as OPM's parser reads them."""

import csv
import json

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import tieline
from file_samples import ECLIPSE, save
from opm_parser import opm_deck
from samples import EQUATIONS, mixture, random_mixture

NUMBERS = (
    *("tc", "pc", "acentric", "molar_mass", "kij", "shift", "omega_a", "omega_b", "m", "kappa1"),
    *("vc", "parachor", "lbc", "z"),
)
HOSTILE = ["=1+1", "a/b --c", "+SUM(A1)", "TCRIT", "3*x"]
texts = st.text(min_size=1, max_size=12).filter(
    lambda text: text == text.strip() and "\0" not in text
)


def noisy_fluid(seed, equations):
    rng = np.random.default_rng(seed)
    fluid = random_mixture(rng, eos=rng.choice(equations))
    n = len(fluid.names)
    keys = ("tc", "pc", "molar_mass", "omega_a", "omega_b")
    changes = {key: getattr(fluid, key) * rng.uniform(0.99, 1.01, n) for key in keys}
    kij = np.tril(rng.normal(0, 0.05, (n, n)), -1)
    parachor = np.where(rng.random(n) < 0.3, np.nan, rng.uniform(30, 900, n))
    changes |= {"shift": rng.normal(0, 0.1, n), "vc": rng.uniform(5e-5, 1e-3, n)}
    return fluid.replace(**changes, kij=kij + kij.T, parachor=parachor, lbc=rng.normal(size=5))


def again(fluid, path, **options):
    tieline.write_fluid(fluid, path, **options)
    return tieline.read_fluid(path)


def assert_same(read, fluid, keys, rtol=0):
    assert (read.names, read.eos) == (fluid.names, fluid.eos)
    for key in keys:
        assert_allclose(getattr(read, key), getattr(fluid, key), rtol=rtol, atol=0, err_msg=key)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@settings(max_examples=40)
@given(seed=st.integers(0, 2**32), words=st.lists(texts, min_size=9, max_size=9, unique=True))
def test_tables_hold_everything(tmp_path_factory, kind, seed, words):
    fluid = noisy_fluid(seed, EQUATIONS)
    n = len(fluid.names)
    gases = ["methane", None, tieline.IdealGas.polynomial([30, 0.1 / 3]), "kesler_lee"] * 2
    fluid = fluid.replace(
        names=words[:n],
        name=words[7],
        source=words[8],
        notes=words[7:],
        feeds={words[7]: fluid.z, words[8]: 3 * fluid.z[::-1]},
        ideal_gas=gases[:n],
        defaulted_kij=[words[:2]],
        m=None if fluid.eos == "RK" else fluid.m / 3,
        kappa1=0.1 if fluid.eos == "PRSV" else None,
    )
    read = again(fluid, tmp_path_factory.getbasetemp() / f"fluid.{kind}")
    assert_same(read, fluid, NUMBERS)
    for key in ("name", "source", "notes", "ideal_gas", "defaulted_kij"):
        assert getattr(read, key) == getattr(fluid, key)
    assert list(read.feeds) == words[7:]
    assert_array_equal(read.feeds[words[8]], fluid.feeds[words[8]])


@given(seed=st.integers(0, 2**32), text=st.text())
def test_decks_hold_the_model(tmp_path_factory, seed, text):
    fluid = noisy_fluid(seed, ["PR", "PR78", "SRK", "RK"]).replace(notes=[f"{text}\nEND"])
    assert_same(again(fluid, tmp_path_factory.getbasetemp() / "fluid.e300"), fluid, NUMBERS)


@pytest.mark.parametrize("kind", ["e300", "csv", "xlsx"])
def test_field_units_and_a_single_component(tmp_path, kind):
    fluid = noisy_fluid(1, ["SRK"])
    assert_same(again(fluid, tmp_path / "f", format=kind, units="field"), fluid, NUMBERS, 5e-16)
    pure = mixture({"CO2": 1})
    assert_same(again(pure, tmp_path / f"pure.{kind}"), pure, ["tc", "pc", "kij", "z"])


def test_slopes_that_a_deck_cannot_name(tmp_path):
    for fluid in (
        mixture({"C1": 1, "C20": 1}, eos="SRK-GD"),
        mixture({"C1": 1, "C6": 1}, m=[0.4, 1.5]),
    ):
        with pytest.warns(UserWarning, match="acentric factors that give the same"):
            assert_allclose(again(fluid, tmp_path / "f.e300").m, fluid.m, rtol=1e-13)
    with pytest.raises(ValueError, match="cannot hold PRSV"):
        again(mixture({"C1": 1}, eos="PRSV", kappa1=0.1), tmp_path / "f.e300")


def hostile_fluid():
    amounts = dict.fromkeys(["C1", "C2", "C3", "C4", "C6"], 0.2)
    return mixture(amounts, ideal_gas="auto").replace(names=HOSTILE, name="@cmd")


def test_text_stays_text(tmp_path):
    fluid = hostile_fluid()
    for kind in ("e300", "csv", "xlsx"):
        assert again(fluid, tmp_path / f"f.{kind}").names == fluid.names
    book = openpyxl.load_workbook(tmp_path / "f.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"n", "s"}
    cells = [
        cell for row in csv.reader((tmp_path / "f.csv").read_text().splitlines()) for cell in row
    ]
    assert "'=1+1" in cells and not any(cell.startswith(("=", "+", "@")) for cell in cells)
    with pytest.warns(UserWarning, match="cannot hold every name"):
        read = again(fluid.replace(names=["a' /\nEND", *HOSTILE[1:]]), tmp_path / "f.e300")
    assert read.names == ("a_ /_END", *HOSTILE[1:])


@pytest.mark.parametrize("units", ["metric", "field"])
@pytest.mark.parametrize("name", ["lia35", "spe5_water", "noisy", "hostile"])
def test_opm_reads_the_same_numbers(tmp_path, name, units):
    makers = {"noisy": lambda: noisy_fluid(3, ["SRK"]), "hostile": hostile_fluid}
    fluid = makers.get(name, lambda: tieline.example(name))()
    tieline.write_fluid(fluid, tmp_path / "fluid.inc", units=units)
    n = len(fluid.names)
    deck = opm_deck(f"{units.upper()}\nCOMPS\n {n} /", tmp_path / "fluid.inc")
    assert deck["CNAMES"][0][0].get_data_list() == list(fluid.names)
    assert deck["EOS"][0][0].get_str(0) == fluid.eos.removesuffix("78")
    assert ("PRCORR" in deck) == (fluid.eos == "PR78")
    for keyword, values in {
        "OMEGAA": fluid.omega_a,
        "SSHIFT": fluid.shift,
        "ZI": fluid.z / fluid.z.sum(),
    }.items():
        assert_allclose(deck[keyword][0][0].get_raw_data_list(), values, rtol=1e-12)
    expected = {"TCRIT": fluid.tc, "PCRIT": fluid.pc, "ACF": fluid.acentric}
    expected["BIC"] = [fluid.kij[i, j] for i in range(n) for j in range(i)]
    expected |= {"MW": fluid.molar_mass} | ({} if fluid.vc is None else {"VCRIT": fluid.vc})
    for keyword, values in expected.items():
        assert_allclose(deck[keyword][0][0].get_SI_data_list(), values, rtol=1e-12, err_msg=keyword)


def test_convert_keeps_what_a_deck_says_besides(cli, tmp_path):
    deck = save(tmp_path / "oil.txt", ECLIPSE)
    assert not cli("convert", deck, tmp_path / "field.e300", "--units", "field").err
    text = cli("convert", tmp_path / "field.e300", "-", "--to", "e300").out
    for kept in (
        "RTEMP\n  90.0 /",
        "STCOND\n  15.0 1.01325 /",
        "SSHIFTS\n  0.3 0.3 0.3",
        "BICS\n  0.5",
    ):
        assert kept in text
    assert "SSHIFTS" in cli("convert", deck, "-o", tmp_path / "oil.xlsx").err
    assert "90 C" in cli("show", tmp_path / "oil.xlsx").out
    cli("convert", tmp_path / "oil.xlsx", tmp_path / "oil.json")
    assert json.loads((tmp_path / "oil.json").read_text())["pc_bar"] == [73.8, 46, 20.5]
    assert "feed2" in cli("convert", "lia9", tmp_path / "lia.e300").err


def test_convert_never_replaces_an_input(cli, tmp_path):
    included = save(tmp_path / "oil.inc", ECLIPSE)
    deck = save(tmp_path / "CASE.DATA", "RUNSPEC\nINCLUDE\n oil.inc /\n")
    for output in (deck, included):
        assert "also an input" in cli("convert", deck, output, expect=2).err
    assert included.read_text("utf-8") == ECLIPSE
