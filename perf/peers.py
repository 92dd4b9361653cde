"""Races `./megcore sdp` at 1e-4 against LoRADS, SDPLR and CSDP on their defaults, and draws each one's progress.

The variables LORADS, SDPLR and CSDP name their programs. All read the same SDPA file and use one thread, and the time
is that of the whole process. Every answer is held against the published optimum, and MegCore's is recomputed.
"""
import csv
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np

from harness import ROOT, build, print_header, skip
from programs import Program, find_faults, read_gset, read_sdpa
from progress import Curve, draw
from sdp import AGREEMENT, GSET, SDPLIB, read_gset_records

FILES, DRAWN = ["maxG32", "maxG60", "gpp500-1", "theta3", "G22", "G55"], ["maxG32", "theta3", "G22"]
PATIENCE, MOST_ROUNDS, SECONDS_FOR_ROUNDS = 30, 5, 1
NUMBER = r"[-+.\de]+"


class Peer(NamedTuple):
    """`line` finds a line of progress. `sign` is -1 if the program prints the objective's negative."""
    name: str
    line: str
    sign: int


PEERS = [
    Peer("LoRADS", rf"pObj:(?P<primal>{NUMBER}) dObj:(?P<dual>{NUMBER}) pInfea\(1\):(?P<infeasibility>{NUMBER})", -1),
    Peer("SDPLR", rf"^ *\d+ +\d+ +(?P<primal>{NUMBER}) +(?P<infeasibility>{NUMBER}) +\d+$", -1),
    Peer("CSDP", rf"Pobj: +(?P<primal>{NUMBER}) Ad: {NUMBER} Dobj: +(?P<dual>{NUMBER})", 1),
]


class Transcript(NamedTuple):
    """Each line of output with the time when it came. The process's time is None if it was stopped."""
    seconds: float | None
    lines: list[tuple[float, str]]


def run_once(command: list[str], folder: Path, patience: float) -> Transcript:
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    start = time.perf_counter()
    with subprocess.Popen(["timeout", str(patience), "stdbuf", "-oL", *command], stdout=subprocess.PIPE, text=True,
                          env=environment, cwd=folder) as process:
        lines = [(time.perf_counter() - start, line.rstrip()) for line in process.stdout or []]
    seconds = time.perf_counter() - start
    return Transcript(seconds if seconds < patience else None, lines)


def run_best(command: list[str], folder: Path, patience: float = PATIENCE, rounds: int = MOST_ROUNDS) -> Transcript:
    runs = [run_once(command, folder, patience)]
    while len(runs) < rounds and runs[-1].seconds and sum(run.seconds or 0 for run in runs) < SECONDS_FOR_ROUNDS:
        runs.append(run_once(command, folder, patience))
    return min(runs, key=lambda run: run.seconds or patience)


def relative_gap(one: float, other: float) -> float:
    return abs(one - other) / (1 + abs(one) + abs(other))


def require_agreement(solver: str, path: Path, objective: float, optimum: float) -> None:
    if not abs(objective - optimum) <= AGREEMENT * (1 + abs(optimum)):
        sys.exit(f"{solver} ends at {objective} on {path.name}, whose optimum is {optimum}.")


def race_peer(peer: Peer, executable: str, path: Path, optimum: float, folder: Path) -> tuple[float | None, Curve]:
    """SDPLR prints no dual objective, so the optimum stands in for it."""
    run = run_best([executable, str(path)], folder)
    curve, objective = [], float("nan")
    for seconds, line in run.lines:
        if match := re.search(peer.line, line):
            figures = {name: float(text) for name, text in match.groupdict().items()}
            objective = peer.sign * figures["primal"]
            gap = relative_gap(figures["primal"], figures.get("dual", peer.sign * optimum))
            curve.append((seconds, max(gap, figures.get("infeasibility", 0))))
    if run.seconds is not None:
        require_agreement(peer.name, path, objective, optimum)
    return run.seconds, curve


