"""Follows the central path, by the predictor-corrector method (Mehrotra 1992) with weighted centrality correctors
(Colombo and Gondzio 2008).

An investment stands against the barrier terms of every hour, so its own bounds weigh more, as in the weighted barriers
of stochastic programming (Mehrotra and Özevin 2009). That saves nearly half of the iterations.
"""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from jpong_model.compiled import vectorised
from jpong_model.planning.solvers.interior_point.newton import NewtonSystem
from jpong_model.planning.solvers.interior_point.standard_form import StandardForm
from jpong_model.planning.solvers.interior_point.structure import barrier_weights, late_columns, row_times
from jpong_model.planning.solvers.program import per_row
from jpong_model.planning.solvers.tuning import InteriorPointTuning

_EQUATION_SOFTNESS = 1e-9  # the dual regularisation, for a row whose largest coefficient is 1
_NEGLIGIBLE_RESIDUAL = 3e-7
_SHORT_OF_BOUNDARY = 0.99
_CORRECTOR_SHARES = np.array([1.0, 0.7, 0.45, 0.25])
_LONG_STEP, _LEAST_GAIN = 0.9, 1.02
_NEIGHBOURHOOD = 10.0  # how many times too large or small a product of slack and dual may be


class Iterate(NamedTuple):
    """A point from which the same program with more columns fixed can start (Gondzio 1998)."""

    values: np.ndarray  # of all the program's columns
    keys: np.ndarray
    slacks: np.ndarray
    duals: np.ndarray
    barrier: float


