"""Decimal numbers as a certificate writes them. Everything here is exact."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

_SMALLEST_PLAIN_EXPONENT = -4
_LARGEST_PADDING = 6


class Cell(NamedTuple):
    """The interval [steps - 1, steps + 1] * 10^exponent: a grid point, padded by a whole unit."""

    steps: int
    exponent: int

    def interval(self) -> list[str]:
        return [format_decimal(self.steps - 1, self.exponent), format_decimal(self.steps + 1, self.exponent)]

    def midpoint(self) -> str:
        return format_decimal(self.steps, self.exponent)


def parse_decimal(text: str) -> Fraction:
    """The exact value of a decimal of any length. The caller vouches for its syntax and its size."""
    return Fraction(Decimal(text))


def format_decimal(significand: int, exponent: int) -> str:
    """Write significand * 10^exponent, keeping every digit of the significand."""
    if significand == 0:
        return "0"
    sign, digits = "-" if significand < 0 else "", str(Decimal(abs(significand)))
    before_point = len(digits) + exponent
    if 0 <= exponent <= _LARGEST_PADDING:
        return sign + digits + "0" * exponent
    if exponent < 0 < before_point:
        return f"{sign}{digits[:before_point]}.{digits[before_point:]}"
    if _SMALLEST_PLAIN_EXPONENT < before_point <= 0:
        return f"{sign}0.{'0' * -before_point}{digits}"
    return f"{sign}{digits[0]}{'.' if digits[1:] else ''}{digits[1:]}e{before_point - 1}"


def exact_decimal(value: Fraction) -> str | None:
    """The shortest decimal that equals `value`, or None if its expansion does not end."""
    for places in range(value.denominator.bit_length()):
        if 10**places % value.denominator == 0:
            return format_decimal(value.numerator * 10**places // value.denominator, -places)
    return None


def negated(interval: list[str]) -> list[str]:
    """The interval of the negatives of `interval`'s numbers."""
    return [end if end == "0" else end[1:] if end[0] == "-" else f"-{end}" for end in reversed(interval)]
