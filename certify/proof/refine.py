"""Newton's method on the polynomials of all steps at once. Nothing here is proved.

A pass moves each polynomial along its variation until the steps join and the orbit closes. That gains as
many bits as the variations have: about 50 from floats, or as many as are known already, which doubles them.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from itertools import chain, pairwise, repeat
from operator import add, mul, rshift

from flint import arb, arb_mat

from certify.proof.arcs import Arc, Scales, Step
from certify.proof.balls import Undecided, approx_fixed, approx_log2, column
from certify.proof.chart import Chart
from certify.proof.cyclic import CyclicSystem
from certify.proof.field import Field
from certify.proof.series import Expander
from certify.proof.survey import BITS_PER_TERM, Survey, approx_limits
from certify.proof.variations import approx_linearise

_DOUBLING_FROM = 640  # bits; below, more passes with floats are cheaper
_LOST_BITS = 5  # of a variation's binary places
_MOST_PASSES = 40


class Diverges(Undecided):
    """Newton's method does not converge from the candidate."""


def approx_refine(field: Field, survey: Survey, chart: Chart | None, target: int, derivative_bits: int) -> None:
    """Improve the arcs, in place, to 2^-target, and leave variations with `derivative_bits` on their steps.

    With a chart, their starts and ends move so that they form a cycle. Without, they stay.
    """
    tolerance, accuracy, linear, system = survey.tolerance, 0.0, 0.0, None
    for _ in range(_MOST_PASSES):
        bits = derivative_bits
        if target > _DOUBLING_FROM:
            bits = max(bits, int(min(accuracy, target - accuracy + 32)))
        if linear < bits - 2 * _LOST_BITS:
            approx_linearise(field, survey, bits)
            system, linear = chart and _approx_system(chart, survey.arcs), bits - _LOST_BITS
        if chart and system:
            _approx_close(chart, system, survey.arcs)
        known = -max(_approx_join(survey.scales, arc) for arc in survey.arcs)
        if known < 3:
            break
        linear = min(linear, known) if accuracy < linear else linear
        accuracy = min(tolerance, known + linear)
        if accuracy >= target - 2:
            if bits != derivative_bits or linear < bits - _LOST_BITS:
                approx_linearise(field, survey, derivative_bits)
            return
        gain = accuracy if target > _DOUBLING_FROM else bits - _LOST_BITS
        tolerance = min(target, max(tolerance, int(accuracy + gain)))
        _approx_expand_again(field, survey, tolerance)
    raise Diverges("Newton's method does not converge")


def _approx_system(chart: Chart, arcs: list[Arc]) -> CyclicSystem:
    blocks = []
    for arc in arcs:
        last = arc.steps[-1]
        earlier = (step.variation.across for step in reversed(arc.steps[:-1]))
        derivative = reduce(mul, earlier, last.variation.up_to(arc.end))
        velocity = [p.derivative()(arc.end) * w for p, w in zip(last.curve(), chart.scales.down, strict=True)]
        blocks.append(chart.block(derivative.mid(), velocity).mid())
    return CyclicSystem(blocks, -chart.tangent.mid())


def _approx_errors(scales: Scales, arc: Arc) -> list[arb_mat]:
    """The scaled error, at the beginning of each step, of the solution from the arc's start."""
    errors = [column(scales.difference(arc.start, arc.steps[0].first()))]
    for step, following in pairwise(arc.steps):
        jump = column(scales.difference(step.last(), following.first()))
        errors.append(step.variation.across * errors[-1] + jump)
    return errors


def _approx_close(chart: Chart, system: CyclicSystem, arcs: list[Arc]) -> None:
    """One Newton step for the starts and the ends."""
    gaps = []
    for arc, following in zip(arcs, [*arcs[1:], arcs[0]], strict=True):
        last = arc.steps[-1]
        gap = column(chart.scales.difference(following.start, [p(arc.end) for p in last.curve()]))
        gaps.append(gap - last.variation.up_to(arc.end) * _approx_errors(chart.scales, arc)[-1])
    for arc, solution in zip(arcs, system.solve(gaps), strict=True):
        shift = solution.mid().entries()
        arc.start = [x.mid() for x in chart.moved(arc.start, shift)]
        if chart.pivot is not None:
            arc.end = (arc.end + shift[chart.pivot]).mid()
            if not abs(arc.end) < 1:
                raise Diverges("Newton's method does not converge")


def _approx_join(scales: Scales, arc: Arc) -> float:
    """Move the polynomials onto the solution from the arc's start. Gives log2 of the largest move."""
    top, largest = max(scales.exponents), 1
    for step, error in zip(arc.steps, _approx_errors(scales, arc), strict=True):
        places = step.bits + top
        moves = (step.variation.inverse_at_start * error).entries()
        weights = [approx_fixed(x, places + step.variation.bits) for x in moves]
        largest = max(largest, *map(abs, weights))
        shifts = [step.variation.bits + top - e for e in scales.exponents]
        step.series = [_moved(step, i, weights, shift) for i, shift in enumerate(shifts)]
    return approx_log2(arb(largest)) - places


def _moved(step: Step, i: int, weights: list[int], shift: int) -> list[int]:
    n, row, series = len(weights), step.variation.rows[i], step.series[i]
    change: Iterable[int] = map(mul, row[::n], repeat(weights[0]))
    for j in range(1, n):
        change = map(add, change, map(mul, row[j::n], repeat(weights[j])))
    padded = series + [0] * (len(row) // n - len(series))
    return list(map(add, padded, chain(map(rshift, change, repeat(shift)), repeat(0))))


def _approx_expand_again(field: Field, survey: Survey, tolerance: int) -> None:
    bits, small = approx_limits(survey.scales.exponents, tolerance, survey.spare_bits)
    expander, most = Expander(field, bits), int(2.5 * tolerance / BITS_PER_TERM)
    for arc in survey.arcs:
        for step in arc.steps:
            point = [x[0] << (bits - step.bits) for x in step.series]
            series = expander.approx_expand(point, step.centre, step.half, small, most)
            if series is None:
                raise Undecided(f"near t = {step.centre:.4g}, the solution's series converges too slowly")
            step.series, step.bits = series, bits
