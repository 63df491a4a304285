"""The equations that the user expects, from a system file or from a certificate (option --system).

Python 3.9 has no TOML reader, so this reads the part of TOML that equations need, and refuses the rest.
"""

from __future__ import annotations

import re
import unicodedata
from typing import Any

from .errors import Malformed
from .limits import Limits
from .parser import quoted
from .reader import read_document
from .sources import read_file
from .system import Description, read_system

TABLES = ("parameters", "equations", "forcing")
IGNORED = ("", "section", "symbols", "symmetry", "search")
HEADER = re.compile(r"\[\s*([\w.-]+)\s*\]\s*(#.*)?")
ENTRY = re.compile(
    r"""(?:"([^"\\]+)"|'([^']+)'|(\w+)'?)\s*=\s*"""
    r"""(?:\"\"\"([^"\\]*)\"\"\"|'''([^']*)'''|"([^"\\]*)"|'([^']*)'|([^#"'\[{]+))\s*(?:#.*)?"""
)
PASTED = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "µ": "μ", "π": "pi"})


def _statements(text: str) -> list[tuple[int, str]]:
    """The lines that are not blank or comments, with their numbers. A long string counts as one line."""
    statements: list[tuple[int, str]] = []
    inside = False
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if inside:
            statements[-1] = (statements[-1][0], statements[-1][1].removesuffix("\\") + " " + line)
        elif line and not line.startswith("#"):
            statements.append((number, line))
        else:
            continue
        inside ^= (line.count('"""') + line.count("'''")) % 2 == 1
    return statements


def _tables(text: str) -> dict[str, dict[str, str]]:
    tables: dict[str, dict[str, str]] = {name: {} for name in TABLES}
    table = ""
    for number, line in _statements(unicodedata.normalize("NFC", text).translate(PASTED)):
        if header := HEADER.fullmatch(line):
            table = header[1]
            if table not in TABLES and table not in IGNORED:
                raise Malformed(f"line {number}: the table {quoted(table)} is unknown")
        elif table in TABLES or (not table and line.startswith(TABLES)):
            entry = ENTRY.fullmatch(line) if table else None
            if not entry:
                raise Malformed(f'line {number}: expected NAME = "EXPRESSION" under a [table] heading')
            key, value = (group for group in entry.groups() if group is not None)
            if key in tables[table]:
                raise Malformed(f"line {number}: {quoted(key)} is given twice")
            if re.fullmatch(r"[-+0-9_.eE]+\s*", entry[8] or ""):
                value = re.sub(r"(?<=[0-9])_(?=[0-9])", "", value)
            tables[table][key] = " ".join(value.split())
    return tables


def _document(text: str) -> dict[str, Any]:
    tables = _tables(text)
    if not tables["equations"]:
        raise Malformed("there is no table [equations]")
    system = {
        "name": "expected",
        "variables": list(tables["equations"]),
        "parameters": tables["parameters"],
        "equations": list(tables["equations"].values()),
    }
    if tables["forcing"]:
        return {"system": {**system, "forcing": tables["forcing"]}}
    return {"system": system, "section": {"equation": "0 = 0", "direction": "rising"}}  # the key ignores it


def read_expected(path: str, limits: Limits) -> Description:
    """The system in a file. Raises Malformed, naming the file."""
    source = read_file(path, limits)
    try:
        if source.problem:
            raise Malformed(source.problem)
        utf16 = source.data[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = source.data.decode("utf-16" if utf16 else "utf-8-sig", "replace")
        is_json = text.lstrip().startswith("{")
        if not is_json:
            limits.require("characters", len(text), "the length of the file")
        return read_system(
            read_document(source.data, limits) if is_json else _document(text), limits
        ).description
    except Malformed as error:
        raise Malformed(f"--system {path}: {error}") from None
