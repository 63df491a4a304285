"""The certificates under some paths: files, folders and zip archives, each compared with its SHA256SUMS."""

from __future__ import annotations

import hashlib
import os
import posixpath
import re
import stat
import zipfile
from collections.abc import Iterable, Iterator
from typing import IO, Callable, NamedTuple

from .errors import Malformed
from .kinds import MALFORMED, Mapper, Result, check_bytes
from .limits import DEFAULT_LIMITS, Limits

SUMS = "SHA256SUMS"
SUM_LINE = re.compile(r"([0-9a-fA-F]{64}) [ *](.+)")
LINE_BYTES = 400  # the room in SHA256SUMS for each file that an archive may hold
DIRECTORY_BYTES = 200  # likewise in the table of contents of a zip file


class Source(NamedTuple):
    """The bytes of one file, or the `problem` that kept them from being read."""

    path: str
    data: bytes = b""
    problem: str = ""


def check_source(source: Source, limits: Limits = DEFAULT_LIMITS, mapper: Mapper = map) -> Result:
    if source.problem:
        return Result(source.path, MALFORMED, source.problem, "")
    return check_bytes(source.data, limits, source.path, mapper)


def _is_litter(name: str) -> bool:
    """Hidden files and folders, and what macOS adds to a zip file."""
    return any(
        (part.startswith(".") and part not in (".", "..")) or part == "__MACOSX" for part in name.split("/")
    )


def _is_certificate(name: str) -> bool:
    return name.lower().endswith(".json") and not name.lower().endswith(".schema.json")


