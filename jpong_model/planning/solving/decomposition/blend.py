"""The cheapest mix of the rounds so far.

A round operates every day for one set of investments, but may overdraw a row that spans days or fall short of the
reserve. A weighted mean of rounds keeps every rule that each of them keeps. The weights can mend the others, and so can
buying more of whatever only ever helps.
"""

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.formulation.context import Hint
from jpong_model.planning.solving import highs
from jpong_model.planning.solving.decomposition.band import Band
from jpong_model.planning.solving.decomposition.links import Links
from jpong_model.planning.solving.decomposition.split import Rows, Split
from jpong_model.planning.solving.decomposition.trades import Trades
from jpong_model.planning.solving.decomposition.waiting import worst_of_neighbours
from jpong_model.planning.solving.program import SHARED

_BREACH_COST = 1e6
_ROWS_AT_ONCE = 30
_RECENT_ROUNDS = 12
_LARGEST_SALE = 1e4  # until the rows that limit a sale are loaded, it must not be boundless


@dataclass(frozen=True)
class Mix:
    values: np.ndarray
    merit: float  # its cost, with the planned rows that it breaks at their buying price
    short: bool  # whether it breaks a row that no repair can mend


class Blender:
    """What all blends of one program have in common."""

    def __init__(self, split: Split, links: Links, trades: Trades) -> None:
        self.split, self.links, self.trades, program = split, links, trades, split.program
        short = np.flatnonzero(program.hinted(Hint.OFTEN_SHORT))
        rows = Rows.of(program, np.union1d(split.shared_rows, short))
        self.matrix = sp.vstack([rows.matrix, -rows.matrix[rows.equal]], format="csr")
        self.limit = np.append(rows.limit, -rows.limit[rows.equal])
        self.on_shared = split.part(self.matrix, SHARED)
        self.free = np.flatnonzero(np.isinf(program.lower[split.shared]))  # terms, which may move either way
        self.binding = np.zeros(0, dtype=int)
        felt, hinders = np.zeros((2, len(split.shared)), dtype=bool)
        for index in split.block_rows:
            rows = Rows.of(program, index)
            entries = split.part(rows.matrix, SHARED).tocoo()
            felt[entries.col] = True
            hinders[entries.col[(entries.data > 0) | rows.equal[entries.row]]] = True
        felt[self.free] = hinders[self.free] = True
        self.unfelt = ~felt  # by any single day, such as a year's low-carbon fuel
        self.helps = ~hinders


