"""How far the price of water may move in one sweep.

Over a wide range it changes little. Then, at the running cost of a large fleet, it turns the ties round in thousands of
hours. That is slow to do and to undo, so the price moves until only a small share of the hours would turn. Where many
ties have room, some are always about to turn, so it may also move by a share of itself.
"""

from collections.abc import Sequence

import numpy as np

from jpong_model.planning.stress.stretch import Outcome, Stretch

_SHARE_TURNED = 0.1
_LEAST_SHARE_OF_PRICE = 0.3
_AT_REST = 1e-7


def water_steps(
    stretches: Sequence[Stretch], outcomes: Sequence[Outcome], prices: np.ndarray, is_water: np.ndarray
) -> np.ndarray:
    """A step up and a step down; infinite if nothing would turn."""
    distances, volumes = [], []
    for stretch, outcome in zip(stretches, outcomes, strict=True):
        use = is_water @ stretch.links
        ties = (use != 0) & (stretch.lower < 0)
        reduced = stretch.priced(prices) + stretch.jitter - outcome.duals @ stretch.matrix
        distances.append(reduced[ties] / use[ties])
        volumes.append((stretch.upper - stretch.lower)[ties])
    distance, volume = np.concatenate(distances), np.concatenate(volumes)
    least = _LEAST_SHARE_OF_PRICE * np.abs(prices[is_water]).max(initial=0.0)
    return np.array([max(_reach(side * distance, volume), least) for side in (1, -1)])


def _reach(distance: np.ndarray, volume: np.ndarray) -> float:
    ahead = np.flatnonzero(distance > _AT_REST)
    ahead = ahead[np.argsort(distance[ahead], kind="stable")]
    turned = np.searchsorted(np.cumsum(volume[ahead]), _SHARE_TURNED * volume.sum())
    return float(distance[ahead[min(int(turned), len(ahead) - 1)]]) if len(ahead) else np.inf
