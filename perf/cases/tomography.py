"""Quantum states from counts in Pauli bases."""
import itertools
import json

import numpy as np
from numpy.random import Generator

from cases.instance import Instance, gaussian, true_gap
from problems import Array, Counts, Intensities, Problem, Tomography


def _measure(random: Generator, factor: Array, setting: str, shots: int) -> dict[str, int]:
    """The state is 98% factor factor^H, and 2% white noise."""
    chances = 0.98 * (abs(Tomography.basis(setting) @ factor) ** 2).sum(1) + 0.02 / len(factor)
    return {f"{i:0{len(setting)}b}": int(count) for i, count in enumerate(random.multinomial(shots, chances))}


def every_setting(random: Generator, qubits: int, rank: int, shots: int) -> Counts:
    factor = gaussian(random, 2**qubits, rank)
    settings = map("".join, itertools.product("XYZ", repeat=qubits))
    return {setting: _measure(random, factor / np.linalg.norm(factor), setting, shots) for setting in settings}


def _instance(counts: Counts, problem: Problem, options: list[str], tolerance: float = 1e-6) -> Instance:
    content = json.dumps({"counts": counts}).encode()
    return Instance("tomography", ".json", content, options, [true_gap(problem, tolerance)])


def tomography_three_qubits(random: Generator) -> Instance:
    counts = every_setting(random, 3, 1, 1000)
    return _instance(counts, Tomography(counts), [])


def tomography_mixed(random: Generator) -> Instance:
    """Six qubits at rank 4, with few shots, so that many counts are 0."""
    counts = every_setting(random, 6, 4, 100)
    return _instance(counts, Tomography(counts), [])


def tomography_squared(random: Generator) -> Instance:
    counts = every_setting(random, 5, 2, 1000)
    bras = np.concatenate([Tomography.basis(setting) for setting in counts])
    frequencies = np.array([count / 1000 for outcomes in counts.values() for count in outcomes.values()])
    return _instance(counts, Intensities(bras, frequencies, 1), ["--loss", "squared"])


def tomography_few_settings(random: Generator) -> Instance:
    """Five qubits in a nearly pure state, with 20 of the 243 settings."""
    state = random.standard_normal(32) + 1j * random.standard_normal(32)
    state /= np.linalg.norm(state)
    counts: Counts = {}
    while len(counts) < 20:
        setting = "".join(random.choice(list("XYZ"), 5))
        counts[setting] = _measure(random, state[:, None], setting, 10000)
    return _instance(counts, Tomography(counts), ["--tol", "1e-8"], 1e-8)


CASES = [tomography_three_qubits, tomography_mixed, tomography_squared]
HARD = [tomography_few_settings]
