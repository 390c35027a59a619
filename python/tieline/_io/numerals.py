"""Numbers as spreadsheets write them: 1234.5, 1,234.5, 1.234,5 and 1 234,5."""

from typing import NamedTuple

from tieline._io.arrow import Column, pa, pc


def _pattern(decimal: str, thousands: str) -> str:
    plain = rf"(\d+([{decimal}]\d*)?|[{decimal}]\d+)([eE][-+]?\d+)?"
    return rf"^[-+]?({plain}|[1-9]\d{{0,2}}([{thousands}]\d{{3}})+([{decimal}]\d*)?)$"


_WITH_POINT, _WITH_COMMA = _pattern(".", ","), _pattern(",", ".")
_SPACED = r"^[-+]?\d{1,3}([ '\x{2019}]\d{3})+([.,]\d*)?$"


class Marks(NamedTuple):
    """Whether the mark in 1.234, and that in 1,234, is a decimal one. None where nothing tells."""

    point: bool | None
    comma: bool | None


CHOSEN_MARKS = {".": Marks(True, False), ",": Marks(False, True)}


def usual_marks(delimiter: str) -> Marks:
    """Semicolons come from the countries where 1.234 is a thousand and more, but not always."""
    return Marks(None, True) if delimiter == ";" else Marks(True, None)


def _tidied(cells: Column) -> Column:
    cells = pc.utf8_trim_whitespace(cells)
    if not pc.all(pc.string_is_ascii(cells)).as_py():
        cells = pc.replace_substring_regex(cells, r"[\x{b2}\x{b3}\x{b9}\x{2070}-\x{209f}]", "?")
        cells = pc.replace_substring(pc.utf8_normalize(cells, "NFKC"), "\N{MINUS SIGN}", "-")
    joined = pc.replace_substring_regex(cells, r"[ '\x{2019}]", "")
    return pc.if_else(pc.match_substring_regex(cells, _SPACED), joined, cells)


def _readings(cells: Column) -> tuple[Column, Column]:
    return tuple(pc.match_substring_regex(cells, pattern) for pattern in (_WITH_POINT, _WITH_COMMA))


def find_marks(cells: Column, delimiter: str) -> Marks:
    """From the cells that can be read in only one way, if there are any."""
    with_point, with_comma = _readings(_tidied(cells))
    has_point = pc.any(pc.and_not(with_point, with_comma)).as_py()
    has_comma = pc.any(pc.and_not(with_comma, with_point)).as_py()
    if has_point and has_comma:
        return Marks(None, None)
    if has_point or has_comma:
        return CHOSEN_MARKS["." if has_point else ","]
    return usual_marks(delimiter)


def plain_text(cells: Column, marks: Marks) -> Column:
    """Each number as Python would write it; null for what is none, or could be two."""
    cells = _tidied(cells)
    with_point, with_comma = _readings(cells)
    as_point = pc.replace_substring(cells, ",", "")
    as_comma = pc.replace_substring(pc.replace_substring(cells, ".", ""), ",", ".")
    nothing = pa.scalar(None, cells.type)
    if_point = {True: as_point, False: as_comma, None: nothing}[marks.point]
    if_comma = {True: as_comma, False: as_point, None: nothing}[marks.comma]
    either = pc.if_else(pc.match_substring(cells, "."), if_point, cells)
    either = pc.if_else(pc.match_substring(cells, ","), if_comma, either)
    return pc.if_else(
        with_point,
        pc.if_else(with_comma, either, as_point),
        pc.if_else(with_comma, as_comma, nothing),
    )


def to_floats(cells: Column, marks: Marks) -> Column:
    if marks.point:
        try:
            return cells.cast(pa.float64())
        except pa.ArrowInvalid:
            pass
    return plain_text(cells, marks).cast(pa.float64())


def is_ambiguous(cells: Column) -> Column:
    """Of cells that were not read, those that would be with a decimal mark chosen."""
    return pc.and_(*_readings(_tidied(cells)))
