"""Keeps a program in a seventh of its memory while it is not needed."""

import pickle

import pyarrow as pa

from jpong_model.planning.solvers.program import Program

_CODEC = "lz4"  # zstd leaves half as much, but takes three times as long


class CompressedProgram:
    """Its arrays are compressed one by one, without loss. The caller must let go of the program itself."""

    def __init__(self, program: Program) -> None:
        arrays: list[pickle.PickleBuffer] = []
        self._structure = pickle.dumps(program, protocol=5, buffer_callback=arrays.append)
        self._arrays = [(pa.compress(array.raw(), _CODEC, asbytes=True), array.raw().nbytes) for array in arrays]

    def restored(self) -> Program:
        """A new copy."""
        # Arrow's own allocator would keep the memory once it is freed.
        pool = pa.system_memory_pool()
        arrays = [pa.decompress(array, size, _CODEC, memory_pool=pool) for array, size in self._arrays]
        program: Program = pickle.loads(self._structure, buffers=arrays)
        return program
