"""Linking constraints of every sense on random regions: the decomposition against the monolithic solve."""

from dataclasses import replace

import numpy as np
import pytest

from jpong_model.planning.components.assembly import assemble, row_positions
from jpong_model.planning.components.build import formulate
from jpong_model.planning.options import SolveSettings
from jpong_model.planning.random_region import random_problem
from jpong_model.planning.solvers.benders.primal_recovery import IteratePool
from jpong_model.planning.solvers.compression import CompressedProgram
from jpong_model.planning.solvers.progress import Monitor
from jpong_model.planning.solvers.solve import solve_plan
from jpong_model.planning.solvers.tuning import Tuning
from tests.planning.plans import relaxed_optimum, solved

pytestmark = pytest.mark.slow
GAP = 1e-3
WIND = ["wind_onshore", "wind_offshore"]


def monthly(model):
    for month in range(1, 13):
        model.require(f"water_{month}", model.generation_mwh("hydro", month=month) <= 250 * model.capacity_mw("hydro"))


RULES = {
    "more gas": lambda m: m.require("r", m.generation_mwh("gas") == 4.95e6),
    "less gas": lambda m: m.require("r", m.generation_mwh("gas") == 0.1 * m.demand_mwh()),
    "nuclear": lambda m: m.require("r", m.generation_mwh("nuclear") == 0.05 * m.demand_mwh()),
    "share": lambda m: m.require("r", m.generation_mwh(["solar", *WIND]) >= 0.5 * m.generation_mwh()),
    "hourly": lambda m: m.require("r", m.generation_mw("gas") >= 0.15 * m.demand_mw()),
    "utilisation": lambda m: m.require("r", m.generation_mwh("gas") >= 1200 * m.capacity_mw("gas")),
    "monthly": monthly,
    "capacity": lambda m: m.require("r", m.capacity_mw(WIND) - m.capacity_mw("solar") == 100),
}


@pytest.mark.parametrize(("seed", "rule"), list(enumerate(RULES, start=1)))
def test_both_methods_agree(seed, rule):
    region = replace(random_problem(seed, zones=2, gas_nodes=0, days=4), customize=RULES[rule])
    whole, decomposed = (solved(region, GAP, method=method) for method in ("whole", "decomposition"))
    assert decomposed.summary["lower_bound_usd"] <= whole.objective * (1 + 1e-7)
    assert whole.summary["lower_bound_usd"] <= decomposed.objective * (1 + 1e-7)
    rows = decomposed["plan_constraints"]
    excess = np.where(rows["sense"] == ">=", -1, 1) * (rows["value"] - rows["limit"])
    assert np.where(rows["sense"] == "=", abs(excess), excess).max() < 1


@pytest.mark.parametrize("method", ["whole", "decomposition"])
@pytest.mark.parametrize(("least", "most"), [(1.0, 1.1), (0.3, 0.4), (0.0, 2.0)], ids=["lower", "upper", "neither"])
def test_a_range_binds_on_either_side(method, least, most):
    """linopy cannot state a range, so an equality's limits are moved apart."""
    plan = formulate(replace(random_problem(1, zones=2, gas_nodes=0, days=4), customize=RULES["more gas"]))
    program, row = assemble(plan), dict(row_positions(plan))["r@2001"].item()
    program.rows.lower[row], program.rows.upper[row] = np.array([least, most]) * program.rows.upper[row]
    found = solve_plan(CompressedProgram(program), SolveSettings(method=method, gap=GAP), Monitor(None, None), Tuning())
    optimum = relaxed_optimum(program)
    assert found.status == "optimal"
    assert found.lower_bound * (1 - 1e-7) <= optimum <= program.objective(found.values) * (1 + 1e-7)
    assert program.rows.violation(program.matrix @ found.values)[row] < 1e-6


def test_no_iteration_is_spent_beyond_a_limit_that_the_first_guess_violates(monkeypatch):
    add, installed = IteratePool.add, []
    region = replace(
        random_problem(1, zones=2, gas_nodes=0, days=4), customize=lambda m: m.require("r", m.capacity_mw(WIND) <= 100)
    )
    plan = formulate(region)
    is_wind = plan.plants.table["resource"].isin(WIND).to_numpy()
    assert plan.variables["capacity"].guess[is_wind].sum() > 0.1

    def noting(pool, values):
        installed.append(values[plan["capacity"].labels.to_numpy()[is_wind]].sum())
        add(pool, values)

    monkeypatch.setattr(IteratePool, "add", noting)
    solved(region, 0.01, method="decomposition", relax=True)
    assert 0.09 < max(installed) <= 0.1 + 1e-7
