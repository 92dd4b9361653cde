"""MegCore's problems in NumPy, and the true duality gap of any answer to them.

Every problem is min loss(measure(X)) over X PSD, tr X = trace, with X = V diag(w) V^H.
`gradient(d)` returns the product W -> (adjoint of measure at d) @ W. The tests use it too.
"""
import csv
import functools
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sparse
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, eigsh

Array = NDArray[Any]
Product = Callable[[Array], Array]
Counts = dict[str, dict[str, int]]


def row_products(left: Array, right: Array) -> Array:
    return np.asarray(np.einsum("ij,ij->i", left, right))


class Problem(ABC):
    """The loss is least squares unless a subclass has another."""

    dtype: type = float
    n: int
    trace: float
    y: Array

    @abstractmethod
    def measure(self, v: Array, w: Array) -> Array: ...

    @abstractmethod
    def gradient(self, d: Array) -> Product: ...

    def scale(self) -> float:
        """The f0 of the stopping rule."""
        return abs(self.loss(np.zeros(self.y.shape))[0])

    def loss(self, z: Array) -> tuple[float, Array]:
        residual = z - self.y
        return 0.5 * float(np.vdot(residual, residual)), residual

    def value_and_product(self, factor: Array) -> tuple[float, Array]:
        """f(F F^H) and grad f @ F."""
        value, d = self.loss(self.measure(factor, np.ones(factor.shape[1])))
        return value, self.gradient(d)(factor)

    def lowest_eigenvalue(self, d: Array) -> float:
        product = self.gradient(d)
        if self.n <= 1500:
            return float(np.linalg.eigvalsh(product(np.eye(self.n, dtype=self.dtype)))[0])
        operator = LinearOperator((self.n, self.n), lambda x: product(x.reshape(-1, 1)), dtype=self.dtype)
        return float(eigsh(operator, 1, which="SA", ncv=120, tol=1e-12)[0][0])


class Sensing(Problem):
    """y_i = a_i' X b_i."""

    def __init__(self, a: Array, b: Array, y: Array, trace: float) -> None:
        self.a, self.b, self.y, self.trace, self.n = a, b, y, trace, a.shape[1]

    def measure(self, v: Array, w: Array) -> Array:
        return row_products(self.a @ (v * w), self.b @ v)

    def gradient(self, d: Array) -> Product:
        half = 0.5 * d[:, None]
        return lambda x: np.asarray(self.a.T @ (half * (self.b @ x)) + self.b.T @ (half * (self.a @ x)))

    def value_and_product(self, factor: Array) -> tuple[float, Array]:
        left, right = self.a @ factor, self.b @ factor
        value, d = self.loss(row_products(left, right))
        half = 0.5 * d[:, None]
        return value, ((half * right).T @ self.a + (half * left).T @ self.b).T


class Completion(Problem):
    """Observed entries of the off-diagonal block of X, rows first; trace = 2 * nuclear norm."""

    def __init__(self, rows: Array, columns: Array, y: Array, nuclear_norm: float) -> None:
        self.rows, self.columns, self.y, self.trace = rows, columns, y, 2 * nuclear_norm
        self.height = rows.max() + 1
        self.n = self.height + columns.max() + 1
        self._order = np.lexsort((columns, rows))
        self._starts = np.searchsorted(rows[self._order], np.arange(self.height + 1))

    def measure(self, v: Array, w: Array) -> Array:
        return row_products((v * w)[self.rows], v[self.height + self.columns])

    def _block(self, d: Array) -> Any:
        layout = (0.5 * d[self._order], self.columns[self._order], self._starts)
        return sparse.csr_matrix(layout, shape=(self.height, self.n - self.height))

    def gradient(self, d: Array) -> Product:
        block = self._block(d)
        return lambda x: np.vstack([block @ x[self.height:], block.T @ x[:self.height]])

    def lowest_eigenvalue(self, d: Array) -> float:
        block = self._block(d)
        if min(block.shape) > 3000:
            return super().lowest_eigenvalue(d)
        gram = block @ block.T if block.shape[0] <= block.shape[1] else block.T @ block
        return -float(np.sqrt(max(np.linalg.eigvalsh(gram.toarray())[-1], 0)))


