"""One representative day's subproblem: its power hours, and the gas and import dates that it stands for."""

import itertools
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.formulation.context import Hint
from jpong_model.planning.solving import highs
from jpong_model.planning.solving.decomposition.band import Band
from jpong_model.planning.solving.decomposition.split import Rows, Split
from jpong_model.planning.solving.errors import StalledError
from jpong_model.planning.solving.program import SHARED

_TIE = 1e-7
_LAZY_ROWS_AT_ONCE = 50


@dataclass(frozen=True)
class Cut:
    """For all investments and budgets: the day's cost >= constant + slope @ investments + budget_slope @ budgets."""

    constant: float
    slope: np.ndarray
    budget_slope: np.ndarray
    prices: np.ndarray  # the duals behind it, on the day's priced rows


@dataclass(frozen=True)
class Operation:
    values: np.ndarray
    cut: Cut
    shortfall: float  # on rows that the investments cannot meet
    usable: bool  # False if it breaks a row that no later step checks


class Day:
    """Stays loaded in HiGHS, and restarts from its last basis."""

    def __init__(self, split: Split, block: int) -> None:
        program = split.program
        self.columns = split.block_columns[block]
        self._cost, self._lower, self._upper = (a[self.columns] for a in (program.cost, program.lower, program.upper))
        rows = Rows.of(program, split.block_rows[block])
        own, shared = split.part(rows.matrix, block), split.part(rows.matrix, SHARED)
        hint = program.row_hint[rows.index]
        is_bound = (np.diff(own.indptr) == 1) & ~rows.equal & (hint == Hint.NONE.value)
        self._bounds = _Bounds(own[is_bound], shared[is_bound], rows.limit[is_bound], self._lower, self._upper)
        kept = ~is_bound
        self._own, self._shared, hint = own[kept], shared[kept], hint[kept]
        self._own_t, self._shared_t = self._own.T, self._shared.T
        self._limit, self._equal = rows.limit[kept], rows.equal[kept]
        traded = hint == Hint.TRADED.value
        self._held = self._equal | traded  # from both sides
        self._moves = np.diff(self._shared.indptr) > 0
        self._priced = np.flatnonzero(hint == Hint.PRICED.value)
        self.priced_rows, self._priced_sign = rows.index[kept][self._priced], rows.sign[kept][self._priced]

        self._model = highs.new_model(
            self._cost, self._lower, self._upper, threads=1, presolve="off", simplex_scale_strategy=0
        )
        self._position = np.full(len(self._limit), -1, dtype=np.int32)
        self._load(np.flatnonzero(hint != Hint.SELDOM_BINDS.value), self._limit)
        self._slacks = highs.add_slacks(self._model, self._position[hint == Hint.OFTEN_SHORT.value], -1.0, 0.0)
        self._trades = np.concatenate([highs.add_slacks(self._model, self._position[traded], s, 0.0) for s in (-1, 1)])
        self._has_slack, self._exact = traded | (hint == Hint.OFTEN_SHORT.value), self._equal[traded]
        self._emergency = np.zeros(0, dtype=np.int32)
        self._usage = sp.csr_array((0, len(self.columns)))
        self._budget_rows = self._overdrawn = self._unspent = np.zeros(0, dtype=np.int32)

    def add_budget(self, usage: sp.csr_array) -> tuple[float, float]:
        """Give the day its share of a row that spans days. Returns the least and most that it could use."""
        row = highs.add_rows(self._model, usage, 0.0, 0.0)
        self._usage = sp.vstack([self._usage, usage], format="csr")
        self._budget_rows = np.append(self._budget_rows, row)
        self._overdrawn = np.append(self._overdrawn, highs.add_slacks(self._model, row, -1.0, 0.0))
        self._unspent = np.append(self._unspent, highs.add_slacks(self._model, row, 1.0, 0.0))
        ends = usage.data * np.array([self._lower[usage.indices], self._upper[usage.indices]])
        return self._least(usage, ends.min(axis=0).sum()), ends.max(axis=0).sum()

    def _least(self, usage: sp.csr_array, by_bounds: float) -> float:
        """Counts the rows that hold only columns of this usage, such as a liquefier that several nodes share."""
        columns = usage.indices
        within = self._own[:, columns]
        rows = (np.diff(within.indptr) == np.diff(self._own.indptr)) & ~self._moves
        if not rows.any() or np.isinf(by_bounds):
            return by_bounds
        model = highs.new_model(usage.data, self._lower[columns], self._upper[columns], threads=1)
        highs.add_rows(model, within[rows], -np.inf, self._limit[rows])
        return model.getObjectiveValue() if highs.run(model) == highs.Status.kOptimal else by_bounds

    def usage(self, values: np.ndarray) -> np.ndarray:
        return self._usage @ values

    def operate(
        self, investments: np.ndarray, budgets: np.ndarray, band: Band, penalty: float, terms: Band | None = None
    ) -> Operation:
        """Least-cost operation when budgets, and the day's terms if they are given a band, may be traded."""
        model, limit = self._model, self._limit - self._shared @ investments
        lower, upper = self._bounds.at(investments)
        moved = self._bounds.columns
        model.changeColsBounds(len(moved), moved, lower[moved], np.maximum(lower, upper)[moved])
        moving = np.flatnonzero(self._moves & (self._position >= 0))
        rows = np.concatenate([self._position[moving], self._budget_rows])
        floor = np.where(self._held[moving], limit[moving], -np.inf)
        highs.move_rows(model, rows, np.append(floor, budgets), np.append(limit[moving], budgets))
        priced = np.concatenate([self._overdrawn, self._unspent, self._trades, self._slacks, self._emergency])
        penalties = np.repeat([penalty, 100 * penalty], [len(self._slacks), len(self._emergency)])
        trade = terms or Band(-penalty * self._exact, np.full(len(self._exact), penalty))
        costs = np.concatenate([band.buy, -band.sell, trade.buy, -trade.sell, penalties])
        model.changeColsCost(len(priced), priced, costs)
        for batch in itertools.count(1):
            values, duals = self._run(penalty)
            breach = np.where(self._position < 0, self._own @ values[: len(self.columns)] - limit, 0.0)
            broken = np.flatnonzero(breach > highs.BROKEN)
            if not len(broken):
                break
            self._load(
                np.sort(broken[np.argsort(-breach[broken], kind="stable")[: _LAZY_ROWS_AT_ONCE * batch**2]]), limit
            )
        usable = values[self._emergency].max(initial=0.0) <= highs.BROKEN and (lower - upper).max() <= highs.BROKEN
        departures = self._trades[np.append(np.ones_like(self._exact), self._exact) & (terms is None)]
        shortfall = values[np.concatenate([self._slacks, self._emergency, departures])].max(initial=0.0)
        return Operation(values[: len(self.columns)], self._cut(duals, band.buy > 0), shortfall, usable)

    def _load(self, rows: np.ndarray, limit: np.ndarray) -> None:
        floor = np.where(self._held[rows], limit[rows], -np.inf)
        self._position[rows] = highs.add_rows(self._model, self._own[rows], floor, limit[rows])

    def _run(self, penalty: float) -> tuple[np.ndarray, np.ndarray]:
        status = highs.run(self._model)
        if status == highs.Status.kInfeasible:
            # Rare, so the columns that let any row give way are added only now.
            rigid = (self._position >= 0) & ~self._has_slack
            for rows, sign in ((rigid, -1.0), (rigid & self._equal, 1.0)):
                added = highs.add_slacks(self._model, self._position[rows], sign, 100 * penalty)
                self._emergency = np.append(self._emergency, added)
            self._has_slack |= rigid
            status = highs.run(self._model)
        if status != highs.Status.kOptimal:
            raise StalledError(f"HiGHS could not operate one day ('{self._model.modelStatusToString(status)}').")
        return highs.primal_and_dual(self._model)

    def _cut(self, duals: np.ndarray, budgeted: np.ndarray) -> Cut:
        """The Lagrangian bound of these multipliers on the true day, so no penalty or omitted row can falsify it."""
        multipliers = np.where(self._position >= 0, duals[self._position], 0.0)
        multipliers = np.where(self._equal, multipliers, np.minimum(multipliers, 0.0))
        budget_slope = np.minimum(duals[self._budget_rows], 0.0) * budgeted
        constant, slope = self._bounds.least(self._cost - self._own_t @ multipliers - budget_slope @ self._usage)
        return Cut(
            constant + float(multipliers @ self._limit),
            slope - self._shared_t @ multipliers,
            budget_slope,
            multipliers[self._priced] * self._priced_sign,
        )


