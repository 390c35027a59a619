"""Eclipse 300, OPM and CMG files."""

import os
import re
import warnings
from pathlib import Path

import numpy as np
import pint
import pytest
from numpy.testing import assert_allclose

import tieline
from file_samples import CMG, ECLIPSE, EXPECTED, WHOLE_DECK, assert_is_the_sample, save
from samples import ROOT

Quantity = pint.UnitRegistry().Quantity
DECKS = Path(os.environ.get("TIELINE_DECKS", ROOT.parent / "shared" / "decks"))
needs_decks = pytest.mark.skipif(not DECKS.is_dir(), reason="the real decks are not distributed")


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: tieline.read_fluid(save(tmp_path / "f.txt", text), **options)


def with_values(text, **keywords):
    for name, values in keywords.items():
        numbers = " ".join(map(repr, np.ravel(values).tolist()))
        text = re.sub(rf"\n{name}\n[^/]*/", f"\n{name}\n{numbers} /", text)
    return text


def in_field_units():
    return with_values(
        ECLIPSE.replace("METRIC\n", ""),
        TCRIT=Quantity(np.array(EXPECTED["tc"]), "K").m_as("degR"),
        PCRIT=Quantity(np.array(EXPECTED["pc"]), "Pa").m_as("psi"),
        VCRIT=Quantity(np.array([94, 99, 700]), "cm^3/mol").m_as("ft^3/mol") * 453.59237,
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_export(tmp_path, encoding, end):
    fluid = tieline.read_fluid(save(tmp_path / "oil.csv", ECLIPSE.replace("\n", end), encoding))
    assert_is_the_sample(fluid, shift=[-0.1, -0.1, 0], vc=[94e-6, 99e-6, 700e-6])
    assert fluid.eos == "PR78"


def test_keywords_in_any_case_and_data_on_their_line(read):
    text = re.sub(r"\n(TCRIT|ACF|CNAMES)\n", lambda m: f"\n  {m[1].lower()} ", ECLIPSE)
    assert_is_the_sample(read(text))


@pytest.mark.parametrize(
    ("lines", "eos"),
    [("", "PR"), ("EOS\nPRCORR /", "PR78"), ("EOS\n'SRK'/\nPRCORR", "SRK"), ("EOS\n RK /", "RK")],
)
def test_equations(read, lines, eos):
    assert read(ECLIPSE.replace("EOS\n PR /\nPRCORR", lines)).eos == eos


def test_defaults_and_viscosity(read):
    fluid = read(ECLIPSE + "OMEGAA\n 1* 0.46 /\nLBCCOEF\n 2* 0.06 /\nZCRITVIS\n 3*0.25 /")
    assert_allclose(fluid.omega_a, [0.457235529, 0.46, 0.457235529], rtol=1e-9)
    assert_allclose(fluid.lbc, [0.1023, 0.023364, 0.06, -0.040758, 0.0093324])
    assert_allclose(fluid.vc, 0.25 * 8.314462618 * fluid.tc / fluid.pc, rtol=1e-10)


def test_whole_deck(tmp_path):
    save(tmp_path / "fluids" / "oil.inc", ECLIPSE.replace("ZI\n", "ENDINC\nZI\n") + "\n")
    deck = save(
        tmp_path / "CASE.DATA", WHOLE_DECK.replace("SKIP\n", "INCLUDE\n a/b.inc/\nSKIP\n", 1)
    )
    save(tmp_path / "a" / "b.inc", "INCLUDE\n-- from the top deck's folder\n a/c.inc /")
    save(tmp_path / "a" / "c.inc", "SKIP100\nBIC\n 0.1 0.12 0.04 /\nENDSKIP")
    with pytest.warns(UserWarning, match="varies with depth, and 'depth 1000' was taken"):
        assert_is_the_sample(tieline.read_fluid(deck), z=[0.05, 0.7, 0.25])
    assert_is_the_sample(tieline.read_fluid(deck, "depth 2000"), z=[0.05, 0.5, 0.45])
    assert_is_the_sample(tieline.read_fluid(deck, "GAS"), z=[0.9, 0.1, 0])


def test_units(read):
    volumes = [94e-6, 99e-6, 700e-6]
    for stated in ("FIELD\n", "FILEUNIT\n FIELD /\n"):
        assert_is_the_sample(read(stated + in_field_units()), vc=volumes)
    assert_is_the_sample(read(in_field_units(), units="field"), vc=volumes)
    with pytest.raises(ValueError, match=r'line 17: .* not state its units.*units="field"'):
        read(in_field_units())
    atm = with_values(ECLIPSE, PCRIT=np.array(EXPECTED["pc"]) / 101325)
    assert_is_the_sample(read(atm.replace("METRIC", "PVT-M")), vc=volumes)
    for vcrit in ([0.094, 0.099, 0.7], [94, 99, 700]):
        assert_is_the_sample(
            read(with_values(atm, VCRIT=vcrit).replace("METRIC", "LAB")), vc=volumes
        )
    with pytest.warns(UserWarning, match="Are those units right"):
        read(ECLIPSE.replace("METRIC", "FIELD"))


def test_wrong_units_show_without_a_known_name(read):
    with pytest.raises(ValueError, match="--fluid-units field"):
        read(in_field_units().replace("CO2\n'C1'", "P1 P2"))


def test_regions(read):
    text = ECLIPSE.replace("dropped", "dropped\n 304.2 190.6 700 /").replace("PR /", "PR /\nSRK /")
    with pytest.warns(UserWarning, match="2 equation-of-state regions.*--region"):
        assert_is_the_sample(read(text))
    second = read(text, region=2)
    assert_is_the_sample(second, tc=[304.2, 190.6, 700])
    assert second.eos == "SRK"
    with pytest.raises(ValueError, match="no region 3"):
        read(text, region=3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ECLIPSE + "PEDERSEN\n", "line 39: PEDERSEN is not supported"),
        ("PROPS\nCO2SOL\n" + ECLIPSE, "line 2: CO2SOL is not supported"),
        ("PROPS\n" + ECLIPSE + "OMEGA_A\n 3*0.45 /", "Did you mean OMEGAA"),
        (ECLIPSE.replace("0.12 0.04", "0.12"), "BIC has 2 of 3 values"),
        (ECLIPSE + "GRID\nINCLUDE\n 'grid.inc' /", "'grid.inc', which is not a file"),
        (CMG.replace("*VSHIF1 3*0.0", "*VSHIF1 3*1e-4"), r"line 17: \*VSHIF1 is not supported"),
        (CMG + "*VISCOR *MODPEDERSEN\n", "PEDERSEN is not supported"),
        (CMG.replace("*1978", ""), "form of 1976"),
    ],
    ids=range(8),
)
def test_warnings(read, text, message):
    with pytest.warns(UserWarning, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (ECLIPSE, "46.0", "4b.0", "line 20: PCRIT has '4b.0', which is not a number"),
        (ECLIPSE, "46.0", "46,5", "line 19: PCRIT has 4 values, but needs 3; a comma"),
        (ECLIPSE, "0.008", "1*", "line 22: ACF has no default"),
        (ECLIPSE, "0.008", "80", "line 22: acentric of 'C1' is 80"),
        (ECLIPSE, "0.55 /", "0.55", "line 24: ACF has no / to end it before MW"),
        (ECLIPSE, "3*0.5 /", "3*0.5", "line 37: BICS has no /"),
        (ECLIPSE, " 3 /", " 4 /", "line 3: NCOMPS is 4, but CNAMES has 3"),
        (ECLIPSE, "'C1'", "'C1", "line 14: the quote"),
        (ECLIPSE, " PR /", " ZJ /", "line 5: the equation of state 'ZJ' is not supported"),
        (ECLIPSE, "SSHIFTS", "SSHIFT", "line 28: SSHIFT was already at .*line 26"),
        (ECLIPSE, "PRCORR", "FIELD", "line 7: the units are FIELD here, but METRIC before"),
        (ECLIPSE, "2*-0.1", "0*1", "line 27: '0.1' needs a count"),
        (ECLIPSE, "2*-0.1", "99999999999999*1", "line 27: .* more than 2,000,000 values"),
        (ECLIPSE, "PRCORR", "INCLUDE\n f.txt /", "line 8: INCLUDE makes a cycle"),
        (ECLIPSE, "PRCORR", "INCLUDE\n g.txt /", "line 8: INCLUDE names 'g.txt', which is not"),
        (ECLIPSE, "ACF\n 0.225 0.008 0.55 /", "", "needs ACF"),
        (CMG, "*NC 3 3", "*NC 4 4", r"line 5: \*NC is 4"),
        (CMG, "  650", "", r"line 10: \*TCRIT has 2 values, but needs 3"),
        (CMG, "0.12 0.04", "0.12", r"line 18: \*BIN has 2 values"),
        (CMG, "*TRES", "*INCLUDE 'f.txt'\n*TRES", "line 22: INCLUDE makes a cycle"),
        (CMG, "*AC ", "** ", r"needs \*AC"),
    ],
    ids=range(21),
)
def test_errors_give_the_file_and_line(read, text, old, new, message):
    with pytest.raises(ValueError, match=f"f.txt.*{message}"):
        read(text.replace(old, new))


