"""Available capacity and net storage discharge exceed the region's demand by a margin, in every hour."""

from jpong_model.planning.formulation.algebra import total
from jpong_model.planning.formulation.context import Formulation, Hint
from jpong_model.planning.formulation.plants import Plants


def add_reserve(plan: Formulation, plants: Plants) -> None:
    for year in plan.years:
        needed = year.demand.sum("zone") * (1 + plan.scalars["reserve_margin_fraction"])
        available = (plan["capacity"] * plants.availability(year)).sum("plant")
        year.require("reserve", total([available, *year.reserve]) >= needed, Hint.OFTEN_SHORT)
