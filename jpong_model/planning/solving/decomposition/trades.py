"""Terms that the master agrees with a single day, such as what it may draw from a store that carries over.

Held to a poor term, a day would shed load, and teach the master little. So it may trade within a band of prices.
"""

import numpy as np

from jpong_model.planning.formulation.context import Hint
from jpong_model.planning.solving.decomposition.band import Band, followed
from jpong_model.planning.solving.decomposition.split import Rows, Split
from jpong_model.planning.solving.highs import BROKEN
from jpong_model.planning.solving.program import SHARED

_SPREAD_PER_SURPRISE = 1.0
_NARROW_BAND, _WIDE_BAND, _FIRST_SPREAD = 0.025, 0.7, 0.1  # of the price, either way
_HIGHEST_PRICE = 1e7
_TOKEN_PRICE = 1e-5  # so that a day takes no more room than it needs


class Trades:
    """Each row says that what a day uses is at most its term, or equal to it where `exact`."""

    def __init__(self, split: Split) -> None:
        program = split.program
        rows = Rows.of(program, np.flatnonzero(program.hinted(Hint.TRADED)))
        self._matrix, self.exact = rows.matrix, rows.equal
        self.terms = split.part(rows.matrix, SHARED).indices  # among the shared columns
        self._columns = split.shared[self.terms]
        self.of_day = [np.flatnonzero(np.isin(rows.index, own, kind="table")) for own in split.block_rows]
        self._price = self._first_price = program.first_price[self._columns]
        self._spread = self._price * _FIRST_SPREAD

    def follow(self, master_prices: np.ndarray) -> None:
        self._price, self._spread = followed(self._price, self._spread, master_prices[self.terms], _SPREAD_PER_SURPRISE)

    def band(self, widening: float | np.ndarray, narrow: bool = False) -> Band:
        """A narrow band gives cuts that agree on prices, and a wide one gives days that keep their terms."""
        share = _NARROW_BAND if narrow else _WIDE_BAND
        width = widening * (share * np.abs(self._price) + self._spread + _TOKEN_PRICE)
        sell = np.where(self.exact, self._price - width, _TOKEN_PRICE)
        buy = np.where(self.exact, self._price + width, widening * (self._first_price + 2 * _TOKEN_PRICE))
        return Band(np.maximum(sell, -_HIGHEST_PRICE), np.minimum(buy, _HIGHEST_PRICE))

    def broken(self, values: np.ndarray) -> np.ndarray:
        excess = self._matrix @ values
        return np.where(self.exact, np.abs(excess), excess) > BROKEN

    def record(self, values: np.ndarray) -> None:
        """Set each term in `values` to what its day used."""
        values[self._columns] += self._matrix @ values
