"""Operates a whole year at least cost, stretch by stretch, and proves how near the least it came.

Prices on the links are searched with the stores' levels fixed at the seams. Freeing those levels, at a price, gives
a true lower bound, and shows which seams cost too much: the stretches on their two sides are joined.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import highspy
import numpy as np

from jpong_model.planning.solving.errors import UnsolvedError
from jpong_model.planning.stress.fixed_year import ANY_PRICE, PART_DAYS, FixedYear
from jpong_model.planning.stress.layout import PARTS, Layout
from jpong_model.planning.stress.mix import Mix, Mixer
from jpong_model.planning.stress.outlook import Outlook, look_ahead
from jpong_model.planning.stress.proof import least_cost
from jpong_model.planning.stress.seams import Seams
from jpong_model.planning.stress.shedding import ROUNDING_SHARE, Shedding
from jpong_model.planning.stress.stretch import Outcome, Stretch, warm_up
from jpong_model.planning.stress.water import water_steps

_CAUTIOUS_PASSES, _MOST_PASSES = 12, 80
_SMALLEST_STEP = 1 / 8
_NEARLY = 0.9
_MOST_JOININGS = 8
_MOST_ROWS = 120_000  # in a joined stretch
_PRICE_SHARE_OF_GAP = 0.75


@dataclass(frozen=True)
class Operation:
    values: np.ndarray
    lower_bound: float
    duals: np.ndarray  # that prove it


@dataclass(frozen=True)
class _Start:
    """Where a sweep left the stretches."""

    water_price: float
    bases: list[highspy.HighsBasis]


def operate_year(year: FixedYear, gap: float, pool: Executor) -> Operation:
    return _operate(year, _Search(year, gap, pool), gap)


def operate_unless_short(year: FixedYear, gap: float, pool: Executor, most_parts: int) -> Operation | None:
    """Gives up at once if the first prices leave load unserved in more parts of the year than this."""
    search = _Search(year, gap, pool)
    return None if search.short_parts() > most_parts else _operate(year, search, gap)


def _operate(year: FixedYear, search: "_Search", gap: float) -> Operation:
    bound, duals = -np.inf, np.zeros(len(year.program.row_lower))
    cost, values = np.inf, np.zeros(0)
    for joinings in range(_MOST_JOININGS + 1):
        mix = search.settle_prices(gap * _PRICE_SHARE_OF_GAP)
        if mix.cost <= cost:  # After starting again, it may not be.
            cost, values = mix.cost, search.mixer.values(mix)
        if search.outlook and search.outlook.bound > bound:
            bound, duals = search.outlook.bound, search.outlook.duals
        if mix.shed_cost <= 0 and mix.cost - bound <= gap * abs(mix.cost):
            break
        prices, losses, scarce = search.free_seams(mix.cost)
        if (proven := least_cost(year.program, prices)) > bound:
            bound, duals = proven, prices
        unwanted = scarce & (mix.shed_cost > 0)
        if (missing := mix.cost - bound - gap * abs(mix.cost)) > 0:
            unwanted |= _largest(losses, share=min(1.0, 1.5 * missing / (mix.cost - bound)))
        if joinings == _MOST_JOININGS or not (search.join(unwanted) or (missing > 0 and search.start_again())):
            break
    return Operation(values, bound, duals)


def _largest(losses: np.ndarray, share: float) -> np.ndarray:
    """The fewest entries that make up this share of the sum."""
    order = np.argsort(-losses, kind="stable")
    before = np.cumsum(losses[order]) - losses[order]
    return np.isin(np.arange(len(losses)), order[before < share * losses.sum()])


class _Search:
    def __init__(self, year: FixedYear, gap: float, pool: Executor) -> None:
        self._layout, self._gap, self._pool = Layout(year, gap), gap, pool
        self._prices, self._steps = self._layout.price_guess, np.tile(self._layout.price_step, (2, 1))
        self._scarce, self._shedding = year.scarcity_price, Shedding(self._layout)
        self.outlook: Outlook | None = None
        # A small year can be joined into one stretch, and needs no outlook.
        self._may_look_ahead = len(year.program.row_lower) > _MOST_ROWS
        self._seams = (self._look_ahead() if year.columns.lasting.any() else None) or Seams(self._layout, pool)
        self._stretches = [Stretch(self._layout, part * PART_DAYS, PART_DAYS) for part in range(PARTS)]
        self._begin()

    def _begin(self) -> None:
        self.mixer = Mixer(self._layout)
        self._offered: dict[Stretch, Outcome] = {}
        self._levels, _ = self._seams.at(self._prices)
        try:
            self._fix_seams()
            warm_up(self._stretches, self._prices, self._pool)
        except UnsolvedError:
            # A slow store may be unable to get from one level to the next, but can always stay empty.
            self._levels = np.zeros_like(self._levels)
            self._fix_seams()

    def _look_ahead(self) -> Outlook | None:
        """Tried only once. Its prices take the place of those so far."""
        allowed, self._may_look_ahead = self._may_look_ahead, False
        if not allowed or (outlook := look_ahead(self._layout, self._gap)) is None:
            return None
        links = self._layout.link_rows
        self.outlook, self._prices = outlook, np.append(outlook.duals[links], self._prices[len(links) :])
        return outlook

    def start_again(self) -> bool:
        """Hands over at the levels of an outlook, if there is a new one to be had."""
        if outlook := self._look_ahead():
            self._seams = outlook
            self._begin()
        return outlook is not None

    def _fix_seams(self) -> None:
        for stretch in self._stretches:
            stretch.bound_ends(self._levels[stretch.seams], self._levels[stretch.seams])

    def short_parts(self) -> int:
        outcomes = {stretch: stretch.operate(stretch.priced(self._prices)) for stretch in self._stretches}
        return len(self._shedding.among(outcomes))

    def _sweep(self, prices: np.ndarray) -> float:
        """Offers each stretch's answer to these prices. Returns a bound for fixed seams, exact but for the jitter."""
        outcomes = list(self._pool.map(lambda stretch: stretch.operate(stretch.priced(prices)), self._stretches))
        for stretch, outcome in zip(self._stretches, outcomes, strict=True):
            if self._offered.get(stretch) is not outcome:
                self.mixer.offer(stretch, stretch.with_least_peak(outcome.values))
        self._offered = dict(zip(self._stretches, outcomes, strict=True))
        return self.mixer.least_cost(prices) + sum(outcome.priced_cost for outcome in outcomes)

    def settle_prices(self, gap: float) -> Mix:
        """Prices move within a box round the best so far, which grows while that pays and shrinks when it does not."""
        bound, series = self._sweep(self._prices), self._layout.link_series
        prices, water = self._prices, self._layout.is_water
        last = before = best_start = self._start_at(prices)
        for passes in range(_MOST_PASSES):
            best, broken = self.mixer.cheapest()
            near = best is not None and best.cost - bound <= gap * max(abs(best.cost), 1.0)
            if best and near and self._shedding.is_real(best, bound, self._offered):
                break
            turning = water_steps(self._stretches, list(self._offered.values()), prices, water)[:, None]
            steps = np.where(water & np.isfinite(turning), np.maximum(turning, self._layout.price_step), self._steps)
            if passes < _CAUTIOUS_PASSES:
                held_back = self._layout.is_tank & (steps[0] < ANY_PRICE)
                steps[0, held_back] = np.clip(self._layout.price_guess - self._prices, 0.0, steps[0])[held_back]
            prices, held = self.mixer.propose(np.where(water, prices, self._prices), steps)
            # A store's price is held back on all its dates, though only one of them shows it.
            at_edge = np.array([prices - self._prices, self._prices - prices]) > _NEARLY * self._steps
            held, broken = (at_edge & [np.isin(series, series[side]) for side in links] for links in (held, broken))
            # A price of water that turns back had overshot, so the sweep before is the nearer start.
            if (prices[water].sum() - last.water_price) * (prices[water].sum() - before.water_price) < 0:
                self._restore(before)
            found = self._sweep(prices)
            before, last = last, self._start_at(prices)
            if better := found > bound:
                bound, self._prices, best_start = found, prices, last
            growth = np.select([broken, held & better, better], [4.0, 2.0, 1.0], 0.5)
            self._steps = np.clip(growth * self._steps, _SMALLEST_STEP * self._layout.price_step, ANY_PRICE)
        if best is None:
            raise UnsolvedError(
                "No operation was found that keeps the year's limits. Check the import node's reservoir and series."
            )
        if prices is not self._prices:
            self._restore(best_start)
        return best

    def _start_at(self, prices: np.ndarray) -> _Start:
        return _Start(prices[self._layout.is_water].sum(), [stretch.model.getBasis() for stretch in self._stretches])

    def _restore(self, start: _Start) -> None:
        for stretch, basis in zip(self._stretches, start.bases, strict=True):
            stretch.model.setBasis(basis)

    def _duals(self, outcomes: Sequence[Outcome]) -> np.ndarray:
        layout = self._layout
        duals = np.zeros(len(layout.program.row_lower))
        duals[layout.link_rows] = self._prices[: len(layout.link_rows)]
        for stretch, outcome in zip(self._stretches, outcomes, strict=True):
            duals[stretch.rows] = outcome.duals
        return duals

    def free_seams(self, scale: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Duals for the whole year, the most that each seam can have cost, and whether it misplaces scarce energy."""
        _, worth = self._seams.at(self._prices)

        def free(stretch: Stretch) -> tuple[Outcome, np.ndarray, np.ndarray]:
            cost = stretch.priced(self._prices)
            fixed, traded = stretch.operate(cost), cost.copy()
            traded[stretch.ends[0]] += worth[stretch.seams[0]]
            traded[stretch.ends[1]] -= worth[stretch.seams[1]]
            stretch.bound_ends(stretch.lower[stretch.ends], stretch.upper[stretch.ends])
            freed = stretch.operate(traded)
            slope = (traded - fixed.duals @ stretch.matrix)[stretch.ends]
            return freed, slope, (fixed.values - freed.values)[stretch.ends]

        outcomes, (losses, scarce) = list(self._pool.map(free, self._stretches)), np.zeros((2, PARTS))
        for stretch, (_, slope, moved) in zip(self._stretches, outcomes, strict=True):
            loss = np.maximum(slope * moved, 0.0)
            losses[stretch.seams] += loss.sum(axis=1)
            scarce[stretch.seams] += (loss * (np.abs(slope) > self._scarce)).sum(axis=1)
        return self._duals([freed for freed, *_ in outcomes]), losses, scarce > ROUNDING_SHARE * abs(scale)

    def join(self, unwanted: np.ndarray) -> bool:
        """Joins the stretches that meet at these seams, where they stay small enough. Returns whether any were."""
        groups: list[list[Stretch]] = []
        # Begin at a seam that stays, so that a group can run on into January.
        first = int(np.argmin([unwanted[stretch.seams[0]] for stretch in self._stretches]))
        for stretch in self._stretches[first:] + self._stretches[:first]:
            if (
                groups
                and unwanted[stretch.seams[0]]
                and sum(len(one.rows) for one in [*groups[-1], stretch]) <= _MOST_ROWS
            ):
                groups[-1].append(stretch)
            else:
                groups.append([stretch])
        if len(groups) == len(self._stretches):
            return False
        self._stretches = [group[0] if len(group) == 1 else Stretch.joining(self._layout, group) for group in groups]
        self._fix_seams()
        return True
