"""The Newton system of a program whose every limit is a row: [diag(softness), M; Mᵀ, -proximal] @ [dy; dx] = [g; f].

Most rows are *bounds*: they hold at most one sparse column, as output <= capacity does. They and the sparse columns are
eliminated in closed form (Todd 1982). What is left, the other rows and the dense columns, is the *core*.
"""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from jpong_model.compiled import vectorised
from jpong_model.planning.solvers.ldl.assembly_tree import assembly_tree
from jpong_model.planning.solvers.ldl.multifrontal import Compressed, Factor, Terms
from jpong_model.planning.solvers.ldl.ordering import minimum_fill_order
from jpong_model.planning.solvers.program import per_row

_DENSE_COLUMN = 20  # entries
_DENSE_NODE = 10.0  # neighbours, times the root of the number of nodes (Davis 2006)
_PROXIMAL = 1e-10  # the primal regularisation (Friedlander and Orban 2012)


class _Eliminated(NamedTuple):
    """One clique for each sparse column and one for each of its bounds, which follow it.

    A bound's clique holds its dense columns. A column's holds its rows in the core, and then its bounds' dense columns.
    A bound without a sparse column follows none, and has a coefficient of 0.
    """

    unknown: np.ndarray  # its place in [dy; dx]
    coefficient: np.ndarray  # of a bound, on its sparse column
    bounds: np.ndarray  # of a column, how many follow; -1 for a bound
    cliques: Compressed
    weights: np.ndarray


class NewtonSystem:
    def __init__(
        self, matrix: sp.csr_array, inequalities: int, late: np.ndarray, times: np.ndarray, workers: Executor
    ) -> None:
        """The first rows are the inequalities. The columns that are `late` are eliminated last.

        Before them come the rows that have a neighbour with an earlier time. Until then the periods are independent.
        """
        height, width = matrix.shape
        sparse = (np.bincount(matrix.indices, minlength=width) <= _DENSE_COLUMN) & ~late
        is_bound = per_row(matrix, sparse[matrix.indices].astype(np.int32), np.add, 0) <= 1
        is_bound[min(inequalities, height - 1) :] = False  # so that the core is never empty
        rows, dense, bounds = np.flatnonzero(~is_bound), np.flatnonzero(~sparse), np.flatnonzero(is_bound)
        core, count = matrix[rows], len(rows) + len(dense)
        unknown, coefficient, followers, cliques = _cliques(core, matrix[bounds], sparse, bounds, height)
        single = core[:, dense].tocoo()
        ends = single.row, single.col + len(rows)

        graph = _pattern(cliques, ends, count)
        halo = np.append(np.zeros(len(rows), bool), late[dense]) | (
            np.diff(graph.indptr) > _DENSE_NODE * np.sqrt(count)
        )
        time = np.where(halo, np.iinfo(np.int32).max, np.pad(times[rows], (0, len(dense))))
        separators = per_row(graph, time[graph.indices], np.minimum, 0) < time
        is_column = np.arange(count) >= len(rows)
        tree = assembly_tree(graph, minimum_fill_order(graph, halo, separators), is_column)
        del graph
        position = np.argsort(tree.order).astype(np.int32)
        self._core, self._is_row = np.append(rows, height + dense)[tree.order], ~is_column[tree.order]
        self._factor = Factor(tree, np.where(self._is_row, 1.0, -1.0), workers)

        # A bound goes to the front of its column, whose clique holds all of its nodes.
        cliques.indices = position[cliques.indices]
        leads = (followers >= 0) | (coefficient == 0)
        first = per_row(cliques, cliques.indices, np.minimum, max(count - 1, 0))[leads][np.cumsum(leads) - 1]
        order = np.argsort(first, kind="stable")
        clique_starts = np.searchsorted(first[order], tree.fronts.pivot_starts)
        sorted_cliques, weights = Compressed.of(cliques[order]), np.zeros(len(order))
        self._eliminated = _Eliminated(unknown[order], coefficient[order], followers[order], sorted_cliques, weights)
        self._ranges = clique_starts[tree.groups]
        one, other = position[ends[0]], position[ends[1]]
        upper = sp.csr_array((single.data, (np.minimum(one, other), np.maximum(one, other))), (count, count))
        self._terms = Terms(np.full(count, -_PROXIMAL), Compressed.of(upper), sorted_cliques, weights, clique_starts)
        self._core_rows = self._core[self._is_row]

    def factorise(self, softness: np.ndarray) -> None:
        """`softness` is slack over dual for an inequality, and next to nothing for an equation."""
        self._terms.diagonal[self._is_row] = softness[self._core_rows]
        self._factor.factorise(
            self._terms, lambda group: _weigh(self._eliminated, *self._ranges[group : group + 2], softness)
        )

    def solve(self, target: np.ndarray, solution: np.ndarray) -> np.ndarray:
        shared = self._factor.first_shared

        def condense(group: int, vector: np.ndarray, shift: int) -> None:
            _condense(self._eliminated, *self._ranges[group : group + 2], target, vector, shared, shift)

        def expand(group: int, vector: np.ndarray) -> None:
            _expand(self._eliminated, *self._ranges[group : group + 2], target, vector, solution)

        solution[self._core] = self._factor.solve(target[self._core], condense, expand)
        return solution


