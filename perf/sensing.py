"""Times `./megcore sense` on the paper's instances of rank 5, in the manner of compare.py.

The arguments choose among the comparisons: burer-monteiro, arpack and threads.
"""
import sys
import time
from pathlib import Path
from typing import Any

from compare import COLUMNS, check, race, run_beside_baselines, time_burer_monteiro
from harness import print_header, run_megcore

RANK = 5


def save_instance(n: int, folder: Path, seed: int = 2) -> tuple[Any, list[str]]:
    """The problem, and the arguments that solve it."""
    import numpy as np
    from problems import paper_instance

    problem, _ = paper_instance(n, RANK, seed)
    np.savez(folder / "measurements.npz", a=problem.a, b=problem.b, y=problem.y)
    return problem, ["sense", str(folder / "measurements.npz"), "--trace", str(problem.trace)]


def best_of(rounds: int, arguments: list[str], solution: Path, must_be_optimal: bool) -> dict[str, Any]:
    summaries = [run_megcore(arguments, solution, must_be_optimal=must_be_optimal).summary for _ in range(rounds)]
    return min(summaries, key=lambda summary: float(summary["solve_seconds"]))


def compare_with_burer_monteiro(solution: Path) -> None:
    print_header(*COLUMNS, "Burer–Monteiro", "Ratio")

    # The baseline draws its start from seed 1 just as an instance draws its planted factor, so there they coincide.
    for seed, note in ((2, ""), (3, ""), (1, ", the baseline starting at the planted factor")):
        problem, arguments = save_instance(400, solution.parent, seed)
        race(f"Sensing, n = 400, seed {seed}{note}", problem, arguments, [time_burer_monteiro], 5, solution)


def compare_with_arpack(solution: Path) -> None:
    """Algorithm 2 runs from the paper's start with the paper's step size, until it is within 1e-4 of f*."""
    import numpy as np
    from baselines import arpack_meg

    problem, arguments = save_instance(200, solution.parent)
    adaptive = best_of(5, arguments, solution, must_be_optimal=True)
    target = check(problem, adaptive, solution) * (1 + 1e-4)
    step, start = 1 / (0.4 * (RANK * problem.n) ** 0.5), solution.with_name("start.npz")
    arguments += ["--method", "low-rank", "--rank", str(RANK), "--step", str(step), "--tol", "0", "--max-iterations"]
    run_megcore([*arguments, "0", "--start", "paper"], start, must_be_optimal=False)
    vectors, weights = np.load(start)["vectors"], np.load(start)["weights"]

    began = time.perf_counter()
    evaluations = arpack_meg(problem, vectors, weights * problem.trace / weights.sum(), step, target)
    theirs = time.perf_counter() - began
    if evaluations is None:
        sys.exit("The baseline did not come within 1e-4 of MegCore's objective.")

    steps = evaluations - 1
    low_rank = best_of(3, [*arguments, str(steps), "--warm-start", str(start)], solution, must_be_optimal=False)
    if check(problem, low_rank, solution) > target * (1 + 1e-8):
        sys.exit(f"The same steps took MegCore to {low_rank['objective']}, not to {target}.")

    print_header("Sensing, n = 200", "MegCore", "Algorithm 2 on ARPACK, to 1e-4", "Ratio")
    for name, ours in (("`adaptive`, certified to 1e-6", adaptive), ("`low-rank`, the same steps", low_rank)):
        print(f"| {name} | {ours['solve_seconds']:.3f} s, {ours['iterations']} steps "
              f"| {theirs:.1f} s, {steps} steps | {theirs / ours['solve_seconds']:.1f}× |", flush=True)


def compare_threads(solution: Path) -> None:
    print_header("Problem", "One thread", "Two", "Ratio")
    for n in (800, 400, 200, 50, 20):
        problem, arguments = save_instance(n, solution.parent)
        best = {1: float("inf"), 2: float("inf")}
        for threads in 7 * [*best]:
            summary = run_megcore([*arguments, "--threads", str(threads)], solution, one_thread=False).summary
            best[threads] = min(best[threads], summary["solve_seconds"])
        check(problem, summary, solution)
        print(f"| Sensing, n = {n} | {best[1]:.3f} s | {best[2]:.3f} s | {best[1] / best[2]:.2f}× |", flush=True)


if __name__ == "__main__":
    comparisons = {
        "burer-monteiro": compare_with_burer_monteiro, "arpack": compare_with_arpack, "threads": compare_threads,
    }
    run_beside_baselines(*(comparisons[name] for name in sys.argv[1:] or comparisons))
