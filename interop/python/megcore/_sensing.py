"""Quadratic sensing."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _structs
from ._arrays import Matrix, Reals, numbers, shaped, vector
from ._results import Options, Result
from ._solver import Solver, at_once

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Sensing(Solver[Result]):
    """Recovers X from the measurements y[i] = trace(a[i].T @ X @ b[i]), by least squares.

    `a` and `b` have the shape (m, n) or (m, n, p). X has the given trace or, if `trace_is_bound`, at most that.
    """

    def __init__(
        self, a: Matrix, b: Matrix, y: ArrayLike, *, trace: float, trace_is_bound: bool = False,
        **options: Unpack[Options],
    ) -> None:
        left = vector_by_vector(a, "a")
        right = left if b is a else vector_by_vector(b, "b")
        if right.shape != left.shape:
            raise ValueError("'a' and 'b' must have the same shape.")

        count, pairs, order = left.shape
        super().__init__("sensing", _structs.Sensing(
            order=order, count=count, pairs=pairs, a=left, b=right, observations=shaped(vector(y, "y"), (count,), "y"),
            trace=trace, trace_is_bound=trace_is_bound), options)

    def update(self, y: ArrayLike | None = None, *, trace: float | None = None) -> None:
        """Replaces the measured values, or the trace."""
        if y is not None:
            self._update("observations", vector(y, "y"))
        if trace is not None:
            self._update("trace", numbers(trace, "trace"))

    def _result(self, **common: Any) -> Result:
        return Result(**common)


def vector_by_vector(data: Any, name: str) -> Reals:
    """(m, p, n), with one copy at most."""
    array = numbers(np.swapaxes(data, 1, 2) if np.ndim(data) == 3 else data, name, 2, 3)
    if array.size == 0:
        raise ValueError(f"'{name}' is empty.")
    return array.reshape(len(array), -1, array.shape[-1])


sense = at_once("sense", Sensing)
