"""The sparse factorisation and the Newton system, against dense algebra."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp

from jpong_model.planning.solvers.interior_point.newton import NewtonSystem
from jpong_model.planning.solvers.ldl import assembly_tree
from jpong_model.planning.solvers.ldl.ordering import minimum_fill_order


def fill(graph, order):
    pattern = graph.toarray()[np.ix_(order, order)] != 0
    before = np.tril(pattern, -1).sum()
    for pivot in range(len(order)):
        later = pivot + 1 + np.flatnonzero(pattern[pivot + 1 :, pivot])
        pattern[np.ix_(later, later)] = True
    return np.tril(pattern, -1).sum() - before


def test_a_tree_is_ordered_without_fill():
    rng = np.random.default_rng(0)
    names, children = rng.permutation(200), np.arange(1, 200)
    edges = sp.csr_array((np.ones(199), (names[children], names[rng.integers(children)])), (200, 200))
    graph, nothing = sp.csr_array(edges + edges.T), np.zeros(200, bool)
    order = minimum_fill_order(graph, nothing, nothing)
    assert sorted(order) == list(range(200))
    assert fill(graph, order) == 0 < fill(graph, np.arange(200))


def test_postponed_nodes_and_then_the_halo_come_last():
    path, node = sp.csr_array(sp.eye_array(20, k=1) + sp.eye_array(20, k=-1)), np.arange(20)
    order = minimum_fill_order(path, halo=node == 0, postponed=np.isin(node, [9, 19]))
    assert (set(order[-3:-1]), order[-1]) == ({9, 19}, 0)


def staircase(rng, periods=12, size=40, investments=70):
    """Bounds, variable bounds and other inequalities, then equations that reach into the next period."""
    width = periods * size
    own = sp.eye_array(width, format="csr")
    limits = sp.random_array((width, investments), density=0.03, rng=rng)
    mixed = sp.block_diag([sp.random_array((8, size), density=0.1, rng=rng) for _ in range(periods)])
    chain = (own + sp.eye_array(width, k=1) - sp.eye_array(width, k=size // 2)).tocsr()[::2]
    blocks = [
        [own, None],
        [None, sp.eye_array(investments)],
        [-own, limits],
        [mixed, None],
        [chain, limits.tocsr()[::2]],
    ]
    matrix = sp.block_array(blocks, format="csr")
    times = np.append(np.zeros(matrix.shape[0] - width // 2, int), np.arange(0, width, 2) // size)
    return matrix, matrix.shape[0] - width // 2, np.arange(matrix.shape[1]) >= width, times


def newton_solution(seed, threads, in_order):
    rng = np.random.default_rng(seed)
    matrix, inequalities, late, times = staircase(rng)
    softness = np.where(np.arange(matrix.shape[0]) < inequalities, np.exp(rng.normal(0, 3, matrix.shape[0])), 1e-9)
    target = rng.normal(size=sum(matrix.shape))
    with ThreadPoolExecutor(threads) as workers:
        system = NewtonSystem(matrix, inequalities, late, times * in_order, workers)
        system.factorise(softness)
        found = system.solve(target, np.empty_like(target))
    return found, sp.block_array([[sp.diags_array(softness), matrix], [matrix.T, None]]).toarray(), target


@pytest.fixture
def many_subtrees(monkeypatch):
    monkeypatch.setattr(assembly_tree, "_LEAST_SUBTREE_WORK", 1.0)


@pytest.mark.parametrize(("seed", "in_order"), [(1, False), (2, True), (3, True)])
def test_the_newton_system_is_solved(many_subtrees, seed, in_order):
    found, whole, target = newton_solution(seed, 2, in_order)
    assert found == pytest.approx(np.linalg.solve(whole, target), rel=1e-4, abs=1e-4)


def test_the_solution_is_the_same_to_the_bit_on_any_number_of_threads(many_subtrees):
    assert np.array_equal(newton_solution(4, 1, True)[0], newton_solution(4, 3, True)[0])
