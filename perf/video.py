"""Races `rpca`, with no option, against inexact ALM in NumPy on a generated video. Both run on one thread.

The error is the distance from the true background, relative to its norm. ALM is told the truth, for free, and stops
as soon as it is as close as MegCore. If it never is, it stops where it is closest. MegCore's time is the processor
time of the whole process, with reading, the choice of delta, the proof and saving. ALM's is that of its arithmetic.
"""
import argparse
import os
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402
from numpy.random import Generator  # noqa: E402

from harness import print_header, run_megcore, spread  # noqa: E402
from problems import Array  # noqa: E402

# The deviation of the sensor's noise in grey levels, and whether the pixels are rounded to 8 bits.
CAMERAS = {"exact": (0, False), "8 bits": (0, True), "noise": (2, False), "noise, 8 bits": (2, True)}
OBJECTS = 6

Shrink = Callable[[Array, float, Array], None]


class Outcome(NamedTuple):
    seconds: float
    error: float


def texture(random: Generator, height: int, width: int, decay: float) -> Array:
    """A field of deviation 1 whose amplitudes fall as a power of the frequency. Natural images have a decay of 1."""
    frequency = np.hypot(np.fft.fftfreq(height, 1)[:, None], np.fft.rfftfreq(width, 1)) + 1 / max(height, width)
    field = np.fft.irfft2(np.fft.rfft2(random.standard_normal((height, width))) / frequency ** decay, (height, width))
    return np.asarray((field - field.mean()) / field.std())


def film(random: Generator, height: int, width: int, frames: int, camera: str) -> tuple[Array, Array]:
    """The background and the video, with a row for each pixel and a column for each frame."""
    moments = np.linspace(0, 1, frames)
    scene = np.clip(120 + 35 * texture(random, height, width, 1), 20, 200)

    # The daylight drifts, and three lamps that each light their own parts of the scene swell and fade.
    light = np.broadcast_to(1 + 0.1 * (moments - 0.5), (height, width, frames)).copy()
    for strength in (0.06, 0.03, 0.015):
        course = np.sin(2 * np.pi * (random.uniform(0.5, 3) * moments + random.random()))
        light += strength * np.tanh(texture(random, height, width, 3))[:, :, None] * course
    background = scene[:, :, None] * light

    # Textured ellipses cross the scene and hide what is behind them, in all about 6% of the cells.
    video, (down, across) = background.copy(), np.ogrid[:height, :width]
    for _ in range(OBJECTS):
        coat = np.clip(random.uniform(30, 220) + 20 * texture(random, height, width, 1), 0, 255)
        tall, wide = random.uniform(0.05, 0.11) * height, random.uniform(0.025, 0.06) * width
        start, speed = random.random(2), random.choice([-1, 1], 2) * random.uniform([0, 1], [0.5, 3])
        for frame, moment in enumerate(moments):
            y, x = (start + speed * moment) % 1 * (height, width)
            inside = ((down - y) / tall) ** 2 + ((across - x) / wide) ** 2 < 1
            video[:, :, frame][inside] = np.roll(coat, (int(y), int(x)), (0, 1))[inside]

    noise, is_rounded = CAMERAS[camera]
    video = video + noise * random.standard_normal(video.shape)
    video = np.clip(np.rint(video), 0, 255) if is_rounded else video
    return background.reshape(-1, frames), video.reshape(-1, frames)


def shrink_by_svd(matrix: Array, amount: float, result: Array) -> None:
    """Singular value thresholding, as it is usually written."""
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    rank = np.count_nonzero(values > amount)
    np.matmul(left[:, :rank] * (values[:rank] - amount), right[:rank], out=result)


def shrink_by_gram(matrix: Array, amount: float, result: Array) -> None:
    """The same from the small Gram matrix of a tall one. It is far quicker, and keeps half of the digits."""
    squares, vectors = np.linalg.eigh(matrix.T @ matrix)
    kept = squares > amount ** 2
    right = np.ascontiguousarray(vectors[:, kept])
    np.matmul(matrix @ (right * (1 - amount / np.sqrt(squares[kept]))), right.T, out=result)


