"""Runs an instance of the corpus on a checkout's build, judges the answer, and keeps results in a file."""
import functools
import hashlib
import json
import resource
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cases.instance import USER, Answer, Instance, Saved
from harness import ROOT, STOPPED_SHORT
from problems import Array

FOLDER = ROOT / "artifacts" / "corpus"
VERDICTS = ("optimal", "infeasible")
BAD_INPUT = 1


class Result(NamedTuple):
    """The status is the summary's, or `refused`, `crashed` or `hung`. The note says why, or why a verdict is wrong."""
    status: str
    steps: int = 0
    products: int = 0
    rank: int = 0
    seconds: float = 0
    note: str = ""

    @property
    def has_figures(self) -> bool:
        return self.seconds > 0

    @property
    def is_solved(self) -> bool:
        return self.status in VERDICTS and not self.note

    @property
    def is_wrong(self) -> bool:
        return self.status in VERDICTS and not self.is_solved

    @property
    def label(self) -> str:
        return f"WRONG {self.status}" if self.is_wrong else self.status


def _write_input(name: str, instance: Instance) -> Path:
    path = FOLDER / "inputs" / f"{name}-{instance.digest()}{instance.suffix}"
    if not path.exists() or path.stat().st_size != len(instance.content):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(instance.content)
    return path


def _read_solution(path: Path, command: str) -> Saved:
    if command != USER:
        with np.load(path) as arrays:
            return dict(arrays)
    saved = json.loads(path.read_text())
    vectors: Array = np.array(saved["vectors"], float).view(complex if saved["is_complex"] else float)
    weights = np.array(saved["weights"], float)
    return {**saved, "vectors": vectors.reshape(saved["order"], len(weights)), "weights": weights}


def _processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class Build:
    """A checkout's command line, and perf/MegCore.Corpus on that checkout's library. Each is built when first used."""

    def __init__(self, checkout: Path, time_limit: float, extra: Sequence[str] = ()) -> None:
        if not (checkout / "megcore").is_file():
            sys.exit(f"{checkout} is no checkout of MegCore.")
        self.checkout, self.time_limit, self.extra = checkout.resolve(), time_limit, extra

    @functools.cached_property
    def _launcher(self) -> str:
        if subprocess.run([self.checkout / "megcore", "--version"], stdout=subprocess.DEVNULL).returncode != 0:
            sys.exit(f"The command line of {self.checkout} does not start.")
        return str(self.checkout / "megcore")

    @functools.cached_property
    def _user_program(self) -> str:
        # The path holds for the referenced projects too, so the other checkout gets no output.
        output = FOLDER / "builds" / hashlib.sha256(bytes(self.checkout)).hexdigest()[:12]
        process = subprocess.run(
            ["dotnet", "build", "perf/MegCore.Corpus", "-c", "Release", "--artifacts-path", str(output),
             "--disable-build-servers", f"-p:Checkout={self.checkout}", "-p:RunAnalyzers=false",
             "-p:TreatWarningsAsErrors=false", "-p:NuGetAudit=false"],
            cwd=ROOT, stdout=subprocess.PIPE, text=True)
        if process.returncode != 0:
            sys.exit(f"{process.stdout}\nperf/MegCore.Corpus does not build against {self.checkout}.")
        return str(output / "bin" / "MegCore.Corpus" / "release" / "MegCore.Corpus.dll")

    def solve(self, name: str, instance: Instance) -> Result:
        path = _write_input(name, instance)
        if instance.command == USER:
            command = ["dotnet", self._user_program, str(path)]
        else:
            command = [self._launcher, instance.command, str(path), "--json", "--quiet", "--threads", "1"]
        with tempfile.TemporaryDirectory() as folder:
            solution = Path(folder) / ("solution.json" if instance.command == USER else "solution.npz")
            command += [*instance.options, "--time-limit", str(self.time_limit), "--out", str(solution), *self.extra]
            before = _processor_seconds()
            try:
                process = subprocess.run(command, capture_output=True, text=True, timeout=2 * self.time_limit + 60)
            except subprocess.TimeoutExpired:
                return Result("hung", note="it ran far beyond its time limit")
            processor_seconds = _processor_seconds() - before
            if process.returncode not in (0, STOPPED_SHORT):
                complaint = process.stderr.strip().partition("\n")[0] or f"exit code {process.returncode}"
                return Result("refused" if process.returncode == BAD_INPUT else "crashed", note=complaint)
            answer = Answer(json.loads(process.stdout), _read_solution(solution, instance.command), path)

        summary = answer.summary
        faults = (judge(answer) for judge in instance.judges if summary["status"] in VERDICTS)
        # Both times are at least the solve's own. The first is closer on an idle machine, the second on a busy one.
        seconds = min(summary["solve_seconds"], summary.get("processor_seconds", processor_seconds))
        return Result(summary["status"], summary["iterations"] + summary.get("rank_one_iterations", 0),
                      summary["gradient_products"], summary["rank"], seconds, next(filter(None, faults), ""))


class Journal:
    """Results in a JSON file. Each is filed under its input's digest, so a changed generator is never matched."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.entries = json.loads(path.read_text()) if path and path.exists() else {}

    def find(self, name: str, instance: Instance) -> Result | None:
        entry = self.entries.get(f"{name}-{instance.digest()}")
        return Result(**entry) if entry else None

    def add(self, name: str, instance: Instance, result: Result) -> Result:
        self.entries[f"{name}-{instance.digest()}"] = result._asdict()
        if self.path:
            draft = self.path.with_name(self.path.name + ".tmp")
            draft.write_text(json.dumps(self.entries, indent=1))
            draft.replace(self.path)
        return result
