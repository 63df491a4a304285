"""The linear equation d' = A(s) d on one step, for every A near a given polynomial matrix.

Psi(s, r) is its fundamental matrix, from time r to time s. Norms are Euclidean. The inequalities are
those of docs/proof.md, "The linear equation".
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from operator import mul

from flint import arb, arb_mat, arb_poly, fmpz_poly

from certify.proof.balls import ZERO, Undecided, one_norm, power_of_two
from certify.proof.models import bound


@dataclass(frozen=True)
class Variation:
    """Any two polynomial matrices B and V, with `bits` binary places. They are useful if V' is near B V.

    `matrix` maps (row, column) to the coefficients of B; other entries are 0. `rows[i][n * k + j]` is
    the coefficient of s^k in V_ij, so that one product of integer polynomials serves a whole row.
    """

    bits: int
    matrix: dict[tuple[int, int], list[int]]
    rows: list[list[int]]

    @cached_property
    def inverse_at_start(self) -> arb_mat:
        """Enclose the inverse of 2^bits V(-1)."""
        n = len(self.rows)
        entries = [sum(row[j :: 2 * n]) - sum(row[n + j :: 2 * n]) for row in self.rows for j in range(n)]
        try:
            return arb_mat(n, n, entries).inv()
        except ZeroDivisionError:
            raise Undecided("the variational equation is too stiff for its step") from None

    @cached_property
    def across(self) -> arb_mat:
        """Enclose V(1) V(-1)^-1."""
        n = len(self.rows)
        return arb_mat(n, n, [sum(row[j::n]) for row in self.rows for j in range(n)]) * self.inverse_at_start

    def up_to(self, s: arb) -> arb_mat:
        """Enclose V(s) V(-1)^-1."""
        n = len(self.rows)
        entries = [arb_poly(fmpz_poly(row[j::n]))(s) for row in self.rows for j in range(n)]
        return arb_mat(n, n, entries) * self.inverse_at_start


def logarithmic_norm(variation: Variation) -> arb:
    """Enclose a number mu >= 0 that is at least every eigenvalue of (B + B^T) / 2, for all s (Gershgorin)."""
    matrix, twice = variation.matrix, [0] * len(variation.rows)
    for (i, j), series in matrix.items():
        if i == j:
            twice[i] += 2 * (series[0] + sum(map(abs, series[1:])))
        elif i < j or (j, i) not in matrix:
            size = sum(map(abs, map(sum, zip_longest(series, matrix.get((j, i), ()), fillvalue=0))))
            twice[i] += size
            twice[j] += size
    return arb((max(0, *twice), -variation.bits - 1))


def variational_defect(variation: Variation) -> arb:
    """A ball whose upper end bounds |V' - B V| |V(-1)^-1| for all s. The polynomial V' - B V is exact."""
    n, bits = len(variation.rows), variation.bits
    weights = [k << bits for k in range(1, len(variation.rows[0]) // n) for _ in range(n)]
    rows = [fmpz_poly(row) for row in variation.rows]
    defects = [fmpz_poly(list(map(mul, row[n:], weights))) for row in variation.rows]
    for (i, j), series in variation.matrix.items():
        defects[i] -= rows[j] * (fmpz_poly(series).inflate(n) if len(series) > 1 else series[0])
    size = sum((bound(arb_poly(defect)) for defect in defects), ZERO)
    return size * power_of_two(-bits) * one_norm(variation.inverse_at_start)


def growth_factor(mu: arb, deviation: arb) -> arb:
    """Bound |Psi(s, r)| for r <= s, given the logarithmic norm of B and |A - B| <= deviation."""
    return (2 * (mu + deviation)).exp()


def transfer_error(variation: Variation, growth: arb, deviation: arb) -> arb:
    """Bound |Psi(s, -1) - V(s) V(-1)^-1| for all s, given `growth_factor` and |A - B| <= deviation."""
    return 2 * growth * (deviation + variational_defect(variation))
