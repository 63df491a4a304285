"""Compile kernels with numba, and cache them on disk wherever a folder is writable."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

# Kernels allocate nothing, so they do without reference counts (`_nrt`).
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def helper(function: Callable[..., Any]) -> Any:
    """Compile a function that only kernels call. It must stand in the file of its callers."""
    return numba.njit(function, no_cpython_wrapper=True, **_OPTIONS)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls. It releases the interpreter lock, so threads use all cores."""
    # numba notices changes to the kernel's own file only, and names the cache after the function.
    function.__qualname__ += "_" + _lanes_digest()
    try:
        return numba.njit(function, cache=True, **_OPTIONS)
    except RuntimeError:  # no writable folder
        return numba.njit(function, **_OPTIONS)


def _lanes_digest() -> str:
    return hashlib.sha256(Path(__file__).with_name("lanes.py").read_bytes()).hexdigest()[:8]
