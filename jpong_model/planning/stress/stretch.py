"""A run of consecutive days, operated on its own at given prices for what it shares with the rest of the year."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import highspy
import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solving import highs
from jpong_model.planning.solving.errors import UnsolvedError
from jpong_model.planning.stress.fixed_year import PART_DAYS
from jpong_model.planning.stress.jitter import INSTEAD_OF_PERTURBING
from jpong_model.planning.stress.layout import PARTS, Layout
from jpong_schemas.dataset import DAYS_PER_YEAR

_SAME_COST = 1e-9
_NUDGE = 1e-6
_CHAINS = 4  # fixed, so that the result does not depend on the number of threads


@dataclass(frozen=True)
class Outcome:
    values: np.ndarray
    duals: np.ndarray
    priced_cost: float


class Stretch:
    """Stays loaded in HiGHS, and restarts from its last basis. Its days may run on into January."""

    def __init__(self, layout: Layout, first: int, count: int) -> None:
        program = layout.program
        self.days = (first + np.arange(count)) % DAYS_PER_YEAR
        self.parts = np.unique(self.days // PART_DAYS)
        self.seams = [first // PART_DAYS % PARTS, (first + count) // PART_DAYS % PARTS]
        self.rows, self.columns = layout.rows_within(self.days), layout.columns_within(self.days)
        # The stores' levels at its start and at its end.
        self.ends = np.array([self.position(layout.levels_at(day)) for day in (first, first + count)])
        # A store's level at a seam belongs to the stretch that it starts.
        self.owns = np.isin(program.block[self.columns], self.days)
        wide = program.matrix[self.rows]
        shape = (len(self.rows), len(self.columns))
        self.matrix = sp.csr_array((wide.data, self.position(wide.indices), wide.indptr), shape=shape)
        self.links = layout.entries(self.columns, self.parts, 1.0)
        self._is_peak, self._row_upper = layout.year.columns.peak[self.columns], program.row_upper[self.rows]
        self._peak_rows = np.flatnonzero(self.matrix @ self._is_peak)
        self.cost = self._priced = np.where(self._is_peak, 0.0, program.cost[self.columns])
        self.lower, self.upper = program.lower[self.columns], program.upper[self.columns]
        self.jitter = layout.jitter[self.columns]
        self.model = highs.new_model(
            self.cost + self.jitter,
            self.lower,
            self.upper,
            presolve="off",
            simplex_scale_strategy=0,
            simplex_dual_edge_weight_strategy=highs.DEVEX,
            **(INSTEAD_OF_PERTURBING if self.jitter.any() else {}),
        )
        highs.add_rows(self.model, self.matrix, program.row_lower[self.rows], program.row_upper[self.rows])
        self._last: Outcome | None = None

    @classmethod
    def joining(cls, layout: Layout, pieces: Sequence["Stretch"]) -> "Stretch":
        """One stretch in place of consecutive ones, which starts from their bases."""
        joined = cls(layout, int(pieces[0].days[0]), sum(len(piece.days) for piece in pieces))
        columns, rows = np.empty(len(joined.columns), dtype=object), np.empty(len(joined.rows), dtype=object)
        for piece in pieces:
            basis = piece.model.getBasis()
            columns[joined.position(piece.columns)] = basis.col_status
            rows[np.searchsorted(joined.rows, piece.rows)] = basis.row_status
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status, basis.alien = columns.tolist(), rows.tolist(), True
        joined.model.setBasis(basis)
        return joined

    def position(self, columns: np.ndarray) -> np.ndarray:
        return np.searchsorted(self.columns, columns).astype(np.int32)

    def bound_ends(self, lower: np.ndarray, upper: np.ndarray) -> None:
        """A whole year has no ends."""
        if len(self.days) < DAYS_PER_YEAR:
            self.model.changeColsBounds(self.ends.size, self.ends.ravel(), lower.ravel(), upper.ravel())
            self._last = None

    def priced(self, prices: np.ndarray) -> np.ndarray:
        cost = self.cost - prices @ self.links
        # A peak that costs nothing is sent to its upper bound, where it no longer ties all hours together.
        return np.where(self._is_peak & (cost <= 0), -_NUDGE, cost)

    def with_least_peak(self, values: np.ndarray) -> np.ndarray:
        room = (self._row_upper - self.matrix @ values)[self._peak_rows].min(initial=np.inf)
        return np.where(self._is_peak, np.maximum(values - room, 0.0), values)

    def operate(self, cost: np.ndarray) -> Outcome:
        """The cheapest operation at these costs and the jitter; the very same outcome if nothing has changed."""
        changed = np.flatnonzero(np.abs(cost - self._priced) > _SAME_COST).astype(np.int32)
        if self._last and not len(changed):
            return self._last
        self.model.changeColsCost(len(changed), changed, (cost + self.jitter)[changed])
        self._priced = cost
        if (status := highs.run(self.model)) not in (highs.Status.kOptimal, highs.Status.kModelEmpty):
            raise UnsolvedError(
                f"The plan cannot be operated on days {self.days[0]} to {self.days[-1]} of the year, even by shedding "
                f"load (HiGHS: '{self.model.modelStatusToString(status)}'). Check the import node's limits and series."
            )
        values, duals = highs.primal_and_dual(self.model)
        self._last = Outcome(values, duals[: len(self.rows)], float(cost @ values))
        return self._last


def warm_up(stretches: Sequence[Stretch], prices: np.ndarray, pool: Executor) -> None:
    """Operate each for the first time, from the basis of the one before it."""

    def run(chain: np.ndarray) -> None:
        before = None
        for stretch in (stretches[index] for index in chain):
            if before and before.matrix.shape == stretch.matrix.shape:
                stretch.model.setBasis(before.model.getBasis())
            stretch.operate(stretch.priced(prices))
            before = stretch

    list(pool.map(run, np.array_split(np.arange(len(stretches)), _CHAINS)))