def _cliques(
    core: sp.csr_array, bounds: sp.csr_array, sparse: np.ndarray, bound_rows: np.ndarray, height: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray, sp.csr_array]:
    """The fields of `_Eliminated`, with the core's rows as the first nodes and the dense columns after them."""
    columns, on_sparse, on_dense = np.flatnonzero(sparse), bounds[:, sparse].tocoo(), bounds[:, ~sparse]
    owner, coefficient = np.full(len(bound_rows), len(columns)), np.zeros(len(bound_rows))
    owner[on_sparse.row], coefficient[on_sparse.row] = on_sparse.col, on_sparse.data
    own = core[:, sparse].T.tocsr()
    order = np.argsort(np.append(np.arange(len(columns)), owner), kind="stable")
    followers = np.append(np.bincount(owner, minlength=len(columns) + 1)[:-1], np.full(len(owner), -1))[order]
    shape = len(order), core.shape[0] + on_dense.shape[1]
    indices = np.append(own.indices, on_dense.indices + core.shape[0])
    starts = np.append(own.indptr, on_dense.indptr[1:] + own.nnz)
    plain = sp.csr_array((np.append(own.data, on_dense.data), indices, starts), shape)[order]

    # A column's clique runs on over its bounds' entries, which are then repeated.
    begin, end = plain.indptr[:-1], plain.indptr[np.arange(len(order)) + np.maximum(followers, 0) + 1]
    starts = np.append(0, np.cumsum(end - begin)).astype(np.int32)
    entries = np.repeat(begin - starts[:-1], end - begin) + np.arange(starts[-1], dtype=np.int32)
    cliques = sp.csr_array((plain.data[entries], plain.indices[entries], starts), shape)
    unknown = np.append(height + columns, bound_rows)[order].astype(np.uint32)
    return unknown, np.append(np.zeros(len(columns)), coefficient)[order], followers.astype(np.int8), cliques


def _pattern(cliques: sp.csr_array, ends: tuple[np.ndarray, np.ndarray], count: int) -> sp.csr_array:
    members = sp.csr_array((np.ones(cliques.nnz, bool), cliques.indices, cliques.indptr), cliques.shape)
    single = sp.csr_array((np.ones(len(ends[0]), bool), ends), (count, count))
    return members.T.tocsr() @ members + (single + single.T)


@vectorised
def _weigh(eliminated: _Eliminated, first: int, last: int, softness: np.ndarray) -> None:
    (starts, _, values), weights = eliminated.cliques, eliminated.weights
    for each in range(first, last):
        if eliminated.bounds[each] < 0:
            weights[each] = -1 / softness[eliminated.unknown[each]]
    for each in range(first, last):
        bounds = eliminated.bounds[each]
        if bounds >= 0:
            stiffness, repeated = _PROXIMAL, starts[each + bounds + 1] - starts[each + 1]
            for bound in range(each + 1, each + bounds + 1):
                pull = weights[bound] * eliminated.coefficient[bound]
                stiffness -= pull * eliminated.coefficient[bound]
                for entry in range(starts[bound], starts[bound + 1]):
                    values[entry - repeated] = pull * values[entry]
            weights[each] = 1 / stiffness


@vectorised
def _condense(
    eliminated: _Eliminated, first: int, last: int, target: np.ndarray, core: np.ndarray, first_shared: int, shift: int
) -> None:
    (starts, nodes, values), passed = eliminated.cliques, 0.0
    for each in range(last - 1, first - 1, -1):
        if eliminated.bounds[each] < 0:
            amount = eliminated.weights[each] * target[eliminated.unknown[each]]
            passed += amount * eliminated.coefficient[each]
        else:
            amount, passed = eliminated.weights[each] * (target[eliminated.unknown[each]] + passed), 0.0
        for entry in range(starts[each], starts[each + 1]):
            core[nodes[entry] + shift * (nodes[entry] >= first_shared)] += amount * values[entry]


@vectorised
def _expand(
    eliminated: _Eliminated, first: int, last: int, target: np.ndarray, core: np.ndarray, solution: np.ndarray
) -> None:
    (starts, nodes, values), weights, move = eliminated.cliques, eliminated.weights, 0.0
    for each in range(first, last):
        excess = -target[eliminated.unknown[each]]
        for entry in range(starts[each], starts[each + 1]):
            excess += values[entry] * core[nodes[entry]]
        if eliminated.bounds[each] < 0:
            solution[eliminated.unknown[each]] = weights[each] * (excess + eliminated.coefficient[each] * move)
        else:
            for bound in range(each + 1, each + eliminated.bounds[each] + 1):
                excess -= weights[bound] * eliminated.coefficient[bound] * target[eliminated.unknown[bound]]
            solution[eliminated.unknown[each]] = move = weights[each] * excess
