"""A subproblem at trial investments and budgets, and the optimality cut that it gives."""

import hashlib
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.memory import release_freed_memory
from jpong_model.planning.solvers import highs
from jpong_model.planning.solvers.benders.stabilisation import Box
from jpong_model.planning.solvers.blocks import Blocks
from jpong_model.planning.solvers.errors import StalledError
from jpong_model.planning.solvers.program import Row
from jpong_model.planning.solvers.subproblem import Subproblem
from jpong_model.planning.solvers.tuning import BendersTuning

_DUAL_ROUNDING = 1e-7  # HiGHS's own tolerance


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
    duals: np.ndarray
    cut: Cut
    violated: np.ndarray  # rows of the whole program that these parameters did not let it keep


class BendersSubproblem(Subproblem):
    """It is never infeasible: penalised slack takes the place of feasibility cuts."""

    def __init__(self, blocks: Blocks, block: int, tuning: BendersTuning, compacts: bool) -> None:
        """If it `compacts`, it keeps only its model and basis between solves."""
        super().__init__(blocks, blocks.periods(block), tuning.lazy_batch)
        self._tuning, self._compacts = tuning, compacts
        self._releases_memory = block % tuning.release_interval == 0
        self._elastic, self._priced = (
            np.flatnonzero(self.program.rows.are(kind)) for kind in (Row.ELASTIC, Row.PRICED)
        )
        self.priced_rows = self.rows[self._priced]
        self._rigid = np.zeros(0, dtype=int)
        self._budgets = np.zeros(0, dtype=int)
        self._unloaded_budgets: list[sp.csr_array] = []
        self.budget_scales = np.zeros(0)  # the largest coefficient of each

    def add_budget(self, usage: sp.csr_array) -> None:
        """Give the block its share of a linking constraint. It is loaded when next needed, which may be never."""
        self._unloaded_budgets.append(usage)
        self.budget_scales = np.append(self.budget_scales, np.abs(usage.data).max(initial=0.0) or 1.0)

    def _load_budgets(self) -> None:
        if self._unloaded_budgets:
            self._budgets = np.append(self._budgets, self.add_rows(sp.vstack(self._unloaded_budgets, format="csr")))
            self._unloaded_budgets = []

    def usage(self, values: np.ndarray) -> np.ndarray:
        """What these values of its own columns use of each budget."""
        self._load_budgets()
        return self._added @ values

    def dispatch(
        self, parameters: np.ndarray, budgets: tuple[np.ndarray, np.ndarray], box: Box, penalty: float
    ) -> Dispatch:
        """Usage outside the range `budgets` is priced by `box`."""
        self._load_budgets()
        self.fix_parameters(parameters)
        self.set_limits(self._budgets, *budgets)
        self._price_departures(box, penalty)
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
            # A model that another thread rebuilds leaves a gap in the first one's heap.
            if self._releases_memory:
                release_freed_memory()
        duals = found.duals.copy()
        duals[self._budgets] = np.clip(duals[self._budgets], -box.buy, -box.sell)
        violated = self.rows[found.slack[: len(self.rows)] > highs.VIOLATED]
        return Dispatch(found.values, duals, self._cut(duals), violated)

    def start_like(self, other: "BendersSubproblem") -> None:
        """Take over the basis of a block that is alike, if both have the same budgets."""
        self._load_budgets()
        if len(self._budgets) == len(other._budgets):
            self._price_departures(Box(*np.zeros((2, len(self._budgets)))), 0.0)
            self.start_from(other)

    def _price_departures(self, box: Box, penalty: float) -> None:
        self.price_slack(self._budgets, box.buy, -box.sell)
        self.price_slack(self._elastic, penalty, penalty)

    def fingerprint(self) -> bytes:
        """The same for blocks that differ only in their limits, and in what the parameters add to those."""
        matrix, bounded = self.program.matrix, self._bounds.column_of_row
        arrays = (matrix.indptr, matrix.indices, matrix.data, self._cost, bounded)
        return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).digest()

    def limits(self, parameters: np.ndarray) -> np.ndarray:
        """The rows' lower and upper limits at these parameters, then the columns' bounds. 0 stands for none."""
        rows, used = self.program.rows, self.on_parameters @ parameters
        limits = np.concatenate([rows.lower - used, rows.upper - used, *self._bounds.candidates(parameters)])
        return np.where(np.isinf(limits), 0.0, limits)

    def limit_slopes(self) -> sp.csr_array:
        """Of the finite `limits`, in the parameters."""
        on_rows = -self.on_parameters
        return sp.vstack([on_rows, on_rows, *self._bounds.candidate_slopes()], format="csr")

    def weights_on_limits(self, duals: np.ndarray) -> np.ndarray:
        """By how much each of `limits` moves the Lagrangian bound of the last solve's duals."""
        own, on_bounds = duals[: len(self.rows)], self._bounds.weights(self._reduced_cost(duals))
        return np.concatenate([np.maximum(own, 0.0), np.minimum(own, 0.0), *on_bounds])

    def borrowed_cut(self, parameters: np.ndarray, duals: np.ndarray) -> Cut | None:
        """From any multipliers, such as another block's duals. None if they pay a column to grow without end."""
        self._load_budgets()
        self._bounds.at(parameters)
        cut = self._cut(duals, _DUAL_ROUNDING)
        return cut if np.isfinite(cut.constant) else None

    def _cut(self, duals: np.ndarray, rounding: float = np.inf) -> Cut:
        return Cut(*self.dual_bound(duals, rounding), duals[self._budgets], duals[self._priced])
