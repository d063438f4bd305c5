"""One year's operation of the power system, as tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from jpong_model.planning.formulation.carbon_capture import capture_rate, miles_to_store
from jpong_model.planning.formulation.carry_over import left_by_hour, start_shares
from jpong_model.planning.formulation.context import Year
from jpong_model.planning.formulation.imports import import_series
from jpong_model.planning.formulation.storage import storage_table
from jpong_model.planning.formulation.transmission import line_table
from jpong_model.planning.results.investments import open_lines
from jpong_model.planning.results.reading import MW, Solved, by_day, by_hour, split

_PLACE = ["zone", "technology"]


def power_tables(solved: Solved, year: Year) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "plan_dispatch", _generation(solved, year)
    yield "plan_balance", _balance(solved, year)
    if "level" in year:
        yield from _storage(solved, year)
    if "line_flow" in year:
        yield "plan_line_flows", _line_flows(solved, year)
    if "reservoir" in year:
        yield "plan_imports", _import_node(solved, year)


def _generation(solved: Solved, year: Year) -> pd.DataFrame:
    table, units = solved.plants.table, solved.plants.units.index
    capacity = solved.chosen("capacity", len(table))
    available = solved.plants.availability(year).to_numpy() * capacity[:, None, None]
    columns = {"output_mw": split(solved.operated(year, "output"), units.get_indexer(table["unit"]), available)}
    for name in ("committed", "started"):
        values = columns[f"{name}_mw"] = np.full(available.shape, np.nan)
        if name in year:
            values[table.index.get_indexer(year[name].indexes["unit"])] = solved.operated(year, name)
    stands = capacity > 0
    return by_hour(
        year,
        table.loc[stands, _PLACE],
        charge_mw=0.0,
        level_mwh=0.0,
        **{name: values[stands] * MW for name, values in columns.items()},
    )


def _storage(solved: Solved, year: Year) -> Iterator[tuple[str, pd.DataFrame]]:
    table = storage_table(solved.plan)
    stands = solved.chosen("storage_power", len(table)) + solved.chosen("storage_energy", len(table)) > 0
    names = {"output_mw": "discharge", "charge_mw": "charge", "level_mwh": "level"}
    columns = {column: solved.operated(year, name)[stands] * MW for column, name in names.items()}
    if "opening_level" in year:
        carries = table["carries"].to_numpy()
        starts, raised = (part[stands[carries]] * MW for part in _start_levels(solved, year, table[carries]))
        columns["level_mwh"][carries[stands]] = np.maximum(columns["level_mwh"][carries[stands]] + raised, 0.0)
        yield "plan_storage_levels", by_day(year, table.loc[stands & carries, _PLACE], start_level_mwh=starts)
    yield "plan_dispatch", by_hour(year, table.loc[stands, _PLACE], committed_mw=np.nan, started_mw=np.nan, **columns)


def _start_levels(solved: Solved, year: Year, carrying: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Each date's starting level, and how far each representative day's own date lies above the day's `level`."""
    starts = opening = solved.operated(year, "opening_level")
    if "draw" in year:
        of_first, of_draws = (shares.to_numpy()[:, :-1] for shares in start_shares(year, carrying))
        drawn = np.einsum("std,sd->st", of_draws, solved.operated(year, "draw"))
        starts = np.maximum(of_first * solved.operated(year, "first_level")[:, None] + drawn, 0.0)
    return starts, (starts[:, year.days] - opening)[..., None] * left_by_hour(carrying).to_numpy()[:, None]


def _balance(solved: Solved, year: Year) -> pd.DataFrame:
    plan, scalars = solved.plan, solved.plan.scalars
    miles = miles_to_store(plan)[:, None, None]
    captured = np.tensordot(
        solved.plants.by_zone(capture_rate(plan, solved.plants)), solved.operated(year, "output"), 1
    )
    pipe = solved.chosen("co2_pipe", len(plan.zones))[:, None, None]
    pumping = scalars["co2_pump_power_mwh_per_t"] / scalars["co2_pump_spacing_miles"]
    imported = np.zeros(year.demand.shape)
    if "import_flow" in year:
        imported[plan.zones.get_indexer(plan.system.import_ties["zone"])] = solved.operated(year, "import_flow")
    moved = {
        f"{name}_mw": solved.operated(year, name) * MW if name in year else 0.0 for name in ("deferred", "recovered")
    }
    return by_hour(
        year,
        plan.system.zones[["zone"]],
        demand_mw=year.demand.to_numpy() * MW,
        capture_load_mw=miles * (scalars["co2_pipe_power_mwh_per_t_mile"] * pipe + pumping * captured) * MW,
        import_mw=imported * MW,
        unserved_mw=solved.operated(year, "unserved_power") * MW,
        angle_rad=solved.operated(year, "angle") if "angle" in year else np.nan,
        **moved,
    )


def _line_flows(solved: Solved, year: Year) -> pd.DataFrame:
    table, shares = line_table(solved.plan), open_lines(solved)
    corridor = year["line_flow"].indexes["corridor"].get_indexer(table["corridor"])
    rating = (table["capacity_mw"].to_numpy() * shares)[:, None, None]
    flows = split(solved.operated(year, "line_flow"), corridor, rating) * table["direction"].to_numpy()[:, None, None]
    return by_hour(year, table.index[shares > 0].to_frame(), flow_mw=flows[shares > 0] * MW)


def _import_node(solved: Solved, year: Year) -> pd.DataFrame:
    unserved = solved.operated(year, "import_unserved")
    export = np.zeros_like(unserved)
    if "import_flow" in year:
        export = solved.operated(year, "import_flow").sum(axis=0)[year.day_of_date]
    columns = {
        "output_mw": np.maximum(import_series(solved.plan, "demand_mw").to_numpy() + export - unserved, 0),
        "export_mw": export,
        "unserved_mw": unserved,
        "spill_mw": solved.operated(year, "spill"),
        "level_mwh": solved.operated(year, "reservoir"),
    }
    table = pd.DataFrame({name: values.ravel() * MW for name, values in columns.items()})
    return table.assign(operating_year=year.name, hour=table.index)
