"""The stages of a search, in the order and to the lengths that a request calls for."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from certify.finding.explanations import why_no_crossing, why_no_orbit, why_no_word
from certify.finding.floats import letter_numbers, plane_of, spell
from certify.finding.scene import sampling_of
from certify.finding.values import Failure, SearchRequest
from certify.system import System
from search import stages
from search.attractor import Survey
from search.collection import Collection, Source
from search.stitching import Tailor
from search.trajectories import window_arcs
from search.words import first_rotation, primitive_words

MOST_LETTERS = 10_000_000  # in all the words of one length: their orbits must fit in memory
LONGEST_ARC = 64  # longer orbits are not waited for
MOST_INSISTED = 200  # words of one length that get the slow, careful treatment


class Hunt:
    """Fills `found`, and collects what there is to tell. `turn` is the mean time between crossings."""

    def __init__(
        self, system: System, request: SearchRequest, survey: Survey, found: Collection, turn: float
    ) -> None:
        self.system, self.request, self.survey, self.found, self.turn = system, request, survey, found, turn
        self.plane = plane_of(system)
        self.notes: list[str] = []
        self.failures: list[Failure] = []
        self.missing: list[str] = []
        self.obstacle = ""  # why nothing can be found, if that is known
        self._can_search = survey.attractor is not None and (self.plane is not None or bool(system.frequency))

    def run(self) -> None:
        request = self.request
        if not (request.longest or request.words):
            return
        if (
            self._can_search
            and not len(self._returns)
            and self.plane is not None
            and not self.survey.is_transient
        ):
            self.obstacle = why_no_crossing(self.system)
        if not self._can_search or self.obstacle:
            reason = self.obstacle or why_no_orbit(self.system, self.survey)
            self.failures += [Failure(_brief(word), f"not found: {reason}.") for word in request.words]
            return
        if request.method == "window" or (
            request.method == "auto" and (request.longest or request.trajectory)
        ):
            self._window(max([request.longest, *map(len, request.words)]))
        lacking = self._all_words() if self.system.symbols else []
        if request.method == "auto":
            self._without_words()
        for word in request.words:
            self._word(word)
        for words in lacking:
            self.missing += spell(self.system, words[self.found.lacks(words)])

    def cycles_of(self, word: np.ndarray) -> np.ndarray:
        """The cycles that spell `word`. They are sought apart, and do not become findings."""
        word, found = first_rotation(word), self.found
        if self._can_search:
            found = Collection(found.section, found.label, 1, lambda done, total: None)
            self._tailor.working_on(found).insist(word)
        if found.lacks(word[None])[0]:
            return np.empty((0, len(word), self.system.dimension + 1))
        orbits = found.orbits[len(word)]
        return orbits.cycles[(orbits.words == word).all(axis=1)]

    @cached_property
    def _returns(self) -> np.ndarray:
        assert self.survey.attractor is not None
        return stages.record(self.found.section, self.survey.attractor)

    @cached_property
    def _tailor(self) -> Tailor:
        return Tailor(self.found, self._returns, len(self.system.symbols))

    def _guesses(self, length: int) -> int:
        """How many guesses of this length a stage may refine."""
        assert self.survey.attractor is not None
        return max(self.survey.attractor.affordable(stages.MOST_GUESSES * min(length, 12) // length), 40)

    def _window(self, longest: int) -> None:
        attractor, request = self.survey.attractor, self.request
        assert attractor is not None
        sampling, longest = sampling_of(attractor, self.turn, request), min(longest, LONGEST_ARC)
        source = attractor.seeds[0] if request.trajectory is None else request.trajectory
        arcs = window_arcs(self.found.section, source, sampling, longest, request.jobs)
        for length in range(1, longest + 1):
            stages.close_arcs(self.found, arcs, length, Source.WINDOW, self._guesses(length))
        origin = f"{sampling.duration:g} time units" if request.trajectory is None else "the trajectory"
        self.notes.append(
            f"The window ({sampling.window:.3g}, dead zone {sampling.dead_zone:.3g}) ran over {origin}, "
            f"sampled every {sampling.dt:.3g}, and gave {len(arcs.first):,} nearly closed arcs."
        )

    def _all_words(self) -> list[np.ndarray]:
        """Try every word up to the length. Returns, by length, some words that include all without orbits."""
        letters, longest = len(self.system.symbols), self.request.longest
        lengths = [p for p in range(1, min(longest, LONGEST_ARC) + 1) if letters**p <= MOST_LETTERS]
        self.found.plan(sum(letters**p // p for p in lengths))
        lacking = [primitive_words(letters, length) for length in lengths]
        if self.request.method != "window":
            lacking = [self._stitch(words) for words in lacking]
            if len(lengths) < longest and letters > 1:
                reason = "there are too many words to try them all. Ask for those that you need with --word"
                self.failures.append(Failure(f"Lengths above {len(lengths)}", reason))
        return lacking

    def _stitch(self, words: np.ndarray) -> np.ndarray:
        lacking = self._tailor.find_many(words)
        # Where most words have no orbit, the few that were missed cannot be told from the rest.
        if len(lacking) <= min(max(len(words) // 10, 4), MOST_INSISTED):
            for word in lacking:
                self._tailor.insist(word)
        return lacking

    def _without_words(self) -> None:
        found, longest = self.found, self.request.longest
        lengths = range(1, min(longest, LONGEST_ARC) + 1)
        for length in lengths:
            stages.close_recurrences(found, self._returns, length, self._guesses(length))
        if not self.system.symbols:
            for length in lengths:
                stages.splice(found, length, 2 * self._guesses(length))
        length_seen = stages.attracting_length(self._returns, found.section.flow.scale) if longest else None
        if length_seen is not None and length_seen > longest:
            self.obstacle = (
                f"solutions settle on a cycle of {length_seen} crossings; give --max-length {length_seen}"
            )
            self.notes.append(f"Note: {self.obstacle} to include it.")
        elif length_seen is not None and length_seen > LONGEST_ARC:
            stages.close_recurrences(found, self._returns, length_seen, 4)

    def _word(self, text: str) -> None:
        found, word = self.found, first_rotation(letter_numbers(self.system, text))
        if self.request.method == "window":
            reason = "not found by the window. Raise --duration, or use --method auto"
        else:
            if not self._tailor.insist(word) and len(word) <= LONGEST_ARC:
                stages.close_recurrences(found, self._returns, len(word), self._guesses(len(word)))
            reason = ""
        if found.lacks(word[None])[0]:
            seen = found.label(self._returns)
            reason = reason or why_no_word(self.system, found, word, self._tailor.guess(word), seen)
            self.failures.append(Failure(_brief(text), f"{reason}."))


def _brief(word: str) -> str:
    return word if len(word) <= 60 else f"{word[:30]}... ({len(word)} letters)"
