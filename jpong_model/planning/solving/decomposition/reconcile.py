"""Makes the days of a mix keep the terms that the calendar needs of them."""

from concurrent.futures import Executor

import numpy as np

from jpong_model.planning.solving.decomposition.blend import Blend, Blender
from jpong_model.planning.solving.decomposition.day import Day
from jpong_model.planning.solving.highs import BROKEN

_OFFERS = 25
_RISE_FOR_ALL, _RISE_IF_REFUSED = 1.5, 3.0
_PENALTY = 1e6


def reconcile(
    days: list[Day], blender: Blender, blend: Blend, values: np.ndarray, workers: Executor
) -> np.ndarray | None:
    """Days are offered their terms at rising prices. What one refuses, the calendar asks of another."""
    links, trades, values = blender.links, blender.trades, values.copy()
    widening = np.ones(len(trades.terms))
    for_sale = links.for_sale()[links.planned]
    for offered in range(_OFFERS):
        if not (broken := trades.broken(values)).any():
            return values
        widening *= _RISE_FOR_ALL
        band = links.band(np.where(for_sale, 1.0, 10 * _RISE_FOR_ALL**offered))
        investments, terms = values[blender.split.shared], trades.band(widening)
        offers = [
            (
                day,
                workers.submit(
                    day.operate,
                    investments,
                    day.usage(values[day.columns]),
                    band[links.row_of[own]],
                    _PENALTY,
                    terms[its],
                ),
            )
            for day, own, its in zip(days, links.of_day, trades.of_day, strict=True)
            if broken[its].any()
        ]
        for day, offer in offers:
            if (operation := offer.result()).usable and operation.shortfall <= BROKEN:
                values[day.columns] = operation.values
        if not (refused := trades.broken(values)).any():
            return values
        widening[refused] *= _RISE_IF_REFUSED
        alone = Blend(blender, blend.lower, blend.upper)
        alone.add(values)
        mix = alone.best(links.planned, band.buy[links.planned], trades.band(widening))
        if mix.short:
            return None
        values = mix.values
    return None
