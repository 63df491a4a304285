"""The options --guess and --point."""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path

from certify.errors import InputError
from certify.guesses.assignments import read_assignments
from certify.guesses.columns import IGNORED, PERIOD, TIME, role_of
from certify.guesses.delimited import best_separator, split_line
from certify.guesses.guess import Guess, GuessFile
from certify.guesses.layout import clock_of, named_reading, positional_readings, with_period_first_or_last
from certify.guesses.loading import read_table
from certify.guesses.loops import loop_guesses
from certify.guesses.reading import Reading
from certify.guesses.table import Row, Table
from certify.system import System

_PROBED_ROWS = 2000


def read_guesses(path: str | os.PathLike[str], system: System, columns: str | None = None) -> GuessFile:
    """The guesses in a text, NumPy or MATLAB file: one for each row, or one for each sampled loop.

    A fault in one row is that guess's `error`. A file that cannot be understood raises InputError.
    """
    try:
        table = read_table(Path(path), system, columns)
        named = named_reading(table, system, columns)
        readings = [named] if named else positional_readings(table, system, PERIOD)
        loops = next(filter(None, map(_as_loops, readings)), None)
        guesses, notes = loops or _as_rows(named or with_period_first_or_last(readings))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    labelled = (replace(guess, label=f"{Path(path).name} {guess.label}") for guess in guesses)
    return GuessFile(tuple(labelled), tuple(f"{path}: {note}" for note in notes))


def parse_point(text: str, system: System, columns: str | None = None) -> Guess:
    """The guess `x, y, z`, `x, y, z, period` or `x=1, y=2, z=3`. Raises InputError."""
    line = " ".join(text.split())
    label = f"point {line[:80]}"
    try:
        table = read_assignments([(label, line)])
        if table is None:
            table = _listed(label, line, system)
        elif len(table.rows) > 1 or not all(role_of(name, system) for name in table.header or ()):
            raise InputError(f"name each of {', '.join(system.variables)} once, and perhaps the period")
        reading = named_reading(table, system, columns) or positional_readings(table, system, PERIOD)[0]
        guess = reading.guess(table.rows[0])
        if guess.error is not None:
            raise InputError(guess.error)
    except InputError as error:
        raise InputError(f"--point {text[:80]!r}: {error}") from None
    return guess


def _listed(label: str, line: str, system: System) -> Table:
    if re.search(r"\d,\d", line) and "." not in line and line.count(", ") >= system.dimension - 1:
        raise InputError(
            "a comma may be a decimal mark here; write 1.5, or separate the numbers with semicolons"
        )
    cells = split_line(line, best_separator([line]))
    fits = len(cells) in (system.dimension, system.dimension + 1)
    names = [*system.variables, "period"][: len(cells)] if fits else None
    return Table(names, [Row(label, cells)], len(cells), "," if any("," in cell for cell in cells) else ".")


def _as_loops(reading: Reading) -> tuple[list[Guess], list[str]] | None:
    """The loops in the table, if its rows follow one another along the flow."""
    clock = clock_of(reading)
    probe = replace(reading, table=replace(reading.table, rows=reading.table.rows[:_PROBED_ROWS])).samples(
        clock
    )
    step = reading.dynamics.series_step(probe.times, probe.points)
    if step is None:
        return None
    if probe.times is not None and (probe.times[1:] > probe.times[:-1]).mean() < 0.75:
        clock = None  # a period, repeated in every row
    reading = replace(reading, roles=[TIME if role == clock else role for role in reading.roles])
    samples = reading.samples(clock and TIME)
    notes = [
        *reading.notes(),
        *samples.notes(),
        "the rows follow the flow, so they are read as a sampled loop",
    ]
    return loop_guesses(samples, step), notes


def _as_rows(reading: Reading) -> tuple[list[Guess], list[str]]:
    if reading.system.frequency is None:
        reading = replace(reading, roles=[IGNORED if role == TIME else role for role in reading.roles])
    return [reading.guess(row) for row in reading.table.rows], reading.notes()
