"""Semidefinite programs, and MaxCut as one of them."""
from __future__ import annotations

from ctypes import addressof
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Iterable, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _structs
from ._arrays import Array, Entries, Indices, Matrix, Reals, indices, numbers, shaped, vector
from ._callbacks import Bridge, Objective
from ._calls import Failures
from ._library import or_default
from ._results import Options, Result
from ._solver import Solver, at_once

if TYPE_CHECKING:
    from typing_extensions import Unpack

Graph = Matrix | tuple[ArrayLike, ArrayLike] | tuple[ArrayLike, ArrayLike, ArrayLike]
Sides = tuple[ArrayLike | None, ArrayLike | None, ArrayLike | None]


@dataclass(frozen=True, eq=False, kw_only=True)
class SdpResult(Result):
    """A nearly feasible X, and a bound on the objective of every feasible one, with its multipliers.

    The bound is infinite where none is proven. `method` is the one that gave the answer.
    """

    bound: float
    infeasibility: float
    dual_infeasibility: float = 0.0
    method: str = "adaptive"
    multipliers: Reals = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class MaxCutResult(SdpResult):
    """Each node's side, and the weight of the edges between the sides. No cut weighs more than `bound`."""

    cut: float
    side: NDArray[np.bool_] = field(repr=False)


@dataclass(frozen=True, eq=False)
class LowRank:
    """factor @ diag(scales) @ factor.T + plus, which is never formed. The factor is (n, r) or one vector."""

    factor: ArrayLike
    scales: ArrayLike = 1.0
    plus: Matrix | LowRank | None = None


R = TypeVar("R", bound=SdpResult)


class Program(Solver[R]):
    """What the solvers of programs share."""

    _constraints: int
    _tolerance = 1e-4

    def _parts_of(self, result: Result) -> tuple[Any, ...]:
        return super()._parts_of(result) + ((result.multipliers,) if isinstance(result, SdpResult) else ())

    def _multipliers(self, given: Any) -> Array:
        return shaped(numbers(given, "multipliers"), (self._constraints,), "multipliers")

    def _duals(self) -> dict[str, Any]:
        figures = {name: self._number(name) for name in ("bound", "infeasibility", "dual_infeasibility")}
        method = "interior-point" if self._number("interior_point") else "adaptive"
        return {**figures, "method": method, "multipliers": self.read("multipliers")[0]}


