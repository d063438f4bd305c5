"""Reports the incumbent and the lower bound, and decides whether to go on."""

import numpy as np

from jpong_model.planning.solvers.incumbent import Incumbent, Stop
from jpong_model.planning.solvers.program import Program
from jpong_model.planning.solvers.progress import Monitor
from jpong_model.planning.solvers.tuning import BendersTuning


class MonitoredIncumbent(Incumbent):
    def __init__(self, program: Program, gap: float, monitor: Monitor, tuning: BendersTuning) -> None:
        super().__init__(program, gap)
        self._monitor, self._tuning, self.at_root = monitor, tuning, True
        self._gap_mark, self._iteration_mark = np.inf, 0

    def show(self, iteration: int) -> None:
        self._monitor.report("relaxed" if self.at_root else "integer", iteration, self.bound, self.cost)

    def is_short_of_time(self) -> bool:
        """Whether less of a time limit is left than has been spent."""
        return self._monitor.seconds_left < self._monitor.seconds

    def report(self, iteration: int) -> None:
        """Raises `Stop` if time or progress has run out."""
        self.show(iteration)
        pace = self._monitor.seconds / max(iteration, self._tuning.closing_iterations**2)
        if self._monitor.seconds_left <= self._tuning.closing_iterations * pace:
            raise Stop("time_limit")
        if self.cost - self.bound < (1 - 2 * self._tuning.progress) * self._gap_mark:
            self._gap_mark, self._iteration_mark = self.cost - self.bound, iteration
        if iteration - self._iteration_mark > self._tuning.stalled_iterations[self.values is None]:
            raise Stop("stalled")
