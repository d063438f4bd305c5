"""Decides which linking constraints the master must allocate. The others are left to the repair."""

from concurrent.futures import Executor

import numpy as np
from scipy.sparse.linalg import norm

from jpong_model.planning.solvers.benders.budgets import LinkingConstraints
from jpong_model.planning.solvers.benders.feasibility_cuts import SeasonalLevels
from jpong_model.planning.solvers.blocks import Blocks, part
from jpong_model.planning.solvers.highs import VIOLATED
from jpong_model.planning.solvers.tuning import BendersTuning


class Activation:
    def __init__(
        self,
        blocks: Blocks,
        links: LinkingConstraints,
        levels: SeasonalLevels,
        workers: Executor,
        tuning: BendersTuning,
    ) -> None:
        self._blocks, self._links, self._levels, self._workers, self._tuning = blocks, links, levels, workers, tuning

    def where_violated(self, values: np.ndarray, also: np.ndarray) -> None:
        """Each linking constraint over many blocks that these values clearly violate, and `also` these."""
        links, tuning, program, parameters = self._links, self._tuning, self._blocks.program, self._blocks.parameters
        gross, excess = abs(links.matrix) @ np.abs(values), np.abs(links.excess(values))
        violated = np.flatnonzero(excess > tuning.clear_violation * gross + VIOLATED)
        chosen = {*also.tolist(), *(index for index in violated.tolist() if len(links.blocks_of(index)) > 2)}
        operating = program.objective(values) - program.columns.cost[parameters] @ values[parameters]
        for index in sorted(chosen - set(links.active)):
            spread = tuning.widest_box * abs(operating) / max(gross[index], excess[index], 1e-9)
            links.activate(index, min(spread, 1e4))

    def with_feasibility_cuts(self, values: np.ndarray, also: np.ndarray) -> None:
        """The same, after a cut has been made for each seasonal store that these values leave no levels."""
        tuning, values, known = self._tuning, values.copy(), self._links.matrix[self._links.active]
        norms, cuts = norm(known, axis=1), []
        for row, limit in self._levels.fill(values, self._workers):
            terms = row.data * values[row.indices]
            if terms.sum() - limit <= tuning.clear_violation * np.abs(terms).sum():
                continue
            if not (part(known, row.indices) @ row.data > tuning.parallel_cosine * norms * norm(row)).any():
                cuts.append((row, limit))
        self.where_violated(values, np.append(also, self._links.add(cuts)))

    def after_repair(self, losses: dict[int, tuple[float, float]], tolerance: float) -> None:
        """Those that were costly to mend. `losses` holds a price and a cost for each."""
        links, tuning = self._links, self._tuning
        losses = {index: loss for index, loss in losses.items() if index not in links.active}
        worst = max((loss for _, loss in losses.values()), default=0.0)
        # A tank can violate dozens of cuts that are nearly alike, and together they would swamp the master.
        most = tuning.activated_at_once + self._blocks.count // 10
        costliest = sorted(losses, key=lambda index: -losses[index][1])[:most]
        for index, (price, loss) in losses.items():
            if index in costliest and loss > min(tuning.costly_repair * tolerance, worst / 2):
                links.activate(index, price)
