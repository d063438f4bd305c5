"""Ties together the budgets of feasibility cuts that limit the same flows, as the cuts of one tank do.

Left apart, they let the master give a block budgets that no flows can meet together, and the optimality cuts take many
iterations to rule that out. So the flows are aggregated, by partition refinement, into the fewest classes on which all
those cuts are proportional. Each class has a total in the master, and each budget is a weighted sum of totals.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solvers.benders.budget_ranges import BudgetRanges
from jpong_model.planning.solvers.benders.master import Master
from jpong_model.planning.solvers.blocks import Blocks

_NO_CLASS = -1
_RATIO_DECIMALS = 9  # HiGHS takes a smaller coefficient for 0


@dataclass(frozen=True)
class _Budgets:
    usage: sp.csr_array  # a row for each
    in_master: np.ndarray


class FlowPartition:
    def __init__(self, blocks: Blocks, master: Master, ranges: BudgetRanges) -> None:
        self._block_of_column, self._master, self._ranges = blocks.of_column, master, ranges
        # For each flow: its column, its class's place among the master's budgets, and its weight in the class's total.
        self._columns, self._classes = np.zeros((2, 0), dtype=int)
        self._weights = np.zeros(0)
        self._untied: dict[int, _Budgets] = {}
        self.tied: set[int] = set()

    def add(self, link: int, usage: sp.csr_array, in_master: np.ndarray) -> None:
        """A cut that has become active. Most stores only ever need one, and then the master gets nothing more."""
        earlier = [other for other, known in self._untied.items() if np.isin(known.usage.indices, usage.indices).any()]
        self._untied[link] = _Budgets(usage, in_master)
        if earlier or np.isin(usage.indices, self._columns).any():
            for overlapping in (*earlier, link):
                self._tie(self._untied.pop(overlapping))
                self.tied.add(overlapping)

    def _tie(self, budgets: _Budgets) -> None:
        usage = budgets.usage
        self._include(usage.indices, usage.data)
        flows, coefficients = np.searchsorted(self._columns, usage.indices), np.zeros(len(self._columns))
        coefficients[flows] = usage.data
        self._refine(np.round(coefficients / self._weights, _RATIO_DECIMALS))
        classes, first = np.unique(self._classes[flows], return_index=True)
        wholes = np.repeat(budgets.in_master, np.diff(usage.indptr))[first]
        self._master.add_sums(wholes, classes, (coefficients / self._weights)[flows[first]])

    def _include(self, columns: np.ndarray, weights: np.ndarray) -> None:
        self._columns, first = np.unique(np.append(self._columns, columns), return_index=True)
        self._classes = np.append(self._classes, np.full(len(columns), _NO_CLASS))[first]
        self._weights = np.append(self._weights, weights)[first]

    def _refine(self, ratios: np.ndarray) -> None:
        """Gives new flows a class for each block, and splits each class whose ratios differ."""
        blocks = self._block_of_column[self._columns]
        keys = np.column_stack([self._classes, blocks, ratios])
        _, first, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        parents = self._classes[first]
        _, family, sizes = np.unique(parents, return_inverse=True, return_counts=True)
        is_new = (parents == _NO_CLASS) | (sizes[family] > 1)
        if not is_new.any():
            return
        moved, parents = np.flatnonzero(is_new[group]), parents[is_new]
        # Boil-off can make a class's weights tiny, so the largest of each is set to 1.
        child, scales = (np.cumsum(is_new) - 1)[group[moved]], np.zeros(len(parents))
        np.maximum.at(scales, child, np.abs(self._weights[moved]))
        self._weights[moved] /= scales[child]
        shape = (len(parents), len(self._block_of_column))
        totals = sp.csr_array((self._weights[moved], (child, self._columns[moved])), shape)
        classes = self._master.add_budgets(blocks[first[is_new]], self._ranges.of(totals))
        self._classes[moved], split = classes[child], parents != _NO_CLASS
        self._master.add_sums(parents[split], classes[split], scales[split])