class Blend:
    """Mixes of rounds whose investments lie within one set of bounds."""

    def __init__(self, blender: Blender, lower: np.ndarray, upper: np.ndarray, only_unfelt: bool = False) -> None:
        self._blender, self.lower, self.upper = blender, lower, upper
        self._only_unfelt = only_unfelt
        self._rounds: list[np.ndarray] = []
        self._excess: list[np.ndarray] = []
        self._costs: list[float] = []
        self._age = np.zeros(0)
        program, shared = blender.split.program, blender.split.shared
        self._buyable = np.flatnonzero(
            (blender.unfelt if only_unfelt else blender.helps)
            & (lower < upper)
            & (program.cost[shared] >= 0)
            & ~program.whole[shared]
        )

    def __len__(self) -> int:
        return len(self._rounds)

    def add(self, values: np.ndarray) -> None:
        split, values = self._blender.split, values.copy()
        # A top-up cannot move terms, and a day's rounding would add up over all its dates.
        if not self._only_unfelt:
            self._blender.trades.record(values)
        values[split.shared] = np.where(self._blender.unfelt, self.lower, values[split.shared])
        kept = np.flatnonzero(self._age < _RECENT_ROUNDS)
        self._rounds = [*(self._rounds[k] for k in kept), values]
        self._excess = [*(self._excess[k] for k in kept), np.zeros(0)]
        self._costs = [*(self._costs[k] for k in kept), split.program.objective(values)]
        self._age = np.append(self._age[kept] + 1, 0)

    def best(self, link_rows: np.ndarray, link_prices: np.ndarray, terms: Band | None = None) -> Mix:
        """The cheapest mix, if these links may be overdrawn at their prices, and terms moved within their band."""
        blender, links = self._blender, self._blender.links
        shared, program, own = blender.split.shared, blender.split.program, len(blender.limit)
        for k, values in enumerate(self._rounds):
            if len(self._excess[k]) < own + len(links.limit):
                self._excess[k] = np.append(
                    blender.matrix @ values - blender.limit, links.matrix @ values - links.limit
                )
        excess = np.column_stack(self._excess)[np.append(np.arange(own), own + link_rows)]
        moves, fees = self._moves(terms)
        effect = (
            sp.vstack([blender.on_shared, blender.split.part(links.matrix[link_rows], SHARED)], format="csr") @ moves
        )
        prices = np.append(np.full(own, _BREACH_COST), link_prices)
        weights, bought = self._solve(excess, effect, program.cost[shared] @ moves + fees, prices, own)
        self._age[weights > 0] = 0
        values = sum(weights[k] * self._rounds[k] for k in np.flatnonzero(weights))
        values[shared] += moves @ bought
        breach = excess @ weights + effect @ bought
        breach[breach <= highs.BROKEN] = 0.0
        return Mix(values, program.objective(values) + float(prices @ breach + fees @ bought), bool(breach[:own].any()))

    def _moves(self, terms: Band | None) -> tuple[sp.csr_array, np.ndarray]:
        """How each purchase changes the shared columns, and what it costs beyond them. The buyable ones come first."""
        blender, each = self._blender, sp.eye_array(len(self.lower), format="csr")
        if terms is None:
            return each[:, self._buyable], np.zeros(len(self._buyable))
        fees = np.zeros((2, len(self.lower)))
        fees[:, blender.trades.terms] = -terms.sell, terms.buy
        moves = sp.hstack([each[:, self._buyable], each[:, blender.free], -each[:, blender.free]], format="csr")
        return moves, np.append(np.zeros(len(self._buyable)), fees[:, blender.free])

    def _solve(
        self, excess: np.ndarray, effect: sp.csr_array, move_costs: np.ndarray, prices: np.ndarray, own: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Weights and purchases. Of the reserve's many rows, only those that turn out broken are loaded."""
        blender, count, buyable = self._blender, len(self._rounds), self._buyable
        columns, costs = blender.split.shared[buyable], np.array(self._costs)
        model = highs.new_model(
            np.append(costs - costs.min(), move_costs),
            0.0,
            np.append(np.full(count, np.inf), np.where(move_costs < 0, _LARGEST_SALE, np.inf)),
            presolve="off",
            primal_feasibility_tolerance=1e-9,
        )
        highs.add_rows(model, np.ones((1, count)), 1.0, 1.0)
        held = np.column_stack([values[columns] for values in self._rounds])
        capped = np.isfinite(self.upper[buyable])
        most = np.maximum(self.upper[buyable], held.max(axis=1))
        totals = sp.hstack([held, sp.eye_array(len(buyable))], format="csr")
        highs.add_rows(model, totals[capped], -np.inf, most[capped])
        first, rows = model.getNumRow(), np.zeros(0, dtype=int)
        new = np.append(blender.binding, np.arange(own, len(prices)))
        while True:
            added = highs.add_rows(model, sp.hstack([excess[new], effect[new]]), -np.inf, 0.0)
            highs.add_slacks(model, added, -1.0, prices[new])
            rows = np.append(rows, new)
            highs.run(model)
            solved, duals = highs.primal_and_dual(model)
            weights, bought = np.split(np.maximum(solved[: count + len(move_costs)], 0.0), [count])
            if not weights.any():
                return np.eye(count)[-1], bought
            weights /= weights.sum()
            breach = excess @ weights + effect @ bought
            breach[rows] = 0.0
            new = np.flatnonzero(breach > highs.BROKEN)
            if not len(new):
                blender.binding = rows[(duals[first:] != 0) & (rows < own)]
                return weights, bought
            new = new[np.argsort(-breach[new], kind="stable")[:_ROWS_AT_ONCE]]
            if len(blender.free):
                new = np.union1d(new, worst_of_neighbours(breach))
