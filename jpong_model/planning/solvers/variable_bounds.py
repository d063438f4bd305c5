"""A subproblem's variable bounds: rows that limit one of its columns by the master's."""

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solvers.interning import Interner
from jpong_model.planning.solvers.program import Program, Row, activity_range

_TIE = 1e-7


class VariableBounds:
    """Rows such as output <= capacity, applied as column bounds that move with the parameters.

    Only rows that an idle column keeps at any parameters are taken, so two bounds can never cross.
    """

    def __init__(
        self, own: Program, on_parameters: sp.csr_array, lower: np.ndarray, upper: np.ndarray, interned: Interner
    ) -> None:
        rows, columns = own.rows, own.columns
        idle = own.matrix @ np.clip(0.0, columns.lower, columns.upper) + activity_range(on_parameters, lower, upper)[1]
        single = (np.diff(own.matrix.indptr) == 1) & np.isinf(rows.lower) & (rows.kind == Row.PLAIN)
        self.is_bound = single & (idle <= rows.upper) & (len(lower) > 0)
        entries = own.matrix[self.is_bound]
        self.column_of_row = interned.array(entries.indices)
        # The rows that give lower bounds, and their columns; then those of the upper.
        self._sides = [
            (interned.array(side), interned.array(entries.indices[side].astype(np.intp)))
            for side in map(np.flatnonzero, (entries.data <= 0, entries.data > 0))
        ]
        self._constant = interned.array(rows.upper[self.is_bound] / entries.data)
        slope = on_parameters[self.is_bound]
        slope.data /= -np.repeat(entries.data, np.diff(slope.indptr))
        self._slope = interned.matrix(slope)
        self._slope_t, self._fixed = self._slope.T, (columns.lower, columns.upper)
        self.columns = interned.array(np.unique(self.column_of_row).astype(np.int32))
        self._binding = np.full((2, len(columns.lower)), -1, dtype=np.int32)

    def at(self, parameters: np.ndarray) -> list[np.ndarray]:
        values, bounds = self._constant + self._slope @ parameters, []
        self._binding.fill(-1)
        for sign, (rows, columns), fixed, binding in zip((-1, 1), self._sides, self._fixed, self._binding, strict=True):
            tightest, given = sign * fixed, sign * values[rows]
            np.minimum.at(tightest, columns, given)
            # Of rows that tie, the last stated is always the one credited, which keeps cuts alike.
            tie = given <= tightest[columns] + _TIE
            binding[columns[tie]] = rows[tie]
            bounds.append(sign * tightest)
        return [bounds[0], np.maximum(*bounds)]

    def least(self, reduced_cost: np.ndarray, rounding: float) -> tuple[float, np.ndarray]:
        """The least of `reduced_cost @ x` within the last bounds: a constant, and a slope in the parameters.

        The constant is minus infinity if more than `rounding` points toward an infinite bound.
        """
        row, fixed = self._cheaper_bounds(reduced_cost)
        at_fixed = (row < 0) & np.isfinite(fixed)
        weights = self._on_rows(row, reduced_cost)
        constant = float(reduced_cost[at_fixed] @ fixed[at_fixed] + weights @ self._constant)
        unbounded = np.abs(reduced_cost[(row < 0) & ~at_fixed]).max(initial=0.0) > rounding
        return -np.inf if unbounded else constant, self._slope_t @ weights

    def candidates(self, parameters: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The bound that each row gives, and the columns' own lower and upper bounds."""
        return self._constant + self._slope @ parameters, *self._fixed

    def candidate_slopes(self) -> tuple[sp.csr_array, sp.csr_array, sp.csr_array]:
        """Of `candidates`, in the parameters."""
        none = sp.csr_array((len(self._fixed[0]), self._slope.shape[1]))
        return self._slope, none, none

    def weights(self, reduced_cost: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The reduced cost that falls on each of `candidates`, by the last bounds."""
        row, _ = self._cheaper_bounds(reduced_cost)
        left = np.where(row < 0, reduced_cost, 0.0)
        return self._on_rows(row, reduced_cost), np.maximum(left, 0.0), np.minimum(left, 0.0)

    def _cheaper_bounds(self, reduced_cost: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """On each column's cheaper side: the row that binds, or -1; and its own bound."""
        rising = reduced_cost < 0
        return np.where(rising, self._binding[1], self._binding[0]), np.where(rising, self._fixed[1], self._fixed[0])

    def _on_rows(self, row: np.ndarray, reduced_cost: np.ndarray) -> np.ndarray:
        weights = np.zeros(len(self._constant))
        weights[row[row >= 0]] = reduced_cost[row >= 0]
        return weights
