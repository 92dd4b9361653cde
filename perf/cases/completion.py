"""Matrix completion, with each loss and with R given or chosen by validation."""
import numpy as np
from numpy.random import Generator
from scipy.special import expit

from cases.instance import Answer, Instance, Saved, check_solution, number
from problems import Array, Completion


def huber(residual: Array, delta: float) -> tuple[float, Array]:
    slope = np.clip(residual, -delta, delta)
    return float(slope @ (residual - slope / 2)), slope


class _Fitted(Completion):
    """The problem that a solution file says it solved: its order of the labels, its baseline, its loss and its R."""

    def __init__(self, rows: Array, columns: Array, y: Array, saved: Saved) -> None:
        rows = np.argsort(saved["row_ids"].astype(int))[rows]
        columns = np.argsort(saved["column_ids"].astype(int))[columns]
        super().__init__(rows, columns, y, float(saved["nuclear_norm"]))
        self.baseline = saved["mean"] + saved["row_biases"][rows] + saved["column_biases"][columns]
        self.saved = saved

    def loss(self, z: Array) -> tuple[float, Array]:
        predicted = self.baseline + z
        if self.saved["loss"] == "logistic":
            return float(np.logaddexp(0, -self.y * predicted).sum()), -self.y * expit(-self.y * predicted)
        if self.saved["loss"] == "huber":
            return huber(predicted - self.y, float(self.saved["delta"]))
        return super().loss(predicted)


def _listed(rows: Array, columns: Array, y: Array, options: list[str]) -> Instance:
    """Rows and columns with no entry are left out of the numbering."""
    rows, columns = (np.unique(labels, return_inverse=True)[1] for labels in (rows, columns))

    def judge(answer: Answer) -> str | None:
        return check_solution(_Fitted(rows, columns, y, answer.saved), answer.summary, answer.saved)

    text = "row,column,value\n" + "".join(f"{i},{j},{value!r}\n" for i, j, value in zip(rows, columns, y.tolist()))
    return Instance("complete", ".csv", text.encode(), options, [judge])


def _entries(matrix: Array, seen: Array, radius: float, *options: str) -> Instance:
    rows, columns = np.nonzero(seen)
    return _listed(rows, columns, matrix[seen], ["--nuclear-norm", number(radius), "--center", "none", *options])


def planted(random: Generator, height: int, width: int, values: Array) -> Array:
    left, right = (np.linalg.qr(random.standard_normal((size, len(values))))[0] for size in (height, width))
    return np.asarray(np.sqrt(height * width) * (left * values) @ right.T)


def _nuclear_norm(matrix: Array) -> float:
    return float(np.linalg.svd(matrix, compute_uv=False).sum())


def _popularity(size: int, power: float) -> Array:
    share = np.arange(1.0, size + 1) ** -power
    return np.asarray(share / share.mean())


def _ratings(random: Generator, rows: Array, columns: Array, noise: float) -> Array:
    """Whole stars from 1 to 5, from biases and three factors."""
    left, right = (random.standard_normal((labels.max() + 1, 4))[labels] for labels in (rows, columns))
    taste = 0.4 * (left[:, 0] + right[:, 0]) + 0.45 * (left[:, 1:] * right[:, 1:]).sum(1)
    return np.asarray(np.clip(np.round(3.4 + taste + noise * random.standard_normal(len(rows))), 1, 5))


def _cells(random: Generator, height: int, width: int, count: int, power: float) -> tuple[Array, Array]:
    rows, columns = (random.choice(size, count, p=_popularity(size, power) / size) for size in (height, width))
    cells = np.unique(rows * width + columns)
    return cells // width, cells % width


def small_noisy(random: Generator) -> tuple[Array, Array, float]:
    """The matrix, the cells that are seen, and R."""
    matrix = planted(random, 80, 100, np.linspace(1, 0.5, 3))
    noisy = matrix + 0.3 * random.standard_normal(matrix.shape)
    return noisy, random.random(matrix.shape) < 0.3, 0.8 * _nuclear_norm(matrix)


