"""A lower bound from any prices on a program's rows."""

import numpy as np

from jpong_model.planning.solving.program import Program

_ROUNDING = 1e-6


def least_cost(program: Program, duals: np.ndarray) -> float:
    """The Lagrangian bound, which holds however the duals were found."""
    of_rows, limited = least_within(duals, program.row_lower, program.row_upper)
    reduced = program.cost - (duals * limited) @ program.matrix
    of_columns, bounded = least_within(reduced, program.lower, program.upper)
    if np.abs(reduced[~bounded]).max(initial=0.0) > _ROUNDING:
        return -np.inf
    return program.offset + of_rows + of_columns


def least_within(prices: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> tuple[float, np.ndarray]:
    """The least sum of the entries whose cheaper end is finite, and which those are."""
    ends = np.where(prices > 0, lower, upper)
    finite = np.isfinite(ends)
    return float(prices[finite] @ ends[finite]), finite
