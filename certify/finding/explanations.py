"""Why a search found nothing, in words. These are observations in floats, never theorems."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from certify.finding.floats import point_text, spell
from certify.system import System
from search.attractor import Fate, Survey
from search.collection import Collection
from search.shooting import Outcome, close_returns
from search.starts import equilibrium_near, equilibrium_steps, sink_near

NOT_ISOLATED = (
    "not isolated: a second Floquet multiplier is 1, as in a Hamiltonian system or any other with a "
    "conserved quantity. Only isolated orbits can be certified; use that quantity to eliminate a variable"
)
_ADVICE = "If you know of an orbit, give a point of it with --point, or a start under [search]"


def why_no_orbit(system: System, survey: Survey, outcomes: Mapping[int, int] | None = None) -> str:
    """`outcomes` counts how Newton's method ended, if it was tried."""
    if outcomes and outcomes.get(Outcome.DEGENERATE):
        return f"the closed orbits that were found are {NOT_ISOLATED}"
    if survey.attractor is not None and not survey.is_transient and survey.attractor.flow.unit > 0:
        return (
            "the solutions keep moving, but no close return led to a periodic orbit. The motion may be "
            "quasi-periodic, or its orbits longer: raise --max-length"
        )
    return f"{_fates(survey)}. {_ADVICE}"


def why_no_crossing(system: System) -> str:
    assert system.section is not None
    return (
        f"the solutions do not keep crossing the section {system.section.equation}. "
        "Choose another, or remove [section] to have one chosen"
    )


def why_no_word(
    system: System, found: Collection, word: np.ndarray, guess: np.ndarray, seen: np.ndarray
) -> str:
    """`guess` was stitched for `word`, and `seen` are the letters of the recorded returns."""
    text = spell(system, word[None])[0]
    root = text[: (text * 2).index(text, 1)]
    if root != text and not found.lacks(word[None, : len(root)])[0]:
        return (
            f"not found. It is {root} {len(text) // len(root)} times over, and the search reached only the "
            f"orbit {root} itself, no period-multiplied one. Ask for --word {root}"
        )
    unseen = sorted(set(word.tolist()) - set(seen.tolist()))
    if unseen:
        letter = spell(system, np.array([unseen[:1]]))[0]
        return f"not found. No crossing that the search recorded has the letter {letter}. Try --point"
    if len(root) == 1:
        last = close_returns(found.section, guess[None, :1])[0][0, 0, :-1]
        rest = equilibrium_near(found.section.flow, last)
        if rest is not None:
            return (
                f"not found. Solutions that repeat {root} wind round the equilibrium {point_text(rest)}, "
                "and the search reached no periodic orbit there"
            )
    return "not found. No guess led to this word, which may have no orbit. If you know one, try --point"


def _resting(survey: Survey, end: np.ndarray) -> np.ndarray | None:
    """`end`, unless it is far from any equilibrium: a stiff solution creeps as if at rest."""
    step = np.abs(equilibrium_steps(survey.flow, end[None])).max()
    return None if step > 1e-6 * np.abs(end).max() + 1e-12 else end


def _fates(survey: Survey) -> str:
    fates, rest = survey.fates.copy(), None
    for lane in np.flatnonzero((fates == Fate.AT_REST) | (fates == Fate.SHRINKING)):
        end = survey.ends[lane]
        sink = _resting(survey, end) if fates[lane] == Fate.AT_REST else sink_near(survey.flow, end)
        fates[lane] = Fate.UNDECIDED if sink is None else Fate.AT_REST
        rest = sink if rest is None else rest
    texts = {
        Fate.AT_REST: "decay to an equilibrium" + ("" if rest is None else f", such as {point_text(rest)}"),
        Fate.LOST: "blow up or leave the domain of the equations",
        Fate.UNDECIDED: "grow without bound, drift, or are too stiff to follow to the end",
        Fate.RECURRENT: "keep moving",
    }
    counts = {text: int((fates == fate).sum()) for fate, text in texts.items()}
    parts = [f"{'all' if count == len(fates) else count} {text}" for text, count in counts.items() if count]
    return f"of {len(fates)} solutions from scattered starts, {'; '.join(parts)}"
