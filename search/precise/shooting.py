"""Multiple shooting in double-double arithmetic, which ends with the polynomials of every step."""

import math
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from search.cyclic import solve_cyclic
from search.precise.expansion import Accuracy, Tape, Work
from search.precise.march import FULL, Steps, march

BITS_PER_TERM = 1.6  # half a step is about 2^-1.6 of the radius of convergence
MOST_BITS = 98
NEGLIGIBLE = 2.0**-36

_MOST_BYTES = 600e6
_MOST_PASSES = 10
_SPARE_BITS = 6
_STIFFNESS = 4.0


class Lost(Exception):
    """The solution cannot be followed; the message says where."""


class Diverged(Exception):
    """Newton's method does not converge."""


class Plane(NamedTuple):
    """The node of the section function, and its gradient."""

    node: int
    normal: np.ndarray


class Request(NamedTuple):
    """The bits wanted of the solution and of its variation, and a divisor of the steps."""

    bits: int
    variation_bits: int
    divisor: int


@dataclass(frozen=True)
class Shot:
    """`points` and `durations` are pairs. The scales are 2^exponents, and P has `places` binary places."""

    points: np.ndarray
    durations: np.ndarray
    exponents: list[int]
    places: int
    steps: Steps


def approx_shoot(
    tape: Tape, points: np.ndarray, durations: np.ndarray, request: Request, plane: Plane | None, closed: bool
) -> Shot:
    """Follow each point for its duration. If `closed`, first move the points until they form a cycle.

    With a `plane` they move on it, and the durations change too. The first pass finds the scales.
    """
    scales = np.full(points.shape[1], 2.0 ** math.frexp(np.abs(points).max() or 1.0)[1])
    steps, before = (
        _marched(tape, _accuracy(request, final=False), scales, points, durations, 16 * len(points)),
        1.0,
    )
    better = _scales(tape, steps.values, durations[:, 0].max())
    for done in range(_MOST_PASSES):
        if closed:
            moves, delays, size = _newton_step(tape, steps, scales, better, points, plane)
            if done and (size < 2.0 ** (16 - request.bits) or before / 4 < size < 2.0**-50):
                break
            if not size < 16 or not (np.abs(delays) < 0.25 * durations[:, 0]).all():
                raise Diverged
            points, durations, before = _moved(points, moves), _moved(durations, delays), size
        elif done:
            break
        scales, capacity = better, len(steps.halves) * 5 // 4 + 8
        steps = _marched(tape, _accuracy(request, final=True), scales, points, durations, capacity)
    else:
        raise Diverged
    return Shot(points, durations, [math.frexp(w)[1] - 1 for w in scales], request.bits + _SPARE_BITS, steps)


def _accuracy(request: Request, final: bool) -> Accuracy:
    variation_bits = request.variation_bits if final else 50
    return Accuracy(
        small=2.0**-request.bits,
        terms=math.ceil(request.bits / BITS_PER_TERM),
        exact_terms=math.ceil((request.bits - 42) / BITS_PER_TERM),
        variation_small=2.0 ** (2 - variation_bits),
        variation_exact_terms=math.ceil((variation_bits - 46) / BITS_PER_TERM) if final else 0,
        shortening=float(request.divisor),
        stiffness=_STIFFNESS / request.divisor if final else math.inf,
        unit=2.0 ** (request.bits + _SPARE_BITS) if final else 0.0,
        variation_unit=2.0**variation_bits,
    )


