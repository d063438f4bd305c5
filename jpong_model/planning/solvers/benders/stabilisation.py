"""Dual stabilisation by elastic boxes (du Merle, Villeneuve, Desrosiers and Hansen 1999).

Held exactly to a poor budget, a subproblem would shed load and return a cut that teaches the master little. So it may
use more or less than it was given, at prices on either side of the master's dual.
"""

from dataclasses import dataclass

import numpy as np

from jpong_model.planning.solvers.tuning import BendersTuning

HIGHEST_PRICE = 1e7
TOKEN_PRICE = 1e-6


@dataclass(frozen=True)
class Box:
    """What a subproblem earns for each unit that it leaves unused, and pays for each unit more."""

    sell: np.ndarray
    buy: np.ndarray

    def __getitem__(self, chosen: np.ndarray) -> "Box":
        return Box(self.sell[chosen], self.buy[chosen])


class DualEstimate:
    """Exponentially smoothed duals, and how far from them the master's have been."""

    def __init__(self, tuning: BendersTuning) -> None:
        self.price, self.spread, self._tuning = np.zeros(0), np.zeros(0), tuning

    def extend(self, spread: float) -> None:
        self.price, self.spread = np.append(self.price, 0.0), np.append(self.spread, spread)

    def update(self, duals: np.ndarray) -> None:
        error = duals - self.price
        self.price = self.price + self._tuning.price_smoothing * error
        self.spread = self.spread + self._tuning.width_smoothing * (self._tuning.growth * np.abs(error) - self.spread)

    def box(self, widening: float) -> Box:
        width = widening * (self._tuning.budget_box * np.abs(self.price) + self.spread + TOKEN_PRICE)
        return Box(np.maximum(self.price - width, -HIGHEST_PRICE), np.minimum(self.price + width, HIGHEST_PRICE))
