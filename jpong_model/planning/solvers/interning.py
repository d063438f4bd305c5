"""Interning: equal arrays are stored once. The days of a year differ in little but their limits."""

import zlib
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np
import scipy.sparse as sp

from jpong_model.planning.solvers.program import Columns, Rows

_Fields = TypeVar("_Fields", Columns, Rows)


class Interner:
    """What it returns is read-only, since it may be shared. It keeps no array alive."""

    def __init__(self) -> None:
        self._known: WeakValueDictionary[tuple[Any, ...], np.ndarray] = WeakValueDictionary()

    def array(self, values: np.ndarray) -> np.ndarray:
        values.flags.writeable = False
        known = self._known.setdefault((values.dtype, values.shape, zlib.crc32(values.data)), values)
        return known if np.array_equal(known, values) else values

    def matrix(self, matrix: sp.csr_array) -> sp.csr_array:
        matrix.data, matrix.indices, matrix.indptr = map(self.array, (matrix.data, matrix.indices, matrix.indptr))
        return matrix

    def fields(self, arrays: _Fields) -> _Fields:
        return type(arrays)(**{name: self.array(values) for name, values in vars(arrays).items()})
