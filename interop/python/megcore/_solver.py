"""What the solvers of all problems share."""
from __future__ import annotations

import inspect
import threading
import weakref
from contextlib import contextmanager
from ctypes import byref, c_int64, c_void_p, create_string_buffer
from typing import TYPE_CHECKING, Any, Callable, Generic, Iterator, Mapping, ParamSpec, TypeVar

import numpy as np

from . import _structs
from ._arrays import Array, numbers, shaped
from ._calls import Failures, interruptibly, warn
from ._library import STATUSES, check, library
from ._options import options_of, require_known, rule_of
from ._progress import ProgressBar, shortfall_of
from ._results import ConvergenceWarning, DataWarning, Limits, Options, Report, Result, Start

if TYPE_CHECKING:
    from typing_extensions import Unpack

P = ParamSpec("P")
R = TypeVar("R", bound=Result)
S = TypeVar("S", bound="Solver[Any]")


class Solver(Generic[R]):
    """A problem that keeps its X between solves. It serves one thread at a time, apart from `cancel`."""

    # The library's default, which a progress bar runs up to.
    _tolerance = 1e-6

    def __init__(
        self, kind: str, problem: _structs.Struct, options: Options, dtype: type = float,
        failures: Failures | None = None,
    ) -> None:
        require_known(options, Options)
        chosen = options_of(options)
        self._handle = c_void_p()
        check(getattr(library, f"megcore_setup_{kind}")(byref(problem), byref(chosen), byref(self._handle)))

        # The library borrows from the problem, and so it is kept.
        self._problem, self._options, self._dtype = problem, options, dtype
        self._failures, self._lock = failures or Failures(), threading.Lock()
        self._destroy = weakref.finalize(self, library.megcore_destroy, self._handle)
        if (start := options.get("warm_start")) is not None:
            self.warm_start(start)

    def __enter__(self: S) -> S:
        return self

    def __exit__(self, *_: object) -> None:
        # After a second Ctrl-C the solve may still be running, and the garbage collector then frees it.
        if not self._lock.locked():
            self.close()

    def solve(self, **limits: Unpack[Limits]) -> R:
        """Steps on from the current X. The limits override those that the solver was made with."""
        require_known(limits, Limits)
        result = self._solve(limits)

        # A tolerance of 0 asks for a number of steps, and for no proof.
        if limits.get("tol", self._options.get("tol")) != 0 and (shortfall := shortfall_of(result)):
            warn(shortfall, ConvergenceWarning)
        return result

    def _solve(self, limits: Mapping[str, Any]) -> R:
        chosen: dict[str, Any] = {**self._options, **limits}
        rule, outcome, progress = rule_of(chosen), _structs.Result(), chosen.get("progress")
        bar = ProgressBar(chosen.get("tol") or self._tolerance) if progress and not callable(progress) else None
        hear: Any = bar or progress
        if callable(hear):
            rule.progress = _structs.Progress(self._failures.guard(lambda step: hear(report_of(step.contents))))

        def work() -> R:
            with self._exclusive():
                self._failures.check(library.megcore_solve(self._handle, byref(rule), byref(outcome)))
                return self._result(
                    status=STATUSES[outcome.status - 1], objective=outcome.objective, gap=outcome.gap,
                    rank=outcome.rank, iterations=outcome.iterations, seconds=outcome.seconds,
                    vectors=self.read("vectors"), weights=self.read("weights")[0], tail=self._number("tail"),
                    notes=self._notes(), **self._constraint())

        try:
            result = interruptibly(work, self.cancel)
        finally:
            if bar:
                bar.clear()
        for note in result.notes:
            warn(note, DataWarning)
        return result

    def step(self) -> Report:
        """Takes one step, with no proof."""
        def work() -> Report:
            with self._exclusive():
                self._failures.check(library.megcore_step(self._handle, byref(report := _structs.Report())))
                return report_of(report)

        return interruptibly(work, self.cancel)

    def warm_start(self, start: Start) -> None:
        """Moves to an earlier result, or to (vectors, weights), scaled to a feasible trace."""
        parts = self._parts_of(start) if isinstance(start, Result) else start
        weights = numbers(parts[1], "weights", 1)
        vectors = numbers(parts[0], "vectors", 1, 2, dtype=self._dtype)
        vectors = shaped(vectors[:, None] if vectors.ndim == 1 else vectors, (len(vectors), len(weights)), "vectors")
        given = _structs.Start(
            order=len(vectors), rank=len(weights), vectors=vectors, weights=weights,
            multipliers=self._multipliers(*parts[2:]) if parts[2:] else None)
        check(library.megcore_warm_start(self._handle, byref(given)))

    def read(self, name: str) -> Array:
        """A copy of one of the current arrays, by its name in megcore.h and with two dimensions."""
        shape = _structs.Shape()
        check(library.megcore_read(self._handle, name.encode(), None, c_int64(0), byref(shape)))
        array = np.empty((shape.rows, shape.columns), complex if shape.is_complex else float)
        check(library.megcore_read(self._handle, name.encode(), *doubles(array), None))
        return array

    def cancel(self) -> None:
        """Ends the solve that is running, from another thread or a callback, with the status "cancelled"."""
        check(library.megcore_cancel(self._handle))

    def close(self) -> None:
        """Frees the solver now, and not when it is collected."""
        with self._exclusive():
            self._destroy()

    def _result(self, **common: Any) -> R:
        raise NotImplementedError

    def _constraint(self) -> dict[str, Any]:
        """A program has none on the trace alone."""
        if isinstance(self._problem, (_structs.Sdp, _structs.Maxcut)):
            return {"trace_is_bound": True}
        return {"trace": self._number("trace"), "trace_is_bound": bool(self._number("trace_is_bound"))}

    def _parts_of(self, result: Result) -> tuple[Any, ...]:
        return result.vectors, result.weights

    def _multipliers(self, given: Any) -> Array:
        raise ValueError("Only a semidefinite program takes multipliers.")

    def _notes(self, capacity: int = 4096) -> tuple[str, ...]:
        text, length = create_string_buffer(capacity), c_int64()
        check(library.megcore_notes(self._handle, text, c_int64(capacity), byref(length)))
        return tuple(text.value.decode().split("\n")[:-1]) if length.value < capacity else self._notes(length.value + 1)

    def _number(self, name: str) -> float:
        return float(self.read(name).item())

    def _update(self, name: str, values: Array) -> None:
        check(library.megcore_update(self._handle, name.encode(), *doubles(values)))

    @contextmanager
    def _exclusive(self) -> Iterator[None]:
        if not self._lock.acquire(blocking=False):
            raise RuntimeError("The solver is in use. Give each thread a solver of its own.")
        try:
            yield
        finally:
            self._lock.release()


def at_once(name: str, solver: Callable[P, Solver[R]]) -> Callable[P, R]:
    """The function that makes a solver, solves and closes it."""
    def solve(*arguments: P.args, **keywords: P.kwargs) -> R:
        with solver(*arguments, **keywords) as made:
            return made.solve()

    solve.__name__ = solve.__qualname__ = name
    solve.__module__, solve.__doc__ = "megcore", solver.__doc__
    setattr(solve, "__signature__", inspect.signature(solver).replace(return_annotation=inspect.Signature.empty))
    return solve


def doubles(array: Array) -> tuple[c_void_p, c_int64]:
    return c_void_p(array.ctypes.data), c_int64(array.nbytes // 8)


def report_of(step: _structs.Report) -> Report:
    return Report(iteration=step.iteration, rank=step.rank, objective=step.objective, gap_estimate=step.gap_estimate)
