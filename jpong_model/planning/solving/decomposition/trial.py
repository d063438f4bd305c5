"""Chooses the investments that a round tries. The choice changes how fast the bounds meet, never whether they hold."""

import numpy as np

from jpong_model.planning.solving.decomposition.split import Split

_CHEAP_SHARE = 0.0015  # of the first guess's cost, for all cheap switches together
_NEGLIGIBLE_SHARE_OF_TOLERANCE = 0.25
_PROPORTIONAL_UNTIL_GAP = 0.012
_NEARLY_CLOSED = 0.02


class Trials:
    """Early trials are kept simple, since cuts made at simple points rule out more of the master's wild ideas."""

    def __init__(self, split: Split, helps: np.ndarray) -> None:
        program = split.program
        self._cost, self._whole = program.cost[split.shared], program.whole[split.shared]
        self._proportional = [np.searchsorted(split.shared, pair) for pair in program.proportional]
        switches = np.flatnonzero(program.is_switch[split.shared] & helps)
        self._switches = switches[np.argsort(self._cost[switches], kind="stable")]
        self._held_open = switches[:0]
        self._least = program.plausible_least[split.shared]

    def hold_cheap_switches_open(self, first_cost: float) -> None:
        """Such as existing pipelines, whose upkeep is not worth a shortage of gas until the rest has settled."""
        self._held_open = self._switches[np.cumsum(self._cost[self._switches]) <= _CHEAP_SHARE * first_cost]

    def loosen(self, distance: float, bound: float, tolerance: float, stuck: bool) -> None:
        """Give up each simplification once it could be what keeps the bounds `distance` apart."""
        if stuck or distance < _PROPORTIONAL_UNTIL_GAP * bound:
            self._proportional = []
        if stuck:
            self._least = np.zeros_like(self._least)
        held = self._cost[self._held_open].sum()
        if held > _NEGLIGIBLE_SHARE_OF_TOLERANCE * tolerance and (stuck or distance < 2 * held):
            self._held_open = self._switches[:0]

    def between(
        self, centre: np.ndarray, proposed: np.ndarray, reach: float, lower: np.ndarray, upper: np.ndarray
    ) -> np.ndarray:
        start = np.clip(centre, lower, upper)
        trial = np.maximum(start + reach * (proposed - start), np.where(self._least > 0, self._least, -np.inf))
        for one, other in self._proportional:
            if trial[other].sum() > 0:
                trial[one] = trial[other] * trial[one].sum() / trial[other].sum()
        # A line that only ever shrinks toward zero would have to be built whole.
        trial[self._whole & (proposed <= 0) & (trial < _NEARLY_CLOSED)] = 0.0
        trial[self._held_open] = 1.0
        return np.clip(trial, lower, upper)
