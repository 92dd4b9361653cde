"""Semidefinite programs in SDPA's format, and their judges."""
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import programs
from cases.instance import Answer, Instance, Judge, number
from problems import Array

# The upper triangle, as {(block, i, j): value}, counted from 0.
Matrix = dict[tuple[int, int, int], float]

# The tolerance is 1e-4, of the objective and the bound together, and a slightly infeasible X can gain as much again.
AGREEMENT = 5e-4


def dense(matrix: Array, block: int = 0) -> Matrix:
    return {(block, i, j): matrix[i, j] for i, j in zip(*np.triu_indices(len(matrix))) if matrix[i, j]}


def recomputed(read: Callable[[Path], programs.Program]) -> Judge:
    def judge(answer: Answer) -> str | None:
        faults = programs.find_faults(read(answer.input), answer.saved, answer.summary)
        return f"NumPy does not confirm {', '.join(faults)}" if faults else None
    return judge


class Program(NamedTuple):
    """Maximise <cost, X> subject to <Fk, X> = ck. A negative block size is a diagonal block.

    The answer is the optimum, "infeasible" or "unbounded", or None if it has no closed form.
    """
    blocks: list[int]
    cost: Matrix
    constraints: list[tuple[Matrix, float]]
    answer: float | str | None

    def instance(self) -> Instance:
        lines = [len(self.constraints), len(self.blocks), " ".join(map(str, self.blocks)),
                 " ".join(number(side) for _, side in self.constraints)]
        for k, matrix in enumerate([self.cost, *(matrix for matrix, _ in self.constraints)]):
            lines += [f"{k} {block + 1} {i + 1} {j + 1} {number(value)}" for (block, i, j), value in matrix.items()]
        text = "".join(f"{line}\n" for line in lines)
        return Instance("sdp", ".dat-s", text.encode(), [], [self._compare, recomputed(programs.read_sdpa)])

    def _compare(self, answer: Answer) -> str | None:
        if (status := answer.summary["status"]) in ("infeasible", "unbounded"):
            return None if self.answer == status else f"it is not {status}"
        if isinstance(self.answer, str):
            return f"it is {self.answer}"
        if self.answer is not None and abs(answer.summary["objective"] - self.answer) > AGREEMENT * abs(self.answer):
            return f"the optimum is {self.answer:.6g}, not {answer.summary['objective']:.6g}"
        return None
