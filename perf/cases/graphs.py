"""MaxCut, and the semidefinite programs of graphs."""
import numpy as np
from numpy.random import Generator

from cases.instance import Instance
from cases.sdpa import Matrix, Program, dense, recomputed
from problems import Array
from programs import read_gset


def _edges(random: Generator, n: int, degree: float, power: float = 0) -> Array:
    """Distinct pairs i < j. Node i is chosen in proportion to (i + 1)^-power."""
    share = np.arange(1.0, n + 1) ** -power
    pairs = np.sort(random.choice(n, (int(n * degree / 2), 2), p=share / share.sum()), axis=1)
    return np.asarray(np.unique(pairs[pairs[:, 0] < pairs[:, 1]], axis=0))


def _cut(n: int, edges: Array, weights: Array) -> Instance:
    text = f"{n} {len(edges)}\n" + "".join(f"{i + 1} {j + 1} {w:.6g}\n" for (i, j), w in zip(edges, weights))
    return Instance("maxcut", ".txt", text.encode(), ["--format", "gset"], [recomputed(read_gset)])


def maxcut_random(random: Generator) -> Instance:
    edges = _edges(random, 200, 10)
    return _cut(200, edges, np.ones(len(edges)))


def maxcut_torus(random: Generator) -> Instance:
    """A spin glass on a 60 x 60 grid."""
    nodes = np.arange(3600).reshape(60, 60)
    edges = np.concatenate([np.c_[nodes.ravel(), np.roll(nodes, 1, axis).ravel()] for axis in (0, 1)])
    return _cut(3600, edges, random.choice([-1, 1], len(edges)))


def maxcut_hubs(random: Generator) -> Instance:
    """A few nodes hold most edges, and the weights are log-normal."""
    edges = _edges(random, 1500, 8, 0.8)
    return _cut(1500, edges, random.lognormal(0, 2, len(edges)))


def sdp_theta(random: Generator) -> Instance:
    """The Lovász number."""
    absent: list[tuple[Matrix, float]] = [({(0, i, j): 1}, 0) for i, j in _edges(random, 100, 10)]
    return Program([100], dense(np.ones((100, 100))), [(dense(np.eye(100)), 1), *absent], None).instance()


def sdp_bisection(random: Generator) -> Instance:
    """The lightest cut into halves. It has no interior point."""
    n, (i, j) = 300, _edges(random, 300, 6).T
    adjacency = np.zeros((n, n))
    adjacency[i, j] = adjacency[j, i] = 1
    diagonal: list[tuple[Matrix, float]] = [({(0, k, k): 1}, 1) for k in range(n)]
    cost = dense((adjacency - np.diag(adjacency.sum(1))) / 4)
    return Program([n], cost, [(dense(np.ones((n, n))), 0), *diagonal], None).instance()


CASES = [maxcut_random, maxcut_torus, maxcut_hubs, sdp_theta, sdp_bisection]
