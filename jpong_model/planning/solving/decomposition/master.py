"""The master problem: investments, each day's budgets, and cuts that bound each day's cost from below."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.formulation.context import Hint
from jpong_model.planning.solving import highs
from jpong_model.planning.solving.decomposition.day import Cut
from jpong_model.planning.solving.decomposition.interior import Optimum, solve_interior
from jpong_model.planning.solving.decomposition.split import Rows, Split
from jpong_model.planning.solving.decomposition.waiting import worst_of_neighbours
from jpong_model.planning.solving.errors import StalledError
from jpong_model.planning.solving.program import SHARED

_CROWD = 50  # with more days and more links than this, one warm start of the simplex can take minutes
_SHELF_ROWS = 10_000
_RETRIES, _RETRIES_WITH_TERMS = 3, 1
_STEEPEST = 1e3
_IDLE_ROUNDS = 10
_ROUNDS_BETWEEN_SHELVINGS = 3


@dataclass(frozen=True)
class Proposal:
    bound: float
    investments: np.ndarray
    budgets: np.ndarray
    link_prices: np.ndarray
    term_prices: np.ndarray  # what one more of each shared column costs in the rows that no day implies


@dataclass(frozen=True)
class _Row:
    """A day's cut, as `values @ x[columns] >= limit`."""

    day: int
    cut: Cut
    columns: np.ndarray
    values: np.ndarray
    scale: float

    @property
    def limit(self) -> float:
        return self.cut.constant * self.scale


