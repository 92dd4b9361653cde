"""Measures an answer against the cone program itself, and so sees whatever its reformulation has lost."""
import numpy as np

from ._arrays import Reals
from ._cones import ConeProgram

# An objective below this share of its terms is a difference of larger numbers, and is judged by those.
SHARE_OF_TERMS = 1e-4


def error_of(program: ConeProgram, x: Reals, z: Reals) -> float:
    """The worst of the primal and dual infeasibilities and the gap, each relative to its terms."""
    if not (np.isfinite(x).all() and np.isfinite(z).all()):
        return np.inf

    slack, sizes = program.b - program.a @ x, abs(program.b) + abs(program.a).sum(axis=1) * largest(x, 1)
    primal, dual, terms = float(program.c @ x), -float(program.b @ z), float(abs(program.c) @ abs(x))
    return max(
        share(abs(slack[:program.zeros]), sizes[:program.zeros]), violation(program, slack, sizes),
        dual_error(program, z, program.c, largest(z, 1)),
        abs(primal - dual) / max(1, abs(primal) + abs(dual), SHARE_OF_TERMS * terms))


def ray_error(program: ConeProgram, z: Reals) -> float:
    """How far z is from proving that no x is feasible."""
    return dual_error(program, z, 0 * program.c, largest(z, 0)) if program.b @ z < 0 else np.inf


def dual_error(program: ConeProgram, z: Reals, cost: Reals, size: float) -> float:
    return max(
        share(abs(z @ program.a + cost), abs(cost) + abs(program.a).sum(axis=0) * size),
        violation(program, z, np.full(len(z), size)))


def violation(program: ConeProgram, vector: Reals, sizes: Reals) -> float:
    """How far the vector lies outside the cones that follow the zeros, relative to the sizes of its elements."""
    scalars = np.s_[program.zeros:program.zeros + program.nonnegatives]
    errors = [share(-vector[scalars], sizes[scalars])]
    if len(heads := program.heads):
        end = heads[-1] + program.second_orders[-1]
        squares = vector[:end] ** 2
        squares[heads] = 0
        excess = np.sqrt(np.add.reduceat(squares, heads)) - vector[heads]
        errors.append(share(excess, np.maximum.reduceat(sizes[:end], heads)))
    for places in program.matrices:
        lowest = np.linalg.eigvalsh(vector[places] + vector[places.T])[:1] / 2
        errors.append(share(-lowest, sizes[places].max(keepdims=True)[0]))
    return max(errors)


def share(errors: Reals, sizes: Reals) -> float:
    return float(np.max(errors[errors > 0] / sizes[errors > 0], initial=0))


def largest(vector: Reals, floor: float) -> float:
    return float(np.max(abs(vector), initial=floor))
