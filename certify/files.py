"""Writing files so that a reader, or a crash, never meets half of one."""

from __future__ import annotations

import os
import re
import secrets
from contextlib import suppress
from pathlib import Path

from certify.errors import InputError

_LEFTOVER = re.compile(r"\.(?P<name>.+)\.[0-9a-f]{8}\.tmp")
_LONGEST_STEM = 100


def write_atomically(path: str | os.PathLike[str], data: bytes | str) -> None:
    """Give `path` all of `data` (text as UTF-8, line ends untouched), or leave it as it was.

    Missing folders are made and a symbolic link is followed. A device or a pipe, which cannot be
    replaced, is written directly. Any failure is an InputError that names the path.
    """
    content = data.encode("utf-8") if isinstance(data, str) else data
    target = Path(path)
    try:
        if target.exists() and not target.is_file():
            target.write_bytes(content)
        else:
            _replace(target.resolve() if target.is_symlink() else target, content)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise cannot_write(path, error) from error


def require_writable(folder: Path) -> None:
    """Refuse a folder that cannot be made or written, before any work is spent on its contents."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file, where a folder is needed")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"cannot write into {nearest}: it is read-only. Choose another place with --out.")


def cannot_write(path: str | os.PathLike[str], error: OSError) -> InputError:
    """The user's version of an error met while writing."""
    blocked = isinstance(error, FileExistsError | NotADirectoryError)
    reason = "a file stands where a folder is needed" if blocked else error.strerror or error
    return InputError(f"cannot write {path}: {reason}")


def leftover_of(name: str) -> str | None:
    """If `name` is the temporary file of a write that was killed, the name it was meant to get."""
    match = _LEFTOVER.fullmatch(name)
    return match["name"] if match else None


def _replace(target: Path, content: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".{target.name[-_LONGEST_STEM:]}.{secrets.token_hex(4)}.tmp")
    try:
        with open(temporary, "xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(temporary, target)
    except BaseException:
        with suppress(OSError):
            temporary.unlink()
        raise
