"""The days that stand for a year: its peak days, and k-medoids of the others."""

from collections.abc import Iterable, Sequence

import kmedoids
import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist, squareform

from jpong_schemas import DATASETS, JpongError
from jpong_schemas.dataset import DAYS_PER_YEAR, HOURS_PER_DAY

__all__ = ["add_representative_days", "choose_representative_days"]

_RENEWABLES = ("solar_fraction", "wind_onshore_fraction", "wind_offshore_fraction")
# Capacities are not known yet, so net load supposes that wind and solar supply this share of the year's demand.
_RENEWABLE_SHARE = 0.5
_STARTS = 20
# A day may replace its medoid if its summed distance to the cluster is at most this multiple of the medoid's.
_NEARLY_CENTRAL = 1.2


def choose_representative_days(
    zone_demand: pd.DataFrame,
    gas_demand: pd.DataFrame,
    capacity_factors: pd.DataFrame,
    count: int,
    seed: int = 0,
    keep: Iterable[int] = (),
    also: Sequence[tuple[pd.DataFrame, pd.DataFrame]] = (),
) -> pd.DataFrame:
    """The `representative_days` dataset, with exactly `count` representatives.

    The days in `keep`, then the peak days of power, net load and gas, each stand for themselves alone. Peak days
    give way so that one representative is left for the rest of the year. `also` are the power and gas demands of
    other heating mixes that the days must suit; their peak days come next.
    """
    kept = _distinct_days(keep)
    if count not in range(max(1, len(kept)), DAYS_PER_YEAR + 1):
        raise JpongError(
            f"Cannot choose {count} representative days. "
            f"Ask for a whole number from {max(1, len(kept))} to {DAYS_PER_YEAR}."
        )
    if count == DAYS_PER_YEAR:
        return _table(np.arange(DAYS_PER_YEAR))
    mixes = [
        (_by_day(power, "hour", "zone", "demand_mw"), _by_day(gas, "day", "node", "demand_mmbtu"))
        for power, gas in [(zone_demand, gas_demand), *also]
    ]
    renewables = [_by_day(capacity_factors, "hour", "zone", name) for name in _RENEWABLES]
    # All the mixes together weigh as much as one would.
    together = [np.concatenate(demands, axis=2) for demands in zip(*mixes, strict=True)]
    distances = _distances([values for values in (*together, *renewables) if values.any()])
    series = [values for values in (*(demand for mix in mixes for demand in mix), *renewables) if values.any()]

    peaks = list(dict.fromkeys(day for mix in mixes for day in _peak_days(*mix, renewables) if day not in kept))
    alone = kept + peaks[: max(0, count - len(kept) - 1)]
    if len(alone) == count:
        return _table(_nearest(distances, np.array(alone)))

    others = np.setdiff1d(np.arange(DAYS_PER_YEAR), alone)
    among_others = distances[np.ix_(others, others)]
    stands_for = np.arange(DAYS_PER_YEAR)
    stands_for[others] = others[_nearest(among_others, _medoids(among_others, count - len(alone), seed))]
    return _table(_keep_yearly_totals(stands_for, distances, series))


def add_representative_days(representative_days: pd.DataFrame, days: Iterable[int]) -> pd.DataFrame:
    """The same choice, with each of `days` standing for itself. A day that already does is left as it is."""
    stands_for = representative_days.sort_values("day")["representative_day"].to_numpy(copy=True)
    added = _distinct_days(days)
    stands_for[added] = added
    return _table(stands_for)


def _distinct_days(days: Iterable[int]) -> list[int]:
    distinct = list(dict.fromkeys(days))
    for day in distinct:
        if day not in range(DAYS_PER_YEAR):
            raise JpongError(f"{day} is not a day of the year. Give whole numbers from 0 to {DAYS_PER_YEAR - 1}.")
    return [int(day) for day in distinct]


def _by_day(table: pd.DataFrame, time: str, place: str, value: str) -> np.ndarray:
    """Values by day, step of the day and place."""
    steps = HOURS_PER_DAY if time == "hour" else 1
    wide = table.pivot(index=time, columns=place, values=value)
    return wide.to_numpy(dtype=float).reshape(DAYS_PER_YEAR, steps, wide.shape[1])


def _distances(series: list[np.ndarray]) -> np.ndarray:
    """Euclidean distance between days, with every series scaled to the same variance over the year."""
    squared = np.zeros((DAYS_PER_YEAR, DAYS_PER_YEAR))
    for values in series:
        between = squareform(pdist(values.reshape(DAYS_PER_YEAR, -1), "sqeuclidean"))
        if between.any():
            squared += between / between.mean()
    return np.sqrt(squared)


def _peak_days(power: np.ndarray, gas: np.ndarray, renewables: list[np.ndarray]) -> list[int]:
    load = power.sum(axis=2)
    shapes = [values.sum(axis=2) / values.sum(axis=2).mean() for values in renewables if values.any()]
    net_load = load - _RENEWABLE_SHARE * load.mean() * np.mean(shapes, axis=0) if shapes else load
    daily = (load.max(axis=1), net_load.max(axis=1), gas.sum(axis=(1, 2)))
    return list(dict.fromkeys(int(values.argmax()) for values in daily if np.ptp(values) > 0))


def _medoids(distances: np.ndarray, count: int, seed: int) -> np.ndarray:
    generator = np.random.default_rng(seed)
    starts = [generator.permutation(len(distances))[:count] for _ in range(_STARTS)]
    best = min((kmedoids.fasterpam(distances, start, n_cpu=1) for start in starts), key=lambda found: found.loss)
    # Identical days can leave fewer distinct medoids than were asked for.
    return pd.unique(np.concatenate([best.medoids.astype(int), np.arange(len(distances))]))[:count]


def _keep_yearly_totals(stands_for: np.ndarray, distances: np.ndarray, series: list[np.ndarray]) -> np.ndarray:
    """Swap medoids for days nearly as central, while that brings the weighted year nearer the true one.

    Medoids alone are sunnier and milder than the days that they stand for.
    """
    shares = np.array([values.sum(axis=(1, 2)) / values.sum() for values in series]).reshape(-1, DAYS_PER_YEAR)
    clusters = [np.flatnonzero(stands_for == day) for day in np.unique(stands_for)]
    stands_for, swapped = stands_for.copy(), True
    while swapped:
        swapped = False
        for members in clusters:
            spread = distances[np.ix_(members, members)].sum(axis=1)
            central = members[spread <= _NEARLY_CENTRAL * spread.min()]
            errors = shares[:, stands_for].sum(axis=1, keepdims=True) - 1
            changes = len(members) * (shares[:, central] - shares[:, stands_for[members[:1]]])
            misfit = np.square(errors + changes).sum(axis=0)
            if misfit.min() < np.square(errors).sum() - 1e-9:
                stands_for[members], swapped = central[misfit.argmin()], True
    return stands_for


def _nearest(distances: np.ndarray, medoids: np.ndarray) -> np.ndarray:
    nearest = medoids[distances[:, medoids].argmin(axis=1)]
    nearest[medoids] = medoids
    return nearest


def _table(stands_for: np.ndarray) -> pd.DataFrame:
    weights = np.bincount(stands_for, minlength=DAYS_PER_YEAR)
    table = pd.DataFrame({"day": np.arange(DAYS_PER_YEAR), "representative_day": stands_for, "weight_days": weights})
    return DATASETS["representative_days"].validate(table)
