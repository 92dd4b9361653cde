"""Runs `sdp` on SDPLIB and `maxcut` on Gset, each file in a fresh process on one thread, and rechecks every figure.

The time is the processor time of the whole process. Give patterns such as 'mcp*' or G1 to run only those files. It
fails if a figure is not borne out, or if a file misses its target.
"""
import csv
import sys
import tempfile
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from harness import SHARED, Run, print_header, run_megcore, skip
from programs import Program, find_faults, read_gset, read_sdpa

SDPLIB, GSET = SHARED / "data" / "sdplib", SHARED / "data" / "gset"
SECONDS, TOLERANCE, AGREEMENT, CUT_SHORTFALL = 60, 1e-4, 1e-3, 0.02

# SDPLIB calls our X the dual.
STATUSES = {"dual infeasible": "infeasible", "primal infeasible": "unbounded"}
LOOSER_TOLERANCES = {"G81": 1e-3}


def matches(name: str, patterns: list[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def solve(arguments: list[str], program: Program, tolerance: float, optimum: float | None) -> tuple[Run, list[str]]:
    """The run, and what is untrue of it."""
    with tempfile.TemporaryDirectory() as folder:
        solution = Path(folder) / "solution.npz"
        limits = ["--tol", str(tolerance), "--time-limit", str(SECONDS)]
        run = run_megcore([*arguments, *limits], solution, must_be_optimal=False)
        faults = find_faults(program, np.load(solution), run.summary, tolerance)

    if optimum is not None:
        size, bound = 1 + abs(optimum), run.summary["bound"]
        if abs(run.summary["objective"] - optimum) > max(AGREEMENT, 2 * tolerance) * size:
            faults.append("agreement with the published optimum")
        # Some optima are published to four digits only.
        if bound is not None and bound < optimum - 2e-5 * size:
            faults.append("a bound above the published optimum")
    return run, faults


def describe(run: Run) -> str:
    summary = run.summary
    bound = "none" if summary["bound"] is None else f"{summary['bound']:.7g}"
    return (f"`{summary['status']}` | {summary['method']} | {summary['rank']} | {summary['iterations']} "
            f"| {run.seconds:.2f} s | {summary['infeasibility']:.0e} | {summary['objective']:.7g} | {bound}")


def solve_sdplib(name: str, published: str) -> list[str]:
    path, has_optimum = SDPLIB / f"{name}.dat-s", "infeasible" not in published
    program = read_sdpa(path)
    run, faults = solve(["sdp", str(path)], program, TOLERANCE, float(published) if has_optimum else None)
    print(f"| `{name}` | {program.order} | {len(program.right_sides)} "
          f"| {describe(run)} | {f'{float(published):.7g}' if has_optimum else published} |", flush=True)

    if run.summary["status"] != STATUSES.get(published, "optimal"):
        faults.append("the status")
    return [f"{name}: {fault}" for fault in faults]


def read_gset_records() -> dict[str, tuple[str, str]]:
    """Each graph's SDP bound and best known cut, from the table in the data's README. Either may be empty."""
    lines = (GSET.parent / "README.md").read_text(encoding="utf-8").splitlines()
    rows = {cells[1]: cells[2:-1] for line in lines if (cells := [cell.strip() for cell in line.split("|")])[1:]}
    return dict(zip(rows[""], zip(rows["SDP bound"], rows["Best known cut"])))


def solve_gset(path: Path, published: str, best: str) -> list[str]:
    program, tolerance = read_gset(path), LOOSER_TOLERANCES.get(path.name, TOLERANCE)
    run, faults = solve(["maxcut", str(path)], program, tolerance, float(published) if published else None)
    cut = run.summary["cut"]
    print(f"| `{path.name}`{'' if tolerance == TOLERANCE else f', `--tol {tolerance}`'} | {program.order} "
          f"| {run.summary['edges']} | {describe(run)} | {published} | {cut:.0f} "
          f"| {f'{cut / float(best):.2%}' if best else ''} |", flush=True)

    if run.summary["status"] != "optimal":
        faults.append("the status")
    is_positive = np.all(program.values[program.rows != program.columns] < 0)
    if best and is_positive and program.order <= 2000 and cut < (1 - CUT_SHORTFALL) * float(best):
        faults.append(f"a cut within {CUT_SHORTFALL:.0%} of the best known")
    return [f"{path.name}: {fault}" for fault in faults]


def main() -> None:
    if not (SDPLIB.exists() and GSET.exists()):
        skip("the semidefinite programs", SDPLIB, GSET)
        return

    patterns, faults = sys.argv[1:] or ["*"], []
    table = csv.DictReader((SDPLIB / "optimal.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t")
    programs = [row for row in table if matches(row["name"], patterns)]
    graphs = sorted((path for path in GSET.glob("G*") if matches(path.name, patterns)), key=lambda p: int(p.name[1:]))
    if not programs and not graphs:
        sys.exit(f"No file matches {' or '.join(patterns)}.")

    figures = ["Status", "Method", "Rank", "Steps", "Time", "Infeasibility", "Objective", "Bound", "Published"]
    if programs:
        print_header("File", "n", "m", *figures)
    for row in programs:
        faults += solve_sdplib(row["name"], row["optimum"])

    if graphs:
        print_header("Graph", "Nodes", "Edges", *figures, "Cut", "Of the best known")
    for path in graphs:
        faults += solve_gset(path, *read_gset_records().get(path.name, ("", "")))

    if faults:
        sys.exit("\n".join(["These do not hold:", *faults]))


if __name__ == "__main__":
    main()
