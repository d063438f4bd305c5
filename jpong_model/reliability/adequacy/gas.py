"""The gas day: heating is served first, LNG tanks take their refill, and plant shares the rest."""

from typing import NamedTuple

import numpy as np

from jpong_model.compiled import compiled
from jpong_model.reliability.adequacy.equipment import PlannedYear
from jpong_model.reliability.adequacy.flow import Workspace, no_need, serve, workspace
from jpong_model.reliability.adequacy.network import BASES, DISPATCH, HEATING, LIQUEFACTION, Network
from jpong_schemas.dataset import DAYS_PER_YEAR, HOURS_PER_DAY

_BISECTIONS = 30


class GasSchedule(NamedTuple):
    """What the operator plans from the weather alone, supposing that nothing fails. Rows are days."""

    for_power: np.ndarray  # each slot's capacity after heating and liquefaction, without LNG
    shares: np.ndarray  # each hour's part of that
    heating_short: np.ndarray
    heating_lng: np.ndarray  # what heating draws from each tank
    liquefied: np.ndarray  # what each tank can take in
    kept_for_heating: np.ndarray  # the level below which plant may not draw a tank
    start_level: np.ndarray


@compiled
def serve_heating(
    network: Network, day: int, in_service: np.ndarray, lng_level: np.ndarray, room: np.ndarray, work: Workspace
) -> float:
    """Start a gas day: `room` becomes what is left after heating, and the tanks fall. Returns the gas unserved."""
    assets, sites = network.assets, network.lng.slot
    zones, nodes = network.demand_mw.shape[1], network.heating_mmbtu.shape[1]
    room[:] = 0.0
    if nodes == 0:
        return 0.0
    for asset in range(assets.hourly_count, len(assets.slot)):
        room[assets.slot[asset]] = assets.rating[day * HOURS_PER_DAY, asset] * in_service[asset]
    for site, slot in enumerate(sites):
        room[slot] = min(room[slot], lng_level[site])
        lng_level[site] -= room[slot]
    need = no_need(network.graph)
    for node in range(nodes):
        need[zones + node] = network.heating_mmbtu[day, node]
    unserved = serve(network.graph, room, network.prices, need, work, HEATING)
    for site, slot in enumerate(sites):
        lng_level[site] += room[slot]
    return unserved


@compiled
def liquefy(network: Network, wanted: np.ndarray, room: np.ndarray, work: Workspace) -> np.ndarray:
    """Send each site up to `wanted` of the pipeline gas still in `room`, and return what it got."""
    lng = network.lng
    need, got = no_need(network.graph), wanted.copy()
    for site, node in enumerate(lng.liquefier_node):
        room[lng.slot[site]], need[node] = 0.0, wanted[site]
    serve(network.graph, room, network.prices, need, work, LIQUEFACTION)
    for site, node in enumerate(lng.liquefier_node):
        got[site] -= need[node]
    return got


@compiled
def _days_without_failures(network: Network) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """By day: `for_power`, `heating_short`, `heating_lng`, `liquefied`, and the MWh that `for_power` could make."""
    assets, lng, work = network.assets, network.lng, workspace(network.graph, BASES)
    in_service = np.ones(len(assets.slot))
    drawn, liquefied = np.zeros((DAYS_PER_YEAR, len(lng.slot))), np.zeros((DAYS_PER_YEAR, len(lng.slot)))
    for_power = np.zeros((DAYS_PER_YEAR, len(network.prices)))
    short, deliverable = np.zeros(DAYS_PER_YEAR, np.bool_), np.zeros(DAYS_PER_YEAR)
    for day in range(DAYS_PER_YEAR):
        level = lng.tank.copy()
        short[day] = serve_heating(network, day, in_service, level, for_power[day], work) > 0
        intake = liquefy(network, lng.liquefier, for_power[day], work)
        for site in range(len(level)):
            drawn[day, site], liquefied[day, site] = lng.tank[site] - level[site], intake[site]
        room, need = for_power[day].copy(), no_need(network.graph)
        for asset in range(assets.hourly_count):
            slot = assets.slot[asset]
            if network.line_slots <= slot < network.daily_start:
                for hour in range(day * HOURS_PER_DAY, (day + 1) * HOURS_PER_DAY):
                    room[slot] += assets.rating[hour, asset]
                    need[network.graph.head[slot]] += assets.rating[hour, asset] * assets.output_mw[asset]
        deliverable[day] = need.sum()
        deliverable[day] -= serve(network.graph, room, network.prices, need, work, DISPATCH)
    return for_power, short, drawn, liquefied, deliverable


def schedule_gas(year: PlannedYear, network: Network) -> GasSchedule:
    """The tanks start full; `simulation` then finds the level at which a year without failures leaves them."""
    for_power, short, drawn, liquefied, deliverable_mwh = _days_without_failures(network)
    lng = network.lng
    net_draw, kept, needed = drawn - liquefied * lng.efficiency, np.zeros_like(drawn), np.zeros_like(lng.tank)
    if drawn.any():
        for day in np.tile(np.arange(DAYS_PER_YEAR)[::-1], 2):  # twice, for December to see January
            kept[day] = needed
            needed = np.minimum(
                np.maximum(needed + net_draw[day], drawn[day]) / np.maximum(lng.retained, 1e-9), lng.tank
            )
    return GasSchedule(for_power, _hourly_shares(year, deliverable_mwh), short, drawn, liquefied, kept, lng.tank.copy())


def _hourly_shares(year: PlannedYear, deliverable_mwh: np.ndarray) -> np.ndarray:
    """Each hour gets the gas that it is forecast to need, and the same reserve on top, as far as plant can burn it."""
    gas_plant, net_demand = np.zeros((DAYS_PER_YEAR, HOURS_PER_DAY)), year.demand_mw.sum(axis=1)
    for plant in year.plants:
        if plant.gas_mmbtu_per_mwh:
            gas_plant += plant.capacity_mw * plant.availability.reshape(gas_plant.shape)
        else:
            net_demand -= plant.capacity_mw * plant.availability
    net_demand = net_demand.reshape(gas_plant.shape)
    reserve, step = np.zeros((DAYS_PER_YEAR, 1)), max((gas_plant - net_demand).max(), 0.0)
    for _ in range(_BISECTIONS):
        step /= 2
        reserve[np.clip(net_demand + reserve + step, 0, gas_plant).sum(axis=1) <= deliverable_mwh] += step
    weights = np.clip(net_demand + reserve, 0, gas_plant) + 1e-6
    return weights / weights.sum(axis=1, keepdims=True)
