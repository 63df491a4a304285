"""System files, and the built-in systems, which are system files too."""

from __future__ import annotations

import os
import tomllib
from pathlib import Path

from certify.errors import InputError
from certify.system.definition import define_system
from certify.system.model import System

_BUILTIN = Path(__file__).resolve().parent / "builtin"


def builtin_systems() -> dict[str, System]:
    """The built-in systems by name, in alphabetical order."""
    return {path.stem: load_system(path) for path in sorted(_BUILTIN.glob("*.toml"))}


def load_system(name_or_path: str | os.PathLike[str]) -> System:
    """A built-in system by its name, or the system in a TOML file."""
    path = _BUILTIN / f"{name_or_path}.toml"
    path = path if path.is_file() else Path(name_or_path)
    try:
        data = tomllib.loads(path.read_text("utf-8-sig"), parse_float=str)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None
    return define_system(
        data.get("equations", {}),
        data.get("parameters"),
        name=data.get("name", path.stem),
        section=data.get("section", {}).get("equation"),
        direction=data.get("section", {}).get("direction", "rising"),
        symbols=data.get("symbols"),
        symmetry=data.get("symmetry"),
        frequency=data.get("forcing", {}).get("frequency"),
        start=data.get("search", {}).get("start"),
        description=data.get("description", ""),
        source=data.get("source", ""),
    )
