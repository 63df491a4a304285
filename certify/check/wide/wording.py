"""Numbers and boxes in messages. These are rounded for the eye, and enclose nothing."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Context
from fractions import Fraction


def shown(value: Fraction) -> str:
    context = Context(prec=10, Emax=10**9, Emin=-(10**9))
    number = context.divide(value.numerator, value.denominator).normalize(context)
    return f"{number:f}" if -7 < number.adjusted() < 10 else f"{number:e}"


def shown_range(name: str, lower: Fraction, upper: Fraction) -> str:
    low, high = shown(lower), shown(upper)
    return f"{name} = {low}" if low == high else f"{name} in [{low}, {high}]"


def shown_box(names: Sequence[str], box: Sequence[tuple[Fraction, Fraction]]) -> str:
    return ", ".join(shown_range(name, *side) for name, side in zip(names, box))
