"""A greedy ordering on the quotient graph (Amestoy, Davis and Duff 1996), by approximate minimum mean fill (Rothberg
and Eisenstat 1998). By degree alone, a year of storage takes four times the work.

The nodes of a halo come last and count in every degree (Pellegrini, Roman and Amestoy 2000). They touch nearly all
others, so they are kept as bit sets. A *variable* is a node yet to be eliminated, and an *element* one that has been.
"""

import numpy as np
import scipy.sparse as sp

from jpong_model.compiled import compiled

_VARIABLE, _ELEMENT, _GONE = range(3)
_NONE = -1


def minimum_fill_order(graph: sp.csr_array, halo: np.ndarray, postponed: np.ndarray) -> np.ndarray:
    """The nodes of a symmetric pattern, in an order of elimination that makes little fill.

    The `postponed` ones wait for all others but the halo.
    """
    starts, lengths, lists, bits = _quotient_graph(graph.indptr, graph.indices, halo)
    return np.append(_eliminate(starts, lengths, lists, bits, halo, postponed), np.flatnonzero(halo))


@compiled
def _quotient_graph(
    indptr: np.ndarray, indices: np.ndarray, halo: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    count, bit_of, end = len(halo), np.cumsum(halo) - 1, 0
    starts, lengths = np.zeros(count, np.int64), np.zeros(count, np.int32)
    lists, bits = np.empty(len(indices) + count, np.int32), np.zeros((count, bit_of[-1] // 64 + 1), np.uint64)
    for node in range(count):
        starts[node] = end
        if not halo[node]:
            for other in indices[indptr[node] : indptr[node + 1]]:
                if halo[other]:
                    bits[node, bit_of[other] // 64] |= np.uint64(1) << np.uint64(bit_of[other] % 64)
                elif other != node:
                    lists[end] = other
                    end += 1
        lengths[node] = end - starts[node]
    return starts, lengths, lists, bits


@compiled
def _unite(bits: np.ndarray, into: int, other: int) -> int:
    """Adds one node's halo to another's, and counts it."""
    count = 0
    for word in range(bits.shape[1]):
        left = bits[into, word] = bits[into, word] | bits[other, word]
        while left:
            left &= left - np.uint64(1)
            count += 1
    return count


@compiled
def _enqueue(first: np.ndarray, links: np.ndarray, node: int, score: int) -> None:
    """Variables of one score are a doubly linked list. `links` holds the previous, the next and the score."""
    links[node, 0], links[node, 1], links[node, 2] = _NONE, first[score], score
    if first[score] != _NONE:
        links[first[score], 0] = node
    first[score] = node


@compiled
def _dequeue(first: np.ndarray, links: np.ndarray, node: int) -> None:
    before, after = links[node, 0], links[node, 1]
    if after != _NONE:
        links[after, 0] = before
    if before != _NONE:
        links[before, 1] = after
    else:
        first[links[node, 2]] = after


@compiled
def _eliminate(
    starts: np.ndarray,
    lengths: np.ndarray,
    lists: np.ndarray,
    bits: np.ndarray,
    halo: np.ndarray,
    postponed: np.ndarray,
) -> np.ndarray:
    """A variable's list holds its elements and its neighbours; an element's, its variables."""
    count, end = len(halo), starts[-1] + lengths[-1]
    order, done, least = np.empty(count - halo.sum(), np.int64), 0, 0
    state, weight = np.zeros(count, np.int8), np.ones(count, np.int32)
    first, links = np.full(2 * count + 1, _NONE, np.int32), np.empty((count, 3), np.int32)
    # Indistinguishable variables are merged, and follow their representative in a chain.
    follower, last = np.full(count, _NONE, np.int32), np.arange(count)
    seen_by, outside = np.full(count, _NONE, np.int32), np.zeros(count, np.int32)
    bucket, same_hash = np.full(count, _NONE, np.int32), np.empty(count, np.int32)
    hashes, listed_by, comparisons = np.empty(count, np.int64), np.full(count, _NONE, np.int64), 0
    for node in range(count - 1, -1, -1):
        if not halo[node]:
            _enqueue(first, links, node, lengths[node] + _unite(bits, node, node) + count * postponed[node])

    while done < len(order):
        while first[least] == _NONE:
            least += 1
        pivot = node = first[least]
        _dequeue(first, links, pivot)
        while node != _NONE:
            order[done], done, node = node, done + 1, follower[node]
        if end + count > len(lists):
            lists = np.concatenate((lists, np.empty(len(lists) // 2 + count, np.int32)))

        # The pivot becomes an element, and absorbs those that it was in.
        state[pivot], begin, size = _ELEMENT, end, 0
        for at in range(starts[pivot], starts[pivot] + lengths[pivot]):
            entry, low, high = lists[at], at, at + 1
            if state[entry] == _ELEMENT:
                state[entry], low, high = _GONE, starts[entry], starts[entry] + lengths[entry]
            for node in lists[low:high]:
                if state[node] == _VARIABLE and seen_by[node] != pivot:
                    seen_by[node], lists[end], end, size = pivot, node, end + 1, size + weight[node]
        starts[pivot], lengths[pivot], weight[pivot] = begin, end - begin, size
        members = lists[begin:end]
        pivot_halo = _unite(bits, pivot, pivot)

        for node in members:
            _dequeue(first, links, node)
            for entry in lists[starts[node] : starts[node] + lengths[node]]:
                if state[entry] == _ELEMENT and entry != pivot:
                    if seen_by[entry] != pivot:
                        seen_by[entry], outside[entry] = pivot, weight[entry]
                    outside[entry] -= weight[node]

        for node in members:
            kept, degree, total = starts[node], 0, 0
            for entry in lists[starts[node] : starts[node] + lengths[node]]:
                if state[entry] == _ELEMENT and entry != pivot and outside[entry] > 0:
                    degree += outside[entry]
                elif state[entry] == _VARIABLE and seen_by[entry] != pivot:
                    degree += weight[entry]
                else:
                    continue
                lists[kept], kept, total = entry, kept + 1, total + entry
            lists[kept], lengths[node] = pivot, kept + 1 - starts[node]
            outside[node], hashes[node] = degree, total % count
            same_hash[node], bucket[hashes[node]] = bucket[hashes[node]], node

        for member in members:
            node, bucket[hashes[member]] = bucket[hashes[member]], _NONE
            while node != _NONE:
                other, comparisons = same_hash[node], comparisons + 1
                if other != _NONE and state[node] == _VARIABLE:
                    for entry in lists[starts[node] : starts[node] + lengths[node]]:
                        listed_by[entry] = comparisons
                    while other != _NONE:
                        alike = state[other] == _VARIABLE and lengths[other] == lengths[node]
                        for entry in lists[starts[other] : starts[other] + lengths[other] * alike]:
                            alike &= listed_by[entry] == comparisons
                        if alike:
                            state[other], weight[node] = _GONE, weight[node] + weight[other]
                            follower[last[node]], last[node] = other, last[other]
                            _unite(bits, node, other)
                        other = same_hash[other]
                node = same_hash[node]

        for node in members:
            if state[node] == _VARIABLE:
                degree = outside[node] + size - weight[node] + _unite(bits, node, pivot)
                clique = size - weight[node] + pivot_halo
                score = min(int(np.sqrt((degree**2 - clique**2) / weight[node])), count) + count * postponed[node]
                _enqueue(first, links, node, score)
                least = min(least, score)
    return order