def _marched(
    tape: Tape,
    accuracy: Accuracy,
    scales: np.ndarray,
    points: np.ndarray,
    durations: np.ndarray,
    capacity: int,
) -> Steps:
    n, nodes, entries, terms = len(scales), len(tape.constants), len(tape.entries), accuracy.terms + 12
    series = np.zeros((nodes, terms, 2))
    series[:, 0] = tape.constants
    work = Work(
        series, series.copy(), np.zeros((entries, terms, 2)), np.zeros((n * n, terms, 2)), np.zeros(n)
    )
    rows = n + entries + n * n
    while capacity * rows * terms * 16 < _MOST_BYTES:
        steps = Steps(
            halves=np.empty(capacity),
            terms=np.empty(capacity, dtype=np.int64),
            values=np.empty((capacity, nodes)),
            ends=np.empty((capacity, 2, n * n)),
            limbs=np.empty((capacity, 2, rows if accuracy.unit else 0, terms), dtype=np.int64),
            lengths=np.zeros((capacity, 3, 2), dtype=np.int64),
            counts=np.empty(len(points), dtype=np.int64),
            arrivals=np.empty((len(points), nodes, 2)),
        )
        count, flight, time = march(tape, accuracy, scales, points, durations, work, steps)
        if count >= 0:
            return Steps._make([*(array[:count] for array in steps[:-2]), *steps[-2:]])
        if count != FULL:
            raise Lost(
                f"Return {flight + 1} of {len(points)} is singular near t = {time:.4g}: the solution meets a "
                "pole or a branch point of the equations, or it blows up."
            )
        capacity *= 2
    raise Lost(
        f"The orbit needs more than {capacity // 2} steps: the system is too stiff for a Taylor method."
    )


def _scales(tape: Tape, values: np.ndarray, duration: float) -> np.ndarray:
    """Powers of two near the amplitudes, raised until no variable drives another unduly fast."""
    n = len(tape.outputs)
    coupling = np.zeros((n, n))
    coupling[tape.entries[:, 0], tape.entries[:, 1]] = np.abs(values[:, tape.entries[:, 2]]).max(axis=0)
    coupling /= 2 * max(np.abs(np.linalg.eigvals(coupling)).max(), 2 * math.pi / duration)
    scales = np.maximum(np.ptp(values[:, :n], axis=0), np.abs(values[:, :n]).max(axis=0) * 2.0**-12)
    largest = scales.max() or 1.0
    for _ in range(n):
        scales = np.maximum(scales, (coupling * scales).max(axis=1))
    for j in np.flatnonzero(scales < NEGLIGIBLE * largest):  # perhaps noise: as large as its effect allows
        limits = [scales[i] / coupling[i, j] for i in range(n) if i != j and coupling[i, j] and scales[i]]
        scales[j] = min([largest, *limits])
    if scales.max() < 4 * scales.min():  # equal scales keep rotations orthogonal
        scales[:] = scales.max()
    return np.exp2(np.floor(np.log2(scales)))


def _newton_step(
    tape: Tape, steps: Steps, used: np.ndarray, scales: np.ndarray, points: np.ndarray, plane: Plane | None
) -> tuple[np.ndarray, np.ndarray, float]:
    """The moves of the points and of the durations, and their scaled size. `steps` has the scales `used`."""
    p, n, _ = points.shape
    ends = steps.ends.reshape(-1, 2, n, n)
    across = ends[:, 1] @ np.linalg.inv(ends[:, 0])
    flows = np.array([reduce(np.dot, across[a:b][::-1]) for a, b in pairwise([0, *steps.counts.tolist()])])
    flows *= np.outer(used / scales, scales / used)
    gaps = (steps.arrivals[:, :n] - np.roll(points, -1, axis=0)).sum(axis=2) / scales
    velocity, delays, slopes = steps.arrivals[:, tape.outputs, 0] / scales, np.zeros(p), np.zeros((p, n))
    with np.errstate(all="ignore"):
        if plane is not None:
            speed = velocity @ (plane.normal * scales)
            delays = -steps.arrivals[:, plane.node, 0] / speed
            slopes = -((plane.normal * scales) @ flows) / speed[:, None]
        blocks = flows + velocity[:, :, None] * slopes[:, None, :]
        moves = solve_cyclic(blocks[None], (gaps + velocity * delays[:, None])[None])[0][0]
        delays = delays + (slopes * moves).sum(axis=1)
        size = np.abs([moves, velocity * delays[:, None]]).max()
    return moves * scales, delays, float(size)


def _moved(pairs: np.ndarray, change: np.ndarray) -> np.ndarray:
    low = pairs[..., 1] + change
    high = pairs[..., 0] + low
    return np.stack([high, (pairs[..., 0] - high) + low], axis=-1)
