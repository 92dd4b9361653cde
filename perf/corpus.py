"""Solves the generated problems in perf/cases on one thread, checks each verdict, and compares with another build."""
import argparse
import os
import shlex
import sys
from fnmatch import fnmatchcase
from pathlib import Path

from harness import ROOT


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("globs", nargs="*", default=["*"], metavar="GLOB", help="the problems to solve, such as 'hard-*'")
    add("--exclude", action="append", default=[], metavar="GLOB", help="problems to leave out")
    add("--seeds", type=lambda text: [*map(int, text.split(","))], default=[0], metavar="0,1,2",
        help="the table then has the median and the range")
    add("--time-limit", type=float, default=120, metavar="SECONDS", help="for each solve; default 120")
    add("--checkout", type=Path, default=ROOT, help="the build to measure; default this one")
    add("--extra", type=shlex.split, default=[], metavar="ARGUMENTS", help="for that build: --extra='--rank 4'")
    add("--save", type=Path, metavar="FILE", help="keep its results, for use as --baseline-results")
    add("--baseline", type=Path, metavar="CHECKOUT", help="another build, which runs in turns with it")
    add("--baseline-results", type=Path, metavar="FILE",
        help="the other build's results; any that the file lacks are added if --baseline is given")
    return parser.parse_args()


def compare(options: argparse.Namespace) -> None:
    from numpy.random import default_rng

    from builds import Build, Journal
    from cases import CASES
    from ratios import Row, Table, print_summary

    names = [name for name in CASES if any(fnmatchcase(name, glob) for glob in options.globs)
             and not any(fnmatchcase(name, glob) for glob in options.exclude)]
    if not names:
        sys.exit(f"No problem matches. They are: {', '.join(CASES)}.")
    if options.baseline_results and not options.baseline and not options.baseline_results.exists():
        sys.exit(f"{options.baseline_results} is absent. Give --baseline to fill it.")

    ours, our_journal = Build(options.checkout, options.time_limit, options.extra), Journal(options.save)
    theirs = Build(options.baseline, options.time_limit) if options.baseline else None
    their_journal = Journal(options.baseline_results)
    table, rows = Table(len(options.seeds), bool(theirs or options.baseline_results)), []
    for name in names:
        row = Row(name, [], [])
        for seed in options.seeds:
            instance = CASES[name](default_rng(seed))
            row.ours.append(our_journal.add(name, instance, ours.solve(name, instance)))
            if known := their_journal.find(name, instance):
                row.theirs.append(known)
            elif theirs:
                row.theirs.append(their_journal.add(name, instance, theirs.solve(name, instance)))
        if len(row.theirs) < len(row.ours):
            row.theirs.clear()
        table.add(row)
        rows.append(row)
    print_summary(rows, options.seeds)


if __name__ == "__main__":
    # NumPy reads this when it is first imported. On one thread, a seed gives the same bits every time.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    compare(parse_arguments())
