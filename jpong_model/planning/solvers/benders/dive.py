"""A diving heuristic (Berthold 2006) on the master alone: round up what the relaxation spends most on, and repeat."""

from collections.abc import Callable

import numpy as np

from jpong_model.planning.solvers.benders.master import MasterSolution
from jpong_model.planning.solvers.incumbent import Bounds, either_way

INTEGRAL = 1e-7
_SLIVER = 0.1


def dive(
    solve: Callable[..., MasterSolution],
    bounds: Bounds,
    cost: np.ndarray,
    among: np.ndarray,
    dear: tuple[float, float],
    saving: float,
) -> Bounds:
    """Fixes the binaries `among`. Where building one raises the bound by more than `dear`, it is left at 0 if that
    raises the bound by less than the share `saving` of as much. The second of `dear` is for one that is no sliver.
    """
    solution = solve(*bounds)
    while (wanted := np.where(among & (bounds[0] < 1), solution.parameters, 0.0)).max() > INTEGRAL:
        column = int(np.argmax(np.where(wanted > INTEGRAL, wanted * cost, -1.0)))
        without, bounds = either_way(bounds, column)
        before, solution = solution.bound, solve(*bounds)
        rise = solution.bound - before
        if rise > dear[int(wanted[column] > _SLIVER)] and (other := solve(*without)).bound - before < saving * rise:
            bounds, solution = without, other
    return bounds[0], np.where(among, *bounds)
