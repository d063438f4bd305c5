"""Operates a day in true order. No hour knows of a later failure, and none sheds load that it could serve."""

from typing import NamedTuple

import numpy as np

from jpong_model.compiled import compiled
from jpong_model.reliability.adequacy.flow import NEGLIGIBLE, Workspace, serve
from jpong_model.reliability.adequacy.gas import GasSchedule, liquefy, serve_heating
from jpong_model.reliability.adequacy.network import DISPATCH, LAST_RESORT, Assets, Network
from jpong_model.reliability.adequacy.shortfall import attribute, demand_in, share_shed
from jpong_model.reliability.adequacy.storage import charge, offer_storage, release
from jpong_schemas.dataset import HOURS_PER_DAY

NOTICEABLE = 1e-3  # MW or MMBtu; less is the rounding of a plan's capacities
# Columns of a recorded hour. Five causes start at CAUSES, and each zone's unserved power at ZONES.
SAMPLE, HOUR, UNSERVED, ON_OUTAGE, STORED, CAUSES = range(6)
ZONES = CAUSES + 5
# How much is recorded: short hours with their total alone, or in full; or every hour of days that are not quick.
TOTALS, SHORT_HOURS, ALL_HOURS = range(3)
NOT_QUICK = -1


class Levels(NamedTuple):
    stores: np.ndarray
    oil: np.ndarray
    lng: np.ndarray


class Day(NamedTuple):
    """One day of one sample. Arrays have a row for each hour."""

    day: int
    in_service: np.ndarray  # the share of each asset that works
    at_risk: np.ndarray
    strained: np.ndarray  # filled in: whether power drew on any store, or was short
    records: np.ndarray  # filled in


@compiled
def operate_day(
    network: Network,
    schedule: GasSchedule,
    today: Day,
    levels: Levels,
    work: Workspace,
    quick: bool,
    detail: int,
) -> tuple[int, float]:
    """Returns the rows recorded and the gas unserved.

    Each hour may burn its own share of the day's gas. One that would be short may also take all that is unspent, and
    the later hours then share the rest. A `quick` day skips safe hours and keeps no account of gas, so at an hour
    that would be short it gives up, and returns `NOT_QUICK` rows.
    """
    graph, assets, stores, lng = network.graph, network.assets, network.stores, network.lng
    oil_slots, start, end = network.oil.slot, network.daily_start, network.daily_end
    day, in_service, at_risk, strained, records = today
    stored, oil, tanks = levels
    slots, prices = len(graph.head), network.prices.copy()
    room, offered, gas = np.empty(slots), np.empty(slots), np.empty(slots)

    before = tanks.copy()
    unserved_gas = serve_heating(network, day, in_service[0], tanks, gas, work)
    # Hours were proven safe only for heating's scheduled draws on the tanks.
    screened = quick and unserved_gas <= NEGLIGIBLE
    for site in range(len(tanks)):
        screened &= abs(before[site] - tanks[site] - schedule.heating_lng[day, site]) <= NOTICEABLE
    vaporisers = gas[lng.slot]
    liquefied = liquefy(network, schedule.liquefied[day], gas, work)
    for site, slot in enumerate(lng.slot):
        gas[slot] = min(vaporisers[site], max(tanks[site] - schedule.kept_for_heating[day, site], 0.0))
    unspent, rows, shares_left, depleted = gas.copy(), 0, 1.0, is_depleted(stores.energy_mwh, stored)

    for of_day in range(HOURS_PER_DAY):
        hour, share = day * HOURS_PER_DAY + of_day, schedule.shares[day, of_day]
        shares_left -= share
        if screened and not (depleted or at_risk[of_day]):
            continue
        offer_capacity(assets, hour, in_service[of_day], gas, share, room)
        for tank, slot in enumerate(oil_slots):
            room[slot] = oil[tank]
        offer_storage(stores, in_service[of_day], stored, room, prices)
        for slot in range(slots):
            offered[slot] = room[slot]

        unserved, tight = 0.0, serve(graph, room, prices, demand_in(network, hour), work, DISPATCH) > 0
        if tight and quick:
            return NOT_QUICK, 0.0
        if tight:
            for site, slot in enumerate(lng.refill_slot):  # The tanks' refill is given up.
                offered[slot] = liquefied[site]
            unserved = _last_resort(network, today, of_day, rows, unspent, prices, offered, room, work, detail)
            for site, slot in enumerate(lng.refill_slot):
                liquefied[site], room[slot] = room[slot], 0.0
            for slot in range(graph.arcs, end):  # Storage may not charge from later hours' gas.
                withheld = min(room[slot], max(offered[slot] - share * gas[slot], 0.0))
                offered[slot], room[slot] = offered[slot] - withheld, room[slot] - withheld
        if release(stores, in_service[of_day], offered, room, stored):
            charge(graph, stores, prices, offered, stored, room, work, LAST_RESORT if tight else DISPATCH)
            depleted, strained[of_day] = is_depleted(stores.energy_mwh, stored), True
        for tank, slot in enumerate(oil_slots):
            strained[of_day] |= room[slot] < oil[tank]
            oil[tank] = room[slot]
        for site, slot in enumerate(lng.slot):
            tanks[site] -= offered[slot] - room[slot]
            strained[of_day] |= room[slot] < offered[slot]
        if quick:
            continue

        strained[of_day] |= tight
        for slot in range(start, end):
            unspent[slot] -= offered[slot] - room[slot]
            if tight:
                gas[slot] = unspent[slot] / max(shares_left, 1e-9)
        if unserved or detail == ALL_HOURS:
            if not unserved:
                records[rows] = 0.0
            records[rows, HOUR], records[rows, UNSERVED], records[rows, STORED] = hour, unserved, stored.sum()
            records[rows, ON_OUTAGE] = 0.0
            for asset in range(assets.hourly_count):
                lost = assets.rating[hour, asset] * (1 - in_service[of_day, asset])
                records[rows, ON_OUTAGE] += lost * assets.output_mw[asset]
            rows += 1

    for site in range(len(tanks)):
        tanks[site] = min(tanks[site] + liquefied[site] * lng.efficiency[site], lng.tank[site])
    return rows, unserved_gas if unserved_gas > NOTICEABLE else 0.0


