"""Float evaluations of a system that tell what a file's numbers mean."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from certify.system import System
from certify.system.expression import Name
from certify.system.program import Program

_MIN_SERIES = 6
_PROBES = 60
_RUNGE_KUTTA_STEPS = 1000


class Dynamics:
    def __init__(self, system: System) -> None:
        self._program, self._forced = Program(system), system.frequency is not None
        zeros = [0.0] * len(self._program.inputs)
        values = self._program.approx_values(zeros)
        self.parameters = {name: values[self._program.add(Name(name))] for name in system.parameters}
        # The section is normal . x + offset = 0. Without one, the normal is 0.
        self.normal, self.offset = np.zeros(system.dimension), 0.0
        if system.section is not None:
            program = Program(system)
            g = program.add(system.section.function)
            slopes = [program.derivative(g, k) for k in range(system.dimension)]
            values = program.approx_values(zeros)
            self.normal, self.offset = np.array([values[slope] for slope in slopes]), values[g]

    def velocity(self, time: float, point: Sequence[float] | np.ndarray) -> np.ndarray:
        values = self._program.approx_values([*point, *([time] if self._forced else [])])
        return np.array([values[node] for node in self._program.field])

    def series_step(self, times: np.ndarray | None, points: np.ndarray) -> float | None:
        """The usual time between rows, if consecutive `points` follow the flow; otherwise None."""
        if len(points) < _MIN_SERIES:
            return None
        probes = np.unique(np.linspace(0, len(points) - 2, _PROBES).astype(int))
        clock = np.zeros(len(points)) if times is None else times
        with np.errstate(all="ignore"):
            scale = extent(points)
            chords = (points[probes + 1] - points[probes]) / scale
            ends = [[self.velocity(clock[k], points[k]) for k in probes + shift] for shift in (0, 1)]
            speeds = np.mean(ends, axis=0) / scale
            steps = (chords * speeds).sum(axis=1) / (speeds * speeds).sum(axis=1)
            misfit = np.linalg.norm(chords - steps[:, None] * speeds, axis=1) / np.linalg.norm(chords, axis=1)
            following = (misfit < 0.4) & (steps > 0)
        return float(np.median(steps[following])) if following.mean() >= 0.75 else None

    def closing_gap(self, point: Sequence[float], period: float) -> float:
        """How far the solution from `point` is from it after `period`, relative to the size of its path."""
        step, path = period / _RUNGE_KUTTA_STEPS, [np.array(point)]
        with np.errstate(all="ignore"):
            for time in step * np.arange(_RUNGE_KUTTA_STEPS):
                a = self.velocity(time, path[-1])
                b = self.velocity(time + step / 2, path[-1] + step / 2 * a)
                c = self.velocity(time + step / 2, path[-1] + step / 2 * b)
                d = self.velocity(time + step, path[-1] + step * c)
                path.append(path[-1] + step / 6 * (a + 2 * b + 2 * c + d))
            gap = float(np.max(np.abs(path[-1] - path[0]) / extent(np.array(path))))
        return gap if math.isfinite(gap) else math.inf


def extent(points: np.ndarray) -> np.ndarray:
    """The range of each coordinate, or 1 where it is constant."""
    ranges = np.ptp(points, axis=0)
    return np.where(ranges > 0, ranges, 1.0)
