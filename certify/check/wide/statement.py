"""The theorems of a family and of a census, as the checker prints them."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from ..finding import Finding
from ..reader import Bounds
from ..system import digest
from ..text import counted, outward, summary
from .reader import Census, Family

SHOWN = 30  # the boxes and orbits that a theorem lists


def _exactly(bounds: Bounds) -> str:
    """An interval of decimals with all its digits. A hypothesis must not be rounded outward."""
    return outward(bounds, sum(n.bit_length() for end in bounds for n in end.as_integer_ratio()))


def _listed(lines: Sequence[str]) -> list[str]:
    rest = [f"and {len(lines) - SHOWN:,} more."] if len(lines) > SHOWN else []
    return [f"  {line}" for line in (*lines[:SHOWN], *rest)]


def family_finding(family: Family) -> Finding:
    length, span = len(family.pieces[0].tubes), f"{family.parameter} in {_exactly(family.range)}"
    crossings, pieces = counted(length, "crossing"), counted(len(family.pieces), "piece")
    lines = [
        f"For every {span} there is a periodic orbit with exactly {crossings} in a minimal period.",
        "The crossings are transversal."
        if family.system.frequency is None
        else "A minimal period is here the least multiple of the forcing period that is a period.",
        f"These orbits form one continuous branch. Their periods lie in {outward(family.period)}.",
        "Each is the only such orbit in the certificate's tubes. Nothing is said of orbits outside them.",
        f"Crossings, periods and Floquet multipliers are as stated, in {pieces} of the range.",
    ]
    parts = [f"family for {span}", f"length {length}", f"period in {outward(family.period, 14)}"]
    if family.word:
        lines.append(f"The crossings spell {family.word}.")
        parts[2:2] = [f"word {family.word}"] if length <= 40 else []
    unstable, *others = {piece.unstable_dimension for piece in family.pieces}
    if unstable is not None and not others:
        lines.append(f"No multiplier has modulus 1, and the number with a greater modulus is {unstable}.")
    about = family.system.description
    about = about._replace(key=digest(about.key, span), lines=(*about.lines, span))
    return Finding(about, ", ".join(parts), tuple(lines))


def census_finding(census: Census, listed: Sequence[Finding]) -> Finding:
    count, crossings = len(census.orbits), counted(census.max_length, "crossing")
    amount = f"exactly {counted(count, 'periodic orbit')}" if count else "no periodic orbit"
    short = f"census: {amount} with at most {crossings} in the region"
    names = [census.system.variables[i] for i in census.chart]
    boxes = [", ".join(f"{x} in {_exactly(side)}" for x, side in zip(names, box)) for box in census.region]
    lines = [
        f"The system has {amount} with at least 1 and at most {crossings} in a minimal period,",
        "all of them in the union of:",
        *_listed(boxes),
    ]
    if census.max_flight_time is not None:
        times = _exactly(Bounds(Fraction(0), census.max_flight_time))
        short += f", with flight times in {times}"
        lines.append(f"Only orbits whose times from one crossing to the next lie in {times} are counted.")
    if count:
        lines.append(
            "The orbits are distinct, lie strictly inside this region, and are as their entries claim:"
        )
        lines += _listed([summary(entry.claims) for entry in census.orbits])
    lines.append("Nothing is said of longer orbits, or of orbits with a crossing outside the region.")
    orbits = tuple(orbit for finding in listed for orbit in finding.orbits)
    return Finding(census.system.description, short, tuple(lines), orbits)
