"""Exact reformulations of a program, each with the way back (Andersen and Andersen 1995)."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solvers.program import (
    MASTER,
    Column,
    Program,
    Row,
    activity_range,
    anywhere_in_series,
    per_row,
)

_NO_ROOM = 1e-7  # a tenth of a kilowatt, in the model's units
_LARGE = 1024.0  # a power of two, so that scaling loses no digit


@dataclass(frozen=True)
class Presolved:
    """`rows` are the original rows that are left, and `postsolve` gives the values of the original columns."""

    program: Program
    rows: np.ndarray
    postsolve: Callable[[np.ndarray], np.ndarray]

    def then(self, step: Callable[[Program], "Presolved"]) -> "Presolved":
        later, postsolve = step(self.program), self.postsolve
        return Presolved(later.program, self.rows[later.rows], lambda values: postsolve(later.postsolve(values)))


def remove_fixed_columns(program: Program) -> Presolved:
    """Also turns rows of one column into bounds, and drops rows that the bounds keep, until none is left.

    What one period needs, all keep, so that subproblems stay alike and can start from each other's bases.
    """
    known = np.zeros(len(program.columns.cost))
    rows, kept = np.arange(program.matrix.shape[0]), np.arange(len(known))
    while not (
        free := anywhere_in_series(program.columns.upper - program.columns.lower > _NO_ROOM, program.columns.series)
    ).all():
        known[kept] = fixed = np.where(free, 0.0, np.clip(0.0, program.columns.lower, program.columns.upper))
        used = program.matrix @ fixed
        limits = replace(program.rows, lower=program.rows.lower - used, upper=program.rows.upper - used)
        program = Program(program.matrix[:, free], limits, program.columns.take(free), program.objective(fixed))
        program, needed = _without_simple_rows(program)
        rows, kept = rows[needed], kept[free]

    def postsolve(values: np.ndarray) -> np.ndarray:
        restored = known.copy()
        restored[kept] = values
        return restored

    return Presolved(program, rows, postsolve)


def _without_simple_rows(program: Program) -> tuple[Program, np.ndarray]:
    matrix, rows, lower, upper = (
        program.matrix,
        program.rows,
        program.columns.lower.copy(),
        program.columns.upper.copy(),
    )
    terms = np.diff(matrix.indptr)
    single = terms == 1
    column, factor = (entries[matrix.indptr[:-1][single]] for entries in (matrix.indices, matrix.data))
    ends = rows.lower[single] / factor, rows.upper[single] / factor
    np.maximum.at(lower, column, np.minimum(*ends))
    np.minimum.at(upper, column, np.maximum(*ends))
    several = terms > 1
    least, most = activity_range(matrix[several], lower, upper)
    several[several] = (least < rows.lower[several]) | (most > rows.upper[several])
    needed = anywhere_in_series(several, rows.series) & (terms > 0)
    # Rounding in a published plan can make two bounds cross.
    return program.with_rows(needed).with_bounds(np.minimum(lower, upper), upper), needed


def merge_parallel_columns(program: Program) -> Presolved:
    """Columns that differ only in their upper limit become one, such as a zone's solar, wind and hydro.

    The limit is a bound, or one row on master columns, such as output <= capacity. Postsolve shares the sum out in
    proportion to the limits.
    """
    matrix, columns = program.matrix, program.columns
    limit_rows, limited, factor = _variable_upper_bounds(program)
    limits = np.bincount(limited, minlength=len(columns.cost))
    plain = (columns.period != MASTER) & (columns.kind == Column.PLAIN) & ~columns.integer & (columns.lower == 0)
    candidates = np.flatnonzero(plain & (limits + np.isfinite(columns.upper) == 1))
    # Equal columns give equal sums, to the last bit. A chance match would fail the check of the solution.
    weights = np.random.default_rng(0).random(matrix.shape[0])
    weights[limit_rows] = 0.0
    signature = weights @ matrix + columns.cost / np.pi + limits
    order = candidates[np.argsort(signature[candidates], kind="stable")]
    opens = (np.diff(signature[order], prepend=np.nan) != 0) | (np.diff(columns.period[order], prepend=MASTER) != 0)
    group = np.cumsum(opens) - 1
    several = np.bincount(group)[group] > 1
    members, leaders = order[several], order[opens][group[several]]

    kept = np.ones(len(columns.cost), dtype=bool)
    kept[members[members != leaders]] = False
    upper = columns.upper.copy()
    np.add.at(upper, leaders[members != leaders], columns.upper[members[members != leaders]])
    entry = np.full(len(kept), -1)
    entry[limited] = np.arange(len(limited))
    by_row = entry[members] >= 0
    own, into = entry[members[by_row]], entry[leaders[by_row]]
    summed, rows = _with_rows_summed(program, limit_rows[own], limit_rows[into], 1 / factor[own])
    position = np.cumsum(kept) - 1
    merged = Program(
        summed.matrix[:, kept],
        summed.rows,
        replace(columns, upper=upper).take(kept),
        program.offset,
        [(position[one], position[other]) for one, other in program.proportional],
    )
    own_rows, own_limits, own_factors = matrix[limit_rows[own]], program.rows.upper[limit_rows[own]], factor[own]
    fixed_limits = columns.upper[members]

    def postsolve(values: np.ndarray) -> np.ndarray:
        restored = np.zeros(len(kept))
        restored[kept] = values
        sums, restored[members], room = restored[leaders], 0.0, fixed_limits.copy()
        room[by_row] = np.maximum((own_limits - own_rows @ restored) / own_factors, 0.0)
        total = np.bincount(leaders, room)[leaders]
        restored[members] = sums * np.divide(room, total, out=1.0 * (members == leaders), where=total > 0)
        return restored

    return Presolved(merged, rows, postsolve)


def _variable_upper_bounds(program: Program) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Rows that limit one column of a block to something that cannot be negative: each with its column and factor."""
    matrix, rows, columns = program.matrix, program.rows, program.columns
    in_block = (columns.period != MASTER)[matrix.indices]
    odd = np.where(in_block, matrix.data < 0, (matrix.data > 0) | (columns.lower < 0)[matrix.indices])
    count = per_row(matrix, in_block + 2 * odd.astype(np.int32), np.add, 0)
    is_bound = (count == 1) & np.isinf(rows.lower) & (rows.upper >= 0) & (rows.kind == Row.PLAIN)
    entries = in_block & np.repeat(is_bound, np.diff(matrix.indptr))
    return np.flatnonzero(is_bound), matrix.indices[entries], matrix.data[entries]