@compiled
def is_depleted(full: np.ndarray, stored: np.ndarray) -> bool:
    depleted = False
    for store in range(len(full)):
        depleted |= stored[store] < full[store]
    return depleted


@compiled
def offer_capacity(
    assets: Assets, hour: int, in_service: np.ndarray, gas: np.ndarray, share: float, room: np.ndarray
) -> None:
    """Fill `room` with the hour's capacities and its share of the day's gas."""
    for slot in range(len(room)):
        room[slot] = share * gas[slot]
    for asset in range(assets.hourly_count):
        room[assets.slot[asset]] += assets.rating[hour, asset] * in_service[asset]


@compiled
def _last_resort(
    network: Network,
    today: Day,
    of_day: int,
    row: int,
    unspent: np.ndarray,
    prices: np.ndarray,
    offered: np.ndarray,
    room: np.ndarray,
    work: Workspace,
    detail: int,
) -> float:
    """Dispatch a tight hour again with all the day's unspent gas, and return the power still unserved."""
    hour, last_prices = today.day * HOURS_PER_DAY + of_day, prices.copy()
    need = demand_in(network, hour)
    for slot in range(len(room) - len(need)):
        if network.daily_start <= slot < network.daily_end:
            offered[slot] = unspent[slot]
        elif room[slot] <= NEGLIGIBLE:  # What ran flat out still does, so that little of later hours' gas is taken.
            last_prices[slot] = min(prices[slot], 2.0)
        room[slot] = offered[slot]
    unserved = serve(network.graph, room, last_prices, need, work, LAST_RESORT)
    if unserved <= NOTICEABLE:
        return 0.0
    if detail != TOTALS:
        attribute(network, hour, today.in_service[of_day], offered, unserved, work, today.records[row, CAUSES:ZONES])
        shed = need[: len(network.free_slot)]
        share_shed(network, hour, room, shed, work)
        for zone in range(len(shed)):
            today.records[row, ZONES + zone] = max(shed[zone], 0.0)
    return unserved
