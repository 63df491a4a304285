"""Points that are written with names: x = 1, y = 2, z = 3."""

from __future__ import annotations

import re
from collections.abc import Sequence

from certify.guesses.table import Row, Table

_ASSIGNMENT = re.compile(r"(\w+) ?= ?([^ =]+?)(?:[,;]? |[,;](?=\w+ ?=)|[,;]?$)")
_LONGEST_LINE = 5000
_MOST_NAMES = 400


def read_assignments(lines: Sequence[tuple[str, str]]) -> Table | None:
    """The table in these labelled lines, if they hold nothing else. A repeated name begins the next point."""
    points: list[tuple[str, dict[str, str]]] = []
    for label, typed in lines:
        line = " ".join(typed.split())
        if not line or len(line) > _LONGEST_LINE or _ASSIGNMENT.sub("", line):
            return None
        for name, value in _ASSIGNMENT.findall(line):
            if not points or name in points[-1][1]:
                points.append((label, {}))
            points[-1][1][name] = value
    names = list(dict.fromkeys(name for _, values in points for name in values))
    if not 0 < len(names) <= _MOST_NAMES:
        return None
    rows = [Row(label, [values.get(name, "") for name in names]) for label, values in points]
    commas = any("," in value for _, values in points for value in values.values())
    return Table(names, rows, len(names), "," if commas else ".")
