"""Random polynomial fields: all four integrators enclose mpmath's solution and its derivative, tightly."""

import functools
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import arb

from certify.check import Limits
from certify.check.flow import Field, Precision
from certify.check.interval import Interval
from certify.check.returns import enclose_return
from certify.check.section import Chart
from certify.check.system import read_system
from certify.check.wide.flight import Flight
from certify.check.wide.model import basis
from certify.check.wide.section import Section
from certify.check.wide.step import Effort
from certify.proof import balls, enclose_flow
from certify.proof.wide import flight as wide
from certify.proof.wide.equations import Equations
from certify.proof.wide.lattice import lattice
from certify.proof.wide.model import PRECISION, TaylorModel
from certify.proof.wide.patch import Surface
from certify.proof.wide.shooting import approx_strides
from certify.system import define_system

TIME = Fraction(1, 4)  # as a forcing period, so that each integrator stops there
RADIUS = Fraction(1, 256)  # of a wide set, whose centre is the start
mp = mpmath.mp.clone()
mp.dps = 26


def number(value):
    return mp.mpf(value.numerator) / value.denominator


@functools.cache
def problem(seed):
    """A field of degree 3 in 1 to 3 variables and a start, with mpmath's state and derivative at TIME."""
    chance, n = random.Random(seed), 1 + seed % 3
    field = [
        [
            (Fraction(chance.randint(-6, 6), 7), chance.choices(range(n), k=degree))
            for degree in (0, 1, 1, 2, 3)
        ]
        for _ in range(n)
    ]
    start = [Fraction(chance.randint(-4, 4), 8) for _ in range(n)]
    texts = [" + ".join("*".join([f"({c})", *("xyz"[i] for i in m)]) for c, m in row) for row in field]

    def velocity(_, state):
        x, columns = state[:n], [state[k : k + n] for k in range(n, n + n * n, n)]
        rates = [sum(number(c) * mp.fprod(x[i] for i in m) for c, m in row) for row in field]
        slopes = [
            [
                (number(c) * mp.fprod(x[i] for i in m[:k] + m[k + 1 :]), j)
                for c, m in row
                for k, j in enumerate(m)
            ]
            for row in field
        ]
        return rates + [sum(a * v[j] for a, j in row) for v in columns for row in slopes]

    identity = [mp.mpf(i == j) for j in range(n) for i in range(n)]
    end = mp.odefun(velocity, 0, [*map(number, start), *identity], degree=24)(number(TIME))
    system = define_system(dict(zip("xyz", texts, strict=False)), frequency=f"2*pi/({TIME})")
    return system, start, end[:n] + [end[n + j * n + i] for i in range(n) for j in range(n)]


def prover(system, start):
    state, jacobian = enclose_flow(system, start, TIME, 16)
    return [*state, *(entry for row in jacobian for entry in row)]


def checker(system, start):
    read = read_system(system.header(), Limits())
    box = [Interval.of(x, 128) for x in start]
    result = enclose_return(Field(read, [], Limits()), Chart(read, [], 128), box, TIME, Precision(64, 56, 10))
    return [
        (x.lower, x.upper) for x in (*result.values[:-1], *(a for row in result.slopes[:-1] for a in row))
    ]


def wide_prover(system, start):
    n, equations = len(start), Equations(system, system.variables)
    samples = lattice((1,) * n, 3)
    lanes = np.array(start, float)[:, None] + float(RADIUS) * samples.points
    plan = wide.approx_plan(approx_strides(equations, lanes, np.zeros((0, lanes.shape[1]))), samples, 1e-12)
    with balls.precision(PRECISION):
        box = equations.embed([TaylorModel.polynomial(n, j, [x, RADIUS]) for j, x in enumerate(start)], ())
        surfaces, centre = (
            list(map(Surface, wide.enclose_return(equations, box, (), plan).point[:n])),
            [arb(0)] * n,
        )
        slopes = [surface.slope(centre, j) / balls.ball(RADIUS) for surface in surfaces for j in range(n)]
        return [balls.bounds(x) for x in (*(surface.value(centre) for surface in surfaces), *slopes)]


def wide_checker(system, start):
    n, unit = len(start), 2**80
    fine = basis((1,) * n, 3, 80)
    box = [fine.variable(j, int((x - RADIUS) * unit), int((x + RADIUS) * unit)) for j, x in enumerate(start)]
    section = Section(read_system(system.header(), Limits()), range(n), fine.constant(0))
    result = Flight(section, box, Effort(2, 10, 24), 1000).first_return(fine.constant(1))
    models = [*result.image, *(entry for row in result.slopes for entry in row)]
    return [[Fraction(model.terms[0] + side * model.error, unit) for side in (-1, 1)] for model in models]


@pytest.mark.parametrize(
    ("integrator", "width"), [(prover, 1e-16), (checker, 1e-13), (wide_prover, 1e-3), (wide_checker, 1e-3)]
)
@pytest.mark.parametrize(
    "seed", [*range(6), *(pytest.param(k, marks=pytest.mark.slow) for k in range(6, 30))]
)
def test_an_integrator_agrees_with_mpmath(seed, integrator, width):
    system, start, truth = problem(seed)
    for (lower, upper), value in zip(integrator(system, start), truth, strict=True):
        assert number(lower) - 1e-22 <= value <= number(upper) + 1e-22  # mpmath has an error too
        assert upper - lower < width
