"""The least and the most that each block could use of a linking constraint, which bound its budget in the master."""

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solvers import highs
from jpong_model.planning.solvers.blocks import Blocks, part
from jpong_model.planning.solvers.program import MASTER, activity_range, per_row


class BudgetRanges:
    """If `tight`, the least counts the rows that hold only the constraint's columns, such as a shared liquefier."""

    def __init__(self, blocks: Blocks, tight: bool) -> None:
        matrix, linked = blocks.program.matrix, np.zeros(len(blocks.of_column), dtype=bool)
        linked[matrix[blocks.linking_rows].indices] = tight
        candidates = per_row(matrix, (linked & (blocks.of_column != MASTER))[matrix.indices], np.logical_and, False)
        candidates[blocks.linking_rows] = False
        self._program = blocks.program.with_rows(np.flatnonzero(candidates))
        self._first_columns = self._program.matrix.indices[self._program.matrix.indptr[:-1]]

    def of(self, usage: sp.csr_array) -> np.ndarray:
        """`usage` has a row for each budget, and so has the result. No two rows share a column."""
        columns = self._program.columns
        least, most = activity_range(usage, columns.lower, columns.upper)
        bounded = np.isfinite(least)
        used = np.sort(usage[bounded].indices)
        near = self._program.with_rows(np.flatnonzero(np.isin(self._first_columns, used, kind="table")))
        matrix, rows = near.matrix, near.rows
        on_used, usage = part(matrix, used), part(usage[bounded], used)
        budgets = usage.tocsc().indices[on_used.indices]
        first, last = per_row(on_used, budgets, np.minimum, 0), per_row(on_used, budgets, np.maximum, 0)
        if (chosen := (np.diff(on_used.indptr) == np.diff(matrix.indptr)) & (first == last)).any():
            # No chosen row joins two budgets, so the least sum is the least of each.
            model = highs.new_model(usage.sum(axis=0), columns.lower[used], columns.upper[used])
            highs.add_rows(model, on_used[chosen], rows.lower[chosen], rows.upper[chosen])
            if highs.run(model) == highs.Status.kOptimal:
                least[bounded] = usage @ highs.primal_and_dual(model)[0]
        return np.column_stack([least, most])
