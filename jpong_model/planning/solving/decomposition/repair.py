"""Turns a mix that nearly keeps the rows that span days into a plan that keeps them all."""

from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np

from jpong_model.planning.solving import highs
from jpong_model.planning.solving.decomposition.band import Band
from jpong_model.planning.solving.decomposition.calendar import Calendar
from jpong_model.planning.solving.decomposition.day import Day
from jpong_model.planning.solving.decomposition.links import Links
from jpong_model.planning.solving.decomposition.split import Split

_PATIENT_SWEEPS, _SWEEPS = 40, 60
_LAST_RESORT_PRICE = 1e6
# A breach is offered to all its days at a low price first, so that the day that can mend it most cheaply does.
_RISE_PER_SWEEP = 6.0
_FIRST_OFFER = 0.01  # of the cost that the plan may lose
_MODEST_SWEEPS = 5
_WIDEST_MARGIN = 2e-3


class Repair:
    """Operates the days of broken rows again, one after another, each within what the others leave it."""

    def __init__(self, split: Split, days: list[Day], links: Links, calendar: Calendar, workers: Executor) -> None:
        self._split, self._days, self._links, self._calendar, self._workers = split, days, links, calendar, workers
        # For each row mended in the last repair: a price at which it was, and about what that cost.
        self.losses: dict[int, tuple[float, float]] = {}

    def __call__(
        self, values: np.ndarray, allowance: float, top_up: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray | None:
        """`top_up` buys what the days have overdrawn, where it is for sale."""
        links, values, self.losses = self._links, values.copy(), {}
        # Boil-off gives a tank a slightly different row for each day on which it might run dry. Mending by ever more
        # than is needed ends the chase from one to the next.
        margin, caution = np.zeros(len(links.limit)), 0.5
        offers = 0
        for sweep in range(_SWEEPS):
            if (links.matrix @ values - links.limit).max(initial=0.0) <= highs.BROKEN or sweep == 2:
                for row, limit in self._calendar.fill(values, self._workers):
                    links.add(row, limit)
                    margin = np.append(margin, min(caution * ((row @ values)[0] - limit), _WIDEST_MARGIN))
                caution *= 4
                # Each new row of that chase is offered at modest prices too, or gas would be shed for its margin.
                if sweep < _PATIENT_SWEEPS:
                    offers = min(offers, 2)
            room = links.limit - links.matrix @ values
            broken = room < -highs.BROKEN
            if not broken.any():
                return values
            for index in np.flatnonzero(broken).tolist():
                links.give_budgets(index)
            prices = np.full(len(room), _LAST_RESORT_PRICE)
            if offers < _MODEST_SWEEPS:
                rise, offers = _RISE_PER_SWEEP**offers, offers + 1
                prices[broken] = _FIRST_OFFER * allowance * rise / -room[broken]
                traded = links.planned[(broken | links.for_sale())[links.planned]]
                prices[traded] = links.band(rise).buy[traded]
            self._workers.submit(self._sweep, values, room, margin, np.minimum(prices, _LAST_RESORT_PRICE)).result()
            values = top_up(values)
        return None

    def _sweep(self, values: np.ndarray, room: np.ndarray, margin: np.ndarray, prices: np.ndarray) -> None:
        investments, at_start = values[self._split.shared], room < -highs.BROKEN
        for day, budgets in zip(self._days, self._links.of_day, strict=True):
            rows = self._links.row_of[budgets]
            if not (at_start[rows] & (room[rows] < -highs.BROKEN)).any():
                continue
            before = day.usage(values[day.columns])
            band = Band(np.zeros(len(rows)), prices[rows])
            operation = day.operate(investments, before + (room - margin)[rows], band, 100 * _LAST_RESORT_PRICE)
            if operation.shortfall > highs.BROKEN:
                continue
            values[day.columns] = operation.values
            freed = before - day.usage(operation.values)
            for index, price, mended in zip(
                rows, -operation.cut.budget_slope, np.minimum(freed, -room[rows]), strict=True
            ):
                if mended > 0:
                    known = self.losses.get(index, (0.0, 0.0))
                    self.losses[index] = (max(known[0], price), known[1] + price * mended)
            room[rows] += freed
