"""The first iterations where blocks share cuts: each solves a sample of them, and the others borrow its duals.

Such an iteration makes no plan, but nears the optimum at a small part of the cost. Every block is in one sample.
"""

from collections.abc import Callable, Sequence

import numpy as np

from jpong_model.planning.solvers.benders.cut_sharing import CutSharing
from jpong_model.planning.solvers.benders.iteration import Decomposition, Trial
from jpong_model.planning.solvers.benders.master import MasterSolution
from jpong_model.planning.solvers.benders.primal_recovery import IteratePool


def sampled_start(
    benders: Decomposition,
    sharing: CutSharing,
    pool: IteratePool,
    solve_master: Callable[[], MasterSolution],
    hurried: Callable[[], bool],
) -> Trial:
    """The point at which to solve all blocks for the first time. Once `hurried`, it skips the other samples."""
    count, subproblems = benders.tuning.sampled_iterations, benders.subproblems
    # Each lies between the days of the one before, so that a cold spell is met early.
    first, *samples = (range(k * (count // 2) % count, benders.blocks.count, count) for k in range(count))
    trial, solved = benders.first_guess(pool), sorted({*first, *sharing.one_of_each_kind})
    benders.iterate_on_sample(solved, trial)
    benders.prepare(_estimated(benders, sharing, trial, solved))
    trial = _toward(benders, pool, trial, solve_master())
    for number, sample in enumerate(samples):
        if hurried():
            break
        recent = [block for earlier in samples[max(0, number - 2) : number] for block in earlier]
        for block in sample:
            if (other := sharing.nearest_alike(block, recent)) is not None:
                subproblems[block].start_like(subproblems[other])
        benders.iterate_on_sample(sample, trial)
        if number == count // 2:
            benders.activation.where_violated(_estimated(benders, sharing, trial, sample), benders.links.active)
        trial = _toward(benders, pool, trial, solve_master())
    return trial


def _estimated(benders: Decomposition, sharing: CutSharing, trial: Trial, solved: Sequence[int]) -> np.ndarray:
    """Fills in copies of the solved blocks. That is no operation, but shows which linking constraints need budgets."""
    for block, subproblem in enumerate(benders.subproblems):
        if (other := sharing.nearest_alike(block, solved)) is not None:
            trial.values[subproblem.columns] = trial.values[benders.subproblems[other].columns]
    return trial.values


def _toward(benders: Decomposition, pool: IteratePool, last: Trial, target: MasterSolution) -> Trial:
    """In-out separation. With no plan to judge by, the last trial point is the stability centre."""
    benders.follow(target, None)
    step, parameters, values = benders.tuning.sampled_step, benders.blocks.parameters, np.zeros(len(last.values))
    values[parameters] = benders.separation.trial(
        last.values[parameters], target.parameters, step, pool.lower, pool.upper
    )
    budgets, wanted = last.budgets, target.budgets[benders.links.in_master]
    if len(budgets) < len(wanted):
        budgets = np.append(budgets, benders.links.fitted_usage(last.values)[len(budgets) :])
    return Trial(values, budgets + step * (wanted - budgets))
