"""Where the search for each yearly price starts. A good start saves time, and changes nothing else."""

from collections.abc import Mapping

import pandas as pd

from jpong_model.planning.formulation.context import Formulation
from jpong_model.planning.formulation.units import PER_MW

FIRST_POWER_STEP = 0.05  # $50/MWh
_FIRST_CO2_STEP = 150.0
_FIRST_GAS_STEP = 0.5
_FIRST_WATER_STEP = 0.002
_TIE_IS_FULL = 0.99


def first_prices(
    model: Formulation, plan: Mapping[str, pd.DataFrame], excess_price: float
) -> dict[str, tuple[float, float]]:
    """For each constraint that spans the year, a price from the plan and a first step, in the model's units."""
    prices = plan["plan_prices"]
    co2 = prices[prices["commodity"] == "co2"].groupby("place")["price_usd_per_t"].mean().clip(upper=excess_price)
    # At this price, it pays neither to fill a tank nor to draw on it.
    idle_tank = model.scalars["gas_price_usd_per_mmbtu"] * (1 + model.scalars["lng_vaporiser_efficiency_fraction"]) / 2
    return {
        "reservoir_balance": (_water_value(model, plan) * PER_MW, _FIRST_WATER_STEP),
        "tank_balance": (idle_tank, _FIRST_GAS_STEP),
        "co2_storage_limit": (0.0, _FIRST_CO2_STEP),
        **{f"{cap}_emissions_cap": (price, _FIRST_CO2_STEP) for cap, price in co2.items()},
    }


def _water_value(model: Formulation, plan: Mapping[str, pd.DataFrame]) -> float:
    """Where a tie has room both ways, power at its end is worth what the water is."""
    hours = plan["plan_balance"].merge(model.system.import_ties, on="zone")
    hours = hours[hours["import_mw"].abs() < _TIE_IS_FULL * hours["capacity_mw"]]
    prices = plan["plan_prices"].dropna(subset="price_usd_per_mwh").rename(columns={"place": "zone"})
    values = hours.merge(prices.astype({"day": int, "hour_of_day": int}))["price_usd_per_mwh"]
    return max(0.0, float(values.median())) if len(values) else 0.0