class Constrained(Program[SdpResult]):
    """A program whose constraints the user lists."""

    _objective: _structs.Callbacks | None

    def _set_up(
        self, matrices: list[Matrix | LowRank], sides: Sides, trace_bound: float | None, options: Options,
        objective: _structs.Callbacks | None = None, failures: Failures | None = None,
    ) -> None:
        parts = [split(matrix) for matrix in matrices]
        order, self._constraints, self._objective = parts[0][0].shape[0], len(parts) - 1, objective
        for k, (sparse, vectors, _) in enumerate(parts):
            if (*sparse.shape, vectors.shape[1]) != (order, order, order):
                raise ValueError(f"{f'Constraint {k - 1}' if k else 'The cost'} is not {order} by {order}.")

        entries = Entries((order, order), *(
            np.concatenate([getattr(part[0], name) for part in parts]) for name in ("rows", "columns", "values")))
        scales, numbering = np.concatenate([part[2] for part in parts]), np.arange(len(parts), dtype=np.int32)
        self._open(
            numbering.repeat([len(part[0].values) for part in parts]), entries, sides, options, failures,
            terms=len(scales), term_matrices=numbering.repeat([len(part[2]) for part in parts]),
            term_vectors=numbers(np.concatenate([part[1] for part in parts]), "factor"), term_scales=scales,
            trace_bound=or_default(trace_bound, "trace_bound"))

    def _open(
        self, matrices: Indices, entries: Entries, sides: Sides, options: Options, failures: Failures | None = None,
        **more: Any,
    ) -> None:
        self._sides = self._ranges(*sides, np.full((2, self._constraints), [[-np.inf], [np.inf]]))
        if self._constraints and all(side is None for side in sides):
            raise ValueError("Give the constraints' 'right_sides', or their 'lower' or 'upper' sides.")
        # To the library, an entry stands for its mirror image too.
        values = np.where(entries.rows == entries.columns, entries.values, entries.values / 2)
        super().__init__("sdp", _structs.Sdp(
            order=entries.shape[0], constraints=self._constraints, right_sides=self._sides[0],
            upper_sides=self._sides[1], count=len(values), matrices=matrices, rows=entries.rows,
            columns=entries.columns, values=values,
            objective=None if self._objective is None else addressof(self._objective), **more),
            options, float, failures)

    def update(
        self, right_sides: ArrayLike | None = None, *, lower: ArrayLike | None = None, upper: ArrayLike | None = None,
        trace_bound: float | None = None,
    ) -> None:
        """Replaces the sides of the constraints, or the bound on the trace."""
        if any(side is not None for side in (right_sides, lower, upper)):
            sides = self._ranges(right_sides, lower, upper, self._sides.copy())
            self._update("sides", sides)
            self._sides = sides
        if trace_bound is not None:
            self._update("trace_bound", numbers(trace_bound, "trace_bound"))

    def _ranges(
        self, right_sides: ArrayLike | None, lower: ArrayLike | None, upper: ArrayLike | None, sides: Reals,
    ) -> Reals:
        """Writes those that are given over the two rows of `sides`. One number serves for every constraint."""
        if right_sides is not None and (lower is not None or upper is not None):
            raise ValueError("Give 'right_sides', or 'lower' and 'upper'. An equation has equal sides.")
        if right_sides is not None:
            sides[:] = shaped(vector(right_sides, "right_sides"), (self._constraints,), "right_sides")
        for row, (name, given) in enumerate({"lower": lower, "upper": upper}.items()):
            if given is not None:
                side = numbers(given, name, 0, 1)
                sides[row] = shaped(side, (self._constraints,), name) if np.ndim(given) else side
        return sides

    def _result(self, **common: Any) -> SdpResult:
        return SdpResult(**common, **self._duals())


class Semidefinite(Constrained):
    """Maximises <cost, X> over the positive semidefinite X with <constraints[k], X> = right_sides[k].

    For inequalities, give `lower` and `upper` in place of `right_sides`: either or both, with an infinity for a side
    that is absent. Each matrix is dense, sparse or a `LowRank`, and only its symmetric part counts. `trace_bound` keeps
    to the X whose trace is at most that, and is never needed.
    """

    def __init__(
        self, cost: Matrix | LowRank, constraints: Iterable[Matrix | LowRank], right_sides: ArrayLike | None = None, *,
        lower: ArrayLike | None = None, upper: ArrayLike | None = None, trace_bound: float | None = None,
        **options: Unpack[Options],
    ) -> None:
        self._set_up([cost, *constraints], (right_sides, lower, upper), trace_bound, options)


class Listed(Constrained):
    """A program from one list of entries. Each belongs to one of the `matrices`, of which 0 is the cost.

    With an `objective` f, whose typical size is `scale`, it minimises f(X) - <cost, X>.
    """

    def __init__(
        self, matrices: Array, entries: Entries, lower: Reals, upper: Reals, objective: Objective | None = None,
        scale: float = 0, **options: Unpack[Options],
    ) -> None:
        self._constraints, order, failures = len(lower), entries.shape[0], Failures()
        self._objective = None if objective is None else _structs.Callbacks(
            order=order, scale=scale, is_hermitian=True, **Bridge(order, float, objective).callbacks(failures))
        matrices = shaped(indices(matrices, "matrices"), entries.values.shape, "matrices")
        self._open(matrices, entries, (None, lower, upper), options, failures)


