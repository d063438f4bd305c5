"""Stores that carry energy from day to day.

A representative day's `level` is that of a date that starts at `opening_level`, the least from which the day can run.
Each date that it stands for repeats it from a level of its own, which follows from what the dates before it drew.
"""

import numpy as np
import pandas as pd
import xarray as xr

from jpong_model.planning.components.algebra import Expression, along, gather, incidence, labels, pick, previous
from jpong_model.planning.components.formulation import DATES, HOURS, DualGuess, Formulation, Year
from jpong_model.planning.components.solved import Solved
from jpong_model.planning.components.units import PER_MW
from jpong_model.planning.solvers.program import Column, Row

_GUESSED_USD_PER_MWH = 100.0
_SLOW_HOURS, _WEEK_HOURS, _NOTABLE_HOURS_OF_PEAK = 48, 168, 0.5


def add_carry_over(year: Year, table: pd.DataFrame) -> Expression:
    """Returns the level from which each store opens each representative day; nothing if it does not carry."""
    carrying = table[table["carries"]]
    stores = carrying.index
    kind = _kind_of_state(year.plan, stores) if year.in_order else Column.PLAIN
    worth = DualGuess(year.likelihood * _GUESSED_USD_PER_MWH * PER_MW)
    opening = year.operate("opening_level", [stores, year.days], kind=kind, dual=worth)
    if year.in_order:
        year.require("opening_level_limit", opening - year.plan["storage_energy"].sel(store=stores) <= 0)
        closing = year["level"].sel(store=stores).isel(hour=-1, drop=True)
        year.require("carry_over", closing - previous(opening, year.days, -1) == 0)
    else:
        _add_linking_variables(year, carrying)
        _add_calendar(year, carrying)
    carriers = labels("carrier", stores)
    return gather(incidence(table.index, carriers, stores), pick(opening, "store", carriers, np.arange(len(stores))))


def _kind_of_state(plan: Formulation, stores: pd.Index) -> Column:
    if not plan.fixed:
        return Column.STATE
    power, energy = (plan[name].upper.sel(store=stores) for name in ("storage_power", "storage_energy"))
    # A large reservoir behind a small turbine shifts little.
    slow = energy.clip(max=_WEEK_HOURS * power).where(energy > _SLOW_HOURS * power).sum()
    return Column.SLOW_STATE if slow > _NOTABLE_HOURS_OF_PEAK * plan.peak_demand else Column.STATE


def left_by_hour(carrying: pd.DataFrame) -> xr.DataArray:
    """The share of a day's opening level that is left at the end of each hour."""
    return along(carrying.index, 1 - carrying["self_discharge_fraction_per_hour"]) ** along(HOURS, HOURS + 1)


def start_shares(year: Year, carrying: pd.DataFrame) -> tuple[xr.DataArray, xr.DataArray]:
    """How much of `first_level`, and of each day's `draw`, shows at the start of each date and of the next year."""
    retained = left_by_hour(carrying).isel(hour=-1, drop=True)
    dates = pd.RangeIndex(len(DATES) + 1, name=DATES.name)
    shares = np.zeros((len(carrying), len(dates), len(year.days)))
    for date, day in enumerate(year.day_of_date):
        shares[:, date + 1] = shares[:, date] * retained.to_numpy()[:, None]
        shares[:, date + 1, day] -= 1
    return retained ** along(dates, dates), xr.DataArray(shares, coords=[carrying.index, dates, year.days])


def _add_linking_variables(year: Year, carrying: pd.DataFrame) -> None:
    """All that the calendar needs to know of a day: what it draws, and the room it needs below and above its start."""
    by_day, left = [carrying.index, year.days], left_by_hour(carrying)
    level, energy = (part.sel(store=carrying.index) for part in (year["level"], year.plan["storage_energy"]))
    opening, climb = year["opening_level"], year.operate("climb", by_day)
    year.require("climb_limit", level - (opening + climb) * left - energy * (1 - left) <= 0)
    draw = year.operate("draw", by_day, -np.inf, kind=Column.LINKING)
    below, above = (year.operate(f"room_{side}", by_day, kind=Column.LINKING) for side in ("below", "above"))
    year.require("daily_draw", (opening * left - level).isel(hour=-1, drop=True) - draw == 0)
    year.require("daily_room_below", opening - below <= 0)
    year.require("daily_room_above", climb - above <= 0)


def _add_calendar(year: Year, carrying: pd.DataFrame) -> None:
    """The dates' levels are written out, since a chain of 365 variables for each store would tie all days together."""
    first = year.operate("first_level", [carrying.index], -np.inf, kind=Column.LINKING)
    of_first, of_draws = start_shares(year, carrying)
    starts = first * of_first + (year["draw"] * of_draws).sum("day")
    year.require("carry_over", starts.isel(date=-1, drop=True) - first == 0)
    start, energy = pick(starts, "date", DATES, DATES), year.plan["storage_energy"].sel(store=carrying.index)
    year.require("date_room_above", start + year.on_dates(year["room_above"]) - energy <= 0, Row.LAZY)
    year.require("date_room_below", year.on_dates(year["room_below"]) - start <= 0, Row.LAZY)


def start_levels(solved: Solved, year: Year, carrying: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Each date's starting level, and how far each representative day's own date lies above the day's `level`."""
    starts = opening = solved.operated(year, "opening_level")
    if "draw" in year:
        of_first, of_draws = (shares.to_numpy()[:, :-1] for shares in start_shares(year, carrying))
        drawn = np.einsum("std,sd->st", of_draws, solved.operated(year, "draw"))
        starts = np.maximum(of_first * solved.operated(year, "first_level")[:, None] + drawn, 0.0)
    return starts, (starts[:, year.days] - opening)[..., None] * left_by_hour(carrying).to_numpy()[:, None]
