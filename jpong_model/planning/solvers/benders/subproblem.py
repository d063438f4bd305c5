"""A subproblem at trial investments and budgets, and the optimality cut that it gives."""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solvers import highs
from jpong_model.planning.solvers.benders.stabilisation import Box
from jpong_model.planning.solvers.blocks import Blocks
from jpong_model.planning.solvers.errors import StalledError
from jpong_model.planning.solvers.program import Row, activity_range
from jpong_model.planning.solvers.subproblem import Subproblem
from jpong_model.planning.solvers.tuning import BendersTuning


@dataclass(frozen=True)
class Cut:
    """For all parameters and budgets: the block's cost >= constant + slope @ parameters + budget_slope @ budgets."""

    constant: float
    slope: np.ndarray
    budget_slope: np.ndarray
    prices: np.ndarray  # the duals behind it, on the block's priced rows

    def at(self, parameters: np.ndarray, budgets: np.ndarray) -> float:
        return self.constant + float(self.slope @ parameters + self.budget_slope @ budgets)


@dataclass(frozen=True)
class Dispatch:
    values: np.ndarray
    cut: Cut
    violated: np.ndarray  # rows of the whole program that these parameters did not let it keep


class BendersSubproblem(Subproblem):
    """It is never infeasible: penalised slack takes the place of feasibility cuts."""

    def __init__(self, blocks: Blocks, block: int, tuning: BendersTuning) -> None:
        super().__init__(blocks, blocks.periods(block), tuning.lazy_batch)
        self._tuning, self._compacts = tuning, blocks.period_count > tuning.compact_from
        self._elastic, self._priced = (
            np.flatnonzero(self.program.rows.are(kind)) for kind in (Row.ELASTIC, Row.PRICED)
        )
        self.priced_rows = self.rows[self._priced]
        self._rigid = np.zeros(0, dtype=int)
        self._budgets, self._usage = np.zeros(0, dtype=int), sp.csr_array((0, len(self.columns)))

    def add_budget(self, usage: sp.csr_array) -> tuple[float, float]:
        """Give the block its share of a linking constraint. Returns the least and the most that it could use."""
        self._budgets = np.append(self._budgets, self.add_rows(usage))
        self._usage = sp.vstack([self._usage, usage], format="csr")
        (least,), (most,) = activity_range(usage, self.program.columns.lower, self.program.columns.upper)
        return (
            self._least_usage(usage, least) if np.isfinite(least) and self._tuning.tight_budget_ranges else least
        ), most

    def _least_usage(self, usage: sp.csr_array, by_bounds: float) -> float:
        """Counts the rows that hold only columns of this usage, such as a liquefier that several nodes share."""
        matrix, rows, columns = self.program.matrix, self.program.rows, self.program.columns.take(usage.indices)
        within = matrix[:, usage.indices]
        chosen = (np.diff(within.indptr) == np.diff(matrix.indptr)) & (np.diff(self.on_parameters.indptr) == 0)
        if not chosen.any():
            return by_bounds
        model = highs.new_model(usage.data, columns.lower, columns.upper, threads=1)
        highs.add_rows(model, within[chosen], rows.lower[chosen], rows.upper[chosen])
        return model.getObjectiveValue() if highs.run(model) == highs.Status.kOptimal else by_bounds

    def usage(self, values: np.ndarray) -> np.ndarray:
        """What it uses of each budget, in the values of the whole program."""
        return self._usage @ values[self.columns]

    def dispatch(
        self, parameters: np.ndarray, budgets: tuple[np.ndarray, np.ndarray], box: Box, penalty: float
    ) -> Dispatch:
        """Usage outside the range `budgets` is priced by `box`."""
        self.fix_parameters(parameters)
        self.set_limits(self._budgets, *budgets)
        self.price_slack(self._budgets, box.buy, -box.sell)
        self.price_slack(self._elastic, penalty, penalty)
        self.price_slack(self._rigid, self._tuning.rigid_markup * penalty, self._tuning.rigid_markup * penalty)
        while (found := self.solve()) is None:
            # Rare, so the columns that let any row give way are added only now.
            self._rigid = np.flatnonzero(~self.program.rows.are(Row.ELASTIC))
            if not self.price_slack(
                self._rigid, self._tuning.rigid_markup * penalty, self._tuning.rigid_markup * penalty
            ):
                raise StalledError("HiGHS could not solve a subproblem.")
        if self._compacts:
            self.compact()
        duals = found.duals.copy()
        duals[self._budgets] = np.clip(duals[self._budgets], -box.buy, -box.sell)
        cut = Cut(*self.dual_bound(duals), duals[self._budgets], duals[self._priced])
        return Dispatch(found.values, cut, self.rows[found.slack[: len(self.rows)] > highs.VIOLATED])
