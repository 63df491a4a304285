"""The peers' work on Lorenz returns. Each function gives a callable that does all the returns once."""

from collections.abc import Callable

import numpy as np

_LANES = 8


def capd_returns(points: np.ndarray) -> Callable[[], None]:
    """One CAPD unit for each point: a C0 and a C1 return, at order 20 and tolerance 1e-15."""
    import capdpy as capd

    field = capd.IMap("var:x,y,z;fun:10*(y-x),x*(28-z)-y,x*y-8*z/3;")
    solver = capd.IOdeSolver(field, 20)
    solver.setAbsoluteTolerance(1e-15)
    solver.setRelativeTolerance(1e-15)
    section = capd.ICoordinateSection(3, 2, capd.Interval(27.0))
    poincare = capd.IPoincareMap(solver, section, capd.CrossingDirection.MinusPlus)
    starts = [capd.IVector([capd.Interval(c) for c in (x, y, 27.0)]) for x, y, _ in points.tolist()]

    def run(_alive: object = (field, solver, section)) -> None:  # CAPD keeps bare references to these
        for start in starts:
            poincare(capd.C0Rect2Set(start), capd.Interval(0.0))
            poincare(capd.C1Rect2Set(start), capd.IMatrix(3, 3), capd.Interval(0.0))

    return run


def heyoka_returns(points: np.ndarray, times: np.ndarray) -> Callable[[], None]:
    """The flow and its Jacobian in batch mode. It is told the flight times, so it seeks no crossing."""
    import heyoka

    x, y, z = heyoka.make_vars("x", "y", "z")
    field = [(x, 10 * (y - x)), (y, 28 * x - y - x * z), (z, x * y - 8 / 3 * z)]
    variational = heyoka.var_ode_sys(field, heyoka.var_args.vars)
    integrator = heyoka.taylor_adaptive_batch(variational, np.ones((3, _LANES)), compact_mode=False)
    identity = np.eye(3).reshape(9, 1)

    def run() -> None:
        for first in range(0, len(points), _LANES):
            integrator.set_time(0.0)
            integrator.state[:3], integrator.state[3:] = points[first : first + _LANES].T, identity
            integrator.propagate_until(times[first : first + _LANES])

    return run
