"""A sampled loop as one guess: a point on it and the time that it takes to close."""

from __future__ import annotations

import numpy as np

from certify.guesses.dynamics import extent
from certify.guesses.guess import Guess
from certify.guesses.reading import Samples

_NEAR = 0.05  # relative to the size of the loop
_AWAY = 0.25


def loop_guesses(samples: Samples, step: float) -> list[Guess]:
    """One guess for each run of rows in which time increases. Without times, rows are `step` apart."""
    times = step * np.arange(len(samples.points)) if samples.times is None else samples.times
    guesses = []
    for run in np.split(np.arange(len(times)), np.flatnonzero(np.diff(times) < 0) + 1):
        label = f"{samples.labels[run[0]]} to {samples.labels[run[-1]]}"
        closing = _closing(times[run], samples.points[run]) if len(run) > 3 else None
        if closing is None:
            reason = "these samples do not close to a loop; to search along them, use --trajectory"
            guesses.append(Guess(label, None, error=reason))
            continue
        start, period = run[closing[0]], closing[1]
        guesses.append(Guess(label, tuple(samples.points[start].tolist()), period, phase=float(times[start])))
    return guesses


def _closing(times: np.ndarray, points: np.ndarray) -> tuple[int, float] | None:
    """The index of a sample to which the end of the series comes back, and the time for the loop.

    The whole series is preferred, with or without a last row that repeats the first. Failing that, the
    latest close return is taken, which suits a solution that settles on a cycle.
    """
    offsets = (points - points[-1]) / extent(points)
    chords, away = np.diff(offsets, axis=0), np.flatnonzero(np.abs(offsets).max(axis=1) > _AWAY)
    if not away.size or not away[-1]:
        return None
    squares = np.maximum((chords * chords).sum(axis=1), np.finfo(float).tiny)
    along = -(offsets[:-1] * chords).sum(axis=1) / squares  # the end, in steps from each sample
    if offsets[0] @ offsets[0] <= 2.25 * min(squares[0], squares[-1]) and along[0] < 0.5:
        start = 0
    else:
        along = np.clip(along, 0, 1)
        gaps = np.linalg.norm(offsets[:-1] + along[:, None] * chords, axis=1)[: away[-1]]
        if gaps.min() > _NEAR:
            return None
        start = int(np.flatnonzero(gaps <= max(2 * gaps.min(), 1e-4))[-1])
    return start, float(times[-1] - times[start] - along[start] * (times[start + 1] - times[start]))
