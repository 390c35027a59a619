"""CSV and its kin: which delimiter a file has, and text that a spreadsheet would run."""

import csv
import io
import itertools
from collections.abc import Callable, Iterable, Iterator

from tieline._io.arrow import Column, pa, pc

HEADER_ROWS = 200  # How far down a header may stand.
_DELIMITERS = (",", ";", "\t", "|", " ")
_FORMULA = r"^'*([=@\t\r]|[-+][\s\S])"
_SIGNED_NUMBER = r"^[-+][\d.,]+([eE][-+]?\d+)?$"


def rows(lines: Iterable[str], delimiter: str, origin: str) -> Iterator[list[str]]:
    """An empty line gives an empty row, so that rows are numbered as in a spreadsheet."""
    reader = csv.reader(itertools.chain(lines, ["\n"]), delimiter=delimiter, skipinitialspace=True)
    last_line, row = 0, None
    try:
        for following in reader:
            if row is not None:
                yield row
            row = following
            start, last_line = last_line + 1, reader.line_num
    except csv.Error as error:
        raise ValueError(
            f"{origin}, line {last_line + 1}: {error}; is it text, and is each quote closed?"
        ) from None
    if row:  # The empty line that was added at the end went into a cell.
        raise ValueError(f"{origin}, line {start}: a quote is not closed")


def find_delimiter(start: str, score: Callable[[list[str]], int]) -> tuple[str, int]:
    """The one that gives the row most like a header, and that row's score."""
    lines = [
        line[:100_000] for line in itertools.islice(io.StringIO(start, newline=""), HEADER_ROWS)
    ]
    best = dict.fromkeys(_DELIMITERS, 0)
    for delimiter in _DELIMITERS:
        if delimiter == " " and max(best.values()) > 1:
            break  # Titles and headers have spaces too.
        try:
            for row in rows(lines, delimiter, ""):
                best[delimiter] = max(best[delimiter], score(row))
        except ValueError:
            continue  # The lines may end in mid-quote.
    delimiter = max(best, key=best.__getitem__)
    return delimiter, best[delimiter]


def guarded(texts: Column) -> Column:
    """With an apostrophe before whatever a spreadsheet would take for a formula."""
    is_formula = pc.match_substring_regex(texts, _FORMULA)
    is_formula = pc.and_not(is_formula, pc.match_substring_regex(texts, _SIGNED_NUMBER))
    return pc.if_else(is_formula, pc.binary_join_element_wise("'", texts, ""), texts)


def unguarded(texts: Column) -> Column:
    return pc.replace_substring_regex(texts, f"^'({_FORMULA[1:]})", r"\1")


def fields(texts: Column, delimiter: str) -> Column:
    """Guarded, and quoted where that is needed."""
    texts = guarded(texts)
    quoted = pc.binary_join_element_wise('"', pc.replace_substring(texts, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(texts, f'^ |[{delimiter};\t"\r\n]'), quoted, texts)


def line(cells: Iterable[str], delimiter: str = ",") -> str:
    return delimiter.join(fields(pa.array(cells, pa.string()), delimiter).to_pylist()) + "\n"