class Master:
    def __init__(self, split: Split) -> None:
        program, self._size = split.program, len(split.shared)
        self._shared = np.arange(self._size, dtype=np.int32)
        self._model = highs.new_model(
            *(a[split.shared] for a in (program.cost, program.lower, program.upper)), presolve="off"
        )
        self._model.changeObjectiveOffset(program.offset)
        self._day_costs = highs.add_columns(self._model, np.ones(len(split.block_columns)), 0.0, np.inf)
        self._first_budget = self._model.getNumCol()
        self._day_of_column = np.append(np.full(self._size, SHARED), np.arange(len(self._day_costs)))
        rows, hint = Rows.of(program, split.shared_rows), program.row_hint[split.shared_rows]
        self._own, self._own_limits = split.part(rows.matrix, SHARED), rows.limit
        self._waits, self._implied = hint == Hint.SELDOM_BINDS.value, hint == Hint.IMPLIED.value
        loaded = np.flatnonzero(~self._waits)
        highs.add_rows(self._model, self._own[loaded], rows.floor[loaded], rows.limit[loaded])
        self._retries = _RETRIES_WITH_TERMS if self._waits.any() else _RETRIES
        self._own_row = loaded  # for each row of the model; -1 for a cut or a link
        # For each row of the model: its cut (None if it is no cut), and the round in which it last had a price.
        self._cuts: list[_Row | None] = [None] * self._model.getNumRow()
        self._last_used = np.zeros(len(self._cuts))
        self._is_link = np.zeros(len(self._cuts), dtype=bool)
        self._duals = np.zeros(0)
        self._shelf: list[_Row] = []
        self._taken, self._shelf_limits = np.zeros(0, dtype=bool), np.zeros(0)
        self._shelved = sp.csr_array((0, 0))
        self._rounds = 0

    def add_link(self, on_shared: sp.csr_array, limit: float, days: np.ndarray, ranges: np.ndarray) -> np.ndarray:
        """A row that spans days, with a budget for each day. Returns the budgets' positions among all budgets."""
        columns = highs.add_columns(self._model, np.zeros(len(days)), *ranges.T)
        self._day_of_column = np.append(self._day_of_column, days)
        row = np.zeros((1, self._model.getNumCol()))
        row[:, : self._size], row[0, columns] = on_shared.toarray(), 1.0
        highs.add_rows(self._model, row, -np.inf, limit)
        self._note_rows([None], is_link=True)
        return columns - self._first_budget

    def add_cuts(self, cuts: list[Cut], budgets_of_day: list[np.ndarray]) -> None:
        rows = []
        for day, cut in enumerate(cuts):
            planned = budgets_of_day[day] >= 0
            columns = np.concatenate(
                [self._shared, self._first_budget + budgets_of_day[day][planned], self._day_costs[[day]]]
            )
            values = np.concatenate([-cut.slope, -cut.budget_slope[planned], [1.0]])
            # A cut made during a shortage is steep, and as it stands would ask for more digits than there are.
            scale = max(_STEEPEST / max(np.abs(values).max(), _STEEPEST), 1e-6)
            values *= scale
            kept = np.abs(values) > 1e-9
            rows.append(_Row(day, cut, columns[kept].astype(np.int32), values[kept], scale))
        self._rounds += 1
        if self._rounds % _ROUNDS_BETWEEN_SHELVINGS == 0:
            self._shelve_idle_cuts()
        self._load(rows)

    def _matrix(self, rows: list[_Row]) -> sp.csr_array:
        starts = np.cumsum([0, *(len(row.values) for row in rows)])
        values = np.concatenate([np.zeros(0), *(row.values for row in rows)])
        columns = np.concatenate([np.zeros(0, dtype=np.int32), *(row.columns for row in rows)])
        return sp.csr_array((values, columns, starts), (len(rows), self._model.getNumCol()))

    def _load(self, rows: list[_Row]) -> None:
        highs.add_rows(self._model, self._matrix(rows), [row.limit for row in rows], np.inf)
        self._note_rows(rows, is_link=False)

    def _unshelve(self, values: np.ndarray, tolerance: float) -> bool:
        """Bring back each day's most broken cut, if together they matter."""
        breach = np.where(self._taken, 0.0, self._shelf_limits - self._shelved @ values[: self._shelved.shape[1]])
        broken = np.flatnonzero(breach > 0)
        worst = {self._shelf[row].day: row for row in broken[np.argsort(breach[broken], kind="stable")]}
        rows = sorted(worst.values())
        if breach[rows].sum() <= tolerance:
            return False
        self._taken[rows] = True
        self._load([self._shelf[row] for row in rows])
        return True

    def _note_rows(self, cuts: Sequence[_Row | None], is_link: bool) -> None:
        self._cuts += cuts
        self._own_row = np.append(self._own_row, np.full(len(cuts), -1))
        self._last_used = np.append(self._last_used, np.full(len(cuts), self._rounds))
        self._is_link = np.append(self._is_link, np.full(len(cuts), is_link))

    def propose(self, lower: np.ndarray, upper: np.ndarray, tolerance: float, enough: float = np.inf) -> Proposal:
        """The least that any plan within these bounds can cost, by the cuts so far. Infinite if there is none.

        While the bound is below `enough`, broken rows are loaded, and shelved cuts if broken by over `tolerance`.
        """
        self._model.changeColsBounds(self._size, self._shared, lower, upper)
        for retry in range(self._retries + 1):
            if (found := self._solve()) is None:
                return Proposal(np.inf, lower, *np.zeros((3, 0)))
            bound, values, self._duals = found.bound, found.values, found.duals
            if retry == self._retries or bound > enough:
                break
            if not any([self._unshelve(values, tolerance), self._load_waiting_rows(values)]):
                break
        self._last_used[self._duals != 0] = self._rounds
        return Proposal(
            bound,
            values[: self._size],
            values[self._first_budget :],
            np.maximum(-self._duals[self._is_link], 0.0),
            self._term_prices(),
        )

    def _term_prices(self) -> np.ndarray:
        duals, own = np.zeros(len(self._own_limits)), self._own_row >= 0
        duals[self._own_row[own]] = self._duals[own]
        return -(duals * ~self._implied) @ self._own

    def _load_waiting_rows(self, values: np.ndarray) -> bool:
        broken = worst_of_neighbours(self._waits * (self._own @ values[: self._size] - self._own_limits))
        if len(broken):
            highs.add_rows(self._model, self._own[broken], -np.inf, self._own_limits[broken])
            self._note_rows([None] * len(broken), is_link=False)
            self._own_row[-len(broken) :], self._waits[broken] = broken, False
        return bool(len(broken))

    @property
    def crowded(self) -> bool:
        """Whether it is that of many weather years, and takes seconds to solve."""
        return bool(min(len(self._day_costs), self._is_link.sum()) > _CROWD)

    def _solve(self) -> Optimum | None:
        """None if infeasible."""
        if self.crowded and (found := solve_interior(self._model, self._day_of_column, self._is_link)):
            return found
        status = highs.run(self._model)
        if status == highs.Status.kInfeasible:
            return None
        if status != highs.Status.kOptimal:
            raise StalledError(
                f"HiGHS could not solve the master problem ('{self._model.modelStatusToString(status)}')."
            )
        return Optimum(self._model.getObjectiveValue(), *highs.primal_and_dual(self._model))

    def calmed(self, proposal: Proposal, usual: np.ndarray, groups: list[np.ndarray], allowance: float) -> np.ndarray:
        """The proposal's budgets, with each group left as `usual` while the cuts put the loss within `allowance`.

        Otherwise budgets that hardly matter swing from end to end, and every swing costs the days many pivots.
        """
        rows = [row for row in self._cuts if row]
        matrix, budgets = self._matrix(rows).tocsc(), proposal.budgets.copy()
        day, scale, limit = (np.array([getattr(row, name) for row in rows]) for name in ("day", "scale", "limit"))
        shortfall = limit - matrix @ np.concatenate([proposal.investments, np.zeros(len(self._day_costs)), budgets])

        def cost(shortfall: np.ndarray) -> float:
            days = np.zeros(len(self._day_costs))
            np.maximum.at(days, day, shortfall / scale)
            return float(days.sum())

        ceiling = cost(shortfall) + allowance
        for group in groups:
            changed = shortfall - matrix[:, self._first_budget + group] @ (usual[group] - budgets[group])
            if cost(changed) <= ceiling:
                shortfall, budgets[group] = changed, usual[group]
        return budgets

    def _shelve_idle_cuts(self) -> None:
        idle = np.array([cut is not None for cut in self._cuts]) & (self._last_used < self._rounds - _IDLE_ROUNDS)
        if (basis := self._model.getBasis()).valid:
            idle &= [status == highs.BASIC for status in basis.row_status]
        self._model.deleteRows(int(idle.sum()), np.flatnonzero(idle).astype(np.int32))
        self._shelf = [
            *(row for row, taken in zip(self._shelf, self._taken, strict=True) if not taken),
            *(row for row, dropped in zip(self._cuts, idle, strict=True) if row and dropped),
        ][-_SHELF_ROWS:]
        self._shelved, self._shelf_limits = (
            self._matrix(self._shelf),
            np.array([row.limit for row in self._shelf]),
        )
        self._taken = np.zeros(len(self._shelf), dtype=bool)
        self._cuts = [cut for cut, dropped in zip(self._cuts, idle, strict=True) if not dropped]
        self._last_used, self._is_link, self._own_row = (
            self._last_used[~idle],
            self._is_link[~idle],
            self._own_row[~idle],
        )

    def weighted_cuts(self) -> list[tuple[int, Cut, float]]:
        """The cuts that hold up the last proposal, each with its day and its dual."""
        return [
            (row.day, row.cut, weight * row.scale)
            for row, weight in zip(self._cuts, self._duals, strict=True)
            if row and weight
        ]
