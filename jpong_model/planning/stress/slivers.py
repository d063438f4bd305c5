"""A plan has dozens of plants and stores of a few kilowatts. Leaving them idle spares a third of a year's work."""

from concurrent.futures import Executor

import numpy as np

from jpong_model.planning.stress.fixed_year import FixedYear
from jpong_model.planning.stress.proof import least_cost
from jpong_model.planning.stress.reduction import on_any_day, reduce
from jpong_model.planning.stress.search import SHED_DOUBT, Operation, operate_year, scarce_price

SLIVER_SHARE_OF_PEAK = 1e-5
_SHARE_OF_GAP = 0.05


def operate_without_slivers(year: FixedYear, size: float, gap: float, pool: Executor) -> Operation:
    """The bound counts all that they could have saved. If that matters, the year is operated again with them."""
    program = year.program
    idle = year.columns.plant & ~on_any_day(program.upper > size, year.columns.series)
    if idle.any():
        smaller = reduce(year, idle)
        found = operate_year(smaller.year, gap, pool)
        duals = np.zeros(len(program.row_lower))
        duals[smaller.rows] = found.duals
        values, bound = smaller.restored(found.values), least_cost(program, duals)
        worth = (duals @ program.matrix - program.cost)[idle]
        relief = (worth * program.upper[idle])[worth > scarce_price(year)].sum()
        shed_cost = (program.cost * values)[year.columns.shed].sum()
        cost = program.objective(values)
        proven = cost - bound <= gap * abs(cost) or found.lower_bound - bound <= _SHARE_OF_GAP * gap * abs(cost)
        if proven and not 0 < SHED_DOUBT * shed_cost < relief:
            return Operation(values, bound, duals)
    return operate_year(year, gap, pool)
