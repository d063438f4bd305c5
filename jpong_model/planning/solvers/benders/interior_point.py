"""An interior point method (Mehrotra 1992) for a master problem of many weather years."""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solvers import highs
from jpong_model.planning.solvers.benders.block_elimination import NewtonSystem, Solve
from jpong_model.planning.solvers.program import MASTER
from jpong_model.planning.solvers.tuning import BendersTuning

_MOST_STEPS = 150
_WANTED_GAP, _USABLE_GAP = 1e-7, 1e-5
_VIOLATED = 1e-8
_SHORT_OF_BOUNDARY = 0.99
_LONG_STEP, _NEIGHBOURHOOD = 0.8, 10.0


@dataclass(frozen=True)
class _PrimalDual:
    """An iterate, or a search direction."""

    point: np.ndarray
    slack: np.ndarray
    price: np.ndarray


@dataclass(frozen=True)
class _WarmStart:
    """An iterate well short of the optimum, from which a similar master can start (Gondzio 1998)."""

    iterate: _PrimalDual  # its point holds the fixed columns too
    keys: np.ndarray  # of its sides, which stay the same as rows come and go


@dataclass(frozen=True)
class MasterOptimum:
    bound: float
    values: np.ndarray
    duals: np.ndarray


class InteriorPoint:
    """Once the bound has settled, each solve starts from an early iterate of the one before."""

    def __init__(self, workers: Executor, tuning: BendersTuning) -> None:
        self._workers, self._tuning, self._last_bound = workers, tuning, np.inf
        self.warm_start: _WarmStart | None = None

    def solve(self, model: Any, day: np.ndarray, is_link: np.ndarray, row_ids: np.ndarray) -> MasterOptimum | None:
        """None unless it converges. `day` owns each column, and only the links hold columns of several days."""
        form = _Inequalities(model, row_ids)
        cost, sides, floor = form.cost, form.sides, form.floor
        newton = NewtonSystem(sides, day[form.free], form.of_sides(is_link), self._workers)
        follow = partial(_follow_path, cost, sides, floor, newton, self._tuning.warm_start_gap)
        found = follow(_resumed(self.warm_start, form, self._tuning.least_new_slack)) if self.warm_start else None
        if not (found := found or follow(_cold_start(cost, sides, floor, newton))):
            return None
        last, early = found
        optimum = form.optimum(last, day[form.free] != MASTER)
        settled = abs(optimum.bound - self._last_bound) < self._tuning.warm_start_rise * abs(optimum.bound)
        self.warm_start = _WarmStart(replace(early, point=form.whole(early.point)), form.keys) if settled else None
        self._last_bound = optimum.bound
        return optimum


class _Inequalities:
    """A model on its `free` columns. Every finite limit, of a row or a column, is a row of `sides @ x >= floor`."""

    def __init__(self, model: Any, row_ids: np.ndarray) -> None:
        lp, matrix = model.getLp(), highs.matrix_of(model)
        limits, row_limits = np.array([lp.col_lower_, lp.col_upper_]), np.array([lp.row_lower_, lp.row_upper_])
        free, cost = limits[0] < limits[1], np.array(lp.col_cost_)
        self.free, self._limits, self._height = free, limits, matrix.shape[0]
        self._fixed = np.where(free, 0.0, limits[0])
        self.cost, self._offset = cost[free], lp.offset_ + float(cost @ self._fixed)
        both = sp.vstack([matrix[:, free].tocsr(), sp.eye_array(len(self.cost), format="csr")], format="csr")
        lower, upper = np.hstack([row_limits - matrix @ self._fixed, limits[:, free]])
        floor = np.append(lower, -upper)
        finite = np.flatnonzero(np.isfinite(floor))
        self._source, self._sign = finite % len(lower), np.where(finite < len(lower), 1.0, -1.0)
        self.sides, self.floor = both[self._source], floor[finite]
        self.sides.data *= np.repeat(self._sign, np.diff(self.sides.indptr))
        self.keys = 2 * np.append(row_ids, -1 - np.flatnonzero(free))[self._source] + (self._sign < 0)

    def of_sides(self, of_rows: np.ndarray) -> np.ndarray:
        """Zero for a column's bound."""
        return np.pad(of_rows, (0, len(self.cost)))[self._source]

    def whole(self, point: np.ndarray) -> np.ndarray:
        values = self._fixed.copy()
        values[self.free] = point
        return values

    def optimum(self, last: _PrimalDual, is_daily: np.ndarray) -> MasterOptimum:
        sides, floor, source, height = self.sides, self.floor, self._source, self._height
        bound = self._offset + float(floor @ last.price) - _doubt(self.cost - last.price @ sides, last.point)
        # The path never quite reaches a limit, but the search must see which ones hold.
        holds = last.price > last.slack
        at_limit = holds & (source >= height)
        snapped = last.point.copy()
        snapped[source[at_limit] - height] = (self._sign * floor)[at_limit]
        rigid = abs(sides) @ is_daily == 0
        while (broken := rigid & (floor - sides @ snapped > _VIOLATED)).any():
            snapped = np.where(broken @ abs(sides) > 0, last.point, snapped)
        duals = np.bincount(source, self._sign * last.price * holds, height)[:height]
        return MasterOptimum(bound, np.clip(self.whole(snapped), *self._limits), duals)


