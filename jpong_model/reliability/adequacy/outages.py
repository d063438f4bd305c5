"""Forced outages: each unit is a two-state Markov chain in hourly steps, sampled from transition to transition."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jpong_model.compiled import compiled
from jpong_schemas.dataset import HOURS_PER_DAY, HOURS_PER_YEAR

_ALMOST_ONE = 1 - 1e-12
_WHOLE = 1e-6  # a remainder under this share of a unit is rounding, not another unit


@dataclass(frozen=True, eq=False)
class Failure:
    """How some equipment fails. Its `name` seeds it, so that it fails alike in every plan that has it."""

    name: str
    rate: np.ndarray  # the probability that a unit is out, in each hour
    repair_hours: float
    units: float = 1.0  # the last is smaller if this is not whole
    lost_fraction: float = 1.0  # of a failed unit's capacity
    usual_rate: float = 0.0  # what it is without regard to the weather
    whole_days: bool = False  # gas moves by the day, so its state at midnight holds until the next


class Units(NamedTuple):
    """Every unit that can fail, and the cumulative hazards of each `Failure`."""

    failure: np.ndarray
    share: np.ndarray  # of its equipment's capacity, lost while it is out
    key: np.ndarray
    first_rate: np.ndarray  # by failure
    step_hours: np.ndarray  # by failure
    hazards: np.ndarray  # by failure, state (in service or out) and hour


class Outages(NamedTuple):
    """The outages of some samples; those of sample `i` lie from `first[i]` to `first[i + 1]`."""

    first: np.ndarray
    unit: np.ndarray
    start: np.ndarray
    end: np.ndarray  # the first hour back in service


def key_of(*names: object) -> np.uint64:
    return np.uint64(int.from_bytes(hashlib.blake2b(repr(names).encode(), digest_size=8).digest(), "little"))


def transition_probabilities(rate: np.ndarray, repair_hours: float) -> tuple[np.ndarray, np.ndarray]:
    """The chances of failing and of being repaired between consecutive hours, such that `rate` holds in every hour.

    Repairs take `repair_hours` on average, except where the rate changes faster than that allows.
    """
    before, after = np.minimum(rate[:-1], _ALMOST_ONE), rate[1:]
    fails = np.clip((after - before * (1 - 1 / max(repair_hours, 1.0))) / (1 - before), 0, 1)
    stays_out = np.divide(after - (1 - before) * fails, before, out=np.zeros_like(before), where=before > 0)
    return fails, np.clip(1 - stays_out, 0, 1)


def units_of(failures: Sequence[Failure]) -> Units:
    hazards = np.zeros((len(failures), 2, HOURS_PER_YEAR))
    owners, shares, keys = [], [], []
    for index, failure in enumerate(failures):
        chances = np.minimum(transition_probabilities(failure.rate, failure.repair_hours), _ALMOST_ONE)
        hazards[index, :, 1:] = np.cumsum(-np.log1p(-chances), axis=1)
        for unit in range(max(1, int(np.ceil(failure.units - _WHOLE)))):
            owners.append(index)
            shares.append(failure.lost_fraction * min(1.0, failure.units - unit) / failure.units)
            keys.append(key_of(failure.name, unit))
    first_rate = np.array([failure.rate[0] for failure in failures], float)
    steps = np.array([HOURS_PER_DAY if failure.whole_days else 1 for failure in failures], np.int64)
    return Units(
        np.array(owners, np.int64), np.array(shares, float), np.array(keys, np.uint64), first_rate, steps, hazards
    )


@compiled
def _mix(state: np.uint64) -> np.uint64:
    """The output function of SplitMix64 (Steele, Lea and Flood 2014), which gives each unit a stream of its own."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@compiled
def _uniform(stream: np.uint64, draw: int) -> float:
    bits = _mix(stream + np.uint64(draw) * np.uint64(0x9E3779B97F4A7C15))
    return (float(bits >> np.uint64(12)) + 0.5) * 2.0**-52


@compiled
def sample_outages(units: Units, seed: np.uint64, samples: np.ndarray) -> Outages:
    """A sample's outages depend on the seed and its number alone, not on which others are drawn with it."""
    hazards = units.hazards
    first = np.zeros(len(samples) + 1, np.int64)
    found, count = np.empty((3, HOURS_PER_YEAR), np.int32), 0
    for place, sample in enumerate(samples):
        sample_key = _mix(_mix(seed) + np.uint64(sample))
        for unit, failure in enumerate(units.failure):
            if count + HOURS_PER_YEAR > found.shape[1]:
                found = np.concatenate((found, found), axis=1)
            stream = _mix(sample_key ^ units.key[unit])
            out, hour, draw = int(_uniform(stream, 0) < units.first_rate[failure]), 0, 1
            while hour < HOURS_PER_YEAR:
                due = hazards[failure, out, hour] - np.log(_uniform(stream, draw))
                last, span = hour, HOURS_PER_YEAR - hour
                while span > 1:
                    half = span >> 1
                    last += half * (hazards[failure, out, last + half] < due)
                    span -= half
                if out:
                    step = units.step_hours[failure]
                    start, end = (hour + step - 1) // step * step, (last + step) // step * step
                    found[0, count], found[1, count], found[2, count] = unit, start, end
                    count += start < end
                out, hour, draw = 1 - out, last + 1, draw + 1
        first[place + 1] = count
    return Outages(first, found[0, :count].copy(), found[1, :count].copy(), found[2, :count].copy())
