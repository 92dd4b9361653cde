"""Solves dense sensing and completion on 1, 2 and 3 processes of this machine, for docs/performance.md."""
import math
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from harness import Run, build, print_header, run_megcore

LAUNCHERS = {
    "mpiexec.mpich": "-launcher fork -hosts 127.0.0.1 -iface lo",
    "mpiexec.openmpi": "--mca pml ob1 --mca btl self,vader --mca oob_tcp_if_include lo --oversubscribe "
                       "--allow-run-as-root --quiet",
}
RANKS = (1, 2, 3)
ORDER, MEASUREMENTS, RANK = 1000, 60_000, 5
SIDE, RATINGS = 3000, 1_500_000
LEAST_SPEED_UP = 1.6


class Network(NamedTuple):
    """The time of a request, a block and a reduction between two ranks: a fixed part, and one per byte reduced."""
    latency: float
    seconds_per_byte: float


# Three messages of 2 µs, two of which carry the bytes at 10 GB/s.
CLUSTER = Network(3 * 2e-6, 2 / 10e9)


class Model(NamedTuple):
    """The cost of a solve, from its run on one rank."""
    data_seconds: float
    leader_seconds: float
    reductions: int
    reduced_bytes: int

    @staticmethod
    def of(run: Run) -> "Model":
        figures = run.summary
        data = figures["solve_seconds"] - figures["leader_seconds"] - figures["exchange_seconds"]
        return Model(data, figures["leader_seconds"], figures["reductions"], figures["reduced_bytes"])

    def per_level(self, network: Network) -> float:
        return self.reductions * network.latency + self.reduced_bytes * network.seconds_per_byte

    def seconds(self, ranks: int, network: Network, cores: int = sys.maxsize) -> float:
        levels = math.ceil(math.log2(ranks))
        return self.data_seconds / min(ranks, cores) + self.leader_seconds + levels * self.per_level(network)


def launch(ranks: int, arguments: list[str], folder: Path, must_be_optimal: bool = True) -> Run:
    program = next(filter(shutil.which, LAUNCHERS), None) or sys.exit("Install mpich or openmpi-bin.")
    launcher = ["env", "UCX_TLS=self,sm", program, *LAUNCHERS[program].split(), "-n", str(ranks)]
    return run_megcore([*arguments, "--mpi"], folder / "solution.npz", True, must_be_optimal, launcher)


def save_sensing(folder: Path, order: int, count: int) -> list[str]:
    """Noisy measurements of a matrix of trace 1. Under a lower trace the optimum keeps its rank."""
    random = np.random.default_rng(1)
    a, b = random.standard_normal((count, order)), random.standard_normal((count, order))
    factor = random.standard_normal((order, RANK)) / math.sqrt(order * RANK)
    y = ((a @ factor) * (b @ factor)).sum(axis=1) + 0.05 * random.standard_normal(count)
    np.savez(folder / "sensing.npz", a=a, b=b, y=y)
    return ["sense", str(folder / "sensing.npz"), "--trace", "0.5"]


def save_ratings(folder: Path) -> list[str]:
    random = np.random.default_rng(1)
    rows, columns = np.divmod(random.choice(SIDE * SIDE, RATINGS, replace=False), SIDE)
    left, right = random.standard_normal((2, SIDE, RANK))
    values = (left[rows] * right[columns]).sum(axis=1) + 0.1 * random.standard_normal(RATINGS)
    with open(folder / "ratings.csv", "w") as file:
        file.writelines(map("{},{},{:.4f}\n".format, rows.tolist(), columns.tolist(), values.tolist()))
    return ["complete", str(folder / "ratings.csv"), "--center", "mean", "--nuclear-norm", str(RANK * SIDE / 2)]


def measure_network(folder: Path) -> Network:
    """From two solves with next to no data, one of short vectors and one of long."""
    points = []
    for order, steps in (300, 1000), (20_000, 50):
        arguments = [*save_sensing(folder, order, 2), "--method", "low-rank", "--rank", "2", "--tol", "0"]
        figures = launch(2, [*arguments, "--max-iterations", str(steps)], folder, must_be_optimal=False).summary
        points.append([figures[key] / figures["reductions"] for key in ("reduced_bytes", "exchange_seconds")])
    (few, quick), (many, slow) = points
    slope = max(0, slow - quick) / (many - few)
    return Network(max(0, quick - slope * few), slope)


def race(name: str, arguments: list[str], folder: Path, network: Network, budget: float) -> tuple[Model, float]:
    """Prints the best of up to five rounds, and returns the model and the speed-up on two ranks."""
    rounds: list[list[Run]] = []
    start = time.monotonic()
    while not rounds or (len(rounds) < 5 and (time.monotonic() - start) * (1 + 1 / len(rounds)) < budget):
        rounds.append([launch(ranks, arguments, folder) for ranks in RANKS])
    best = [min(runs, key=lambda run: float(run.summary["solve_seconds"])) for runs in zip(*rounds)]
    model, one = Model.of(best[0]), best[0].summary
    for ranks, run in zip(RANKS, best):
        figures = run.summary
        if abs(figures["objective"] - one["objective"]) > max(figures["gap"], one["gap"]):
            sys.exit(f"{ranks} ranks disagree with one: {figures} and {one}")
        print(f"| {name} | {ranks} | {figures['objective']:.9g} | {figures['reductions']} "
              f"| {figures['solve_seconds']:.2f} s | {model.seconds(ranks, network, os.cpu_count() or 1):.2f} s "
              f"| {one['solve_seconds'] / figures['solve_seconds']:.2f}× | {run.peak_bytes / 1e6:.0f} MB |", flush=True)
    return model, one["solve_seconds"] / best[1].summary["solve_seconds"]


def extrapolate(name: str, model: Model) -> None:
    def speed_up(ranks: int) -> float:
        return model.seconds(1, CLUSTER) / model.seconds(ranks, CLUSTER)

    half = next(ranks for ranks in range(1, sys.maxsize) if speed_up(ranks + 1) < (ranks + 1) / 2)
    fastest = model.data_seconds * math.log(2) / model.per_level(CLUSTER)
    print(f"| {name} | {model.data_seconds:.1f} s | {model.leader_seconds:.2g} s | {model.reduced_bytes / 1e6:.3g} MB "
          f"| {' | '.join(f'{speed_up(ranks):.0f}×' for ranks in (10, 100, 1000))} "
          f"| {half:,} | {float(f'{fastest:.2g}'):,.0f} |")


def main() -> None:
    build()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        network = measure_network(folder)
        print(f"Between two processes here, α = {network.latency * 1e6:.0f} µs "
              f"and β = {network.seconds_per_byte * 1e9:.2f} ns a byte.")
        print_header(
            "Problem", "Processes", "Objective", "Reductions", "Time", "Model", "Speed-up", "Peak of a process")
        sensing, speed_up = race("Sensing", save_sensing(folder, ORDER, MEASUREMENTS), folder, network, budget=90)
        completion, _ = race("Completion", save_ratings(folder), folder, network, budget=25)

    print_header("Problem", "D", "S", "B", "10 processes", "100", "1000", "Half wasted at", "Fastest at")
    extrapolate("Completion, as above", completion)
    extrapolate("Sensing, as above", sensing)
    for factor in 30, 1000:
        extrapolate(f"Sensing, {factor} times the data", sensing._replace(data_seconds=factor * sensing.data_seconds))
    if speed_up < LEAST_SPEED_UP:
        print(f"\nTwo processes missed the target of {LEAST_SPEED_UP}× on sensing.")


if __name__ == "__main__":
    main()
