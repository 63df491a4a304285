"""Taylor steps about their centres, with the variational equation, in double-double arithmetic.

A step covers the times centre + half * s for -1 <= s <= 1. An array of series has the axes (series,
power of s, part of the pair). Only the leading terms of a series need both parts.
"""

import math
from typing import NamedTuple

import numpy as np

from search.compiling import helper, kernel
from search.precise.arithmetic import FUNCTIONS, Pair, add, convolve, divide, function, multiply, subtract

OPERATIONS = (*FUNCTIONS, "add", "sub", "neg", "scale", "mul")
_ADD, _SUB, _NEG, _SCALE, _MUL = range(len(FUNCTIONS), len(OPERATIONS))

LIMB_BITS = 58
FULL, SINGULAR = -1, -2

_END = 0.875  # the s at which a flight ends in its last step
_MOST_RETRIES = 100


class Tape(NamedTuple):
    """A field with its Jacobian. The first nodes are the variables, and then the time if it is `forced`.

    A row of `code` is (node, operation, a, b), where b is the node of the slope if the operation is a
    function, and a is constant in a `scale`. A row of `entries` is (row, column, node, whether it varies).
    """

    code: np.ndarray
    constants: np.ndarray
    outputs: np.ndarray
    entries: np.ndarray
    forced: bool


class Accuracy(NamedTuple):
    """Negligible sizes and numbers of terms, for the scaled solution P and for its variation V."""

    small: float
    terms: int
    exact_terms: int
    variation_small: float
    variation_exact_terms: int
    shortening: float
    stiffness: float  # the most that half a step, times the scaled norm of the Jacobian, may be
    unit: float  # 2^bits of P's integers, or 0 if none are wanted
    variation_unit: float


class Work(NamedTuple):
    """Series of the nodes at a step's edge and centre, of the scaled Jacobian B, of V; and the state."""

    edge: np.ndarray
    centre: np.ndarray
    b: np.ndarray
    v: np.ndarray
    rows: np.ndarray


class Steps(NamedTuple):
    """What the march leaves. The first axis is the step, but in `counts` and `arrivals` the flight."""

    halves: np.ndarray
    values: np.ndarray  # of the nodes, at the centre
    ends: np.ndarray  # V(-1), and V at the end of the step or of the flight
    limbs: np.ndarray  # (low or top, series of P then B then V, power of s)
    lengths: np.ndarray  # (P, B or V; low or top)
    counts: np.ndarray
    arrivals: np.ndarray  # pairs, of the nodes


@helper
def _get(series: np.ndarray, i: int, k: int) -> Pair:
    return series[i, k, 0], series[i, k, 1]


@helper
def _put(series: np.ndarray, i: int, k: int, value: Pair) -> None:
    series[i, k, 0], series[i, k, 1] = value


@helper
def _value(series: np.ndarray, i: int, length: int, s: Pair) -> Pair:
    total = (0.0, 0.0)
    for k in range(length - 1, -1, -1):
        total = add(multiply(total, s), _get(series, i, k))
    return total


@helper
def _advance_nodes(code: np.ndarray, series: np.ndarray, k: int, exact: bool) -> None:
    """Term k of every node. w = F(u) has k w_k = sum of m u_m F'(u)_(k - m)."""
    for row in range(len(code)):
        op, a, b = code[row, 1], code[row, 2], code[row, 3]
        term = (0.0, 0.0)
        if op >= _SCALE:
            term = convolve(series, a, series, b, k, k + 1 if op == _MUL else 1, exact)
        elif op == _ADD:
            term = add(_get(series, a, k), _get(series, b, k))
        elif op > _ADD:
            term = subtract(_get(series, a, k) if op == _SUB else term, _get(series, b, k))
        elif k == 0:
            term = function(op, _get(series, a, 0))
        else:
            for m in range(1, k + 1):
                term = add(
                    term, multiply(multiply(_get(series, a, m), (float(m), 0.0)), _get(series, b, k - m))
                )
            term = divide(term, (float(k), 0.0))
        _put(series, code[row, 0], k, term)


