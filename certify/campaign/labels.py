"""How messages and tables refer to an orbit."""

from __future__ import annotations

from certify.finding import Candidate

_LONGEST_LABEL = 40


def label(candidate: Candidate) -> str:
    """How messages refer to an orbit that has no file yet."""
    if candidate.word is None:
        return f"The orbit of length {candidate.length} and period about {candidate.period:.8g}"
    return shortened(candidate.word)


def shortened(word: str) -> str:
    """A word that fits in a table's column."""
    return word if len(word) <= _LONGEST_LABEL else f"{word[: _LONGEST_LABEL - 20]}... ({len(word)} letters)"