def race_megcore(path: Path, program: Program, optimum: float, tolerance: float, folder: Path) -> tuple[float, float]:
    """The time, and the larger of the proven relative gap and the infeasibility."""
    solution = folder / "solution.npz"
    options = ["--tol", str(tolerance), "--threads", "1", "--json", "--quiet", "--out", str(solution)]
    run = run_best([str(ROOT / "megcore"), "sdp", str(path), *options], folder)
    if run.seconds is None or not run.lines or (summary := json.loads(run.lines[0][1]))["status"] != "optimal":
        sys.exit(f"MegCore does not solve {path.name} to {tolerance}: {run.lines}")
    if faults := find_faults(program, np.load(solution), summary, tolerance):
        sys.exit(f"These do not hold on {path.name}: {faults}")
    if tolerance < AGREEMENT:
        require_agreement("MegCore", path, summary["objective"], optimum)
    return run.seconds, max(summary["infeasibility"], relative_gap(summary["bound"], summary["objective"]))


def write_sdpa(program: Program, path: Path) -> None:
    """Entries of one cell are summed, since the format allows each once."""
    upper = np.sort([program.rows, program.columns], axis=0) + 1
    cells, places = np.unique([program.matrices, *upper], axis=1, return_inverse=True)
    entries = zip(*cells, np.bincount(places.ravel(), program.values))
    header = [str(len(program.right_sides)), "1", str(program.order), " ".join(map(str, program.right_sides))]
    path.write_text("\n".join([*header, *(f"{k} 1 {i} {j} {value}" for k, i, j, value in entries if value), ""]))


def prepare(name: str, folder: Path) -> tuple[Path, float]:
    """The SDPA file and its published optimum."""
    if (GSET / name).exists():
        write_sdpa(read_gset(GSET / name), folder / f"{name}.dat-s")
        return folder / f"{name}.dat-s", float(read_gset_records()[name][0])
    table = csv.DictReader((SDPLIB / "optimal.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t")
    return SDPLIB / f"{name}.dat-s", next(float(row["optimum"]) for row in table if row["name"] == name)


def find_peers(names: list[str]) -> dict[Peer, str]:
    found = {peer: shutil.which(os.environ.get(peer.name.upper(), peer.name.lower()))
             for peer in PEERS if peer.name in names}
    for peer in (peer for peer, executable in found.items() if executable is None):
        print(f"{peer.name} is absent, so it is left out. Set {peer.name.upper()} to the path of its program.")
    return {peer: os.path.abspath(executable) for peer, executable in found.items() if executable is not None}


def main(folder: Path) -> None:
    build()
    peers = find_peers([peer.name for peer in PEERS])
    ratios: dict[str, list[float]] = {peer.name: [] for peer in peers}
    panels: dict[str, dict[str, Curve]] = {}
    print_header("File", "MegCore", *ratios)
    for name in FILES:
        path, optimum = prepare(name, folder)
        program = read_sdpa(path)
        ours, _ = race_megcore(path, program, optimum, 1e-4, folder)
        cells, curves = [f"`{name}`", f"{ours:.3f} s"], {}
        for peer, executable in peers.items():
            theirs, curves[peer.name] = race_peer(peer, executable, path, optimum, folder)
            ratios[peer.name].append((theirs or PATIENCE) / ours)
            cells.append(f"{theirs:.2f} s, {theirs / ours:.1f}×" if theirs else f"over {PATIENCE} s")
        print(f"| {' | '.join(cells)} |", flush=True)
        if name in DRAWN:
            proofs = [race_megcore(path, program, optimum, 10.0 ** -digits, folder) for digits in range(1, 7)]
            panels[name] = {"MegCore": proofs, **curves}

    for name, values in ratios.items():
        print(f"{name} takes at least {geometric_mean(values):.1f} times as long in geometric mean.")
    draw(panels, ROOT / "artifacts" / "peers.svg")


if __name__ == "__main__":
    if not (SDPLIB.exists() and GSET.exists()):
        skip("the race against the peers", SDPLIB, GSET)
    else:
        with tempfile.TemporaryDirectory() as scratch:
            main(Path(scratch))
