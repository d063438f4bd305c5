"""Picks the blocks whose cost the master's cuts understate most.

A few days of scarcity spoil most trial points. Solving only those costs a small part of an iteration.
"""

import math

import numpy as np

from jpong_model.planning.solvers.tuning import BendersTuning


class CriticalBlocks:
    def __init__(self, count: int, tuning: BendersTuning) -> None:
        self._shares, self._tuning = np.zeros(count), tuning
        self._recorded = False

    def record(self, errors: np.ndarray) -> None:
        """By block, how far the cuts understated the cost at an iteration's trial point."""
        self._shares = self._tuning.error_memory * self._shares + errors / (errors.sum() or 1.0)
        self._recorded = True

    def chosen(self) -> list[int]:
        count = math.ceil(self._tuning.critical_share * len(self._shares)) if self._recorded else 0
        return sorted(np.argsort(-self._shares, kind="stable")[:count].tolist())
