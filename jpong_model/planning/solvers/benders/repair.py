"""Turns a combination that nearly keeps its linking constraints into a plan that keeps them all."""

from concurrent.futures import Executor

import numpy as np

from jpong_model.planning.solvers.benders.feasibility_cuts import SeasonalLevels
from jpong_model.planning.solvers.benders.primal_recovery import HARD, IteratePool, Recovery
from jpong_model.planning.solvers.benders.stabilisation import Box
from jpong_model.planning.solvers.benders.subproblem import BendersSubproblem
from jpong_model.planning.solvers.highs import VIOLATED


class Repair:
    """Solves blocks again at fixed investments and rising prices, so that those that give way most cheaply do."""

    def __init__(
        self, recovery: Recovery, subproblems: list[BendersSubproblem], levels: SeasonalLevels, workers: Executor
    ) -> None:
        self._recovery, self._subproblems, self._levels, self._workers = recovery, subproblems, levels, workers
        self._links, self._parameters, self._tuning = recovery.links, recovery.blocks.parameters, recovery.tuning
        # For each linking constraint that the last repair mended: a price at which it was, and about what that cost.
        self.losses: dict[int, tuple[float, float]] = {}

    def __call__(self, pool: IteratePool, values: np.ndarray, allowance: float) -> np.ndarray | None:
        """Gauss-Seidel sweeps: each block of a violated row is solved within what the others leave it.

        `allowance` is about what the repair may cost. None if it fails.
        """
        self.losses, values = {}, values.copy()
        links, offers, left = self._links, 0, np.inf
        # Boil-off gives a tank a slightly different cut for each day on which it might run dry. Mending by ever more
        # than is needed ends the chase from one to the next.
        margin, caution = np.zeros(len(links)), 0.5
        for sweep in range(self._tuning.repair_sweeps):
            if np.abs(links.excess(values)).max(initial=0.0) <= VIOLATED or sweep == 2:
                for row, limit in self._levels.fill(values, self._workers):
                    links.add(row, limit)
                    margin = np.append(margin, min(caution * ((row @ values)[0] - limit), self._tuning.widest_margin))
                caution, left = 4 * caution, np.inf
                # Each new cut of that chase is offered at modest prices too, or gas would be shed for its margin.
                if sweep < self._tuning.repair_sweeps * 2 / 3:
                    offers = min(offers, 2)
            excess = np.abs(links.excess(values))
            if not (violated := excess > VIOLATED).any():
                return values
            for index in np.flatnonzero(violated).tolist():
                links.give_budgets(index)
            prices = np.full(len(links), HARD)
            if offers < self._tuning.modest_sweeps:
                rise, offers = self._tuning.sweep_rise**offers, offers + 1
                prices[violated] = self._tuning.first_offer * allowance * rise / excess[violated]
                traded = links.active[(violated | links.holds_any(self._recovery.yearly))[links.active]]
                prices[traded] = links.penalties(rise)[traded]
            elif excess.sum() < left - VIOLATED:
                left = excess.sum()
            else:
                # No price mends them at these investments, so only the master can.
                self.losses |= dict.fromkeys(np.flatnonzero(violated).tolist(), (allowance / excess.max(), np.inf))
                return None
            self._workers.submit(self._sweep, values, margin, np.minimum(prices, HARD)).result()
            values = self._topped_up(pool, values)
        return None

    def _sweep(self, values: np.ndarray, margin: np.ndarray, prices: np.ndarray) -> None:
        links, parameters = self._links, values[self._parameters]
        activity, at_start = links.matrix @ values, np.abs(links.excess(values)) > VIOLATED
        for subproblem, budgets in zip(self._subproblems, links.of_block, strict=True):
            rows = links.row_of[budgets]
            least, most = links.lower[rows] - activity[rows], links.upper[rows] - activity[rows]
            if not (at_start[rows] & (np.maximum(least, -most) > VIOLATED)).any():
                continue
            before, box = subproblem.usage(values), Box(-prices[rows], prices[rows])
            found = subproblem.dispatch(parameters, (before + least, before + most - margin[rows]), box, 100 * HARD)
            if len(found.violated):
                continue
            values[subproblem.columns] = found.values
            change = subproblem.usage(values) - before
            mended = np.maximum(np.minimum(-change, -most), np.minimum(change, least))
            for index, price, amount in zip(rows, np.abs(found.cut.budget_slope), mended, strict=True):
                if amount > 0:
                    known = self.losses.get(index, (0.0, 0.0))
                    self.losses[index] = (max(known[0], price), known[1] + price * amount)
            activity[rows] += change

    def _topped_up(self, pool: IteratePool, values: np.ndarray) -> np.ndarray:
        """Buys what the blocks have overdrawn, where it is for sale."""
        alone = IteratePool(self._recovery, pool.lower, pool.upper, only_yearly=True)
        alone.add(values)
        for_sale, prices = np.flatnonzero(self._links.holds_any(self._recovery.yearly)), self._links.penalties(10.0)
        return alone.best(for_sale, np.where(prices > 0, prices, 1e3)[for_sale]).values
