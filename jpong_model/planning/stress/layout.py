"""The year cut into parts of a few days. A seam is the midnight that starts a part."""

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.stress.fixed_year import PART_DAYS, FixedYear
from jpong_model.planning.stress.jitter import jitter
from jpong_schemas.dataset import DAYS_PER_YEAR

PARTS = DAYS_PER_YEAR // PART_DAYS
_BUSY_PARTS = 8  # that first share the price of the import node's peak


class Layout:
    """Links are the rows that span parts or hold a yearly quantity.

    One more link for each part keeps the output that it asks of the import node under the year's peak.
    """

    def __init__(self, year: FixedYear, gap: float) -> None:
        self.year, self.program, self.jitter = year, year.program, jitter(year, gap)
        matrix, day, facts = self.program.matrix, self.program.block, year.columns
        self.first_day, self.last_day = (
            extreme.reduceat(np.where(facts.carried | facts.peak, neutral, day)[matrix.indices], matrix.indptr[:-1])
            for extreme, neutral in ((np.minimum, DAYS_PER_YEAR), (np.maximum, -1))
        )
        is_link = (self.first_day < 0) | (self.first_day // PART_DAYS != self.last_day // PART_DAYS)
        self._rows_by_day = _by_day(np.where(is_link, -1, self.first_day))
        self._columns_by_day = _by_day(day)
        self._carried, self._peak = np.flatnonzero(facts.carried), np.flatnonzero(facts.peak)

        links, peaks = np.flatnonzero(is_link), PARTS * len(self._peak)
        self.link_rows = links
        self._first_peak_link = len(links)
        self._links = sp.vstack([matrix[links], sp.csr_array((peaks, len(day)))], format="csc")
        self.link_lower = np.append(self.program.row_lower[links], np.full(peaks, -np.inf))
        self.link_upper = np.append(self.program.row_upper[links], np.zeros(peaks))
        self.link_series = np.append(year.rows.series[links], -1 - np.arange(peaks))
        self.is_water, self.is_tank = (np.pad(flags[links], (0, peaks)) for flags in (year.rows.water, year.rows.tank))
        peak_cost = self.program.cost[self._peak].sum()
        self.price_guess = np.append(year.rows.price_guess[links], np.zeros(peaks))
        if len(asking := matrix[:, self._peak].tocoo().row):
            by_need = self.first_day[asking[np.argsort(self.program.row_upper[asking], kind="stable")]] // PART_DAYS
            busiest = list(dict.fromkeys(by_need))[:_BUSY_PARTS]
            self.price_guess[len(links) + np.array(busiest)] = -peak_cost / len(busiest)
        self.price_step = np.append(year.rows.price_step[links], np.full(peaks, peak_cost / _BUSY_PARTS / 2))

    def levels_at(self, day: int) -> np.ndarray:
        """The columns of the stores' levels at the start of a day."""
        return self._carried[self.program.block[self._carried] == day % DAYS_PER_YEAR]

    def rows_within(self, days: np.ndarray) -> np.ndarray:
        rows = np.sort(np.concatenate([self._rows_by_day[day] for day in days]))
        return rows[np.isin(self.last_day[rows], days)]

    def columns_within(self, days: np.ndarray) -> np.ndarray:
        """The columns of consecutive days, with the levels that they end on and the import node's peak."""
        closing = [self.levels_at(days[-1] + 1)] if len(days) < DAYS_PER_YEAR else []
        return np.sort(np.concatenate([self._peak, *closing, *(self._columns_by_day[day] for day in days)]))

    def entries(self, columns: np.ndarray, parts: np.ndarray, peak_sign: float) -> sp.csc_array:
        """What these columns add to the links, where the peak among them is that of these parts."""
        at = np.flatnonzero(self.year.columns.peak[columns]).repeat(len(parts))
        peaks = (np.full(len(at), peak_sign), (self._first_peak_link + parts[: len(at)], at))
        return sp.csc_array(self._links[:, columns] + sp.csc_array(peaks, shape=(len(self.link_lower), len(columns))))


def _by_day(days: np.ndarray) -> list[np.ndarray]:
    order = np.argsort(days.astype(np.int16), kind="stable")
    return np.split(order, np.searchsorted(days[order], np.arange(DAYS_PER_YEAR + 1)))[1:-1]
