"""Takes each sample through its year, carrying the level of every store from day to day."""

from typing import NamedTuple

import numpy as np

from jpong_model.compiled import compiled
from jpong_model.reliability.adequacy.dispatch import NOT_QUICK, SAMPLE, ZONES, Day, Levels, operate_day
from jpong_model.reliability.adequacy.flow import workspace
from jpong_model.reliability.adequacy.gas import GasSchedule
from jpong_model.reliability.adequacy.network import BASES, Assets, Network
from jpong_model.reliability.adequacy.outages import Outages, Units
from jpong_schemas.dataset import DAYS_PER_YEAR, HOURS_PER_DAY


class Operation(NamedTuple):
    """What became of some samples, numbered from 0."""

    hours: np.ndarray  # a row for each recorded hour, in the columns that `dispatch` names
    unserved_gas_mmbtu: np.ndarray  # by sample and day
    strained: np.ndarray  # by sample, day and hour: whether power drew on any store, or was short
    last_lng_level: np.ndarray


@compiled
def operate(
    network: Network,
    schedule: GasSchedule,
    quick_days: np.ndarray,
    units: Units,
    outages: Outages,
    at_risk: np.ndarray,
    detail: int,
) -> Operation:
    """Dispatch the hours `at_risk` (by sample, day and hour), and those in which a store is less than full.

    Only `quick_days` skip any.
    """
    lng, full = network.lng, network.stores.energy_mwh
    size, refill, heating_lng, liquefied = (
        network.oil.size,
        network.oil.refill,
        schedule.heating_lng,
        schedule.liquefied,
    )
    work, in_service = workspace(network.graph, BASES), np.empty((HOURS_PER_DAY, len(network.assets.slot)))
    hours, count = np.zeros((2 * HOURS_PER_DAY, ZONES + len(network.free_slot))), 0
    unserved_gas, strained = np.zeros((len(at_risk), DAYS_PER_YEAR)), np.zeros(at_risk.shape, np.bool_)
    tanks = schedule.start_level
    for sample in range(len(at_risk)):
        stored, oil, tanks = full.copy(), size.copy(), schedule.start_level.copy()
        for day in range(DAYS_PER_YEAR):
            needed, enough_lng = False, True
            for hour in range(HOURS_PER_DAY):
                needed |= at_risk[sample, day, hour]
            for store in range(len(stored)):
                needed |= stored[store] < full[store]
            for tank in range(len(oil)):
                oil[tank] = min(oil[tank] + refill[tank], size[tank])
            for site in range(len(tanks)):
                tanks[site] *= lng.retained[site]
                enough_lng &= tanks[site] >= heating_lng[day, site]
            if enough_lng and not needed:
                for site in range(len(tanks)):
                    change = liquefied[day, site] * lng.efficiency[site] - heating_lng[day, site]
                    tanks[site] = min(tanks[site] + change, lng.tank[site])
                continue
            if count + HOURS_PER_DAY > len(hours):
                hours = np.concatenate((hours, hours))
            _mark_in_service(network.assets, units, outages, sample, day, in_service)
            today = Day(day, in_service, at_risk[sample, day], strained[sample, day], hours[count:])
            for quick in (enough_lng and quick_days[day], False):
                levels = Levels(stored.copy(), oil.copy(), tanks.copy())
                rows, unserved_gas[sample, day] = operate_day(network, schedule, today, levels, work, quick, detail)
                if rows != NOT_QUICK:
                    break
            stored, oil, tanks = levels
            hours[count : count + rows, SAMPLE] = sample
            count += rows
    return Operation(hours[:count], unserved_gas, strained, tanks)


@compiled
def _mark_in_service(assets: Assets, units: Units, outages: Outages, sample: int, day: int, shares: np.ndarray) -> None:
    """Fill `shares` with what works of each asset, in each hour of the day."""
    midnight = day * HOURS_PER_DAY
    shares[:] = 1.0
    for outage in range(outages.first[sample], outages.first[sample + 1]):
        start, end = max(outages.start[outage] - midnight, 0), min(outages.end[outage] - midnight, HOURS_PER_DAY)
        if start < end:
            unit = outages.unit[outage]
            for place in range(assets.fails_with.shape[1]):
                asset = assets.fails_with[units.failure[unit], place]
                if asset < 0:
                    break
                for hour in range(start, end):
                    shares[hour, asset] = max(shares[hour, asset] - units.share[unit], 0.0)
