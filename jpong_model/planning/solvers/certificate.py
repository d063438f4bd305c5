"""What every solution must show before it leaves the solver: that it is feasible, and how near optimal."""

from dataclasses import replace

import numpy as np

from jpong_model.planning.solvers.errors import RowsError, UnsolvedError
from jpong_model.planning.solvers.program import ROW_TOLERANCE, Program, Solution
from jpong_model.planning.solvers.progress import relative_gap

_ZERO = 1e-8  # a hundredth of a kilowatt, in the model's units
_DUAL_ROUNDING = 1e-6
_BOUND_ROUNDING = 1e-6  # of the objective, and of a million dollars


class ViolatedError(RowsError):
    """A solver's answer violates these rows."""


def certified(program: Program, solution: Solution, gap: float) -> Solution:
    """The solution within its bounds and with exact integers. It is `optimal` only if it is proven within `gap`."""
    columns = program.columns
    values = np.where(columns.integer, np.round(solution.values), solution.values)
    values = np.clip(np.where(np.abs(values) < _ZERO, 0.0, values), columns.lower, columns.upper)
    if len(violated := violated_rows(program, values)):
        raise ViolatedError(violated)
    objective = program.objective(values)
    if not solution.lower_bound <= objective + _BOUND_ROUNDING * (1 + abs(objective)):
        raise UnsolvedError(
            f"The solver's lower bound, ${solution.lower_bound * 1e6:,.0f}, is above the cost of its own solution, "
            f"${objective * 1e6:,.0f}, so it proves nothing and nothing is published. "
            "Look for extreme values in the region's tables, or try the other method."
        )
    trivial = lagrangian_bound(program, np.zeros(len(program.rows.lower)))
    bound = min(max(solution.lower_bound, trivial), objective)
    status = "stalled" if solution.status == "optimal" else solution.status
    return replace(
        solution,
        values=values,
        lower_bound=bound,
        objective=objective,
        status="optimal" if relative_gap(bound, objective) <= gap else status,
    )


def violated_rows(program: Program, values: np.ndarray) -> np.ndarray:
    """The worst first. A missing number is a violation."""
    violation = program.rows.violation(program.matrix @ values)
    rows = np.flatnonzero(~(violation <= ROW_TOLERANCE))
    return rows[np.argsort(-violation[rows], kind="stable")]


def lagrangian_bound(program: Program, duals: np.ndarray) -> float:
    """A lower bound that holds however the duals were found."""
    rows, columns = program.rows, program.columns
    of_rows, limited = least_within(duals, rows.lower, rows.upper)
    reduced = columns.cost - (duals * limited) @ program.matrix
    of_columns, bounded = least_within(reduced, columns.lower, columns.upper)
    if np.abs(reduced[~bounded]).max(initial=0.0) > _DUAL_ROUNDING:
        return -np.inf
    return program.offset + of_rows + of_columns


def least_within(prices: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> tuple[float, np.ndarray]:
    """The least sum of the entries whose cheaper end is finite, and which those are."""
    ends = np.where(prices > 0, lower, upper)
    finite = np.isfinite(ends)
    return float(prices[finite] @ ends[finite]), finite
