"""In-out separation (Ben-Ameur and Neto 2007): trial points lie between a stability centre and the master's."""

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solvers import highs
from jpong_model.planning.solvers.blocks import Blocks, part
from jpong_model.planning.solvers.program import Column
from jpong_model.planning.solvers.tuning import BendersTuning


class Separation:
    """Early trial points are kept simple, since cuts made there rule out more of the master's extreme solutions."""

    def __init__(self, blocks: Blocks, roundable: np.ndarray, tuning: BendersTuning) -> None:
        self._columns, self._tuning = blocks.program.columns.take(blocks.parameters), tuning
        self._proportional = [np.searchsorted(blocks.parameters, pair) for pair in blocks.program.proportional]
        binaries = np.flatnonzero((self._columns.kind == Column.BINARY) & roundable)
        self._binaries = binaries[np.argsort(self._columns.cost[binaries], kind="stable")]
        self._held = binaries[:0]
        self._matrix = part(blocks.program.matrix[blocks.master_rows], blocks.parameters)
        self._rows = blocks.program.rows.take(blocks.master_rows)

    def hold_cheap_binaries(self, first_cost: float) -> None:
        """Such as existing pipelines, whose upkeep is not worth a shortage of gas until the rest has settled."""
        cheap = np.cumsum(self._columns.cost[self._binaries]) <= self._tuning.cheap_binaries_share * first_cost
        self._held = self._binaries[cheap]

    def loosen(self, gap: float, rise: float, tolerance: float, stuck: bool) -> None:
        """Give up each simplification once it could be what keeps the `gap`, a cost, open."""
        # Trial points off the segment need not cut the master's solution off, and then the bound stops rising.
        if rise < self._tuning.proportional_rise * gap:
            self._proportional = []
        held = self._columns.cost[self._held].sum()
        if held > self._tuning.held_binaries_cost * tolerance and (stuck or gap < 2 * held):
            self._held = self._binaries[:0]

    def trial(
        self, centre: np.ndarray, target: np.ndarray, step: float, lower: np.ndarray, upper: np.ndarray
    ) -> np.ndarray:
        start = np.clip(centre, lower, upper)
        trial = start + step * (target - start)
        for one, other in self._proportional:
            if trial[other].sum() > 0:
                trial[one] = trial[other] * trial[one].sum() / trial[other].sum()
        # What only ever shrinks toward zero would stay in the plan as a sliver, or be rounded up.
        trial[(target <= 0) & (lower == 0) & (trial < self._tuning.snap * self._columns.guess)] = 0.0
        trial[self._held] = 1.0
        return self.projected(trial, lower, upper)

    def projected(self, point: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
        """The nearest point, by cost, that keeps the master's rows. No combination of points beyond one could."""
        point = np.clip(point, lower, upper)
        activity, rows = self._matrix @ point, self._rows
        if rows.violation(activity).max(initial=0.0) <= highs.VIOLATED / 10:
            return point
        weights = np.tile(np.abs(self._columns.cost) + 1, 2)
        model = highs.new_model(weights, 0.0, np.append(upper - point, point - lower))
        highs.add_rows(model, sp.hstack([self._matrix, -self._matrix]), rows.lower - activity, rows.upper - activity)
        if highs.run(model) != highs.Status.kOptimal:
            return point  # the master will find that there is none
        up, down = np.split(highs.primal_and_dual(model)[0], 2)
        return np.clip(point + up - down, lower, upper)
