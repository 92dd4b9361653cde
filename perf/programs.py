"""Recomputes what `sdp` and `maxcut` report from the input and the solution file alone. The tests use it too."""
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse
import scipy.sparse.csgraph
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


def block_sizes(program: Program, labels: Indices, y: Reals) -> Reals:
    """For each block, the mean sum of magnitudes in a row of its terms in the sum of yk Fk - F0."""
    terms = np.where(program.rows == program.columns, 1, 2) * abs(program.values * np.append(1, y)[program.matrices])
    sizes: Reals = np.bincount(labels[program.rows], terms, labels.max() + 1) / np.bincount(labels)
    return sizes


def is_nearly_dual_feasible(program: Program, y: Reals, cost: float, share: float) -> bool:
    """Whether the sum of yk Fk - cost * F0 is semidefinite to a share of each block's terms."""
    positions = (program.rows, program.columns)
    pattern = scipy.sparse.coo_matrix((np.ones(len(program.rows)), positions), [program.order] * 2)
    labels = scipy.sparse.csgraph.connected_components(pattern, directed=False)[1]
    sizes = block_sizes(program, labels, y)
    allowed = scipy.sparse.diags(share * (sizes + 1e-3 * sizes.max())[labels])
    return is_above_spectrum(0, program.combine(np.append(cost, -y)) - allowed)


def find_faults(program: Program, saved: Any, summary: dict[str, Any], tolerance: float = 1e-4) -> list[str]:
    """The claims of a summary that its solution file does not bear out."""
    vectors, weights, y, trace = saved["vectors"], saved["weights"], saved["multipliers"], float(saved["trace"])
    measured, c, bound = program.measure(vectors, weights), program.right_sides, float(saved["bound"])
    objective, infeasibility = measured[0], np.linalg.norm(measured[1:] - c) / (1 + np.linalg.norm(c))
    is_bound, status = bool(saved["trace_is_bound"]), summary["status"]

    # What each measurement is a sum of, and a size for a variable that the constraints force to 0.
    roots = np.sqrt(vectors**2 @ weights)[:, None]
    magnitudes = program._replace(values=abs(program.values))
    terms, floors = (magnitudes.measure(x, np.ones(1)) for x in (roots, np.full_like(roots, roots.max())))
    size = abs(objective) + 1e-2 * (terms[0] + 4 * floors[0])

    def bounds(value: float, cost: float) -> bool:
        """Whether value is at least c'y + trace * (the top eigenvalue of cost * F0 - sum of yk Fk)."""
        room = value - c @ y + ROUNDING * (abs(value) + abs(c) @ abs(y))
        return (room >= 0 or not is_bound) and is_above_spectrum(room / trace, program.combine(np.append(cost, -y)))

    claims = {
        "V is orthonormal": np.allclose(vectors.T @ vectors, np.eye(len(weights)), rtol=0, atol=1e-9),
        "X is semidefinite": np.all(weights >= 0) and len(weights) == summary["rank"],
        "the trace": weights.sum() <= trace * (1 + 1e-9) and (is_bound or weights.sum() >= trace * (1 - 1e-9)),
        "the objective": abs(objective - summary["objective"]) <= 1e-9 * size,
        "the infeasibility": abs(infeasibility - summary["infeasibility"])
        <= 1e-9 * (1 + infeasibility) + 1e-14 * np.linalg.norm(floors[1:]),
    }
    if status == "infeasible":
        claims["the proof of infeasibility"] = bounds(-1e-9 * (abs(c) @ abs(y)), cost=0) if np.isfinite(trace) \
            else c @ y < 0 and is_nearly_dual_feasible(program, y, cost=0, share=1e-7)
    elif status == "unbounded":
        claims["the ray"] = objective > 0 and np.all(abs(measured[1:]) * floors[0] <= 1e-6 * objective * floors[1:])
    elif summary["bound"] is not None:
        claims["the bound"] = bound == summary["bound"] and bounds(bound, cost=1)
        claims["the gap"] = summary["gap"] >= abs(bound - objective) - 1e-9 * size
    if status == "optimal":
        dual = bound if np.isfinite(bound) else c @ y
        scales = abs(c) + terms[1:] + np.where(c == 0, 4 * floors[1:], 0)
        claims["each constraint"] = np.all(abs(measured[1:] - c) <= tolerance * scales + 1e-14 * floors[1:])
        claims["optimality"] = abs(dual - objective) <= tolerance * (size + abs(dual))
        claims["the dual"] = np.isfinite(bound) or is_nearly_dual_feasible(program, y, cost=1, share=tolerance)
    if "cut" in summary:
        cut = program.measure(np.where(saved["side"], 1.0, -1.0)[:, None], np.ones(1))[0]
        claims["the cut"] = abs(cut - summary["cut"]) <= 1e-9 * size and cut <= bound + 1e-9 * size
    return [claim for claim, holds in claims.items() if not holds]
