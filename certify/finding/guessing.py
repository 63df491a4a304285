"""The user's guesses: each to its orbit, with what became of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

import numpy as np

from certify.finding.explanations import NOT_ISOLATED
from certify.finding.floats import field_of, point_text
from certify.finding.values import Candidate, Failure, GuessOutcome
from certify.guesses import Guess
from certify.system import System
from search.exact import exact_cycles
from search.flow import Flow, Plane
from search.nearby import PERIOD_TOLERANCE, Hint, Loop, fits, orbit_near
from search.orbits import without_repeats
from search.returns import ReturnMap
from search.shooting import Outcome, cycle_of

_BATCH = 4096


@dataclass(frozen=True, eq=False)
class Lead:
    """A guess with the closed curve that it led to, or else with the reason why there is none."""

    guess: Guess
    loop: Loop | None
    reason: str = ""
    is_cycle: bool = False  # whether the nodes of the loop are its crossings of the section


def follow_exact(section: ReturnMap, guesses: Sequence[Guess], jobs: int) -> dict[int, Lead]:
    """The leads, by position, of the guesses that have a period and lie on the section and on an orbit.

    A catalogue that is read back consists of these, and they are refined many at a time.
    """
    flow, leads = section.flow, {}
    stated = [k for k, guess in enumerate(guesses) if guess.point is not None and guess.period]
    for first in range(0, len(stated), _BATCH):
        batch = stated[first : first + _BATCH]
        points = np.array([guesses[k].point for k in batch], dtype=float)
        for row, cycle in exact_cycles(section, points, np.array([guesses[k].period for k in batch]), jobs):
            loop = Loop(flow, cycle, cycle[0, :-1] - points[row])
            leads[batch[row]] = Lead(guesses[batch[row]], loop, is_cycle=True)
    return leads


def follow(system: System, guess: Guess, usual: Flow | None) -> Lead:
    """`usual` has the scales of the attractor."""
    if guess.point is None:
        return Lead(guess, None, guess.error or "has no point")
    point = np.array(guess.point, dtype=float)
    if not np.isfinite(Flow(field_of(system), np.ones(len(point)), 1.0).velocity(point)).all():
        return Lead(guess, None, "the equations are undefined or overflow at this point")
    hint = Hint(point, _roundings(guess.point), guess.period, guess.phase)
    result = orbit_near(field_of(system), hint, usual)
    if isinstance(result, Loop):
        return Lead(guess, result)
    reasons = {
        Outcome.EQUILIBRIUM: f"{point_text(point)} is an equilibrium, not a point of a periodic orbit",
        Outcome.DEGENERATE: f"the closed orbit near this point is {NOT_ISOLATED}",
        Outcome.DIVERGED: "no periodic orbit was found near this point. Check the parameters and the order "
        f"of the variables, or give more digits{'' if guess.period else ' or the period'}",
    }
    return Lead(guess, None, reasons[result])


def crossing(system: System, plane: Plane | None, lead: Lead) -> tuple[Lead, np.ndarray | None]:
    """The cycle (p, n + 1) of the lead's orbit on the section, once round; or the lead with a reason."""
    if lead.loop is None:
        return lead, None
    flow, nodes = lead.loop.flow, lead.loop.nodes
    if system.frequency is None and plane is None:
        return replace(
            lead, reason="leads to an orbit for which no section was found; give a [section]"
        ), None
    cycle = nodes if plane is None or lead.is_cycle else cycle_of(ReturnMap(flow, plane), nodes)
    if cycle is not None:
        return lead, next(without_repeats(cycle[None], flow.scale))[0]
    assert system.section is not None
    reason = (
        f"leads to an orbit of period about {lead.loop.period:.6g} that does not cross the section "
        f"{system.section.equation} cleanly. Give another [section], or none, and this guess alone"
    )
    return replace(lead, reason=reason), None


def report(lead: Lead, orbit: Candidate | None, earlier: str | None) -> tuple[GuessOutcome, Failure | None]:
    """`earlier` is the label of a guess that has led to the same orbit."""
    guess = lead.guess
    if orbit is None or lead.loop is None:
        return GuessOutcome(guess.label, None, None, lead.reason), Failure(guess.label, lead.reason)
    moved = float(np.linalg.norm(lead.loop.offset))
    name = orbit.word if orbit.word and len(orbit.word) <= 60 else f"an orbit of length {orbit.length}"
    message = f"led to {name}, period about {orbit.period:.10g}; moved by {moved:.2g}"
    repeats = times_round(guess, orbit.period)
    if repeats > 1:
        message += f"; the stated period goes round it {repeats} times"
    if lead.loop.rival is not None and not guess.word:
        message += f"; an orbit of period {lead.loop.rival:.6g} fits nearly as well, so state more if you can"
    if earlier is not None:
        message += f"; the same orbit as {earlier}"
    failure = None
    if not spells(guess, orbit.word):
        failure = Failure(guess.label, f"states the word {guess.word}, but led to {name}")
    elif not repeats:
        failure = Failure(
            guess.label, f"states the period {guess.period:.10g}, but led to {orbit.period:.10g}"
        )
    return GuessOutcome(guess.label, orbit, moved, message), failure


def times_round(guess: Guess, period: float) -> int:
    """How many of `period` the guess states: 1 if it states none, and 0 if no whole number."""
    if not guess.period:
        return 1
    return fits(
        guess.period, period, max(PERIOD_TOLERANCE, min(_rounding(guess.period) / guess.period, 0.05))
    )


def spells(guess: Guess, word: str | None) -> bool:
    """Whether the guess states no word, or this one, perhaps rotated or repeated."""
    if not guess.word or not word:
        return True
    count, rest = divmod(len(guess.word), len(word))
    return not rest and guess.word in word * (count + 1)


def _rounding(value: float) -> float:
    """Half a unit of the last digit of the shortest decimal that reads as `value`."""
    return 0.5 * 10.0 ** int(Decimal(repr(float(value))).as_tuple().exponent)


def _roundings(point: tuple[float, ...]) -> np.ndarray:
    """Likewise for a point. Its numbers share a count of decimals or of digits, but drop final zeros."""
    numbers = [Decimal(repr(float(value))) for value in point]
    digits, finest = max(len(number.as_tuple().digits) for number in numbers), min(map(_rounding, point))
    return np.array(
        [max(finest, 5 * 10.0 ** (number.adjusted() - digits) if number else 0) for number in numbers]
    )
