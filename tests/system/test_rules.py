import pytest

from certify.errors import InputError
from certify.system import define_system

PLANE = {"x": "y", "y": "-x"}


@pytest.mark.parametrize(
    ("definition", "reason"),
    [
        ({"equations": {"x": "-x"}}, "needs two equations"),
        ({"equations": {"t": "1", "x": "t"}}, "t is reserved"),
        ({"equations": {"2x": "1", "y": "1"}}, "starts with no digit"),
        ({"equations": {f"x{k}": "1" for k in range(65)}}, "limit of 64"),
        ({"equations": {"x": "y/(2 - 2)", "y": "x"}}, "divides by zero"),
        ({"equations": {"x": "y*log(-1)", "y": "x"}}, "not defined"),
        ({"equations": {"x": "y^10001", "y": "x"}}, "limit of 10000"),
        ({"equations": ["y", "-x"]}, "must map names"),
        ({"parameters": {"x": 1}}, "already the name of a variable"),
        ({"parameters": {"pi": 3}}, "reserved"),
        ({"parameters": {"a": 0.1}}, "binary approximation"),
        ({"parameters": {"a": "x"}}, "must be a constant"),
        ({"parameters": {"a": "b", "b": "2*a"}}, "defined by itself"),
        ({"parameters": {"a": "sqrt(-2)"}}, "not defined"),
        ({"parameters": {"µ": 1, "μ": 2}}, "given twice"),
        ({"parameters": {"p0": 3} | {f"p{k + 1}": f"p{k}*p{k}" for k in range(60)}}, "limit of 14000 bits"),
        ({"section": "x*y = 0"}, "hyperplane"),
        ({"section": "x^1 = 0"}, "hyperplane"),
        ({"section": "1/x = 1"}, "hyperplane"),
        ({"section": "x = x + 1"}, "depend on a variable"),
        ({"section": "x"}, "expected '='"),
        ({"section": "x = 0", "direction": "raising"}, "did you mean 'rising'"),
        ({"section": "x = 0", "frequency": 1}, "forced system's section"),
        ({"frequency": 0}, "must be positive"),
        ({"frequency": "3 - pi"}, "must be positive"),
        ({"symbols": {"LL": "x < 0"}}, "single letter"),
        ({"symbols": {"L": "w < 0"}}, "unknown name 'w'"),
        ({"symmetry": {"w": "-x"}}, "unknown name 'w'"),
        ({"start": [1, float("nan")]}, "2 finite numbers"),
        ({"start": "1, 2"}, "list of numbers"),
        ({"name": "a\x1b[2J"}, "control character"),
    ],
)
def test_an_invalid_system_cannot_be_built(definition, reason):
    with pytest.raises(InputError, match=reason):
        define_system(**{"equations": PLANE, **definition})


def test_what_the_rules_allow():
    system = define_system(
        {f"x{k}": f"x{(k + 1) % 12}^1.5 / tanh(a) - pi" for k in range(12)},
        {"a": "1/(R*C)", "R": "1e3", "C": "4.7e-9"},
        section="sqrt(2)*x0 - x1/a = 1",
        symbols={"A": "0 < x2 < 1 and x3 >= a"},
        start=["R/2", *[0.5] * 11],
    )
    assert (system.dimension, system.start[:2]) == (12, (500, 0.5))


def forced(term, frequency):
    return define_system({"x": f"{term} - x"}, {"w": "sqrt(2)", "f": 50, "u": "2*pi*f"}, frequency=frequency)


@pytest.mark.parametrize(
    ("term", "frequency"),
    [
        ("cos(w*t)", "w"),
        ("x*sin(3*w*t + 1)^2", "w"),
        ("cos(-(t*w - pi)*2)", "w"),
        ("cos(w*t/2 + w*t/2)", "w"),
        ("exp(cos(0.3*t)) + sin(t/5)", "0.1"),
        ("sin(100*pi*t)", "u"),
        ("sin(u*t)", "2*pi*f"),
        ("cos((1 + w)*t)", "1 + w"),
    ],
)
def test_forcing_with_the_stated_period(term, frequency):
    assert forced(term, frequency).header()["system"]["forcing"] == {"frequency": frequency}


@pytest.mark.parametrize(
    ("term", "frequency"),
    [
        ("t", "w"),
        ("cos(t)", "w"),
        ("cos(w*t/2)", "w"),
        ("cos(w*t + t)", "w"),
        ("cos(w*t + x)", "w"),
        ("cos(w*t*t)", "w"),
        ("cos(w/t)", "w"),
        ("cosh(w*t)", "w"),
        ("cos(w^2*t)", "w"),
        ("cos((2 + w)*t)", "1 + w"),
        ("cos(3.14159265358979323846*t)", "pi"),
    ],
)
def test_forcing_without_it_is_refused(term, frequency):
    with pytest.raises(InputError, match="whole multiple"):
        forced(term, frequency)
