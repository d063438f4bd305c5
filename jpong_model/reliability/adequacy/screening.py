"""Proves most hours safe without dispatching them.

A failure is no worse than as much extra load at the node that the lost capacity fed. Let each node's margin be extra
load that it alone could be sent, with nothing failed and no store drawn on. Servable loads form a convex set, so an
hour is safe if its lost capacities, each divided by its node's margin, sum to at most 1.
"""

from typing import NamedTuple

import numpy as np

from jpong_model.compiled import compiled
from jpong_model.reliability.adequacy.dispatch import offer_capacity
from jpong_model.reliability.adequacy.flow import no_need, serve, workspace
from jpong_model.reliability.adequacy.gas import GasSchedule
from jpong_model.reliability.adequacy.network import LNG_PRICE, Network
from jpong_model.reliability.adequacy.outages import Outages, Units
from jpong_model.reliability.adequacy.shortfall import demand_in
from jpong_schemas.dataset import DAYS_PER_YEAR, HOURS_PER_DAY, HOURS_PER_YEAR

_NEVER_SAFE = 1e30
_AMPLE = 1e7  # MW or MMBtu
_HOURS_A_MARGIN = 3  # Consecutive hours share margins, found on the least room that any of them has in each slot.


class Screen(NamedTuple):
    always_at_risk: np.ndarray  # by hour: it needs a store, or heating is short, even if nothing fails
    weight: np.ndarray  # by failure and hour: the share of the margins that all its units would use up
    daily_weight: np.ndarray  # the largest of each day


@compiled
def _dispatch_intact(network: Network, schedule: GasSchedule) -> tuple[np.ndarray, np.ndarray]:
    """With nothing failed and no store drawn on: each hour's room left in each slot, and whether it is short."""
    work, in_service = workspace(network.graph, 1), np.ones(len(network.assets.slot))
    rooms, short = np.empty((HOURS_PER_YEAR, len(network.prices))), np.empty(HOURS_PER_YEAR, np.bool_)
    for hour in range(HOURS_PER_YEAR):
        day, room = hour // HOURS_PER_DAY, rooms[hour]
        share = schedule.shares[day, hour % HOURS_PER_DAY]
        offer_capacity(network.assets, hour, in_service, schedule.for_power[day], share, room)
        for slot in network.stores.slot:
            room[slot] = 0.0
        short[hour] = serve(network.graph, room, network.prices, demand_in(network, hour), work, np.int64(0)) > 0
    return rooms, short


@compiled
def _weights(network: Network, schedule: GasSchedule, intact: np.ndarray, skipped: np.ndarray) -> np.ndarray:
    graph, assets, prices = network.graph, network.assets, network.prices
    head, gain, need, margin = graph.head, graph.gain, no_need(graph), no_need(graph)
    weight, room, spare = np.zeros((len(assets.fails_with), HOURS_PER_YEAR)), np.empty(len(gain)), np.empty(len(gain))
    work = workspace(graph, len(need))  # a basis for each node's margin
    for hour in range(HOURS_PER_YEAR):
        day = hour // HOURS_PER_DAY
        share, heats_with_lng = schedule.shares[day, hour % HOURS_PER_DAY], schedule.heating_lng[day].sum() > 0
        if hour % _HOURS_A_MARGIN == 0:
            margin[:], spare[:] = -1.0, np.inf
            for later in range(hour, hour + _HOURS_A_MARGIN):
                for each in range(0 if skipped[later] else len(spare)):
                    spare[each] = min(spare[each], intact[later, each])
        for failure in range(len(weight)):
            for place in range(assets.fails_with.shape[1]):
                asset = assets.fails_with[failure, place]
                if asset < 0 or skipped[hour]:
                    break
                slot, by_day = assets.slot[asset], asset >= assets.hourly_count
                # The failure could change which tank heating draws on. One hour at risk has the day's gas dispatched.
                if by_day and heats_with_lng and hour % HOURS_PER_DAY == 0:
                    weight[failure, hour] = _NEVER_SAFE
                elif prices[slot] <= 1 or (by_day and prices[slot] < LNG_PRICE):  # It is no store.
                    node = head[slot]
                    if margin[node] < 0:
                        for each in range(len(room)):
                            room[each] = spare[each]
                        need[node] = _AMPLE
                        margin[node] = max(_AMPLE - serve(graph, room, prices, need, work, np.int64(node)), 0.0)
                        need[node] = 0.0
                    lost = assets.rating[hour, asset] * gain[slot] * (share if by_day else 1.0)
                    weight[failure, hour] += lost / max(margin[node], 1 / _NEVER_SAFE)
    return weight


def build_screen(network: Network, schedule: GasSchedule) -> Screen:
    intact, short = _dispatch_intact(network, schedule)
    always = short | schedule.heating_short.repeat(HOURS_PER_DAY)
    weight = _weights(network, schedule, intact, always)
    return Screen(always, weight, weight.reshape(len(weight), DAYS_PER_YEAR, HOURS_PER_DAY).max(axis=2))


@compiled
def hours_at_risk(screen: Screen, units: Units, outages: Outages) -> np.ndarray:
    """By sample, day and hour, whether it could not be proven safe. Whole days are tried first."""
    at_risk = np.empty((len(outages.first) - 1, HOURS_PER_YEAR), np.bool_)
    daily, hourly = np.empty(DAYS_PER_YEAR), np.empty(HOURS_PER_YEAR)
    for sample in range(len(at_risk)):
        daily[:], hourly[:] = 0.0, 0.0
        for outage in range(outages.first[sample], outages.first[sample + 1]):
            unit = outages.unit[outage]
            for day in range(outages.start[outage] // HOURS_PER_DAY, (outages.end[outage] - 1) // HOURS_PER_DAY + 1):
                daily[day] += units.share[unit] * screen.daily_weight[units.failure[unit], day]
        for outage in range(outages.first[sample], outages.first[sample + 1]):
            unit, start, end = outages.unit[outage], outages.start[outage], outages.end[outage]
            for day in range(start // HOURS_PER_DAY, (end - 1) // HOURS_PER_DAY + 1):
                if daily[day] > 1:
                    for hour in range(max(start, day * HOURS_PER_DAY), min(end, (day + 1) * HOURS_PER_DAY)):
                        hourly[hour] += units.share[unit] * screen.weight[units.failure[unit], hour]
        for hour in range(HOURS_PER_YEAR):
            at_risk[sample, hour] = screen.always_at_risk[hour] | (hourly[hour] > 1)
    return at_risk.reshape(len(at_risk), DAYS_PER_YEAR, HOURS_PER_DAY)
