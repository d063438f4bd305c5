"""A plan has dozens of plants and stores of a few kilowatts. Leaving them idle makes the year a quarter smaller."""

import gc
from concurrent.futures import Executor

import numpy as np

from jpong_model.planning.solving import highs
from jpong_model.planning.stress.fixed_year import PART_DAYS, FixedYear
from jpong_model.planning.stress.proof import least_cost
from jpong_model.planning.stress.reduction import on_any_day, reduce, with_rows, without_columns
from jpong_model.planning.stress.search import Operation, operate_unless_short, operate_year

SLIVER_SHARE_OF_PEAK = 1e-5
_SHARE_OF_GAP = 0.05
_MOST_SHORT_PARTS = 6  # beyond which it is quicker to use the slivers all year


def operate_without_slivers(year: FixedYear, size: float, gap: float, pool: Executor) -> Operation:
    """They are used round a shortfall, and all year if shortfalls are many or they could have saved enough."""
    large = np.minimum(year.program.upper, year.columns.store_power) > size
    idle = year.columns.plant & ~on_any_day(large, year.columns.series)
    if idle.any():
        if found := _with_idle(year, idle, gap, pool):
            return found
        gc.collect()  # HiGHS's models are in reference cycles, and hold a gigabyte
    return operate_year(year, gap, pool)


def _with_idle(year: FixedYear, idle: np.ndarray, gap: float, pool: Executor) -> Operation | None:
    program, smaller = year.program, reduce(year, idle)
    if (found := operate_unless_short(smaller.year, gap, pool, _MOST_SHORT_PARTS)) is None:
        return None
    duals = np.zeros(len(program.row_lower))
    duals[smaller.rows] = found.duals
    if (values := _relieved(year, idle, smaller.restored(found.values), duals)) is None:
        return None
    cost, bound = program.objective(values), least_cost(program, duals)
    proven = cost - bound <= gap * abs(cost) or found.lower_bound - bound <= _SHARE_OF_GAP * gap * abs(cost)
    return Operation(values, bound, duals) if proven else None


def _relieved(year: FixedYear, idle: np.ndarray, values: np.ndarray, duals: np.ndarray) -> np.ndarray | None:
    """Operates the parts that are short, or in which a sliver's energy is scarce, once more with all plant."""
    program, facts = year.program, year.columns
    if values[facts.shed].sum() <= highs.BROKEN:
        return values
    wanted = idle & (program.upper > 0) & (duals @ program.matrix - program.cost > year.scarcity_price)
    part = program.block // PART_DAYS
    short = np.unique(part[wanted | (facts.shed & (values > 0))])
    if len(short) > _MOST_SHORT_PARTS:
        return None
    free = np.isin(part, short) | (program.block < 0)
    rest = without_columns(program, free, np.where(free, 0.0, values))
    model = highs.load(with_rows(rest, np.diff(rest.matrix.indptr) > 0))
    if highs.run(model) != highs.Status.kOptimal:
        return None
    relieved = values.copy()
    relieved[free], _ = highs.primal_and_dual(model)
    # The rest of the year might have made room under the cap for the slivers' emissions.
    newly_over = facts.excess & (relieved > highs.BROKEN) & (values <= highs.BROKEN)
    return None if newly_over.any() else relieved
