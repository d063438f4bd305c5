"""How inner loops are compiled."""

from collections.abc import Callable
from typing import Any

import numba

_FAST = {"contract", "nnan", "nsz"}


def compiled(function: Callable[..., Any], fastmath: set[str] = _FAST) -> Callable[..., Any]:
    """Compile on first use, and keep the result beside the package or else in the user's cache folder.

    The loops release the GIL and run in ordinary threads: numba's own threading layers are not all safe in workers
    that fork or run several tasks at once.
    """
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": fastmath}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder may be written
        return numba.njit(**options)(function)


def vectorised(function: Callable[..., Any]) -> Callable[..., Any]:
    """The same, with sums taken in the order that suits the processor, and missing numbers kept."""
    return compiled(function, {"contract", "nsz", "reassoc"})
