"""One round of the decomposition, and the state that rounds share."""

from concurrent.futures import Executor

import numpy as np

from jpong_model.planning.formulation.context import Hint
from jpong_model.planning.solving import highs
from jpong_model.planning.solving.decomposition.blend import Blend, Blender, Mix
from jpong_model.planning.solving.decomposition.calendar import Calendar
from jpong_model.planning.solving.decomposition.day import Day
from jpong_model.planning.solving.decomposition.links import Links
from jpong_model.planning.solving.decomposition.master import Master, Proposal
from jpong_model.planning.solving.decomposition.reconcile import reconcile
from jpong_model.planning.solving.decomposition.repair import Repair
from jpong_model.planning.solving.decomposition.split import Split
from jpong_model.planning.solving.decomposition.trades import Trades
from jpong_model.planning.solving.decomposition.trial import Trials
from jpong_model.planning.solving.errors import InfeasibleError
from jpong_model.planning.solving.program import Program

# On a shortfall of reserve, in million dollars a GW: a few times the cost of a peaking plant, and beyond any plant's.
_FIRST_PENALTY, _HOPELESS_PENALTY = 300.0, 1e7
_EARLY_CHECKS, _ROUNDS_BETWEEN_CHECKS = (3, 10, 20), 40
_CLEARLY_BROKEN = 0.01  # of a row's gross activity
_COSTLY_SHARE_OF_GAP = 0.05
_NEW_LINKS = 3


