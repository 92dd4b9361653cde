"""Races `./megcore sdp` against CSDP and LoRADS on every file in a folder of SDPA files, such as all of SDPLIB.

The variables CSDP and LORADS name the peers' programs. Each run is a whole process on one thread. CSDP gets the same
tolerance, and LoRADS, whose defaults give about four digits, runs only at 1e-4 or above. A peer's time counts if its
own error measures are within the tolerance. MegCore's verdict is recomputed from its solution file.
"""
import argparse
import json
import re
import tempfile
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from harness import ROOT, build, print_header
from peers import NUMBER, Transcript, find_peers, run_best
from programs import find_faults, read_sdpa

SECONDS = 60
VERDICTS = ("optimal", "infeasible", "unbounded")


def has_verdict(peer: str, run: Transcript, tolerance: float) -> bool:
    if peer == "CSDP":
        return run.seconds is not None and any(line.startswith("Success: SDP") for _, line in run.lines)

    measures = r"Constraint Violation\(1\)|Dual Infeasibility\(1\)|Primal Dual Gap"
    errors = re.findall(rf"\d\.(?:{measures}) *: ({NUMBER})", "\n".join(line for _, line in run.lines))
    return run.seconds is not None and bool(errors) and max(abs(float(error)) for error in errors) <= tolerance


def race_megcore(path: Path, tolerance: float, folder: Path) -> tuple[float, str, str]:
    """The time, the status and the method. The solution is saved in a second run, as the peers save none."""
    command = [str(ROOT / "megcore"), "sdp", str(path), "--tol", str(tolerance), "--threads", "1", "--json", "--quiet"]
    run = run_best(command, folder, SECONDS)
    if run.seconds is None:
        return SECONDS, "time-limit", ""

    saving = run_best([*command, "--out", "solution.npz"], folder, 2 * SECONDS, rounds=1)
    summary = json.loads(saving.lines[0][1])
    faults = find_faults(read_sdpa(path), np.load(folder / "solution.npz"), summary, tolerance)
    return run.seconds, f"WRONG: {', '.join(faults)}" if faults else summary["status"], summary["method"]


def main(files: list[Path], tolerance: float, folder: Path) -> None:
    build()
    (folder / "param.csdp").write_text("".join(f"{name}={tolerance}\n" for name in ("axtol", "atytol", "objtol")))
    names = ["LoRADS", "CSDP"] if tolerance >= 1e-4 else ["CSDP"]
    peers = {peer.name: executable for peer, executable in find_peers(names).items()}
    ratios, missed, solved = {}, [], 0
    print_header("File", "Status", "Method", "MegCore", *peers)
    for path in files:
        ours, status, method = race_megcore(path, tolerance, folder)
        times, cells = [float(SECONDS)], []
        for name, executable in reversed(peers.items()):
            # Only the faster peer matters, so the second gets no longer than the first took.
            run = run_best([executable, str(path)], folder, min(times))
            counts = has_verdict(name, run, tolerance)
            times += [run.seconds] if counts and run.seconds else []
            cells.append(f"{run.seconds:.3f} s" if counts else "inaccurate" if run.seconds else "slower")
        print(f"| `{path.stem}` | {status} | {method} | {ours:.3f} s | {' | '.join(reversed(cells))} |", flush=True)
        solved += status in VERDICTS
        if times[1:] and status in VERDICTS:
            ratios[path.stem] = min(times) / ours
        elif times[1:]:
            missed.append(path.stem)

    print(f"\nMegCore has a verdict on {solved} of {len(files)} files.")
    print(f"Only a peer has one on: {', '.join(missed) or 'none'}.")
    if ratios:
        least = min(ratios, key=ratios.__getitem__)
        print(f"On the {len(ratios)} that both solve, the faster peer takes {geometric_mean(ratios.values()):.2f} "
              f"times as long in geometric mean, and at least {ratios[least]:.2f} times, on {least}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("patterns", nargs="*", default=["*"], help="such as 'control*'")
    parser.add_argument("--tol", type=float, default=1e-4)
    options = parser.parse_args()
    chosen = [path for path in sorted(options.folder.resolve().glob("*.dat-s"))
              if any(fnmatchcase(path.stem, pattern) for pattern in options.patterns)]
    with tempfile.TemporaryDirectory() as scratch:
        main(chosen, options.tol, Path(scratch))
