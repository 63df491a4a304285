"""What the readers of guesses return."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Guess:
    """A point near an orbit, with what else its row states. A bad row has an `error` and no point.

    `phase` is the time t at the point, which matters only for a forced system.
    """

    label: str
    point: tuple[float, ...] | None
    period: float | None = None
    word: str | None = None
    error: str | None = None
    phase: float = 0.0


@dataclass(frozen=True)
class GuessFile:
    """The rows of a file, and `notes` for the user on how it was read."""

    guesses: tuple[Guess, ...]
    notes: tuple[str, ...]
