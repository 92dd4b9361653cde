"""Recovery of X from y = a' X b."""
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from cases.instance import Instance, npz, number, recovers, true_gap
from problems import Array, Sensing, paper_instance, row_products


def _instance(problem: Sensing) -> Instance:
    content = npz(a=problem.a, b=problem.b, y=problem.y)
    return Instance("sense", ".npz", content, ["--trace", number(problem.trace)], [true_gap(problem)])


def noisy(random: Generator, shape_rows: Callable[[Array], Array] = np.asarray, n: int = 80, rank: int = 3) -> Sensing:
    truth = random.standard_normal((n, rank))
    a, b = (shape_rows(random.standard_normal((8 * n * rank, n))) for _ in range(2))
    y = row_products(a @ truth, b @ truth)
    return Sensing(a, b, y * (1 + 0.05 * random.standard_normal(len(y))), 0.95 * float(np.sum(truth**2)))


def _exact(random: Generator, n: int, rank: int, gain: float = 1) -> Instance:
    """The first measurement has the given gain, and the others 1."""
    truth, (a, b) = random.standard_normal((n, rank)), random.standard_normal((2, 10 * n * rank, n))
    a[0] *= gain
    problem = Sensing(a, b, row_products(a @ truth, b @ truth), float(np.sum(truth**2)))
    return _instance(problem).judged_by(recovers(truth))


def sense_small(random: Generator) -> Instance:
    return _instance(noisy(random))


def sense_exact(random: Generator) -> Instance:
    return _exact(random, 280, 2)


def sense_paper(random: Generator) -> Instance:
    """The paper's experiment, at n = 300 and rank 2."""
    return _instance(paper_instance(300, 2, int(random.integers(2**31)))[0])


def sense_loose_trace(random: Generator) -> Instance:
    """The trace is a quarter too large, which gives the optimum a high rank."""
    problem = noisy(random, n=50)
    problem.trace *= 1.25 / 0.95
    return _instance(problem)


def sense_correlated(random: Generator) -> Instance:
    """Neighbouring features have a correlation of 0.9."""
    root = np.linalg.cholesky(0.9 ** abs(np.subtract.outer(np.arange(80), np.arange(80))))
    return _instance(noisy(random, lambda rows: rows @ root.T))


def sense_uneven(random: Generator) -> Instance:
    """Features whose units span a factor of 30."""
    return _instance(noisy(random, lambda rows: np.multiply(rows, np.geomspace(1, 30, 80))))


def sense_heavy_tails(random: Generator) -> Instance:
    """The lengths of the measurement vectors are log-normal."""
    return _instance(noisy(random, lambda rows: np.multiply(rows, random.lognormal(0, 1, (len(rows), 1)))))


def sense_one_loud(random: Generator) -> Instance:
    """Exact data, with one measurement at 10,000 times the gain of the others."""
    return _exact(random, 30, 2, 1e4)


def sense_one_loud_1e6(random: Generator) -> Instance:
    return _exact(random, 30, 2, 1e6)


def sense_one_loud_1e9(random: Generator) -> Instance:
    return _exact(random, 30, 2, 1e9)


CASES = [sense_small, sense_exact, sense_paper, sense_loose_trace, sense_one_loud_1e6, sense_one_loud_1e9]
HARD = [sense_correlated, sense_uneven, sense_heavy_tails, sense_one_loud]
