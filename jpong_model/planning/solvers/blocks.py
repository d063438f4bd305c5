"""The block structure that both decompositions work on: runs of consecutive periods, and the rows that link them."""

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solvers.interning import Interner
from jpong_model.planning.solvers.program import MASTER, Program, per_row


class Blocks:
    """A block is `size` periods. A row lies in a block if all its columns do, but for states and `parameters`.

    Parameters are the columns that a subproblem takes as given: Benders' master variables. A row of parameters alone
    is a master row. Every other row links blocks; none has to be declared so, and none can be missed.
    """

    def __init__(self, program: Program, size: int, parameters: np.ndarray) -> None:
        self.program, self.size, self.parameters = program, size, np.flatnonzero(parameters)
        matrix, period, is_state = program.matrix, program.columns.period, program.columns.is_state
        self.period_count = int(period.max(initial=MASTER)) + 1
        self.count = -(-self.period_count // size)
        self.of_column = np.where(period == MASTER, MASTER, period // size)
        self._states = np.flatnonzero(is_state).astype(np.int32)
        self.interned = Interner()  # for their subproblems

        given = parameters | is_state
        none = self.period_count
        self.first_period = per_row(matrix, np.where(given, none, period)[matrix.indices], np.minimum, none)
        self.last_period = per_row(matrix, np.where(given, MASTER, period)[matrix.indices], np.maximum, MASTER)
        inside = (self.last_period >= 0) & (self.first_period // size == self.last_period // size)
        is_master = per_row(matrix, parameters[matrix.indices], np.logical_and, True)
        self.master_rows, self.linking_rows = np.flatnonzero(is_master), np.flatnonzero(~inside & ~is_master)
        self._rows = _grouped(np.where(inside, self.first_period, MASTER), self.period_count)
        self._columns = _grouped(period, self.period_count)

    def periods(self, block: int) -> np.ndarray:
        return np.arange(block * self.size, min((block + 1) * self.size, self.period_count))

    def states_at(self, period: int) -> np.ndarray:
        """The state columns that open a period. The last period is followed by the first."""
        return self._states[self.program.columns.period[self._states] == period % self.period_count]

    def rows_within(self, periods: np.ndarray) -> np.ndarray:
        rows = np.sort(np.concatenate([self._rows[period] for period in periods]))
        return rows[np.isin(self.last_period[rows], periods)]

    def columns_within(self, periods: np.ndarray) -> np.ndarray:
        """The columns of consecutive periods, with the states that they close on."""
        closing = [self.states_at(periods[-1] + 1)] if len(periods) < self.period_count else []
        return np.sort(np.concatenate([*closing, *(self._columns[period] for period in periods)]))


def part(matrix: sp.csr_array, columns: np.ndarray) -> sp.csr_array:
    """`matrix[:, columns]` for sorted columns. Unlike slicing, it is quick however wide the matrix."""
    position = np.searchsorted(columns, matrix.indices).astype(np.int32)
    kept = np.append(columns, MASTER)[position] == matrix.indices
    starts = np.concatenate([[0], np.cumsum(kept)])[matrix.indptr].astype(np.int32)
    return sp.csr_array((matrix.data[kept], position[kept], starts), (matrix.shape[0], len(columns)))


def _grouped(period: np.ndarray, count: int) -> list[np.ndarray]:
    # Sixteen bits are sorted by radix, several times as fast.
    order = np.argsort(period.astype(np.int16) if count < 2**15 else period, kind="stable").astype(np.int32)
    return np.split(order, np.searchsorted(period[order], np.arange(count)))[1:]
