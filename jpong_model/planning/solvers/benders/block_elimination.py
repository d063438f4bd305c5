"""The Newton system of a master problem of many weather years.

Each day's columns meet only its own cuts and a few links, so they are eliminated day by day. What is left is dense, and
only as large as the investments and links. HiGHS's own methods do not find that order.
"""

from collections.abc import Callable
from concurrent.futures import Executor

import numpy as np
import scipy.sparse as sp
from scipy.linalg import lu_factor, lu_solve

from jpong_model.planning.solvers.program import MASTER

Solve = Callable[[np.ndarray], np.ndarray]
_DAMPING = 1e-14


class NewtonSystem:
    """Solves `sides.T @ diag(weights) @ sides @ x = target`."""

    def __init__(self, sides: sp.csr_array, day: np.ndarray, is_link: np.ndarray, workers: Executor) -> None:
        self._sides, self._is_link, self._shared, self._workers = sides, is_link, day == MASTER, workers
        # Each day's columns are padded to one width, so that all days are factorised in one call.
        daily = np.flatnonzero(~self._shared)
        daily = daily[np.argsort(day[daily], kind="stable")]
        rank = np.arange(len(daily)) - np.searchsorted(day[daily], day[daily])
        self._days, self._width = int(day.max()) + 1, int(rank.max()) + 1
        entries = (np.ones(len(daily)), (daily, day[daily] * self._width + rank))
        self._padding = sp.csr_array(entries, (len(day), self._days * self._width))
        on_shared, on_days = sides[:, self._shared], sides @ self._padding
        self._is_cut = ~is_link & (np.diff(on_shared.indptr) > 0) & (np.diff(on_days.indptr) > 0)
        # Only the cuts are dense, and only on the columns that any of them holds.
        self._in_cuts = np.unique(on_shared[self._is_cut].indices)
        self._cuts_on_shared = on_shared[self._is_cut][:, self._in_cuts].toarray()
        self._cuts_on_days, self._own = on_days[self._is_cut].T.tocsr(), on_days[~is_link]
        self._others_on_shared = on_shared[~is_link & ~self._is_cut]
        self._links_on_shared, self._links_on_days = on_shared[is_link].toarray(), on_days[is_link].T.tocsr()

    def factor(self, weights: np.ndarray) -> Solve:
        root, in_cuts = np.sqrt(weights[self._is_cut]), self._in_cuts
        weighted = root[:, None] * self._cuts_on_shared
        # The largest products are formed side by side.
        among_weighted = self._workers.submit(np.matmul, weighted.T, weighted)
        whiten, by_cuts, eliminated = self._workers.submit(self._eliminated, weights, root, weighted).result()
        by_links, others, among_cuts = whiten @ self._links_on_days, self._others_on_shared, np.ix_(in_cuts, in_cuts)
        own = (others.T * weights[~self._is_link & ~self._is_cut] @ others).toarray()
        own[among_cuts] += among_weighted.result()
        own[np.diag_indices_from(own)] += _DAMPING * (1 + np.diag(own))
        own[among_cuts] -= eliminated
        links = self._links_on_shared.copy()
        links[:, in_cuts] -= by_links.T @ by_cuts
        among_links = np.diag(-1 / weights[self._is_link]) - (by_links.T @ by_links).toarray()
        factors = lu_factor(np.block([[own, links.T], [links, among_links]]), overwrite_a=True)

        def roughly(target: np.ndarray) -> np.ndarray:
            daily, on_shared = whiten @ (target @ self._padding), target[self._shared]
            on_shared[in_cuts] -= daily @ by_cuts
            shared, prices = np.split(lu_solve(factors, np.append(on_shared, -daily @ by_links)), [len(own)])
            solution = self._padding @ ((daily - by_cuts @ shared[in_cuts] - by_links @ prices) @ whiten)
            solution[self._shared] = shared
            return solution

        def refined(target: np.ndarray) -> np.ndarray:
            solution = roughly(target)
            return solution + roughly(target - (weights * (self._sides @ solution)) @ self._sides)

        return refined

    def _eliminated(
        self, weights: np.ndarray, root: np.ndarray, weighted: np.ndarray
    ) -> tuple[sp.csr_array, np.ndarray, np.ndarray]:
        """The days' inverse factors, their product with the cuts, and what the Schur complement loses by that."""
        whiten = self._inverse_roots(weights)
        by_cuts = whiten @ (self._cuts_on_days * root) @ weighted
        return whiten, by_cuts, by_cuts.T @ by_cuts

    def _inverse_roots(self, weights: np.ndarray) -> sp.csr_array:
        """The inverse of the Cholesky factor of each day's own block."""
        days, width = self._days, self._width
        entries = (self._own.T @ sp.diags_array(weights[~self._is_link]) @ self._own).tocoo()
        blocks = np.zeros((days, width, width))
        blocks[entries.row // width, entries.row % width, entries.col % width] = entries.data
        blocks += np.eye(width) * (_DAMPING * blocks + 1e-8)
        return sp.bsr_array((np.linalg.inv(np.linalg.cholesky(blocks)), np.arange(days), np.arange(days + 1))).tocsr()
