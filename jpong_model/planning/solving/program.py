"""The formulation as one sparse matrix, with the day that each column belongs to."""

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp
import xarray as xr

from jpong_model.planning.formulation.algebra import along
from jpong_model.planning.formulation.context import DATES, Formulation, Hint

SHARED = -1  # a column that belongs to no one day
CALENDAR = -2


@dataclass(frozen=True)
class Program:
    """Minimise `cost @ x + offset` with `row_lower <= matrix @ x <= row_upper`. Indices are linopy's labels."""

    matrix: sp.csr_array
    row_lower: np.ndarray
    row_upper: np.ndarray
    cost: np.ndarray
    offset: float
    lower: np.ndarray
    upper: np.ndarray
    is_switch: np.ndarray  # opens a line or pipeline
    whole: np.ndarray  # the switches, unless relaxed
    block: np.ndarray
    first_guess: np.ndarray
    first_price: np.ndarray
    plausible_least: np.ndarray
    proportional: list[tuple[np.ndarray, np.ndarray]]
    row_hint: np.ndarray

    def hinted(self, hint: Hint) -> np.ndarray:
        return self.row_hint == hint.value

    def objective(self, values: np.ndarray) -> float:
        return float(self.cost @ values) + self.offset

    def with_whole_fixed(self, values: np.ndarray) -> "Program":
        """The linear program that is left once the whole-number columns take these values."""
        lower, upper = (np.where(self.whole, np.round(values), bound) for bound in (self.lower, self.upper))
        return replace(self, lower=lower, upper=upper, whole=np.zeros_like(self.whole))


@dataclass(frozen=True)
class Solution:
    """Values of all columns, duals of the priced rows, and how good they are proven to be."""

    values: np.ndarray
    duals: np.ndarray
    lower_bound: float
    status: str
    method: str
    rounds: int = 0


def assemble(plan: Formulation, relax: bool) -> Program:
    variables = plan.model.variables
    size = sum(variable.size for _, variable in variables.items())
    lower, upper, guess, price, least, cost = (np.zeros(size) for _ in range(6))
    whole, block = np.zeros(size, dtype=bool), np.full(size, SHARED, dtype=np.int32)
    blocks = _blocks_by_year(plan)
    for name, variable in variables.items():
        columns = variable.labels
        lower[columns], upper[columns] = (_like(bound, columns) for bound in (variable.lower, variable.upper))
        whole[columns] = variable.attrs["integer"]
        guess[columns] = plan.first_guess.get(name, 0.0)
        price[columns] = plan.first_price.get(name, 0.0)
        least[columns] = plan.plausible_least.get(name, 0.0)
        if plan.hints.get(name) == Hint.CALENDAR:
            block[columns] = CALENDAR
        elif plan.hints.get(name) != Hint.AGREED and (time := {"day", "date"} & set(columns.dims)):
            block[columns] = _like(blocks[name.partition("@")[2], time.pop()], columns)
    for terms in plan.costs.values():
        for term in terms:
            used = term.vars.to_numpy().ravel()
            np.add.at(cost, used, term.coeffs.to_numpy().ravel())
    matrices, row_lower, row_upper, hints = zip(
        *(_rows(plan, name, size) for name in plan.model.constraints), strict=True
    )
    return Program(
        matrix=sp.vstack(matrices, format="csr"),
        row_lower=np.concatenate(row_lower),
        row_upper=np.concatenate(row_upper),
        cost=cost,
        offset=sum(plan.fixed_costs.values()),
        lower=lower,
        upper=upper,
        is_switch=whole,
        whole=whole & (not relax),
        block=block,
        first_guess=guess,
        first_price=price,
        plausible_least=least,
        proportional=[(one.labels.to_numpy(), other.labels.to_numpy()) for one, other in plan.proportional],
        row_hint=np.concatenate(hints),
    )


def _like(values: xr.DataArray, template: xr.DataArray) -> np.ndarray:
    return values.variable.set_dims(template.sizes).transpose(*template.dims).to_numpy()


def _blocks_by_year(plan: Formulation) -> dict[tuple[str, str], xr.DataArray]:
    blocks, first = {}, 0
    for year in plan.years:
        blocks[year.name, "day"] = along(year.days, first + np.arange(len(year.days)))
        blocks[year.name, "date"] = along(DATES, first + year.day_of_date)
        first += len(year.days)
    return blocks


def _rows(plan: Formulation, name: str, size: int) -> tuple[sp.csr_array, np.ndarray, np.ndarray, np.ndarray]:
    """One constraint's rows in label order. Unlike linopy's export, this keeps a row that has lost all its terms."""
    constraint = plan.model.constraints[name]
    rows = constraint.labels
    order = (*rows.dims, constraint.term_dim)
    columns, values = (
        part.transpose(*order).to_numpy().reshape(rows.size, -1) for part in (constraint.vars, constraint.coeffs)
    )
    used = (columns >= 0) & (values != 0)
    starts = np.concatenate([[0], np.cumsum(used.sum(axis=1))]).astype(np.int32)
    matrix = sp.csr_array((values[used], columns[used].astype(np.int32), starts), shape=(rows.size, size))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    sign, limit = (_like(part, rows).ravel() for part in (constraint.sign, constraint.rhs))
    return (
        matrix,
        np.where(sign == "<=", -np.inf, limit),
        np.where(sign == ">=", np.inf, limit),
        np.full(rows.size, plan.hints[name].value, dtype=np.int8),
    )
