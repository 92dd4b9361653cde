"""What a SciPy user would run instead, and the paper's algorithms to the letter."""
import numpy as np
from scipy.optimize import minimize
from scipy.sparse.linalg import LinearOperator, eigsh

from problems import Array, Problem


def paper_epsilon(t: int) -> float:
    return 0.8 / (t + 11) ** 2


def literal_meg(
    problem: Problem, vectors: Array, weights: Array, step: float, steps: int, exact: bool = False,
) -> Array:
    """Algorithm 2 (or 1) with full eigendecompositions, from the rank-r start. Returns X, dense."""
    n, rank, trace = problem.n, len(weights), problem.trace
    x = (1 - paper_epsilon(0)) * (vectors * weights) @ vectors.T + paper_epsilon(0) * trace / n * np.eye(n)
    w, v = np.linalg.eigh(x)
    log_w = np.log(w)
    for t in range(1, steps + 1):
        gradient = problem.gradient(problem.loss(problem.measure(v, np.exp(log_w)))[1])(np.eye(n))
        log_w, v = np.linalg.eigh((v * log_w) @ v.T - step * gradient)
        kept = n if exact else rank
        log_w += np.log(trace) - np.logaddexp.reduce(log_w[-kept:])
        if not exact:
            log_w[-rank:] += np.log1p(-paper_epsilon(t))
            log_w[:-rank] = np.log(paper_epsilon(t) * trace / (n - rank))
    return np.asarray((v * np.exp(log_w)) @ v.T)


def arpack_meg(
    problem: Problem, vectors: Array, weights: Array, step: float, target: float, max_steps: int = 2000,
) -> int | None:
    """Algorithm 2 on ARPACK until f <= target. Returns the number of steps, or None."""
    n, rank, trace = problem.n, len(weights), problem.trace
    identity = problem.measure(np.eye(n), np.ones(n))
    tail = paper_epsilon(0) * trace / n
    v, w = vectors, (1 - paper_epsilon(0)) * weights + tail
    for t in range(1, max_steps + 1):
        value, d = problem.loss(problem.measure(v, w - tail) + tail * identity)
        if value <= target:
            return t
        product, scaled = problem.gradient(d), v * np.log(w / tail)
        operator = LinearOperator((n, n), lambda x: scaled @ (v.T @ x) - step * product(x[:, None])[:, 0], dtype=float)
        exponents, v = eigsh(operator, rank, which="LA", tol=1e-6, v0=v.sum(1))
        y = np.exp(exponents - exponents.max())
        w, tail = (1 - paper_epsilon(t)) * trace * y / y.sum(), paper_epsilon(t) * trace / (n - rank)
    return None


def burer_monteiro(problem: Problem, rank: int, target: float, max_passes: int = 3000) -> int | None:
    """L-BFGS on X = trace U U'/|U|^2 until f <= target. It is told the rank and the optimum,
    and proves nothing, so it is a hard baseline. Returns the number of passes, or None."""
    passes = 0

    def evaluate(u: Array) -> tuple[float, Array]:
        nonlocal passes
        passes += 1
        scale = np.sqrt(problem.trace / (u @ u))
        value, product = problem.value_and_product(scale * u.reshape(-1, rank))
        if value <= target:
            raise StopIteration
        product = product.ravel()
        return value, 2 * scale * (product - (u @ product) / (u @ u) * u)

    start = np.random.default_rng(1).standard_normal(problem.n * rank)
    try:
        minimize(evaluate, start / np.linalg.norm(start), jac=True, method="L-BFGS-B",
                 options={"maxfun": max_passes, "maxiter": max_passes, "ftol": 0, "gtol": 0})
    except StopIteration:
        return passes
    return None
