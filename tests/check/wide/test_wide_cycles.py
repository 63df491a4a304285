"""The rules that settle cycles, on cells whose maps are given outright."""

from fractions import Fraction

import pytest

from certify.check import Limits, NotVerified
from certify.check.wide.atlas import Cell, Setting, spanned
from certify.check.wide.cycles import Search
from certify.check.wide.reader import read_census

BITS = 64


def grid(lower, upper):
    return ((int(Fraction(lower) * 2**BITS), int(Fraction(upper) * 2**BITS)),)


@pytest.fixture
def search(kit):
    """Each cell is (lower, upper, slope, shift): P(u) = slope u + shift, after the time u."""
    system = read_census(kit.sample("census"), Limits()).system

    def build(*maps, known=(), patience=None):
        setting, cells = Setting(system, (0,), patience, BITS, Limits()), []
        for lower, upper, slope, shift in maps:
            (u,) = spanned(grid(lower, upper), setting.basis(2))
            image = u.times(*Fraction(slope).as_integer_ratio()) + u.basis.constant(Fraction(shift))
            cells.append(Cell(grid(lower, upper), [image], u, 3))  # the last level: nothing is patched
        return Search(setting, cells, known)

    return build


def test_a_cycle_is_known_only_if_all_its_points_are(search):
    maps = (0, 1, "1/2", "9/4"), (2, 3, "1/2", "-3/4")  # 1/2 -> 5/2 -> 1/2
    search(*maps, known=[(grid("2.4", "2.6"), grid("0.4", "0.6"))]).settle(grid(0, 1), 2)
    with pytest.raises(NotVerified, match="not listed"):
        search(*maps, known=[(grid("0.4", "0.6"), grid("2.6", "2.7"))]).settle(grid(0, 1), 2)


def test_a_neighbourhood_serves_only_multiples_of_its_length(search):
    with pytest.raises(NotVerified, match="not listed"):
        search((0, 1, "1/2", "1/4"), known=[(grid(0, 1), grid(0, 1))]).settle(grid(0, 1), 1)


@pytest.mark.parametrize("order", [1, -1])
def test_an_image_that_meets_two_cells_is_followed_into_both(search, order):
    maps = [(0, 1, 2, 2), (2, 3, 0, 9), (3, 4, 0, "3/4")][::order]  # 3/4 -> 7/2 -> 3/4
    with pytest.raises(NotVerified, match=r"length 2 through x in \[0.7"):
        search(*maps).settle(grid(0, 1), 2)


def test_only_points_that_are_certainly_slow_are_left_out(search):
    contraction = 0, 1, "1/2", "1/4"  # the fixed point 1/2 returns after the time 1/2
    search(contraction, patience=Fraction("0.499")).settle(grid(0, 1), 1)
    with pytest.raises(NotVerified, match="not listed"):
        search(contraction, patience=Fraction("0.501")).settle(grid(0, 1), 1)
