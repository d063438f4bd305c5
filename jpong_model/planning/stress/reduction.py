"""Takes out of a program what fixed investments have settled."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from jpong_model.planning.solving.program import Program
from jpong_model.planning.stress.fixed_year import FixedYear

_NO_ROOM = 1e-7  # a tenth of a kilowatt, in the model's units


@dataclass(frozen=True)
class Reduction:
    """A smaller year, with the rows and columns that it keeps."""

    year: FixedYear
    rows: np.ndarray
    columns: np.ndarray
    settled: np.ndarray  # the values of the others

    def restored(self, values: np.ndarray) -> np.ndarray:
        restored = self.settled.copy()
        restored[self.columns] = values
        return restored


def reduce(year: FixedYear, also_settled: np.ndarray | bool = False) -> Reduction:
    """What one day needs, all days keep, so that days stay alike and can start from each other's solutions."""
    program = year.program
    values = np.zeros(len(program.cost))
    rows, columns = np.arange(len(program.row_lower)), np.arange(len(values))
    free = on_any_day(program.upper - program.lower > _NO_ROOM, year.columns.series) & ~np.array(also_settled)
    while not free.all():
        values[columns] = settled = np.where(free, 0.0, np.clip(0.0, program.lower, program.upper))
        program, columns = without_columns(program, free, settled), columns[free]
        program, needed = _without_simple_rows(program, year.rows.series[rows])
        rows = rows[needed]
        free = on_any_day(program.upper - program.lower > _NO_ROOM, year.columns.series[columns])
    return Reduction(FixedYear(program, picked(year.columns, columns), picked(year.rows, rows)), rows, columns, values)


def on_any_day(flags: np.ndarray, series: np.ndarray) -> np.ndarray:
    return np.isin(series, series[flags], kind="table")


def picked(facts: Any, positions: np.ndarray) -> Any:
    return replace(facts, **{name: values[positions] for name, values in vars(facts).items()})


def without_columns(program: Program, free: np.ndarray, settled: np.ndarray) -> Program:
    used = program.matrix @ settled
    return replace(
        program,
        matrix=program.matrix[:, free],
        row_lower=program.row_lower - used,
        row_upper=program.row_upper - used,
        offset=program.objective(settled),
        **{name: getattr(program, name)[free] for name in ("cost", "lower", "upper", "whole", "block", "first_guess")},
    )


def with_rows(program: Program, kept: np.ndarray) -> Program:
    rows = {name: getattr(program, name)[kept] for name in ("matrix", "row_lower", "row_upper", "row_hint")}
    return replace(program, **rows)


def _without_simple_rows(program: Program, series: np.ndarray) -> tuple[Program, np.ndarray]:
    """Rows with one column become its bounds, and rows that the bounds already keep are dropped."""
    matrix, lower, upper = program.matrix, program.lower.copy(), program.upper.copy()
    terms = np.diff(matrix.indptr)
    single = terms == 1
    column, factor = (part[matrix.indptr[:-1][single]] for part in (matrix.indices, matrix.data))
    ends = program.row_lower[single] / factor, program.row_upper[single] / factor
    np.maximum.at(lower, column, np.minimum(*ends))
    np.minimum.at(upper, column, np.maximum(*ends))
    several = terms > 1
    wide = matrix[several]
    rising, falling = wide.maximum(0), wide.minimum(0)
    least, most = rising @ lower + falling @ upper, rising @ upper + falling @ lower
    several[several] = (least < program.row_lower[several]) | (most > program.row_upper[several])
    needed = on_any_day(several, series) & (terms > 0)
    # Rounding in a published plan can make two bounds cross.
    return replace(with_rows(program, needed), lower=np.minimum(lower, upper), upper=upper), needed
