"""Runs `complete` and `rpca` with no option, on one thread, and judges their answers with NumPy.

The time is the CPU time of the whole process, from its start to the saved solution.
"""
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness import RATINGS, print_header, run_megcore, skip


def run_timed(command: str, data: Path) -> tuple[dict[str, Any], Any, float]:
    """The summary, the saved arrays and the seconds."""
    summary, seconds, _ = run_megcore([command, str(data)], data.with_suffix(".npz"))
    return summary, np.load(data.with_suffix(".npz")), seconds


def complete_ratings(seed: int, folder: Path) -> None:
    """Holds out a tenth of the ratings, which neither the choice of the radius nor the fit sees."""
    header, *lines = RATINGS.read_text(encoding="utf-8").splitlines(keepends=True)
    shuffled = np.random.default_rng(seed).permutation(len(lines))
    for name, part in (("test", shuffled[:len(lines) // 10]), ("training", shuffled[len(lines) // 10:])):
        (folder / name).write_text(header + "".join(lines[k] for k in sorted(part)), encoding="utf-8")

    summary, saved, seconds = run_timed("complete", folder / "training")
    test = np.loadtxt(folder / "test", str, delimiter=",", skiprows=1)

    def pick(labels: str, column: int, array: str) -> NDArray[np.float64]:
        """The array's row for each test label, or zeros for an unknown one."""
        places = {label: place for place, label in enumerate(saved[labels])}
        padded = np.insert(saved[array], len(places), 0, axis=0)
        return np.asarray(padded[[places.get(label, -1) for label in test[:, column]]])

    residuals = test[:, 2].astype(float) - saved["mean"]
    residuals -= pick("row_ids", 0, "row_biases") + pick("column_ids", 1, "column_biases")
    low_rank = (pick("row_ids", 0, "left") * pick("column_ids", 1, "right")).sum(1)
    biases, model = (np.sqrt(np.mean(errors ** 2)) for errors in (residuals, residuals - low_rank))
    print(f"| {seed} | {summary['nuclear_norm']:.0f} | {summary['rank']} | {seconds:.1f} s "
          f"| {model:.4f} | {biases:.4f} | {biases - model:.4f} |", flush=True)


def split_planted(outliers: float, noise: float, missing: float, folder: Path) -> None:
    """The planted entries have a deviation of 1, and the outliers are uniform in ±10."""
    random, order, rank = np.random.default_rng(0), 500, 10
    truth = random.standard_normal((order, rank)) @ random.standard_normal((rank, order)) / np.sqrt(rank)
    matrix = truth + noise * random.standard_normal(truth.shape)
    matrix += (random.random(truth.shape) < outliers) * random.uniform(-10, 10, truth.shape)
    matrix[random.random(truth.shape) < missing] = np.nan
    np.save(folder / "matrix.npy", matrix)

    summary, saved, seconds = run_timed("rpca", folder / "matrix.npy")
    error = np.linalg.norm(saved["left"] @ saved["right"].T - truth) / np.linalg.norm(truth)
    print(f"| {outliers:.0%} | {noise} | {missing:.0%} | {summary['rank']} | {seconds:.1f} s | {error:.1e} |",
          flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_header("Outliers", "Noise", "Missing", "Rank", "Time", "Relative error")
        for outliers, noise, missing in ((0.05, 0, 0), (0.2, 0, 0), (0.05, 0, 0.3), (0.05, 0.1, 0)):
            split_planted(outliers, noise, missing, Path(folder))

        if not RATINGS.exists():
            skip("completion", RATINGS)
            return

        print_header("Split", "R", "Rank", "Time", "Test RMSE", "Biases alone", "Gain")
        for seed in range(3):
            complete_ratings(seed, Path(folder))


if __name__ == "__main__":
    main()
