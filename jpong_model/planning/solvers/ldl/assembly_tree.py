"""The symbolic factorisation: which pivots share a front, and which fronts are independent (Liu 1992)."""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from jpong_model.compiled import compiled

_NONE = -1
_SUBTREES = 16  # fixed, so that sums come in the same order on any number of threads
_LEAST_SUBTREE_WORK = 3e6  # below which a thread costs more than it gains
_ENTRY_WORK = 40  # moving an entry of a front takes about as long as so many multiplications
# A front joins its parent if that stores at most so many zeros, and one more for so many entries that it passes on.
_FREE_ZEROS, _ENTRIES_PER_ZERO = 8, 24


class Fronts(NamedTuple):
    """Nodes are numbered as they are eliminated. Arrays of `starts` have one entry more than there are fronts."""

    pivot_starts: np.ndarray
    node_starts: np.ndarray
    nodes: np.ndarray  # each front's pivots, then the later nodes that they update
    first_child: np.ndarray
    next_sibling: np.ndarray
    factor_starts: np.ndarray
    update_at: np.ndarray  # where its update matrix waits for its parent


class AssemblyTree(NamedTuple):
    order: np.ndarray
    fronts: Fronts
    groups: np.ndarray  # where each run of fronts starts. They are independent, but for the last, which holds the root
    update_size: int


