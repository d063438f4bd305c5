"""The interior point method that solves a master problem of many weather years, here on a small one."""

from dataclasses import replace

import numpy as np
import pytest

from jpong_model.planning.random_region import random_problem
from jpong_model.planning.solvers.benders import interior_point, master
from jpong_model.planning.solvers.tuning import BendersTuning, Tuning
from tests.planning.plans import solved

GAP = 1e-4
REGION = random_problem(13, zones=2, gas_nodes=2, days=3)
MANY_YEARS = BendersTuning(interior_point_from=-1, most_blocks=2)


def decomposed(**changes):
    return solved(REGION, 0.01, Tuning(benders=replace(MANY_YEARS, **changes)), method="decomposition")


@pytest.mark.parametrize("purging", [{}, {"idle_iterations": 1, "purge_interval": 1}])
def test_it_agrees_with_simplex_and_the_whole_model(monkeypatch, purging):
    bounds = []

    def beside_simplex(model, *structure):
        if found := interior_point.solve_interior(model, *structure):
            model.run()
            bounds.append((found.bound, model.getObjectiveValue()))
        return found

    monkeypatch.setattr(master, "solve_interior", beside_simplex)
    plan, whole = decomposed(**purging), solved(REGION, GAP, method="whole")
    assert plan.summary["lower_bound_usd"] <= whole.objective <= plan.objective * (1 + GAP)
    assert plan.summary["gap"] <= 0.01
    assert len(bounds) >= plan.summary["rounds_count"]
    for ours, simplex in bounds:
        assert simplex * (1 - 2e-5) <= ours <= simplex * (1 + 1e-9)


def test_a_restart_saves_steps_as_cuts_come_and_go(monkeypatch):
    steps, taken, step = [], [], interior_point._step

    def counted(*arguments):
        before = len(steps)
        return interior_point.solve_interior(*arguments), len(steps) - before

    def both_ways(model, day, is_link, row_ids, restart, gap):
        found, warm = counted(model, day, is_link, row_ids, restart, gap)
        if restart and found:
            taken.append((warm, counted(model, day, is_link, row_ids, None, gap)[1]))
        return found

    monkeypatch.setattr(interior_point, "_step", lambda *arguments: steps.append(1) or step(*arguments))
    monkeypatch.setattr(master, "solve_interior", both_ways)
    decomposed(idle_iterations=3, purge_interval=1)
    warm, cold = np.sum(taken, axis=0)
    assert warm < cold


def test_a_restart_that_leads_nowhere_gives_way_to_a_cold_start(monkeypatch):
    bounds = []

    def spoiled(model, day, is_link, row_ids, restart, gap):
        cold = interior_point.solve_interior(model, day, is_link, row_ids, None, gap)
        if restart and cold:
            lost = replace(restart, iterate=replace(restart.iterate, point=restart.iterate.point * np.nan))
            bounds.append((interior_point.solve_interior(model, day, is_link, row_ids, lost, gap).bound, cold.bound))
        return cold

    monkeypatch.setattr(master, "solve_interior", spoiled)
    decomposed()
    assert bounds
    assert all(after_restart == cold for after_restart, cold in bounds)
