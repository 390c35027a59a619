"""Picks the fluid's keywords out of an Eclipse 300 or OPM deck.

Some keywords end in a slash and some do not, so others are passed over line by line.
"""

import difflib
import re
from collections.abc import Iterator
from typing import NamedTuple

from tieline._errors import warn
from tieline._io.deck import Deck, Value

#: Those with a value for each component: the argument of Fluid, and the quantity for its unit.
COLUMNS = {
    "MW": ("molar_mass", "molar_mass"),
    "TCRIT": ("tc", "tc"),
    "PCRIT": ("pc", "pc"),
    "ACF": ("acentric", None),
    "OMEGAA": ("omega_a", None),
    "OMEGAB": ("omega_b", None),
    "SSHIFT": ("shift", None),
    "PARACHOR": ("parachor", None),
    "VCRIT": (None, "vc"),
    "ZCRIT": (None, None),
    "VCRITVIS": (None, "vc"),
    "ZCRITVIS": (None, None),
    "TBOIL": (None, "tc"),
}
_WITH_SURFACE_SET = ("MW", "TCRIT", "PCRIT", "ACF", "OMEGAA", "OMEGAB", "SSHIFT", "VCRIT", "ZCRIT")
COLUMNS |= {f"{name}S": (None, COLUMNS[name][1]) for name in _WITH_SURFACE_SET}
EQUATIONS = ("PR", "PRCORR", "SRK", "RK", "ZJ")
SYSTEMS = ("METRIC", "FIELD", "LAB", "PVT-M")

_ONE_RECORD = {"COMPS", "NCOMPS", "CNAMES", "STCOND", "TABDIMS", "FILEUNIT", "LBCCOEF"}
_BY_REGION = {*COLUMNS, "EOS", "EOSS", "BIC", "BICS", "ZI", "ZMFVD", "COMPVD", "RTEMP", "RTEMPA"}
_FLAGS = {*SYSTEMS, "PRCORR", "PEDERSEN"}
_KNOWN = _ONE_RECORD | _BY_REGION | _FLAGS
_FLUID_SECTIONS = ("", "RUNSPEC", "PROPS", "SOLUTION")
_SECTIONS = {"RUNSPEC", "GRID", "EDIT", "PROPS", "REGIONS", "SOLUTION", "SUMMARY", "SCHEDULE"}
_UNSUPPORTED = {
    name: effect
    for effect, names in {
        "viscosity is by Lohrenz, Bray and Clark": "PEDERSEN PEDTUNE PEDTUNER LBCCOEFR",
        "the slopes of alpha are the usual ones": "PRLKCORR",
        "the equation of state gives K": "KVALUES KVTABLE KVTEMP KVCR KVWI",
        "water is an ordinary component, or absent": "CO2STORE CO2SOL H2STORE H2SOL GASSOL "
        "SOLUBILI SALINITY BICAQ",
        "heat capacities are built in or estimated": "THERMAL SPECHA SPECHB SPECHC SPECHD SPECHG "
        "SPECHH HEATVAP HEATVAPS",
        "the volume shifts do not vary with temperature": "THERMEX1",
        "no solid forms": "SOLID ASPHALTE",
    }.items()
    for name in names.split()
}
_HARMLESS = (
    "ECHO NOECHO DENSITY GRAVITY PVTW ROCK OIL GAS WATER TOLCRIT RTEMPVD TEMPVD TEMPI XMFVD YMFVD "
    "HYDRO DREF DREFS TREF TREFS PREF PREFS CALVAL EOSNUM ISGAS PVTO PVTG PVDG PVDO"
)
_START = re.compile(r"\s*([A-Za-z](?:\w|-(?!-)){0,15})(?:[\s,]+|$|(?=--|/))")
_TOKEN = re.compile(r"""--.*|/|(?:\d+\*)?(?:'[^']*'?|"[^"]*"?)|(?:[^\s,/-]|-(?!-))+""")
_PATH = re.compile(r"""\s*(?:'([^']*)'|"([^"]*)"|(\S+?)/?(?=\s|$))""")
_DATA = re.compile(r"\s*[-+.\d*/]")


class Keyword(NamedTuple):
    name: str
    place: str
    records: list[list[Value]]


