"""Exact questions about expressions: which are rational constants, and which are affine."""

from __future__ import annotations

import operator
from collections.abc import Collection, Mapping
from fractions import Fraction

from certify.errors import InputError
from certify.system.expression import Binary, Expression, Name, Negate, Number
from certify.system.parser import operands, parse_expression, walk
from certify.system.typed import normalise

MAX_POWER = 10_000
MAX_BITS = 14_000  # of a numerator or denominator; Python prints integers of up to 4300 digits

_OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


class Constants:
    """The rational constants among expressions, given definitions of parameters without a cycle."""

    def __init__(self, parameters: Mapping[str, str]) -> None:
        self.parameters = parameters
        self._values: dict[str, Fraction | None] = {}

    def value(self, expression: Expression) -> Fraction | None:
        """The exact value of a rational constant, and None for any other expression.

        Raises InputError if any subexpression divides by a rational 0 or passes a limit.
        """
        match expression:
            case Number(value):
                return value
            case Name(name) if name in self.parameters:
                if name not in self._values:
                    self._values[name] = self.value(parse_expression(self.parameters[name]))
                return self._values[name]
            case Negate(operand):
                inner = self.value(operand)
                return None if inner is None else -inner
            case Binary(sign, left, right):
                return _combine(sign, self.value(left), self.value(right))
        for operand in operands(expression):
            self.value(operand)
        return None


def rational_value(
    expression: Expression | str, parameters: Mapping[str, str] | None = None
) -> Fraction | None:
    """The exact value of `expression` if it is a rational constant, and otherwise None."""
    if isinstance(expression, str):
        expression = parse_expression(normalise(expression))
    return Constants(parameters or {}).value(expression)


def names_in(expression: Expression) -> set[str]:
    return {node.name for node, _ in walk(expression) if isinstance(node, Name)}


def is_affine(expression: Expression, names: Collection[str], varying: Collection[str]) -> bool:
    """Whether the text is affine in `names`. An expression is constant if it names none of `varying`."""

    def constant(part: Expression) -> bool:
        return names_in(part).isdisjoint(varying)

    match expression:
        case Name(name) if name in names:
            return True
        case Negate(operand):
            return is_affine(operand, names, varying)
        case Binary("+" | "-", left, right):
            return is_affine(left, names, varying) and is_affine(right, names, varying)
        case Binary("*" | "/", left, right) if constant(right):
            return is_affine(left, names, varying)
        case Binary("*", left, right) if constant(left):
            return is_affine(right, names, varying)
    return constant(expression)


def rational_power(base: Fraction, exponent: int) -> Fraction:
    if base == 0 and exponent < 0:
        raise InputError("the expression divides by zero")
    if (_bits(base) - 1) * abs(exponent) > MAX_BITS:
        raise InputError(f"a constant passes the limit of {MAX_BITS} bits")
    return within_limit(base**exponent)


def within_limit(value: Fraction) -> Fraction:
    if _bits(value) > MAX_BITS:
        raise InputError(f"a constant passes the limit of {MAX_BITS} bits")
    return value


def _bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _combine(sign: str, left: Fraction | None, right: Fraction | None) -> Fraction | None:
    if sign == "/" and right == 0:
        raise InputError("the expression divides by zero")
    if sign == "^" and right is not None and abs(right) > MAX_POWER:
        raise InputError(f"a power is beyond the limit of {MAX_POWER}")
    if left is None or right is None:
        return None
    if sign == "^":
        return rational_power(left, right.numerator) if right.denominator == 1 else None
    return within_limit(_OPERATIONS[sign](left, right))