def inexact_alm(data: Array, shrink: Shrink) -> Iterator[Array]:
    """The low-rank iterates of the inexact augmented Lagrange multiplier method of Lin, Chen and Ma (2010).

    The constants are the usual ones. It keeps the multiplier Y divided by mu, and makes no temporary matrices.
    """
    weight, growth, tolerance = 1 / np.sqrt(max(data.shape)), 1.5, 1e-7
    spectral, size = np.sqrt(np.linalg.eigvalsh(data.T @ data)[-1]), np.linalg.norm(data)
    mu = 1.25 / spectral
    largest_mu = 1e7 * mu
    scaled = data / (mu * max(spectral, max(data.max(), -data.min()) / weight))
    low_rank, target = np.zeros_like(data), np.empty_like(data)
    while True:
        # The sparse part E is what clipping takes from D - A + Y/mu, so D - E + Y/mu is A plus what it leaves.
        np.subtract(data, low_rank, out=target)
        target += scaled
        np.clip(target, -weight / mu, weight / mu, out=target)
        target += low_rank
        shrink(target, 1 / mu, low_rank)
        yield low_rank

        # That less the new A is the new Y/mu, and its change is the residual D - A - E.
        target -= low_rank
        scaled -= target
        if np.linalg.norm(scaled) < tolerance * size:
            return
        earlier, mu = mu, min(growth * mu, largest_mu)
        np.multiply(target, earlier / mu, out=scaled)


def error_of(low_rank: Array, background: Array) -> float:
    return float(np.linalg.norm(low_rank - background) / np.linalg.norm(background))


def race_alm(video: Array, background: Array, shrink: Shrink, goal: float) -> Outcome:
    best, seconds, start = Outcome(0, np.inf), 0.0, time.process_time()
    for low_rank in inexact_alm(video, shrink):
        seconds += time.process_time() - start
        best = min(best, Outcome(seconds, error_of(low_rank, background)), key=lambda outcome: outcome.error)
        if best.error <= goal:
            break
        start = time.process_time()
    return best


def race(camera: str, seeds: int, size: tuple[int, int, int], folder: Path) -> None:
    ours: list[Outcome] = []
    rivals: dict[Shrink, list[Outcome]] = {shrink_by_svd: [], shrink_by_gram: []}
    ranks, peaks = [], []
    for seed in range(seeds):
        background, video = film(np.random.default_rng(seed), *size, camera)
        np.save(folder / "video.npy", video)
        run = run_megcore(["rpca", str(folder / "video.npy")], folder / "split.npz")
        with np.load(folder / "split.npz") as saved:
            ours.append(Outcome(run.seconds, error_of(saved["left"] @ saved["right"].T, background)))
        ranks.append(run.summary["rank"])
        peaks.append(run.peak_bytes / video.size)
        for shrink, outcomes in rivals.items():
            outcomes.append(race_alm(video, background, shrink, ours[-1].error))

    cells = [camera, spread(ranks, ".0f"), spread(peaks, ".0f")]
    cells += [spread([own.error for own in ours], ".1e"), spread([own.seconds for own in ours], ".2f") + " s"]
    cells.append(spread([rival.error for rival in rivals[shrink_by_svd]], ".1e"))
    for outcomes in rivals.values():
        cells.append(spread([rival.seconds / own.seconds for rival, own in zip(outcomes, ours)], ".2f") + "×")
    print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--size", type=int, nargs=3, default=(125, 160, 200), metavar=("HEIGHT", "WIDTH", "FRAMES"))
    options = parser.parse_args()
    print_header("Camera", "Rank", "Bytes a cell", "Error", "Time", "ALM's error", "Lead over ALM by SVD",
                 "Lead over ALM by Gram matrix")
    with tempfile.TemporaryDirectory() as folder:
        for camera in CAMERAS:
            race(camera, options.seeds, options.size, Path(folder))


if __name__ == "__main__":
    main()
