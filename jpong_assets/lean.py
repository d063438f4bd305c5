"""Quicker start, allocation and exit, for processes that run JPoNG and nothing else."""

import atexit
import ctypes
import gc
import os
import platform
import sys
from typing import Any

_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000
_M_TRIM_THRESHOLD, _M_MMAP_MAX, _M_ARENA_MAX = -1, -4, -8
_OURS = "JPONG_OWN_PROCESS"  # in the environment, so that the workers of a command inherit it


def trim_process() -> None:
    """Call before importing pandera."""
    os.environ[_OURS] = "1"
    modules: dict[str, Any] = sys.modules
    # Pandera imports these whenever they are installed, for features that are not used here.
    for unused in ("dask.dataframe", "hypothesis"):
        modules.setdefault(unused, None)
    # Importing makes millions of objects and no garbage, and exit need not look for any.
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)


def import_xarray() -> None:
    """Call before building a model. Xarray imports these on first use, only to ask whether an array is theirs."""
    if _OURS not in os.environ:
        return
    modules: dict[str, Any] = sys.modules
    hidden = [name for name in ("dask.array", "pint") if name not in modules]
    modules.update(dict.fromkeys(hidden))
    try:
        import xarray

        xarray.DataArray([]).to_numpy()
    finally:  # A modeller's own function may still import them.
        for name in hidden:
            del modules[name]


def keep_freed_memory() -> None:
    """For work that takes and frees gigabytes again and again. It leaves a host program's allocator alone."""
    if _OURS in os.environ and platform.libc_ver()[0] == "glibc":
        for option, value in ((_M_TRIM_THRESHOLD, -1), (_M_MMAP_MAX, 0), (_M_ARENA_MAX, 1)):
            ctypes.CDLL(None).mallopt(option, value)