def keywords(deck: Deck) -> Iterator[Keyword]:
    section = ""
    folders: dict[str, str] = {}
    for line in deck:
        if (start := _START.match(line)) is None:
            continue
        name, rest, place = start[1].upper(), line[start.end() :], deck.place
        is_alone = not rest.partition("--")[0].strip()
        if name == "INCLUDE":
            _include(deck, rest, folders, is_needed=section in _FLUID_SECTIONS)
        elif is_alone and name == "END":
            return
        elif is_alone and name in _SECTIONS:
            section = name
        elif is_alone and name == "PATHS":
            folders |= {r[0].text or "": r[-1].text or "" for r in _list(deck, name)}
        elif is_alone and name == "WELLSTRE":
            yield Keyword(name, place, _list(deck, name))
        elif _passes_over(deck, name, rest, is_alone) or section not in _FLUID_SECTIONS:
            continue
        elif name in _KNOWN:
            _warn_if_unsupported(name, place, section)
            yield Keyword(name, place, _records(deck, name, rest))
        elif is_alone:
            _warn_if_unsupported(name, place, section)


def _passes_over(deck: Deck, name: str, rest: str, is_alone: bool) -> bool:
    """Consumes the text that could be taken for keywords."""
    if is_alone and name == "ENDINC":
        deck.end_file()
    elif is_alone and name == "TITLE":
        deck.next_in_file()
    elif is_alone and name in ("SKIP", "SKIP300"):
        next((line for line in deck if line.upper().split()[:1] == ["ENDSKIP"]), None)
    elif name.startswith(("RPT", "OUTSOL")) and not name.startswith(("RPTONL", "RPTRUN", "RPTNO")):
        line: str | None = rest
        while line is not None and "/" not in _TOKEN.findall(line):
            line = deck.next_in_file()
    else:
        return name in ("SKIP100", "ENDSKIP")
    return True


def _warn_if_unsupported(name: str, place: str, section: str) -> None:
    if name in _UNSUPPORTED:
        warn(f"{place}: {name} is not supported; {_UNSUPPORTED[name]}")
    elif name not in _KNOWN and name not in _HARMLESS.split() and section in ("", "PROPS"):
        close = difflib.get_close_matches(name, sorted(_KNOWN), n=1, cutoff=0.8)
        if close or not section:  # A whole deck has hundreds that are not about the fluid.
            hint = f" Did you mean {close[0]}?" if close else ""
            warn(f"{place}: the keyword {name} is unknown, and was ignored.{hint}")


def _next_content(deck: Deck) -> str | None:
    while (line := deck.next_in_file()) is not None:
        if line.strip() and not line.lstrip().startswith("--"):
            return line
    return None


def _record(deck: Deck, name: str, line: str | None) -> list[Value]:
    values: list[Value] = []
    place = deck.place
    while line is not None:
        for token in (match[0] for match in _TOKEN.finditer(line)):
            if token == "/":
                return values
            if not token.startswith("--"):
                values += deck.values(token)
        line = deck.next_in_file()
        if line is not None and line.strip() in _KNOWN - set(EQUATIONS) - set(SYSTEMS):
            raise ValueError(f"{deck.place}: {name} has no / to end it before {line.strip()}")
    raise ValueError(f"{place}: {name} has no / to end it")


def _records(deck: Deck, name: str, rest: str) -> list[list[Value]]:
    """As many as follow, since an included file does not know how many regions the deck has."""
    if name in _FLAGS:
        return []
    records = [_record(deck, name, rest)]
    while name in _BY_REGION and (line := _next_content(deck)) is not None:
        words = line.partition("--")[0].upper().replace("'", " ").replace("/", " / ").split()
        is_equation = name.startswith("EOS") and words[0] in EQUATIONS if words else False
        if not (_DATA.match(line) or (is_equation and words != ["PRCORR"])):
            deck.unread(line)
            break
        records.append(_record(deck, name, line))
    return records


def _list(deck: Deck, name: str) -> list[list[Value]]:
    """Records, up to an empty one."""
    return list(iter(lambda: _record(deck, name, ""), []))


def _include(deck: Deck, rest: str, folders: dict[str, str], is_needed: bool) -> None:
    line = rest if rest.partition("--")[0].strip() else _next_content(deck)
    if (match := _PATH.match(line or "")) is None:
        raise ValueError(f"{deck.place}: INCLUDE names no file")
    name = re.sub(
        r"\$(\w+)", lambda alias: folders.get(alias[1], alias[0]), "".join(match.groups(""))
    )
    try:
        deck.include(name)
    except FileNotFoundError as error:
        if is_needed:
            raise ValueError(str(error)) from None
        warn(f"{error}. It was left out, as that section does not describe the fluid")