def test_limits_on_includes(tmp_path, read):
    for k in range(60):
        save(tmp_path / f"deep{k}", f"INCLUDE\n deep{k + 1} /\n")
        save(tmp_path / f"wide{k}", f"INCLUDE\n wide{k + 1} /\n" * 2 * (k < 40))
    with pytest.raises(ValueError, match="nested more than 50 deep"):
        read("INCLUDE\n deep0 /\n")
    with pytest.raises(ValueError, match="more than 10,000 INCLUDEs"):
        read("INCLUDE\n wide0 /\n")
    with (tmp_path / "huge").open("wb") as sparse:
        sparse.truncate(9 * 2**30)
    with pytest.raises(ValueError, match="larger than 8 GB"):
        read("INCLUDE\n huge /\n")
    with pytest.raises(ValueError, match="larger than the 64 MB"):
        tieline.read_fluid(tmp_path / "huge")


def test_winprop(read):
    fluid = read(CMG)
    assert_is_the_sample(fluid, shift=[-0.1, -0.1, 0], vc=[94e-6, 99e-6, 700e-6])
    assert fluid.eos == "PR78" and list(fluid.feeds["second"]) == [1, 0, 0]


def test_gem_without_stars_and_with_an_include(read, tmp_path):
    body = re.sub(r"(?<![*\d])\*(?!\*)", "", CMG[: CMG.index("*COMPOSITION")])
    save(tmp_path / "fluid.gem", body + "OUTPRN GRID MW\n")
    zones = "".join(
        f"ZGLOBALC '{name}' CON {z}\n" for name, z in [("C7+", 0.35), ("CO2", 0.05), ("C1", 0.6)]
    )
    assert_is_the_sample(read(f"RESULTS SIMULATOR GEM\nINCLUDE 'fluid.gem'\nINITIAL\n{zones}"))


