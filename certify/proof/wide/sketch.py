"""A bundle of nearby trajectories in complex floats, from the section to their return. Proves nothing.

All lanes take the same steps, which lane 0 steers. A last step, the landing, has a length of its own in each
lane. Within a step of length h, time is (tau + 1) h / 2, and each lane is a polynomial in tau, found by
Picard iteration on the circle |tau| = 1.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from scipy.optimize import brentq

from certify.errors import NotProved
from certify.proof.wide.equations import Equations

TERMS = 16
MAX_STEPS = 2000
MAX_PICARD_PASSES = 40
MAX_LANDING_PASSES = 12
STIFFNESS = 3.0  # the most that a step's length times the Jacobian's spectral radius may be
CROWDING = 0.3  # the share of its radius of convergence that a function's series may use
ROUNDING = 2e-15

_NODES = np.exp(2j * np.pi * np.arange(TERMS) / TERMS)
_TO_NODES = np.vander(_NODES, increasing=True)
_TO_SERIES = _TO_NODES.conj().T / TERMS
_INTEGRATE = _TO_NODES @ polynomial.polyint(_TO_SERIES[:-1], lbnd=-1)
_LOOKOUTS = np.linspace(-1, 1, 17)


class Stride(NamedTuple):
    """One step. `series` has the axes coordinate, power of tau, lane."""

    lengths: np.ndarray
    series: np.ndarray
    landing: bool

    @property
    def end(self) -> np.ndarray:
        return self.series.sum(axis=1)


def approx_flight(
    equations: Equations, state: np.ndarray, parameters: np.ndarray, tolerance: float, limit: float = np.inf
) -> Iterator[Stride]:
    """The steps up to the landing, or until their lengths add up to more than `limit`."""
    sizes, elapsed, length = abs(state).max(axis=1), 0.0, np.inf
    for _ in range(MAX_STEPS):
        length = min(length, _stiff_length(equations, state, parameters), 1.001 * limit - elapsed)
        series = _picard(equations, state, parameters, length, sizes)
        excess = np.inf if series is None else _excess(equations, series, parameters, sizes, tolerance)
        if series is not None and excess <= 1:
            share = _crossing(equations, series, parameters, first=elapsed == 0)
            if share is not None:
                yield from _arrive(equations, state, parameters, length * share, sizes)
                return
            stride = Stride(np.full(state.shape[1], length), series, False)
            yield stride
            state, elapsed = stride.end, elapsed + length
            sizes = np.maximum(sizes, abs(state).max(axis=1))
            if elapsed > 1.0005 * limit:
                return
        length *= min(2.0, max(0.3, 0.85 * max(excess, 1e-9) ** (-1 / (TERMS - 2))))
        if length < 1e-6 * elapsed:
            raise NotProved(f"solutions blow up or drift apart near t = {elapsed:.4g}")
    raise NotProved(f"no return to the section was found up to t = {elapsed:.4g}")


def approx_scales(strides: Sequence[Stride]) -> np.ndarray:
    """The scales of the coordinates along a flight."""
    return approx_sizes(np.max([abs(stride.series).sum(axis=1).max(axis=1) for stride in strides], axis=0))


def approx_sizes(magnitudes: np.ndarray) -> np.ndarray:
    """The scales of the coordinates: their magnitudes, or the largest one for a coordinate that stays 0."""
    largest = magnitudes.max() or 1.0
    return np.where(magnitudes > 1e-12 * largest, magnitudes, largest)


def _stiff_length(equations: Equations, state: np.ndarray, parameters: np.ndarray) -> float:
    jacobian = equations.approx_values(equations.jacobian, state[:, :1], parameters[:, :1]).real
    if not np.isfinite(jacobian).all():
        raise NotProved("a solution leaves the domain of the equations")
    rate = abs(np.linalg.eigvals(jacobian.reshape(equations.size, -1))).max()
    return float(STIFFNESS / max(rate, 1e-12))


def _picard(
    equations: Equations, state: np.ndarray, parameters: np.ndarray, lengths: object, sizes: np.ndarray
) -> np.ndarray | None:
    """The series of one step, or None if the iteration does not settle."""
    start = state[:, None, :]
    values = np.repeat(start, TERMS, axis=1)
    integrate = _INTEGRATE / 2
    for _ in range(MAX_PICARD_PASSES):
        better = start + integrate @ equations.approx_values(equations.field, values, parameters) * lengths
        change, values = abs(better - values).max(axis=(1, 2)), better
        if not np.isfinite(change).all():
            break
        if (change <= ROUNDING * approx_sizes(np.maximum(sizes, abs(values[:, :, 0]).max(axis=1)))).all():
            return _TO_SERIES @ values
    return None


def _excess(
    equations: Equations, series: np.ndarray, parameters: np.ndarray, sizes: np.ndarray, tolerance: float
) -> float:
    """Above 1 if the step is too long. It grows about as the last terms of the series do."""
    crowding = equations.approx_crowding(series[:, :, 0] @ _TO_NODES.T, parameters[:, :1]) / CROWDING
    return max(_tail(series, sizes) / tolerance, min(crowding, 1e3) ** (TERMS - 2))


def _tail(series: np.ndarray, sizes: np.ndarray) -> float:
    scales = approx_sizes(np.maximum(sizes, abs(series).max(axis=(1, 2))))
    return float((abs(series[:, -2:]).max(axis=(1, 2)) / scales).max())


def _crossing(equations: Equations, series: np.ndarray, parameters: np.ndarray, first: bool) -> float | None:
    """The share of the step after which lane 0 crosses the section, if it does."""
    path = polynomial.polyval(_LOOKOUTS, series[:, :, 0].T)
    heights = equations.approx_values((equations.section,), path, parameters[:, :1])[0].real
    if first and not equations.forced:
        heights[0] = 0.0
    for k in np.flatnonzero((heights[:-1] < 0) & (heights[1:] >= 0))[:1]:
        fitted = polynomial.Polynomial.fit(_LOOKOUTS, heights, TERMS - 1)
        ends = _LOOKOUTS[k : k + 2]
        root = (
            brentq(fitted, *ends, xtol=1e-15) if fitted(ends).prod() < 0 else ends[abs(fitted(ends)).argmin()]
        )
        return max(float(root + 1) / 2, 1e-9)
    return None


def _arrive(
    equations: Equations, state: np.ndarray, parameters: np.ndarray, length: float, sizes: np.ndarray
) -> Iterator[Stride]:
    """The step that takes lane 0 to the section, and the landing, by Newton's method in each lane."""
    series = _picard(equations, state, parameters, length, sizes)
    if series is not None:
        stride = Stride(np.full(state.shape[1], length), series, False)
        yield stride
        state = end = stride.end
        lengths, settled = np.zeros(state.shape[1], complex), False
        for _ in range(MAX_LANDING_PASSES):
            height, speed = equations.approx_values((equations.section, equations.speed), end, parameters)
            lengths = lengths - height / speed
            series = _picard(equations, state, parameters, lengths, sizes)
            if series is None:
                break
            landing = Stride(lengths, series, True)
            if settled:
                yield landing
                return
            moved, end = abs(landing.end - end).max(axis=1), landing.end
            settled = bool((moved <= 1e-7 * approx_sizes(np.maximum(sizes, abs(end).max(axis=1)))).all())
    raise NotProved("solutions return far apart, or almost tangentially")
