"""One small fluid as each kind of file has it, for the tests and as the fuzzer's seeds."""

import numpy as np
from numpy.testing import assert_allclose

NAMES = ("CO2", "C1", "C7+")
EXPECTED = {
    "tc": [304.2, 190.6, 650.0],
    "pc": [73.8e5, 46.0e5, 20.5e5],
    "acentric": [0.225, 0.008, 0.55],
    "molar_mass": [0.04401, 0.016043, 0.17],
    "kij": [[0, 0.1, 0.12], [0.1, 0, 0.04], [0.12, 0.04, 0]],
    "z": [0.05, 0.6, 0.35],
}

ECLIPSE = """\
-- A three-component oil, 20 °C / 1 atm
METRIC
NCOMPS
 3 /
EOS
 PR /
PRCORR
RTEMP
 90/
STCOND
 15 1* /
CNAMES
CO2
'C1'
C7+ /
TCRIT
 304.2, 190.6 -- K
 6.5D2 / the rest of this line is dropped
PCRIT
 73.8 46.0 20.5
/
ACF
 0.225 0.008 0.55 /
MW
 44.01 16.043 170 /
SSHIFT
 2*-0.1 /
SSHIFTS
 3*0.3 /
VCRIT
 0.094 0.099 0.7 /
ZI
 0.05 0.6 0.35 /
BIC
 0.1
 0.12 0.04 /
BICS
 3*0.5 /
"""

WHOLE_DECK = """\
RUNSPEC
TITLE
END
COMPS
 3 /
TABDIMS
 8* 1 /
PATHS
 'PVT' 'fluids' /
/
GRID
PORO
 100000000*0.2 /
PROPS
RPTPROPS
EOS
/
INCLUDE
 '$PVT\\OIL.inc' / -- saved on Windows
SKIP
TCRIT
 1 2 3 /
ENDSKIP
ZMFVD
 1000 0.05 0.7 0.25
 2000 0.05 0.5 0.45 /
SUMMARY
GOPR
FIELD
/
SCHEDULE
WELLSTRE
 'GAS' 0.9 0.1 /
/
END
MW
 1 2 3 /
"""

# In atm: 73.8, 46 and 20.5 bar.
CMG = """\
** A three-component oil
*TITLE1 'TCRIT is in K ** always'
*INUNIT *FIELD
*MODEL *PR *1978
*NC 3 3
*COMPNAME
'CO2' 'C1' 'C7+'
*HCFLAG 3*0
*PCRIT 72.83493708364174 45.39847026893659 20.231926967678263
*TCRIT 304.2 190.6 ** K
  650
*AC 0.225 0.008 0.55
*MW 44.01 16.043 170
*VCRIT 0.094 0.099 0.7
*VSHIFT -0.1 -0.1 0
*VSHIFTS 3*0.3
*VSHIF1 3*0.0
*BIN
0.1
0.12 0.04
*BINS 3*0.5
*TRES 194
*COMPOSITION
*PRIMARY 0.05 0.6 0.35
*SECOND 1 0 0
"""

COMPONENTS = """\
Component,Tc [K],Pc [bar],Acentric factor,MW [g/mol],z
CO2,304.2,73.8,0.225,44.01,0.05
C1,190.6,46.0,0.008,16.043,0.6
C7+,650,20.5,0.55,170,0.35
"""
MATRIX = """\
kij,CO2,C1,C7+
CO2,0,0.1,0.12
C1,0.1,0,0.04
C7+,0.12,0.04,0
"""
TABLE = f"{COMPONENTS}\n{MATRIX}"

STATES = """\
well,T [C],Pressure (MPa)
A-1,20.5,15.25
007,-10,2.5
Sør,100,30
"""


def assert_is_the_sample(fluid, **changes):
    assert fluid.names == NAMES
    for key, values in (EXPECTED | changes).items():
        assert_allclose(getattr(fluid, key), np.array(values), rtol=1e-14, err_msg=key)


def save(path, text, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


def save_workbook(path, sheets):
    """From CSV text for each sheet. What is a number is stored as one."""
    import openpyxl

    def cell(text):
        try:
            return text if text.startswith("00") else float(text)
        except ValueError:
            return text or None

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([cell(text) for text in line.split(",")])
    book.save(path)
    return path
