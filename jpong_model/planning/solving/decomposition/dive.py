"""A first network, from the master alone: build what the relaxation spends most on, until it asks for nothing more."""

from collections.abc import Callable

import numpy as np

from jpong_model.planning.solving.decomposition.master import Proposal

WHOLE = 1e-7
# The cuts know little of doing without, and flatter it. It is believed only if it costs this small a share of building.
_NEGLIGIBLE = 0.2

Bounds = tuple[np.ndarray, np.ndarray]


def dive(propose: Callable[..., Proposal], bounds: Bounds, cost: np.ndarray, among: np.ndarray, dear: float) -> Bounds:
    """Fixes the switches `among`. Where building one raises the bound by more than `dear`, doing without is weighed."""
    proposal = propose(*bounds)
    while (wanted := np.where(among & (bounds[0] < 1), proposal.investments, 0.0)).max() > WHOLE:
        without, bounds = either_way(bounds, int(np.argmax(np.where(wanted > WHOLE, wanted * cost, -1.0))))
        before, proposal = proposal.bound, propose(*bounds)
        rise = proposal.bound - before
        if rise > dear and (other := propose(*without)).bound - before < _NEGLIGIBLE * rise:
            bounds, proposal = without, other
    return bounds[0], np.where(among, *bounds)


def either_way(bounds: Bounds, column: int) -> list[Bounds]:
    """With this switch off, and on."""
    is_it = np.arange(len(bounds[0])) == column
    return [(np.where(is_it, value, bounds[0]), np.where(is_it, value, bounds[1])) for value in (0.0, 1.0)]
