"""What keeps a large plan small loses nothing."""

import weakref
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp

from jpong_model.planning import plan
from jpong_model.planning.components.assembly import assemble
from jpong_model.planning.components.build import formulate
from jpong_model.planning.random_region import random_problem
from jpong_model.planning.solvers import solve
from jpong_model.planning.solvers.benders.iteration import Decomposition
from jpong_model.planning.solvers.compression import CompressedProgram
from jpong_model.planning.solvers.interning import Interner
from jpong_model.planning.solvers.subproblem import Subproblem
from jpong_model.planning.solvers.tuning import BendersTuning

REGION = random_problem(3, zones=2, gas_nodes=2, days=3)


@pytest.fixture(scope="module")
def program():
    return assemble(formulate(REGION))


def decomposed(program, workers=None, **tuning):
    return Decomposition(program, workers, BendersTuning(**tuning))


def test_a_compressed_program_comes_back_bit_for_bit_and_each_copy_is_its_own(program):
    compressed = CompressedProgram(program)
    compressed.restored().columns.cost[:] = 0
    restored = compressed.restored()
    assert (restored.matrix != program.matrix).nnz == 0
    assert restored.offset == program.offset
    for ours, theirs in ((restored.rows, program.rows), (restored.columns, program.columns)):
        for name, values in vars(theirs).items():
            np.testing.assert_array_equal(getattr(ours, name), values, strict=True)


def test_only_the_presolved_program_is_in_memory_while_it_is_solved(monkeypatch):
    originals, alive, solve_or_explain, merge = [], [], solve._solve_or_explain, solve.merge_parallel_columns

    def noted(program):
        originals.append(weakref.ref(program.matrix))
        return program

    def watched(*arguments):
        alive.extend(original() is not None for original in originals)
        return solve_or_explain(*arguments)

    monkeypatch.setattr(plan, "assemble", lambda formulation: noted(assemble(formulation)))
    monkeypatch.setattr(solve, "merge_parallel_columns", lambda program: merge(noted(program)))
    monkeypatch.setattr(solve, "_solve_or_explain", watched)
    plan.make_plan(random_problem(3, zones=1, gas_nodes=0, days=2))
    assert alive == [False, False]


def test_equal_arrays_are_stored_once_and_cannot_be_written():
    interned = Interner()
    first = interned.array(np.arange(3.0))
    assert interned.array(np.arange(3.0)) is first
    with pytest.raises(ValueError, match="read-only"):
        first[0] = 1


def test_arrays_that_only_share_a_checksum_stay_apart(monkeypatch):
    monkeypatch.setattr(zlib, "crc32", lambda _: 0)
    interned = Interner()
    first, other_values, other_type = map(interned.array, (np.zeros(2), np.ones(2), np.zeros(2, dtype=np.int64)))
    assert (first.tolist(), other_values.tolist(), other_type.dtype) == ([0, 0], [1, 1], np.int64)


def test_subproblems_that_are_alike_share_one_matrix_even_once_rows_are_added(program):
    blocks = decomposed(program).blocks
    one, other = (Subproblem(blocks, np.array([0])) for _ in range(2))
    one.add_rows(sp.csr_array(np.ones((1, len(one.columns)))))
    assert one.program.matrix.data is other.program.matrix.data


def test_compacting_a_store_changes_none_of_its_feasibility_cuts(program):
    values, heights = np.random.default_rng(0).random(program.matrix.shape[1]), []
    with ThreadPoolExecutor(1) as workers:
        for compact_from in (0, 1_000):
            levels = decomposed(program, workers, compact_from=compact_from).activation._levels
            for scale in (1, 2):
                cuts = levels.fill(flows := scale * values, workers)
                heights.append([(row @ flows)[0] - limit for row, limit in cuts])
    assert min(heights[0]) > 0
    np.testing.assert_allclose(heights[:2], heights[2:], rtol=1e-6)
