"""An objective that is written in Python."""
from __future__ import annotations

from ctypes import memmove
from typing import TYPE_CHECKING, Any, Callable

import numpy as np
from numpy.typing import ArrayLike

from . import _structs
from ._arrays import Array, Matrix, Reals, numbers, shaped
from ._calls import Failures
from ._library import or_default
from ._results import Options, Result
from ._solver import Solver, at_once

if TYPE_CHECKING:
    from typing_extensions import Unpack

Objective = Callable[[Array, Reals], tuple[float, Any]]
EvaluateAndApply = Callable[[Array, Reals], tuple[float, Any, Any]]
Preconditioner = Callable[[Array, float], Callable[[Array], ArrayLike]]


class Minimization(Solver[Result]):
    """Minimises a smooth convex f(X) over the positive semidefinite X of this order and trace.

    `objective(vectors, weights)` returns f and its gradient G at X = vectors @ diag(weights) @ vectors.conj().T, whose
    rank can be 0. G must be Hermitian. It is anything for which G @ block works, or a function of the block. Outside
    the domain of f, return (inf, None). `lower_bound` is a value that f never falls below, and `scale` its usual size.

    The rest is optional, and lets the solver do for f what it does for its own objectives.

    is_linear: f = <C, X> for a fixed C.
    is_barrier: f rises to infinity like a logarithm at some singular X, as a likelihood does.
    is_hermitian: G is so by construction. A solve then skips its check, on which the gap relies.
    is_memory_bound: a product with six vectors costs little more than one with a single vector.
    block_height: the height of Z, if f sees only Z and the trace in X = [[P, Z], [Z*, Q]].
    measurement_count: the number of terms, if f is a sum over measurements.
    product_cost: the multiply-adds in a product of G with one vector, roughly.
    rounding_scale: the size of the terms that cancel in f, such as y @ y / 2 for least squares, or a function of G
        that gives it.
    gradient_trace(G): returns the trace of G, which is passed as the objective returned it.
    form_gradient(G): returns G as a matrix, if that is faster than `order` products.
    evaluate_and_apply(block, weights): returns f, G and G @ block in one pass, or (inf, None, None). The vectors of X
        are the first len(weights) columns of the block, and need not be orthonormal.
    preconditioner(factor, shift, damping): returns a function that applies about (H + shift I)^-1 to a block of the
        factor's shape, where H is the curvature of f(U @ U.conj().T) at U = factor. Add the damping to the shift,
        scaled down for rows in smaller units than the largest. The map must be linear, symmetric and positive
        definite. A poor one can slow a solve, but no proof rests on it.
    """

    def __init__(
        self, objective: Objective, order: int, *, trace: float, trace_is_bound: bool = False, dtype: Any = float,
        lower_bound: float | None = None, scale: float | None = None, is_linear: bool = False, is_barrier: bool = False,
        is_hermitian: bool = False, is_memory_bound: bool = False, block_height: int | None = None,
        measurement_count: float = 0, product_cost: float = 0,
        rounding_scale: float | Callable[[Any], float] | None = None,
        gradient_trace: Callable[[Any], float] | None = None, form_gradient: Callable[[Any], Matrix] | None = None,
        evaluate_and_apply: EvaluateAndApply | None = None, preconditioner: Preconditioner | None = None,
        **options: Unpack[Options],
    ) -> None:
        scalar = complex if np.dtype(dtype).kind == "c" else float
        if rounding_scale is not None and not callable(rounding_scale):
            rounding_scale = constant(rounding_scale, "rounding_scale")
        bridge, failures = Bridge(
            order, scalar, objective=objective, rounding_scale=rounding_scale, gradient_trace=gradient_trace,
            form_gradient=form_gradient, evaluate_and_apply=evaluate_and_apply, preconditioner=preconditioner,
        ), Failures()
        super().__init__("callbacks", _structs.Callbacks(
            order=order, trace=trace, trace_is_bound=trace_is_bound, scale=or_default(scale, "scale"),
            lower_bound=lower_bound or 0, has_lower_bound=lower_bound is not None, is_complex=scalar is complex,
            is_linear=bool(is_linear), is_barrier=bool(is_barrier), is_hermitian=bool(is_hermitian),
            is_memory_bound=bool(is_memory_bound), block_height=or_default(block_height, "block_height"),
            measurement_count=measurement_count, product_cost=product_cost, **bridge.callbacks(failures),
        ), options, scalar, failures)

    def update(self, *, trace: float | None = None) -> None:
        """Tells `step` that the objective has changed, which `solve` always assumes. It can replace the trace too."""
        self._update("objective", np.empty(0))
        if trace is not None:
            self._update("trace", numbers(trace, "trace"))

    def _result(self, **common: Any) -> Result:
        return Result(**common)


