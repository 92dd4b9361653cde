"""Recomputes what `sdp` and `maxcut` report from the input and the solution file alone. The tests use it too."""
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
import scipy.sparse.linalg
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Indices = NDArray[np.int64]
ROUNDING = 1e-11


class Program(NamedTuple):
    """Maximise <F0, X> subject to <Fk, X> = ck. An entry stands for its mirror image too."""
    order: int
    matrices: Indices
    rows: Indices
    columns: Indices
    values: Reals
    right_sides: Reals

    def measure(self, vectors: Reals, weights: Reals) -> Reals:
        """<Fk, X> for k from 0."""
        entries = np.einsum("er,r,er->e", vectors[self.rows], weights, vectors[self.columns])
        terms = np.where(self.rows == self.columns, 1, 2) * self.values * entries
        return np.bincount(self.matrices, terms, len(self.right_sides) + 1).astype(np.float64)

    def combine(self, factors: Reals) -> Any:
        """The sum of factors[k] Fk, as a sparse matrix."""
        terms = np.where(self.rows == self.columns, 0.5, 1) * self.values * factors[self.matrices]
        half = scipy.sparse.csc_matrix((terms, (self.rows, self.columns)), (self.order, self.order))
        return half + half.T


def read_sdpa(path: Path) -> Program:
    lines = [re.sub("[,(){}]", " ", line).split() for line in path.read_text().splitlines() if line[0] not in '"*']
    starts = np.cumsum([0, *(abs(int(size)) for size in lines[2][:int(lines[1][0])])])
    table = np.array(lines[4:], float)
    matrices, blocks, rows, columns = table[:, :4].T.astype(np.int64)
    offsets = starts[blocks - 1] - 1
    return Program(starts[-1], matrices, offsets + rows, offsets + columns, table[:, 4], np.array(lines[3], float))


def read_gset(path: Path) -> Program:
    """F0 is a quarter of the Laplacian, and diag X = 1."""
    header, *lines = path.read_text().splitlines()
    order, table = int(header.split()[0]), np.array([line.split() for line in lines], float).reshape(-1, 3)
    (i, j), quarter, nodes = table[:, :2].T.astype(np.int64) - 1, table[:, 2] / 4, np.arange(order)
    matrices = np.concatenate([np.zeros(3 * len(table), np.int64), nodes + 1])
    values = np.concatenate([quarter, quarter, -quarter, np.ones(order)])
    rows, columns = np.concatenate([i, j, i, nodes]), np.concatenate([i, j, j, nodes])
    return Program(order, matrices, rows, columns, values, np.ones(order))


def is_above_spectrum(level: float, matrix: Any) -> bool:
    """By the signs of the pivots of level I - matrix, which unlike a Ritz value cannot miss an eigenvalue."""
    level += 1e-13 * scipy.sparse.linalg.norm(matrix, 1) + 1e-100
    shifted = (level * scipy.sparse.identity(matrix.shape[0]) - matrix).tocsc()
    factors = scipy.sparse.linalg.splu(shifted, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return bool(np.all(factors.perm_r == factors.perm_c) and np.all(factors.U.diagonal() > 0))


def find_faults(program: Program, saved: Any, summary: dict[str, Any], tolerance: float = 1e-4) -> list[str]:
    """The claims of a summary that its solution file does not bear out."""
    vectors, weights, y, trace = saved["vectors"], saved["weights"], saved["multipliers"], float(saved["trace"])
    measured, c, bound = program.measure(vectors, weights), program.right_sides, float(saved["bound"])
    objective, infeasibility = measured[0], np.linalg.norm(measured[1:] - c) / (1 + np.linalg.norm(c))
    size, is_bound = 1 + abs(objective), bool(saved["trace_is_bound"])

    def bounds(value: float, cost: float) -> bool:
        """Whether value is at least c'y + trace * (the top eigenvalue of cost * F0 - sum of yk Fk)."""
        level = (value - c @ y + ROUNDING * (abs(value) + abs(c) @ abs(y))) / trace
        return (level >= 0 or not is_bound) and is_above_spectrum(level, program.combine(np.append(cost, -y)))

    claims = {
        "V is orthonormal": np.allclose(vectors.T @ vectors, np.eye(len(weights)), rtol=0, atol=1e-9),
        "X is semidefinite": np.all(weights >= 0) and len(weights) == summary["rank"],
        "the trace": weights.sum() <= trace * (1 + 1e-9) and (is_bound or weights.sum() >= trace * (1 - 1e-9)),
        "the objective": abs(objective - summary["objective"]) <= 1e-9 * size,
        "the infeasibility": abs(infeasibility - summary["infeasibility"]) <= 1e-9 * (1 + infeasibility),
    }
    if summary["status"] == "infeasible":
        claims["the proof of infeasibility"] = bounds(-1e-9 * (abs(c) @ abs(y)), cost=0)
    else:
        claims["the bound"] = bound == summary["bound"] and bounds(bound, cost=1)
        claims["the gap"] = summary["gap"] >= abs(bound - objective) - 1e-9 * size
    if summary["status"] == "optimal":
        claims["optimality"] = max(infeasibility, abs(bound - objective) / (size + abs(bound))) <= tolerance
    if "cut" in summary:
        cut = program.measure(np.where(saved["side"], 1.0, -1.0)[:, None], np.ones(1))[0]
        claims["the cut"] = abs(cut - summary["cut"]) <= 1e-9 * size and cut <= bound + 1e-9 * size
    return [claim for claim, holds in claims.items() if not holds]