class CentralPath:
    def __init__(
        self, form: StandardForm, start: Iterate | None, workers: Executor, tuning: InteriorPointTuning
    ) -> None:
        self._form, self._cost, self._workers, self._tuning = form, form.cost, workers, tuning
        (self._height, width), self._count = form.matrix.shape, form.inequalities
        self._newton = NewtonSystem(form.matrix, self._count, late_columns(form), row_times(form), workers)
        self._weights = barrier_weights(form, tuning.barrier_weight)
        self._softness = _EQUATION_SOFTNESS * per_row(form.matrix, form.matrix.data**2, np.maximum, 1.0)
        # Kept, since fresh memory of this size takes as long as the work in it.
        self._residuals, self._target, self._move, self._change = np.empty((4, self._height + width))
        self._slack_move, self._slack_change = np.empty((2, self._count))
        self._refining = False
        self.values, self._slacks, self.duals = self._resumed(start) if start else self._first_point()
        self._measure()

    def iterate(self) -> Iterate:
        form = self._form
        return Iterate(form.all_values(self.values), form.keys, self._slacks.copy(), self.duals.copy(), self.barrier)

    def _first_point(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Least squares for the values, in which far limits count little. Bounds' duals pay for their columns."""
        form, count, tuning = self._form, self._count, self._tuning
        near = np.append(np.maximum(form.floor[:count], 0.0), form.floor[count:])
        self._softness[:count] = 1 + (near - form.floor)[:count] ** 2
        self._newton.factorise(self._softness)
        values = self._newton.solve(np.append(near, np.zeros_like(self._cost)), self._move)[self._height :].copy()
        products, duals = tuning.first_barrier * self._weights, np.zeros(self._height)
        duals[:count] = products / np.maximum(np.abs(form.matrix @ values - form.floor)[:count], tuning.first_slack)
        column = form.source[:count] - form.program.matrix.shape[0]
        bounds = np.flatnonzero(column >= 0)
        duals[bounds] += np.maximum(form.sign[bounds] * form.program.columns.cost[column[bounds]], 0.0)
        return values, products / duals[:count], duals

    def _resumed(self, start: Iterate) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        form, count = self._form, self._count
        position = np.empty(start.keys.max() + 1, np.int32)
        position[start.keys] = np.arange(len(start.keys))
        at, values = position[form.keys], start.values[form.columns]
        # Where a binary has been raised, steps that had to find its rows' new room would be very short.
        room = (form.matrix @ values - form.floor)[:count]
        return values, np.maximum(start.slacks[at[:count]], room), start.duals[at]

    def _measure(self) -> None:
        form, count, height = self._form, self._count, self._height
        paid = self._workers.submit(form.matrix.T.dot, self.duals)
        np.subtract(form.floor, form.matrix @ self.values, out=self._residuals[:height])
        self.violation, self.saved_by_violation = _violations(self._residuals[:height], self.duals, count)
        self._residuals[:count] += self._slacks
        np.subtract(self._cost, paid.result(), out=self._residuals[height:])
        self.dual_residual = float(np.abs(self._residuals[height:]).max(initial=0.0))
        # What the error in the duals can be worth.
        self.doubt = float(np.abs(self._residuals[height:]) @ np.abs(self.values))
        self.complementarity = float(self._slacks @ self.duals[:count])
        self.barrier = self.complementarity / max(float(self._weights.sum()), 1.0)

    def step(self, least_gap: float) -> None:
        """Aims at no less than this gap, a cost. Closer to the boundary, rounding would stop the residuals' fall."""
        slacks, duals, count, height = self._slacks, self.duals[: self._count], self._count, self._height
        residuals, softness, alone = self._residuals, self._softness, _CORRECTOR_SHARES[:1]
        np.divide(slacks, duals, out=softness[:count])
        self._newton.factorise(softness)

        target, slack_move, slack_change = self._target, np.negative(slacks, out=self._slack_move), self._slack_change
        target[:] = residuals
        target[:count] -= slacks
        move = self._newton.solve(target, self._move)
        lengths = _complete(slack_move, move, softness, slacks, duals, slacks, duals, 0.0, alone)[0]
        left = _complementarity(slacks, slack_move, lengths[0], duals, move, lengths[1]) / self.complementarity
        aim = max(left**3, min(least_gap / self.complementarity, 1.0)) * self.barrier
        _aim_at(aim, self._weights, slacks, slack_move, duals, move, residuals, target)
        self._solve(target, move)
        lengths = _complete(slack_move, move, softness, slacks, duals, slacks, duals, 0.0, alone)[0]

        target[count:] = 0.0
        for _ in range(self._tuning.correctors):
            if lengths.min() > _LONG_STEP:
                break
            primal, dual = np.minimum(1.5 * lengths + 0.1, 1.0)
            _centre(aim, self._weights, slacks, slack_move, primal, duals, move, dual, slack_change, target)
            change = self._solve(target, self._change)
            longer = _complete(slack_change, change, softness, slacks, duals, slack_move, move, 1.0, _CORRECTOR_SHARES)
            best = int(np.argmax(longer.prod(axis=1)))
            if not longer[best].prod() >= _LEAST_GAIN * lengths.prod():
                break
            lengths = longer[best]
            _add(move, _CORRECTOR_SHARES[best], change)
            _add(slack_move, _CORRECTOR_SHARES[best], slack_change)

        primal, dual = _SHORT_OF_BOUNDARY * lengths
        _add(self.values, primal, move[height:])
        _add(slacks, primal, slack_move)
        _add(self.duals, dual, move[:height])
        expected = (1 - dual) * self.dual_residual
        self._measure()
        self._refining |= self.dual_residual > 2 * expected + _NEGLIGIBLE_RESIDUAL

    def _solve(self, target: np.ndarray, move: np.ndarray) -> np.ndarray:
        """With a step of iterative refinement, once rounding has shown in the dual residual."""
        self._newton.solve(target, move)
        if self._refining:
            matrix, (dual, primal) = self._form.matrix, np.split(move, [self._height])
            paid = self._workers.submit(matrix.T.dot, dual)
            error = target - np.append(self._softness * dual + matrix @ primal, paid.result())
            move += self._newton.solve(error, np.empty_like(move))
        return move


@vectorised
def _violations(shortfalls: np.ndarray, duals: np.ndarray, inequalities: int) -> tuple[float, float]:
    """The largest, and what all are worth at their duals."""
    largest = worth = 0.0
    for row in range(len(shortfalls)):
        violation = max(shortfalls[row], 0.0) if row < inequalities else abs(shortfalls[row])
        largest, worth = max(largest, violation), worth + violation * abs(duals[row])
    return largest, worth


@vectorised
def _complete(
    slack_move: np.ndarray,
    dual_move: np.ndarray,
    softness: np.ndarray,
    slacks: np.ndarray,
    duals: np.ndarray,
    earlier_slack_move: np.ndarray,
    earlier_dual_move: np.ndarray,
    earlier: float,
    shares: np.ndarray,
) -> np.ndarray:
    """Takes the duals' part off `slack_move`. Returns the longest primal and dual step, for each share of this move
    that is added to so much of an `earlier` one.
    """
    lengths = np.ones((len(shares), 2))
    for row in range(len(slacks)):
        slack_move[row] -= softness[row] * dual_move[row]
        for each in range(len(shares)):
            primal = earlier * earlier_slack_move[row] + shares[each] * slack_move[row]
            dual = earlier * earlier_dual_move[row] + shares[each] * dual_move[row]
            if slacks[row] + lengths[each, 0] * primal < 0:
                lengths[each, 0] = -slacks[row] / primal
            if duals[row] + lengths[each, 1] * dual < 0:
                lengths[each, 1] = -duals[row] / dual
    return lengths


@vectorised
def _complementarity(
    slacks: np.ndarray, slack_move: np.ndarray, primal: float, duals: np.ndarray, move: np.ndarray, dual: float
) -> float:
    total = 0.0
    for row in range(len(slacks)):
        total += (slacks[row] + primal * slack_move[row]) * (duals[row] + dual * move[row])
    return total


@vectorised
def _aim_at(
    barrier: float,
    weights: np.ndarray,
    slacks: np.ndarray,
    slack_move: np.ndarray,
    duals: np.ndarray,
    move: np.ndarray,
    residuals: np.ndarray,
    target: np.ndarray,
) -> None:
    """Turns the predictor's `slack_move` and `target` into the corrector's."""
    for row in range(len(slacks)):
        slack_move[row] = (barrier * weights[row] - slack_move[row] * move[row]) / duals[row] - slacks[row]
        target[row] = residuals[row] + slack_move[row]


@vectorised
def _centre(
    barrier: float,
    weights: np.ndarray,
    slacks: np.ndarray,
    slack_move: np.ndarray,
    primal: float,
    duals: np.ndarray,
    move: np.ndarray,
    dual: float,
    slack_change: np.ndarray,
    target: np.ndarray,
) -> None:
    """Asks for the products that steps of these lengths would leave outside the neighbourhood to return to it."""
    for row in range(len(slacks)):
        product = (slacks[row] + primal * slack_move[row]) * (duals[row] + dual * move[row])
        least, most = barrier * weights[row] / _NEIGHBOURHOOD, barrier * weights[row] * _NEIGHBOURHOOD
        target[row] = slack_change[row] = max(min(max(product, least), most) - product, -most) / duals[row]


@vectorised
def _add(total: np.ndarray, share: float, part: np.ndarray) -> None:
    for row in range(len(total)):
        total[row] += share * part[row]
