"""An objective that is written in Python."""
from __future__ import annotations

from ctypes import memmove
from typing import TYPE_CHECKING, Any, Callable

import numpy as np

from . import _structs
from ._arrays import Array, Reals, numbers, shaped
from ._calls import Failures
from ._library import or_default
from ._results import Options, Result
from ._solver import Solver, at_once

if TYPE_CHECKING:
    from typing_extensions import Unpack

Objective = Callable[[Array, Reals], tuple[float, Any]]


class Minimization(Solver[Result]):
    """Minimises a smooth convex f(X) over the positive semidefinite X of this order and trace.

    `objective(vectors, weights)` returns f and its gradient G at X = vectors @ diag(weights) @ vectors.conj().T, whose
    rank can be 0. G must be Hermitian. It is anything for which G @ block works, or a function of the block. Outside
    the domain of f, return (inf, None). `lower_bound` is a value that f never falls below, and `scale` its usual size.
    """

    def __init__(
        self, objective: Objective, order: int, *, trace: float, trace_is_bound: bool = False, dtype: Any = float,
        lower_bound: float | None = None, scale: float | None = None, **options: Unpack[Options],
    ) -> None:
        scalar = complex if np.dtype(dtype).kind == "c" else float
        bridge, failures = Bridge(objective, order, scalar), Failures()
        super().__init__("callbacks", _structs.Callbacks(
            order=order, evaluate=_structs.Evaluate(failures.guard(bridge.evaluate)),
            apply_gradient=_structs.ApplyGradient(failures.guard(bridge.apply_gradient)), trace=trace,
            trace_is_bound=trace_is_bound, scale=or_default(scale, "scale"), lower_bound=lower_bound or 0,
            has_lower_bound=lower_bound is not None, is_complex=scalar is complex), options, scalar, failures)

    def update(self, *, trace: float | None = None) -> None:
        """Tells `step` that the objective has changed, which `solve` always assumes. It can replace the trace too."""
        self._update("objective", np.empty(0))
        if trace is not None:
            self._update("trace", numbers(trace, "trace"))

    def _result(self, **common: Any) -> Result:
        return Result(**common)


class Bridge:
    """The callbacks. The objective gets copies of the library's arrays, so it may keep or change them."""

    def __init__(self, objective: Objective, order: int, dtype: type) -> None:
        self._objective, self._order, self._dtype = objective, order, dtype
        self._gradient: Any = None

    def evaluate(self, rank: int, vectors: int, weights: int, value: Any) -> None:
        answer = self._objective(copy_of(vectors, (self._order, rank), self._dtype), copy_of(weights, (rank,), float))
        if not (isinstance(answer, tuple) and len(answer) == 2):
            raise TypeError("The objective must return a pair: its value and its gradient.")
        value[0], self._gradient = numbers(answer[0], "value", 0).item(), answer[1]

    def apply_gradient(self, columns: int, block: int, product: int) -> None:
        shape = (self._order, columns)
        vectors = copy_of(block, shape, self._dtype)
        answer = self._gradient(vectors) if callable(self._gradient) else self._gradient @ vectors
        answer = shaped(numbers(answer, "gradient @ block", dtype=self._dtype), shape, "gradient @ block")
        memmove(product, answer.ctypes.data, answer.nbytes)


def copy_of(address: int, shape: tuple[int, ...], dtype: type) -> Array:
    array: Array = np.empty(shape, dtype)
    memmove(array.ctypes.data, address, array.nbytes)
    return array


minimize = at_once("minimize", Minimization)
