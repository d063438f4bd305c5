"""The prices between which a day may trade what the master gave it."""

from dataclasses import dataclass

import numpy as np

_PRICE_SMOOTHING, _SPREAD_SMOOTHING = 0.3, 0.25


@dataclass(frozen=True)
class Band:
    """For each budget or term, what a day earns by using less, and pays for using more."""

    sell: np.ndarray
    buy: np.ndarray

    def __getitem__(self, chosen: np.ndarray) -> "Band":
        return Band(self.sell[chosen], self.buy[chosen])


def followed(
    price: np.ndarray, spread: np.ndarray, master_prices: np.ndarray, spread_per_surprise: float
) -> tuple[np.ndarray, np.ndarray]:
    """A price part of the way to the master's, and a spread that follows how far apart they were."""
    surprise = master_prices - price
    wanted_spread = spread_per_surprise * np.abs(surprise)
    return price + _PRICE_SMOOTHING * surprise, spread + _SPREAD_SMOOTHING * (wanted_spread - spread)
