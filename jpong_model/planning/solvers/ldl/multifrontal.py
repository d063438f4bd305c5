"""The multifrontal method (Duff and Reid 1983), for a matrix that is a diagonal, a sum of cliques and single entries.

The sign of each pivot is known, so any order will do (Vanderbei 1995).
"""

from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from jpong_model.compiled import vectorised
from jpong_model.planning.solvers.ldl.assembly_tree import AssemblyTree, Fronts
from jpong_model.planning.solvers.ldl.dense import blas_arguments, eliminate


class Compressed(NamedTuple):
    """A matrix by rows, as compiled code takes it."""

    starts: np.ndarray
    indices: np.ndarray
    values: np.ndarray

    @classmethod
    def of(cls, matrix: sp.csr_array) -> "Compressed":
        return cls(matrix.indptr.astype(np.uint32), matrix.indices.astype(np.uint32), matrix.data.astype(float))


class Terms(NamedTuple):
    """diag(`diagonal`) + `single` + `single`ᵀ + `cliques`ᵀ diag(`weights`) `cliques`, in order of elimination."""

    diagonal: np.ndarray
    single: Compressed  # above the diagonal
    cliques: Compressed  # sorted by the first of their nodes; one may hold a node twice
    weights: np.ndarray
    clique_starts: np.ndarray  # for each front


class Factor:
    def __init__(self, tree: AssemblyTree, signs: np.ndarray, workers: Executor) -> None:
        self._fronts, self._groups, self._signs, self._workers = tree.fronts, tree.groups, signs, workers
        self._lower, self._updates = np.empty(tree.fronts.factor_starts[-1]), np.empty(tree.update_size)
        self._widest = np.maximum.reduceat(np.diff(tree.fronts.node_starts), tree.groups[:-1])
        self._top = len(tree.groups) - 2
        self.first_shared = int(tree.fronts.pivot_starts[tree.groups[-2]])

    def side_by_side(self, work: Callable[[int], None]) -> None:
        """Does the work of each group below the top."""
        list((self._workers.map if self._top > 1 else map)(work, range(self._top)))

    def upward(self, work: Callable[[int], None]) -> None:
        self.side_by_side(work)
        work(self._top)

    def factorise(self, terms: Terms, prepare: Callable[[int], None]) -> None:
        """`prepare` gives a group's cliques their values."""

        def work(group: int) -> None:
            prepare(group)
            first, last = self._groups[group : group + 2]
            place, front = np.empty(len(self._signs), np.uint32), np.empty(self._widest[group] ** 2)
            _factorise(
                self._fronts,
                first,
                last,
                terms,
                self._signs,
                self._lower,
                self._updates,
                place,
                front,
                blas_arguments(),
            )

        self.upward(work)

    def solve(
        self,
        vector: np.ndarray,
        before: Callable[[int, np.ndarray, int], None],
        after: Callable[[int, np.ndarray], None],
    ) -> np.ndarray:
        """Each group first adds to the vector, with `before`, and is last given the solution, with `after`.

        To add to a node from `first_shared` on, a group shifts its number, into a copy that is the group's alone.
        """
        count, fronts, top = len(vector), self._fronts, self._top
        shared = count - self.first_shared
        vector = np.concatenate([vector, np.zeros(shared * top)])

        def forward(group: int) -> None:
            shift = 0 if group == top else (group + 1) * shared
            if group == top:
                vector[self.first_shared : count] += vector[count:].reshape(top, shared).sum(axis=0)
            before(group, vector, shift)
            first, last = self._groups[group : group + 2]
            work = np.empty(self._widest[group])
            _forward(fronts, first, last, self._lower, self._signs, vector, self.first_shared, shift, work)

        def backward(group: int) -> None:
            first, last = self._groups[group : group + 2]
            _backward(fronts, first, last, self._lower, vector, np.empty(self._widest[group]))
            after(group, vector)

        self.upward(forward)
        backward(top)
        self.side_by_side(backward)
        return vector[:count]


