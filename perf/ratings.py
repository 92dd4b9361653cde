"""Times `./megcore complete` against two specialists on ratings, in the manner of compare.py but to six digits.

softImpute needs an Rscript on PATH that has it, such as that of conda-forge's r-softimpute. A rival's time is its
processor time, without its start and its reading.
"""
import argparse
import shutil
import subprocess
from pathlib import Path
from typing import TYPE_CHECKING

from compare import Rival, Timing, factor_baseline, race_on_ratings, run_beside_baselines
from harness import RATINGS, ROOT, skip

if TYPE_CHECKING:
    from problems import Completion

ACCURACY = 1e-6


def multiplier(problem: "Completion", solution: Path) -> float:
    """The λ for which the saved Z also minimises f + λ·‖Z‖*. There ⟨∇f, Z⟩ = −λ·R."""
    import numpy as np

    saved = np.load(solution)
    z = problem.measure(saved["vectors"], saved["weights"] - saved["tail"])
    return float((problem.y - z) @ z / (problem.trace / 2))


def soft_impute(solution: Path, time_limit: float) -> dict[str, Rival]:
    """It minimises f + λ·‖Z‖*, and has to come as near to the least of that as the others come to the least f."""
    if not shutil.which("Rscript") or subprocess.run(
            ["Rscript", "-e", "library(softImpute)"], capture_output=True).returncode != 0:
        print("softImpute is skipped: no Rscript on PATH has it. conda-forge's package is r-softimpute.")
        return {}

    def run(problem: "Completion", rank: int, target: float) -> Timing:
        import numpy as np

        entries, penalty = solution.with_name("triples"), multiplier(problem, solution)
        np.c_[problem.rows, problem.columns, problem.y].tofile(entries)
        target += penalty * problem.trace / 2
        arguments = map(str, (ROOT / "perf" / "soft_impute.R", entries, penalty, rank, target, time_limit))
        iterations, seconds, value = subprocess.check_output(["Rscript", *arguments]).split()

        # An iteration makes a pass for each of the two factors.
        return Timing(float(seconds), 2 * int(iterations), has_arrived=float(value) <= target)
    return {"softImpute's ALS": run}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="how often each runs")
    parser.add_argument("--time-limit", type=float, default=60, help="the seconds after which softImpute is stopped")
    options = parser.parse_args()
    if not RATINGS.exists():
        skip("the comparison with specialists on ratings", RATINGS)
        return

    def compare(solution: Path) -> None:
        rivals = factor_baseline(solution.parent) | soft_impute(solution, options.time_limit)
        race_on_ratings(RATINGS, rivals, {500: options.rounds, 1500: options.rounds}, solution, ACCURACY)
    run_beside_baselines(compare)


if __name__ == "__main__":
    main()