def assembly_tree(graph: sp.csr_array, order: np.ndarray, late: np.ndarray) -> AssemblyTree:
    """Keeps the fill of `order`. Within a front, `late` nodes follow the others."""
    parent, below = _elimination_tree(graph.indptr, graph.indices, order)
    front_of, parent, pivots, below = _amalgamate(parent, below)
    width = (pivots + below).astype(float)
    sequence, group = _schedule(parent, width**2 * (pivots + _ENTRY_WORK))
    rank = np.argsort(sequence)
    order = order[np.argsort(2 * rank[front_of] + late[order], kind="stable")]
    parent, pivots, below = np.where(parent < 0, _NONE, rank[parent])[sequence], pivots[sequence], below[sequence]
    groups = np.searchsorted(group, np.arange(max(group[-1], 0) + 2))

    first_child, next_sibling = _children(parent)
    pivot_starts, node_starts = _starts(pivots), _starts(pivots + below)
    nodes = _front_nodes(graph.indptr, graph.indices, order, pivot_starts, node_starts, first_child, next_sibling)
    update_at, update_size = _stack(parent, below * (below + 1) // 2, groups)
    factor_starts = _starts(pivots * (pivots + 1) // 2 + pivots * below)
    fronts = Fronts(pivot_starts, node_starts, nodes, first_child, next_sibling, factor_starts, update_at)
    return AssemblyTree(order, fronts, groups, update_size)


def _starts(lengths: np.ndarray) -> np.ndarray:
    return np.append(0, np.cumsum(lengths))


@compiled
def _elimination_tree(indptr: np.ndarray, indices: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By position in `order`: each node's parent, and the entries of its column below the diagonal."""
    count = len(order)
    position, visitor = np.empty(count, np.int32), np.empty(count, np.int32)
    parent, below = np.full(count, _NONE, np.int32), np.zeros(count, np.int64)
    for row in range(count):
        position[order[row]] = row
    for row in range(count):
        visitor[row] = row
        for neighbour in indices[indptr[order[row]] : indptr[order[row] + 1]]:
            node = position[neighbour]
            while node < row and visitor[node] != row:
                if parent[node] == _NONE:
                    parent[node] = row
                visitor[node] = row
                below[node] += 1
                node = parent[node]
    return parent, below


@compiled
def _children(parent: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    first_child, next_sibling = np.full(len(parent), _NONE, np.int32), np.full(len(parent), _NONE, np.int32)
    for node in range(len(parent) - 1, -1, -1):
        if parent[node] != _NONE:
            next_sibling[node], first_child[parent[node]] = first_child[parent[node]], node
    return first_child, next_sibling


def _amalgamate(parent: np.ndarray, below: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Relaxed supernodes (Ashcraft and Grimes 1989): each node's front; each front's parent, pivots and other nodes."""
    heads, front_of, pivots = np.unique(_last_pivots(parent, below), return_inverse=True, return_counts=True)
    return front_of, np.where(parent[heads] == _NONE, _NONE, front_of[parent[heads]]), pivots, below[heads]


@compiled
def _last_pivots(parent: np.ndarray, below: np.ndarray) -> np.ndarray:
    pivots, head = np.ones(len(parent), np.int64), np.arange(len(parent))
    for node in range(len(parent)):
        above = parent[node]
        zeros = pivots[node] * (pivots[above] + below[above] - below[node])
        if above != _NONE and zeros <= _FREE_ZEROS + below[node] ** 2 // (2 * _ENTRIES_PER_ZERO):
            head[node] = above
            pivots[above] += pivots[node]
    for node in range(len(parent) - 1, -1, -1):
        head[node] = head[head[node]]
    return head


def _schedule(parent: np.ndarray, work: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The fronts in order of elimination, and the group of each: whole subtrees first, then all above them."""
    share = max(work.sum() / _SUBTREES, _LEAST_SUBTREE_WORK)
    postorder, subtree_work = _postorder(parent, work)
    is_top = (subtree_work > share) | (parent == _NONE)
    sequence = postorder[np.argsort(is_top[postorder], kind="stable")]
    low = sequence[~is_top[sequence]]
    # A subtree goes to the group in which its root falls.
    is_root = is_top[parent[low]]
    share_of_root = np.cumsum(work[low])[is_root] // share
    group = np.unique(share_of_root, return_inverse=True)[1][np.cumsum(is_root) - is_root]
    return sequence, np.append(group, np.full(is_top.sum(), group.max(initial=-1) + 1))


@compiled
def _postorder(parent: np.ndarray, work: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Also the work in each subtree. Parents are numbered above their children."""
    count = len(parent)
    size, subtree_work = np.ones(count, np.int64), work.copy()
    for node in range(count):
        if parent[node] != _NONE:
            size[parent[node]] += size[node]
            subtree_work[parent[node]] += subtree_work[node]
    postorder, free = np.empty(count, np.int64), np.full(count + 1, count - 1, np.int64)
    for node in range(count - 1, -1, -1):
        place = free[parent[node]]
        postorder[place], free[node] = node, place - 1
        free[parent[node]] -= size[node]
    return postorder, subtree_work


@compiled
def _front_nodes(
    indptr: np.ndarray,
    indices: np.ndarray,
    order: np.ndarray,
    pivot_starts: np.ndarray,
    node_starts: np.ndarray,
    first_child: np.ndarray,
    next_sibling: np.ndarray,
) -> np.ndarray:
    position, visitor = np.empty(len(order), np.int32), np.full(len(order), _NONE, np.int32)
    for node in range(len(order)):
        position[order[node]] = node
    nodes = np.empty(node_starts[-1], np.uint32)
    for front in range(len(first_child)):
        end, beyond = node_starts[front], pivot_starts[front + 1]
        for pivot in range(pivot_starts[front], beyond):
            nodes[end], end = pivot, end + 1
        begin = end
        for pivot in order[pivot_starts[front] : beyond]:
            for neighbour in indices[indptr[pivot] : indptr[pivot + 1]]:
                node = position[neighbour]
                if node >= beyond and visitor[node] != front:
                    visitor[node], nodes[end], end = front, node, end + 1
        child = first_child[front]
        while child != _NONE:
            for node in nodes[node_starts[child] : node_starts[child + 1]]:
                if node >= beyond and visitor[node] != front:
                    visitor[node], nodes[end], end = front, node, end + 1
            child = next_sibling[child]
        nodes[begin:end].sort()
    return nodes


@compiled
def _stack(parent: np.ndarray, sizes: np.ndarray, groups: np.ndarray) -> tuple[np.ndarray, int]:
    """Each group keeps its update matrices on a stack of its own, where a front's takes the place of its children's."""
    at, highest = np.full(len(parent), _NONE, np.int64), 0
    for group in range(len(groups) - 1):
        top = highest
        for front in range(groups[group], groups[group + 1]):
            if at[front] == _NONE:
                at[front] = top
            top = at[front] + sizes[front]
            highest = max(highest, top)
            if _NONE < parent[front] < groups[group + 1] and at[parent[front]] == _NONE:
                at[parent[front]] = at[front]
    return at, highest
