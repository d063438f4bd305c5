"""What the interior point method makes of a program's declared structure."""

import numpy as np

from jpong_model.planning.solvers.interior_point.standard_form import StandardForm
from jpong_model.planning.solvers.program import MASTER, per_row

_SEVERAL_DATES = 5
_FEW_ENTRIES = 40


def late_columns(form: StandardForm) -> np.ndarray:
    """Those to eliminate last: investments, and what a representative day draws from each of its dates.

    The second kind has few entries, so a greedy ordering would take it early and tie distant dates together.
    """
    columns, entries = form.program.columns, np.bincount(form.matrix.indices, minlength=len(form.columns))
    equations = form.matrix[form.inequalities :].tocsc()
    series = form.program.rows.series[form.source[form.inequalities :]][equations.indices]
    column, apart = np.repeat(np.arange(len(entries), dtype=np.int32), np.diff(equations.indptr)), _SEVERAL_DATES - 1
    repeated = np.zeros(len(entries), bool)
    repeated[column[apart:][(column[apart:] == column[:-apart]) & (series[apart:] == series[:-apart])]] = True
    daily = (columns.period != MASTER)[form.columns]
    return np.where(entries > _FEW_ENTRIES, columns.is_investment[form.columns], daily & repeated)


def row_times(form: StandardForm) -> np.ndarray:
    """Each row's last period, if the periods follow each other in time. If they do not, all rows are simultaneous."""
    columns = form.program.columns
    period = (columns.period * columns.is_state.any())[form.columns]
    return per_row(form.matrix, period[form.matrix.indices], np.maximum, 0)


def barrier_weights(form: StandardForm, share: float) -> np.ndarray:
    """For each inequality: 1, or for a column's bound this share of the column's entries."""
    matrix, count = form.matrix, form.inequalities
    entries = np.bincount(matrix.indices, minlength=matrix.shape[1])[matrix.indices[matrix.indptr[:count]]]
    return np.where(np.diff(matrix.indptr)[:count] == 1, np.maximum(share * entries, 1.0), 1.0)
