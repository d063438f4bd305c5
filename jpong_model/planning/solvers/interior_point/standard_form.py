"""A linear program as rows over free columns: inequalities `matrix @ x >= floor`, bounds among them, then equations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solvers.program import ROW_TOLERANCE, Program, Row, activity_range, per_row

_NO_ROOM = 1e-9


@dataclass(frozen=True)
class StandardForm:
    """Without the columns that can take only one value, which would leave the program no interior."""

    program: Program  # with those columns fixed
    columns: np.ndarray  # the others
    matrix: sp.csr_array
    floor: np.ndarray
    inequalities: int
    source: np.ndarray  # of each row: a row of the program, or a column, numbered after them
    sign: np.ndarray  # -1 for an upper limit

    @classmethod
    def of(cls, program: Program) -> "StandardForm | None":
        """None if the fixed columns alone violate a row."""
        program = _with_forced_columns_fixed(program)
        rows, columns, height = program.rows, program.columns, program.matrix.shape[0]
        is_free = columns.lower < columns.upper
        free, used = _by_period(is_free, columns.period), program.matrix @ np.where(is_free, 0.0, columns.lower)
        period = np.append(
            per_row(program.matrix, columns.period[program.matrix.indices], np.maximum, 0), columns.period
        )
        both = sp.vstack([program.matrix, sp.eye_array(len(is_free), format="csr")], format="csr")[:, free]
        lower, upper = np.append(rows.lower - used, columns.lower), np.append(rows.upper - used, columns.upper)
        filled, equal = np.diff(both.indptr) > 0, lower == upper
        if (rows.violation(used)[~filled[:height]] > ROW_TOLERANCE).any():
            return None
        kinds = np.isfinite(lower) & ~equal, np.isfinite(upper) & ~equal, equal
        parts = [_by_period(kind & filled, period) for kind in kinds]
        source, sign = np.concatenate(parts), np.repeat(np.array([1, -1, 1], np.int8), [len(part) for part in parts])
        matrix = both[source]
        matrix.data *= np.repeat(sign, np.diff(matrix.indptr))
        floor = np.where(sign > 0, lower[source], -upper[source])
        return cls(program, free, matrix, floor, len(parts[0]) + len(parts[1]), source, sign)

    @cached_property
    def cost(self) -> np.ndarray:
        return self.program.columns.cost[self.columns]

    @cached_property
    def keys(self) -> np.ndarray:
        """A row's key is the same whichever columns are fixed."""
        return 2 * self.source + (self.sign < 0)

    def all_values(self, values: np.ndarray) -> np.ndarray:
        restored = self.program.columns.lower.copy()
        restored[self.columns] = values
        return restored

    def row_duals(self, duals: np.ndarray) -> np.ndarray:
        height = self.program.matrix.shape[0]
        return np.bincount(self.source, self.sign * duals, height)[:height]


def _by_period(chosen: np.ndarray, period: np.ndarray) -> np.ndarray:
    """So that what one period needs lies together in the processor's cache."""
    indices = np.flatnonzero(chosen).astype(np.int32)
    return indices[np.argsort(period[indices], kind="stable")]


def _with_forced_columns_fixed(program: Program) -> Program:
    """Such as the output of a plant that is not built, by singleton and forcing rows (Andersen and Andersen 1995)."""
    matrix, rows, columns = program.matrix, program.rows, program.columns
    pattern = sp.csr_array((np.ones(matrix.nnz, np.float32), matrix.indices, matrix.indptr), matrix.shape)
    unpriced = ~rows.are(Row.PRICED)  # a row that is used up has no dual
    lower, upper, touched = columns.lower.copy(), columns.upper.copy(), np.flatnonzero(unpriced)
    free = lower < upper
    while len(touched):
        own, floor, ceiling = matrix[touched], rows.lower[touched], rows.upper[touched]
        row = np.repeat(np.arange(len(touched), dtype=np.int32), np.diff(own.indptr))
        is_free = free[own.indices]
        row, column, factor = row[is_free], own.indices[is_free], own.data[is_free]

        alone = (np.bincount(row, minlength=len(touched)) == 1)[row]
        used = (own @ np.where(free, 0.0, lower))[row[alone]]
        ends = [(limit[row[alone]] - used) / factor[alone] for limit in (floor, ceiling)]
        np.maximum.at(lower, column[alone], np.minimum(*ends))
        np.minimum.at(upper, column[alone], np.maximum(*ends))

        least, most = activity_range(own, lower, upper)
        down, up = (least >= ceiling - _NO_ROOM)[row], (most <= floor + _NO_ROOM)[row]
        lowest, highest = column[np.where(factor > 0, down, up)], column[np.where(factor > 0, up, down)]
        upper[lowest] = lower[lowest]
        lower[highest] = upper[highest]

        fixed = free & (upper - lower <= _NO_ROOM)
        lower[fixed] = upper[fixed] = np.clip(lower[fixed], columns.lower[fixed], columns.upper[fixed])
        free &= ~fixed
        touched = np.flatnonzero((pattern @ fixed.astype(np.float32)) * unpriced)
    return program.with_bounds(np.where(free, columns.lower, lower), np.where(free, columns.upper, lower))
