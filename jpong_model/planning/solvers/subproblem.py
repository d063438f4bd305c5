"""The linear program of some periods. It stays loaded in HiGHS, and restarts from its last basis."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solvers import highs
from jpong_model.planning.solvers.blocks import Blocks, part
from jpong_model.planning.solvers.program import Program, Row
from jpong_model.planning.solvers.variable_bounds import VariableBounds


@dataclass(frozen=True)
class Optimum:
    """By row: `duals`, and the `slack` that an elastic row took. Added rows follow the subproblem's own."""

    values: np.ndarray
    duals: np.ndarray
    slack: np.ndarray


class Subproblem:
    """Benders decomposition moves its parameters, and column generation its costs.

    `rows` and `columns` are its places in the whole program; every other index here counts within those. Lazy rows are
    loaded `lazy_batch` at a time once they are violated; with 0, all are loaded from the start.
    """

    def __init__(self, blocks: Blocks, periods: np.ndarray, lazy_batch: int = 0, **options: Any) -> None:
        whole, self.periods, self._lazy_batch = blocks.program, periods, lazy_batch
        rows, self.columns = blocks.rows_within(periods), blocks.columns_within(periods)
        wide, interned = whole.matrix[rows], blocks.interned
        columns = interned.fields(whole.columns.take(self.columns))
        own = Program(part(wide, self.columns), whole.rows.take(rows), columns)
        on_parameters = part(wide, blocks.parameters)
        lower, upper = whole.columns.lower[blocks.parameters], whole.columns.upper[blocks.parameters]
        self._bounds = VariableBounds(own, on_parameters, lower, upper, interned)
        kept = ~self._bounds.is_bound
        self.rows, self.on_parameters = rows[kept], interned.matrix(on_parameters[kept])
        self.program = Program(interned.matrix(own.matrix[kept]), interned.fields(own.rows.take(kept)), columns)

        self._options = {"threads": 1, "presolve": "off", "simplex_scale_strategy": 0} | options
        self._model = highs.new_model(columns.cost, columns.lower, columns.upper, **self._options)
        self._cost, self._added = columns.cost, sp.csr_array((0, len(self.columns)))
        self._lower, self._upper = self.program.rows.lower.copy(), self.program.rows.upper.copy()
        # Each row's place in HiGHS, and that of its slack above and below; -1 for none.
        self._position = np.full(len(self.rows), -1, dtype=np.int32)
        self._slacks = np.full((2, len(self.rows)), -1, dtype=np.int32)
        self._load(np.flatnonzero(~self.program.rows.are(Row.LAZY) | (lazy_batch == 0)))

    def fix_parameters(self, parameters: np.ndarray) -> None:
        self.set_bounds(self._bounds.columns, *(bound[self._bounds.columns] for bound in self._bounds.at(parameters)))
        moving = np.flatnonzero(np.diff(self.on_parameters.indptr))
        rows, used = self.program.rows, (self.on_parameters @ parameters)[moving]
        self.set_limits(moving, rows.lower[moving] - used, rows.upper[moving] - used)

    def set_costs(self, cost: np.ndarray) -> None:
        changed = np.flatnonzero(cost != self._cost).astype(np.int32)
        self._model.changeColsCost(len(changed), changed, cost[changed])
        self._cost = cost

    def set_bounds(self, columns: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._model.changeColsBounds(len(columns), columns, lower, upper)

    def set_limits(self, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
        self._lower[rows], self._upper[rows] = lower, upper
        loaded = rows[self._position[rows] >= 0]
        highs.move_rows(self._model, self._position[loaded], self._lower[loaded], self._upper[loaded])

    def add_rows(self, entries: sp.csr_array) -> np.ndarray:
        """Equalities with a limit of 0, until `set_limits` says otherwise."""
        count, first = entries.shape[0], len(self._position)
        self._added = sp.vstack([self._added, entries], format="csr")
        self._lower, self._upper = (np.pad(limit, (0, count)) for limit in (self._lower, self._upper))
        self._position = np.append(self._position, highs.add_rows(self._model, entries, 0.0, 0.0))
        self._slacks = np.pad(self._slacks, ((0, 0), (0, count)), constant_values=-1)
        return first + np.arange(count)

    def price_slack(self, rows: np.ndarray, above: Any, below: Any) -> bool:
        """Let loaded rows pass their upper and lower limits at these prices. Returns whether any could not before."""
        width = self._model.getNumCol()
        for side, (sign, limit, price) in enumerate(((-1.0, self._upper, above), (1.0, self._lower, below))):
            slacks = self._slacks[side]
            new = rows[(slacks[rows] < 0) & (self._position[rows] >= 0) & np.isfinite(limit[rows])]
            if len(new):
                slacks[new] = highs.add_slacks(self._model, self._position[new], sign, 0.0)
            has = slacks[rows] >= 0
            self._model.changeColsCost(int(has.sum()), slacks[rows][has], np.broadcast_to(price, len(rows))[has])
        return self._model.getNumCol() > width

    def solve(self) -> Optimum | None:
        """None if it is infeasible, or if HiGHS fails."""
        for batch in itertools.count(1):
            if highs.run(self._model) not in (highs.Status.kOptimal, highs.Status.kModelEmpty):
                return None
            solved, duals = highs.primal_and_dual(self._model)
            values = solved[: len(self.columns)]
            if not self._load_violated(values, self._lazy_batch * batch**2):
                break
        # Position -1 reads the zero at the end.
        return Optimum(values, np.append(duals, 0.0)[self._position], np.append(solved, 0.0)[self._slacks].max(axis=0))

    def dual_bound(self, duals: np.ndarray, rounding: float = np.inf) -> tuple[float, np.ndarray]:
        """The Lagrangian bound of these multipliers, as a constant and a slope in the parameters.

        It is taken on the true rows, so no slack, penalty or unloaded row can falsify it. The caller adds the added
        rows' multipliers times their limits. An optimal basis leaves only rounding toward an infinite bound; for other
        multipliers, say how much `rounding` may be.
        """
        rows, own = self.program.rows, len(self.rows)
        limit = np.where(duals[:own] > 0, rows.lower, rows.upper)
        duals = np.append(np.where(np.isfinite(limit), duals[:own], 0.0), duals[own:])
        constant, slope = self._bounds.least(self._reduced_cost(duals), rounding)
        return constant + float(duals[:own] @ np.nan_to_num(limit)), slope - duals[:own] @ self.on_parameters

    def compact(self) -> None:
        """Free most of its memory until the next solve. The edge weights are lost, so Devex's are used from then on."""
        self._model = highs.compacted(self._model, **self._options | {"simplex_dual_edge_weight_strategy": highs.DEVEX})

    def start_from(self, other: "Subproblem") -> None:
        """Take over the basis of a subproblem of the same shape, with the lazy rows that it has loaded since."""
        loaded = self._position >= 0
        alike = (len(loaded), len(self.columns)) == (len(other._position), len(other.columns))
        if alike and (self._position == other._position)[loaded].all():
            if len(lacking := np.flatnonzero(~loaded & (other._position >= 0))):
                self._load(lacking[np.argsort(other._position[lacking])])
            self._model.setBasis(other._model.getBasis())

    def start_from_parts(self, parts: Sequence["Subproblem"]) -> None:
        """Put together the bases of subproblems that make up this one."""
        columns, rows = np.empty(len(self.columns), dtype=object), np.empty(len(self.rows), dtype=object)
        for piece in parts:
            basis = piece._model.getBasis()
            columns[np.searchsorted(self.columns, piece.columns)] = basis.col_status
            rows[np.searchsorted(self.rows, piece.rows)] = basis.row_status
        highs.suggest_basis(self._model, columns, rows)

    def _reduced_cost(self, duals: np.ndarray) -> np.ndarray:
        own = len(self.rows)
        return self.program.columns.cost - duals[:own] @ self.program.matrix - duals[own:] @ self._added

    def _load(self, rows: np.ndarray) -> None:
        entries = self.program.matrix[rows]
        self._position[rows] = highs.add_rows(self._model, entries, self._lower[rows], self._upper[rows])

    def _load_violated(self, values: np.ndarray, most: int) -> bool:
        if not most:
            return False
        activity, own = self.program.matrix @ values, slice(len(self.rows))
        violation = np.maximum(activity - self._upper[own], self._lower[own] - activity)
        violated = np.flatnonzero((violation > highs.VIOLATED) & (self._position[own] < 0))
        if len(violated):
            self._load(np.sort(violated[np.argsort(-violation[violated], kind="stable")[:most]]))
        return bool(len(violated))
