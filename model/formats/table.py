"""Cutting a pasted table into rows and cells: plain, CSV, MATLAB, Python, C, LaTeX or Markdown."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, compress, dropwhile
from typing import NamedTuple

from .text import Line, LineError

ZERO_BLOCKS = {"-1", "-", "--"}

_ANY_SEPARATOR = re.compile(r"[\s,;|&\[\]{}]+")
_NUMERIC = re.compile(r"[-+\d.]+(e[-+]?\d+)?|[-+]?(inf|infinity|nan)", re.IGNORECASE)
_FEWEST_COLUMN_NUMBERS = 8
_LETTER = re.compile(r"[^\W\d]")
_ASSIGNMENT = re.compile(r"^.{0,200}?[=(]\s*(?=[\[{]\s*($|[-+.\d\[{]))")
_SPACED_PLUS = re.compile(r"(?<=\d) +\+ +(?=\d)")
_STATEMENT_END = re.compile(r"(\s*,\s*dtype\s*=\s*[\w.]+)?\s*\)[\s;]*")
_OPENING = re.compile(r"[\[{]")
_CLOSING = re.compile(r"[\]}]")


class Row(NamedTuple):
    """A row's cells, and the number of the line on which it starts."""

    number: int
    cells: list[str]


def words(text: str) -> list[str]:
    """The cells of a line that are not empty, whatever separates them."""
    return [word for word in _ANY_SEPARATOR.split(text) if word]


def counts_columns(cells: list[str]) -> bool:
    """Whether the cells count up from 0 or 1, as a spreadsheet's heading does."""
    counts = [[str(place + first) for place in range(len(cells))] for first in (0, 1)]
    return len(cells) >= _FEWEST_COLUMN_NUMBERS and cells in counts


def without_titles(lines: Iterable[Line]) -> Iterator[Line]:
    """The lines from the first one of numbers, with any `H =` before a bracket cut away."""
    rest = dropwhile(lambda line: _is_title(_ASSIGNMENT.sub("", line.text)), lines)
    for number, text in rest:
        return chain([Line(number, _ASSIGNMENT.sub("", text))], rest)
    return rest


def table_rows(lines: Iterable[Line]) -> list[Row]:
    """The rows of a table. They may still differ in length."""
    kept = [
        Line(number, _SPACED_PLUS.sub("+", text.replace(r"\hline", "").replace("\\\\", "")))
        for number, text in lines
        if not _is_rule(text)
    ]
    if kept and _OPENING.match(kept[0].text.lstrip()):
        return [Row(number, words(text)) for number, text in _bracketed(kept)]
    pieces = (piece for line in kept for piece in line.text.split(";"))
    if any(len(words(piece)) > 1 for piece in pieces):
        kept = _cut_at_semicolons(kept)
    return _cells(kept)


def _is_rule(text: str) -> bool:
    drawn = not text.strip("-=+|: \t") and ("---" in text or "===" in text)
    return drawn or text.strip() == r"\hline"


def _is_title(text: str) -> bool:
    # A row with a slip in it must stay a row and be refused, so a title needs a share of words.
    cells = words(text)
    others = [cell for cell in cells if not _NUMERIC.fullmatch(cell)]
    if not any(map(_LETTER.search, others)):
        return _is_rule(text)
    damaged_bits = len(cells) == 1 and 4 * sum(map(cells[0].count, "01")) >= 3 * len(cells[0])
    return 3 * len(others) > len(cells) and not damaged_bits


def _bracketed(lines: list[Line]) -> list[Line]:
    """One line a row. Rows end at brackets if each has its own, else as MATLAB ends them."""
    opened = sum(len(_OPENING.findall(line.text)) for line in lines)
    if opened != sum(len(_CLOSING.findall(line.text)) for line in lines):
        raise LineError(lines[-1].number, "the brackets do not match; is the table cut off?")
    row_end = _CLOSING if opened > 1 else re.compile(r"[;\n\]}]")
    rows = [Line(lines[0].number, "")]
    for number, text in lines:
        text, dots, _ = text.partition("...")
        if dots and opened > 1:
            raise LineError(number, "the table was printed with '...' in place of some entries")
        first, *others = row_end.split(text + (" " if dots else "\n"))
        start = rows[-1].number if words(rows[-1].text) else number
        rows[-1] = Line(start, rows[-1].text + first)
        rows += [Line(number, other) for other in others]
    # The last bracket may be followed by the rest of a statement, such as `, dtype=int)`.
    return [row for row in rows if words(row.text) and not _STATEMENT_END.fullmatch(row.text)]


def _cut_at_semicolons(lines: list[Line]) -> list[Line]:
    return [Line(number, row) for number, text in lines for row in text.split(";") if words(row)]


def _cells(lines: list[Line]) -> list[Row]:
    separator = next((mark for mark in ",;|&\t" if any(mark in text for _, text in lines)), None)
    rows = [Row(number, _split(text, separator)) for number, text in lines]
    if separator is None:
        return rows
    aligned = all(len(cell.split()) < 2 for row in rows for cell in set(row.cells))
    if aligned and _is_rectangular(rows):
        used = [any(column) for column in zip(*(row.cells for row in rows), strict=True)]
        return [Row(number, list(compress(cells, used))) for number, cells in rows]
    # Where zero blocks are written out, an empty cell is only layout.
    if not aligned or any(ZERO_BLOCKS.intersection(row.cells) for row in rows):
        return [Row(number, words(text)) for number, text in lines]
    trimmed = [
        Row(number, _split(text.rstrip(separator + " "), separator)) for number, text in lines
    ]
    return trimmed if _is_rectangular(trimmed) else rows


def _split(text: str, separator: str | None) -> list[str]:
    return [cell.strip() for cell in text.split(separator)]


def _is_rectangular(rows: list[Row]) -> bool:
    return len({len(row.cells) for row in rows}) == 1