def _cold_start(cost: np.ndarray, sides: sp.csr_array, floor: np.ndarray, newton: NewtonSystem) -> _PrimalDual:
    solve = newton.factor(np.ones(len(floor)))
    point = solve(floor @ sides)
    slack, price = (part + 1.0 - 1.5 * min(part.min(), 0.0) for part in (sides @ point - floor, sides @ solve(cost)))
    return _PrimalDual(point, slack, price)


def _resumed(start: _WarmStart, form: _Inequalities, least_slack: float) -> _PrimalDual:
    """A new side starts with the others' mean product of slack and price."""
    old, point = start.iterate, start.iterate.point[form.free]
    slack = np.maximum(np.abs(form.sides @ point - form.floor), least_slack)
    price = np.mean(old.slack * old.price) / slack
    _, now, before = np.intersect1d(form.keys, start.keys, assume_unique=True, return_indices=True)
    slack[now], price[now] = old.slack[before], old.price[before]
    return _PrimalDual(point, slack, price)


def _follow_path(
    cost: np.ndarray, sides: sp.csr_array, floor: np.ndarray, newton: NewtonSystem, early_gap: float, at: _PrimalDual
) -> tuple[_PrimalDual, _PrimalDual] | None:
    """The last iterate that is feasible both ways and near enough the optimum, and the last beyond `early_gap`."""
    best, early, least_gap = None, at, _USABLE_GAP
    for _ in range(_MOST_STEPS):
        room, unpaid = sides @ at.point - floor, cost - at.price @ sides
        gap = (at.slack @ at.price + _doubt(unpaid, at.point)) / (1 + abs(cost @ at.point))
        if gap > early_gap:
            early = at
        if gap < least_gap and room.min() >= -_VIOLATED:
            best, least_gap = at, gap
        # Near the end rounding takes over, and without a solution the path runs away.
        if least_gap < _WANTED_GAP or not gap < (10 * least_gap if best else 1e30):
            break
        try:
            at = _step(at, sides, at.slack - room, unpaid, newton.factor(at.price / at.slack))
        except (np.linalg.LinAlgError, ValueError):
            break
    return (best, early) if best else None


def _step(at: _PrimalDual, sides: sp.csr_array, unmet: np.ndarray, unpaid: np.ndarray, solve: Solve) -> _PrimalDual:
    """Predictor, corrector, and one centrality corrector (Gondzio 1996)."""
    slack, price, barrier = at.slack, at.price, np.mean(at.slack * at.price)

    def toward(products: np.ndarray) -> tuple[_PrimalDual, float, float]:
        move = solve(((products + price * unmet) / slack - price) @ sides - unpaid)
        slack_move = sides @ move - unmet
        price_move = (products - price * slack_move) / slack - price
        return (
            _PrimalDual(move, slack_move, price_move),
            _longest_step(slack, slack_move),
            _longest_step(price, price_move),
        )

    def products_after(move: _PrimalDual, primal: float, dual: float) -> np.ndarray:
        return (slack + primal * move.slack) * (price + dual * move.price)

    move, primal, dual = toward(np.zeros(len(slack)))
    aim = np.mean(products_after(move, primal, dual)) ** 2 / barrier
    move, primal, dual = toward(products := aim - primal * dual * move.slack * move.price)
    if min(primal, dual) < _LONG_STEP:
        further = products_after(move, min(1.5 * primal + 0.1, 1.0), min(1.5 * dual + 0.1, 1.0))
        least, most = aim / _NEIGHBOURHOOD, aim * _NEIGHBOURHOOD
        centred = toward(products + np.maximum(np.clip(further, least, most) - further, -most))
        if centred[1] + centred[2] > primal + dual:
            move, primal, dual = centred
    return _PrimalDual(at.point + primal * move.point, slack + primal * move.slack, price + dual * move.price)


def _doubt(unpaid: np.ndarray, point: np.ndarray) -> float:
    """What rounding in the prices can be worth."""
    return float(np.abs(unpaid) @ (1 + np.abs(point)))


def _longest_step(values: np.ndarray, move: np.ndarray) -> float:
    return _SHORT_OF_BOUNDARY / max(_SHORT_OF_BOUNDARY, float((-move / values).max()))
