"""From a candidate to a certificate: choose precision, steps and boxes, and raise them on failure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb

from certify.certificate.encoding import Document
from certify.certificate.statement import Statement
from certify.errors import InputError, NotProved
from certify.proof import balls
from certify.proof.cells import Crowded, approx_exponent
from certify.proof.chart import Chart, forcing_period
from certify.proof.cyclic import Singular
from certify.proof.field import Field, field_of
from certify.proof.krawczyk import NotContracted
from certify.proof.refine import approx_precision, approx_refine
from certify.proof.section import Tangent
from certify.proof.survey import Diverges, Survey, approx_survey
from certify.proof.theorem import Grid, prove_statement
from certify.system import System, normalise
from search.precise.shooting import MOST_BITS, Request


class Effort(NamedTuple):
    """The points' fewest digits, bits beyond those, the derivative's bits, and a divisor of the steps."""

    digits: int
    guard_bits: int
    derivative_bits: int
    divisor: int


EFFORTS = (
    Effort(18, 32, 73, 1),
    Effort(23, 50, MOST_BITS, 1),
    Effort(36, 100, 140, 1),
    Effort(70, 180, 240, 2),
)

_GRID_BITS = 5  # by which a decimal grid may be finer than its digits ask
_AVERAGE_DIGITS = 6  # an average is enclosed over all of X, so the points need this many more digits
_MOST_SHARPENING_WORK = 400_000  # products of series, in a proof that is repeated only for its multipliers
_NOT_ISOLATED = (
    "The orbit may have a multiplier equal to 1, as in a continuous family or at a bifurcation, or the "
    "candidate may be too far from any orbit. Try other parameters or a better guess."
)
_ADVICE: dict[type, str] = {
    Tangent: "Choose another section.",
    Crowded: "The candidate may be a shorter orbit, run more than once.",
    Singular: _NOT_ISOLATED,
    NotContracted: _NOT_ISOLATED,
    Diverges: _NOT_ISOLATED,
}
_GENERAL_ADVICE = "If the orbit stays clear of poles and branch points, try more --digits."


def prove_orbit(
    system: System,
    points: Sequence[Sequence[float]],
    times: Sequence[float],
    digits: int = 30,
    averages: Sequence[str] = (),
) -> Document:
    """Prove a periodic orbit that crosses the section near `points`, after flights of about `times`.

    Nothing is assumed of the candidate. The result is a certificate whose theorem is true. Raises
    `NotProved` otherwise, which leaves open whether there is such an orbit.
    """
    points, times = [[float(x) for x in point] for point in points], [float(t) for t in times]
    _require_candidate(system, points, times)
    texts = tuple(dict.fromkeys(map(normalise, averages)))
    field, best, failure = field_of(system, texts), None, None
    for effort in EFFORTS:
        try:
            best, sharp, steps = _separated(field, points, times, digits, texts, effort)
        except balls.Undecided as undecided:
            failure = failure if isinstance(failure, Tangent) else undecided
            if best is not None or isinstance(undecided, Crowded):
                break
        else:
            if sharp or steps * len(field.jacobian) * field.dimension > _MOST_SHARPENING_WORK:
                break
    if best is None:
        reason = str(failure)
        raise NotProved(f"{reason[0].upper()}{reason[1:]}. {_ADVICE.get(type(failure), _GENERAL_ADVICE)}")
    return best.document(system)


def _require_candidate(system: System, points: list[list[float]], times: list[float]) -> None:
    if system.section is None and system.frequency is None:
        raise InputError(f"{system.name} needs a section before an orbit can be proved")
    if not points or len(times) != len(points) or any(len(point) != system.dimension for point in points):
        raise InputError(f"a candidate needs points of {system.dimension} coordinates, and one time for each")
    if not all(math.isfinite(x) for point in points for x in point) or not all(
        0 < t < math.inf for t in times
    ):
        raise NotProved("The candidate's points are not all finite, or its flight times not all positive.")


def _separated(
    field: Field,
    points: list[list[float]],
    times: list[float],
    digits: int,
    texts: Sequence[str],
    effort: Effort,
) -> tuple[Statement, bool, int]:
    """Attempt a proof, with more digits while crossings run together, as those of (LR)^50 L do."""
    while True:  # ends: the digits double
        try:
            return _attempt(field, points, times, digits, texts, effort)
        except Crowded:
            effort = effort._replace(digits=2 * max(effort.digits, digits))
            if effort.digits > 80 + 2 * len(points):
                raise


def _attempt(
    field: Field,
    points: list[list[float]],
    times: list[float],
    digits: int,
    texts: Sequence[str],
    effort: Effort,
) -> tuple[Statement, bool, int]:
    point_digits = max(effort.digits, digits + (_AVERAGE_DIGITS if texts else 0))
    guard = effort.guard_bits + point_digits.bit_length()
    bits = _bits(point_digits) + guard
    request = Request(bits, MOST_BITS if bits > MOST_BITS else effort.derivative_bits, effort.divisor)
    with balls.precision(128):
        durations = [forcing_period(field) if field.forced else arb(t) for t in times]
        survey = approx_survey(field, [list(map(arb, point)) for point in points], durations, request, True)
        grid = _approx_grid(field, survey, float(sum(durations)), digits, effort.digits, texts)
    units = zip(survey.scales.exponents, grid.points, strict=True)
    target = max(e + _bits(-unit) for e, unit in units) + guard - _GRID_BITS
    with balls.precision(approx_precision(field, survey, max(target, effort.derivative_bits))):
        chart = Chart(field, survey.scales)
        for arc in survey.arcs:
            arc.start = [x.mid() for x in chart.embed(arc.start)]
            if field.forced:
                arc.end = arc.position(chart.forcing_period).mid()
        approx_refine(field, survey, chart, target, effort.derivative_bits)
        statement, sharp = prove_statement(chart, survey.arcs, grid)
    return statement, sharp, sum(len(arc.steps) for arc in survey.arcs)


def _approx_grid(
    field: Field, survey: Survey, period: float, digits: int, least: int, texts: Sequence[str]
) -> Grid:
    """Cells with `digits` digits of each size. Points also get `least` digits of their scale."""
    more = digits + (_AVERAGE_DIGITS if texts else 0)
    points = zip(survey.sizes, survey.scales.up, strict=False)
    averages = zip(texts, field.integrands[1:], strict=True)
    return Grid(
        points=[min(approx_exponent(size, more), approx_exponent(w, least)) for size, w in points],
        period=approx_exponent(period, max(digits, least - 1)),
        averages={text: approx_exponent(survey.sizes[node] or 1.0, digits) for text, node in averages},
        digits=max(more, least),
    )


def _bits(digits: int) -> int:
    return math.ceil(digits * math.log2(10))
