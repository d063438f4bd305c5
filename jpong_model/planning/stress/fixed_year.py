"""The planning model over every day of one year, with a plan's investments fixed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from jpong_model.planning.formulation.context import Formulation
from jpong_model.planning.formulation.emissions import emission_caps
from jpong_model.planning.formulation.plants import Plants
from jpong_model.planning.formulation.storage import storage_table
from jpong_model.planning.formulation.units import GW_PER_MW, MILLIONS
from jpong_model.planning.solving.program import SHARED, Program, assemble
from jpong_model.planning.stress.first_prices import FIRST_POWER_STEP, first_prices
from jpong_schemas.errors import JpongError

PART_DAYS = 5
ANY_PRICE = 1e5
_SCARCE_SHARE = 0.1  # of the price of unserved energy
_LASTING_HOURS, _NOTABLE_HOURS_OF_PEAK = 48, 0.5
_PLACE = ["zone", "technology"]


@dataclass(frozen=True)
class Columns:
    """What the search needs to know of each column."""

    series: np.ndarray  # the same for a quantity on every day
    carried: np.ndarray  # a store's level at the start of its day
    lasting: np.ndarray  # the same, if the store lasts for days and is large enough to matter
    plant: np.ndarray  # what plants and stores do, all of which may be nothing
    store_power: np.ndarray  # for a level, the power of its store; else infinite
    peak: np.ndarray  # the import node's peak output
    shed: np.ndarray  # the region's own unserved power or gas
    excess: np.ndarray  # emissions over a cap


@dataclass(frozen=True)
class Rows:
    """What the search needs to know of each row."""

    series: np.ndarray
    price_guess: np.ndarray
    price_step: np.ndarray
    water: np.ndarray  # its price moves imports in every hour, so overshooting it takes long
    tank: np.ndarray  # priced below its guess, every tank is drawn flat out, which spoils an offer


@dataclass(frozen=True)
class FixedYear:
    """A program whose `block` is each column's day."""

    program: Program
    columns: Columns
    rows: Rows

    @property
    def scarcity_price(self) -> float:
        """Energy that is worth more than this is scarce."""
        return _SCARCE_SHARE * float(self.program.cost[self.columns.shed].min(initial=np.inf))


def fix_investments(model: Formulation, plan: Mapping[str, pd.DataFrame], excess_price: float) -> FixedYear:
    """The model's columns, followed by one for the excess over each cap."""
    year = model.years[0]
    caps = np.concatenate([_rows(model, f"{cap}_emissions_cap") for cap in emission_caps(model)])
    program = _with_excess(assemble(model, relax=True), caps, excess_price)
    height, width = program.matrix.shape
    investments = _investments(model, plan)
    for name, values in investments.items():
        program.lower[model[name].labels] = program.upper[model[name].labels] = values
    lasting, power = np.zeros(width, dtype=bool), np.full(width, np.inf, dtype=np.float32)
    if "opening_level" in year:
        levels, energy = year["opening_level"].labels.to_numpy(), investments["storage_energy"]
        program.upper[levels] = energy[:, None]
        for name in ("level", "opening_level"):
            power[year[name].labels.transpose(..., "store").to_numpy()] = investments["storage_power"]
        slow = energy > _LASTING_HOURS * investments["storage_power"]
        lasting[levels[slow]] = energy[slow].sum() > _NOTABLE_HOURS_OF_PEAK * model.peak_demand

    def among(*names: str) -> np.ndarray:
        flags = np.zeros(width, dtype=bool)
        for name, variable in model.model.variables.items():
            flags[variable.labels] = name.partition("@")[0] in names
        return flags

    columns = Columns(
        _series(model.model.variables, width),
        carried=among("opening_level"),
        lasting=lasting,
        plant=among("output", "charge", "discharge", "level", "opening_level"),
        store_power=power,
        peak=among("import_peak"),
        shed=among("unserved_power", "unserved_gas"),
        excess=np.arange(width) >= width - len(caps),
    )
    water, tank = (np.isin(np.arange(height), _rows(model, f"{store}_balance")) for store in ("reservoir", "tank"))
    rows = Rows(
        _series(model.model.constraints, height), np.zeros(height), np.full(height, FIRST_POWER_STEP), water, tank
    )
    for name, (price, step) in first_prices(model, plan, excess_price).items():
        rows.price_guess[_rows(model, name)], rows.price_step[_rows(model, name)] = -price, ANY_PRICE
        # A store's price hardly moves between dates, so holding it back once in each part is enough, and far quicker.
        rows.price_step[_rows(model, name, date=slice(None, None, PART_DAYS), hour=0)] = step
    return FixedYear(program, columns, rows)


