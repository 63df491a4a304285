"""Warnings for decimals that look like a rounded fraction or a rounded pi. They change nothing."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction

from certify.system.parser import tokens

_MULTIPLES_OF_PI = {"pi": math.pi, "2*pi": 2 * math.pi, "pi/2": math.pi / 2}
_DOUBLE_ACCURACY = Fraction(1, 2**51)


def rounding_warnings(where: str, text: str) -> Iterator[str]:
    """One warning for each such decimal in the expression `text`."""
    for number in dict.fromkeys(token.text for token in tokens(text) if token.kind == "number"):
        if meant := _probably_meant(number):
            subject = f"{where} = {number}" if number == text else f"{number} in {where}"
            yield (
                f"{subject} is not {meant}. The proof is for {number} exactly as typed; "
                f"write {meant} if that is what you mean."
            )


def _probably_meant(number: str) -> str | None:
    mantissa, _, exponent = number.lower().partition("e")
    decimals = len(mantissa.partition(".")[2]) - int(exponent or 0)
    if decimals < 2 or len(mantissa.replace(".", "").strip("0")) < 3:
        return None
    value = Fraction(number)
    tolerance = max(Fraction(1, 10**decimals), value * _DOUBLE_ACCURACY)
    for name, multiple in _MULTIPLES_OF_PI.items():
        if decimals >= 3 and abs(value - Fraction(multiple)) < tolerance:
            return name
    # Few enough denominators that under 1 in 100 decimals of three places or more match by chance.
    simple = value.limit_denominator(min(100, max(3, math.isqrt(10 ** (decimals - 2)))))
    recurring = 10**7 % simple.denominator != 0
    noise = decimals >= 15 and simple not in (0, value)
    return str(simple) if (recurring or noise) and abs(value - simple) < tolerance else None
