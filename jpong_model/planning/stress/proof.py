"""A lower bound from any prices on a program's rows."""

import numpy as np

from jpong_model.planning.solving.program import Program

_ROUNDING = 1e-6


def least_cost(program: Program, duals: np.ndarray) -> float:
    """The Lagrangian bound, which holds however the duals were found."""
    limits = np.where(duals > 0, program.row_lower, program.row_upper)
    usable = np.isfinite(limits)
    duals = duals * usable
    reduced = program.cost - duals @ program.matrix
    values = np.where(reduced > 0, program.lower, program.upper)
    bounded = np.isfinite(values)
    if np.abs(reduced[~bounded]).max(initial=0.0) > _ROUNDING:
        return -np.inf
    return program.offset + float(duals[usable] @ limits[usable] + reduced[bounded] @ values[bounded])
