"""Semidefinite programs, and MaxCut as one of them."""
from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Iterable, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _structs
from ._arrays import Array, Entries, Matrix, Reals, indices, numbers, shaped, vector
from ._library import or_default
from ._results import Options, Result
from ._solver import Solver, at_once

if TYPE_CHECKING:
    from typing_extensions import Unpack

Graph = Matrix | tuple[ArrayLike, ArrayLike] | tuple[ArrayLike, ArrayLike, ArrayLike]


@dataclass(frozen=True, eq=False, kw_only=True)
class SdpResult(Result):
    """A nearly feasible X, and a proven bound on the objective of every feasible one, with its multipliers."""

    bound: float
    infeasibility: float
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
    """What the two solvers share."""

    _constraints: int

    def _parts_of(self, result: Result) -> tuple[Any, ...]:
        return super()._parts_of(result) + ((result.multipliers,) if isinstance(result, SdpResult) else ())

    def _multipliers(self, given: Any) -> Array:
        return shaped(numbers(given, "multipliers"), (self._constraints,), "multipliers")

    def _duals(self) -> dict[str, Any]:
        figures = {name: self._number(name) for name in ("bound", "infeasibility")}
        return {**figures, "multipliers": self.read("multipliers")[0]}


class Semidefinite(Program[SdpResult]):
    """Maximises <cost, X> over the positive semidefinite X with <constraints[k], X> = right_sides[k].

    Each matrix is dense, sparse or a `LowRank`, and only its symmetric part counts. `trace_bound` is needed unless the
    constraints fix the trace of X.
    """

    def __init__(
        self, cost: Matrix | LowRank, constraints: Iterable[Matrix | LowRank], right_sides: ArrayLike, *,
        trace_bound: float | None = None, **options: Unpack[Options],
    ) -> None:
        parts = [split(matrix) for matrix in (cost, *constraints)]
        order, self._constraints = parts[0][0].shape[0], len(parts) - 1
        for k, (sparse, vectors, _) in enumerate(parts):
            if (*sparse.shape, vectors.shape[1]) != (order, order, order):
                raise ValueError(f"{f'Constraint {k - 1}' if k else 'The cost'} is not {order} by {order}.")

        rows, columns, values = (
            np.concatenate([getattr(part[0], name) for part in parts]) for name in ("rows", "columns", "values"))
        scales, numbering = np.concatenate([part[2] for part in parts]), np.arange(len(parts), dtype=np.int32)
        super().__init__("sdp", _structs.Sdp(
            order=order, constraints=self._constraints,
            right_sides=shaped(vector(right_sides, "right_sides"), (self._constraints,), "right_sides").copy(),
            count=len(values), matrices=numbering.repeat([len(part[0].values) for part in parts]), rows=rows,
            # To the library, an entry stands for its mirror image too.
            columns=columns, values=np.where(rows == columns, values, values / 2),
            terms=len(scales), term_matrices=numbering.repeat([len(part[2]) for part in parts]),
            term_vectors=numbers(np.concatenate([part[1] for part in parts]), "factor"), term_scales=scales,
            trace_bound=or_default(trace_bound, "trace_bound")), options)

    def update(self, right_sides: ArrayLike | None = None, *, trace_bound: float | None = None) -> None:
        """Replaces the right sides, or the bound on the trace."""
        if right_sides is not None:
            self._update("right_sides", vector(right_sides, "right_sides"))
        if trace_bound is not None:
            self._update("trace_bound", numbers(trace_bound, "trace_bound"))

    def _result(self, **common: Any) -> SdpResult:
        return SdpResult(**common, **self._duals())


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
maxcut = at_once("maxcut", MaxCut)
