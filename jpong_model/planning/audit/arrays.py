"""Long tables as arrays with labelled axes."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from jpong_model.planning.audit.findings import Axes
from jpong_schemas.dataset import DAYS_PER_YEAR, HOURS_PER_DAY, HOURS_PER_YEAR

HOUR_OF_DAY = pd.RangeIndex(HOURS_PER_DAY, name="hour_of_day")
CALENDAR = pd.RangeIndex(DAYS_PER_YEAR, name="day")
HOUR_OF_YEAR = pd.RangeIndex(HOURS_PER_YEAR, name="hour")


class Grid:
    """A table laid out on axes named after its columns. What is absent is 0."""

    def __init__(self, table: pd.DataFrame, axes: Axes) -> None:
        self.table = table
        self.shape = tuple(len(axis) for axis in axes)
        positions = [axis.get_indexer(table[axis.name]) for axis in axes]
        self._known = np.logical_and.reduce([along >= 0 for along in positions])
        self._cells = np.ravel_multi_index([along[self._known] for along in positions], self.shape)

    def __getitem__(self, column: str) -> np.ndarray:
        values = np.zeros(self.shape)
        values.reshape(-1)[self._cells] = self.table[column].to_numpy(dtype=float)[self._known]
        return values

    @property
    def listed(self) -> np.ndarray:
        """Whether each cell has a row."""
        listed = np.zeros(self.shape, dtype=bool)
        listed.reshape(-1)[self._cells] = True
        return listed

    @property
    def stray_rows(self) -> int:
        """Rows that are off the axes, or repeat another."""
        return len(self.table) - int(self.listed.sum())


def membership(labels: Iterable[str], axis: pd.Index) -> np.ndarray:
    """A row for each label, with 1 in the column of its place on the axis."""
    return (axis.get_indexer(list(labels))[:, None] == np.arange(len(axis))).astype(float)


def columns_of(table: pd.DataFrame) -> dict[str, np.ndarray]:
    return {str(name): values.to_numpy() for name, values in table.items()}
