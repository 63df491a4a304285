"""Rules of form that the schemas cannot express, as far as printing and drawing rely on them.

The checker applies all such rules, but `--no-check` must refuse a broken file too.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from certify.errors import InputError
from certify.publish.catalogue import CENSUS, FAMILY, ORBIT, Certificate
from certify.publish.digits import ends
from certify.system.parser import parse_expression

_LONGEST_EXPONENT = 9  # digits; the decimal module could not square much more


def require_shape(certificate: Certificate) -> None:
    """Raise InputError unless the document, which conforms to its schema, can be published."""
    claims, witness = certificate.claims, certificate.document["witness"]
    _require_numbers([claims, list(certificate.free.values())])
    _require(len(certificate.free) == (certificate.kind == FAMILY), "a family has exactly one free parameter")
    variables = certificate.system.variables
    chart = claims.get("chart", ())
    if certificate.kind != ORBIT:
        size = len(variables) - (certificate.system.section is not None)
        fits = len(chart) == size and list(chart) == [name for name in variables if name in chart]
        _require(fits, f"the chart must list {size} of the variables, in their order")
    if certificate.kind == CENSUS:
        _require(
            all(len(box) == len(chart) for box in claims["region"]),
            "a box of the region does not fit the chart",
        )
        _require(len(witness["orbits"]) == len(claims["orbits"]), "each orbit needs one witness")
        for orbit, hints in zip(claims["orbits"], witness["orbits"], strict=True):
            _require_orbit(certificate, orbit, hints.get("times"))
    elif certificate.kind == FAMILY:
        times = witness.get("times", [None] * len(claims["pieces"]))
        _require(len(times) == len(claims["pieces"]), "each piece needs its flight times")
        for piece, hints in zip(claims["pieces"], times, strict=True):
            _require_orbit(certificate, claims | piece, hints)
            _require(len(set(ends(piece["range"]))) == 2, "the range of a piece is a single number")
            _require(
                [len(tube) for tube in piece["tubes"]] == [len(chart)] * claims["length"],
                "wrong number of tubes",
            )
    else:
        _require_orbit(certificate, claims, witness.get("times"))


def _require_orbit(
    certificate: Certificate, claims: Mapping[str, Any], times: Sequence[object] | None
) -> None:
    length, dimension = claims["length"], certificate.system.dimension
    fits = len(claims["points"]) == length and all(len(box) == dimension for box in claims["points"])
    _require(fits, f"points must be {length} boxes of {dimension} intervals")
    _require(times is None or len(times) == length, f"the witness must have {length} times")
    for text in claims.get("averages", ()):
        parse_expression(text)
        certificate.system.expression(text)


def _require_numbers(node: Any, key: str = "") -> None:
    """Every decimal has a moderate exponent, and every pair of them but a polynomial is in order."""
    if isinstance(node, dict):
        for name, child in node.items():
            if key == "averages" or name not in ("word", "chart"):
                _require_numbers(child, name if key != "averages" else "")
    elif isinstance(node, list):
        for child in node:
            _require_numbers(child, key)
        if len(node) == 2 and isinstance(node[0], str) and key != "centre":
            lower, upper = ends(node)
            _require(lower <= upper, "an interval is reversed")
    elif isinstance(node, str):
        match = re.fullmatch(r"-?[0-9.]+(?:[eE][+-]?0*([0-9]+))?", node)
        _require(match is not None and len(match[1] or "") <= _LONGEST_EXPONENT, "a number is out of range")


def _require(condition: bool, message: str) -> None:
    if not condition:
        raise InputError(message)