def _series(parts: Any, size: int) -> np.ndarray:
    series = np.arange(size)
    for _, part in parts.items():
        labels = part.labels.to_numpy()
        series[labels] = labels.min(tuple(np.flatnonzero(np.isin(part.labels.dims, ("day", "date")))), keepdims=True)
    return series


def _rows(model: Formulation, name: str, **where: Any) -> np.ndarray:
    name, constraints = model.years[0].qualified(name), model.model.constraints
    if name not in constraints:
        return np.zeros(0, dtype=int)
    return constraints[name].labels.isel(where, missing_dims="ignore").to_numpy().ravel()


def _with_excess(program: Program, caps: np.ndarray, price: float) -> Program:
    count, matrix, (height, width) = len(caps), program.matrix, program.matrix.shape
    # Adding two matrices would take several times as long.
    ends, starts = matrix.indptr[caps + 1], matrix.indptr.copy()
    for cap in caps:
        starts[cap + 1 :] += 1
    entries = np.insert(matrix.data, ends, -1.0), np.insert(matrix.indices, ends, width + np.arange(count)), starts
    added = {"cost": price, "lower": 0, "upper": np.inf, "whole": False, "block": SHARED, "first_guess": 0}
    columns: dict[str, Any] = {
        name: np.pad(getattr(program, name), (0, count), constant_values=value) for name, value in added.items()
    }
    return replace(program, matrix=sp.csr_array(entries, shape=(height, width + count)), **columns)


def _investments(model: Formulation, plan: Mapping[str, pd.DataFrame]) -> dict[str, np.ndarray]:
    """The value of each investment. The import node's peak is left free: it is a charge, not a plant."""
    system, network, stores = model.system, plan["plan_network"], storage_table(model)
    plants = Plants(model).table
    capacity = _matching(plan["plan_capacity"], pd.concat([plants[_PLACE], stores[_PLACE]]), "plant")
    lines, pipelines = (
        _matching(network[network["kind"] == kind], pd.DataFrame({"name": table[kind]}), kind)["open_fraction"]
        for kind, table in (("line", system.lines), ("pipeline", system.pipelines))
    )
    sites = _matching(plan["plan_lng"].drop_duplicates("site"), system.lng_sites[["site"]], "LNG site")
    values = {
        "capacity": capacity["capacity_mw"].iloc[: len(plants)] * GW_PER_MW,
        "storage_power": capacity["capacity_mw"].iloc[len(plants) :] * GW_PER_MW,
        "storage_energy": capacity["storage_mwh"].iloc[len(plants) :] * GW_PER_MW,
        "co2_pipe": capacity.groupby("zone")["co2_pipe_t_per_h"].sum().reindex(model.zones, fill_value=0) * GW_PER_MW,
        "line_built": lines[~system.lines["existing"].to_numpy()],
        "pipeline_open": pipelines,
        "lng_tank": sites["tank_built_mmbtu"] * MILLIONS,
        "lng_vaporiser": sites["vaporiser_built_mmbtu_per_day"] * MILLIONS,
    }
    return {name: series.to_numpy() for name, series in values.items() if name in model}


def _matching(planned: pd.DataFrame, wanted: pd.DataFrame, what: str) -> pd.DataFrame:
    """The plan's rows in the order of the region's, which must name the same things."""
    ours, theirs = (pd.MultiIndex.from_frame(table[wanted.columns]) for table in (wanted, planned))
    if odd := set(ours) ^ set(theirs):
        raise JpongError(
            f"The plan does not fit the region and the case: only one of them has the {what} {' / '.join(min(odd))}. "
            "Make the plan again."
        )
    return planned.iloc[theirs.get_indexer(ours)] if len(ours) else planned