class Rounds:
    def __init__(self, program: Program, workers: Executor) -> None:
        self.program, self._workers = program, workers
        self.split = Split(program)
        self.days = [Day(self.split, block) for block in range(len(self.split.block_columns))]
        self.master = Master(self.split)
        self.links = Links(self.split, self.days, self.master)
        self.trades = Trades(self.split)
        self.blender = Blender(self.split, self.links, self.trades)
        self._calendar = Calendar(self.split)
        self._repair = Repair(self.split, self.days, self.links, self._calendar, workers)
        self._penalty = _FIRST_PENALTY
        self.whole = program.whole[self.split.shared]
        self.count = 0
        self.trials = Trials(self.split, self.blender.helps)
        self.centre = np.zeros(0)  # the latest good mix, from which a new descent starts

    def first(self, blend: Blend) -> Mix:
        """Operate the formulation's first guess with no budgets, to learn which rows need them."""
        values = np.zeros_like(self.program.cost)
        values[self.split.shared] = np.clip(self.program.first_guess[self.split.shared], blend.lower, blend.upper)
        self._operate(values, np.zeros(0), blend, 1.0)
        self.trials.hold_cheap_switches_open(self.program.objective(values))
        self.centre = values
        always = np.flatnonzero(self.program.row_hint[self.links.original.index] != Hint.SELDOM_BINDS.value)
        self._plan_broken_rows(values, always)
        return self._mix(blend, values, 1.0)

    def step(
        self, blend: Blend, centre: np.ndarray, proposal: Proposal, reach: float, widening: float, allowance: float
    ) -> Mix:
        """Operate a point `reach` of the way from the centre to the master's proposal, and mix again."""
        links, shared = self.links, self.split.shared
        budgets, planned = links.fitted_usage(centre), links.in_master >= 0
        usual = np.zeros(len(proposal.budgets))
        usual[links.in_master[planned]] = budgets[planned]
        wanted = self.master.calmed(proposal, usual, links.own_budgets(), allowance)
        budgets[planned] += reach * (wanted - usual)[links.in_master[planned]]
        values = np.zeros_like(centre)
        values[shared] = self.trials.between(centre[shared], proposal.investments, reach, blend.lower, blend.upper)
        self._operate(values, budgets, blend, widening)
        mix = self._mix(blend, values, widening)
        if self.count in _EARLY_CHECKS or self.count % _ROUNDS_BETWEEN_CHECKS == 0:
            self._plan_broken_rows(mix.values)
        return mix

    def _operate(self, values: np.ndarray, budgets: np.ndarray, blend: Blend, widening: float) -> None:
        links, investments = self.links, values[self.split.shared]
        band, terms, penalty = (
            links.band(widening)[links.row_of],
            self.trades.band(widening, self.count % 2 == 0),
            self._penalty * widening,
        )
        operations = list(
            self._workers.map(
                lambda day, own, its: day.operate(investments, budgets[own], band[own], penalty, terms[its]),
                self.days,
                links.of_day,
                self.trades.of_day,
            )
        )
        for day, operation in zip(self.days, operations, strict=True):
            values[day.columns] = operation.values
        self.master.add_cuts(
            [operation.cut for operation in operations], [links.in_master[own] for own in links.of_day]
        )
        self.count += 1
        if all(operation.usable for operation in operations):
            blend.add(values)

    def _mix(self, blend: Blend, last: np.ndarray, widening: float) -> Mix:
        planned = self.links.planned
        prices, terms = self.links.band(widening).buy[planned], self.trades.band(widening)
        mix = blend.best(planned, prices, terms) if len(blend) else Mix(last, np.inf, True)
        if mix.short:
            self._penalty *= 1.5
            if self._penalty > _HOPELESS_PENALTY:
                raise InfeasibleError
        return mix

    def _plan_broken_rows(self, values: np.ndarray, always: np.ndarray | None = None) -> None:
        """Hand the master each row over many days that these values clearly break."""
        links, values = self.links, values.copy()
        chosen = set() if always is None else set(always)
        gross = abs(links.matrix) @ np.abs(values)
        broken = np.flatnonzero(links.matrix @ values - links.limit > _CLEARLY_BROKEN * gross + highs.BROKEN)
        chosen |= {index for index in broken.tolist() if len(links.days_of(index)) > 2}
        for row, limit in self._calendar.fill(values, self._workers):
            clearly = (row @ values)[0] - limit > _CLEARLY_BROKEN * (abs(row) @ np.abs(values))[0]
            if clearly and not links.resembles_planned(row):
                chosen.add(links.add(row, limit))
        operating = self.program.objective(values) - self.program.cost[self.split.shared] @ values[self.split.shared]
        for index in sorted(chosen - set(links.planned)):
            activity = (abs(links.matrix[[index]]) @ np.abs(values))[0]
            links.plan(index, min(3 * operating / max(activity, 1e-9), 1e4))

    def finish(self, blend: Blend, mix: Mix, gap: float) -> np.ndarray | None:
        """A true plan near the mix, if there is one. Rows that cost much of `gap` to mend are handed to the master."""
        if (agreed := reconcile(self.days, self.blender, blend, mix.values, self._workers)) is None:
            return None
        repaired = self._repair(agreed, gap, lambda values: self._top_up(blend, values))
        lost = np.inf if repaired is None else self.program.objective(repaired) - mix.merit
        if lost > 4 * _COSTLY_SHARE_OF_GAP * gap:
            losses = {index: loss for index, loss in self._repair.losses.items() if index not in self.links.planned}
            worst = max((loss for _, loss in losses.values()), default=0.0)
            # A tank can break dozens of rows that are nearly alike, and together they would swamp the master.
            costliest = sorted(losses, key=lambda index: -losses[index][1])[: _NEW_LINKS + len(self.days) // 10]
            for index, (price, loss) in losses.items():
                if index in costliest and loss > min(_COSTLY_SHARE_OF_GAP * gap, worst / 2):
                    self.links.plan(index, price)
        return repaired

    def _top_up(self, blend: Blend, values: np.ndarray) -> np.ndarray:
        alone = Blend(self.blender, blend.lower, blend.upper, only_unfelt=True)
        alone.add(values)
        for_sale = np.flatnonzero(self.links.for_sale())
        buy = self.links.band(10.0).buy
        return alone.best(for_sale, np.where(buy > 0, buy, 1e3)[for_sale]).values

    def duals(self, proposal: Proposal) -> np.ndarray:
        """Duals of the priced rows: the days' own, weighted as the master's last solve weights their cuts."""
        duals, original = np.zeros(len(self.program.row_lower)), self.links.original
        for block, cut, weight in self.master.weighted_cuts():
            duals[self.days[block].priced_rows] += weight * cut.prices
        for index, price in zip(self.links.planned, proposal.link_prices, strict=True):
            if index < len(original.index):
                duals[original.index[index]] = -price * original.sign[index]
        return duals
