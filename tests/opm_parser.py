"""Decks as the parser of the Open Porous Media project reads them."""

import json

import pytest

# Keywords of Eclipse 300 that this parser lacks, in its own way of defining them.
_NUMBERS = {"size": 1, "items": [{"name": "DATA", "value_type": "DOUBLE", "size_type": "ALL"}]}
_LACKING = {
    "PRCORR": {},
    **dict.fromkeys(["OMEGAA", "OMEGAB", "SSHIFT", "PARACHOR", "LBCCOEF", "ZI"], _NUMBERS),
}


def opm_deck(runspec, included, grid=""):
    """With that file in its PROPS section. Any fault raises."""
    opm = pytest.importorskip("opm.io")
    parser = opm.Parser()
    for name, definition in _LACKING.items():
        parser.add_keyword(json.dumps({"name": name, "sections": ["PROPS"], **definition}))
    props = f"PROPS\nINCLUDE\n '{included}' /\n"
    return parser.parse_string(f"RUNSPEC\n{runspec}\nTABDIMS\n/\n{grid}{props}")
