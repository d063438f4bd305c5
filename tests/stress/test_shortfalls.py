"""A plan made for a mild year fails in a cold one by the amount worked out on paper."""

import pandas as pd
from pytest import approx, fixture, mark

from jpong_model.planning.options import SolveSettings
from jpong_model.planning.plan import make_plan
from tests.planning.regions import problem
from tests.stress.cases import TURBINE, spells, stress, with_capacity

BATTERY = {"technology": "battery", "power_capex_usd_per_kw": 1, "energy_capex_usd_per_kwh": 1}


@fixture(scope="module")
def cold_snaps():
    """100 MW of demand and a reserve of a tenth build 110 MW. The cold year asks 140 for six hours and 210 for two."""
    planned = problem(100, technologies=[TURBINE], parameters={"reserve_margin_fraction": 0.1})
    return stress(planned, spells(100, (500, 6, 140), (1007, 2, 210), (2000, 24, 110)))


def test_demand_above_the_capacity_goes_unserved_and_the_reserve_is_used(cold_snaps):
    _, row = cold_snaps
    assert row["unserved_mwh"] == approx(6 * 30 + 2 * 100)
    assert (row["unserved_hours"], row["longest_event_hours"], row["worst_event_hour"]) == (8, 6, 1007)
    assert (row["worst_event_mwh"], row["unserved_peak_mw"]) == approx((200, 100))
    assert (row["worst_zone"], row["holds"], row["own_year"]) == ("a", False, False)


def test_the_cost_stands_beside_the_prediction(cold_snaps):
    _, row = cold_snaps
    assert row["predicted_total_cost_usd"] == approx(110 * 10_000 + 8760 * 100 * 20)
    assert row["unserved_cost_usd"] == approx(380 * 10_000)
    assert row["total_cost_usd"] - row["predicted_total_cost_usd"] == approx(380 * 10_000 + 32 * 10 * 20)


def test_shortfalls_are_listed_by_day(cold_snaps):
    days = cold_snaps[0]["plan_stress_shortfalls"]
    assert days[["day", "short_hours"]].to_numpy().tolist() == [[20, 4], [21, 2], [41, 1], [42, 1]]
    assert days["unserved_mwh"].tolist() == approx([120, 60, 100, 100])


def test_the_worst_event_is_shown_hour_by_hour(cold_snaps):
    hours = cold_snaps[0]["plan_stress_event"].set_index("hour")
    assert len(hours) == 168
    assert hours.loc[1006:1009, "unserved_mw"].tolist() == approx([0, 100, 100, 0])
    assert hours.loc[:, "gas_mw":"unserved_mw"].sum(axis=1).tolist() == approx(hours["demand_mw"].tolist())


def test_a_battery_is_filled_over_the_weeks_before_an_event():
    """With 1 MW to spare, 300 MWh take twelve days to store. The event is 400 MWh short."""
    planned = problem(100, technologies=[TURBINE], storage_technologies=[BATTERY])
    plan = with_capacity(make_plan(planned), "battery", 50.0, 300.0)
    tables, row = stress(planned, spells(99, (30 * 24 + 5, 10, 140)), plan=plan)
    assert row["unserved_mwh"] == approx(100)
    assert tables["plan_stress_event"]["stored_mwh"].max() == approx(300)


def test_lng_runs_out_in_a_cold_spell():
    """Ten days need 3,000 MMBtu more than can be injected, and the tank holds 20,000."""
    planned = problem(
        100,
        gas=5000,
        technologies=[TURBINE | {"resource": "hydro"}],
        gas_nodes=[{"node": "n", "injection_limit_mmbtu_per_day": 10_000, "lng_site": "s"}],
        lng_sites=[
            {"site": "s", "tank_mmbtu": 20_000, "vaporiser_mmbtu_per_day": 5000, "liquefier_mmbtu_per_day": 100}
        ],
        parameters={"gas_price_usd_per_mmbtu": 5, "lng_tank_capex_usd_per_mmbtu": 100},
    )
    tables, row = stress(planned, 100, gas=spells(5000, (12, 10, 13_000), size=365))
    assert row["unserved_gas_mmbtu"] == approx(10 * 3000 - 20_000)
    assert (row["unserved_mwh"], row["worst_gas_node"], row["holds"]) == (0, "n", False)
    assert tables["plan_stress_shortfalls"]["day"].between(12, 21).all()


def test_the_reservoir_saves_its_water_for_a_shortfall_late_in_the_year():
    """The neighbour has 876 MWh a year to spare, and December is 1,000 MWh short."""
    planned = problem(
        100,
        technologies=[TURBINE],
        import_node=[{"reservoir_mwh": 1e5, "start_level_fraction": 0.5, "capacity_mw": 100, "peak_usd_per_mw_yr": 50}],
        import_ties=[{"zone": "a", "capacity_mw": 50}],
        import_series=pd.DataFrame({"hour": range(8760), "demand_mw": 0.0, "inflow_mw": 0.1}),
    )
    plan = with_capacity(make_plan(planned, SolveSettings(method="whole")), "turbine", 100.0)
    _, row = stress(planned, spells(100, (8500, 50, 120)), plan=plan)
    assert (row["unserved_mwh"], row["net_import_mwh"]) == approx((124, 876))
    # The water is spread evenly over the event, since the neighbour charges for its peak.
    assert row["objective_usd"] - row["total_cost_usd"] == approx(50 * 876 / 50, rel=0.15)


def with_sliver(**tables):
    """A million MW, and 5 MW more."""
    planned = problem(9e5, technologies=[TURBINE, TURBINE | {"technology": "sliver", "vom_usd_per_mwh": 30}], **tables)
    return planned, with_capacity(with_capacity(make_plan(planned), "turbine", 1e6), "sliver", 5)


@mark.parametrize(("peak_mw", "unserved_mwh"), [(1e6, 0), (1e6 + 4, 0), (1e6 + 6, 10)])
def test_a_sliver_of_plant_is_used_where_it_matters(peak_mw, unserved_mwh):
    planned, plan = with_sliver()
    _, row = stress(planned, spells(9e5, (100, 10, peak_mw)), plan=plan)
    assert row["unserved_mwh"] == approx(unserved_mwh, abs=1e-3)
    assert row["gap"] <= 0.002


@mark.parametrize("events", [2, 12])
def test_a_sliver_helps_in_every_shortfall(events):
    planned, plan = with_sliver()
    _, row = stress(planned, spells(9e5, *((100 + 600 * event, 3, 1e6 + 25) for event in range(events))), plan=plan)
    assert row["unserved_mwh"] == approx(events * 3 * 20, abs=1e-3)


@mark.parametrize("days", [8, 40])
def test_a_sliver_fills_a_battery_in_the_days_before_a_shortfall(days):
    """Two events are 10,000 MWh short. The first empties the battery, and all other plant is busy until the second."""
    planned, plan = with_sliver(storage_technologies=[BATTERY])
    plan = with_capacity(plan, "battery", 2000.0, 3000.0)
    events = ((first, 10, 1e6 + 1005) for first in (230, 240 + 24 * days))
    _, row = stress(planned, spells(9e5, (240, 24 * days, 1e6), *events), plan=plan)
    assert row["unserved_mwh"] == approx(2 * 10_000 - 3000 - min(3000, 5 * 24 * days), abs=1e-3)
