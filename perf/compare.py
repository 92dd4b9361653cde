"""Times `./megcore` against two baselines on ratings, in turns and on one thread each.

MegCore's time is `solve_seconds` of a fresh process: set-up and the certificate count. A baseline is told the rank,
and stops when it matches MegCore's objective to nine digits. MegCore's answer is checked in NumPy. Each figure is the
median of the rounds, with their range. The argument, if any, is the path of MovieLens's ratings.csv.
"""
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from harness import RATINGS, ROOT, print_header, run_megcore, skip, spread

if TYPE_CHECKING:
    from problems import Completion, Problem

COLUMNS = ("Problem", "Objective", "Rank", "MegCore")
ACCURACY = 1e-9


class Timing(NamedTuple):
    """A rival's seconds and passes over the data, until it reached the objective or else its time limit."""
    seconds: float
    passes: int
    has_arrived: bool = True


# It takes the problem, the rank and the objective to reach.
Rival = Callable[[Any, int, float], Timing]


def check(problem: "Problem", summary: dict[str, Any], solution: Path) -> float:
    """The objective as NumPy finds it, once that and the gap have borne the summary out."""
    import numpy as np
    from problems import value_and_gap

    saved = np.load(solution)
    value, gap = value_and_gap(problem, saved["vectors"], saved["weights"], float(saved["tail"]))
    if not (abs(value - summary["objective"]) <= 1e-11 * value and gap <= summary["gap"]):
        sys.exit(f"NumPy finds the objective {value} and the gap {gap}, but MegCore reports {summary}.")
    return value


def time_burer_monteiro(problem: "Problem", rank: int, target: float) -> Timing:
    from baselines import burer_monteiro

    start = time.perf_counter()
    passes = burer_monteiro(problem, rank, target)
    if passes is None:
        sys.exit("Burer-Monteiro did not reach MegCore's objective.")
    return Timing(time.perf_counter() - start, passes)


def factor_baseline(folder: Path) -> dict[str, Rival]:
    """It gets the OpenBLAS that MegCore's build has bundled, or else the system's."""
    if not shutil.which("cc"):
        print("factor_baseline.c is skipped: there is no C compiler.")
        return {}

    program, entries = folder / "factor_baseline", folder / "entries"
    bundle = ROOT / "artifacts" / "native" / ("linux-x64" if platform.machine() == "x86_64" else "linux-arm64")
    blas = [f"-L{bundle}", f"-Wl,-rpath,{bundle}", "-lmegcore_openblas"] if bundle.exists() else ["-lopenblas"]
    source = ROOT / "perf" / "factor_baseline.c"
    subprocess.run(["cc", "-O3", "-march=native", "-ffast-math", source, *blas, "-lm", "-o", program], check=True)

    def run(problem: "Completion", rank: int, target: float) -> Timing:
        import numpy as np

        table = np.c_[problem.rows, problem.height + problem.columns, problem.y]
        table[np.lexsort((problem.columns, problem.rows))].tofile(entries)
        process = subprocess.run([program, entries, *map(str, (problem.trace, rank, target))], stdout=subprocess.PIPE)
        if process.returncode != 0:
            sys.exit("factor_baseline.c did not reach MegCore's objective.")
        passes, seconds, _ = process.stdout.split()
        return Timing(float(seconds), int(passes))
    return {"Preconditioned L-BFGS in C": run}


def race(
    name: str, problem: "Problem", arguments: list[str], rivals: list[Rival], rounds: int, solution: Path,
    accuracy: float = ACCURACY,
) -> None:
    ours: list[float] = []
    theirs: list[list[Timing]] = [[] for _ in rivals]
    for _ in range(rounds):
        summary = run_megcore(arguments, solution).summary
        ours.append(summary["solve_seconds"])
        value = check(problem, summary, solution)
        for rival, runs in zip(rivals, theirs):
            runs.append(rival(problem, summary["rank"], value * (1 + accuracy)))

    cells = [name, f"{value:.4f}", str(summary["rank"]), f"{spread(ours, '.2f')} s, {summary['iterations']} steps"]
    for runs in theirs:
        times = [run.seconds for run in runs]
        ratios = [seconds / own for seconds, own in zip(times, ours)]
        bound = "" if all(run.has_arrived for run in runs) else "more than "
        cells += [f"{bound}{spread(times, '.2f')} s, {runs[-1].passes} passes", bound + spread(ratios, ".2f")]
    print(f"| {' | '.join(cells)} |", flush=True)


def race_on_ratings(
    ratings: Path, rivals: dict[str, Rival], rounds: dict[int, int], solution: Path, accuracy: float = ACCURACY,
) -> None:
    """The rounds are given for each nuclear norm."""
    import numpy as np
    from problems import read_ratings

    # Any solution has the order of the labels.
    arguments = ["complete", str(ratings), "--center", "mean", "--nuclear-norm"]
    run_megcore([*arguments, "1"], solution)
    saved = dict(np.load(solution))

    print_header(*COLUMNS, *(title for name in rivals for title in (name, "Ratio")))
    for radius, count in rounds.items():
        problem = read_ratings(ratings, radius, saved["row_ids"], saved["column_ids"])
        race(f"Ratings, R = {radius}", problem, [*arguments, str(radius)], [*rivals.values()], count, solution,
             accuracy)


def compare_on_ratings(ratings: Path, solution: Path) -> None:
    rivals: dict[str, Rival] = {"Burer–Monteiro": time_burer_monteiro}
    race_on_ratings(ratings, rivals | factor_baseline(solution.parent), {500: 5, 1500: 3}, solution)


def run_beside_baselines(*comparisons: Callable[[Path], None]) -> None:
    """Gives each a place for its solutions, with NumPy on one thread."""
    # NumPy reads this when it is first imported.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        for compare in comparisons:
            compare(Path(folder) / "solution.npz")


if __name__ == "__main__":
    path = Path(sys.argv[1]) if sys.argv[1:] else RATINGS
    if path.exists() or sys.argv[1:]:
        run_beside_baselines(lambda solution: compare_on_ratings(path, solution))
    else:
        skip("the comparison on ratings", RATINGS)
