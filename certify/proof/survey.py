"""Choose the steps and the scales of a proof, and a first polynomial on each step. Nothing here is proved."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb

from certify.errors import NotProved
from certify.proof import balls
from certify.proof.arcs import Arc, Scales, Step
from certify.proof.field import Field
from certify.proof.series import Expander, Series, approx_value

BITS_PER_TERM = 2.5  # half a step is 2^-2.5 of the radius of convergence, where a step costs least

_MOST_TOLERANCE = 92  # one Newton step from floats reaches no further
_MOST_STEPS = 400_000
_MOST_HALVINGS = 80
_STIFFNESS = 2.0  # half a step, times the rate at which errors can change
_END = 1.875  # the last step reaches past the end, which lies at s = 0.875
_NEGLIGIBLE = 2.0**-36


@dataclass(frozen=True)
class Survey:
    """Arcs whose polynomials are each good to 2^-tolerance in scaled variables, but do not yet join.

    `spare_bits` more binary places cover the rounding in the field. `sizes` has the largest modulus
    seen of each node, but the scale for a variable that vanishes on the orbit.
    """

    arcs: list[Arc]
    scales: Scales
    tolerance: int
    spare_bits: int
    sizes: list[float]


def approx_survey(
    field: Field, points: Sequence[Sequence[float]], times: Sequence[float], tolerance: int, divisor: int
) -> Survey:
    """Follow each point for its time, in steps `divisor` times shorter than usual."""
    n, tolerance = field.dimension, min(tolerance, _MOST_TOLERANCE)
    exponents = [math.frexp(max(abs(x) for point in points for x in point) or 1.0)[1]] * n
    march = _March(field, exponents, tolerance, divisor, _approx_spare_bits(field, points, times), False)
    arcs = march.arcs(points, times)
    values = np.nan_to_num(np.array(march.values))
    better = _approx_exponents(field, values, max(times))
    if march.stiffest > 2 * _STIFFNESS or any(abs(a - b) > 3 for a, b in zip(better, exponents, strict=True)):
        exponents = better
        march = _March(field, exponents, tolerance, divisor, march.spare_bits, True)
        arcs = march.arcs(points, times)
    sizes = np.abs(values).max(axis=0).tolist()
    sizes[:n] = [x if x > _NEGLIGIBLE * 2.0**e else 2.0**e for x, e in zip(sizes[:n], exponents, strict=True)]
    return Survey(arcs, Scales(exponents), tolerance, march.spare_bits, sizes)


def approx_limits(exponents: Sequence[int], tolerance: int, spare_bits: int) -> tuple[int, list[int]]:
    """The binary places for a tolerance, and the size of a negligible term of each variable."""
    bits = tolerance + spare_bits + max(0, -min(exponents))
    return bits, [1 << (bits + e - tolerance) for e in exponents]


def _approx_spare_bits(field: Field, points: Sequence[Sequence[float]], times: Sequence[float]) -> int:
    values = field.program.approx_values([*points[0], 0.0])
    constants = [abs(v) for k, v in enumerate(values) if v and field.program.is_constant(k)]
    largest = max([1.0, *(abs(v) for v in values if math.isfinite(v))])
    spread = math.log2(largest) - math.log2(min([1.0, *constants])) + math.log2(max(1.0, *times))
    return 16 if spread < 16 else 16 * math.ceil(spread / 8)


def _approx_exponents(field: Field, values: np.ndarray, time: float) -> list[int]:
    """Scales near the amplitudes, raised until no variable drives another faster than the system's rate."""
    n = field.dimension
    coupling = np.zeros((n, n))
    for i, j, node in field.jacobian:
        coupling[i, j] = np.abs(values[:, node]).max()
    coupling /= 2 * max(np.abs(np.linalg.eigvals(coupling)).max(), 2 * math.pi / time)
    scales = np.ptp(values[:, :n], axis=0)
    largest = max(scales.max(), _NEGLIGIBLE * np.abs(values[:, :n]).max()) or 1.0
    for _ in range(n):
        scales = np.maximum(scales, (coupling * scales).max(axis=1))
    for j in np.flatnonzero(scales < _NEGLIGIBLE * largest):  # perhaps noise: as large as its effect allows
        limits = [scales[i] / coupling[i, j] for i in range(n) if i != j and coupling[i, j] and scales[i]]
        scales[j] = min([largest, *limits])
    return [math.frexp(w)[1] for w in scales]


