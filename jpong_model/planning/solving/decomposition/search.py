"""Branch and cut: the master branches on lines and pipelines, and rounds are spent only where it can go no further."""

import heapq
import itertools
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from jpong_model.planning.solving.decomposition.descent import Descent
from jpong_model.planning.solving.decomposition.dive import WHOLE, dive, either_way
from jpong_model.planning.solving.decomposition.ledger import Ledger, Stop
from jpong_model.planning.solving.decomposition.master import Proposal
from jpong_model.planning.solving.decomposition.rounds import Rounds
from jpong_model.planning.solving.decomposition.split import bundled
from jpong_model.planning.solving.errors import InfeasibleError, StalledError, UnsolvedError
from jpong_model.planning.solving.program import Program, Solution
from jpong_model.planning.solving.progress import Monitor

_DESCENTS_KEPT = 4
# In tolerances: the cost from which a switch is branched on before any round is spent, and how far
# a bound may rise above the lowest open one before the first descent, a later one, or a node is put aside.
_DECISIVE_COST = 0.1
_DIVE_LEEWAY, _DESCENT_LEEWAY, _NODE_LEEWAY = 3.0, 0.3, 0.02
# Where each node takes seconds, a descent goes on for as long as its plan could end the search.
_CROWDED_DESCENT_LEEWAY = 0.7
_DEAR = 0.05  # in tolerances, the rise of the bound at which a dive thinks twice


def solve_by_decomposition(program: Program, gap: float, threads: int, monitor: Monitor) -> Solution:
    with ThreadPoolExecutor(threads) as workers:
        return _Search(Rounds(bundled(program), workers), Ledger(program, gap, monitor)).run()


@dataclass(order=True)
class _Node:
    bound: float
    order: int
    lower: np.ndarray = field(compare=False)
    upper: np.ndarray = field(compare=False)


class _Search:
    def __init__(self, rounds: Rounds, ledger: Ledger) -> None:
        self._rounds, self._ledger = rounds, ledger
        program, shared = rounds.program, rounds.split.shared
        self._cost, self._lower, self._upper = (a[shared] for a in (program.cost, program.lower, program.upper))
        self._order = itertools.count()
        self._open: list[_Node] = []
        self._descents: dict[bytes, Descent] = {}
        self._settled: set[bytes] = set()
        self._descent = Descent(rounds, ledger, self._lower, self._upper)

    def run(self) -> Solution:
        rounds, ledger, status = self._rounds, self._ledger, "optimal"
        root = self._descent
        try:
            root.relax()
            if rounds.whole.any() and ledger.bound < ledger.cutoff:
                ledger.stage = "integer"
                self._branch_and_cut()
        except Stop as stop:
            self._descent.finish()
            if ledger.best is None and self._descent is not root:
                root.finish()
            if ledger.best is None:
                raise UnsolvedError.out_of_time() if stop.status == "time_limit" else StalledError() from None
            status = "optimal" if ledger.bound >= ledger.cutoff else stop.status
        if ledger.best is None:
            raise InfeasibleError
        chosen = ledger.best[rounds.split.shared]
        lower, upper = (np.where(rounds.whole, chosen, bound) for bound in (self._lower, self._upper))
        fixed = self._propose(lower, upper)
        return Solution(ledger.best, rounds.duals(fixed), ledger.bound, status, "decomposition", rounds.count)

    def _propose(self, lower: np.ndarray, upper: np.ndarray, enough: float = np.inf) -> Proposal:
        return self._rounds.master.propose(lower, upper, 0.1 * self._ledger.tolerance, enough)

    def _branch_and_cut(self) -> None:
        ledger = self._ledger
        # The other switches can be left to rounding up, which is possible and costs little.
        decisive = self._rounds.whole & (~self._rounds.blender.helps | (self._cost > _DECISIVE_COST * ledger.tolerance))
        self._dive(decisive)
        self._open = [_Node(ledger.bound, 0, self._lower, self._upper)]
        while True:
            ledger.bound = max(ledger.bound, self._open[0].bound)
            if ledger.bound >= ledger.cutoff:
                return
            ledger.check_in(self._rounds.count)
            for node in self._visit(heapq.heappop(self._open), decisive):
                heapq.heappush(self._open, node)

    def _dive(self, decisive: np.ndarray) -> None:
        ledger = self._ledger
        # With many years, a poor first network wastes minutes.
        dear = _DEAR * ledger.tolerance if self._rounds.master.crowded else np.inf
        network = dive(self._propose, (self._lower, self._upper), self._cost, decisive, dear)
        self._descend(*network, ledger.bound + _DIVE_LEEWAY * ledger.tolerance)

    def _visit(self, node: _Node, decisive: np.ndarray) -> list[_Node]:
        """Raise a node's bound or split it. Returns the nodes that take its place."""
        ledger, rival = self._ledger, self._open[0].bound if self._open else np.inf
        proposal = self._propose(node.lower, node.upper, ledger.cutoff)
        node.bound, chosen = max(node.bound, proposal.bound), proposal.investments
        if node.bound >= ledger.cutoff or node.bound > rival + _NODE_LEEWAY * ledger.tolerance:
            return [node]
        fractional = self._rounds.whole & (np.abs(chosen - np.round(chosen)) > WHOLE)
        rounding = np.where(fractional, (self._cost + 1e-9) * (np.ceil(chosen) - chosen), 0.0)
        if rounding[decisive].any():
            return self._split(node, int(np.argmax(rounding * decisive)))
        lower, upper = (np.where(decisive, np.abs(np.round(chosen)), bound) for bound in (node.lower, node.upper))
        if rounding.any() and _key(lower, upper) in self._settled:
            return self._split(node, int(np.argmax(rounding)))
        spent = self._rounds.count
        leeway = _CROWDED_DESCENT_LEEWAY if self._rounds.master.crowded else _DESCENT_LEEWAY
        self._descend(lower, upper, min(rival, node.bound + ledger.tolerance) + leeway * ledger.tolerance)
        undecided = self._rounds.whole & (node.lower < node.upper)
        if self._rounds.count == spent and not rounding.any():
            # Nothing was learnt, so the same visit would come again.
            if not undecided.any():
                raise Stop("stalled")
            return self._split(node, int(np.argmax((self._cost + 1e-9) * undecided)))
        return [node]

    def _descend(self, lower: np.ndarray, upper: np.ndarray, give_up_above: float) -> None:
        key = _key(lower, upper)
        self._descent = (
            self._descents.pop(key) if key in self._descents else Descent(self._rounds, self._ledger, lower, upper)
        )
        self._descents = dict([*self._descents.items(), (key, self._descent)][-_DESCENTS_KEPT:])
        if self._descent.settle(give_up_above):
            self._settled.add(key)

    def _split(self, node: _Node, column: int) -> list[_Node]:
        children = either_way((node.lower, node.upper), column)
        return [_Node(node.bound, -next(self._order), *bounds) for bounds in children]


def _key(lower: np.ndarray, upper: np.ndarray) -> bytes:
    return lower.tobytes() + upper.tobytes()
