"""Numbers and theorems as the checker prints them."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

from .claims import Claims, Rectangle
from .interval import Interval
from .reader import Bounds
from .system import System

SHOWN = 8  # the crossings that a theorem lists


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _decimal(value: Fraction, digits: int, rounding: str) -> str:
    context = Context(digits, rounding, MIN_EMIN, MAX_EMAX)
    return format(context.divide(Decimal(value.numerator), Decimal(value.denominator)), "g")


def approximately(value: Interval | Fraction, digits: int = 12) -> str:
    """A number in the interval, roughly, for a message. It proves nothing."""
    middle = Interval.of(value, 4 * digits + 16).middle()
    context = Context(digits + 4, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX)
    number = context.multiply(middle.lo, context.power(2, middle.exp))
    context.prec = digits
    return (
        format(context.normalize(number) if number.adjusted() < 0 else context.plus(number), "g")
        if number
        else "0"
    )


def outward(bounds: Bounds, digits: int = 40) -> str:
    """The interval, or a wider one with `digits` significant digits."""
    lower, upper = _decimal(bounds.lower, digits, ROUND_FLOOR), _decimal(bounds.upper, digits, ROUND_CEILING)
    return f"[{lower}, {upper}]"


def _rectangle(rectangle: Rectangle) -> str:
    real = rectangle.im == (0, 0)
    return outward(rectangle.re) + (", real" if real else f" + {outward(rectangle.im)} i")


def summary(claims: Claims) -> str:
    """One line of what is proved."""
    parts = [f"length {len(claims.points)}", f"period in {outward(claims.period, 14)}"]
    if claims.word and len(claims.word) <= 40:
        parts.insert(1, f"word {claims.word}")
    if claims.unstable_dimension is not None:
        parts.append(f"unstable dimension {claims.unstable_dimension}")
    return ", ".join(parts)


def theorem(system: System, claims: Claims) -> tuple[str, ...]:
    """The theorem of section 5 of the format, from the numbers as they were read."""
    p, forced = len(claims.points), system.frequency is not None
    crossings = counted(p, "crossing")
    lines = [
        f"With tau the forcing period, exactly one solution of period {p} tau, at t = 0, tau, ...,"
        if forced
        else f"There is exactly one periodic orbit with exactly {crossings} in a minimal period that",
        "passes through the certificate's boxes in their order. These lie within:",
    ]
    for k, box in enumerate(claims.points[:SHOWN]):
        lines.append(
            f"  {k}: " + ", ".join(f"{x} in {outward(side, 14)}" for x, side in zip(system.variables, box))
        )
    if p > SHOWN:
        lines.append(f"  and {p - SHOWN:,} more.")
    if forced:
        lines.append(f"The least multiple of tau that is a period of it lies in {outward(claims.period)}.")
    else:
        lines.append(f"Its crossings are transversal. Its minimal period lies in {outward(claims.period)}.")
    if claims.word:
        lines.append(f"Its crossings spell {claims.word}.")
    lines.append(f"Its {'' if forced else 'nontrivial '}Floquet multipliers lie, one each, in:")
    lines += [f"  {_rectangle(rectangle)}" for rectangle in claims.multipliers]
    if claims.unstable_dimension is not None:
        lines.append(
            f"None has modulus 1, and the number with a greater modulus is {claims.unstable_dimension}."
        )
    lines += [f"The time average of {one.text} lies in {outward(one.bounds)}." for one in claims.averages]
    return tuple(lines)
