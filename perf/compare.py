"""Times `./megcore` against the Burer-Monteiro baseline, in turns and on one thread each.

MegCore's time is `solve_seconds` of a fresh process: set-up, compilation and the certificate count. The baseline is
told the rank, and stops when it matches MegCore's objective to nine digits. Both answers are checked.
"""
import os
import sys
import tempfile
import time
from pathlib import Path

from harness import RATINGS, find_reference_tools, print_header, run_megcore


def compare_on_ratings(radius: int, rounds: int, solution: Path) -> None:
    import numpy as np
    from baselines import burer_monteiro
    from problems import read_ratings, value_and_gap

    ours: list[float] = []
    theirs: list[float] = []
    for _ in range(rounds):
        arguments = ["complete", str(RATINGS), "--center", "mean", "--nuclear-norm", str(radius)]
        summary = run_megcore(arguments, solution).summary
        ours.append(summary["solve_seconds"])
        saved = np.load(solution)
        problem = read_ratings(RATINGS, radius, saved["row_ids"], saved["column_ids"])
        value, gap = value_and_gap(problem, saved["vectors"], saved["weights"])
        if not (abs(value - summary["objective"]) <= 1e-11 * value and gap <= summary["gap"]):
            sys.exit(f"NumPy finds the objective {value} and the gap {gap}, but MegCore reports {summary}.")

        start = time.perf_counter()
        passes = burer_monteiro(problem, summary["rank"], value * (1 + 1e-9))
        theirs.append(time.perf_counter() - start)
        if passes is None:
            sys.exit("The baseline did not reach MegCore's objective.")

    print(f"| Ratings, R = {radius} | {value:.4f} | {summary['rank']} "
          f"| {min(ours):.2f} s, {summary['iterations']} steps | {min(theirs):.2f} s, {passes} passes "
          f"| {min(theirs) / min(ours):.1f}× |", flush=True)


def main() -> None:
    if not RATINGS.exists():
        print(f"The comparison is skipped: {RATINGS} is absent.")
        return

    # NumPy reads this when it is first imported.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    find_reference_tools()
    print_header("Problem", "Objective", "Rank", "MegCore", "Burer–Monteiro", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        for radius, rounds in ((500, 5), (1500, 2)):
            compare_on_ratings(radius, rounds, Path(folder) / "solution.npz")


if __name__ == "__main__":
    main()
