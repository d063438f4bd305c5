"""Picks which of many broken rows to load."""

import numpy as np

from jpong_model.planning.solving.highs import BROKEN

_NEIGHBOURS = 61


def worst_of_neighbours(breach: np.ndarray) -> np.ndarray:
    """The rows of neighbouring dates are much alike, so mending the worst of a run mends most of the others."""
    if not (breach > BROKEN).any():
        return np.zeros(0, dtype=int)
    from scipy.ndimage import maximum_filter1d  # slow to import, and most plans never get here

    worst = np.flatnonzero((breach > BROKEN) & (breach == maximum_filter1d(breach, _NEIGHBOURS)))
    return worst[np.unique(worst // _NEIGHBOURS, return_index=True)[1]]
