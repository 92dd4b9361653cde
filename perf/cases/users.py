"""Objectives as a user writes them, for perf/MegCore.Corpus. Each has its twin in NumPy here, which judges it."""
import json
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from cases import completion, sensing, tomography
from cases.instance import USER, Instance, gaussian, true_gap
from cases.phase import Poisson
from problems import Array, Completion, Intensities, Problem, Product, Tomography


class _Nearest(Problem):
    def __init__(self, target: Array, trace: float) -> None:
        self.y, self.trace, self.n = target, trace, len(target)

    def measure(self, v: Array, w: Array) -> Array:
        return np.asarray((v * w) @ v.T)

    def gradient(self, d: Array) -> Product:
        return lambda x: d @ x


class _LogDet(_Nearest):
    """<y, X> - log det X."""

    def loss(self, z: Array) -> tuple[float, Array]:
        return float(np.vdot(self.y, z) - np.linalg.slogdet(z)[1]), self.y - np.linalg.inv(z)

    def scale(self) -> float:
        return 0


class _Metric(Intensities):
    """The logistic loss of y (a' X a - 1), where y is 1 for a pair that is alike and -1 for one that is not."""

    def loss(self, z: Array) -> tuple[float, Array]:
        return float(np.logaddexp(0, self.y * (z - 1)).sum()), self.y * expit(self.y * (z - 1))


def _instance(kind: str, problem: Problem, is_bound: bool = False, lower_bound: float = 0, **data: Any) -> Instance:
    """Arrays are written flat, row after row, and a complex number as its two parts."""
    lists = {name: np.ravel(array).view(float if np.iscomplexobj(array) else np.asarray(array).dtype).tolist()
             for name, array in data.items()}
    content = json.dumps({"kind": kind, "order": int(problem.n), "trace": problem.trace, "is_bound": is_bound, **lists})
    return Instance(USER, ".json", content.encode(), [], [true_gap(problem, lower_bound=lower_bound)]).limited_to(3000)


def user_nearest(random: Generator) -> Instance:
    """The nearest matrix to a noisy one of rank 5, at n = 300."""
    factor, noise = random.standard_normal((300, 5)) * np.linspace(1, 0.5, 5), random.standard_normal((300, 300))
    problem = _Nearest(factor @ factor.T + 0.3 * (noise + noise.T), 0.9 * float(np.sum(factor**2)))
    return _instance("nearest", problem, y=problem.y)


def _metric(random: Generator, units: Array) -> Instance:
    """Pairs are alike if they are close in three hidden directions."""
    differences, hidden = random.standard_normal((1500, 30)), random.standard_normal((30, 3)) / np.sqrt(30)
    alike = random.random(1500) < expit(2 * (1 - ((differences @ hidden) ** 2).sum(1)))
    problem = _Metric(differences * units, np.where(alike, 1.0, -1.0), float(np.sum((hidden / units[:, None]) ** 2)))
    return _instance("metric", problem, is_bound=True, a=problem.a, y=problem.y)


def user_metric(random: Generator) -> Instance:
    return _metric(random, np.ones(30))


def user_metric_uneven(random: Generator) -> Instance:
    """The features' units span a factor of 100."""
    return _metric(random, np.geomspace(1, 100, 30))


def user_log_det(random: Generator) -> Instance:
    """A precision matrix. The optimum has full rank, and f is infinite at any lower one."""
    samples = random.standard_normal((60, 20)) * np.geomspace(1, 3, 20)
    covariance = samples.T @ samples / 60
    problem = _LogDet(covariance, 0.8 * float(np.trace(np.linalg.inv(covariance))))
    return _instance("log-det", problem, lower_bound=-np.inf, y=covariance)


def user_likelihood(random: Generator) -> Instance:
    """Counts of photons from a complex X of rank 2."""
    factor, a = gaussian(random, 24, 2), gaussian(random, 500, 24)
    counts = random.poisson((abs(a @ factor) ** 2).sum(1)).astype(float)
    problem = Poisson(Intensities(a, counts, float(np.sum(abs(factor) ** 2))))
    return _instance("likelihood", problem, a=a, y=counts)


def user_wrapped_sense(random: Generator) -> Instance:
    """The data of sense-small."""
    problem = sensing.noisy(random)
    return _instance("sensing", problem, a=problem.a, b=problem.b, y=problem.y)


def _wrapped_completion(matrix: Array, seen: Array, radius: float) -> Instance:
    rows, columns = np.nonzero(seen)
    return _instance("completion", Completion(rows, columns, matrix[seen], radius),
                     rows=rows, columns=columns, y=matrix[seen])


def user_wrapped_complete(random: Generator) -> Instance:
    """The data of complete-small."""
    return _wrapped_completion(*completion.small_noisy(random))


def user_wrapped_complete_exact(random: Generator) -> Instance:
    """The data of complete-exact."""
    return _wrapped_completion(*completion.exact(random))


def user_wrapped_tomography(random: Generator) -> Instance:
    """The data of tomography-three-qubits."""
    counts = tomography.every_setting(random, 3, 1, 1000)
    return _instance("tomography", Tomography(counts), settings=[*counts], y=[[*c.values()] for c in counts.values()])


CASES = [user_nearest, user_metric, user_metric_uneven, user_log_det, user_likelihood, user_wrapped_sense,
         user_wrapped_complete, user_wrapped_complete_exact, user_wrapped_tomography]
