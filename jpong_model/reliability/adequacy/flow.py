"""Minimum-cost flow in a network with gains, by the dual network simplex method (Ahuja, Magnanti and Orlin 1993).

A gain is what leaves an arc for each unit that enters: under 1 on a lossy line, and one over the heat rate in a gas
plant. Only supplies have a price, so a basis is a forest with a supply at each root, and a node's dual is the price of
delivering one more unit there. Every slot is bounded, so any basis is a valid start, and the last is a good one.
"""

from typing import NamedTuple

import numpy as np

from jpong_model.compiled import compiled

NEGLIGIBLE = 1e-7
_PERTURBATION = 1e-9  # Of each slot's cost. It makes the optimum unique, and so the same from any basis.
_CHEAPER = 1 - 1e-13
_MOST_PER_NEED = 100.0  # No arc carries more for each unit needed. Larger capacities would only bring rounding.
_ROUNDING = 4e-15


class Graph(NamedTuple):
    """A *slot* is an arc or, after all arcs, a supply. The last supplies stand for each node's unmet need.

    Arcs come in pairs, `arc` and its reverse `arc ^ 1`. A supply's tail is one node beyond the last.
    """

    arcs: int
    first: np.ndarray  # by node: where its slots start in `feeding`
    feeding: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    reverse: np.ndarray  # the place of the room to undo a slot's flow; for a supply, after all slots
    gain: np.ndarray
    intake: np.ndarray  # one over the gain
    markup: np.ndarray  # the intake, perturbed


class Workspace(NamedTuple):
    """The bases that solves leave behind, the last one's duals, and scratch arrays."""

    parents: np.ndarray  # by basis and node: the slot that feeds it
    orders: np.ndarray  # by basis: the nodes, each after its parent
    dual: np.ndarray
    lacking: np.ndarray  # by node: need that the forest has yet to bring
    descendants: np.ndarray
    cut_off: np.ndarray  # by node: whether it hangs from the leaving slot
    subtree: np.ndarray  # those nodes
    room: np.ndarray
    cost: np.ndarray  # by slot: the dual that it offers its head, over that of its tail
    candidates: np.ndarray
    ratios: np.ndarray


def graph_of(head: np.ndarray, gain: np.ndarray, arcs: int, nodes: int, tie_break: np.ndarray) -> Graph:
    """Of slots that cost the same, that with the least `tie_break`, between 0 and 1, is used first."""
    slots = len(head)
    reverse = np.concatenate([np.arange(arcs) ^ 1, slots + np.arange(slots - arcs)])
    tail = np.concatenate([head[reverse[:arcs]], np.full(slots - arcs, nodes)])
    feeding = np.argsort(head, kind="stable")
    first = np.searchsorted(head[feeding], np.arange(nodes + 1))
    perturbed = 1 + _PERTURBATION * (1 + tie_break)
    perturbed[1:arcs:2] = 1 / perturbed[:arcs:2]
    # Unsigned, indices are not checked for counting from the end.
    indices: list[np.ndarray] = [each.astype(np.uint32) for each in (first, feeding, tail, head, reverse)]
    first, feeding, tail, head, reverse = indices
    return Graph(arcs, first, feeding, tail, head, reverse, gain, 1 / gain, perturbed / gain)


@compiled
def workspace(graph: Graph, bases: int) -> Workspace:
    """Each basis starts with all need unmet."""
    nodes, slots = len(graph.first) - 1, len(graph.head)
    parents, orders = np.empty((bases, nodes), np.uint32), np.empty((bases, nodes), np.uint32)
    for basis in range(bases):
        for node in range(nodes):
            parents[basis, node], orders[basis, node] = slots - nodes + node, node
    return Workspace(
        parents,
        orders,
        np.ones(nodes + 1),
        np.zeros(nodes + 1),
        np.ones(nodes + 1),
        np.zeros(nodes + 1, np.bool_),
        np.zeros(nodes + 1, np.uint32),
        np.zeros(2 * slots - graph.arcs),
        np.zeros(slots),
        np.zeros(slots + 1, np.uint32),
        np.zeros(slots),
    )


@compiled
def no_need(graph: Graph) -> np.ndarray:
    return np.zeros(len(graph.first) - 1)


@compiled
def copy_basis(work: Workspace, source: int, target: int) -> None:
    for node in range(work.parents.shape[1]):
        work.parents[target, node], work.orders[target, node] = work.parents[source, node], work.orders[source, node]


@compiled
def serve(graph: Graph, room: np.ndarray, price: np.ndarray, need: np.ndarray, work: Workspace, basis: int) -> float:
    """Meet each node's `need` at least cost, starting from one of the workspace's bases. Returns what is left unmet.

    `room`, the residual capacity of each slot, `need` and the basis are updated.
    """
    most = _MOST_PER_NEED * need.sum()
    if most == 0.0:
        work.dual[: len(need)] = 0.0
        return 0.0
    nodes, left = len(need), work.room
    parent, order, tolerance = work.parents[basis], work.orders[basis], max(NEGLIGIBLE, _ROUNDING * most)
    _start(graph, room, price, need, most, parent, order, work)
    while not _pivot_to_optimum(graph, parent, order, work, tolerance, 10 * nodes):
        tolerance *= 10  # Only rounding can make it cycle.

    first_unmet, unmet = len(room) - nodes, 0.0
    for arc in range(graph.arcs):
        room[arc] = max(left[arc], 0.0) + max(room[arc] - most, 0.0)
    for slot in range(graph.arcs, first_unmet):
        if left[graph.reverse[slot]] > tolerance:
            room[slot] = max(left[slot], 0.0) + max(room[slot] - most, 0.0)
    for node in range(nodes):
        missed = left[graph.reverse[first_unmet + node]]
        need[node] = missed if missed > tolerance else 0.0
        unmet += need[node]
    return unmet


