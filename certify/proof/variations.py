"""Approximate solutions of the variational equation on each step, in scaled variables. Nothing is proved."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from certify.proof.arcs import Step
from certify.proof.balls import Undecided
from certify.proof.field import Field
from certify.proof.linear import Variation
from certify.proof.series import Expander, Series, approx_fundamental_column
from certify.proof.survey import BITS_PER_TERM, Survey, approx_limits

FLOAT_BITS = 56  # up to here, floats find the polynomials

_FLOAT_TERMS = 34
_BATCH_ENTRIES = 20_000


def approx_linearise(field: Field, survey: Survey, bits: int) -> None:
    """Give each step a variation with `bits` binary places."""
    exponents = survey.scales.exponents
    steps = [step for arc in survey.arcs for step in arc.steps]
    places = approx_limits(exponents, max(bits, survey.tolerance), survey.spare_bits)[0]
    expander = Expander(field, places)
    if bits > FLOAT_BITS:
        for step in steps:
            step.variation = _approx_in_integers(expander, exponents, step, bits)
        return
    size = max(1, _BATCH_ENTRIES // field.dimension**2)
    for first in range(0, len(steps), size):
        _approx_in_floats(expander, exponents, steps[first : first + size])


def _approx_jacobian(expander: Expander, step: Step, length: int) -> list[Series]:
    series, shift = step.series, step.bits - expander.bits
    if shift:
        series = [[c >> shift if shift > 0 else c << -shift for c in x[:length]] for x in series]
    return expander.approx_jacobian(series, step.centre, step.half, length)


def _approx_in_integers(expander: Expander, exponents: Sequence[int], step: Step, bits: int) -> Variation:
    n, length = len(exponents), int(bits / BITS_PER_TERM) + 12
    numerator, denominator = step.half.as_integer_ratio()
    matrix = []
    for (i, j, _), series in zip(expander.field.jacobian, _approx_jacobian(expander, step, length), strict=True):
        shift = expander.bits - bits + exponents[i] - exponents[j]
        factor, divisor = numerator << max(0, -shift), denominator << max(0, shift)
        matrix.append((i, j, [c * factor // divisor for c in series]))
    columns = [approx_fundamental_column(matrix, n, j, bits, length) for j in range(n)]
    rows = [[column[i][k] for k in range(length) for column in columns] for i in range(n)]
    return Variation(bits, {(i, j): series for i, j, series in matrix}, rows)


def _approx_in_floats(expander: Expander, exponents: Sequence[int], steps: Sequence[Step]) -> None:
    n, entries = len(exponents), expander.field.jacobian
    jacobians = [_approx_jacobian(expander, step, _FLOAT_TERMS) for step in steps]
    halves = np.array([[step.half] for step in steps])
    b = np.zeros((len(steps), n, _FLOAT_TERMS, n))  # step, row, power of s, column
    for (i, j, _), series in zip(entries, zip(*jacobians, strict=True), strict=True):
        shift = exponents[j] - exponents[i] - expander.bits
        b[:, i, : len(series[0]), j] = np.ldexp(np.array(series, dtype=float), shift) * halves
    v = _approx_fundamental_matrices(b)
    largest = np.maximum(np.abs(b).max(axis=(1, 3)), np.abs(v).max(axis=(1, 3)))
    if not largest.max() < 2.0 ** (62 - FLOAT_BITS):
        raise Undecided("the variational equation is too stiff for its step")
    lengths = _FLOAT_TERMS - np.argmax(largest[:, ::-1] > 2.0 ** (1 - FLOAT_BITS), axis=1)
    b, v = (np.rint(np.ldexp(array, FLOAT_BITS)).astype(np.int64) for array in (b, v))
    varying = [(i, j, len(series) > 1) for (i, j, _), series in zip(entries, jacobians[0], strict=True)]
    for step, matrix, rows, length in zip(steps, b, v, lengths.tolist(), strict=True):
        polynomials = {(i, j): matrix[i, : length if varies else 1, j].tolist() for i, j, varies in varying}
        step.variation = Variation(FLOAT_BITS, polynomials, rows[:, :length].reshape(n, -1).tolist())


def _approx_fundamental_matrices(b: np.ndarray) -> np.ndarray:
    """V with V' = B V and V(0) = I, in the layout of `b`."""
    count, n, terms, _ = b.shape
    reversed_b = b[:, :, ::-1].reshape(count, n, terms * n)
    v = np.zeros((count, terms * n, n))
    v[:, :n] = np.eye(n)
    for k in range(1, terms):
        v[:, k * n : (k + 1) * n] = reversed_b[:, :, -k * n :] @ v[:, : k * n] / k
    return v.reshape(count, terms, n, n).transpose(0, 2, 1, 3)
