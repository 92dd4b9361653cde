"""Robust PCA, with no option."""
import io

import numpy as np
from numpy.random import Generator

from cases.completion import huber, planted
from cases.instance import DEFAULT_TOLERANCE, Answer, Instance, check_distance, check_gap
from problems import Array, Completion


def _split(truth: Array, matrix: Array, largest_error: float) -> Instance:
    def true_gap(answer: Answer) -> str | None:
        saved, (rows, columns) = answer.saved, np.nonzero(~np.isnan(matrix))
        cells, delta, price = Completion(rows, columns, matrix[rows, columns], 0), saved["delta"], saved["mu"] / 2
        z, penalty = cells.measure(saved["vectors"], saved["weights"]), price * saved["weights"].sum()
        loss, d = huber(z - cells.y, delta)
        gap = z @ d + penalty - saved["trace"] * min(cells.lowest_eigenvalue(d) + price, 0)
        return check_gap(answer.summary, loss + penalty, gap, huber(cells.y, delta)[0], DEFAULT_TOLERANCE)

    def recovers(answer: Answer) -> str | None:
        return check_distance(answer.saved["left"] @ answer.saved["right"].T, truth, largest_error)

    np.save(file := io.BytesIO(), matrix)
    return Instance("rpca", ".npy", file.getvalue(), [], [true_gap, recovers])


def _outliers(random: Generator, truth: Array, share: float) -> Array:
    return np.asarray(truth + (random.random(truth.shape) < share) * random.uniform(-10, 10, truth.shape))


def rpca_clean(random: Generator) -> Instance:
    truth = planted(random, 100, 120, np.full(4, 0.5))
    return _split(truth, _outliers(random, truth, 0.05), 1e-3)


def rpca_noisy(random: Generator) -> Instance:
    """Dense noise as well, and a fifth of the cells missing."""
    truth = planted(random, 200, 250, np.full(5, 0.5))
    matrix = _outliers(random, truth, 0.1) + 0.05 * random.standard_normal(truth.shape)
    return _split(truth, np.where(random.random(truth.shape) < 0.2, np.nan, matrix), 0.1)


def rpca_video(random: Generator) -> Instance:
    """A bright square crosses a 32 x 32 scene in 60 frames, while two lights change."""
    lights = np.array([np.ones(60), 0.1 * np.sin(np.arange(60) / 5), 0.05 * np.linspace(-1, 1, 60)])
    truth = random.random((1024, 3)) @ lights
    frames = (truth + 0.005 * random.standard_normal(truth.shape)).reshape(32, 32, 60)
    for t in range(60):
        frames[t * 27 // 60:, 7 * t % 27:, t][:5, :5] = 1.5
    return _split(truth, frames.reshape(1024, 60), 0.05)


CASES = [rpca_clean, rpca_noisy, rpca_video]