@compiled
def _start(
    graph: Graph,
    given: np.ndarray,
    price: np.ndarray,
    need: np.ndarray,
    most: float,
    parent: np.ndarray,
    order: np.ndarray,
    work: Workspace,
) -> None:
    """Make the basis dual feasible: fill each slot that would deliver for less than its head's dual."""
    arcs, _, _, tail, head, reverse, gain, _, markup = graph
    dual, lacking, room, cost, slots = work.dual, work.lacking, work.room, work.cost, len(given)
    for slot in range(slots):
        room[slot], cost[slot] = min(given[slot], most), markup[slot] * (price[slot] if slot >= arcs else 1.0)
    for place in range(slots, len(room)):
        room[place] = 0.0
    for node in range(len(need)):
        lacking[node] = room[slots - len(need) + node] = need[node]
    for node in order:
        dual[node] = dual[tail[parent[node]]] * cost[parent[node]]
    for slot in range(slots):
        if (room[slot] > 0) & (dual[tail[slot]] * cost[slot] < dual[head[slot]] * _CHEAPER):
            sent, delivered = room[slot], room[slot] * gain[slot]
            lacking[tail[slot]] += sent
            lacking[head[slot]] -= delivered
            room[reverse[slot]] += delivered
            room[slot] = 0.0


@compiled
def _pivot_to_optimum(
    graph: Graph, parent: np.ndarray, order: np.ndarray, work: Workspace, tolerance: float, pivots: int
) -> bool:
    """Whether every slot came within its bounds. The steps are closures, which the compiler joins into one loop."""
    _, first, feeding, tail, head, reverse, gain, intake, _ = graph
    _, _, dual, lacking, descendants, cut_off, subtree, room, cost, candidates, ratios = work
    nodes = len(order)

    def carry_needs_to_roots() -> int:
        """Returns the place in `order` of the slot to leave, by steepest edge: the most overrun for its subtree."""
        steepest, leaving = 0.0, -1
        for place in range(nodes - 1, -1, -1):
            node = order[place]
            slot, delivered, size = parent[node], lacking[node], descendants[node]
            lacking[node], descendants[node] = 0.0, 1.0
            room[slot] -= delivered * intake[slot]
            room[reverse[slot]] += delivered
            lacking[tail[slot]] += delivered * intake[slot]
            descendants[tail[slot]] += size
            overrun = -min(room[slot] * gain[slot], room[reverse[slot]])
            if overrun > tolerance and overrun * overrun > steepest * size:
                steepest, leaving = overrun * overrun / size, place
        return leaving

    def move_to_bound(slot: np.uint32, full: bool) -> None:
        delivered = room[slot] * gain[slot] if full else -room[reverse[slot]]
        lacking[head[slot]] -= delivered
        lacking[tail[slot]] += delivered * intake[slot]
        room[slot] = 0.0 if full else room[slot] - delivered * intake[slot]
        room[reverse[slot]] = room[reverse[slot]] + delivered if full else 0.0

    def cut_subtree(start: int) -> int:
        """Move it from `order`, which closes up, to `subtree`. Returns its size."""
        cut_off[order[start]], subtree[0], size, kept = True, order[start], 1, start
        for place in range(start + 1, nodes):
            node = order[place]
            inside = cut_off[node] = cut_off[tail[parent[node]]]
            subtree[size] = order[kept] = node
            size, kept = size + inside, kept + (not inside)
        return size

    def list_candidates(size: int, short: bool) -> int:
        """Slots that could bring the subtree more if it is `short`, or else less, with their ratios."""
        count = 0
        for member in range(size):
            node = subtree[member]
            for place in range(first[node], first[node + np.uint32(1)]):
                slot = candidates[count] = feeding[place]
                count += (room[slot if short else reverse[slot]] > 0) & (not cut_off[tail[slot]])
        for place in range(count):
            slot = candidates[place]
            ratios[place] = dual[tail[slot]] * cost[slot] / dual[head[slot]] * (1 if short else -1)
        return count

    def ratio_test(count: int, short: bool, worth: float) -> np.uint32:
        """The slot to enter. Better ones that are too small for the overrun's `worth` flip to their other bound."""
        while True:
            best, least = 0, ratios[0]
            for place in range(1, count):
                if ratios[place] < least:
                    best, least = place, ratios[place]
            slot, count = candidates[best], count - 1
            candidates[best], ratios[best] = candidates[count], ratios[count]
            worth -= (room[slot] * gain[slot] if short else room[reverse[slot]]) * dual[head[slot]]
            if worth <= 0 or count == 0:
                return slot
            move_to_bound(slot, short)

    def hang_subtree(size: int, entering: np.uint32) -> None:
        """The path from the entering slot up to the subtree's top is turned round."""
        node, place = head[entering], nodes - size
        ratio = dual[tail[entering]] * cost[entering] / dual[node]
        while cut_off[node]:
            above = parent[node]
            parent[node], order[place], cut_off[node] = entering, node, False
            entering, node, place = reverse[above], tail[above], place + 1
        for member in range(size):
            node = subtree[member]
            dual[node] *= ratio
            if cut_off[node]:
                order[place], cut_off[node], place = node, False, place + 1

    for _ in range(pivots):
        place = carry_needs_to_roots()
        if place < 0:
            return True
        top = order[place]
        leaving = parent[top]
        short = room[leaving] < 0
        move_to_bound(leaving, short)
        size = cut_subtree(place)
        count = list_candidates(size, short)
        if count:
            hang_subtree(size, ratio_test(count, short, abs(lacking[top]) * dual[top]))
        else:  # The overrun was rounding, since all need may go unmet.
            lacking[top] = 0.0
            hang_subtree(size, leaving)
    return False
