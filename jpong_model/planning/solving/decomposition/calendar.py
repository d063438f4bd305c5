"""Levels that run through the year: reservoirs, tanks and long-duration storage.

The days are solved without them. Where their flows leave no feasible levels, the proof is a row on those flows.
"""

from concurrent.futures import Executor

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from jpong_model.planning.solving import highs
from jpong_model.planning.solving.decomposition.split import Rows, Split
from jpong_model.planning.solving.program import CALENDAR


class Calendar:
    def __init__(self, split: Split) -> None:
        program = split.program
        columns = np.flatnonzero(program.block == CALENDAR)
        levels = program.matrix[split.calendar_rows][:, columns]
        count, store_of = connected_components(abs(levels.T) @ abs(levels), directed=False)
        store_of_row = store_of[levels.indices[levels.indptr[:-1]]]
        self._stores = [
            _Store(split, split.calendar_rows[store_of_row == store], columns[store_of == store])
            for store in range(count)
        ]

    def fill(self, values: np.ndarray, workers: Executor) -> list[tuple[sp.csr_array, float]]:
        """Write the levels into `values`. Returns a broken `row @ values <= limit` for each store without any."""
        outcomes = list(workers.map(lambda store: store.levels(values), self._stores))
        for store, (levels, _) in zip(self._stores, outcomes, strict=True):
            values[store.columns] = levels
        return [proof for _, proof in outcomes if proof]


class _Store:
    def __init__(self, split: Split, index: np.ndarray, columns: np.ndarray) -> None:
        self.columns, self._rows = columns, Rows.of(split.program, index)
        self._lower, self._upper = split.program.lower[columns], split.program.upper[columns]
        self._levels, self._flows = self._rows.matrix[:, columns], self._rows.matrix.copy()
        self._flows.data[split.program.block[self._flows.indices] == CALENDAR] = 0
        self._flows.eliminate_zeros()
        self._model = highs.new_model(
            np.zeros(len(columns)), self._lower, self._upper, threads=1, simplex_dual_edge_weight_strategy=1
        )
        self._positions = highs.add_rows(self._model, self._levels, self._rows.floor, self._rows.limit)
        highs.add_slacks(self._model, self._positions, -1.0, 1.0)
        highs.add_slacks(self._model, self._positions[self._rows.equal], 1.0, 1.0)
        highs.start_from_chains(self._model, self._levels, self._rows.equal)

    def levels(self, values: np.ndarray) -> tuple[np.ndarray, tuple[sp.csr_array, float] | None]:
        rows, flows = self._rows, self._flows @ values
        highs.move_rows(self._model, self._positions, rows.floor - flows, rows.limit - flows)
        highs.run(self._model)
        solved, duals = highs.primal_and_dual(self._model)
        if self._model.getObjectiveValue() <= 2 * highs.BROKEN:
            return solved[: len(self.columns)], None
        weights = np.where(rows.equal, -duals, np.maximum(-duals, 0.0))
        on_levels = weights @ self._levels
        bound = np.where(on_levels > 0, self._lower, self._upper)
        least = on_levels[np.isfinite(bound)] @ bound[np.isfinite(bound)]
        row = sp.csr_array(weights[None, :]) @ self._flows
        return solved[: len(self.columns)], (sp.csr_array(row), float(weights @ rows.limit - least))
