"""Small semidefinite programs as modelling tools and people write them, each with its right answer if that is known.

Where the constraints do not fix the trace, the bound on it is a few times that of the optimum.
"""
import itertools

import numpy as np
from numpy.polynomial import Polynomial
from numpy.random import Generator

from cases.instance import Instance
from cases.sdpa import Matrix, Program, dense
from problems import Array


def _symmetric(random: Generator, n: int) -> Array:
    square = random.standard_normal((n, n))
    return square + square.T


def _ring(n: int, weight: float) -> Program:
    """The MaxCut relaxation of an odd cycle."""
    step = np.roll(np.eye(n), 1, 0)
    return Program([n], dense(weight * (2 * np.eye(n) - step - step.T) / 4), [({(0, i, i): 1}, 1) for i in range(n)],
                   weight * n * (1 + np.cos(np.pi / n)) / 2)


def small_cost(random: Generator) -> Instance:
    """The cost is in small units. The answer needs the same number of digits."""
    return _ring(2 * random.integers(10, 20) + 1, 1e-7).instance()


def infeasible_beside_a_large_block(random: Generator) -> Instance:
    """|X01| cannot exceed 1 in the small block, whatever the size of the other."""
    constraints: list[tuple[Matrix, float]] = [
        ({(0, 0, 0): 1}, 1), ({(0, 1, 1): 1}, 1), ({(0, 0, 1): 0.5}, random.uniform(1.5, 3)),
        (dense(np.eye(5), 1), 1e6),
    ]
    return Program([2, 5], dense(_symmetric(random, 5), 1), constraints, "infeasible").instance()


def nearly_parallel(random: Generator) -> Instance:
    """Two constraints differ by 1e-5 of a third, which therefore binds."""
    cost, third = _symmetric(random, 6), np.diag([1.0, 1, 1, 0, 0, 0])
    cost[:3, :3] += 10 * np.eye(3)
    cost[:3, 3:] = cost[3:, :3] = 0
    answer = 0.25 * np.linalg.eigvalsh(cost[:3, :3])[-1] + 0.75 * np.linalg.eigvalsh(cost[3:, 3:])[-1]
    constraints = [(dense(np.eye(6)), 1.0), (dense(np.eye(6) + 1e-5 * third), 1 + 0.25e-5)]
    return Program([6], dense(cost), constraints, answer).instance()


def gently_unbounded(random: Generator) -> Instance:
    """Nothing limits the last variable, which earns 1e-4 a unit."""
    ring = _ring(2 * random.integers(3, 6) + 1, 1)
    return Program([*ring.blocks, -1], {**ring.cost, (1, 0, 0): 1e-4}, ring.constraints, "unbounded").instance()


def box_quadratic(random: Generator) -> Instance:
    """Shor's relaxation of a quadratic over a box: inequalities, as slack variables."""
    n = 15
    bounds = [({(0, i, i): 1, (0, 0, i): -0.5, (1, i - 1, i - 1): 1}, 0.0) for i in range(1, n + 1)]
    cost = dense(10 * _symmetric(random, n + 1))
    return Program([n + 1, -n], cost, [({(0, 0, 0): 1}, 1), *bounds], None).instance()


def lyapunov(random: Generator) -> Instance:
    """The least tr P with A'P + PA + I negative semidefinite, for rates that span a factor of 1000."""
    n, turn = 6, np.linalg.qr(random.standard_normal((6, 6)))[0]
    rates = np.geomspace(0.01, 10, n)
    a, constraints = -(turn * rates) @ turn.T, []
    for i, j in zip(*np.triu_indices(n)):
        unit = np.zeros((n, n))
        unit[i, j] = unit[j, i] = 1 if i == j else 0.5
        constraints.append(({**dense(a @ unit + unit @ a.T), **dense(unit, 1)}, -float(i == j)))
    return Program([n, n], dense(-np.eye(n)), constraints, -float(np.sum(0.5 / rates))).instance()


def sum_of_squares(random: Generator) -> Instance:
    """The least value of a polynomial of degree 8, less its constant term."""
    polynomial = Polynomial.fromroots(random.uniform(-3, 3, 8))  # type: ignore[no-untyped-call]
    terms = [({(0, i, k - i): 1.0 for i in range(max(0, k - 4), k // 2 + 1)}, polynomial.coef[k]) for k in range(1, 9)]
    least = polynomial(polynomial.deriv().roots().real).min()
    return Program([5], {(0, 0, 0): -1}, terms, least - polynomial.coef[0]).instance()


def unfolding(random: Generator) -> Instance:
    """Maximum variance unfolding of a spiral: centred, with the distances to four neighbours as upper bounds."""
    n, angle = 40, np.sort(random.uniform(1, 9, 40))
    points = np.c_[angle * np.cos(angle), angle * np.sin(angle), random.uniform(0, 3, n)]
    squares = ((points[:, None] - points) ** 2).sum(2)
    pairs = [(i, j) for i, j in itertools.combinations(range(n), 2) if j - i <= 2]
    kept = [({(0, i, i): 1.0, (0, j, j): 1.0, (0, i, j): -1.0, (1, k, k): 1.0}, squares[i, j])
            for k, (i, j) in enumerate(pairs)]
    return Program([n, -len(pairs)], dense(np.eye(n)), [(dense(np.ones((n, n))), 0), *kept], None).instance()


def free_variable(random: Generator) -> Instance:
    """The largest eigenvalue as min t with t I - A positive semidefinite, where t is split into two signs."""
    a = _symmetric(random, 8) - 20 * np.eye(8)
    constraints = [({(0, i, j): 1 if i == j else 0.5, **({(1, 0, 0): -1, (1, 1, 1): 1} if i == j else {})}, -a[i, j])
                   for i, j in zip(*np.triu_indices(8))]
    return Program([8, -2], {(1, 0, 0): -1, (1, 1, 1): 1}, constraints, -np.linalg.eigvalsh(a)[-1]).instance()


def repeated_constraints(random: Generator) -> Instance:
    """Every constraint comes twice, once doubled."""
    ring = _ring(2 * random.integers(3, 9) + 1, 1)
    doubled = [({place: 2 * value for place, value in matrix.items()}, 2 * side) for matrix, side in ring.constraints]
    return ring._replace(constraints=ring.constraints + doubled).instance()


def trace_bound(random: Generator) -> Instance:
    """A bound on the trace that does not bind."""
    return box_quadratic(random)._replace(options=["--trace-bound", "50"])


CASES = [small_cost, infeasible_beside_a_large_block, nearly_parallel, gently_unbounded, box_quadratic, lyapunov,
         sum_of_squares, unfolding, free_variable, repeated_constraints, trace_bound]
