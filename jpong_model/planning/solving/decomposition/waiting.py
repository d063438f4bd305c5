"""Picks which of many broken rows to load."""

import numpy as np
from scipy.ndimage import maximum_filter1d

from jpong_model.planning.solving.highs import BROKEN

_NEIGHBOURS = 61


def worst_of_neighbours(breach: np.ndarray) -> np.ndarray:
    """The rows of neighbouring dates are much alike, so mending the worst of a run mends most of the others."""
    if not len(breach):
        return np.zeros(0, dtype=int)
    worst = np.flatnonzero((breach > BROKEN) & (breach == maximum_filter1d(breach, _NEIGHBOURS)))
    return worst[np.unique(worst // _NEIGHBOURS, return_index=True)[1]]
