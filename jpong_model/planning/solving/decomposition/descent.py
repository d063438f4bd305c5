"""Rounds within one set of bounds on the investments, until its bound and its best mix have met."""

from dataclasses import replace

import numpy as np

from jpong_model.planning.solving.decomposition.blend import Blend, Mix
from jpong_model.planning.solving.decomposition.ledger import Ledger
from jpong_model.planning.solving.decomposition.master import Proposal
from jpong_model.planning.solving.decomposition.rounds import Rounds
from jpong_model.planning.solving.decomposition.trim import trim

# How far a trial goes from the best mix toward the master's proposal.
_SHORTEST_REACH, _LONGEST_REACH, _ESCAPING_REACH = 0.2, 0.6, 0.7
_PATIENCE = 8  # rounds without progress before trials get bolder
# Distances between bound and mix, in tolerances, at which the search takes over and at which a plan is made.
_ROOT_DISTANCE, _SETTLED_DISTANCE = 1.5, 0.4
_FAR_OFF = 0.05
_SHELF_SHARE = 0.1
_CALMING_SHARE = 0.2


class Descent:
    def __init__(self, rounds: Rounds, ledger: Ledger, lower: np.ndarray, upper: np.ndarray) -> None:
        self._rounds, self._ledger = rounds, ledger
        self._blend = Blend(rounds.blender, lower, upper)
        self._mix: Mix | None = None
        self._reach = _SHORTEST_REACH
        self._idle = self._finished_in = self._judged_in = 0
        self._distance = self._narrowest = self._finished_at = np.inf
        self._highest = -np.inf

    def relax(self) -> None:
        """Solve with every switch free: to the end if that is the whole task, else until a search is worth starting."""
        ledger, searching = self._ledger, self._rounds.whole.any()
        self._mix = self._rounds.first(self._blend)
        while True:
            proposal = self._propose()
            ledger.bound = max(ledger.bound, proposal.bound)
            if ledger.bound >= ledger.cutoff:
                return
            self._take_stock(proposal)
            if searching and (self._distance < _ROOT_DISTANCE * ledger.tolerance or self._idle > 3 * _PATIENCE):
                return
            if not searching and self._worth_finishing():
                self.finish()
            else:
                self._step(proposal)

    def settle(self, give_up_above: float) -> bool:
        """True once these bounds have given their plan or cannot matter; False on giving up."""
        ledger, first_round = self._ledger, self._rounds.count
        while True:
            proposal = self._propose()
            if max(proposal.bound, ledger.bound) >= ledger.cutoff:
                return True
            if self._rounds.count > first_round and proposal.bound > give_up_above:
                return False
            self._take_stock(proposal)
            if not self._worth_finishing():
                self._step(proposal)
            elif self.finish() - proposal.bound < 1.5 * _SETTLED_DISTANCE * ledger.tolerance:
                return True

    def finish(self) -> float:
        """Make a plan of the mix. Returns its cost before its switches are rounded up; infinite if there is none."""
        rounds, mix, program = self._rounds, self._mix, self._rounds.program
        self._finished_at, self._finished_in = self._distance, rounds.count
        if mix is None or mix.short:
            return np.inf
        rounded = np.where(program.whole, np.ceil(mix.values - 1e-9), mix.values)
        if np.abs(rounded - mix.values)[rounds.split.shared][~rounds.blender.helps].max(initial=0.0) > 1e-9:
            return np.inf
        rounding = float(program.cost @ (rounded - mix.values))
        values = rounds.finish(
            self._blend, replace(mix, values=rounded, merit=mix.merit + rounding), self._ledger.tolerance
        )
        if values is None:
            return np.inf
        cost = program.objective(values) - rounding
        trim(program, values)
        self._ledger.offer(values)
        return cost

    def _propose(self) -> Proposal:
        leeway = _SHELF_SHARE * (self._distance if self._ledger.stage == "relaxed" else self._ledger.tolerance)
        return self._rounds.master.propose(self._blend.lower, self._blend.upper, leeway, self._ledger.cutoff)

    def _take_stock(self, proposal: Proposal) -> None:
        rounds, ledger = self._rounds, self._ledger
        ledger.check_in(rounds.count)
        if self._mix is None or self._judged_in == rounds.count:
            return
        self._judged_in = rounds.count
        rounds.links.follow(proposal.link_prices, self._mix.values)
        rounds.trades.follow(proposal.term_prices)
        distance = self._distance = max(0.0, self._mix.merit - proposal.bound)
        # In a large region the mix stays far off for long, while the bound climbs steadily.
        climb = 0.01 * min(distance, _FAR_OFF * abs(proposal.bound))
        advanced = distance < 0.99 * self._narrowest or proposal.bound > self._highest + climb
        self._idle = 0 if advanced else self._idle + 1
        self._narrowest, self._highest = min(self._narrowest, distance), max(self._highest, proposal.bound)
        rounds.trials.loosen(distance, proposal.bound, ledger.tolerance, stuck=self._idle >= _PATIENCE)

    def _worth_finishing(self) -> bool:
        mix, ledger, program = self._mix, self._ledger, self._rounds.program
        if mix is None or mix.short or self._finished_in == self._rounds.count:
            return False
        switches = mix.values[program.whole]
        rounded_cost = mix.merit + program.cost[program.whole] @ (np.ceil(switches - 1e-9) - switches)
        if rounded_cost * (1 - ledger.gap) <= ledger.bound or self._distance < _SETTLED_DISTANCE * ledger.tolerance:
            return self._distance < 0.8 * self._finished_at or self._rounds.count >= self._finished_in + _PATIENCE
        return self._idle % (2 * _PATIENCE) == 2 * _PATIENCE - 1

    def _step(self, proposal: Proposal) -> None:
        before, stuck, reach = self._mix.merit if self._mix else np.inf, self._idle // _PATIENCE, self._reach
        if stuck and self._idle % 2:
            reach = 1.0
        elif self._mix and self._ledger.stage != "relaxed" and before > 1.05 * proposal.bound:
            # Closing a line has left the mix short of something, and short steps would stay short for long.
            reach = _ESCAPING_REACH
        centre = self._mix.values if self._mix else self._rounds.centre
        allowance = _CALMING_SHARE * (self._narrowest if self._mix else self._ledger.tolerance)
        # With terms, the master takes far longer than the days, so each proposal is tried in both bands.
        for _ in range(2 if len(self._rounds.trades.terms) else 1):
            mix = self._mix = self._rounds.step(self._blend, centre, proposal, reach, 3.0 ** min(stuck, 6), allowance)
            centre = mix.values
            if len(self._rounds.links.planned) > len(proposal.link_prices):
                break  # the proposal has no budgets for the new row
        paid_off = np.isfinite(before) and before - mix.merit > 0.5 * self._reach * (before - proposal.bound)
        self._reach = min(_LONGEST_REACH, 1.5 * self._reach) if paid_off else max(_SHORTEST_REACH, 0.6 * self._reach)
        if self._ledger.stage == "relaxed" or mix.merit < proposal.bound + 3 * self._ledger.tolerance:
            self._rounds.centre = mix.values
