"""Adaptive oracles (Mazzi, Grothey, McKinnon and Sugishita 2021): one block's duals give a cut for every block like it.

Blocks are alike if they have the same matrix and costs, as the days of a whole year do. Representative days are not,
since each has its own weight.
"""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from jpong_model.planning.solvers.benders.budgets import LinkingConstraints
from jpong_model.planning.solvers.benders.subproblem import BendersSubproblem, Cut, Dispatch
from jpong_model.planning.solvers.program import MASTER, Program
from jpong_model.planning.solvers.tuning import BendersTuning


def is_worth_sharing(program: Program, tuning: BendersTuning) -> bool:
    """Whether periods are many, large, loosely tied to the master, and of one weight, as their summed costs show."""
    operating = program.columns.period != MASTER
    costs = np.bincount(program.columns.period[operating], program.columns.cost[operating])
    fewest, most = tuning.sharing_periods
    large = operating.sum() >= tuning.sharing_columns * len(costs)
    if not (fewest <= len(costs) <= most and large and np.allclose(costs, costs[0])):
        return False
    return bool(program.columns.is_investment[program.matrix.indices].sum() <= tuning.sharing_entries * operating.sum())


@dataclass(frozen=True)
class _DualSolution:
    member: int  # of its group
    cut: Cut
    rows: np.ndarray  # those with a dual
    duals: np.ndarray
    weights: np.ndarray  # on the limits that differ within its group


class CutSharing:
    def __init__(self, subproblems: list[BendersSubproblem], links: LinkingConstraints, tuning: BendersTuning) -> None:
        alike = defaultdict(list)
        for block, subproblem in enumerate(subproblems):
            alike[subproblem.fingerprint()].append(block)
        self._groups = [_Group(blocks, subproblems, links, tuning) for blocks in alike.values()]
        self._group_of = {block: group for group in self._groups for block in group.blocks}
        self._tuning = tuning

    @property
    def one_of_each_kind(self) -> list[int]:
        return [group.blocks[0] for group in self._groups]

    def nearest_alike(self, block: int, among: Iterable[int]) -> int | None:
        alike = (other for other in among if self._group_of[other] is self._group_of[block])
        return min(alike, key=lambda other: abs(other - block), default=None)

    def record(self, found: dict[int, Dispatch]) -> None:
        for block, one in found.items():
            self._group_of[block].record(block, one)

    def cuts(
        self, parameters: np.ndarray, budgets: np.ndarray, known: np.ndarray, least_gain: float
    ) -> tuple[dict[int, Cut], float]:
        """The cuts that add most to the blocks' `known` costs here, if over `least_gain`; and what they add."""
        gains, sources = np.zeros(len(known)), np.zeros(len(known), dtype=int)
        for group in self._groups:
            heights = group.heights(parameters, budgets)
            gains[group.blocks] = np.maximum(heights.max(axis=0) - known[group.blocks], 0.0)
            sources[group.blocks] = heights.argmax(axis=0)
        order = np.argsort(-gains, kind="stable")
        # The many that add little would only slow the master.
        wanted = order[np.cumsum(gains[order]) - gains[order] < self._tuning.shared_gain_share * gains.sum()]
        cuts, gain = {}, 0.0
        for block in sorted(wanted.tolist()) if gains.sum() > least_gain else ():
            cut, height = self._group_of[block].cut(block, sources[block], parameters, budgets)
            if cut and height > known[block]:
                cuts[block], gain = cut, gain + height - known[block]
        return (cuts, gain) if gain > least_gain else ({}, 0.0)


class _Group:
    """Blocks that are alike, and their latest dual solutions."""

    def __init__(
        self, blocks: list[int], subproblems: list[BendersSubproblem], links: LinkingConstraints, tuning: BendersTuning
    ) -> None:
        self.blocks, self._members, self._links = blocks, [subproblems[block] for block in blocks], links
        self._solutions: deque[_DualSolution] = deque(maxlen=tuning.shared_duals * len(blocks))
        anywhere = 1 + np.random.default_rng(0).random(self._members[0].on_parameters.shape[1])
        first = self._members[0].limits(anywhere)
        self._varying = np.flatnonzero(sum(member.limits(anywhere) != first for member in self._members))

    def record(self, block: int, found: Dispatch) -> None:
        subproblem = self._members[member := self.blocks.index(block)]
        weights = subproblem.weights_on_limits(found.duals)[self._varying].astype(np.float32)
        rows = np.flatnonzero(found.duals[: len(subproblem.rows)]).astype(np.int32)
        self._solutions.append(_DualSolution(member, found.cut, rows, found.duals[rows], weights))

    def heights(self, parameters: np.ndarray, budgets: np.ndarray) -> np.ndarray:
        """About what each solution says that each block costs: its own cut, moved by the difference in the limits.

        This only chooses among solutions, so no bound rests on it.
        """
        solutions, links = self._solutions, self._links
        limits = np.array([member.limits(parameters)[self._varying] for member in self._members], dtype=np.float32)
        moved = np.array([one.weights for one in solutions]) @ limits.T
        at_home = moved[np.arange(len(solutions)), [one.member for one in solutions]]
        own = np.array([one.cut.constant + one.cut.slope @ parameters for one in solutions])
        allocated = np.full((len(links), len(self.blocks)), np.nan)
        for member, block in enumerate(self.blocks):
            held = links.of_block[block]
            allocated[links.row_of[held], member] = budgets[held] / self._members[member].budget_scales
        prices = np.array([self._link_prices(one) for one in solutions])
        heights = moved + (own - at_home)[:, None] + prices @ np.nan_to_num(allocated)
        # Duals that price a linking constraint say little about a block that is not in it.
        return np.where(np.abs(prices) @ np.isnan(allocated) > 0, -np.inf, heights)

    def cut(self, block: int, source: int, parameters: np.ndarray, budgets: np.ndarray) -> tuple[Cut | None, float]:
        """What a solution's duals prove of this block, and its height at this point."""
        subproblem, solution, held = (
            self._members[self.blocks.index(block)],
            self._solutions[source],
            self._links.of_block[block],
        )
        on_budgets = self._link_prices(solution)[self._links.row_of[held]] / subproblem.budget_scales
        duals = np.append(np.zeros(len(subproblem.rows)), on_budgets)
        duals[solution.rows] = solution.duals
        cut = subproblem.borrowed_cut(parameters, duals)
        return cut, cut.at(parameters, budgets[held]) if cut else -np.inf

    def _link_prices(self, solution: _DualSolution) -> np.ndarray:
        """Per unit of the largest coefficient, since boil-off weights a tank's row differently on each day."""
        prices, slope = np.zeros(len(self._links)), solution.cut.budget_slope
        held = self._links.of_block[self.blocks[solution.member]][: len(slope)]
        prices[self._links.row_of[held]] = slope * self._members[solution.member].budget_scales[: len(slope)]
        return prices
