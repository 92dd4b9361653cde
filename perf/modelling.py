"""Races MegCore against SCS and Clarabel through CVXPY, on MaxCut and on the Lovász number, at one accuracy.

It needs a Python that has CVXPY, SCS and Clarabel. Each program is written in two ways, on a matrix variable
and as a linear matrix inequality, and all solvers get the same model. Each solver's tolerance is lowered until its
answer is accurate by this script's own measure, and only that last run counts. The time is the processor time from
CVXPY's compiled problem to the solver's answer, on one thread. It includes MegCore's reformulation and its last check.
"""
import argparse
import json
import os
import resource
import signal
import subprocess
import sys
import time
import warnings
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from harness import import_package, print_header, spread

ACCURACY, TOLERANCES = 1e-4, (1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 1e-6, 1e-7)
RIVALS, RIVALS_BYTES = ("SCS", "Clarabel"), 6 << 30

# Nodes and edges. The first is the size of Gset's G1.
GRAPHS = {"MaxCut": (800, 19176), "Lovász number": (300, 1500)}
MODELS = ("matrix variable", "matrix inequality")


class Program(NamedTuple):
    """Maximise <cost, X> with constraints @ X.ravel() = sides, which fix the trace."""
    cost: NDArray[np.float64]
    constraints: Any
    sides: NDArray[np.float64]
    trace: float

    def error(self, x: NDArray[np.float64], y: NDArray[np.float64]) -> float:
        """The worst of X's infeasibility, its negative part, and its distance from the bound that y proves."""
        slack = self.cost - (y @ self.constraints).reshape(self.cost.shape)
        bound = self.sides @ y + self.trace * np.linalg.eigvalsh(slack)[-1]
        return float(max(
            float(np.linalg.norm(self.constraints @ x.ravel() - self.sides) / (1 + np.linalg.norm(self.sides))),
            -np.minimum(np.linalg.eigvalsh(x), 0).sum() / self.trace, abs(bound - np.sum(self.cost * x)) / abs(bound)))


class Outcome(NamedTuple):
    """If a run was stopped, its time is a lower bound."""
    seconds: float
    stop: str = ""