class _Bounds:
    """Rows with a single column of the day, applied as bounds that move with the investments."""

    def __init__(
        self, own: sp.csr_array, shared: sp.csr_array, limit: np.ndarray, lower: np.ndarray, upper: np.ndarray
    ) -> None:
        self._column, self._is_upper = own.indices, own.data > 0
        self._constant = limit / own.data
        self._slope = sp.csr_array(sp.diags_array(-1 / own.data) @ shared)
        self._slope_t = self._slope.T
        self._fixed = (lower, upper)
        self.columns = np.unique(self._column).astype(np.int32)
        self._binding = [np.full(len(lower), -1), np.full(len(lower), -1)]

    def at(self, investments: np.ndarray) -> list[np.ndarray]:
        values, bounds = self._constant + self._slope @ investments, []
        for side, sign in enumerate((-1.0, 1.0)):
            rows, tightest = np.flatnonzero(self._is_upper == side), sign * self._fixed[side]
            np.minimum.at(tightest, self._column[rows], sign * values[rows])
            # Of rows that tie, the last stated is always the one credited, which keeps cuts alike.
            rows = rows[sign * values[rows] <= tightest[self._column[rows]] + _TIE]
            self._binding[side][:] = -1
            self._binding[side][self._column[rows]] = rows
            bounds.append(sign * tightest)
        return bounds

    def least(self, reduced_cost: np.ndarray) -> tuple[float, np.ndarray]:
        """The least of `reduced_cost @ x` within the last bounds: a constant, and a slope in the investments."""
        row = np.where(reduced_cost < 0, self._binding[1], self._binding[0])
        fixed = np.where(reduced_cost < 0, self._fixed[1], self._fixed[0])
        # Toward an infinite bound, an optimal basis leaves only rounding.
        at_fixed = (row < 0) & np.isfinite(fixed)
        weights = np.zeros(len(self._constant))
        weights[row[row >= 0]] = reduced_cost[row >= 0]
        return float(reduced_cost[at_fixed] @ fixed[at_fixed] + weights @ self._constant), self._slope_t @ weights