class _March:
    """Steps along solutions. Each centre is extrapolated from the step before, to half the tolerance."""

    def __init__(
        self, field: Field, exponents: list[int], tolerance: int, divisor: int, spare_bits: int, scaled: bool
    ) -> None:
        self.field, self.tolerance, self.divisor, self.spare_bits = field, tolerance, divisor, spare_bits
        self.exponents, self.scaled = exponents, scaled
        self.bits, self.small = approx_limits(exponents, tolerance, spare_bits)
        self.entries = [(i, j, node, 2.0 ** (exponents[j] - exponents[i])) for i, j, node in field.jacobian]
        self.values: list[list[float]] = []  # of all nodes, at each centre
        self.stiffest = 0.0

    def arcs(self, points: Sequence[Sequence[float]], times: Sequence[float]) -> list[Arc]:
        with balls.precision(balls.whole_limbs(self.bits + self.spare_bits + max(0, *self.exponents))):
            self.expander = Expander(self.field, self.bits)
            return [self._arc(point, time) for point, time in zip(points, times, strict=True)]

    def _arc(self, point: Sequence[float], duration: float) -> Arc:
        start = [arb(x) for x in point]
        fixed = [[balls.approx_fixed(x, self.bits)] for x in start]
        step = self._step(Step(0.0, 1.0, fixed, self.bits), 0.0, 0.0, duration / 32, offset=0)
        steps: list[Step] = []
        time = 0.0
        while len(self.values) < _MOST_STEPS:
            edge = 1.0 if steps else 0.0
            half = self._next_half(step, edge)
            if duration - time < (_END + 2) * half:
                half = (duration - time) / (_END if duration - time <= _END * half else _END + 2)
            step = self._step(step, edge, time, half, offset=1)
            steps.append(step)
            time += 2 * step.half
            if time > duration:
                return Arc(start, arb((duration - step.centre) / step.half), steps)
        raise NotProved(
            f"The orbit needs more than {_MOST_STEPS} steps: the system is too stiff, or the solution "
            f"is singular near t = {time:.4g}."
        )

    def _step(self, before: Step, edge: float, time: float, half: float, offset: int) -> Step:
        """The step with its centre `offset` halves after `time`, which is `edge` in the step before."""
        most = int(1.6 * self.tolerance / BITS_PER_TERM)
        for _ in range(_MOST_HALVINGS):
            mantissa, exponent = math.frexp(half)
            half = math.ldexp(round(mantissa * 256), exponent - 8)  # so that sums of steps are exact
            point = [approx_value(x, edge + offset * half / before.half) for x in before.series]
            series = self.expander.approx_expand(point, time + offset * half, half, self.small, most)
            if series is not None and time + half > time:
                return Step(time + offset * half, half, series, self.bits)
            half /= 2
        raise NotProved(f"The solution is singular near t = {time:.4g}: a pole, a branch point or a blow-up.")

    def _next_half(self, step: Step, edge: float) -> float:
        order = len(step.series[0])
        natural = 2 ** (self.tolerance / order - BITS_PER_TERM) / self.divisor
        reach = 2 ** ((self.tolerance / 2 - 6) / order) - edge
        half = step.half * min(natural, reach, 3.0 - edge)
        return self._within_stiffness(step.series, step.centre, half)

    def _within_stiffness(self, series: list[Series], centre: float, half: float) -> float:
        """Shorten `half` to suit the Jacobian: its scaled norm, or the least norm that any scales could give."""
        n, one = self.field.dimension, 1 << self.bits
        try:
            values = self.field.program.approx_values([*(x[0] / one for x in series), centre])
        except OverflowError:
            raise NotProved(f"The solution blows up near t = {centre:.4g}.") from None
        self.values.append(values)
        rows = [0.0] * n
        for i, _, node, factor in self.entries:
            rows[i] += abs(values[node]) * factor
        if not math.isfinite(sum(rows)):
            raise NotProved(f"The equations are not defined near t = {centre:.4g}.")
        rate = norm = max(rows) * self.divisor
        if half * norm > _STIFFNESS and not self.scaled:
            matrix = np.zeros((n, n))
            for i, j, node, _ in self.entries:
                matrix[i, j] = abs(values[node])
            rate = float(np.abs(np.linalg.eigvals(matrix)).max()) * self.divisor
        half = _STIFFNESS / rate if half * rate > _STIFFNESS else half
        self.stiffest = max(self.stiffest, half * norm)
        return half