class ConstrainedMinimization(Constrained):
    """Minimises a smooth convex f(X) over the real positive semidefinite X that meet some linear constraints.

    `objective`, `order` and `scale` are as for `Minimization`, and the constraints as for `Semidefinite`. The result's
    `bound` lies below the optimum.
    """

    def __init__(
        self, objective: Objective, order: int, constraints: Iterable[Matrix | LowRank],
        right_sides: ArrayLike | None = None, *, lower: ArrayLike | None = None, upper: ArrayLike | None = None,
        trace_bound: float | None = None, scale: float | None = None, **options: Unpack[Options],
    ) -> None:
        failures = Failures()
        callbacks = _structs.Callbacks(
            order=order, scale=or_default(scale, "scale"), **Bridge(order, float, objective).callbacks(failures))
        self._set_up(
            [LowRank(np.zeros(order)), *constraints], (right_sides, lower, upper), trace_bound, options, callbacks,
            failures)


class MaxCut(Program[MaxCutResult]):
    """Splits a graph in two so that the edges between the sides weigh most, and bounds the best cut.

    `graph` is a dense or sparse adjacency matrix, or a tuple (sources, targets) or (sources, targets, weights), which
    may come with the number of `nodes`. A symmetric matrix holds each edge twice. Any other repeated edges add up.
    """

    def __init__(self, graph: Graph, *, nodes: int | None = None, **options: Unpack[Options]) -> None:
        self._edges = edges = edges_of(graph)
        self._constraints = max(edges.shape) if nodes is None else nodes
        super().__init__("maxcut", _structs.Maxcut(
            nodes=self._constraints, count=len(edges.values), sources=edges.rows.copy(), targets=edges.columns.copy(),
            edge_weights=edges.values), options)

    def update(self, graph: Graph) -> None:
        """Replaces the weights of the same edges."""
        self._update("edge_weights", self._edges.values_of(edges_of(graph)))

    def _result(self, **common: Any) -> MaxCutResult:
        return MaxCutResult(**common, **self._duals(), cut=self._number("cut"), side=self.read("side")[0] != 0)


def split(matrix: Matrix | LowRank) -> tuple[Entries, Reals, Reals]:
    """The sparse part, and the vector and the scale of each term of rank one."""
    if not isinstance(matrix, LowRank):
        sparse = Entries.from_matrix(matrix, "matrix", absent=0)
        return sparse, np.empty((0, sparse.shape[0])), np.empty(0)

    vectors = np.atleast_2d(numbers(matrix.factor, "factor", 1, 2).T)
    order, scales = vectors.shape[1], np.broadcast_to(numbers(matrix.scales, "scales"), len(vectors))
    if matrix.plus is None:
        return Entries.from_lists([], [], [], (order, order)), vectors, scales

    sparse, more_vectors, more_scales = split(matrix.plus)
    if more_vectors.shape[1] != order:
        raise ValueError(f"The factor has {order} rows, but 'plus' has {more_vectors.shape[1]}.")
    return sparse, np.concatenate([vectors, more_vectors]), np.concatenate([scales, more_scales])


def edges_of(graph: Any) -> Entries:
    if isinstance(graph, tuple):
        if len(graph) not in (2, 3):
            raise ValueError("A tuple of edges must be (sources, targets) or (sources, targets, weights).")
        weights = graph[2] if graph[2:] else np.ones(indices(graph[0], "sources").shape)
        return Entries.from_lists(graph[0], graph[1], weights, None)

    edges = Entries.from_matrix(graph, "graph", absent=0)
    if edges.shape[0] != edges.shape[1]:
        raise ValueError(f"An adjacency matrix must be square, but this has the shape {edges.shape}.")

    # The entries go row by row, so a stable sort by column gives those of the transpose.
    edges = edges.where(edges.values != 0)
    turned = edges.where(np.argsort(edges.columns, kind="stable"))
    is_symmetric = (
        np.array_equal(edges.rows, turned.columns) and np.array_equal(edges.columns, turned.rows)
        and np.allclose(edges.values, turned.values, rtol=1e-6, atol=0))
    return Entries(edges.shape, edges.rows, edges.columns, edges.values / 2) if is_symmetric else edges


sdp = at_once("sdp", Semidefinite)
minimize_constrained = at_once("minimize_constrained", ConstrainedMinimization)
maxcut = at_once("maxcut", MaxCut)
