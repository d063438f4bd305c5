"""How far a solve has come, and how long it may go on."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

_SECONDS_BETWEEN_REPORTS = 2.0
_GRACE_SHARE = 0.05


def relative_gap(lower: float, upper: float) -> float:
    if math.isinf(upper) or math.isinf(lower):
        return math.inf
    # Below a dollar, a cost is rounding.
    return max(0.0, upper - lower) / max(abs(upper), 1e-6)


@dataclass(frozen=True)
class Progress:
    """One moment of a solve. `best_usd` is infinite until a plan is found."""

    stage: str
    round: int
    lower_bound_usd: float
    best_usd: float
    gap: float
    seconds: float
    note: str = ""  # news, such as a change of algorithm

    def __str__(self) -> str:
        if self.note:
            return self.note
        bound, best = (
            f"${usd / 1e6:,.1f}M" if math.isfinite(usd) else "none" for usd in (self.lower_bound_usd, self.best_usd)
        )
        gap = f"{self.gap:.2%}" if math.isfinite(self.gap) else "unknown"
        return f"{self.stage} round {self.round}: bound {bound}, best {best}, gap {gap}, {self.seconds:.0f} s"


class Monitor:
    """Keeps the clock, and passes progress on every few seconds and at each new stage."""

    def __init__(
        self, time_limit_seconds: float | None, listener: Callable[[Progress], None] | None, offset: float = 0.0
    ) -> None:
        """`offset` is a cost that the solver does not see."""
        self._offset = offset
        self._started = time.perf_counter()
        self._limit = time_limit_seconds or math.inf
        self._listener = listener
        self._last: Progress | None = None

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._limit - self.seconds)

    def is_overdue(self) -> bool:
        """Whether a time limit has been passed by more than the time allowed for making a last plan."""
        return self.seconds > (1 + _GRACE_SHARE) * self._limit

    def report(self, stage: str, iteration: int, lower: float, upper: float) -> None:
        """Bounds are in million dollars."""
        last = self._last
        if last and last.stage == stage and self.seconds - last.seconds < _SECONDS_BETWEEN_REPORTS:
            return
        lower, upper = lower + self._offset, upper + self._offset
        self._last = Progress(stage, iteration, lower * 1e6, upper * 1e6, relative_gap(lower, upper), self.seconds)
        if self._listener:
            self._listener(self._last)

    def tell(self, note: str) -> None:
        if self._listener:
            self._listener(Progress("whole", 0, -math.inf, math.inf, math.inf, self.seconds, note))
