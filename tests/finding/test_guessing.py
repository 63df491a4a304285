from dataclasses import replace

import numpy as np
import pytest

from certify.errors import InputError
from certify.finding import SearchRequest, approx_returns, find_orbits, refine, sample_flow, sample_orbit
from certify.guesses import Guess
from certify.system import define_system, load_system

LORENZ = load_system("lorenz")
LR = (-13.7636, -19.5788, 27.0)


@pytest.fixture(scope="module")
def orbits():
    return find_orbits(LORENZ, SearchRequest(max_length=6, method="words")).candidates


def follow(*guesses, system=LORENZ):
    return find_orbits(system, SearchRequest(guesses=guesses))


def four_digits(value):
    return float(f"{value:.4g}")


@pytest.mark.parametrize("rounds", [0, 1, 2])
def test_four_digits_anywhere_on_the_orbit_with_no_period_or_one_or_two(orbits, rounds):
    guesses = []
    for place, orbit in enumerate(orbits):
        point = sample_orbit(LORENZ, orbit.points, None, len(orbits))[1][place]
        guesses.append(
            Guess("row", tuple(map(four_digits, point)), four_digits(rounds * orbit.period) or None)
        )
    found = follow(*guesses)
    assert [outcome.candidate.word for outcome in found.outcomes] == [orbit.word for orbit in orbits]
    assert all(outcome.moved < 0.01 for outcome in found.outcomes)
    assert all(("2 times" in outcome.message) == (rounds == 2) for outcome in found.outcomes)
    assert found.failures == ()


def test_a_catalogue_is_read_back(orbits):
    found = follow(*(Guess(o.word, tuple(o.points[0]), o.period, o.word) for o in orbits))
    assert [(c.word, c.source) for c in found.candidates] == [(orbit.word, "guess") for orbit in orbits]
    assert max(outcome.moved for outcome in found.outcomes) < 1e-11


def test_a_word_helps_a_point_with_too_few_digits():
    word = "LLLRLLRRLRLRRRLLRLRR"
    (orbit,) = find_orbits(LORENZ, SearchRequest(words=(word,))).candidates
    found = follow(Guess("row", tuple(map(four_digits, orbit.points[3])), word=word))
    assert [candidate.word for candidate in found.candidates] == [word]


def test_each_row_has_its_own_outcome():
    found = follow(
        Guess("good", LR),
        Guess("unread", None, error="is not a number"),
        Guess("resting", (8.48528, 8.48528, 27.0)),
        Guess("huge", (1e200, 1e200, 1e200)),
        Guess("word", LR, word="LLLLLLR"),
        Guess("period", LR, period=1.2),
    )
    reasons = {failure.label: failure.reason for failure in found.failures}
    assert list(reasons) == ["unread", "resting", "huge", "word", "period"]
    assert "equilibrium" in reasons["resting"]
    assert "states the word" in reasons["word"]
    assert "states the period" in reasons["period"]
    assert "the same orbit as good" in found.outcomes[4].message
    assert [candidate.word for candidate in found.candidates] == ["LR"]


def test_a_point_needs_no_symbols():
    (orbit,) = follow(Guess("point", LR), system=replace(LORENZ, symbols={})).candidates
    assert (orbit.word, orbit.length) == (None, 2)


def test_the_automatic_section_moves_to_an_orbit_that_it_would_miss():
    # A copy of one cycle lies in each of the planes z = 1 and z = -1, about x = 5 z.
    growth = "(1 - (x - 5*z)^2 - y^2/100)"
    system = define_system(
        {"x": f"y/10 + (x - 5*z)*{growth}", "y": f"50*z - 10*x + y*{growth}", "z": "z - z^3"}
    )
    for z in (1.0, -1.0):
        (orbit,) = follow(Guess("point", (5 * z, 10.0, z)), system=system).candidates
        assert (orbit.period, orbit.points[0, 2]) == pytest.approx((2 * np.pi, z))


@pytest.mark.parametrize("phase", [2.0, 0.0], ids=["known", "unknown"])
def test_a_forced_guess_away_from_time_zero(phase):
    system = define_system({"x": "y", "y": "-y - x + cos(t)"}, frequency=1)  # x = sin(t)
    found = follow(Guess("point", (0.9093, -0.4161), phase=phase), system=system)
    np.testing.assert_allclose(found.candidates[0].points, [[0, 1]], atol=1e-12)
    assert found.outcomes[0].moved < 1e-4


def test_a_guess_in_a_hamiltonian_system_is_explained():
    found = follow(Guess("point", (1.0, 0.0)), system=define_system({"x": "y", "y": "-x^3"}))
    assert "not isolated" in found.failures[0].reason


def test_returns_and_their_jacobians(orbits):
    lr = orbits[0]
    returns = approx_returns(LORENZ, [*lr.points, (0.0, 0.0, 1.0)], jacobian=True)
    assert returns.ok.tolist() == [True, True, False]
    assert np.abs(np.linalg.eigvals(returns.jacobians[1] @ returns.jacobians[0])).max() == pytest.approx(
        4.712947
    )


def test_refining_and_sampling(orbits):
    orbit = orbits[-1]
    again = refine(LORENZ, np.roll(orbit.points, 1, axis=0).round(2))
    np.testing.assert_allclose(again.points, np.roll(orbit.points, 1, axis=0), atol=1e-11)
    assert refine(LORENZ, [[-8.0, -8.0, 27.0]]) is None
    times, points = sample_orbit(LORENZ, orbit.points, orbit.times, 50)
    np.testing.assert_allclose(points, sample_flow(LORENZ, orbit.points[0], times[-1], 50)[1], atol=1e-9)
    for nonsense in ([[np.nan, 0.0, 27.0]], [[1e300, 1e300, 27.0]], [[1.0, 2.0]]):
        with pytest.raises(InputError):
            sample_orbit(LORENZ, nonsense, None, 5)
