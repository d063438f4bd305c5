"""The few ways in which this package talks to HiGHS."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solvers.program import Program

Status = highspy.HighsModelStatus
VIOLATED = 2e-7  # twice the violation that HiGHS itself tolerates
BASIC = highspy.HighsBasisStatus.kBasic
DEVEX = 1  # edge weights that cost nothing to start from a given basis
_VERDICTS = (Status.kOptimal, Status.kInfeasible)
_IPX = {"presolve": "on", "solver": "ipx"}
_SECOND_TRIES: tuple[dict[str, Any], ...] = (
    {"simplex_scale_strategy": 2},
    {"presolve": "on", "simplex_scale_strategy": 4},
    _IPX,
)


class _Silent(highspy.Highs):
    def enableCallbacks(self) -> None:
        # The constructor calls this, which would print HiGHS's banner.
        self.setOptionValue("output_flag", False)
        super().enableCallbacks()


def new_model(cost: np.ndarray, lower: Any, upper: Any, **options: Any) -> highspy.Highs:
    """A silent model with these columns and no rows yet."""
    model = _Silent()
    _set_options(model, options)
    add_columns(model, cost, lower, upper)
    return model


def load(program: Program, **options: Any) -> highspy.Highs:
    """A silent model of the whole program, with no integers and no offset."""
    model = new_model(program.columns.cost, program.columns.lower, program.columns.upper, **options)
    add_rows(model, program.matrix, program.rows.lower, program.rows.upper)
    return model


def compacted(model: highspy.Highs, **options: Any) -> highspy.Highs:
    """The same model and basis, without the simplex method's working memory, which `clearSolver` would keep."""
    copy = _Silent()
    _set_options(copy, options)
    copy.passModel(model.getLp())
    copy.setBasis(model.getBasis())
    return copy


def suggest_basis(model: highspy.Highs, columns: np.ndarray, rows: np.ndarray) -> None:
    """The status of each. HiGHS mends a basis that is singular or of the wrong size."""
    basis = highspy.HighsBasis()
    basis.col_status, basis.row_status, basis.alien = columns.tolist(), rows.tolist(), True
    model.setBasis(basis)


def statuses(is_basic: np.ndarray) -> np.ndarray:
    return np.array([highspy.HighsBasisStatus.kLower, BASIC], dtype=object)[is_basic.astype(int)]


def _set_options(model: highspy.Highs, options: dict[str, Any]) -> None:
    for name, value in options.items():
        model.setOptionValue(name, value)


def add_columns(model: highspy.Highs, cost: Any, lower: Any, upper: Any, entries: Any = None) -> np.ndarray:
    """Returns the new columns' positions. `entries` is their part of the existing rows."""
    count, first = len(cost), model.getNumCol()
    entries = sp.csc_array((model.getNumRow(), count) if entries is None else entries)
    lower, upper = (np.full(count, bound, dtype=float) for bound in (lower, upper))
    model.addCols(count, cost, lower, upper, entries.nnz, entries.indptr[:-1], entries.indices, entries.data)
    return first + np.arange(count, dtype=np.int32)


def add_rows(model: highspy.Highs, entries: Any, lower: Any, upper: Any) -> np.ndarray:
    """Returns the new rows' positions."""
    entries, first = sp.csr_array(entries), model.getNumRow()
    count = entries.shape[0]
    lower, upper = (np.full(count, bound, dtype=float) for bound in (lower, upper))
    model.addRows(count, lower, upper, entries.nnz, entries.indptr[:-1], entries.indices, entries.data)
    return first + np.arange(count, dtype=np.int32)


def move_rows(model: Any, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> None:
    model.changeRowsBounds(len(rows), rows, lower, upper)  # missing from highspy's type stubs


def add_slacks(model: highspy.Highs, rows: np.ndarray, sign: Any, cost: Any) -> np.ndarray:
    """A column for each row, that moves the row's value by `sign` at `cost`."""
    count = len(rows)
    entries = sp.csc_array((np.full(count, sign, dtype=float), rows, np.arange(count + 1)), (model.getNumRow(), count))
    return add_columns(model, np.full(count, cost, dtype=float), 0.0, np.inf, entries)


@contextmanager
def own_scheduler() -> Iterator[None]:
    """A thread's first solve fixes how many threads HiGHS may use there. Neither caller nor callee binds the other."""
    highspy.Highs.resetThreadScheduler(True)
    try:
        yield
    finally:
        highspy.Highs.resetThreadScheduler(True)


def run(model: highspy.Highs) -> Status:
    """Solve from the last basis, and from nothing in other ways if that gives no verdict."""
    model.run()
    if model.getModelStatus() == Status.kNotset:  # An earlier model on this thread asked for another number of threads.
        highspy.Highs.resetThreadScheduler(True)
        model.run()
    for options in _SECOND_TRIES:
        if model.getModelStatus() in _VERDICTS:
            break
        model.clearSolver()
        _run_with(model, options)
    return model.getModelStatus()


def run_within(model: highspy.Highs, pivots: int) -> Status:
    """As `run`, but by IPX with crossover if so many pivots from the last basis give no verdict."""
    _run_with(model, {"simplex_iteration_limit": pivots})
    if model.getModelStatus() not in _VERDICTS:
        model.clearSolver()
        _run_with(model, _IPX)
    return model.getModelStatus() if model.getModelStatus() in _VERDICTS else run(model)


def _run_with(model: highspy.Highs, options: dict[str, Any]) -> None:
    usual = {name: model.getOptionValue(name)[1] for name in options}
    _set_options(model, options)
    model.run()
    _set_options(model, usual)


def matrix_of(model: Any) -> sp.csc_array:
    """Unlike the fields of `getLp`, this passes no list of Python floats."""
    model.ensureColwise()  # missing from highspy's type stubs
    width, count = model.getNumCol(), model.getNumNz()
    _, starts, rows, values = model.getColsEntries(width, np.arange(width, dtype=np.int32))
    return sp.csc_array((values[:count], rows[:count], np.append(starts, np.int32(count))), (model.getNumRow(), width))


def primal_and_dual(model: highspy.Highs) -> tuple[np.ndarray, np.ndarray]:
    solution = model.getSolution()
    values, duals = solution.col_value, solution.row_dual
    return np.fromiter(values, float, len(values)), np.fromiter(duals, float, len(duals))
