"""An interior point method (Mehrotra 1992) for a master problem of many weather years."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solvers.benders.block_elimination import NewtonSystem, Solve
from jpong_model.planning.solvers.program import MASTER

_MOST_STEPS = 150
_WANTED_GAP, _USABLE_GAP = 1e-7, 1e-5
_VIOLATED = 1e-8
_SHORT_OF_BOUNDARY = 0.99
_LONG_STEP, _NEIGHBOURHOOD = 0.8, 10.0
_LEAST_NEW_SLACK = 0.1


@dataclass(frozen=True)
class _Iterate:
    point: np.ndarray
    slack: np.ndarray
    price: np.ndarray


@dataclass(frozen=True)
class Restart:
    """An iterate well short of the optimum, from which a similar master can start (Gondzio 1998)."""

    iterate: _Iterate  # its point holds the fixed columns too
    keys: np.ndarray  # of its sides, which stay the same as rows come and go


@dataclass(frozen=True)
class MasterOptimum:
    bound: float
    values: np.ndarray
    duals: np.ndarray
    restart: Restart | None = None


def solve_interior(
    model: Any, day: np.ndarray, is_link: np.ndarray, row_ids: np.ndarray, restart: Restart | None, restart_gap: float
) -> MasterOptimum | None:
    """None unless it converges. `day` owns each column, and only the links hold columns of several days.

    The last iterate with a relative gap over `restart_gap` is kept for the next solve.
    """
    model.ensureColwise()  # missing from highspy's type stubs
    lp = model.getLp()
    stored, cost = lp.a_matrix_, np.array(lp.col_cost_)
    matrix = sp.csc_array((stored.value_, stored.index_, stored.start_), (lp.num_row_, lp.num_col_))
    limits, row_limits = np.array([lp.col_lower_, lp.col_upper_]), np.array([lp.row_lower_, lp.row_upper_])
    free, height = limits[0] < limits[1], matrix.shape[0]
    values = np.where(free, 0.0, limits[0])
    # Every finite limit, of a row or a column, becomes a row of `sides @ x >= floor`.
    both = sp.vstack([matrix[:, free], sp.eye_array(int(free.sum()))], format="csr")
    lower, upper = (np.append(row - matrix @ values, own[free]) for row, own in zip(row_limits, limits, strict=True))
    floor = np.append(lower, -upper)
    finite = np.flatnonzero(np.isfinite(floor))
    source, sign, floor = finite % len(lower), np.where(finite < len(lower), 1.0, -1.0), floor[finite]
    sides = sp.csr_array(sp.diags_array(sign) @ both[source])
    newton = NewtonSystem(sides, day[free], np.pad(is_link, (0, len(lower) - height))[source])
    keys = 2 * np.append(row_ids, -1 - np.flatnonzero(free))[source] + (sign < 0)
    follow = partial(_follow_path, cost[free], sides, floor, newton, restart_gap)
    found = follow(_resumed(restart, free, keys, sides, floor)) if restart else None
    if not (found := found or follow(_cold_start(cost[free], sides, floor, newton))):
        return None
    last, early = found
    point, slack, price, restart_point = last.point, last.slack, last.price, values.copy()
    restart_point[free] = early.point
    bound = lp.offset_ + float(cost @ values + floor @ price) - _doubt(cost[free] - price @ sides, point)
    # The path never quite reaches a limit, but the search must see which ones hold.
    holds = price > slack
    at_limit = holds & (source >= height)
    snapped = point.copy()
    snapped[source[at_limit] - height] = (sign * floor)[at_limit]
    rigid = abs(sides) @ (day[free] != MASTER) == 0
    while (broken := rigid & (floor - sides @ snapped > _VIOLATED)).any():
        snapped = np.where(broken @ abs(sides) > 0, point, snapped)
    values[free] = snapped
    duals = np.bincount(source, sign * price * holds, len(lower))[:height]
    return MasterOptimum(bound, np.clip(values, *limits), duals, Restart(replace(early, point=restart_point), keys))


def _cold_start(cost: np.ndarray, sides: sp.csr_array, floor: np.ndarray, newton: NewtonSystem) -> _Iterate:
    solve = newton.factor(np.ones(len(floor)))
    point = solve(floor @ sides)
    slack, price = (part + 1.0 - 1.5 * min(part.min(), 0.0) for part in (sides @ point - floor, sides @ solve(cost)))
    return _Iterate(point, slack, price)


def _resumed(restart: Restart, free: np.ndarray, keys: np.ndarray, sides: sp.csr_array, floor: np.ndarray) -> _Iterate:
    """A new side starts with the others' mean product of slack and price."""
    old, point = restart.iterate, restart.iterate.point[free]
    slack = np.maximum(np.abs(sides @ point - floor), _LEAST_NEW_SLACK)
    price = np.mean(old.slack * old.price) / slack
    _, now, before = np.intersect1d(keys, restart.keys, assume_unique=True, return_indices=True)
    slack[now], price[now] = old.slack[before], old.price[before]
    return _Iterate(point, slack, price)


def _follow_path(
    cost: np.ndarray, sides: sp.csr_array, floor: np.ndarray, newton: NewtonSystem, restart_gap: float, at: _Iterate
) -> tuple[_Iterate, _Iterate] | None:
    """The last iterate that is feasible both ways and near enough the optimum, and the one to restart from."""
    best, early, least_gap = None, at, _USABLE_GAP
    for _ in range(_MOST_STEPS):
        room, unpaid = sides @ at.point - floor, cost - at.price @ sides
        gap = (at.slack @ at.price + _doubt(unpaid, at.point)) / (1 + abs(cost @ at.point))
        if gap > restart_gap:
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


def _step(at: _Iterate, sides: sp.csr_array, unmet: np.ndarray, unpaid: np.ndarray, solve: Solve) -> _Iterate:
    """Predictor, corrector, and one centrality corrector (Gondzio 1996)."""
    slack, price, barrier = at.slack, at.price, np.mean(at.slack * at.price)

    def toward(products: np.ndarray) -> tuple[_Iterate, float, float]:
        move = solve(((products + price * unmet) / slack - price) @ sides - unpaid)
        slack_move = sides @ move - unmet
        price_move = (products - price * slack_move) / slack - price
        return (
            _Iterate(move, slack_move, price_move),
            _longest_step(slack, slack_move),
            _longest_step(price, price_move),
        )

    def products_after(move: _Iterate, primal: float, dual: float) -> np.ndarray:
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
    return _Iterate(at.point + primal * move.point, slack + primal * move.slack, price + dual * move.price)


def _doubt(unpaid: np.ndarray, point: np.ndarray) -> float:
    """What rounding in the prices can be worth."""
    return float(np.abs(unpaid) @ (1 + np.abs(point)))


def _longest_step(values: np.ndarray, move: np.ndarray) -> float:
    return _SHORT_OF_BOUNDARY / max(_SHORT_OF_BOUNDARY, float((-move / values).max()))
