"""The list of mutants. Each file in patches/ is made of blocks of this form:

    == certify/proof/models.py           the file of the blocks that follow
    # what is removed
    - text that stands exactly once in the file, white space aside
    + the text that takes its place
    ! tests/proof/test_models.py::test_x   the test that must then fail

A block with `~ reason` in place of `!` removes something that is provably redundant, and is not run.
"""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
PATCHES = Path(__file__).with_name("patches")


class Stale(Exception):
    """A patch does not fit the source any more."""


class Mutant(NamedTuple):
    group: str
    path: str
    name: str
    old: str
    new: str
    test: str | None
    redundant: str | None

    def __str__(self):
        return f"{self.path}: {self.name}"

    def applied(self, source):
        pattern = r"\s*".join(map(re.escape, re.findall(r"\w+|\S", self.old)))
        matches = list(re.finditer(pattern, source))
        if len(matches) != 1:
            raise Stale(f"{self}: `{self.old}` stands {len(matches)} times in the file")
        return source[: matches[0].start()] + self.new + source[matches[0].end() :]


def _read(file):
    path, block = None, {}
    for line in filter(None, file.read_text(encoding="utf-8").splitlines()):
        mark, _, text = line.partition(" ")
        if mark == "==":
            path = text
        elif mark in block or mark not in ("#", "-", "+", "!", "~"):
            raise ValueError(f"{file.name}: the line {line!r} is out of place")
        else:
            block[mark] = text
        if mark in ("!", "~"):
            yield Mutant(file.stem, path, block["#"], block["-"], block["+"], block.get("!"), block.get("~"))
            block = {}
    if block:
        raise ValueError(f"{file.name}: the last block names no test")


def mutants():
    return [mutant for file in sorted(PATCHES.glob("*.txt")) for mutant in _read(file)]
