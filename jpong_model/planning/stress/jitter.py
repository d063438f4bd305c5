"""Small additions to the costs that break the ties between like plants, stores and lines.

HiGHS adds its own for each solve, and then spends as long on taking them out again as on the solve. These stay in.
Offers are still costed, and the bound is still proven, at the true costs.
"""

import numpy as np

from jpong_model.planning.stress.fixed_year import PART_DAYS, FixedYear

_SHARE_OF_GAP = 0.2  # if every column were off by its whole range
_LEAST, _MOST = 1e-7, 1e-4  # up to ten cents a MWh
INSTEAD_OF_PERTURBING = {"dual_simplex_cost_perturbation_multiplier": 0.0, "dual_feasibility_tolerance": _LEAST / 100}


def jitter(year: FixedYear, gap: float) -> np.ndarray:
    """For each column; all zero if the gap leaves too little room. Parts are alike, so that they can share bases."""
    program = year.program
    _, series = np.unique(year.columns.series, return_inverse=True)
    spans = np.zeros(series.max(initial=0) + 1)
    np.maximum.at(spans, series, program.upper - program.lower)
    # The offset is what is already settled, and the year costs no less.
    allowed = _SHARE_OF_GAP * gap * program.offset / max(len(series), 1)
    most = np.minimum(allowed / np.maximum(spans, 1e-9), _MOST)
    if np.median(most) < _LEAST:
        return np.zeros(len(series))
    drawn = most[:, None] * np.random.default_rng(0).random((len(spans), PART_DAYS))
    return np.where(program.block >= 0, drawn[series, program.block % PART_DAYS], 0.0)