@vectorised
def _factorise(
    fronts: Fronts,
    first: int,
    last: int,
    terms: Terms,
    signs: np.ndarray,
    lower: np.ndarray,
    updates: np.ndarray,
    place: np.ndarray,
    front: np.ndarray,
    blas: tuple[np.ndarray, np.ndarray, np.ndarray],
) -> None:
    widest = int(np.sqrt(len(front))) + 1
    places, sizes = np.empty(widest, np.uint32), np.empty(widest)
    for each in range(first, last):
        nodes = fronts.nodes[fronts.node_starts[each] : fronts.node_starts[each + 1]]
        begin, end, width = fronts.pivot_starts[each], fronts.pivot_starts[each + 1], len(nodes)
        for column in range(width):
            place[nodes[column]] = column
            cleared = front[column * width + column : (column + 1) * width]
            for row in range(len(cleared)):
                cleared[row] = 0.0
        _add_terms(front, width, place, terms, each, begin, end)
        child = fronts.first_child[each]
        while child >= 0:
            skipped = fronts.pivot_starts[child + 1] - fronts.pivot_starts[child]
            passed = fronts.nodes[fronts.node_starts[child] + skipped : fronts.node_starts[child + 1]]
            for row in range(len(passed)):
                places[row] = place[passed[row]]
            _extend_add(front, width, places[: len(passed)], updates[fronts.update_at[child] :])
            child = fronts.next_sibling[child]
        for pivot in range(end - begin):
            sizes[pivot] = abs(front[pivot * width + pivot])
        eliminate(front, width, signs[begin:end], sizes, blas)
        _pack(front, width, 0, end - begin, lower[fronts.factor_starts[each] :])
        _pack(front, width, end - begin, width, updates[fronts.update_at[each] :])


@vectorised
def _add_terms(front: np.ndarray, width: int, place: np.ndarray, terms: Terms, each: int, begin: int, end: int) -> None:
    single, (starts, nodes, values) = terms.single, terms.cliques
    for pivot in range(begin, end):
        column = (pivot - begin) * width
        front[column + pivot - begin] = terms.diagonal[pivot]
        for entry in range(single.starts[pivot], single.starts[pivot + 1]):
            front[column + place[single.indices[entry]]] += single.values[entry]
    for clique in range(terms.clique_starts[each], terms.clique_starts[each + 1]):
        for one in range(starts[clique], starts[clique + 1]):
            across, scaled = place[nodes[one]], terms.weights[clique] * values[one]
            for other in range(starts[clique], starts[clique + 1]):
                down = place[nodes[other]]
                if down >= across:
                    front[across * width + down] += scaled * values[other]


@vectorised
def _extend_add(front: np.ndarray, width: int, places: np.ndarray, update: np.ndarray) -> None:
    at = 0
    for column in range(len(places)):
        target, rows, source = front[places[column] * width :], places[column:], update[at:]
        for row in range(len(rows)):
            target[rows[row]] += source[row]
        at += len(rows)


@vectorised
def _pack(front: np.ndarray, width: int, first: int, last: int, packed: np.ndarray) -> None:
    at = 0
    for column in range(first, last):
        source, target = front[column * width + column : (column + 1) * width], packed[at:]
        for row in range(len(source)):
            target[row] = source[row]
        at += len(source)


@vectorised
def _forward(
    fronts: Fronts,
    first: int,
    last: int,
    lower: np.ndarray,
    signs: np.ndarray,
    vector: np.ndarray,
    first_shared: int,
    shift: int,
    work: np.ndarray,
) -> None:
    for each in range(first, last):
        nodes = fronts.nodes[fronts.node_starts[each] : fronts.node_starts[each + 1]]
        begin, end, at = fronts.pivot_starts[each], fronts.pivot_starts[each + 1], fronts.factor_starts[each]
        for row in range(len(nodes)):
            work[row] = 0.0
        for pivot in range(end - begin):
            value = (vector[begin + pivot] + work[pivot]) / lower[at]
            vector[begin + pivot] = signs[begin + pivot] * value
            target, column = work[pivot + 1 : len(nodes)], lower[at + 1 :]
            for row in range(len(target)):
                target[row] -= value * column[row]
            at += len(nodes) - pivot
        for row in range(end - begin, len(nodes)):
            vector[nodes[row] + shift * (nodes[row] >= first_shared)] += work[row]


@vectorised
def _backward(fronts: Fronts, first: int, last: int, lower: np.ndarray, vector: np.ndarray, work: np.ndarray) -> None:
    for each in range(last - 1, first - 1, -1):
        nodes = fronts.nodes[fronts.node_starts[each] : fronts.node_starts[each + 1]]
        begin, end, at = fronts.pivot_starts[each], fronts.pivot_starts[each + 1], fronts.factor_starts[each + 1]
        for row in range(len(nodes)):
            work[row] = vector[nodes[row]]
        for pivot in range(end - begin - 1, -1, -1):
            at -= len(nodes) - pivot
            known, column, total = work[pivot + 1 : len(nodes)], lower[at + 1 :], 0.0
            for row in range(len(known)):
                total += known[row] * column[row]
            vector[begin + pivot] = work[pivot] = (work[pivot] - total) / lower[at]
