"""The partial factorisation of one dense front. It is stored by columns, and only its lower triangle is used."""

from typing import Any

import llvmlite.binding
import numpy as np
from numba import types
from numba.extending import get_cython_function_address

from jpong_model.compiled import vectorised

_PANEL = 64
_LEAST_FOR_BLAS = 600  # pivots times the square of the width, below which a call costs more than it gains
_LOST = 1e-14  # of a pivot's size before elimination: what is left below that is rounding
_LEAST_PIVOT = 1e-14


def _from_blas(name: str, arguments: int) -> Any:
    """Linked by name, since code that holds an address cannot be cached."""
    llvmlite.binding.add_symbol(f"jpong_{name}", get_cython_function_address("scipy.linalg.cython_blas", name))
    return types.ExternalFunction(f"jpong_{name}", types.void(*[types.intp] * arguments))


_trsm, _syrk = _from_blas("dtrsm", 11), _from_blas("dsyrk", 10)
_RIGHT, _LOWER, _TRANSPOSED, _NEITHER = 0, 1, 2, 3


def blas_arguments() -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """BLAS takes even letters and numbers by address. Each thread needs its own."""
    return np.frombuffer(b"RLTN", np.uint8).copy(), np.zeros(3, np.int32), np.array([1.0, 0.0])


@vectorised
def eliminate(
    front: np.ndarray, width: int, signs: np.ndarray, sizes: np.ndarray, blas: tuple[np.ndarray, np.ndarray, np.ndarray]
) -> None:
    """Leaves L in the first columns, where the matrix is L diag(signs) Lᵀ, and the Schur complement in the rest.

    A pivot that rounding has consumed is raised to the size of that rounding (Altman and Gondzio 1999).
    """
    first = 0
    while first < len(signs):
        sign, last = signs[first], first + 1
        while last < min(len(signs), first + _PANEL) and signs[last] == sign:
            last += 1
        by_blas = (last - first) * (width - last) ** 2 >= _LEAST_FOR_BLAS
        height = last if by_blas else width
        for pivot in range(first, last):
            column = front[pivot * width + pivot : pivot * width + height]
            root = np.sqrt(max(abs(column[0]), _LOST * sizes[pivot], _LEAST_PIVOT))
            scale = sign / root
            for row in range(len(column)):
                column[row] *= scale
            column[0] = root
            for later in range(pivot + 1, height):
                target, source = front[later * width + later : later * width + height], column[later - pivot :]
                factor = sign * source[0]
                for row in range(len(target)):
                    target[row] -= factor * source[row]
        if by_blas:
            _update(front, width, first, last, sign, blas)
        first = last


@vectorised
def _update(
    front: np.ndarray, width: int, first: int, last: int, sign: float, blas: tuple[np.ndarray, np.ndarray, np.ndarray]
) -> None:
    """With the panel's triangle factorised, solves for the rows below it and updates the rest of the front."""
    letters, integers, reals = blas
    integers[0], integers[1], integers[2] = width - last, last - first, width
    letter, height, one = np.intp(letters.ctypes.data), np.intp(integers.ctypes.data), np.intp(reals.ctypes.data)
    pivots, stride, scale, base = height + 4, height + 8, one + 8, np.intp(front.ctypes.data)
    triangle, panel = base + 8 * (first * width + first), base + 8 * (first * width + last)
    lower, neither = letter + _LOWER, letter + _NEITHER
    reals[1] = sign
    _trsm(letter + _RIGHT, lower, letter + _TRANSPOSED, neither, height, pivots, scale, triangle, stride, panel, stride)
    reals[1] = -sign
    _syrk(lower, neither, height, pivots, scale, panel, stride, one, base + 8 * (last * width + last), stride)
