"""The quick part of the corpus. It fails unless each problem in budgets.tsv ends with its status, within its budgets.

To add a problem, add its name and status to the table, and rewrite the budgets.
"""
import argparse
import csv
import os
import sys
from pathlib import Path

from harness import ROOT

TABLE = Path(__file__).with_name("budgets.tsv")
TIME_LIMIT = 120

# Rounding differs among processors, and the path of a solve with it. The spare counts cover very short solves.
MARGIN, SPARE = 2, {"steps": 10, "products": 100}


def check(checkout: Path, must_rewrite: bool) -> None:
    from numpy.random import default_rng

    from builds import Build
    from cases import CASES
    from ratios import Row, Table

    with TABLE.open(newline="") as file:
        records = list(csv.DictReader(file, delimiter="\t"))
    build, table, faults = Build(checkout, TIME_LIMIT), Table(seeds=1, is_comparison=False), []
    for record in records:
        name = record["problem"]
        result = build.solve(name, CASES[name](default_rng(0)))
        table.add(Row(name, [result], []))
        if result.label != record["status"]:
            faults.append(f"{name} is {result.label}, not {record['status']}. {result.note}".strip())
        for figure, spare in SPARE.items():
            if must_rewrite:
                record[figure] = str(MARGIN * getattr(result, figure) + spare)
            elif getattr(result, figure) > int(record[figure]):
                faults.append(f"{name} took {getattr(result, figure)} {figure}, and its budget is {record[figure]}.")

    if faults:
        sys.exit("\n".join(faults))
    if must_rewrite:
        lines = [["problem", "status", *SPARE], *(record.values() for record in records)]
        TABLE.write_text("".join("\t".join(line) + "\n" for line in lines))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rewrite", action="store_true", help="set the budgets from this run, if every status holds")
    parser.add_argument("--checkout", type=Path, default=ROOT, help="the build to measure; default this one")
    options = parser.parse_args()

    # NumPy reads this when it is first imported.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    check(options.checkout, options.rewrite)
