"""Times `./megcore` against the Burer-Monteiro baseline on ratings, in turns and on one thread each.

MegCore's time is `solve_seconds` of a fresh process: set-up and the certificate count. The baseline is told the rank,
and stops when it matches MegCore's objective to nine digits. Both answers are checked.
"""
import os
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, Callable

from harness import RATINGS, print_header, run_megcore

COLUMNS = ("Problem", "Objective", "Rank", "MegCore", "Burer–Monteiro", "Ratio")


def check(problem: Any, summary: dict[str, Any], solution: Path) -> float:
    """The objective as NumPy finds it, once that and the gap have borne the summary out."""
    import numpy as np
    from problems import value_and_gap

    saved = np.load(solution)
    value, gap = value_and_gap(problem, saved["vectors"], saved["weights"], float(saved["tail"]))
    if not (abs(value - summary["objective"]) <= 1e-11 * value and gap <= summary["gap"]):
        sys.exit(f"NumPy finds the objective {value} and the gap {gap}, but MegCore reports {summary}.")
    return float(value)


def race_burer_monteiro(name: str, problem: Any, arguments: list[str], rounds: int, solution: Path) -> None:
    from baselines import burer_monteiro

    ours: list[float] = []
    theirs: list[float] = []
    for _ in range(rounds):
        summary = run_megcore(arguments, solution).summary
        ours.append(summary["solve_seconds"])
        value = check(problem, summary, solution)

        start = time.perf_counter()
        passes = burer_monteiro(problem, summary["rank"], value * (1 + 1e-9))
        theirs.append(time.perf_counter() - start)
        if passes is None:
            sys.exit("The baseline did not reach MegCore's objective.")

    print(f"| {name} | {value:.4f} | {summary['rank']} | {min(ours):.2f} s, {summary['iterations']} steps "
          f"| {min(theirs):.2f} s, {passes} passes | {min(theirs) / min(ours):.1f}× |", flush=True)


def compare_on_ratings(solution: Path) -> None:
    import numpy as np
    from problems import read_ratings

    # Any solution has the order of the labels.
    arguments = ["complete", str(RATINGS), "--center", "mean", "--nuclear-norm"]
    run_megcore([*arguments, "1"], solution)
    saved = dict(np.load(solution))
    print_header(*COLUMNS)
    for radius, rounds in ((500, 5), (1500, 2)):
        problem = read_ratings(RATINGS, radius, saved["row_ids"], saved["column_ids"])
        race_burer_monteiro(f"Ratings, R = {radius}", problem, [*arguments, str(radius)], rounds, solution)


def run_beside_baselines(*comparisons: Callable[[Path], None]) -> None:
    """Gives each a place for its solutions, with NumPy on one thread."""
    if not RATINGS.exists():
        print(f"The comparison is skipped: {RATINGS} is absent.")
        return

    # NumPy reads this when it is first imported.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        for compare in comparisons:
            compare(Path(folder) / "solution.npz")


if __name__ == "__main__":
    run_beside_baselines(compare_on_ratings)
