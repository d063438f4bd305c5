"""The interior point method that solves a master problem of many weather years, here on a small one."""

from copy import copy
from dataclasses import replace
from itertools import groupby

import numpy as np
import pytest

from jpong_model.planning.random_region import random_problem
from jpong_model.planning.solvers.benders import interior_point
from jpong_model.planning.solvers.benders.interior_point import InteriorPoint
from jpong_model.planning.solvers.benders.master import Master
from jpong_model.planning.solvers.tuning import BendersTuning, Tuning
from tests.planning.plans import solved

GAP = 1e-4
REGION = random_problem(13, zones=2, gas_nodes=1, days=3)  # with no LNG tank
MANY_YEARS = BendersTuning(interior_point_from=-1, most_blocks=2)
SOLVE = InteriorPoint.solve


def decomposed(**changes):
    return solved(REGION, 0.01, Tuning(benders=replace(MANY_YEARS, **changes)), method="decomposition")


@pytest.mark.parametrize("purging", [{}, {"idle_iterations": 1, "purge_interval": 1}])
def test_it_agrees_with_simplex_and_the_whole_model(monkeypatch, purging):
    bounds = []

    def beside_simplex(solver, model, *structure):
        if found := SOLVE(solver, model, *structure):
            model.run()
            bounds.append((found.bound, model.getObjectiveValue()))
        return found

    monkeypatch.setattr(InteriorPoint, "solve", beside_simplex)
    plan, whole = decomposed(**purging), solved(REGION, GAP, method="whole")
    assert plan.summary["lower_bound_usd"] <= whole.objective <= plan.objective * (1 + GAP)
    assert plan.summary["gap"] <= 0.01
    assert len(bounds) >= plan.summary["rounds_count"]
    for ours, simplex in bounds:
        assert simplex * (1 - 2e-5) <= ours <= simplex * (1 + 1e-9)


def test_highs_takes_over_once_the_cuts_of_a_tank_are_tied(monkeypatch):
    calls, add_sums, region = [], Master.add_sums, random_problem(13, zones=2, gas_nodes=2, days=3)
    monkeypatch.setattr(InteriorPoint, "solve", lambda *arguments: calls.append("solve") or SOLVE(*arguments))
    monkeypatch.setattr(Master, "add_sums", lambda *arguments: calls.append("tie") or add_sums(*arguments))
    plan = solved(region, 0.01, Tuning(benders=MANY_YEARS), method="decomposition")
    assert [call for call, _ in groupby(calls)] == ["solve", "tie"]
    assert (
        plan.summary["lower_bound_usd"] <= solved(region, GAP, method="whole").objective <= plan.objective * (1 + GAP)
    )


def started(solver, warm_start):
    other = copy(solver)
    other.warm_start = warm_start
    return other


def test_a_warm_start_saves_steps_as_cuts_come_and_go(monkeypatch):
    steps, taken, step = [], [], interior_point._step

    def counted(*arguments):
        before = len(steps)
        return SOLVE(*arguments), len(steps) - before

    def both_ways(solver, *master):
        is_warm = solver.warm_start is not None
        found, warm = counted(solver, *master)
        if is_warm and found:
            taken.append((warm, counted(started(solver, None), *master)[1]))
        return found

    monkeypatch.setattr(interior_point, "_step", lambda *arguments: steps.append(1) or step(*arguments))
    monkeypatch.setattr(InteriorPoint, "solve", both_ways)
    decomposed(idle_iterations=3, purge_interval=1)
    warm, cold = np.sum(taken, axis=0)
    assert warm < cold


def test_a_warm_start_that_leads_nowhere_gives_way_to_a_cold_one(monkeypatch):
    bounds = []

    def spoiled(solver, *master):
        if (start := solver.warm_start) and (cold := SOLVE(started(solver, None), *master)):
            lost = replace(start, iterate=replace(start.iterate, point=start.iterate.point * np.nan))
            bounds.append((SOLVE(started(solver, lost), *master).bound, cold.bound))
        return SOLVE(solver, *master)

    monkeypatch.setattr(InteriorPoint, "solve", spoiled)
    decomposed()
    assert bounds
    assert all(after_warm_start == cold for after_warm_start, cold in bounds)
