"""An `orbit-family` certificate: one branch of periodic orbits over a range of a parameter."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from certify.certificate.encoding import Document
from certify.certificate.naming import digest_name, word_name
from certify.certificate.rounding import exact_decimal, parse_decimal
from certify.certificate.statement import Rectangle, unstable_dimension
from certify.errors import InputError, NotProved
from certify.proof.wide.boxes import Box, Interval
from certify.proof.wide.equations import Equations, approx_normal
from certify.proof.wide.piece import Piece
from certify.proof.wide.spectrum import REAL
from certify.system import System, rational_value
from certify.wide.branch import Follower
from certify.wide.decimals import decimal, magnitude, outward, padded

if TYPE_CHECKING:
    from certify.finding import Candidate

_LARGEST_END = 10**30
_NARROWEST_RANGE = Fraction(1, 10**30)
_PERIOD_ROOM = Fraction(1, 10**5)
_MULTIPLIER_ROOM = Fraction(1, 200)
_PROGRESS_STEPS = 100


class Family(NamedTuple):
    """A certificate, the stem of its file name, and where and why it stops short of the range asked."""

    document: Document
    name: str
    stops: tuple[str, ...]


def anchor_system(system: System, parameter: str, lower: Fraction, upper: Fraction) -> System:
    """The system at which to look for orbits: this one if its value is in the range, or else the middle.

    Raises InputError if the parameter cannot be free, as a multiple of the forcing frequency cannot.
    """
    if max(-lower, upper) > _LARGEST_END or upper - lower < _NARROWEST_RANGE:
        raise InputError(f"the range of {parameter} must lie within -1e30..1e30 and be at least 1e-30 wide")
    value = rational_value(system.parameters[parameter], system.parameters)
    if value is None or not lower <= value <= upper:
        value = (lower + upper) / 2
        system = system.with_parameters({parameter: value})
    try:
        # The rules of form treat these sums as they treat a free parameter: as atoms. One could equal an atom
        # of the system; both cannot.
        for zero in ("0*pi", "pi*0"):
            system.with_parameters({parameter: f"{value} + {zero}"})
    except InputError as error:
        raise InputError(f"{parameter} cannot vary: with a range for it, {error}") from None
    return system


def prove_family(
    system: System,
    parameter: str,
    lower: Fraction,
    upper: Fraction,
    candidate: Candidate,
    progress: Callable[[int, int], None] | None = None,
) -> Family:
    """Follow `candidate`, an orbit of `system`, over as much of the range as can be proved.

    `system` must have its section, and be as `anchor_system` returns it. An end of the range that is no
    decimal is rounded outward. Raises NotProved if no part of the range is proved.
    """
    value = rational_value(system.parameters[parameter], system.parameters)
    if value is None or anchor_system(system, parameter, lower, upper) != system:
        raise InputError(f"the system's own value of {parameter} must be a rational number in the range")
    word = candidate.word if system.symbols else None
    if system.symbols and len(word or "") != len(candidate.points):
        raise NotProved("A crossing of the orbit has no letter. Change the symbols, or leave them out.")
    span = _decimal_span(lower, upper)
    equations = Equations(system, _chart(system), [parameter])
    covered = Fraction(0)

    def report(width: Fraction) -> None:
        nonlocal covered
        covered += width / (span[1] - span[0])
        if progress is not None:
            progress(int(covered * _PROGRESS_STEPS), _PROGRESS_STEPS)

    points = np.array(candidate.points, float)
    branch = Follower(equations, span, word, report).follow(value, points[:, list(equations.chart)])
    document = _document(equations, word, branch.pieces)
    name = word_name(word, system.symbols) or digest_name(len(points), word, list(map(Decimal, points[0])))
    proved = "..".join(document["system"]["parameters"][parameter])
    return Family(document, f"{name.removesuffix('.json')}_{parameter}={proved}", tuple(branch.stops))


def _decimal_span(lower: Fraction, upper: Fraction) -> Interval:
    wider = outward((lower, upper), Fraction(10) ** (magnitude(upper - lower) - 9))
    return lower if exact_decimal(lower) else wider[0], upper if exact_decimal(upper) else wider[1]


def _chart(system: System) -> list[str]:
    """All variables but the one on which the section depends most."""
    pivot = None if system.section is None else int(np.argmax(np.abs(approx_normal(system))))
    return [name for j, name in enumerate(system.variables) if j != pivot]


def _document(equations: Equations, word: str | None, pieces: Sequence[Piece]) -> Document:
    system, (parameter,) = equations.system, equations.free
    entries = [_piece_claims(equations, piece) for piece in pieces]
    header = system.header()
    header["system"]["parameters"][parameter] = [entries[0]["range"][0], entries[-1]["range"][1]]
    periods = [end for entry in entries for end in entry["period"]]
    claims = {
        "length": len(pieces[0].proposal.tubes),
        **({} if word is None else {"word": word}),
        "period": [min(periods, key=parse_decimal), max(periods, key=parse_decimal)],
        "chart": [system.variables[j] for j in equations.chart],
        "pieces": entries,
    }
    times = [[list(map(decimal, time)) for time in piece.proposal.times] for piece in pieces]
    witness = {} if equations.forced else {"times": times}
    kind = {"format": "orbit-certificate", "version": 1, "kind": "orbit-family"}
    return {**kind, **header, "claims": claims, "witness": witness}


def _piece_claims(equations: Equations, piece: Piece) -> dict[str, Any]:
    tubes, (points, period, multipliers) = piece.proposal.tubes, piece.enclosure
    claims: dict[str, Any] = {
        "range": list(map(decimal, piece.proposal.span)),
        "tubes": [
            [{"centre": list(map(decimal, c)), "radius": decimal(r)} for c, r in zip(*tube, strict=True)]
            for tube in tubes
        ],
        "points": [_point_claim(equations, box, tube.radii) for box, tube in zip(points, tubes, strict=True)],
        "period": padded(period, _PERIOD_ROOM * period[1], keep_sign=True),
        "multipliers": _multiplier_claims(multipliers),
    }
    unstable = unstable_dimension(claims["multipliers"])
    return claims if unstable is None else claims | {"unstable_dimension": unstable}


def _point_claim(equations: Equations, box: Box, radii: Sequence[Fraction]) -> list[list[str]]:
    room = dict(zip(equations.chart, radii, strict=True))
    sides = [padded(side, room.get(j, max(radii) + _PERIOD_ROOM * abs(side[1]))) for j, side in enumerate(box)]
    fixed = equations.fixed_coordinate()
    if fixed is not None and (text := exact_decimal(fixed)):
        sides[equations.pivot] = [text, text]
    return sides


def _multiplier_claims(multipliers: Sequence[Box]) -> list[Rectangle]:
    """Two multipliers are known relative to their own sizes, and more only relative to the largest."""
    sizes = [max(abs(end) for side in box for end in side) for box in multipliers]
    few = len(multipliers) <= 2
    return [
        {
            "re": padded(real, room, keep_sign=few),
            "im": ["0", "0"] if imaginary == REAL else padded(imaginary, room),
        }
        for (real, imaginary), size in zip(multipliers, sizes, strict=True)
        for room in [_MULTIPLIER_ROOM * (size if few else max(sizes))]
    ]
