"""Rectangles that hold the Floquet multipliers of every orbit in a set (W13)."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import acb_mat, arb, arb_mat
from scipy.optimize import linear_sum_assignment

from certify.proof.balls import bounds
from certify.proof.wide.boxes import Box, hull, intersection, middle
from certify.proof.wide.patch import ball_box

Rectangle = Box  # the real part and the imaginary part

REAL = (Fraction(0), Fraction(0))
_WORST_CONDITION = 1e6


def multipliers(monodromy: arb_mat, determinant: arb) -> list[Rectangle]:
    """Rectangles that match the eigenvalues, one to one, of each real matrix in `monodromy`.

    Only matrices whose determinant lies in `determinant` are meant.
    """
    if monodromy.nrows() == 1:
        return [(bounds(determinant), REAL)]
    if monodromy.nrows() == 2:
        return _roots(monodromy.trace() / 2, determinant)
    return _gershgorin(monodromy)


def merged(spectra: Sequence[Sequence[Rectangle]]) -> list[Rectangle]:
    """Rectangles that match whatever one of `spectra` matches, about the largest first."""
    hulls, last = list(spectra[0]), _approx_centres(spectra[0])
    for spectrum in spectra[1:]:
        centres = _approx_centres(spectrum)
        order = linear_sum_assignment(abs(last[:, None] - centres) ** 2)[1]  # any permutation is sound
        hulls = [hull([old, spectrum[k]]) for old, k in zip(hulls, order, strict=True)]
        last = centres[order]
    return sorted(hulls, key=lambda box: (-sum(x * x for x in middle(box)), -box[1][1]))


def _roots(mean: arb, product: arb) -> list[Rectangle]:
    """The roots of z^2 - 2 `mean` z + `product`."""
    discriminant = mean * mean - product
    if discriminant > 0:
        root = discriminant.sqrt()
        if not (mean > 0 or mean < 0):
            return [(bounds(mean + root), REAL), (bounds(mean - root), REAL)]
        larger = mean + root if mean > 0 else mean - root
        return [(bounds(larger), REAL), (bounds(product / larger), REAL)]
    if discriminant < 0:
        root = (-discriminant).sqrt()
        return [ball_box([mean, root]), ball_box([mean, -root])]
    along, across = (arb(0, value.upper().max(0).sqrt().upper()) for value in (discriminant, -discriminant))
    return [ball_box([mean + along, across])] * 2


def _gershgorin(matrix: arb_mat) -> list[Rectangle]:
    size = matrix.nrows()
    basis = _approx_eigenvectors(matrix)
    similar = basis.inv() * acb_mat(matrix) * basis
    clusters: list[list[Rectangle]] = []
    for i in range(size):
        radius = arb(0, sum((abs(similar[i, j]) for j in range(size) if j != i), arb(0)).upper())
        real, (lower, upper) = ball_box([similar[i, i].real + radius, similar[i, i].imag + radius])
        height = max(-lower, upper)
        box = (real, (-height, height) if lower <= 0 <= upper else (lower, upper))
        met = [cluster for cluster in clusters if any(intersection(box, other) for other in cluster)]
        clusters = [cluster for cluster in clusters if cluster not in met]
        clusters.append([box, *(other for cluster in met for other in cluster)])
    rectangles: list[Rectangle] = []
    for cluster in clusters:
        real, (lower, upper) = box = hull(cluster)
        rectangles += [(real, REAL)] if len(cluster) == 1 and lower == -upper else [box] * len(cluster)
    return rectangles


def _approx_eigenvectors(matrix: arb_mat) -> acb_mat:
    """An exact, well-conditioned basis: of eigenvectors of the midpoint, if it has one."""
    size = matrix.nrows()
    centre = np.array([float(entry) for entry in matrix.entries()]).reshape(size, size)
    vectors = np.linalg.eig(centre)[1] if np.isfinite(centre).all() else np.eye(size)
    if not np.linalg.cond(vectors) < _WORST_CONDITION:
        vectors = np.eye(size)
    return acb_mat(vectors.astype(complex).tolist())


def _approx_centres(spectrum: Sequence[Rectangle]) -> np.ndarray:
    limit = Fraction(10**100)
    return np.array([complex(*(max(-limit, min(x, limit)) for x in middle(box))) for box in spectrum])
