"""Which crossings a set of solutions makes, and where exactly it meets the section."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto

from flint import arb

from certify.errors import NotProved
from certify.proof.wide.equations import Equations
from certify.proof.wide.functions import run
from certify.proof.wide.model import Profile, TaylorModel

MAX_HALVINGS = 6
TANGENT = "solutions may meet the section tangentially"


class Phase(Enum):
    """What is known of every real solution, from its start up to now (W8)."""

    LEAVING = auto()  # a . f > 0 throughout: no crossing but the start
    CLEAR = auto()  # no crossing but the start
    BELOW = auto()  # the same, and g < 0 now
    ARRIVING = auto()  # was BELOW, and a . f > 0 ever since


def follow(phase: Phase, height: Profile, speed: Profile, lower: float = -1, upper: float = 1) -> Phase:
    """The phase after the stretch from tau = `lower` to `upper` of a step of positive length.

    `height` and `speed` must contain g and a . f along the solutions. Raises NotProved if no phase fits.
    """
    middle = (lower + upper) / 2
    stretch = arb(middle, upper - middle)
    g, rate = height.real_range(stretch), speed.real_range(stretch)
    if phase in (Phase.LEAVING, Phase.ARRIVING) and rate > 0:
        return phase
    if phase is not Phase.ARRIVING:
        if g < 0:
            return Phase.BELOW
        if g > 0 or rate < 0:
            return Phase.CLEAR
    if upper - lower > 2.0 ** (1 - MAX_HALVINGS):
        return follow(follow(phase, height, speed, lower, middle), height, speed, middle, upper)
    if phase is Phase.BELOW and rate > 0:
        return Phase.ARRIVING
    raise NotProved(TANGENT)


def touch_down(
    equations: Equations, state: Sequence[TaylorModel], parameters: Sequence[TaylorModel]
) -> tuple[arb, list[arb], arb]:
    """Bound the last, tiny move from `state` to the section (W9).

    Returns a bound on its duration, on the change of each coordinate, and on the integral of div f. The
    duration is analytic in xi and real for real xi, and a . f > 0 during the move.
    """
    height, speed, *field = equations.models(
        (equations.section, equations.speed, *equations.field), [*state, *parameters]
    )
    if not speed.real_range() > 0:
        raise NotProved(TANGENT)
    floor = arb((1, -200))
    duration = (2 * height.bound / speed.real_range().lower() + floor).upper()
    moves = [(2 * duration * f.bound + floor).upper() for f in field]
    near = run(equations.program, [*(x.widened(move) for x, move in zip(state, moves, strict=True)), *parameters])
    stays_near = all(duration * near[f].bound < move for f, move in zip(equations.field, moves, strict=True))
    if not (stays_near and height.bound < duration * near[equations.speed].real_range().lower()):
        raise NotProved(TANGENT)
    divergence = sum(near[node].bound for node in equations.jacobian[:: equations.size + 1])
    return duration, moves, duration * divergence