@helper
def _expand(
    tape: Tape, accuracy: Accuracy, scales: np.ndarray, series: np.ndarray, time: Pair, half: float, most: int
) -> int:
    """Extend the variables' first terms to series. Gives the length at which they converge, or 0."""
    n = len(scales)
    if tape.forced:
        _put(series, n, 0, time)
        series[n, 1, 0] = half
    for k in range(most - 1):
        _advance_nodes(tape.code, series, k, k < accuracy.exact_terms)
        factor, converged = divide((half, 0.0), (k + 1.0, 0.0)), k > 6 and most > accuracy.terms
        for i in range(n):
            _put(series, i, k + 1, multiply(_get(series, tape.outputs[i], k), factor))
            converged &= (
                math.fabs(series[i, k, 0]) + math.fabs(series[i, k + 1, 0]) < accuracy.small * scales[i]
            )
        for e in range(len(tape.entries) if converged else 0):
            node, ratio = tape.entries[e, 2], scales[tape.entries[e, 1]] / scales[tape.entries[e, 0]]
            size = math.fabs(series[node, k - 1, 0]) + math.fabs(series[node, k, 0])
            converged &= size * half * ratio < accuracy.variation_small
        if converged:
            return k + 2
    return 0


@helper
def _vary(tape: Tape, accuracy: Accuracy, scales: np.ndarray, work: Work, half: float, known: int) -> int:
    """Solve V' = B V with V(0) = I. Gives the length at which V and B converge, or 0."""
    n, entries, b, v, before = len(scales), tape.entries, work.b, work.v, 1.0
    for i in range(n * n):
        _put(v, i, 0, (1.0 if i % (n + 1) == 0 else 0.0, 0.0))
    for k in range(v.shape[1] - 1):
        size = 0.0
        for i in range(n * n):
            _put(v, i, k + 1, (0.0, 0.0))
        for e in range(len(entries)):
            i, j = entries[e, 0], entries[e, 1]
            term = _get(work.centre, entries[e, 2], k) if k < known else (0.0, 0.0)
            _put(b, e, k, multiply(term, (half * scales[j] / scales[i], 0.0)))
            _put(b, e, k + 1, (0.0, 0.0))
            terms = k + 1 if entries[e, 3] else 1
            for c in range(n):
                term = convolve(b, e, v, j * n + c, k, terms, k < accuracy.variation_exact_terms)
                _put(v, i * n + c, k + 1, add(_get(v, i * n + c, k + 1), term))
            size += math.fabs(b[e, k, 0])
        factor = divide((1.0, 0.0), (k + 1.0, 0.0))
        for i in range(n * n):
            _put(v, i, k + 1, multiply(_get(v, i, k + 1), factor))
            size += math.fabs(v[i, k + 1, 0])
        if k > 6 and size + before < 64.0 * accuracy.variation_small:
            return k + 2
        before = size
    return 0


@helper
def _natural_half(tape: Tape, accuracy: Accuracy, scales: np.ndarray, work: Work, half: float) -> float:
    """The half step that suits the edge's series, which were made with `half`. NaN if they overflow."""
    factor, edge, rows = 8.0, work.edge, work.rows
    for i in range(len(scales)):
        rows[i] = 0.0
        for k in range(accuracy.terms - 2, accuracy.terms):
            reach = (accuracy.small * scales[i] / math.fabs(edge[i, k, 0])) ** (1.0 / k) / accuracy.shortening
            if not reach > 0.0:
                return math.nan
            factor = reach if reach < factor else factor
    for e in range(len(tape.entries)):
        i, j = tape.entries[e, 0], tape.entries[e, 1]
        rows[i] += math.fabs(edge[tape.entries[e, 2], 0, 0]) * scales[j] / scales[i] * half
        if rows[i] * factor > accuracy.stiffness:
            factor = accuracy.stiffness / rows[i]
    return half * factor


