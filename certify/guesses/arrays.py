"""NumPy and MATLAB files as tables. Nothing in them is unpickled or executed."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from certify.errors import InputError
from certify.guesses.table import Row, Table

_MAX_UNPACKED_BYTES = 2**30


def is_array_file(data: bytes, suffix: str) -> bool:
    """Decided by content. Only a MATLAB 4 file has no mark of its own."""
    marked = data.startswith((b"\x93NUMPY", b"PK\x03\x04")) or (data[:6] == b"MATLAB" and b"\0" in data[:256])
    return marked or (suffix.lower() == ".mat" and b"\0" in data[:20])


def read_arrays(data: bytes, variables: Sequence[str], is_column: Callable[[str], bool]) -> Table:
    """One matrix, vectors that are named for columns, or a matrix of states with such vectors beside it."""
    arrays = _numeric(_load(data))
    vectors = {name: a.ravel() for name, a in arrays.items() if a.ndim < 2}
    matrices = {name: a for name, a in arrays.items() if a.ndim == 2}
    if len(arrays) == 1:
        return _matrix_table(np.atleast_2d(*arrays.values()))
    named = {name: a for name, a in vectors.items() if is_column(name)}
    states = matrices or {
        k: a[None] for k, a in vectors.items() if k not in named and len(a) == len(variables)
    }
    if len(states) > 1 or not (states or named):
        found = ", ".join(f"{name} {a.shape}" for name, a in list(arrays.items())[:10]) or "none"
        raise InputError(f"needs one matrix, or a vector for each of {', '.join(variables)}; it has: {found}")
    if states:
        (matrix,) = states.values()
        for points in (matrix, matrix.T):
            beside = {name: a for name, a in named.items() if len(a) == len(points)}
            if points.shape[1] == len(variables) and beside and beside.keys().isdisjoint(variables):
                return _columns_table({**dict(zip(variables, points.T, strict=True)), **beside})
        if matrices or named.keys().isdisjoint(variables):
            return _matrix_table(matrix)
    return _columns_table(named)


def _load(data: bytes) -> Mapping[str, Any]:
    try:
        if data.startswith(b"\x93NUMPY"):
            array = np.load(io.BytesIO(data), allow_pickle=False)
            return (
                {name: array[name] for name in array.dtype.names} if array.dtype.names else {"array": array}
            )
        return _load_zip(data) if data.startswith(b"PK") else _load_matlab(data)
    except InputError:
        raise
    except Exception as error:  # a damaged file makes these readers raise almost anything
        raise InputError(f"is damaged, or holds more than plain arrays of numbers ({error})") from None


def _load_zip(data: bytes) -> dict[str, Any]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    if not all(member.filename.endswith(".npy") for member in members):
        raise InputError("is a workbook or an archive; save the table as CSV")
    if sum(member.file_size for member in members) > _MAX_UNPACKED_BYTES:
        raise InputError("unpacks to more than the limit of 1 GB")
    with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
        return dict(arrays)


def _load_matlab(data: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    if data.startswith(b"MATLAB 7.3"):
        raise InputError("is in MATLAB's 7.3 format; save it with save(file, '-v7')")
    contents = {k: v for k, v in loadmat(io.BytesIO(data), simplify_cells=True).items() if k[:2] != "__"}
    structs = [value for value in contents.values() if isinstance(value, dict)]
    return structs[0] if len(structs) == len(contents) == 1 else contents


def _numeric(contents: Mapping[str, Any]) -> dict[str, np.ndarray]:
    arrays = {}
    for name, value in contents.items():
        if isinstance(value, np.ndarray | int | float | complex):
            array = np.squeeze(value)
            if array.dtype.kind == "c" or array.ndim > 2:
                raise InputError(f"{name!r} is not a real vector or matrix")
            if array.dtype.kind in "fiu" and array.size:
                arrays[name] = array.astype(float)
    return arrays


def _matrix_table(matrix: np.ndarray) -> Table:
    return Table(None, _rows(matrix), matrix.shape[1])


def _columns_table(columns: Mapping[str, np.ndarray]) -> Table:
    length = max(map(len, columns.values()))
    if any(len(column) not in (1, length) for column in columns.values()):
        sizes = ", ".join(f"{name} has {len(column)}" for name, column in columns.items())
        raise InputError(f"its vectors differ in length: {sizes}")
    matrix = np.column_stack(np.broadcast_arrays(*columns.values()))
    return Table(list(columns), _rows(matrix), len(columns))


def _rows(matrix: np.ndarray) -> list[Row]:
    return [Row(f"row {k}", cells) for k, cells in enumerate(matrix.tolist(), 1)]