def test_pairs_of_hydrocarbons_are_left_out_of_bin(read):
    fluid = read(CMG.replace("3*0\n", "0 1 1\n*PVC3 1.5\n").replace("0.12 0.04", "0.12"))
    k = 1 - (2 * (0.099 * 0.7) ** (1 / 6) / (0.099 ** (1 / 3) + 0.7 ** (1 / 3))) ** 1.5
    assert_is_the_sample(fluid, kij=[[0, 0.1, 0.12], [0.1, 0, k], [0.12, k, 0]])


@needs_decks
@pytest.mark.parametrize(
    ("name", "count", "eos", "celsius"),
    [
        ("EclipseModel.e300", 22, "PR78", 90),
        ("example2.txt", 22, "PR78", 90),
        ("examplefile.txt", 7, "SRK", 30),
        ("example.e300", 22, "SRK", 125),
        ("fluid_water.E300", 17, "PR78", 110),
        ("deleteme.e300", 23, "PR78", 112.3),
        ("fluid-r.E300", 21, "PR78", 105),
        ("Brd.e300", 18, "PR78", 77),
        ("opm-spe5/SPE5CASE1_E300.DATA", 7, "PR78", (159.998 - 32) / 1.8),
    ],
)
def test_real_decks(name, count, eos, celsius):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        file = tieline._io.formats.read(DECKS / name)
    assert ["PEDERSEN" in str(w.message) for w in caught] == [True] * ("water" in name)
    assert (len(file.fluid.names), file.fluid.eos) == (count, eos)
    assert file.temperature == pytest.approx(celsius + 273.15)
    text = re.sub("--.*", "", (DECKS / name).read_text("utf-8-sig"))
    if shifts := re.search(r"\bSSHIFT\s([^/]*)", text):
        assert file.fluid.shift.tolist() == list(map(float, shifts[1].split()))


@needs_decks
def test_real_saturation_pressures():
    gas = tieline.read_fluid(DECKS / "EclipseModel.e300")
    assert gas.flash(T=363.15, p=[199.4735e5, 199.4745e5]).n_phases.tolist() == [2, 1]
    oil = tieline.read_fluid(DECKS / "opm-spe5" / "SPE5CASE1_E300.DATA")
    result = oil.flash(T=Quantity(159.998, "degF"), p=Quantity([2543.35, 2543.45], "psi"))
    assert result.n_phases.tolist() == [2, 1] and result.vapor_fraction[0] < 1e-3
    alone = DECKS / "opm-spe5" / "SPE5e300PVT"
    with pytest.raises(ValueError, match="--fluid-units field"):
        tieline.read_fluid(alone)
    assert tieline.read_fluid(alone, units="field").pc.tolist() == oil.pc.tolist()


@needs_decks
def test_real_deck_with_water():
    """The feed and the count of phases are those of NeqSim's test of this file."""
    z = [
        *(0.00582348, 0.01191167, 0.75105290, 0.06432302, 0.02744096, 0.00317645, 0.00688230),
        *(0.00158822, 0.00202940, 0.00185293, 0.00211763, 0.00123528, 0.00123528, 0.00088235),
        *(0.00044117, 0.00017647, 0.00405500),
    ]
    with pytest.warns(UserWarning, match="PEDERSEN"):
        fluid = tieline.read_fluid(DECKS / "fluid_water.E300")
    assert fluid.flash(T=338.15, p=60e5, z=z, max_phases=3).n_phases == 3


@needs_decks
def test_real_incomplete_table():
    with pytest.raises(ValueError, match="line 3: there is no column for the acentric factor"):
        tieline.read_fluid(DECKS / "clapeyron-csv" / "QCPR_critical.csv")
