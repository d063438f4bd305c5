"""The best plan so far and the lower bound, which every search keeps."""

import numpy as np

from jpong_model.planning.solvers.program import Program

Bounds = tuple[np.ndarray, np.ndarray]


class Stop(Exception):
    """Ends the search before the gap is closed."""

    def __init__(self, status: str) -> None:
        super().__init__(status)
        self.status = status


class Incumbent:
    def __init__(self, program: Program, gap: float) -> None:
        self._program, self.gap = program, gap
        self.values: np.ndarray | None = None
        self.bound, self.cost = -np.inf, np.inf

    @property
    def cutoff(self) -> float:
        """A bound this high proves the incumbent."""
        return self.cost * (1 - self.gap * np.sign(self.cost)) - 1e-9 * (abs(self.cost) < 1e-3)

    @property
    def tolerance(self) -> float:
        """The gap asked for, as a cost."""
        return self.gap * abs(self.bound) + 1e-9

    def offer(self, values: np.ndarray) -> bool:
        cost = self._program.objective(values)
        if better := cost < self.cost:
            self.values, self.cost = values, cost
        return better


def either_way(bounds: Bounds, column: int) -> list[Bounds]:
    """With this binary at 0, and at 1."""
    is_it = np.arange(len(bounds[0])) == column
    return [(np.where(is_it, value, bounds[0]), np.where(is_it, value, bounds[1])) for value in (0.0, 1.0)]
