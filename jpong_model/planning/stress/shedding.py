"""Whether a shortfall is real, or may only be the work of prices that are still wrong."""

from collections.abc import Mapping

from jpong_model.planning.solving.highs import BROKEN
from jpong_model.planning.stress.layout import Layout
from jpong_model.planning.stress.mix import Mix
from jpong_model.planning.stress.stretch import Outcome, Stretch

# Wrong prices may account for no more than this share of what is shed, or for what rounding does.
_DOUBT = 0.02
ROUNDING_SHARE = 1e-6


class Shedding:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._least: dict[Stretch, float] = {}

    def among(self, outcomes: Mapping[Stretch, Outcome]) -> list[Stretch]:
        shed = self._layout.year.columns.shed
        return [one for one, outcome in outcomes.items() if outcome.values[shed[one.columns]].sum() > BROKEN]

    def is_real(self, mix: Mix, bound: float, outcomes: Mapping[Stretch, Outcome]) -> bool:
        """It is if better prices could save too little to explain it, or if no prices at all could avoid it."""
        doubt = _DOUBT * mix.shed_cost
        if mix.shed_cost <= 0 or mix.cost - bound <= max(doubt, ROUNDING_SHARE * max(abs(mix.cost), 1.0)):
            return True
        return mix.shed_cost - sum(map(self._unavoidable, self.among(outcomes))) <= doubt

    def _unavoidable(self, stretch: Stretch) -> float:
        """The cost of what it sheds with its stores as full as it likes, and all else for free."""
        if stretch not in self._least:
            cost = stretch.cost * self._layout.year.columns.shed[stretch.columns]
            self._least[stretch] = Stretch.joining(self._layout, [stretch]).operate(cost).priced_cost
        return self._least[stretch]
