"""Small bridges from tables to linopy's labelled arrays."""

from collections.abc import Iterable
from typing import Any

import linopy
import numpy as np
import pandas as pd
import xarray as xr

Expression = linopy.LinearExpression


def along(index: pd.Index, values: Any) -> xr.DataArray:
    """Values labelled by a named index."""
    return xr.DataArray(np.broadcast_to(np.asarray(values), len(index)).copy(), coords=[index])


def labels(name: str, values: Iterable[Any]) -> pd.Index:
    return pd.Index(list(values), name=name, dtype=object)


def pick(term: Any, dim: str, index: pd.Index, positions: Any) -> Any:
    """The entries of a variable, expression or array at `positions` along `dim`, relabelled by `index`."""
    picked = term.isel({dim: np.asarray(positions)})
    renamed = picked if index.name == dim else picked.rename({dim: index.name})
    return renamed.assign_coords({index.name: index})


def previous(term: Any, index: pd.Index, steps: int = 1) -> Any:
    """Each entry's predecessor along `index`, the first following the last."""
    return term.roll({index.name: steps})


def incidence(rows: pd.Index, columns: pd.Index, owners: Any, weights: Any = 1.0) -> pd.DataFrame:
    """A matrix that gives each column's weight to the row that `owners` names for it."""
    belongs = rows.to_numpy()[:, None] == np.asarray(owners, dtype=object)[None, :]
    return pd.DataFrame(belongs * np.asarray(weights, dtype=float), index=rows, columns=columns)


def gather(matrix: pd.DataFrame, variable: linopy.Variable, factor: xr.DataArray | None = None) -> Expression:
    """`matrix` times `variable`, without a term for each of the matrix's zeros.

    `factor` multiplies the variable first, and may have further dimensions.
    """
    values, dim = matrix.to_numpy(), str(matrix.columns.name)
    width = max(1, int((values != 0).sum(axis=1).max()))
    slots = np.argsort(values == 0, axis=1, kind="stable")[:, :width]
    dims = (matrix.index.name, "_term")
    # Without labels until the end: xarray takes longer to align them than to do the work.
    chosen = {dim: xr.Variable(dims, slots)}
    coefficients = xr.Variable(dims, np.take_along_axis(values, slots, axis=1))
    columns, indexes = variable.labels.variable.isel(chosen), dict(variable.indexes)
    if factor is not None:
        coefficients = coefficients * factor.variable.isel(chosen)
        indexes |= xr.align(variable.labels, factor, join="exact", copy=False, exclude=[dim])[1].indexes
    del indexes[dim]
    sizes = {**columns.sizes, **coefficients.sizes}
    terms = {"vars": columns.set_dims(sizes), "coeffs": coefficients.set_dims(sizes)}
    return Expression(xr.Dataset(terms, indexes | {matrix.index.name: matrix.index}), variable.model)


def total(terms: list[Any]) -> Expression:
    """The sum of expressions, which may differ in their dimensions."""
    parts = [term if isinstance(term, Expression) else 1 * term for term in terms]
    if len(parts) > 1 and all(isinstance(part, Expression) for part in parts):
        return linopy.merge(parts, cls=Expression)  # Adding them in turn would copy the earlier terms each time.
    return sum(parts[1:], start=parts[0])