def _with_rows_summed(
    program: Program, rows: np.ndarray, into: np.ndarray, weights: np.ndarray
) -> tuple[Program, np.ndarray]:
    """Each of `rows`, weighted, is added into one of them. Returns the rows that are left, too."""
    height = program.matrix.shape[0]
    if not len(rows):
        return program, np.arange(height)
    target, weight = np.arange(height), np.ones(height)
    target[rows], weight[rows] = into, weights
    is_left = target == np.arange(height)
    left = np.flatnonzero(is_left)
    # SciPy would carry 64-bit indices into the product, and from there into every subproblem.
    entries = (np.cumsum(is_left, dtype=np.int32) - 1)[target], np.arange(height, dtype=np.int32)
    summing = sp.csr_array((weight, entries), (len(left), height))
    matrix = summing @ program.matrix
    matrix.sort_indices()
    limits = replace(program.rows.take(left), upper=summing @ program.rows.upper)
    return replace(program, matrix=matrix, rows=limits), left


def scale_large_columns(program: Program) -> Presolved:
    """An interior point method starts as far out as the largest bound, and judges its residuals against it."""
    columns = program.columns
    size = np.abs(np.nan_to_num([columns.lower, columns.upper], posinf=0.0, neginf=0.0)).max(axis=0)
    scale = np.where((size > _LARGE) & ~columns.integer, _LARGE, 1.0)
    scaled = replace(columns, cost=columns.cost * scale, lower=columns.lower / scale, upper=columns.upper / scale)
    matrix = sp.csr_array(program.matrix @ sp.diags_array(scale))
    return Presolved(
        replace(program, matrix=matrix, columns=scaled), np.arange(matrix.shape[0]), lambda values: values * scale
    )


def trim(program: Program, values: np.ndarray, chosen: np.ndarray) -> None:
    """Lower each chosen column of `values` as far as its rows allow, the dearest first."""
    rows, columns = program.rows, program.columns
    chosen = np.flatnonzero(chosen & (columns.cost >= 0) & (values > columns.lower))
    effects, activity = program.matrix[:, chosen].tocsc(), program.matrix @ values
    for position in np.argsort(-columns.cost[chosen], kind="stable"):
        column, entries = chosen[position], slice(*effects.indptr[position : position + 2])
        at, effect = effects.indices[entries], effects.data[entries]
        room = np.where(effect > 0, activity[at] - rows.lower[at], rows.upper[at] - activity[at])
        spare = np.min(np.maximum(room, 0.0) / np.abs(effect), initial=values[column] - columns.lower[column])
        if np.isfinite(spare):
            spare = np.floor(spare + 1e-10) if columns.integer[column] else spare
            values[column] -= spare
            activity[at] -= spare * effect
