"""Benders decomposition where days lend each other their duals, on years of five days of one weight."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from jpong_model.planning.components.assembly import assemble
from jpong_model.planning.components.build import formulate
from jpong_model.planning.options import SolveSettings
from jpong_model.planning.random_region import random_problem
from jpong_model.planning.ranges import plan_ranges
from jpong_model.planning.solvers.benders import iteration
from jpong_model.planning.solvers.benders.cut_sharing import CutSharing, is_worth_sharing
from jpong_model.planning.solvers.benders.primal_recovery import IteratePool
from jpong_model.planning.solvers.benders.sampled_start import sampled_start
from jpong_model.planning.solvers.benders.stabilisation import Box
from jpong_model.planning.solvers.tuning import BendersTuning, Tuning
from tests.planning.plans import relaxed_optimum, solved

SHARING = BendersTuning(sharing_periods=(2, 10), sharing_columns=0, sampled_iterations=3)
WEIGHT = 73


def evenly_weighted(seed, **shape):
    region, day = random_problem(seed, **({"zones": 2, "gas_nodes": 2} | shape)), np.arange(365)
    days = pd.DataFrame(
        {"day": day, "representative_day": day // WEIGHT * WEIGHT, "weight_days": WEIGHT * (day % WEIGHT == 0)}
    )
    return replace(region, years=tuple(replace(year, representative_days=days) for year in region.years))


def program_of(region):
    return assemble(formulate(region, integer=False))


@pytest.fixture
def shared(monkeypatch):
    """Each shared cut that reaches a master, with its block."""
    cuts, made = CutSharing.cuts, []
    monkeypatch.setattr(CutSharing, "cuts", lambda *given: (found := cuts(*given), made.extend(found[0].items()))[0])
    return made


@pytest.fixture
def benders():
    with ThreadPoolExecutor(1) as workers:
        yield iteration.Decomposition(program_of(evenly_weighted(21)), workers, SHARING)


def started(benders, hurried=False):
    pool = IteratePool(benders.recovery, benders.parameters.lower, benders.parameters.upper)
    solutions = []

    def solve_master():
        solutions.append(benders.solve_master(pool.lower, pool.upper, 1.0, np.inf))
        return solutions[-1]

    return sampled_start(benders, benders.sharing, pool, solve_master, lambda: hurried), solutions


def test_only_many_large_periods_of_one_weight_share():
    even = program_of(evenly_weighted(21, zones=1, gas_nodes=0))
    assert is_worth_sharing(even, SHARING)
    assert not is_worth_sharing(even, replace(SHARING, sharing_periods=(6, 10)))
    assert not is_worth_sharing(even, replace(SHARING, sharing_periods=(2, 4)))
    assert not is_worth_sharing(even, replace(SHARING, sharing_columns=len(even.columns.cost)))
    assert not is_worth_sharing(even, replace(SHARING, sharing_entries=0.1))
    assert not is_worth_sharing(program_of(random_problem(21, zones=1, gas_nodes=0, days=5)), SHARING)


@pytest.mark.parametrize("shape", [{}, {"zones": 1, "gas_nodes": 1, "years": 2}])
def test_shared_cuts_lead_to_the_optimum_of_the_whole_model(shape, shared):
    region = evenly_weighted(22, **shape)
    plan = solved(region, 0.005, Tuning(benders=SHARING), method="decomposition", relax=True)
    optimum = relaxed_optimum(program_of(region)) * 1e6
    assert shared
    assert plan.summary["lower_bound_usd"] * (1 - 1e-7) <= optimum <= plan.objective * (1 + 1e-7)


def test_no_shared_cut_overstates_the_cost_of_its_block(benders, shared):
    _, solutions = started(benders)
    assert len({block for block, _ in shared}) >= 4
    assert 0 < solutions[-1].bound <= relaxed_optimum(benders.program)
    parameters, shares = benders.parameters.guess, []
    for block, cut in shared:
        subproblem = benders.subproblems[block]
        # At the cut's own prices on the budgets, the block comes nearest to it.
        prices = -np.pad(cut.budget_slope, (0, len(subproblem.budget_scales) - len(cut.budget_slope)))
        found = subproblem.dispatch(parameters, (0 * prices,) * 2, Box(prices, prices), 1e7)
        height = cut.at(parameters, subproblem.usage(found.values)[: len(cut.budget_slope)])
        assert not len(found.violated)
        shares.append(height / (subproblem.program.columns.cost @ found.values))
    assert 0.5 < max(shares) <= 1 + 1e-7


def test_duals_that_pay_an_unbounded_column_give_no_cut(benders):
    subproblem, parameters = benders.subproblems[0], benders.parameters.guess
    nothing = np.zeros(0)
    found = subproblem.dispatch(parameters, (nothing, nothing), Box(nothing, nothing), 300.0)
    again = subproblem.borrowed_cut(parameters, found.duals)
    assert again.at(parameters, nothing) == pytest.approx(found.cut.at(parameters, nothing))
    # Gas for power has no upper bound, and these prices of fuel no longer match those of gas.
    noisy = found.duals + np.random.default_rng(0).normal(size=len(found.duals))
    assert subproblem.borrowed_cut(parameters, noisy) is None


@pytest.mark.parametrize(("hurried", "rounds"), [(False, 3), (True, 1)])
def test_samples_are_skipped_when_time_is_short(benders, hurried, rounds):
    _, solutions = started(benders, hurried)
    assert len(solutions) == rounds
    assert benders.iterations == 0


def test_the_plan_does_not_depend_on_the_number_of_threads():
    region, tuning = evenly_weighted(23, gas_nodes=0), Tuning(benders=SHARING)
    one, three = (solved(region, 0.01, tuning, method="decomposition", threads=threads) for threads in (1, 3))
    for name in ("plan_capacity", "plan_prices"):
        pd.testing.assert_frame_equal(one[name], three[name], check_exact=True, obj=name)


def test_ranges_with_shared_cuts_hold_those_of_the_whole_model(monkeypatch, shared):
    monkeypatch.setattr(iteration, "is_worth_sharing", lambda program, tuning: True)
    monkeypatch.setattr(BendersTuning, "with_shared_cuts", lambda _, own=BendersTuning.with_shared_cuts: own(SHARING))
    region = evenly_weighted(24, zones=1, gas_nodes=0)
    plan = solved(region, 1e-4, method="whole")
    ours, whole = (
        plan_ranges(region, plan, 0.02, SolveSettings(method=method, gap=0.001, threads=1))
        for method in ("decomposition", "whole")
    )
    assert shared
    assert (ours["least_bound"] <= whole["least"] + 1e-3).all()
    assert (ours["most_bound"] >= whole["most"] - 1e-3).all()
