"""Times `./megcore tomography` on one thread: the trapped-ion data, and generated states of 8 qubits.

The 8-qubit answers are checked by a likelihood and a gap that are computed here, by rotating the vectors.
"""
import json
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from harness import SHARED, print_header, run_megcore, skip

Complexes = NDArray[np.complex128]
Counts = dict[str, NDArray[np.int64]]

QUBITS, SHOTS, NOISE = 8, 1000, 0.02
BRAS = {"X": np.array([[1, 1], [1, -1]]) / 2**0.5, "Y": np.array([[1, -1j], [1, 1j]]) / 2**0.5, "Z": np.eye(2)}


def rotate(block: Complexes, gate: NDArray[Any], qubit: int) -> Complexes:
    rotated: Complexes = (gate @ block.reshape(2**qubit, 2, -1)).reshape(block.shape)
    return rotated


def in_every_basis(block: Complexes, setting: str = "") -> Iterator[tuple[str, Complexes]]:
    if len(setting) == QUBITS:
        yield setting, block
        return
    for letter, bras in BRAS.items():
        yield from in_every_basis(rotate(block, bras, len(setting)), setting + letter)


def sum_of_projectors(factors: dict[str, NDArray[np.float64]], setting: str = "") -> Complexes:
    """For each outcome of the qubits in `setting`, the weighted sum of the projectors on the other qubits."""
    if len(setting) == QUBITS:
        return factors[setting].reshape(-1, 1, 1).astype(complex)
    size = 2 ** (QUBITS - len(setting))
    parts = [np.einsum("ba,bc,obij->oaicj", bras.conj(), bras,
                       sum_of_projectors(factors, setting + letter).reshape(-1, 2, size // 2, size // 2))
             for letter, bras in BRAS.items()]
    total: Complexes = np.sum(parts, axis=0).reshape(-1, size, size)
    return total


def value_and_gap(counts: Counts, vectors: Complexes, weights: NDArray[np.float64]) -> tuple[float, float]:
    value, ratios = 0.0, {}
    for setting, amplitudes in in_every_basis(vectors):
        frequencies = counts[setting] / (SHOTS * len(counts))
        probabilities = np.where(frequencies > 0, abs(amplitudes) ** 2 @ weights, 1)
        value -= frequencies @ np.log(probabilities)
        ratios[setting] = frequencies / probabilities
    return value, np.linalg.eigvalsh(sum_of_projectors(ratios)[0])[-1] - 1


def solve_generated(name: str, state: Complexes, folder: Path) -> None:
    random = np.random.default_rng(1)
    state = state / np.linalg.norm(state)
    counts = {setting: random.multinomial(SHOTS, (1 - NOISE) * abs(amplitudes) ** 2 + NOISE / len(state))
              for setting, amplitudes in in_every_basis(state)}
    listed = {setting: {f"{i:0{QUBITS}b}": n for i, n in enumerate(row.tolist()) if n}
              for setting, row in counts.items()}
    data, solution = folder / "counts.json", folder / "solution.npz"
    data.write_text(json.dumps({"counts": listed, "target_state": [[z.real, z.imag] for z in state]}))

    summary = run_megcore(["tomography", str(data)], solution).summary
    saved = np.load(solution)
    value, gap = value_and_gap(counts, saved["vectors"], saved["weights"])
    if not (abs(value - summary["objective"]) <= 1e-11 * value and gap <= summary["gap"] + 1e-12):
        sys.exit(f"NumPy finds the objective {value} and the gap {gap}, but MegCore reports {summary}.")
    print(f"| {name}, {QUBITS} qubits, {len(counts)} settings | {summary['rank']} | {summary['iterations']} "
          f"| {summary['solve_seconds']:.2f} s | Fidelity {summary['fidelity']:.4f}, "
          f"for a true {1 - NOISE + NOISE / len(state):.4f} |", flush=True)


def solve_ions(files: list[Path], solution: Path) -> None:
    summaries, distances = [], []
    for file in files:
        summaries.append(run_megcore(["tomography", str(file), "--tol", "1e-9"], solution).summary)
        authors = np.array(json.loads(file.read_text())["authors_ml_rho"]) @ [1, 1j]
        distances.append(float(np.linalg.norm(np.load(solution)["density_matrix"] - authors)))

    def span(key: str, form: str = "") -> str:
        return " to ".join(format(pick(summary[key] for summary in summaries), form) for pick in (min, max))

    print(f"| {len(files)} trapped-ion sets, `--tol 1e-9` | {span('rank')} | {span('iterations')} "
          f"| {span('solve_seconds', '.2f')} s | Within {max(distances):.1e} of the authors' matrices |", flush=True)
    if max(distances) > 1e-3:
        sys.exit("An answer is not within 1e-3 of its authors' matrix.")


def main() -> None:
    ghz = np.zeros(2**QUBITS, complex)
    ghz[[0, -1]] = 1, 1j
    ions = sorted((SHARED / "data" / "tomography").glob("ions*.json"))
    if not ions:
        skip("the trapped-ion sets", SHARED / "data" / "tomography")
    print_header("Data", "Rank", "Steps", "Time", "Answer")
    with tempfile.TemporaryDirectory() as folder:
        if ions:
            solve_ions(ions, Path(folder) / "solution.npz")
        solve_generated("Random state", np.random.default_rng(0).standard_normal((len(ghz), 2)) @ [1, 1j], Path(folder))
        solve_generated("GHZ state", ghz, Path(folder))


if __name__ == "__main__":
    main()
