"""Cycles that neither attract nor repel, sought from ellipses round equilibria, or from rest if forced."""

from collections.abc import Iterator

import numpy as np

from search.cyclic import solve_cyclic
from search.field import Field
from search.flow import Flow
from search.shooting import Outcome, close_loops

NODES = 24
RADII = np.geomspace(1e-2, 30, 12)  # relative to the size of the equilibrium
SLOWINGS = (1.0, 1.4)
ITERATIONS = 40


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


def forced_cycle(flow: Flow, starts: np.ndarray) -> np.ndarray | None:
    """The smallest loop (NODES, n) of one forcing period that Newton's method reaches from rest."""
    assert flow.field.forcing_period is not None
    leg, n = flow.field.forcing_period / NODES, starts.shape[1]
    loops = np.repeat(starts[:, None], NODES, axis=1)
    clocks = np.tile(leg * np.arange(NODES), len(starts))
    for _ in range(ITERATIONS):
        legs = flow.after(loops.reshape(-1, n), leg, tangents=np.eye(n), clock=clocks)
        gaps = legs.points.reshape(loops.shape) - np.roll(loops, -1, axis=1)
        loops = loops + solve_cyclic(legs.tangents.reshape(*loops.shape, n).swapaxes(2, 3), gaps)[0]
    sizes = np.abs(loops).max(axis=(1, 2))
    closed = np.flatnonzero(np.abs(gaps).max(axis=(1, 2)) < 1e-11 * sizes)
    return loops[closed[sizes[closed].argmin()]] if len(closed) else None


def _spirals(field: Field, equilibria: list[np.ndarray]) -> Iterator[tuple[np.ndarray, float, np.ndarray]]:
    """For a few equilibria, the frequency and eigenvector of the complex pair that is least damped."""
    flow = Flow(field, np.ones(field.dimension), 1.0)
    for centre in equilibria[:4]:
        rates, directions = np.linalg.eig(np.nan_to_num(flow.jacobian(centre[None])[0]))
        pair = int(np.nan_to_num(rates.imag / np.abs(rates)).argmax())
        if rates[pair].imag > 0:
            yield centre, float(rates[pair].imag), directions[:, pair]
