"""The master problem: investments, each block's budgets, and the cuts that bound each block's cost from below."""

import itertools
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solvers import highs
from jpong_model.planning.solvers.benders.cut_pool import CutModel, CutPool, CutRow, cut_matrix
from jpong_model.planning.solvers.benders.interior_point import InteriorPoint, MasterOptimum
from jpong_model.planning.solvers.benders.subproblem import Cut
from jpong_model.planning.solvers.blocks import Blocks, part
from jpong_model.planning.solvers.errors import StalledError
from jpong_model.planning.solvers.mga_objective import MgaObjective
from jpong_model.planning.solvers.program import MASTER
from jpong_model.planning.solvers.tuning import BendersTuning

_OWN, _CUT, _LINK, _SUM, _BUDGET = range(5)


@dataclass(frozen=True)
class MasterSolution:
    bound: float
    parameters: np.ndarray
    budgets: np.ndarray
    link_prices: np.ndarray  # the saving from one more unit under each linking constraint
    row_duals: np.ndarray  # of the program's master rows
    cost_weight: float = 1.0  # under MGA, a dollar counts once in the objective and again by the budget's dual


class Master:
    """Multi-cut (Birge and Louveaux 1988). Its columns are the parameters, each block's cost, and the budgets."""

    def __init__(self, blocks: Blocks, workers: Executor, tuning: BendersTuning) -> None:
        program, self._tuning, self._size = blocks.program, tuning, len(blocks.parameters)
        self._parameters, own = np.arange(self._size, dtype=np.int32), program.columns.take(blocks.parameters)
        self._model = highs.new_model(
            own.cost, own.lower, own.upper, presolve="off", simplex_scale_strategy=tuning.master_scaling
        )
        self._model.changeObjectiveOffset(program.offset)
        self._cost, self._offset = own.cost, program.offset
        self._block_costs = highs.add_columns(self._model, np.ones(blocks.count), _least_costs(blocks), np.inf)
        self._first_budget = self._model.getNumCol()
        self._block_of_column = np.append(np.full(self._size, MASTER), np.arange(blocks.count))
        # For each row in HiGHS: its kind, its cut, when it last had a dual, and a number that no other row has had.
        self._kind, self._last_used, self._duals = np.zeros(0, dtype=int), np.zeros(0), np.zeros(0)
        self._cuts: list[CutRow | None] = []
        self._row_ids, self._new_ids = np.zeros(0, dtype=int), itertools.count()
        self._interior_point = InteriorPoint(workers, tuning)
        self._pool, self._iteration = CutPool(tuning.pool_size), 0
        rows = blocks.master_rows
        matrix = part(program.matrix[rows], blocks.parameters)
        highs.add_rows(self._model, matrix, program.rows.lower[rows], program.rows.upper[rows])
        self._note_rows(_OWN, [None] * len(rows))

    @property
    def budget_count(self) -> int:
        return len(self._block_of_column) - self._first_budget

    def add_budgets(self, blocks: np.ndarray, ranges: np.ndarray) -> np.ndarray:
        """One for each of these blocks. Returns their positions among all budgets."""
        columns = highs.add_columns(self._model, np.zeros(len(blocks)), *ranges.T)
        self._block_of_column, self._interior_point.warm_start = np.append(self._block_of_column, blocks), None
        return columns - self._first_budget

    def add_link(self, on_parameters: sp.csr_array, budgets: np.ndarray, lower: float, upper: float) -> None:
        """A linking constraint, in which budgets stand for what the blocks use."""
        row = np.zeros((1, self._model.getNumCol()))
        row[:, : self._size], row[0, self._first_budget + budgets] = on_parameters.toarray(), 1.0
        highs.add_rows(self._model, row, lower, upper)
        self._note_rows(_LINK, [None])

    def add_sums(self, wholes: np.ndarray, parts: np.ndarray, weights: np.ndarray) -> None:
        """Each budget among `wholes` equals the weighted sum of the `parts` listed with it."""
        distinct, row = np.unique(wholes, return_inverse=True)
        rows, columns = np.append(row, np.arange(len(distinct))), self._first_budget + np.append(parts, distinct)
        entries = (np.append(weights, np.full(len(distinct), -1.0)), (rows, columns))
        highs.add_rows(self._model, sp.csr_array(entries, (len(distinct), self._model.getNumCol())), 0.0, 0.0)
        self._note_rows(_SUM, [None] * len(distinct))

    def add_cuts(self, cuts: dict[int, Cut], budgets_of_block: list[np.ndarray]) -> None:
        """By block. A budget that the master does not have is -1."""
        rows = []
        for block, cut in cuts.items():
            budgets = budgets_of_block[block]
            columns = [self._parameters, self._first_budget + budgets[budgets >= 0], self._block_costs[[block]]]
            values = [-cut.slope, -cut.budget_slope[budgets >= 0], np.ones(1)]
            rows.append(CutRow.scaled(block, cut, np.concatenate(columns), np.concatenate(values)))
        self._load_cuts(rows)

    def age_cuts(self) -> None:
        """Count one full iteration. Cuts that stay idle for many go to the pool."""
        self._iteration += 1
        if self._iteration % self._tuning.purge_interval == 0:
            self._purge_idle_cuts()

    def block_costs(self, parameters: np.ndarray, budgets: np.ndarray) -> np.ndarray:
        """At this point, by the loaded cuts."""
        cuts = self._cut_model()
        return cuts.costs(cuts.heights(parameters, budgets))

    def set_objective(self, mga: MgaObjective | None) -> None:
        """Minimise this objective from now on, or with None, cost again."""
        if _BUDGET not in self._kind:
            costs = np.append(self._cost, np.ones(len(self._block_costs)))
            highs.add_rows(self._model, costs[None, :], -np.inf, np.inf)
            self._note_rows(_BUDGET, [None])
        row, limit = np.flatnonzero(self._kind == _BUDGET), mga.budget - self._offset if mga else np.inf
        highs.move_rows(self._model, row.astype(np.int32), np.array([-np.inf]), np.array([limit]))
        self._model.changeColsCost(self._size, self._parameters, self._cost + (mga.prices if mga else 0.0))
        self._interior_point.warm_start = None

    def solve(self, lower: np.ndarray, upper: np.ndarray, tolerance: float, cutoff: float = np.inf) -> MasterSolution:
        """The least that any plan within these bounds can cost, by the cuts so far. Infinite if there is none.

        While the bound is below `cutoff`, pooled cuts are loaded if they are violated by `tolerance`.
        """
        self._model.changeColsBounds(self._size, self._parameters, lower, upper)
        attempts = 0
        while True:
            if (found := self._optimum()) is None:
                return MasterSolution(np.inf, lower, np.zeros(0), np.zeros(0), np.zeros(0))
            if (attempts := attempts + 1) > self._tuning.resolves or found.bound > cutoff:
                break
            if not (cuts := self._pool.take_violated(found.values, tolerance)):
                break
            self._load_cuts(cuts)
        weight = 1 - found.duals[self._kind == _BUDGET].sum()
        self._duals = found.duals / weight
        self._last_used[found.duals != 0] = self._iteration
        parameters, budgets = found.values[: self._size], found.values[self._first_budget :]
        link_prices, row_duals = -self._duals[self._kind == _LINK], self._duals[self._kind == _OWN]
        return MasterSolution(found.bound, parameters, budgets, link_prices, row_duals, weight)

    def weighted_cuts(self) -> list[tuple[int, Cut, float]]:
        """The cuts that hold up the last solution, each with its block and its dual."""
        rows = zip(self._cuts, self._duals, strict=True)
        return [(row.block, row.cut, dual * row.scale) for row, dual in rows if row and dual]

    def steadied(
        self, solution: MasterSolution, usual: np.ndarray, groups: list[np.ndarray], allowance: float
    ) -> np.ndarray:
        """The solution's budgets, with each group left as `usual` while the cuts put the loss within `allowance`.

        Otherwise budgets that hardly matter swing from end to end, and every swing costs the subproblems many pivots.
        """
        cuts, budgets = self._cut_model(), solution.budgets.copy()
        matrix, heights = cuts.matrix.tocsc(), cuts.heights(solution.parameters, budgets)
        ceiling = cuts.costs(heights).sum() + allowance
        for group in groups:
            changed = heights - matrix[:, self._first_budget + group] @ (usual[group] - budgets[group])
            if cuts.costs(changed).sum() <= ceiling:
                heights, budgets[group] = changed, usual[group]
        return budgets

    def _cut_model(self) -> CutModel:
        return CutModel([row for row in self._cuts if row], self._model.getNumCol(), len(self._block_costs))

    def _optimum(self) -> MasterOptimum | None:
        """None if infeasible."""
        is_link = np.isin(self._kind, (_LINK, _BUDGET))
        large = min(len(self._block_costs), is_link.sum()) > self._tuning.interior_point_from
        # The interior point method takes no equality rows, and the totals of flows make its blocks slow to eliminate.
        suits = large and _SUM not in self._kind
        if suits and (found := self._interior_point.solve(self._model, self._block_of_column, is_link, self._row_ids)):
            return found
        if self._model.getNumCol() < self._tuning.wide_master_columns:
            status = highs.run(self._model)
        else:
            status = highs.run_within(self._model, self._tuning.master_pivots)
        if status == highs.Status.kInfeasible:
            return None
        if status != highs.Status.kOptimal:
            raise StalledError(
                f"HiGHS could not solve the master problem ('{self._model.modelStatusToString(status)}')."
            )
        return MasterOptimum(self._model.getObjectiveValue(), *highs.primal_and_dual(self._model))

    def _load_cuts(self, rows: list[CutRow]) -> None:
        highs.add_rows(self._model, cut_matrix(rows, self._model.getNumCol()), [row.limit for row in rows], np.inf)
        self._note_rows(_CUT, rows)

    def _note_rows(self, kind: int, cuts: Sequence[CutRow | None]) -> None:
        self._cuts += cuts
        self._kind = np.append(self._kind, np.full(len(cuts), kind))
        self._row_ids = np.append(self._row_ids, np.fromiter(self._new_ids, int, len(cuts)))
        self._last_used = np.append(self._last_used, np.full(len(cuts), self._iteration))

    def _purge_idle_cuts(self) -> None:
        idle = (self._kind == _CUT) & (self._last_used < self._iteration - self._tuning.idle_iterations)
        if (basis := self._model.getBasis()).valid:
            idle &= [status == highs.BASIC for status in basis.row_status]
        self._model.deleteRows(int(idle.sum()), np.flatnonzero(idle).astype(np.int32))
        self._pool.add(
            [row for row, gone in zip(self._cuts, idle, strict=True) if row and gone], self._model.getNumCol()
        )
        self._cuts = [row for row, gone in zip(self._cuts, idle, strict=True) if not gone]
        self._kind, self._last_used, self._row_ids = self._kind[~idle], self._last_used[~idle], self._row_ids[~idle]


def _least_costs(blocks: Blocks) -> np.ndarray:
    """Of each block, by its bounds alone: 0 unless something earns money."""
    columns = blocks.program.columns
    paid = np.flatnonzero((blocks.of_column != MASTER) & (columns.cost != 0))
    least = columns.cost[paid] * np.where(columns.cost > 0, columns.lower, columns.upper)[paid]
    return np.bincount(blocks.of_column[paid], least, blocks.count)
