"""Fluids in CSV and xlsx, as people save them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tieline
from file_samples import (
    COMPONENTS,
    EXPECTED,
    MATRIX,
    TABLE,
    assert_is_the_sample,
    save,
    save_workbook,
)

HEADER = COMPONENTS.splitlines()[0]
BARE = TABLE.replace(HEADER, "Name,Tc,Pc,omega,MW,z")


@pytest.fixture
def read(tmp_path):
    return lambda text, **options: tieline.read_fluid(save(tmp_path / "f.json", text), **options)


def beside(*columns):
    return "".join(f"{a},{b}\n" for a, b in zip(COMPONENTS.splitlines(), columns, strict=True))


def transposed(text):
    return "\n".join(
        map(",".join, zip(*(line.split(",") for line in text.splitlines()), strict=True))
    )


HABITS = {
    "clean": TABLE,
    "semicolons": TABLE.replace(",", ";").replace(".", ","),
    "semicolons and points": TABLE.replace(",", ";"),
    "tabs": TABLE.replace(",", "\t").replace("\n", "\r\n"),
    "spaces": TABLE.replace(",", " ,  "),
    "columns of spaces": BARE.replace(",", "   "),
    "capitals": TABLE.replace(HEADER, HEADER.upper()),
    "title": "Well A-1; sample 2, recombined\n\n" + TABLE,
    "empty rows": TABLE.replace("\nC1", "\n,,,\n\nC1") + ",,\n",
    "indented": "".join(f",{line}\n" for line in TABLE.splitlines()),
    "subheading": TABLE.replace("C7+,650", "Pseudo-components\nC7+,650"),
    "total": f"{COMPONENTS}Total,,,,,1\n{MATRIX}",
    "units row": BARE.replace("z\n", "z\n,K,(MPa),-,kg/kmol,-\n")
    .replace("73.8", "7.38")
    .replace("46.0", "4.6")
    .replace("20.5", "2.05"),
    "per cent": TABLE.replace(",z", ",Mole %")
    .replace(",0.05\n", ",5\n")
    .replace(",0.6\n", ",60\n")
    .replace(",0.35\n", ",35%\n"),
    "keywords": TABLE.replace(HEADER, "CNAMES,TCRIT,PCRIT,ACF,MW,ZI").replace(",", "\t"),
    "suffixes": TABLE.replace(HEADER, "id,tc_K,pc_bar,w,molar_mass_g_mol,z_oil"),
    "transposed": transposed(COMPONENTS),
    "kij beside": beside("CO2,C1,C7+", "0,0.1,0.12", "0.1,0,0.04", "0.12,0.04,0"),
    "some kij beside": beside("kij CO2,kij_C1", ",", "0.1,", "0.12,0.04"),
}


@pytest.mark.parametrize("habit", HABITS)
def test_habits(read, habit):
    changes = {"kij": np.zeros((3, 3))} if habit == "transposed" else {}
    assert_is_the_sample(read(HABITS[habit]), **changes)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(tmp_path, encoding):
    text = TABLE.replace("[K]", "[°K]").replace("C7+", "Sør")
    assert tieline.read_fluid(save(tmp_path / "f", text, encoding)).names[2] == "Sør"


def test_another_code_page_is_announced(tmp_path):
    text = "Состав пластовой нефти, скважина номер пять\n" + TABLE.replace("C7+", "Остаток")
    with pytest.warns(UserWarning, match="read as cp1251"):
        assert tieline.read_fluid(save(tmp_path / "f", text, "cp1251")).names[2] == "Остаток"


KIJ = {
    "matrix": MATRIX,
    "another order": ",C7+,methane,co2\nC1,0.04,-,0.1\nCO2,0.12,0.1,-\n",
    "lower": "Binary interaction coefficients\n,CO2,C1\nC1,0.1\nC7+,0.12,0.04\n",
    "upper": ",CO2,C1,C7+\nCO2,,0.1,0.12\nC1,,,0.04\n",
    "half of zeros": ",CO2,C1,C7+\nCO2,0,0,0\nC1,0.1,0,0\nC7+,0.12,0.04,0\n",
    "no corner": "CO2,C1,C7+\nCO2,0\nC1,0.1,0\nC7+,0.12,0.04,0\n",
    "no labels": "CO2,C1,C7+\n0,0.1,0.12\n0.1,0,0.04\n0.12,0.04,0\n",
    "no header": "CO2,0\nC1,0.1,0\nC7+,0.12,0.04,0\n",
    "bare matrix": "0,0.1,0.12\n0.1,0,0.04\n0.12,0.04,0\n",
    "bare lower": "BIC\n0.1\n0.12,0.04\n",
    "bare upper": "kij\n0.1,0.12\n0.04\n",
    "pairs": "CO2,C1,0.1\nC7+,CO2,0.12\nC1,C7+,0.04\nC1,CO2,0.1\n",
    "headed pairs": "species1,species2,k,l\nCO2,C1,0.1,0\nC7+,CO2,0.12,0\nC1,C7+,0.04,0\n",
}


@pytest.mark.parametrize("form", KIJ)
def test_kij_below_in_a_sheet_or_in_a_file(read, tmp_path, form):
    assert_is_the_sample(read(f"{COMPONENTS}\n{KIJ[form]}"))
    book = save_workbook(tmp_path / "b", {"About": "Well A", "EOS": COMPONENTS, "BIPs": KIJ[form]})
    assert_is_the_sample(tieline.read_fluid(book))
    for text in (KIJ[form], KIJ[form].replace(",", ";").replace(".", ",")):
        assert_is_the_sample(read(COMPONENTS, kij=save(tmp_path / "k.csv", text)))


def test_units_that_are_not_stated(read):
    assert_is_the_sample(read(BARE))
    for factor, unit in [(1e5, "Pa"), (100, "kPa"), (0.1, "MPa")]:
        text = BARE
        for bar in ("73.8", "46.0", "20.5"):
            text = text.replace(bar, f"{float(bar) * factor:.6g}")
        with pytest.raises(ValueError, match=f"not state its units.*--fluid-units pc={unit}$"):
            read(text)
        assert_is_the_sample(read(text, units={"pc": unit}))


def test_feeds_and_the_equation(read):
    fluid = read(
        "EOS: Soave-Redlich-Kwong\n" + beside("Gas [mol%],Oil (wt%)", "10,20", "90,", ",80")
    )
    assert fluid.eos == "SRK" and list(fluid.feeds) == ["feed", "Gas", "Oil"]
    assert fluid.feeds["Gas"].tolist() == [0.1, 0.9, 0]
    masses = fluid.feeds["Oil"] * EXPECTED["molar_mass"]
    assert_allclose(masses / masses.sum(), [0.2, 0, 0.8])


def test_what_is_ignored_gets_a_warning(read):
    with pytest.warns(UserWarning, match="column 'shfit' is unknown"):
        read(beside("shfit", "0", "0", "0.1"))
    with pytest.warns(UserWarning, match="lij is not supported"):
        read(COMPONENTS + KIJ["headed pairs"].replace("4,0", "4,0.1"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Acentric factor", "Tb", "line 1: there is no column for the acentric factor"),
        ("[bar]", "[kg]", "line 1: .*'kg' is not a unit of pressure"),
        ("190.6", "n/a", "line 3: tc of 'C1' is 'n/a', which is not a number"),
        ("190.6", "", "line 3: tc of 'C1' is missing"),
        ("650,20.5,0.55,170", ",,,", "line 4: tc of 'C7.' is missing"),
        ("0.008", "80", "line 3: acentric of 'C1' is 80"),
        ("190.6", "190,6", "line 3: there is a number beyond"),
        ("190.6", '"190,6"', "line 3: .*'16.043', whose mark may be for decimals or for thousands"),
        ("C7+,650", "C1,650", "line 4: 'C1' comes twice"),
        ("C7+,650", '"C7+,650', "line 4: a quote is not closed"),
        ("C1,0.1,0", "C1,0.2,0", "line 8: kij of 'C1' and 'CO2' is 0.2 here, but 0.1 before"),
        ("C1,0.1,0", "C1,0.1,1", "line 8: kij of 'C1' with itself"),
        ("C1,0.1,0", "C11,0.1,0", "line 8: kij names 'C11'.*Did you mean 'C1'"),
        (MATRIX, "kij\n0.1,0.2\n0.1,0.2\n", "line 7: kij has 2 rows for 3"),
        (",z", ",Tcrit", "line 1: 'Tc .K.' and 'Tcrit' are both tc"),
    ],
    ids=range(15),
)
def test_errors(read, old, new, message):
    with pytest.raises(ValueError, match=f"f.json, {message}"):
        read(TABLE.replace(old, new))


def test_other_kinds_of_file(tmp_path):
    for start, message in [
        (b"\xd0\xcf\x11\xe0", "save it as plain xlsx"),
        (b"PK\3\4", "as an xlsx"),
    ]:
        (tmp_path / "f").write_bytes(start + bytes(99))
        with pytest.raises(ValueError, match=message):
            tieline.read_fluid(tmp_path / "f")