@helper
def _store(
    series: np.ndarray, i: int, length: int, unit: float, steps: Steps, step: int, row: int, kind: int
) -> None:
    """Round series[i] * unit to top * 2^LIMB_BITS + low."""
    for k in range(length):
        high = series[i, k, 0] * unit
        top = np.rint(high * 2.0**-LIMB_BITS)
        low = np.int64(np.rint(high - top * 2.0**LIMB_BITS)) + np.int64(np.rint(series[i, k, 1] * unit))
        steps.limbs[step, 0, row, k], steps.limbs[step, 1, row, k] = low, np.int64(top)
        if low != 0 and k >= steps.lengths[step, kind, 0]:
            steps.lengths[step, kind, 0] = k + 1
        if top != 0.0 and k >= steps.lengths[step, kind, 1]:
            steps.lengths[step, kind, 1] = k + 1


@helper
def _record(
    accuracy: Accuracy,
    scales: np.ndarray,
    work: Work,
    steps: Steps,
    step: int,
    length: int,
    terms: int,
    s: float,
) -> None:
    n, entries = len(scales), len(work.b)
    for node in range(len(work.centre)):
        steps.values[step, node] = work.centre[node, 0, 0]
    for i in range(n * n):
        first = last = 0.0
        for k in range(terms - 1, -1, -1):
            first, last = work.v[i, k, 0] - first, work.v[i, k, 0] + s * last
        steps.ends[step, 0, i], steps.ends[step, 1, i] = first, last
    if accuracy.unit > 0.0:
        for row in range(n + entries + n * n):
            if row < n:
                series, i, count, unit, kind = work.centre, row, length, accuracy.unit / scales[row], 0
            elif row < n + entries:
                series, i, count, unit, kind = work.b, row - n, terms, accuracy.variation_unit, 1
            else:
                series, i, count, unit, kind = work.v, row - n - entries, terms, accuracy.variation_unit, 2
            _store(series, i, count, unit, steps, step, row, kind)


@kernel
def march(
    tape: Tape,
    accuracy: Accuracy,
    scales: np.ndarray,
    points: np.ndarray,
    durations: np.ndarray,
    work: Work,
    steps: Steps,
) -> tuple[int, int, float]:
    """Follow each point for its duration. Gives the count of steps, or FULL or SINGULAR and where."""
    n, step, edge, centre = len(scales), 0, work.edge, work.centre
    for flight in range(len(points)):
        duration, time, trial, retries = (durations[flight, 0], durations[flight, 1]), 0.0, 1.0, 0
        half = duration[0] / 16.0
        for i in range(n):
            _put(edge, i, 0, _get(points, flight, i))
        while time <= duration[0]:
            if step == len(steps.halves) or retries > _MOST_RETRIES or time + half == time:
                return FULL if step == len(steps.halves) else SINGULAR, flight, time
            trial = half
            _expand(tape, accuracy, scales, edge, (time, 0.0), trial, accuracy.terms)
            half = _natural_half(tape, accuracy, scales, work, trial)
            if math.isnan(half):
                half, retries = trial / 16.0, retries + 1
                continue
            if retries and half > trial:
                half = trial
            to_go = np.ceil(((duration[0] - time) / half + 1.0 - _END) / 2.0)
            if to_go <= 4.0:
                half = (duration[0] - time) / (2.0 * to_go - 1.0 + _END)
            grain = 2.0 ** (np.floor(np.log2(half)) - 7.0)
            half = np.rint(half / grain) * grain  # eight bits, so that sums of steps are exact
            for i in range(n):
                _put(centre, i, 0, _value(edge, i, accuracy.terms, divide((half, 0.0), (trial, 0.0))))
            length = _expand(tape, accuracy, scales, centre, (time + half, 0.0), half, centre.shape[1])
            terms = _vary(tape, accuracy, scales, work, half, length - 1) if length else 0
            if terms == 0:
                half, retries = 0.7 * half, retries + 1
                continue
            s = (1.0, 0.0)
            if time + 2.0 * half > duration[0]:
                s = divide(subtract(duration, (time + half, 0.0)), (half, 0.0))
            _record(accuracy, scales, work, steps, step, length, terms, s[0])
            for i in range(n):
                _put(edge, i, 0, _value(centre, i, length, s))
            steps.halves[step] = half
            step, time, retries = step + 1, time + 2.0 * half, 0
        _expand(tape, accuracy, scales, edge, duration, half, 2)
        steps.counts[flight] = step
        for node in range(len(edge)):
            _put(steps.arrivals, flight, node, _get(edge, node, 0))
    return step, 0, 0.0
