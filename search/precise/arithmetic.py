"""Double-double arithmetic: a number is the sum of a pair of floats, and has about 104 bits."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from search.compiling import helper

Pair = tuple[float, float]

FUNCTIONS = ("inv", "sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "atan")
INV, SQRT, EXP, LOG, SIN, COS, TAN, SINH, COSH, TANH, ATAN = range(len(FUNCTIONS))

_ONE = (1.0, 0.0)
_LOG_2 = (0.6931471805599453, 2.3190468138462996e-17)
_HALF_PI = (1.5707963267948966, 6.123233995736766e-17)
_TERMS = 29


@intrinsic
def _fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.fma(*arguments)

    return types.float64(types.float64, types.float64, types.float64), generate


@helper
def _two_sum(a: float, b: float) -> Pair:
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


@helper
def add(a: Pair, b: Pair) -> Pair:
    high, low = _two_sum(a[0], b[0])
    return _two_sum(high, low + (a[1] + b[1]))


@helper
def subtract(a: Pair, b: Pair) -> Pair:
    return add(a, (-b[0], -b[1]))


@helper
def multiply(a: Pair, b: Pair) -> Pair:
    high = a[0] * b[0]
    return _two_sum(high, _fma(a[0], b[0], -high) + (a[0] * b[1] + a[1] * b[0]))


@helper
def divide(a: Pair, b: Pair) -> Pair:
    first = a[0] / b[0]
    return _two_sum(first, subtract(a, multiply(b, (first, 0.0)))[0] / b[0])


@helper
def convolve(a: np.ndarray, i: int, b: np.ndarray, j: int, k: int, terms: int, exact: bool) -> Pair:
    """Term k of the product of the series a[i], cut to `terms`, and b[j]; in plain floats unless `exact`."""
    high = low = 0.0
    if not exact:
        for m in range(terms):
            high = _fma(a[i, m, 0], b[j, k - m, 0], high)
        return high, low
    for m in range(terms):
        x, y = a[i, m, 0], b[j, k - m, 0]
        product = x * y
        high, error = _two_sum(high, product)
        low += error + _fma(x, b[j, k - m, 1], _fma(a[i, m, 1], y, _fma(x, y, -product)))
    return _two_sum(high, low)


@helper
def _exp(x: Pair) -> Pair:
    if not -700.0 < x[0] < 700.0:
        return math.exp(x[0]), 0.0
    whole = np.rint(x[0] / _LOG_2[0])
    rest, total = subtract(x, multiply(_LOG_2, (whole, 0.0))), _ONE
    for k in range(_TERMS, 0, -1):
        total = add(_ONE, divide(multiply(total, rest), (float(k), 0.0)))
    return multiply(total, (2.0**whole, 0.0))


@helper
def _sin_cos(x: Pair) -> tuple[Pair, Pair]:
    quarters = np.rint(x[0] / _HALF_PI[0])
    rest, sin, cos = subtract(x, multiply(_HALF_PI, (quarters, 0.0))), (0.0, 0.0), _ONE
    for k in range(_TERMS, 0, -1):
        factor = divide(rest, (float(k), 0.0))
        sin, cos = multiply(cos, factor), subtract(_ONE, multiply(sin, factor))
    quarters -= 4.0 * np.floor(quarters / 4.0)
    for turn in range(3):
        if turn < quarters:
            sin, cos = cos, (-sin[0], -sin[1])
    return sin, cos


@helper
def function(which: int, x: Pair) -> Pair:
    """FUNCTIONS[which] at x. The inverse functions take one Newton step from the float's value."""
    if which == INV:
        return divide(_ONE, x)
    if which == SQRT:
        root = (np.sqrt(x[0]), 0.0)
        return multiply(add(root, divide(x, root)), (0.5, 0.0))
    if which == LOG:
        guess = np.log(x[0])
        return add((guess, 0.0), subtract(multiply(x, _exp((-guess, 0.0))), _ONE))
    if which == ATAN:
        guess = math.atan(x[0])
        sin, cos = _sin_cos((guess, 0.0))
        return add((guess, 0.0), divide(subtract(multiply(x, cos), sin), add(cos, multiply(x, sin))))
    if SIN <= which <= TAN:
        sin, cos = _sin_cos(x)
        return sin if which == SIN else cos if which == COS else divide(sin, cos)
    if which == TANH and math.fabs(x[0]) > 100.0:
        return math.copysign(1.0, x[0]), 0.0
    up = _exp(x)
    if which == EXP:
        return up
    odd, even = subtract(up, divide(_ONE, up)), add(up, divide(_ONE, up))
    return divide(odd, even) if which == TANH else multiply(odd if which == SINH else even, (0.5, 0.0))
