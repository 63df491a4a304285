"""The theorems of docs/family-format.md and docs/census-format.md, in words.

Ranges and regions are printed exactly: rounding them outward would claim more than was proved.
"""

from __future__ import annotations

from certify.publish import clauses, formulas
from certify.publish.catalogue import Certificate
from certify.publish.clauses import Claims
from certify.publish.markup import Code, Math, Sentence, Span, joined
from certify.publish.quantities import by_modulus
from certify.publish.statement import Clause
from certify.terminal import counted

_FAMILY_DIGITS, _CENSUS_DIGITS = 6, 12  # unless the user chooses


def family_theorem(family: Certificate, digits: int | None) -> tuple[list[Clause], str]:
    """The conclusions, and what is not claimed."""
    document, claims, digits = family.document, family.claims, digits or _FAMILY_DIGITS
    ((name, bounds),) = family.free.items()
    parameter, crossings = formulas.symbol(name), clauses.crossings(claims["length"])
    transversal = "" if clauses.is_forced(document) else ", all transversal"
    conclusions = [
        Clause([
            "For every ", formulas.lies_in(parameter, bounds),
            f" there is a periodic orbit with {crossings} a period{transversal}.",
            " Its crossings and its period depend continuously on ", parameter, ".",
        ]),
        Clause([
            "For each ", parameter, f", no other periodic orbit has {crossings} a period",
            " in the thin tubes that the certificate gives, in their order.",
        ]),
    ]  # fmt: skip
    if "word" in claims:
        conclusions.append(Clause(["The crossings spell ", Code(claims["word"]), "."]))
    period = formulas.interval(claims["period"], digits)
    conclusions.append(Clause([f"{clauses.its_period(document)} lies in ", period, "."]))
    lines = [
        [formulas.lies_in(parameter, piece["range"]), ": ", *_piece(piece, digits)]
        for piece in claims["pieces"]
    ]
    subject = clauses.its_multipliers(document)
    conclusions.append(Clause([f"{subject} and its period lie, piece by piece, in these sets:"], lines))
    return conclusions, "Nothing is claimed of orbits outside the tubes, or of values outside the range."


def census_theorem(census: Certificate, digits: int | None) -> tuple[list[Clause], str]:
    """The conclusions, and what is not claimed."""
    orbits = census.claims["orbits"]
    boxes = region_boxes(census)
    shape = "this closed box" if len(boxes) == 1 else "the union of these closed boxes"
    amount = f"exactly {counted(len(orbits), 'periodic orbit')}" if orbits else "no periodic orbit"
    conclusions = [
        Clause(
            [f"Let the region be {shape}{'' if clauses.is_forced(census.document) else ' of the section'}:"],
            boxes,
        ),
        Clause([f"The system has {amount} with ", *counted_orbits(census), "."]),
    ]
    if orbits:
        transversal = "" if clauses.is_forced(census.document) else "transversal and "
        lines = [line for k, orbit in enumerate(orbits, 1) for line in _listed(census, k, orbit, digits)]
        conclusions.append(
            Clause([f"Each has its crossings {transversal}strictly inside the region:"], lines)
        )
    slower = "with a longer flight, " if "max_flight_time" in census.claims else ""
    others = f"with more crossings, with none, {slower}or with a crossing outside the region"
    return conclusions, f"Nothing is claimed of orbits {others}."


def counted_orbits(census: Certificate) -> list[Span]:
    """Which orbits a census counts: the end of "periodic orbits with ..."."""
    most = census.claims["max_length"]
    number = "exactly 1 crossing" if most == 1 else f"1 to {most} crossings"
    spans: list[Span] = [f"{number} a period, all in the region"]
    if "max_flight_time" in census.claims:
        limit = census.claims["max_flight_time"]
        spans += [" and each at most ", formulas.enclosure((limit, limit), None), " time units from the next"]
    return spans


def region_boxes(census: Certificate) -> list[list[Span]]:
    return [
        joined(line[1:] for line in clauses.box(census.claims["chart"], sides))
        for sides in census.claims["region"]
    ]


def _piece(piece: Claims, digits: int) -> list[Span]:
    multipliers = [formulas.rectangle(one, digits) for one in by_modulus(piece["multipliers"])]
    return ["period ", formulas.interval(piece["period"], digits), "; ", *_spectrum(piece, multipliers)]


def _listed(census: Certificate, number: int, orbit: Claims, digits: int | None) -> list[Sentence]:
    digits, indent = digits or _CENSUS_DIGITS, " " * len(f"({number}) ")
    word: list[Span] = [Code(orbit["word"]), ", "] if "word" in orbit else []
    period = formulas.enclosure(orbit["period"], digits)
    multipliers = [formulas.complex_enclosure(one, digits) for one in by_modulus(orbit["multipliers"])]
    return [
        [f"({number}) ", *word, f"{counted(orbit['length'], 'crossing')}, period ", period],
        [indent, *_spectrum(orbit, multipliers)],
        *(
            [indent, "at ", *clauses.point(census.system.variables, sides, digits)]
            for sides in orbit["points"]
        ),
        *([indent, *clause.sentence] for clause in clauses.averages(orbit, digits)),
    ]


def _spectrum(claims: Claims, multipliers: list[Math]) -> list[Span]:
    spans: list[Span] = ["multipliers " if len(multipliers) > 1 else "multiplier "]
    spans += joined([one] for one in multipliers)
    if "unstable_dimension" in claims:
        outside = claims["unstable_dimension"]
        spans.append(f"; hyperbolic, {outside} unstable" if outside else "; stable")
    return spans
