"""Delimited text: finds the separator, the decimal mark, the header and the rows that hold data."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable, Sequence

from certify.errors import InputError
from certify.guesses.assignments import read_assignments
from certify.guesses.cells import Cell, as_number
from certify.guesses.table import Row, Table

_SEPARATORS = (";", "\t", "&", "|", ",", " ")
_SAMPLE = 300  # lines that decide the layout
_COMMENT = re.compile(r"(?:#(?![A-Z/0]{3,7}[!?]|N/A)|%|!|//)+")
_REMARK = re.compile(r"\s[#%!]\s")
_RULE = re.compile(r"\\\\|\\(?:hline|toprule|midrule|bottomrule)")
_BLANK = re.compile(r"[-=+:|,;\s\"\[\]{}()\x1a]*|\"?sep=.?\"?")
_COMMON_FACTOR = re.compile(r"\s*1\.0+e[+-]\d+ \*\s*")
_NEXT_ROW = re.compile(r"[\]})] ?,? ?[\[{(]|;")
_ABUTTING = re.compile(r"(?<=\d)(?=-\d+\.\d)")  # fixed-width columns with no room for a space
_UNIT_IN_HEADER = re.compile(r"(?<=[^\W\d]) (?=[(\[][^\W\d])")


def read_delimited(lines: Sequence[str], is_header: Callable[[Sequence[str]], bool]) -> Table:
    """The table in `lines`. `is_header` recognises a row of column names, which may be in a comment."""
    texts, comments = _content(lines)
    labelled = [part for k, text in texts for part in _bracketed_rows(f"line {k}", text)]
    if assigned := read_assignments(labelled):
        return assigned
    separator = best_separator([text for _, text in labelled[:_SAMPLE]])
    rows = [Row(label, split_line(text, separator)) for label, text in labelled]
    header, start = _header(rows, is_header)
    data = [row for row in rows[start:] if _is_data(row, header, rows[start])]
    if not any(_numbers(row.cells) for row in data):
        raise InputError("holds no rows of numbers")
    width = Counter(len(row.cells) for row in data[:_SAMPLE]).most_common(1)[0][0]
    if header is None:
        above = [text for k, text in comments if k < texts[min(start, len(texts) - 1)][0]]
        header = _commented_header(above, separator, width, is_header)
    elif width == len(header) + 1 and _numbered(data[:_SAMPLE]):
        header = ["", *header]  # R gives its column of row names no heading
    notes = []
    if len(data) < len(rows) - start:
        kept = {row.label for row in data}
        skipped = [row.label for row in rows[start:] if row.label not in kept]
        notes.append(f"skipped for lack of numbers: {', '.join(skipped[:5])}{' ...' * (len(skipped) > 5)}")
    mark = _decimal_mark(data[:_SAMPLE])
    notes += ["the decimal mark is a comma"] if mark == "," else []
    return Table(header, data, len(header) if header else width, mark, tuple(notes))


def best_separator(texts: Sequence[str]) -> str:
    """The separator that yields most numbers and fewest broken ones; then, the most even rows."""

    def merit(separator: str) -> tuple[int, int]:
        rows = [cells for text in texts if _numbers(cells := split_line(text, separator))]
        broken = sum(as_number(c) is None and bool(re.match(r"\W?\d", c)) for cells in rows for c in cells)
        return sum(map(_numbers, rows)) - broken, -len({len(cells) for cells in rows})

    return max(_SEPARATORS, key=merit)


def split_line(text: str, separator: str) -> list[str]:
    """The cells of one line, without quotes, enclosing brackets, and empty cells at the end."""
    inner = text.strip().rstrip(",;").strip("[]{}()")
    enclosed = text.lstrip().startswith(("[", "{", "(")) or text.rstrip(" ,;").endswith("]")
    if enclosed and not re.search(r"[\[\](){}]", inner):
        text = inner
    if separator == " ":
        text = _UNIT_IN_HEADER.sub("", _ABUTTING.sub(" ", " ".join(text.split())))
    try:
        quoted = '"' in text
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True)) if quoted else None
    except csv.Error:
        cells = None
    cells = [cell.strip() for cell in cells or text.split(separator)]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _content(lines: Sequence[str]) -> tuple[list[tuple[int, str]], list[tuple[int, str]]]:
    """The lines with content and the comments near the top, each with its number."""
    texts = [(k, text) for k, line in enumerate(lines, 1) if (text := _trimmed(line))]
    for k, text in texts[:_SAMPLE]:
        if _COMMON_FACTOR.fullmatch(text):
            raise InputError(f"line {k} is a common factor from MATLAB's display; save the matrix itself")
    comments = [
        (k, _COMMENT.sub("", text, 1)) for k, text in texts[:_SAMPLE] if _COMMENT.match(text.lstrip())
    ]
    texts = [(k, _REMARK.split(text, 1)[0]) for k, text in texts if not _COMMENT.match(text.lstrip())]
    return texts, comments


def _trimmed(line: str) -> str:
    """`line` without the rules of a LaTeX or Markdown table; empty if it has no content."""
    text = _RULE.sub("", line) if "\\" in line else line
    return "" if _BLANK.fullmatch(text) else text.strip(" ").removeprefix("|")


def _bracketed_rows(label: str, text: str) -> list[tuple[str, str]]:
    """The rows of `[[1, 2], [3, 4]]` or `[1 2; 3 4]` on one line, and any other line as it is."""
    if not text.startswith(("[", "{", "(")):
        return [(label, text)]
    rows = _NEXT_ROW.split(text.strip("[]{}() ,;"))
    if len(rows) == 1 or not all(re.search(r" |\..*,|,.*,", row.strip()) for row in rows):
        return [(label, text)]
    return [(f"{label}, row {k}", row) for k, row in enumerate(rows, 1)]


def _numbers(cells: Sequence[Cell]) -> int:
    return sum(as_number(cell) is not None for cell in cells)


def _header(rows: Sequence[Row], is_header: Callable[[Sequence[str]], bool]) -> tuple[list[str] | None, int]:
    """The row of names, if there is one, and the index at which the data begin."""
    sample = [[str(cell) for cell in row.cells] for row in rows[:_SAMPLE]]
    counts = Counter(count for cells in sample if (count := _numbers(cells)))
    usual = max(counts, key=lambda count: count * counts[count], default=0)
    first = next((k for k, cells in enumerate(sample) if _numbers(cells) >= usual), 0)
    for k in reversed(range(first)):
        if not _numbers(sample[k]) and is_header(sample[k]):
            return sample[k], k + 1
    while first and 2 * _numbers(sample[first - 1]) > len(sample[first - 1]):  # bad rows are still rows
        first -= 1
    if first and not _numbers(sample[first - 1]) and len(sample[first - 1]) == len(sample[first]):
        return sample[first - 1], first
    return None, first


def _commented_header(
    comments: Sequence[str], separator: str, width: int, is_header: Callable[[Sequence[str]], bool]
) -> list[str] | None:
    for comment in reversed(comments):
        for candidate in (separator, ",", " "):
            cells = split_line(comment.rpartition(":")[2], candidate)
            if len(cells) == width and is_header(cells):
                return cells
    return None


def _is_data(row: Row, header: Sequence[str] | None, first: Row) -> bool:
    """False for a row of units, a repeated header and a footer. A full row of other text is a bad row."""
    if any(as_number(cell) is not None for cell in row.cells):
        return True
    return row is not first and row.cells != header and len(row.cells) == len(header or first.cells)


def _numbered(rows: Sequence[Row]) -> bool:
    return all(row.cells[:1] == [str(k)] for k, row in enumerate(rows, 1))


def _decimal_mark(rows: Sequence[Row]) -> str:
    numbers = [str(cell) for row in rows for cell in row.cells if as_number(cell) is not None]
    commas = sum(cell.rfind(",") > cell.rfind(".") for cell in numbers)
    return "," if commas > sum(cell.rfind(".") > cell.rfind(",") for cell in numbers) else "."
