"""A limit up and a limit down on the same sum, such as a ramp, need only one row. That spares a quarter of the rows."""

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.stress.fixed_year import FixedYear
from jpong_model.planning.stress.reduction import picked, with_rows


def without_twins(year: FixedYear) -> FixedYear:
    """The same columns, optimum and operations."""
    program = year.program
    first, twin = _opposites(program.matrix)
    lower, upper = program.row_lower.copy(), program.row_upper.copy()
    np.maximum.at(lower, first, -program.row_upper[twin])
    np.minimum.at(upper, first, -program.row_lower[twin])
    kept = np.delete(np.arange(len(lower)), twin)
    merged = with_rows(replace(program, row_lower=lower, row_upper=upper), kept)
    return replace(year, program=merged, rows=picked(year.rows, kept))


def _opposites(matrix: sp.csr_array) -> tuple[np.ndarray, np.ndarray]:
    """Rows, and later rows that are their negatives."""
    marks = matrix @ np.random.default_rng(0).random(matrix.shape[1])
    _, firsts, group = np.unique(np.abs(marks), return_index=True, return_inverse=True)
    twin = np.flatnonzero(marks * marks[firsts[group]] < 0)
    first = firsts[group[twin]]
    cancels = np.diff((matrix[first] + matrix[twin]).indptr) == 0
    return first[cancels], twin[cancels]
