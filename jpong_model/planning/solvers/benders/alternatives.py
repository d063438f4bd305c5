"""Modelling to generate alternatives by Benders decomposition (Lau, Pecci and Jenkins 2024).

Cuts bound the blocks' cost whatever the master minimises, so every search keeps those of all before it. A search holds
the least-cost plan's binaries, unless they are what it is about. Its bound lets them be anything.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import numpy as np

from jpong_model.planning.solvers.benders.branch_and_cut import Tree
from jpong_model.planning.solvers.benders.cutting_planes import CuttingPlanes
from jpong_model.planning.solvers.benders.dive import INTEGRAL
from jpong_model.planning.solvers.benders.incumbent import MonitoredIncumbent
from jpong_model.planning.solvers.benders.iteration import Decomposition
from jpong_model.planning.solvers.benders.master import MasterSolution
from jpong_model.planning.solvers.benders.primal_recovery import HARD, IteratePool
from jpong_model.planning.solvers.errors import InfeasibleError, StalledError
from jpong_model.planning.solvers.incumbent import Bounds, Stop
from jpong_model.planning.solvers.mga_objective import MgaObjective
from jpong_model.planning.solvers.program import Program
from jpong_model.planning.solvers.progress import Monitor
from jpong_model.planning.solvers.tuning import BendersTuning


def alternatives_by_benders(
    program: Program,
    objectives: Sequence[MgaObjective],
    gap: float,
    threads: int,
    tuning: BendersTuning,
    done: Callable[[int], None],
) -> list[tuple[np.ndarray, float]]:
    """For each objective, a plan for the caller to check, and a lower bound on the budget plus its prices."""
    with ThreadPoolExecutor(threads) as workers:
        benders = Decomposition(program, workers, tuning)
        cheapest = MonitoredIncumbent(program, gap, Monitor(None, None), tuning)
        search, found = _Search(benders, cheapest, Tree(benders, cheapest).search().values), []
        for number, mga in enumerate(objectives):
            own = replace(mga, prices=mga.prices[benders.blocks.parameters])
            found.append((search.plan_for(own), search.bound_on(own)))
            done(number)
        return found


class _Search:
    def __init__(self, benders: Decomposition, cheapest: MonitoredIncumbent, values: np.ndarray) -> None:
        self._benders, self._cheapest, self._values, self._tuning = benders, cheapest, values, benders.tuning
        self._columns, self._chosen = benders.parameters, values[benders.blocks.parameters]

    def plan_for(self, mga: MgaObjective) -> np.ndarray:
        """The least-cost plan, if no other is found."""
        found = None
        with suppress(Stop, InfeasibleError, StalledError):
            found = self._by_network(mga) if mga.prices[self._columns.integer].any() else self._by_cuts(mga)
        return self._values if found is None else found

    def bound_on(self, mga: MgaObjective) -> float:
        """Where the budget is not all spent, higher prices leave less of the bound to cost."""
        markup = self._tuning.bounding_markup
        found = self._solve_master(replace(mga, prices=markup * mga.prices), (self._columns.lower, self._columns.upper))
        return mga.budget + (found.bound - mga.budget) / markup

    def _holding(self, values: np.ndarray) -> Bounds:
        columns = self._columns
        return np.where(columns.integer, values, columns.lower), np.where(columns.integer, values, columns.upper)

    def _solve_master(self, mga: MgaObjective, bounds: Bounds) -> MasterSolution:
        self._benders.master.set_objective(mga)
        gap = self._tuning.mga_gap * self._cheapest.tolerance / self._tuning.pool_violation
        return self._benders.solve_master(*bounds, gap, np.inf)

    def _by_cuts(self, mga: MgaObjective) -> np.ndarray | None:
        """In-out separation, from the best combination within the budget toward the master's solution."""
        benders, tuning, tolerance = self._benders, self._tuning, self._cheapest.tolerance
        bounds = self._holding(self._chosen)
        pool, parameters = IteratePool(benders.recovery, *bounds, mga=mga), benders.blocks.parameters
        pool.add(self._values, lasting=True)
        centre = benders.combine(pool, 1.0)
        for _ in range(tuning.mga_iterations):
            target = self._solve_master(mga, bounds)
            gap = (centre.merit + mga.prices @ centre.values[parameters] - target.bound) / target.cost_weight
            if gap <= tuning.mga_gap * tolerance:
                break
            benders.follow(target, centre.values)
            trial = benders.trial(pool, centre.values, target, tuning.mga_step, tuning.budget_inertia * tolerance)
            centre = benders.iterate(pool, trial, 1.0)
        if centre.infeasible or (plan := benders.repaired(pool, centre, tolerance)) is None:
            return None
        # A repair may overspend, which some of the least-cost plan makes good.
        plans, rows = IteratePool(benders.recovery, *bounds, only_yearly=True, mga=mga), np.arange(len(benders.links))
        plans.add(self._values)
        plans.add(plan)
        return plans.best(rows, np.full(len(rows), HARD)).values

    def _by_network(self, mga: MgaObjective) -> np.ndarray | None:
        """Rounds the master's solution toward the least-cost plan, and plans at least cost with those binaries."""
        benders, cheapest, columns = self._benders, self._cheapest, self._columns
        lower, upper = self._holding(self._chosen)
        lower, upper = np.where(mga.prices > 0, columns.lower, lower), np.where(mga.prices < 0, columns.upper, upper)
        for attempt in range(self._tuning.network_attempts):
            # The cuts understate a plan's cost, so more of the budget is held back each time.
            target = self._solve_master(
                replace(mga, budget=mga.budget - attempt * cheapest.tolerance / 2), (lower, upper)
            )
            wanted = target.parameters
            rounded = np.abs(np.where(mga.prices > 0, np.ceil(wanted - INTEGRAL), np.floor(wanted + INTEGRAL)))
            if not np.isfinite(target.bound) or mga.prices @ (rounded - self._chosen) >= 0:
                return None
            benders.master.set_objective(None)
            own = MonitoredIncumbent(benders.program, cheapest.gap, Monitor(None, None), self._tuning)
            own.bound, own.at_root, benders.centre = cheapest.bound, False, self._values
            CuttingPlanes(benders, own, *self._holding(rounded)).solve_node(give_up_above=mga.budget)
            if own.values is not None:
                # An incumbent is trimmed of whatever it does not use.
                own.values[benders.blocks.parameters[columns.integer]] = rounded[columns.integer]
                if benders.program.objective(own.values) <= mga.budget:
                    return own.values
        return None
