"""Cycles that neither attract nor repel, sought from ellipses round spiral equilibria."""

from collections.abc import Iterator

import numpy as np

from search.field import Field
from search.flow import Flow
from search.shooting import Outcome, close_loops

NODES = 24
RADII = np.geomspace(1e-2, 30, 12)  # relative to the size of the equilibrium
SLOWINGS = (1.0, 1.4)


def cycle_round(field: Field, equilibria: list[np.ndarray]) -> tuple[Flow, np.ndarray] | None:
    """The first isolated loop (nodes, n + 1) that Newton's method reaches, with a flow in its scales."""
    angles = 2 * np.pi * np.arange(NODES) / NODES
    for centre, frequency, direction in _spirals(field, equilibria):
        for radius in RADII * (np.abs(centre).max() or 1.0):
            points = centre + radius * (direction * np.exp(1j * angles)[:, None]).real
            leg = 2 * np.pi / frequency / NODES
            flow = Flow(field, radius * np.maximum(np.abs(direction), 0.05), leg, max_steps=100)
            guesses = [np.column_stack([points, np.full(NODES, leg * slowing)]) for slowing in SLOWINGS]
            loops, outcomes = close_loops(flow, np.array(guesses))
            if (outcomes == Outcome.CLOSED).any():
                return flow, loops[outcomes == Outcome.CLOSED][0]
    return None


def _spirals(field: Field, equilibria: list[np.ndarray]) -> Iterator[tuple[np.ndarray, float, np.ndarray]]:
    """For a few equilibria, the frequency and eigenvector of the complex pair that is least damped."""
    flow = Flow(field, np.ones(field.dimension), 1.0)
    for centre in equilibria[:4]:
        rates, directions = np.linalg.eig(np.nan_to_num(flow.jacobian(centre[None])[0]))
        pair = int(np.nan_to_num(rates.imag / np.abs(rates)).argmax())
        if rates[pair].imag > 0:
            yield centre, float(rates[pair].imag), directions[:, pair]