class CodedDiffraction(Problem):
    """y = |unitary 2-D DFT of (mask * x)|^2 for each mask."""

    dtype = complex

    def __init__(self, masks: Array, intensities: Array, trace: float) -> None:
        self.masks, self.y, self.trace, self.n = masks, intensities, trace, masks[0].size

    def _forward(self, v: Array) -> Array:
        return np.fft.fft2(self.masks * v.T.reshape(-1, 1, *self.masks.shape[1:]), norm="ortho")

    def measure(self, v: Array, w: Array) -> Array:
        return np.tensordot(w, abs(self._forward(v)) ** 2, 1)

    def gradient(self, d: Array) -> Product:
        def product(x: Array) -> Array:
            back = np.fft.ifft2(d * self._forward(x), norm="ortho")
            return np.asarray((self.masks.conj() * back).sum(1)).reshape(-1, self.n).T
        return product


class Intensities(Problem):
    """y = |a x|^2, for real or complex a."""

    def __init__(self, a: Array, y: Array, trace: float) -> None:
        self.a, self.y, self.trace, self.n = a, y, trace, a.shape[1]

    def measure(self, v: Array, w: Array) -> Array:
        return np.asarray(abs(self.a @ v) ** 2 @ w)

    def gradient(self, d: Array) -> Product:
        return lambda x: self.a.conj().T @ (d[:, None] * (self.a @ x))


class Tomography(Intensities):
    """Negative log-likelihood per shot of Pauli-basis counts."""

    dtype = complex
    BASES = {"X": np.array([[1, 1], [1, -1]]) / 2**0.5, "Y": np.array([[1, -1j], [1, 1j]]) / 2**0.5, "Z": np.eye(2)}

    def __init__(self, counts: Counts) -> None:
        bras, seen = [], []
        for setting, outcomes in counts.items():
            basis = self.basis(setting)
            for outcome, count in outcomes.items():
                if count:
                    bras.append(basis[int(outcome, 2)])
                    seen.append(count)
        super().__init__(np.array(bras, complex), np.array(seen) / sum(seen), 1.0)

    @classmethod
    def basis(cls, setting: str) -> Array:
        return functools.reduce(np.kron, [cls.BASES[letter] for letter in setting])

    def scale(self) -> float:
        return 1.0

    def loss(self, z: Array) -> tuple[float, Array]:
        return (-float(self.y @ np.log(z)), -self.y / z) if z.min() > 0 else (np.inf, z)


def value_and_gap(
    problem: Problem, vectors: Array, weights: Array, tail: float = 0.0, trace_is_bound: bool = False,
) -> tuple[float, float]:
    """f(X) and <X, grad> - trace * lambda_min(grad), for X = V diag(w) V^H + tail (I - V V^H)."""
    z = problem.measure(vectors, weights - tail)
    if tail:
        z = z + tail * problem.measure(np.eye(problem.n), np.ones(problem.n))
    value, d = problem.loss(z)
    lowest = problem.lowest_eigenvalue(d)
    return value, float(np.vdot(z, d).real) - problem.trace * (min(lowest, 0) if trace_is_bound else lowest)


def paper_instance(n: int, rank: int, seed: int, noise: float = 0.5) -> tuple[Sensing, Array]:
    """The paper's random experiment, and the factor F of its ground truth F F'."""
    random = np.random.default_rng(seed)

    def unit(shape: int | tuple[int, int], axis: int | None = None) -> Array:
        x = random.standard_normal(shape)
        return np.asarray(x / np.linalg.norm(x, axis=axis, keepdims=True))

    m = 20 * n * rank
    truth, a, b = np.sqrt(n) * unit((n, rank)), unit((m, n), 1), unit((m, n), 1)
    clean = row_products(a @ truth, b @ truth)
    y = clean + noise * np.linalg.norm(clean) * unit(m)
    return Sensing(a, b, y, (0.65 if rank == 20 else 0.5) * n), truth


def read_ratings(
    path: Path, nuclear_norm: float, row_ids: Iterable[str] | None = None, column_ids: Iterable[str] | None = None,
) -> Completion:
    """A clean CSV with a header, centred by its mean. Ids count in the given order, else sorted."""
    with open(path, newline="", encoding="utf-8") as file:
        users, items, values = zip(*(record[:3] for record in list(csv.reader(file))[1:]))

    def number(labels: Sequence[str], order: Iterable[str] | None) -> Array:
        place = {label: i for i, label in enumerate(sorted(set(labels)) if order is None else order)}
        return np.array([place[label] for label in labels])

    y = np.array(values, float)
    return Completion(number(users, row_ids), number(items, column_ids), y - y.mean(), nuclear_norm)


def read_counts(path: Path) -> Tomography:
    with open(path, encoding="utf-8") as file:
        return Tomography(json.load(file)["counts"])
