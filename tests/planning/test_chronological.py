"""Storage in true order over 8,760 hours."""

from dataclasses import replace

import numpy as np
import pytest

from jpong_model.planning.components.assembly import assemble
from jpong_model.planning.components.build import formulate
from jpong_model.planning.options import PlanOptions, SolveSettings
from jpong_model.planning.random_region import random_problem
from jpong_model.planning.solvers.alternatives import lowest_within
from jpong_model.planning.solvers.tuning import MonolithicTuning, Tuning
from tests.planning.homes import heating, only, with_homes
from tests.planning.plans import new, old, plants, solved
from tests.planning.regions import problem, year

pytestmark = pytest.mark.slow
GAP = 1e-3
EVERY_DAY = (1,) * 365
SUMMER = 1.0 * (np.arange(8760) < 73 * 24)
STORE = {"technology": "store", "power_capex_usd_per_kw": 2, "energy_capex_usd_per_kwh": 0.01, "long_duration": True}
# The 292 dark days take 70,080 MWh, charged at 40 MW over 73 sunny days from 50 MW of solar.
ONE_SUMMER_USD = 50 * 10e3 + 40 * 2e3 + 70_080 * 10


def sunny_summer():
    return problem(
        10,
        seasons=EVERY_DAY,
        solar=SUMMER,
        options={"long_duration_storage": True},
        storage_technologies=[STORE],
        **plants(new("solar", "solar", capex=10), old("gas", 10, vom=100)),
    )


def with_a_late_summer(region):
    """Its second year has half as much sun, at its end."""
    late = year(region.system, 10, name="2002", seasons=EVERY_DAY, solar=SUMMER[::-1] / 2)
    return replace(region, years=(*region.years, late))


def assert_brackets(plan, usd):
    assert plan.summary["lower_bound_usd"] <= usd * (1 + 1e-6)
    assert usd * (1 - 1e-6) <= plan.objective <= usd / (1 - GAP)


def test_summer_sun_serves_the_rest_of_the_year(solve):
    assert_brackets(solve(sunny_summer(), GAP), ONE_SUMMER_USD)


def test_each_year_of_a_robust_plan_closes_on_its_own_first_level(solve):
    # The second year needs 50 MW more solar. One that could draw on the first would need a third of that.
    assert_brackets(solve(with_a_late_summer(sunny_summer()), GAP), ONE_SUMMER_USD + 50 * 10e3)


def test_the_heating_mix_is_chosen_with_the_store(solve):
    # Heat pumps double the demand, and so the system's cost, and save $10.95M of oil.
    homes = heating({"winter": {"mw": 10, "oil_mmbtu": -1000}}, oil=365_000)
    plan = solve(with_homes(sunny_summer(), homes, {"oil_mmbtu": 30}, most_shares=only("winter")), GAP)
    assert_brackets(plan, 2 * ONE_SUMMER_USD)


def test_the_least_solar_within_a_budget_is_bracketed():
    # With 5 MW less solar, a tenth of the energy is gas: 8,760 MWh, for $876,000, less what is no longer built.
    plan = formulate(sunny_summer())
    program = assemble(plan)
    solar = np.zeros(program.matrix.shape[1])
    solar[plan["capacity"].labels.to_numpy()[plan.plants.table["resource"] == "solar"]] = 1e3
    slack = (876_000 - 5 * 10e3 - 5 * 2e3 - 8760 * 10) / 1e6
    settings, budget = SolveSettings(method="decomposition", gap=GAP, threads=1), ONE_SUMMER_USD / 1e6 + slack
    (found,) = lowest_within(program, [(solar, 50)], budget, slack, settings, Tuning(), lambda _: None)
    assert found.bound == pytest.approx(45, abs=0.01)
    assert 45 <= found.value < 47.5  # a plan that the search found, nearer the bound than the least-cost plan's 50


def test_the_methods_agree_on_a_battery_and_a_seasonal_store():
    options = PlanOptions(storage_carry_over=True, long_duration_storage=True)
    region = random_problem(zones=1, gas_nodes=0, days=365, options=options)
    plans = [
        solved(region, 0.01, Tuning(monolithic=MonolithicTuning(crossover_rows=0)), method=method)
        for method in ("whole", "decomposition")
    ]
    assert max(plan.summary["lower_bound_usd"] for plan in plans) <= min(plan.objective for plan in plans)
