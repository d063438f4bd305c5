"""Returns freed memory to the operating system."""

import ctypes
import platform

import pyarrow as pa


def release_freed_memory() -> None:
    """Call between large pieces of work. glibc keeps the gaps in its heap, which would otherwise grow with each."""
    pa.default_memory_pool().release_unused()
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).malloc_trim(0)