def exact(random: Generator) -> tuple[Array, Array, float]:
    matrix = planted(random, 300, 400, np.ones(4))
    return matrix, random.random(matrix.shape) < 0.2, _nuclear_norm(matrix)


def complete_small(random: Generator) -> Instance:
    return _entries(*small_noisy(random))


def complete_exact(random: Generator) -> Instance:
    return _entries(*exact(random))


def complete_huber(random: Generator) -> Instance:
    """One value in twenty is a gross error."""
    matrix = planted(random, 200, 300, np.ones(3))
    errors = random.standard_normal(matrix.shape) * np.where(random.random(matrix.shape) < 0.05, 20, 0.3)
    return _entries(matrix + errors, random.random(matrix.shape) < 0.25, 0.8 * _nuclear_norm(matrix), "--loss", "huber")


def complete_logistic(random: Generator) -> Instance:
    matrix = 1.5 * planted(random, 200, 300, np.ones(3))
    likes = np.where(random.random(matrix.shape) < expit(matrix), 1.0, -1.0)
    return _entries(likes, random.random(matrix.shape) < 0.3, 0.7 * _nuclear_norm(matrix), "--loss", "logistic")


def complete_sparse(random: Generator) -> Instance:
    """2% of a 2000 x 3000 matrix."""
    rows, columns = _cells(random, 2000, 3000, 120_000, 0)
    return _listed(rows, columns, _ratings(random, rows, columns, 0.5), ["--nuclear-norm", "1500"])


def complete_validated(random: Generator) -> Instance:
    """Ratings, with no option."""
    rows, columns = _cells(random, 300, 500, 20_000, 0.5)
    return _listed(rows, columns, _ratings(random, rows, columns, 0.6), [])


def complete_validated_exact(random: Generator) -> Instance:
    """The search must find the R that fits exactly."""
    matrix = planted(random, 80, 100, np.ones(3))
    rows, columns = np.nonzero(random.random(matrix.shape) < 0.4)
    return _listed(rows, columns, matrix[rows, columns], ["--center", "none"])


def complete_validated_thin(random: Generator) -> Instance:
    """Ratings with no option, where most rows and columns have one to three entries."""
    rows, columns = _cells(random, 3000, 3000, 8000, 0.8)
    return _listed(rows, columns, _ratings(random, rows, columns, 0.3), [])


def complete_conditioned(random: Generator) -> Instance:
    """Exact data whose singular values span a factor of 300."""
    matrix = planted(random, 300, 300, np.geomspace(1, 1 / 300, 5))
    return _entries(matrix, random.random(matrix.shape) < 0.2, _nuclear_norm(matrix))


def complete_faint_noise(random: Generator) -> Instance:
    """Noise of 1%, at the true nuclear norm."""
    matrix = planted(random, 300, 400, np.ones(5))
    noisy = matrix + 0.01 * matrix.std() * random.standard_normal(matrix.shape)
    return _entries(noisy, random.random(matrix.shape) < 0.2, _nuclear_norm(matrix))


def complete_popular(random: Generator) -> Instance:
    """A few rows and columns hold most of the entries."""
    matrix = planted(random, 600, 800, np.linspace(1, 0.3, 5))
    seen = random.random(matrix.shape) < 0.08 * np.outer(_popularity(600, 0.8), _popularity(800, 0.8))
    return _entries(matrix + 0.3 * random.standard_normal(matrix.shape), seen, 0.7 * _nuclear_norm(matrix))


def complete_uneven(random: Generator) -> Instance:
    """Columns whose sizes span a factor of 100."""
    matrix = planted(random, 400, 60, np.ones(4)) * np.geomspace(1, 100, 60)
    noisy = matrix * (1 + 0.05 * random.standard_normal(matrix.shape))
    return _entries(noisy, random.random(matrix.shape) < 0.4, 0.97 * _nuclear_norm(matrix))


CASES = [complete_small, complete_exact, complete_huber, complete_logistic, complete_sparse, complete_validated,
         complete_validated_exact, complete_validated_thin]
HARD = [complete_conditioned, complete_faint_noise, complete_popular, complete_uneven]
