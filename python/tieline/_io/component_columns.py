"""What the columns of a table of components are called."""

import re
from typing import NamedTuple

from tieline._io import headers, model
from tieline._units import find_unit

REQUIRED = ("tc", "pc", "acentric", "molar_mass")
NUMBERS = (*REQUIRED, "shift", "omega_a", "omega_b", "m", "kappa1", "vc", "zc", "parachor")
_KEYS = headers.by_spelling(
    {
        "names": "component components comp name names species cnames compname componentname "
        "compound substance",
        "tc": "tc tcrit tcritical criticaltemperature criticaltemp crittemp",
        "pc": "pc pcrit pcritical criticalpressure critpres critpressure",
        "acentric": "acentric acentricfactor accentricfactor acentricity acf ac af omega w ω",
        "molar_mass": "molarmass mw molecularweight molweight molwt molarweight molecularmass mm",
        "shift": "shift sshift vshift volumeshift volshift s volumetranslation",
        "omega_a": "omegaa ωa",
        "omega_b": "omegab omegb ωb",
        "m": "slope alphaslope",
        "kappa1": "kappa1 κ1",
        "vc": "vc vcrit criticalvolume critvol",
        "zc": "zc zcrit criticalz criticalzfactor",
        "parachor": "parachor parachors pchor",
        "ideal_gas": "idealgas",
        "unused": "tb tboil boilingpoint sg specificgravity density no nr number index id cas",
    }
)
_AMOUNT_WORDS = ("z", "zi", "feed", "composition", "amount", "moles", "overall")
_NAMED_FEED = re.compile(r"z[\s_]+(.+)|(feed[\s_]*.+|z\d+)", re.IGNORECASE)
_KIJ = re.compile(r"(?:kij|bic|bip)[\s_:]*[\[(]?(.+?)[\])]?", re.IGNORECASE)


class Header(NamedTuple):
    key: str
    """An argument of Fluid, "zc", "feed", "unused", or empty for one that is not known."""
    unit: str = ""
    feed: str = ""


def classify(text: str) -> Header:
    if text.startswith("feed:"):
        return Header("feed", "", text.removeprefix("feed:").strip())
    for name, unit in headers.readings(text):
        key = _KEYS.get(headers.plain(name))
        if headers.plain(name) == "m":  # The molar mass, unless the table has that too.
            key = "molar_mass" if unit else "m"
        is_unit = key in model.KINDS and find_unit(unit, model.KINDS[key or ""])
        if key and (not unit or is_unit or headers.bracketed(text) == (name, unit)):
            return Header(key, unit)
    return _feed(text)


def _feed(text: str) -> Header:
    if text and not text[0].isdigit() and text != "-" and find_unit(text, "amount"):
        return Header("feed", text, "feed")
    for name, unit in headers.readings(text):
        if unit and find_unit(unit, "amount") and not unit.isdigit() and unit != "-":
            named = _NAMED_FEED.fullmatch(name)
            name = "".join(named.groups("")) if named else name
            return Header(
                "feed", unit, "feed" if headers.plain(name) in ("", *_AMOUNT_WORDS) else name
            )
    name, unit = headers.bracketed(text) or (text, "")
    if headers.plain(name) in _AMOUNT_WORDS or (find_unit(name, "amount") and name[:1].isalpha()):
        is_unit = not unit or find_unit(unit, "amount")
        return Header("feed", unit if is_unit else "", "feed" if is_unit else unit)
    named = _NAMED_FEED.fullmatch(name)
    return Header("feed", unit, "".join(named.groups(""))) if named else Header("")


def kij_partner(text: str) -> str:
    """The component in a header such as "kij CO2"."""
    match = _KIJ.fullmatch(text[:200])
    return match[1] if match else text


def score(cells: list[str]) -> int:
    """How many of the names and the required constants a row heads."""
    if not cells or cells[0].lstrip().startswith(("--", "**")):
        return 0
    words = (cell.strip() for cell in cells[:100] if cell.strip()[:1].isalpha())
    return len({classify(word).key for word in words} & {"names", *REQUIRED})
