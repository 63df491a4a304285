"""Reading printed numbers back, in exact rationals and without the code that printed them."""

import re
from decimal import Decimal
from fractions import Fraction

NUMBER = r"-?\d+(?:\.\d+)?(?:\.\.\.)?(?:e-?\d+)?"
PART = rf"\[{NUMBER}, {NUMBER}\]|{NUMBER}"


def exact(text):
    return Fraction(Decimal(text))


def is_true_of(text, value):
    """Whether what `text` says holds of the rational `value`."""
    assert re.fullmatch(PART, text), text
    if text.startswith("["):
        lower, upper = text[1:-1].split(", ")
        return exact(lower) <= value <= exact(upper)
    if "..." not in text:
        return exact(text) == value
    stated = Decimal(text.replace("...", ""))
    unit = Fraction(10) ** stated.as_tuple().exponent
    size = -value if text.startswith("-") else value
    return abs(Fraction(stated)) <= size < abs(Fraction(stated)) + unit


def encloses(text, interval):
    return all(is_true_of(text, exact(end)) for end in interval)


def encloses_rectangle(text, rectangle):
    real, sign, imaginary = re.fullmatch(rf"({PART})(?: ([+-]) ({PART})i)?", text).groups()
    flip = -1 if sign == "-" else 1
    return encloses(real, rectangle["re"]) and all(
        is_true_of(imaginary or "0", flip * exact(end)) for end in rectangle["im"]
    )
