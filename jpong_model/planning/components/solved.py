"""Reads a solution by the formulation's own labels, and lays arrays out as tables."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from jpong_model.planning.components.assembly import row_positions
from jpong_model.planning.components.formulation import DATES, HOURS, Formulation, Year

MW = 1e3  # from the model's GW and GWh
MILLION = 1e6  # from its million MMBtu, Mt and million dollars


class Solved:
    """A formulation with a value for each variable and a dual for each priced constraint."""

    def __init__(self, plan: Formulation, values: np.ndarray, duals: np.ndarray) -> None:
        self.plan = plan
        self._values, self.duals = values, duals
        self._rows = dict(row_positions(plan))

    def chosen(self, name: str, size: int) -> np.ndarray:
        """An investment's values; zeros if the region has nothing of the kind."""
        return self._values[self.plan[name].labels.to_numpy()] if name in self.plan else np.zeros(size)

    def operated(self, year: Year, name: str) -> np.ndarray:
        return self._values[year[name].labels.to_numpy()]

    def rows(self, name: str) -> xr.DataArray:
        return self._rows[name]

    def dual(self, name: str, *dims: str) -> np.ndarray:
        return self.duals[self._rows[name].transpose(*dims).to_numpy()]

    def value(self, expression: Any) -> xr.DataArray:
        if isinstance(expression, xr.DataArray):
            return expression
        labels, const = expression.vars.variable, expression.const
        values = labels.copy(data=self._values[labels.to_numpy()])
        terms = (expression.coeffs.variable * values).where(labels >= 0, 0.0)
        return xr.DataArray(terms.sum("_term") + const.variable, const.coords)

    def total(self, expressions: list[Any]) -> float:
        """The value of a sum of scalar expressions."""
        return sum(float(self.value(term)) for term in expressions)


def share(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """`part / whole`, and 0 where there is nothing to share."""
    return np.divide(part, whole, out=np.zeros(np.broadcast_shapes(np.shape(part), np.shape(whole))), where=whole > 0)


def split(shared: np.ndarray, group: np.ndarray, size: np.ndarray) -> np.ndarray:
    """Divide each group's values among its members, in proportion to their size."""
    totals = np.zeros((len(shared), *size.shape[1:]))
    np.add.at(totals, group, size)
    return shared[group] * share(size, totals[group])


def by_hour(year: Year, places: pd.DataFrame, **columns: Any) -> pd.DataFrame:
    """Arrays by place, representative day and hour, as a long table."""
    times = pd.DataFrame(
        {
            "day": np.repeat(year.days, len(HOURS)),
            "hour_of_day": np.tile(HOURS, len(year.days)),
            "weight_days": np.repeat(year.weight.to_numpy(), len(HOURS)),
        }
    )
    return _long(year, places, times, (len(year.days), len(HOURS)), columns)


def by_day(year: Year, places: pd.DataFrame, days: pd.Index = DATES, **columns: Any) -> pd.DataFrame:
    """Arrays by place and day, as a long table."""
    return _long(year, places, pd.DataFrame({"day": days}), (len(days),), columns)


def _long(
    year: Year, places: pd.DataFrame, times: pd.DataFrame, shape: tuple[int, ...], columns: dict[str, Any]
) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "operating_year": year.name,
            **{name: np.tile(values.to_numpy(), len(places)) for name, values in times.items()},
            **{name: np.repeat(values.to_numpy(), len(times)) for name, values in places.items()},
            **{name: np.broadcast_to(values, (len(places), *shape)).ravel() for name, values in columns.items()},
        }
    )