def program_of(name: str, seed: int) -> Program:
    n, edges = GRAPHS[name]
    chosen = np.random.default_rng(seed).choice(n * (n - 1) // 2, edges, replace=False)
    (i, j), nodes = (each[chosen] for each in np.triu_indices(n, 1)), np.arange(n)
    if name == "MaxCut":
        weights = np.zeros((n, n))
        weights[i, j] = weights[j, i] = 1
        diagonal = sparse.csr_array((np.ones(n), (nodes, nodes * (n + 1))), (n, n * n))
        return Program((np.diag(weights.sum(axis=1)) - weights) / 4, diagonal, np.ones(n), n)

    rows = np.concatenate([0 * nodes, np.tile(1 + np.arange(edges), 2)])
    places = np.concatenate([nodes * (n + 1), i * n + j, j * n + i])
    constraints = sparse.csr_array((np.ones(len(rows)), (rows, places)), (1 + edges, n * n))
    return Program(np.ones((n, n)), constraints, np.append(1.0, np.zeros(edges)), 1)


def solve(name: str, model: str, seed: int, solver: str, tolerance: float, cap: float) -> tuple[float, float]:
    """The time and the error. The process ends by a signal if it reaches the cap."""
    program = program_of(name, seed)
    if model == "matrix variable":
        variable = cp.Variable(program.cost.shape, PSD=True)
        constraint = program.constraints @ cp.vec(variable, order="C") == program.sides
        objective = cp.Maximize(cp.sum(cp.multiply(program.cost, variable)))
    else:
        variable = cp.Variable(len(program.sides))
        constraint = cp.reshape(program.constraints.T @ variable, program.cost.shape, order="C") >> program.cost
        objective = cp.Minimize(program.sides @ variable)

    if solver == "MegCore":
        # Only this run loads the library, which reserves more address space than a rival is allowed.
        from megcore.cvxpy import MegCore
        chosen: Any = MegCore()
        options = {"tol": tolerance}
    else:
        resource.setrlimit(resource.RLIMIT_AS, (RIVALS_BYTES, RIVALS_BYTES))
        names = ("eps_abs", "eps_rel") if solver == "SCS" else ("tol_gap_abs", "tol_gap_rel", "tol_feas")
        chosen, options = solver.upper(), dict.fromkeys(names, tolerance)

    problem = cp.Problem(objective, [constraint])
    data, chain, inverse = problem.get_problem_data(chosen, solver_opts=options)
    signal.setitimer(signal.ITIMER_PROF, cap)
    start = time.process_time()
    answer = chain.solve_via_data(problem, data, solver_opts=options)
    seconds = time.process_time() - start
    signal.setitimer(signal.ITIMER_PROF, 0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        problem.unpack_results(answer, chain, inverse)
    pair = variable.value, constraint.dual_value
    return seconds, program.error(*(pair if model == "matrix variable" else pair[::-1]))


def race(name: str, model: str, seed: int, solver: str, cap: float) -> Outcome:
    """Each run has a process of its own, for the caps."""
    one_thread = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "RAYON_NUM_THREADS"), "1")
    for tolerance in TOLERANCES:
        command = [sys.executable, "-B", __file__, "--run", json.dumps([name, model, seed, solver, tolerance, cap])]
        run = subprocess.run(command, capture_output=True, text=True, env={**os.environ, **one_thread})
        if run.returncode == -signal.SIGPROF and solver in RIVALS:
            return Outcome(cap, "time")
        if run.returncode and solver in RIVALS and ("memory allocation" in run.stderr or "MemoryError" in run.stderr):
            return Outcome(0, "memory")
        if run.returncode:
            sys.exit(f"{solver} ended with code {run.returncode} on {name}, seed {seed}.\n{run.stderr}")
        seconds, error = json.loads(run.stdout)
        if error <= ACCURACY:
            return Outcome(seconds)
    sys.exit(f"{solver} never reached the accuracy on {name}, seed {seed}.")


def cells(theirs: list[Outcome], ours: list[Outcome]) -> list[str]:
    """A rival's time, and its ratio to MegCore's, over the seeds for which it had the memory."""
    pairs = [(their, our) for their, our in zip(theirs, ours) if their.stop != "memory"]
    if not pairs:
        return [f"needs over {RIVALS_BYTES >> 30} GB", ""]
    sign = "> " if any(their.stop for their, _ in pairs) else ""
    return [
        sign + spread([their.seconds for their, _ in pairs], ".1f"),
        sign + spread([their.seconds / our.seconds for their, our in pairs], ".0f")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--cap", type=float, default=30, help="the seconds of processor time that one run may take")
    parser.add_argument("--run", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.run:
        print(json.dumps(solve(*json.loads(arguments.run))))
        return

    os.environ["PYTHONPATH"] = os.path.dirname(import_package().__path__[0])
    print(f"Seconds to an error of {ACCURACY:.0e}: the median and range over {arguments.seeds} random graphs.")
    print(f"A rival's run gets {arguments.cap:g} s and {RIVALS_BYTES >> 30} GB. A > means that the time cut one short.")
    print_header("Problem", "Model", "MegCore", *(title for rival in RIVALS for title in (rival, f"{rival} / MegCore")))
    for name, (nodes, _) in GRAPHS.items():
        for model in MODELS:
            ours, *theirs = (
                [race(name, model, seed, solver, arguments.cap) for seed in range(arguments.seeds)]
                for solver in ("MegCore", *RIVALS))
            row = [f"{name}, n = {nodes}", model, spread([each.seconds for each in ours], ".2f")]
            print(f"| {' | '.join(row + [cell for each in theirs for cell in cells(each, ours)])} |", flush=True)


if __name__ == "__main__":
    main()