class Bridge:
    """The callbacks. The user's functions get copies of the library's arrays, so they may keep or change them."""

    def __init__(self, order: int, dtype: type, objective: Objective, **optional: Callable[..., Any] | None) -> None:
        self._objective, self._order, self._dtype = objective, order, dtype
        self._given = {name: function for name, function in optional.items() if function is not None}
        for name, function in self._given.items():
            if not callable(function):
                raise TypeError(f"'{name}' must be a function, not {type(function).__name__}.")
        self._gradient: Any = None
        self._inverse: Any = None

    def callbacks(self, failures: Failures) -> dict[str, Any]:
        """By their names in megcore.h. Those that the user has no function for stay null."""
        table: list[tuple[str | None, Any, Callable[..., None]]] = [
            (None, _structs.Evaluate, self.evaluate),
            (None, _structs.ApplyGradient, self.apply_gradient),
            ("rounding_scale", _structs.GiveNumber, self.rounding_scale),
            ("gradient_trace", _structs.GiveNumber, self.gradient_trace),
            ("evaluate_and_apply", _structs.EvaluateAndApply, self.evaluate_and_apply),
            ("form_gradient", _structs.FormGradient, self.form_gradient),
            ("preconditioner", _structs.UpdatePreconditioner, self.update_preconditioner),
            ("preconditioner", _structs.ApplyPreconditioner, self.apply_preconditioner),
        ]
        return {
            method.__name__: kind(failures.guard(method))
            for needs, kind, method in table if needs is None or needs in self._given}

    def evaluate(self, rank: int, vectors: int, weights: int, value: Any) -> None:
        answer = self._objective(self._read(vectors, rank), copy_of(weights, (rank,), float))
        if not (isinstance(answer, tuple) and len(answer) == 2):
            raise TypeError("The objective must return a pair: its value and its gradient.")
        value[0], self._gradient = numbers(answer[0], "value", 0).item(), answer[1]

    def apply_gradient(self, columns: int, block: int, product: int) -> None:
        vectors = self._read(block, columns)
        answer = self._gradient(vectors) if callable(self._gradient) else self._gradient @ vectors
        self._write(product, columns, answer, "gradient @ block")

    def rounding_scale(self, value: Any) -> None:
        value[0] = numbers(self._given["rounding_scale"](self._gradient), "rounding_scale", 0).item()

    def gradient_trace(self, value: Any) -> None:
        # Rounding can leave an imaginary part in the trace of a Hermitian matrix.
        trace = numbers(self._given["gradient_trace"](self._gradient), "gradient_trace", 0, dtype=self._dtype)
        value[0] = trace.item().real

    def evaluate_and_apply(self, columns: int, block: int, rank: int, weights: int, value: Any, product: int) -> None:
        answer = self._given["evaluate_and_apply"](self._read(block, columns), copy_of(weights, (rank,), float))
        if not (isinstance(answer, tuple) and len(answer) == 3):
            raise TypeError("'evaluate_and_apply' must return three things: the value, the gradient and the product.")
        value[0], self._gradient = numbers(answer[0], "value", 0).item(), answer[1]
        if np.isfinite(value[0]):
            self._write(product, columns, answer[2], "product")

    def form_gradient(self, tolerance: float, gradient: int) -> None:
        self._write(gradient, self._order, self._given["form_gradient"](self._gradient), "form_gradient(gradient)")

    def update_preconditioner(self, columns: int, factor: int, shift: float, damping: float) -> None:
        self._inverse = self._given["preconditioner"](self._read(factor, columns), shift, damping)
        if not callable(self._inverse):
            raise TypeError("'preconditioner' must return a function of a block.")

    def apply_preconditioner(self, columns: int, block: int, result: int) -> None:
        self._write(result, columns, self._inverse(self._read(block, columns)), "preconditioned block")

    def _read(self, address: int, columns: int) -> Array:
        return copy_of(address, (self._order, columns), self._dtype)

    def _write(self, address: int, columns: int, answer: Any, name: str) -> None:
        array = shaped(numbers(answer, name, dtype=self._dtype), (self._order, columns), name)
        memmove(address, array.ctypes.data, array.nbytes)


def constant(given: float, name: str) -> Callable[[Any], float]:
    value = float(numbers(given, name, 0))
    if not 0 <= value < np.inf:
        raise ValueError(f"'{name}' is {value}. It must be finite and not negative.")
    return lambda gradient: value


def copy_of(address: int, shape: tuple[int, ...], dtype: type) -> Array:
    array: Array = np.empty(shape, dtype)
    memmove(array.ctypes.data, address, array.nbytes)
    return array


minimize = at_once("minimize", Minimization)
