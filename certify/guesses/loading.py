"""From a file to a table in which each row is one point."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from certify.guesses.arrays import is_array_file, read_arrays
from certify.guesses.columns import is_header, option_roles, role_of
from certify.guesses.delimited import read_delimited
from certify.guesses.table import Row, Table
from certify.system import System
from certify.system.text import read_limited, text_lines

MAX_MEGABYTES = 200
_MOST_EXTRA_COLUMNS = 8  # a row with more numbers than these beyond the variables is not one point


def read_table(path: Path, system: System, columns: str | None) -> Table:
    data = read_limited(path, MAX_MEGABYTES)
    if binary := is_array_file(data, path.suffix):
        table = read_arrays(data, system.variables, lambda name: role_of(name, system) is not None)
    else:
        table = read_delimited(text_lines(data), lambda cells: is_header(cells, system))
    if table.header is not None or len(table.rows) > system.dimension + _MOST_EXTRA_COLUMNS:
        return table
    names = [str(row.cells[0]).rstrip(" :") for row in table.rows if row.cells]
    if is_header(names, system) and all(role_of(name, system) for name in names):
        rows = [Row(row.label, row.cells[1:]) for row in table.rows if row.cells]
        return replace(_turned(replace(table, rows=rows)), header=names)
    return _turned(table) if _points_are_columns(table, system, columns, binary) else table


def _points_are_columns(table: Table, system: System, columns: str | None, binary: bool) -> bool:
    """Rows are points, unless only the columns can be. Text may have a few columns to spare."""
    n, height, width = system.dimension, len(table.rows), table.width
    fitting = (n, n + 1) if columns is None else (len(option_roles(columns, system)),)
    return height in fitting and width not in fitting and (binary or not 1 < width <= n + _MOST_EXTRA_COLUMNS)


def _turned(table: Table) -> Table:
    width = max(1, *(len(row.cells) for row in table.rows))
    rows = [
        Row(f"column {k + 1}", [row.cells[k] if k < len(row.cells) else "" for row in table.rows])
        for k in range(width)
    ]
    notes = (*table.notes, "the file has one point in each column, so it is read transposed")
    return replace(table, rows=rows, width=len(table.rows), notes=notes)
