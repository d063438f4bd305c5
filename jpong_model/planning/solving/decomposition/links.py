"""Rows that span days, and the budgets by which the days share them."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import norm

from jpong_model.planning.solving.decomposition.band import Band, followed
from jpong_model.planning.solving.decomposition.day import Day
from jpong_model.planning.solving.decomposition.master import Master
from jpong_model.planning.solving.decomposition.split import Rows, Split
from jpong_model.planning.solving.highs import BROKEN
from jpong_model.planning.solving.program import SHARED

_ALIKE = 0.98  # cosine of two rows
_SPREAD_PER_SURPRISE = _WIDENING_IF_BROKEN = 1.5
_NARROWEST_BAND, _WIDEST_BAND = 0.2, 3.0  # of the price, either way


class Links:
    """Each row is `matrix @ x <= limit`, and passes through up to three states.

    At first it is only checked. Once broken, its days get a budget for it, which repairs use. Once it proves costly
    it is *planned*: the master then sets those budgets, and the days may trade around them within a band of prices.
    """

    def __init__(self, split: Split, days: list[Day], master: Master) -> None:
        self._split, self._days, self._master = split, days, master
        self.original = Rows.of(split.program, split.linking_rows)
        self.matrix, self.limit = self.original.matrix, self.original.limit
        self._budgets: dict[int, np.ndarray] = {}
        # For each budget: its row, its usage, and its place among the master's budgets (-1 if not planned).
        self.row_of = np.zeros(0, dtype=int)
        self.in_master = np.zeros(0, dtype=int)
        self._usage: list[sp.csr_array] = []
        self._ranges: dict[int, np.ndarray] = {}
        self.of_day = [np.zeros(0, dtype=int) for _ in days]
        # For each planned row: its index, its smoothed price, and half the width of its band.
        self.planned = np.zeros(0, dtype=int)
        self.price, self._spread, self._tight = np.zeros((3, 0))

    def add(self, row: sp.csr_array, limit: float) -> int:
        self.matrix, self.limit = sp.vstack([self.matrix, row], format="csr"), np.append(self.limit, limit)
        return len(self.limit) - 1

    def resembles_planned(self, row: sp.csr_array) -> bool:
        planned = self.matrix[self.planned]
        overlap = (planned @ row.T).toarray().ravel()
        return bool((overlap > _ALIKE * norm(planned, axis=1) * norm(row)).any())

    def days_of(self, index: int) -> np.ndarray:
        owners = self._split.program.block[
            self.matrix.indices[self.matrix.indptr[index] : self.matrix.indptr[index + 1]]
        ]
        return np.unique(owners[owners >= 0])

    def give_budgets(self, index: int) -> None:
        if index in self._budgets:
            return
        row, days = self.matrix[[index]], self.days_of(index)
        budgets = self._budgets[index] = len(self.row_of) + np.arange(len(days))
        ranges = [self._days[day].add_budget(self._split.part(row, day)) for day in days]
        self._ranges[index] = np.reshape(ranges, (-1, 2))
        for day, budget in zip(days, budgets, strict=True):
            self.of_day[day] = np.append(self.of_day[day], budget)
        owners = self._split.program.block[row.indices]
        daily = owners >= 0
        entries = (row.data[daily], (np.searchsorted(days, owners[daily]), row.indices[daily]))
        self._usage.append(sp.csr_array(entries, (len(days), row.shape[1])))
        self.row_of = np.append(self.row_of, np.full(len(days), index))
        self.in_master = np.append(self.in_master, np.full(len(days), -1))

    def plan(self, index: int, spread: float) -> None:
        """Hand a row to the master. `spread` is a guess at the most that its price could be."""
        self.give_budgets(index)
        on_shared = self._split.part(self.matrix[[index]], SHARED)
        self.in_master[self._budgets[index]] = self._master.add_link(
            on_shared, self.limit[index], self.days_of(index), self._ranges[index]
        )
        self.planned = np.append(self.planned, index)
        self.price, self._spread = np.append(self.price, 0.0), np.append(self._spread, spread)
        self._tight = np.append(self._tight, 0.0)

    def usage(self, values: np.ndarray) -> np.ndarray:
        """What each budget's day uses of its row."""
        return np.concatenate([np.zeros(0), *(usage @ values for usage in self._usage)])

    def fitted_usage(self, values: np.ndarray) -> np.ndarray:
        """The same, with each row's excess taken off its days by how much each could give up."""
        usage = self.usage(values)
        least = np.concatenate([np.zeros(0), *(ranges[:, 0] for ranges in self._ranges.values())])
        spare = np.where(np.isfinite(least), usage - least, np.abs(usage)) + 1e-12
        excess = np.maximum(self.matrix @ values - self.limit, 0.0)
        return usage - excess[self.row_of] * spare / np.bincount(self.row_of, spare)[self.row_of]

    def for_sale(self) -> np.ndarray:
        """Whether each row can be eased by buying something."""
        return np.diff(self._split.part(self.matrix, SHARED).indptr) > 0

    def own_budgets(self) -> list[np.ndarray]:
        """The master's budgets for each planned row that only days share, the latest row first."""
        alone = ~self.for_sale()[self.planned]
        return [self.in_master[self._budgets[index]] for index in self.planned[alone][::-1]]

    def follow(self, master_prices: np.ndarray, centre: np.ndarray) -> None:
        """Move the bands toward the master's prices, and widen those of the planned rows that stay broken."""
        self.price, self._spread = followed(self.price, self._spread, master_prices, _SPREAD_PER_SURPRISE)
        excess = self.matrix[self.planned] @ centre - self.limit[self.planned]
        broken = excess > BROKEN
        # The master's prices never leave the range of the days' own, so a row with room must let theirs fall.
        self._tight = (excess > -BROKEN).astype(float)
        # Far above the master's price, a wider band would only make a slight breach look worse than it is.
        widened = broken & (self._spread <= _WIDEST_BAND * self.price + 1e-3)
        self._spread[widened] = np.minimum(self._spread[widened] * _WIDENING_IF_BROKEN + 1e-6, 1e6)

    def band(self, widening: float | np.ndarray = 1.0) -> Band:
        """For every row, the price of selling and of buying budget. Both are 0 unless the row is planned."""
        sell, buy = np.zeros((2, len(self.limit)))
        width = widening * (_NARROWEST_BAND * self.price + self._spread + 1e-6)
        sell[self.planned], buy[self.planned] = (
            np.maximum(self.price - width, 0.0) * self._tight,
            np.minimum(self.price + width, 1e7),
        )
        return Band(sell, buy)
