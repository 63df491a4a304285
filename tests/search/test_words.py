from itertools import product

import numpy as np
import pytest

from search.orbits import Orbits, distinct, rotated, without_repeats
from search.words import first_rotation, primitive_words, shortened


@pytest.mark.parametrize(("letters", "length"), [(1, 1), (1, 3), (2, 1), (2, 8), (3, 6)])
def test_primitive_words_are_those_less_than_all_their_rotations(letters, length):
    words = product(range(letters), repeat=length)
    expected = [list(w) for w in words if all(w < w[k:] + w[:k] for k in range(1, length))]
    assert primitive_words(letters, length).tolist() == expected


def test_rotating_and_shortening():
    assert first_rotation(np.array([0, 1, 1, 0, 0, 1], dtype=np.int8)).tolist() == [0, 0, 1, 0, 1, 1]
    assert shortened(np.array([0, 0, 0, 1, 1, 1, 0, 1, 1])).tolist() == [0, 0, 1, 1, 0, 1, 1]
    assert shortened(np.array([0, 1])) is None
    assert shortened(np.array([0, 0])) is None


def test_repeats_and_rotations_are_one_orbit_but_equal_periods_are_not():
    scale, cycle = np.ones(1), np.array([[3.0, 1], [1, 1], [2, 1]])
    twice = np.array([np.tile(c, (2, 1)) for c in (cycle, np.roll(cycle, 1, 0) + 1e-12, cycle[::-1])])
    (once,) = without_repeats(twice, scale)
    orbits = distinct(Orbits(*rotated(once, np.zeros((3, 3), dtype=np.int8), scale), np.arange(3)), scale)
    assert orbits.cycles[..., 0].tolist() == [[1, 2, 3], [1, 3, 2]]
    assert orbits.sources.tolist() == [0, 2]
