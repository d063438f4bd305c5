"""A plan has dozens of plants and stores of a few kilowatts. Leaving them idle makes the year a quarter smaller."""

import gc
from concurrent.futures import Executor

import numpy as np

from jpong_model.planning.solving.highs import BROKEN
from jpong_model.planning.stress.fixed_year import FixedYear
from jpong_model.planning.stress.proof import least_cost
from jpong_model.planning.stress.reduction import on_any_day, reduce
from jpong_model.planning.stress.search import Operation, operate_unless_short, operate_year

SLIVER_SHARE_OF_PEAK = 1e-5
_SHARE_OF_GAP = 0.05


def operate_without_slivers(year: FixedYear, size: float, gap: float, pool: Executor) -> Operation:
    """They are used after all if load is shed, or if they could have saved enough to matter."""
    idle = year.columns.plant & ~on_any_day(year.program.upper > size, year.columns.series)
    if idle.any():
        if found := _with_idle(year, idle, gap, pool):
            return found
        gc.collect()  # HiGHS's models are in reference cycles, and hold a gigabyte
    return operate_year(year, gap, pool)


def _with_idle(year: FixedYear, idle: np.ndarray, gap: float, pool: Executor) -> Operation | None:
    program, smaller = year.program, reduce(year, idle)
    if (found := operate_unless_short(smaller.year, gap, pool)) is None:
        return None
    duals = np.zeros(len(program.row_lower))
    duals[smaller.rows] = found.duals
    values, bound = smaller.restored(found.values), least_cost(program, duals)
    cost = program.objective(values)
    proven = cost - bound <= gap * abs(cost) or found.lower_bound - bound <= _SHARE_OF_GAP * gap * abs(cost)
    return Operation(values, bound, duals) if proven and values[year.columns.shed].sum() <= BROKEN else None
