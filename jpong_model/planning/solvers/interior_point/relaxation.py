"""The linear relaxation within one node's bounds, solved as far as a search needs it."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from jpong_model.planning.solvers.certificate import lagrangian_bound
from jpong_model.planning.solvers.interior_point.central_path import CentralPath, Iterate
from jpong_model.planning.solvers.interior_point.standard_form import StandardForm
from jpong_model.planning.solvers.program import ROW_TOLERANCE, Program
from jpong_model.planning.solvers.tuning import InteriorPointTuning

_FEASIBLE = ROW_TOLERANCE / 10
_DUAL_FEASIBLE, _NEARLY_DUAL_FEASIBLE = 1e-7, 1e-3
_SHARE_SAVED = 0.01  # of the gap, by violations: in a small region even a kilowatt would undercut the bound
_ROUNDING = 3e-8
_AIM, _LEAST_GAP = 0.2, 1e-8  # of the gap; and a cent
_BARRIER_FALL = 5.0


@dataclass(frozen=True)
class Relaxation:
    """The cheapest feasible values so far, and the highest bound that is proven."""

    values: np.ndarray | None = None
    cost: float = np.inf
    duals: np.ndarray | None = None
    bound: float = -np.inf
    vanishing: np.ndarray | None = None  # for each watched column
    restart: Iterate | None = None


def relaxations(
    program: Program,
    watched: np.ndarray,
    gap: float,
    start: Iterate | None,
    workers: Executor,
    tuning: InteriorPointTuning,
) -> Iterator[Relaxation]:
    """What is known after each iteration, on the way to this gap, until progress ends."""
    form = StandardForm.of(program)
    if form is None:
        yield Relaxation(bound=np.inf)
        return
    if not len(form.columns):
        values, duals = form.program.columns.lower, np.zeros(program.matrix.shape[0])
        yield Relaxation(values, program.objective(values), duals, program.objective(values), watched < 0)
        return
    path, found = CentralPath(form, start, workers, tuning), Relaxation(restart=start)
    least, idle, history, cost = np.full(3, np.inf), 0, [], 0.0
    while idle < tuning.patience:
        with np.errstate(all="ignore"):
            path.step(_AIM * max(gap * abs(cost), _LEAST_GAP))
        errors = np.maximum(
            [path.complementarity, path.saved_by_violation, path.dual_residual], [0, _LEAST_GAP / 100, _DUAL_FEASIBLE]
        )
        if not np.isfinite(errors).all():
            return
        progress = errors < tuning.progress * least
        least, idle = np.where(progress, errors, least), 0 if progress.any() else idle + 1

        values = form.all_values(path.values)
        cost = program.objective(values)
        history.append((path.barrier, values[watched] - program.columns.lower[watched]))
        if path.complementarity > tuning.restart_gap * abs(cost):
            found = replace(found, restart=path.iterate())
        negligible = path.saved_by_violation <= max(_SHARE_SAVED * path.complementarity, _ROUNDING * (abs(cost) + 1))
        if path.violation <= _FEASIBLE and negligible and cost < found.cost:
            found = replace(found, values=values, cost=cost, vanishing=_vanishing(history))
        if path.dual_residual <= _NEARLY_DUAL_FEASIBLE:
            duals = form.row_duals(path.duals)
            if (bound := lagrangian_bound(form.program, duals) - path.doubt) > found.bound:
                found = replace(found, duals=duals, bound=bound)
        yield found


def _vanishing(history: list[tuple[float, np.ndarray]]) -> np.ndarray:
    """Which distances from a bound shrink along with the barrier (El-Bakry, Tapia and Zhang 1994)."""
    barrier, now = history[-1]
    earlier, before = next((entry for entry in reversed(history) if entry[0] >= _BARRIER_FALL * barrier), history[0])
    return np.isfinite(now) & (now <= np.sqrt(barrier / earlier) * before)
