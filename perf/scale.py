"""Runs `complete` on generated matrices of rank 10 with 100 entries a row, and checks its answers with SciPy.

The argument is the side of the largest matrix. The planted entries have a deviation of 1.
"""
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import LinearOperator, eigsh

from harness import Run, build, print_header, run_megcore

RANK, ENTRIES_PER_ROW, TOLERANCE, CHUNK = 10, 100, 1e-4, 100_000
Reals = NDArray[np.float64]
Indices = NDArray[np.int64]


class Planted(NamedTuple):
    """Rows and columns count from 1, as their labels do."""
    path: Path
    rows: Indices
    columns: Indices
    values: Reals
    noise: float
    nuclear_norm: float


def sample(left: Reals, right: Reals, rows: Indices, columns: Indices) -> Reals:
    chunks = (slice(first, first + CHUNK) for first in range(0, len(rows), CHUNK))
    return np.concatenate([np.einsum("ij,ij->i", left[rows[chunk]], right[columns[chunk]]) for chunk in chunks])


def plant(side: int, noise: float, path: Path) -> Planted:
    random, count = np.random.default_rng(0), ENTRIES_PER_ROW * side
    left, right = random.standard_normal((2, side, RANK)) / RANK ** 0.25
    rows, columns = random.integers(1, side + 1, (2, count))
    values = np.round(sample(left, right, rows - 1, columns - 1) + noise * random.standard_normal(count), 4)
    header, line = ("row,column,value\n", "%d,%d,%.4f\n") if path.suffix == ".csv" else (
        f"%%MatrixMarket matrix coordinate real general\n{side} {side} {count}\n", "%d %d %.4f\n")
    with path.open("w", encoding="ascii") as file:
        file.write(header)
        for first in range(0, count, CHUNK):
            fields = (array[first:first + CHUNK].tolist() for array in (rows, columns, values))
            file.write("".join(map(line.__mod__, zip(*fields))))

    core = np.linalg.qr(left)[1] @ np.linalg.qr(right)[1].T
    return Planted(path, rows, columns, np.asarray(values, np.float64), noise, float(np.linalg.norm(core, "nuc")))


def check(planted: Planted, summary: dict[str, Any], saved: Any) -> None:
    """Finds the objective and the trace again, and looks for a direction that refutes the gap."""
    rows, columns = (np.argsort(saved[ids].astype(int))[labels - 1]
                     for ids, labels in (("row_ids", planted.rows), ("column_ids", planted.columns)))
    vectors, weights, height = saved["vectors"], saved["weights"], len(saved["row_ids"])
    z = sample(vectors[:height] * weights, vectors[height:], rows, columns)
    residuals = z + saved["mean"] + saved["row_biases"][rows] + saved["column_biases"][columns] - planted.values
    half = csr_matrix((residuals / 2, (rows, columns)), (height, len(vectors) - height))

    def multiply(x: Reals) -> Reals:
        return np.concatenate([half @ x[height:], half.T @ x[:height]])

    gradient = LinearOperator((len(vectors),) * 2, multiply, dtype=float)
    lowest = min(eigsh(gradient, 1, which="SA", tol=1e-4)[0][0], np.linalg.eigvalsh(vectors.T @ multiply(vectors))[0])
    value, trace = residuals @ residuals / 2, 2 * summary["nuclear_norm"]
    gap = residuals @ z - trace * lowest
    if not (np.allclose([value, weights @ (vectors ** 2).sum(0)], [summary["objective"], trace], rtol=1e-9)
            and gap <= summary["gap"] <= TOLERANCE * value):
        sys.exit(f"SciPy finds the objective {value} and a gap of at least {gap}, but MegCore reports {summary}.")


def complete(planted: Planted, share: float, center: str, threads: int) -> Run:
    """R is a share of the planted nuclear norm."""
    solution, start = planted.path.with_suffix(".npz"), time.perf_counter()
    run = run_megcore(["complete", str(planted.path), "--nuclear-norm", str(share * planted.nuclear_norm), "--center",
                       center, "--tol", str(TOLERANCE), "--threads", str(threads)], solution, one_thread=False)
    solving = run.summary["solve_seconds"]
    files = time.perf_counter() - start - solving
    check(planted, run.summary, np.load(solution))
    print(f"| {len(planted.values):,} in `{planted.path.suffix}` | {planted.noise} | {share:.0%} | `{center}` "
          f"| {threads} | {run.summary['rank']} | {run.summary['iterations']} | {solving:.1f} s | {files:.1f} s "
          f"| {run.peak_bytes / 1e9:.2f} GB |", flush=True)
    return run


def main(side: int) -> None:
    build()
    print_header("Entries", "Noise", "R", "`--center`", "Threads", "Rank", "Steps", "Solve", "Read and save", "Memory")
    with tempfile.TemporaryDirectory() as folder:
        small = complete(plant(side // 10, 0.1, Path(folder) / "small.csv"), 0.85, "none", threads=1)
        planted = plant(side, 0.1, Path(folder) / "large.csv")
        large, shared = (complete(planted, 0.85, "none", threads) for threads in (1, 2))
        complete(plant(side, 0.5, Path(folder) / "large.mtx"), 0.5, "biases", threads=2)

    print(f"\nTen times the data takes {large.peak_bytes / small.peak_bytes:.1f} times the memory. Two threads solve "
          f"{large.summary['solve_seconds'] / shared.summary['solve_seconds']:.2f} times as fast.")


if __name__ == "__main__":
    main(int(sys.argv[1]))