def _read_within(stream: IO[bytes], size: int, name: str, limits: Limits) -> bytes:
    """Read a stream that claims `size` bytes, whatever it really has."""
    is_list = posixpath.basename(name) == SUMS
    limit, unit = ("archive_files", LINE_BYTES) if is_list else ("file_bytes", 1)
    limits.require(limit, size // unit, "the size of the file")
    chunks, total = [], 0
    while chunk := stream.read(1 << 16):
        total += len(chunk)
        limits.require(limit, total // unit, "the size of the file")
        chunks.append(chunk)
    return b"".join(chunks)


def read_file(path: str, limits: Limits = DEFAULT_LIMITS, named: bool = True) -> Source:
    """A pipe or a device is read only if the user `named` it."""
    try:
        status = os.stat(path)
        if not named and not stat.S_ISREG(status.st_mode):
            raise Malformed("this is not a regular file")
        with open(path, "rb") as stream:
            return Source(path, _read_within(stream, status.st_size, os.path.basename(path), limits))
    except (OSError, ValueError) as error:
        return Source(path, problem=f"cannot read it: {getattr(error, 'strerror', None) or error}")
    except Malformed as error:
        return Source(path, problem=str(error))


def _listed(name: str, source: Source, notes: list[str]) -> Iterator[tuple[str, bytes]]:
    """The names, from the root, and the checksums in one SHA256SUMS."""
    if source.problem:
        notes.append(f"{source.path}: {source.problem}")
    for number, line in enumerate(source.data.removeprefix(b"\xef\xbb\xbf").splitlines(), 1):
        if match := SUM_LINE.fullmatch(line.decode("utf-8", "surrogateescape")):
            member = posixpath.join(posixpath.dirname(name), match[2].replace("\\", "/"))
            yield posixpath.normpath(member), bytes.fromhex(match[1])
        elif line.strip():
            notes.append(f"{source.path}: line {number} is not a checksum and a name; the rest was ignored")
            return


def _members(
    root: str, names: list[str], read: Callable[[str], Source], notes: list[str]
) -> Iterator[Source]:
    """The certificates among `names`. Each file is compared with every SHA256SUMS in or above its folder."""
    lists = {
        name[: -len(SUMS)]: dict(_listed(name, read(name), notes))
        for name in names
        if posixpath.basename(name) == SUMS and not _is_litter(name)
    }
    for name in names:
        folders = ["", *(name[: i + 1] for i, character in enumerate(name) if character == "/")]
        sums = [lists[folder].pop(name, None) for folder in folders if folder in lists]
        wanted = _is_certificate(name) and not _is_litter(name)
        if not wanted and not any(sums):
            continue
        source = read(name)
        if sums and not any(sums):
            notes.append(f"{source.path}: added, it is not listed in {SUMS}")
        elif any(one not in (None, hashlib.sha256(source.data).digest()) for one in sums):
            notes.append(f"{source.path}: changed, its checksum is not the one in {SUMS}")
        if _is_certificate(name):
            yield source
    for name in sorted({name for rest in lists.values() for name in rest}):
        notes.append(f"{os.path.join(root, name)}: missing, though it is listed in {SUMS}")


def _folder(root: str, limits: Limits, notes: list[str]) -> Iterator[Source]:
    names: list[str] = []
    errors: list[OSError] = []
    seen = set()
    for folder, subfolders, files in os.walk(root, onerror=errors.append, followlinks=True):
        if os.path.realpath(folder) in seen:  # a link back to a folder that has been read
            subfolders.clear()
            continue
        seen.add(os.path.realpath(folder))
        subfolders[:] = sorted(name for name in subfolders if not _is_litter(name))
        prefix = os.path.relpath(folder, root).replace(os.sep, "/") + "/"
        names += sorted(
            (prefix.removeprefix("./") + name for name in files), key=lambda name: (len(name), name)
        )
    for error in errors:
        yield Source(str(error.filename), problem=f"cannot read it: {error.strerror}")

    def read(name: str) -> Source:
        return read_file(os.path.normpath(os.path.join(root, name)), limits, named=False)

    yield from _members(root, names, read, notes)
    for name in names:
        if (
            name.lower().endswith(".zip")
            and not _is_litter(name)
            and os.path.isfile(os.path.join(root, name))
        ):
            yield from _archive(os.path.normpath(os.path.join(root, name)), limits, notes)


def _open_archive(path: str, limits: Limits) -> zipfile.ZipFile:
    """Apply the limits on archives. The table of contents is measured before it is parsed."""
    with open(path, "rb") as stream:
        stream.seek(max(0, stream.seek(0, os.SEEK_END) - 66_000))
        tail = stream.read()
    end, end64 = tail.rfind(b"PK\x05\x06"), tail.rfind(b"PK\x06\x06")
    if end >= 0:
        large = end64 == end - 76 >= 0
        count, size = (
            (tail[end64 + 32 :][:8], tail[end64 + 40 :][:8]) if large else (b"", tail[end + 12 :][:4])
        )
        entries = max(int.from_bytes(count, "little"), int.from_bytes(size, "little") // DIRECTORY_BYTES)
        limits.require("archive_files", entries, "the archive's table of contents")
    archive = zipfile.ZipFile(path)
    try:
        limits.require("archive_files", len(archive.infolist()), "the number of files in the archive")
        limits.require(
            "archive_bytes", sum(one.file_size for one in archive.infolist()), "the unpacked archive"
        )
    except Malformed:
        archive.close()
        raise
    return archive


def _archive(path: str, limits: Limits, notes: list[str]) -> Iterator[Source]:
    """Nothing is unpacked to disk, and archives within archives are not opened."""
    try:
        archive = _open_archive(path, limits)
    except Exception as error:  # zipfile has no one class for a damaged file
        yield Source(path, problem=f"cannot read it as a zip archive: {error}")
        return
    entries: dict[str, zipfile.ZipInfo] = {}

    def read(name: str) -> Source:
        try:
            if entries[name].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise Malformed("it is compressed by another method than deflate; unpack the archive first")
            with archive.open(entries[name]) as stream:
                return Source(f"{path}/{name}", _read_within(stream, entries[name].file_size, name, limits))
        except Exception as error:
            return Source(f"{path}/{name}", problem=f"cannot unpack it: {error}")

    with archive:
        for entry in archive.infolist():
            name = posixpath.normpath(entry.filename.replace("\\", "/"))
            if entry.is_dir():
                continue
            if name in entries:
                yield Source(f"{path}/{name}", problem="the archive holds two files of this name")
            elif name.lower().endswith(".zip") and not _is_litter(name):
                yield Source(f"{path}/{name}", problem="an archive within an archive is not read; unpack it")
            entries.setdefault(name, entry)
        yield from _members(path, sorted(entries, key=lambda name: (len(name), name)), read, notes)


def collect(
    paths: Iterable[str | os.PathLike[str]], limits: Limits = DEFAULT_LIMITS, notes: list[str] | None = None
) -> Iterator[Source]:
    """Read the certificates under `paths`, one at a time. A path that has none is a problem of its own.

    Every difference from a SHA256SUMS in a folder or archive is appended to `notes`.
    """
    notes = [] if notes is None else notes
    for path in dict.fromkeys(os.fspath(one) for one in paths):
        if not os.path.isdir(path) and not path.lower().endswith(".zip"):
            yield read_file(path, limits)
            continue
        empty = True
        for source in (_folder if os.path.isdir(path) else _archive)(path, limits, notes):
            empty = False
            yield source
        if empty:
            yield Source(path, problem="there is no certificate in it")
