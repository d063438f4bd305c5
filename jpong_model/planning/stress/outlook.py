"""The whole year at once, by an interior point method, for stores that look further ahead than a stretch can.

Its answer sheds a trace of load in every hour, so only its levels and prices are used.
"""

from dataclasses import dataclass

import numpy as np

from jpong_model.planning.solving import highs
from jpong_model.planning.stress.fixed_year import PART_DAYS
from jpong_model.planning.stress.layout import PARTS, Layout
from jpong_model.planning.stress.proof import least_cost

# Most of an interior point's distance from the optimum lies within the stretches, which are solved again.
_GAPS_ALLOWED = 15
_UNMOVED = 1e-6  # a kilowatt-hour


@dataclass(frozen=True)
class Outlook:
    levels: np.ndarray
    worth: np.ndarray
    duals: np.ndarray
    bound: float

    def at(self, prices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What `Seams.at` gives, but the same at any prices."""
        return self.levels, self.worth


def look_ahead(layout: Layout, gap: float) -> Outlook | None:
    """None if HiPO fails."""
    program = layout.program
    model = highs.load(
        program,
        solver="hipo",
        hipo_system="augmented",
        hipo_ordering="metis",
        presolve="off",
        parallel="off",
        run_crossover="off",
        ipm_optimality_tolerance=_GAPS_ALLOWED * gap,
        optimality_tolerance=_GAPS_ALLOWED * gap,
        # These would keep it going long after that. `least_cost` proves a bound from any duals.
        dual_feasibility_tolerance=np.inf,
        dual_residual_tolerance=np.inf,
    )
    model.run()
    if model.getModelStatus() != highs.Status.kOptimal:
        return None
    values, duals = highs.primal_and_dual(model)
    stores = np.array([layout.levels_at(seam * PART_DAYS) for seam in range(PARTS)])
    # Of the two days that meet in a level, only the later one can begin a part.
    worth = (duals * (layout.first_day % PART_DAYS == 0)) @ program.matrix
    levels = np.clip(values, program.lower, program.upper)[stores]
    # A store that cannot be charged is left with a trace, which it could not keep up against its losses.
    levels[:, np.ptp(levels, axis=0) < _UNMOVED] = 0.0
    return Outlook(levels, worth[stores], duals, least_cost(program, duals))
