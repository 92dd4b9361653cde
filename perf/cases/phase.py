"""Phase retrieval, from masks and from real or complex vectors. With no --trace, the trace is only bounded."""
import numpy as np
from numpy.random import Generator
from scipy.special import kl_div

from cases.instance import Answer, Instance, check_solution, gaussian, npz, number, recovers
from problems import Array, CodedDiffraction, Intensities, Problem, Product


class Poisson(Problem):
    """Another problem's measurements, as counts of photons."""

    def __init__(self, other: Problem) -> None:
        self.other, self.dtype, self.n, self.y, self.trace = other, other.dtype, other.n, other.y, other.trace

    def measure(self, v: Array, w: Array) -> Array:
        return self.other.measure(v, w)

    def gradient(self, d: Array) -> Product:
        return self.other.gradient(d)

    def loss(self, z: Array) -> tuple[float, Array]:
        return float(kl_div(self.y, z).sum()), 1 - self.y / np.where(self.y > 0, z, 1)

    def scale(self) -> float:
        return float(self.y.sum())


def _instance(content: bytes, problem: Problem, options: tuple[str, ...]) -> Instance:
    def judge(answer: Answer) -> str | None:
        problem.trace = float(answer.saved["trace"])
        return check_solution(Poisson(problem) if "poisson" in options else problem, answer.summary, answer.saved)
    return Instance("phase", ".npz", content, [*options], [judge])


def _diffraction(masks: Array, y: Array, *options: str) -> Instance:
    return _instance(npz(masks=masks, intensities=y), CodedDiffraction(masks, y, 0), options)


def _vectors(a: Array, y: Array, *options: str) -> Instance:
    return _instance(npz(a=a, y=y), Intensities(a, y, 0), options)


def _patterns(masks: Array, image: Array) -> Array:
    return np.asarray(abs(np.fft.fft2(masks * image, norm="ortho")) ** 2)


def _image_and_masks(random: Generator, side: int, count: int) -> tuple[Array, Array]:
    image = random.random((side, side)) * np.exp(2j * np.pi * random.random((side, side)))
    return image, 1j ** random.integers(4, size=(count, side, side))


def phase_masks_exact(random: Generator) -> Instance:
    image, masks = _image_and_masks(random, 32, 8)
    return _diffraction(masks, _patterns(masks, image)).judged_by(recovers(image.reshape(-1, 1)))


def phase_masks_poisson(random: Generator) -> Instance:
    """About 30 photons a pixel."""
    image, masks = _image_and_masks(random, 8, 10)
    return _diffraction(masks, random.poisson(_patterns(masks, 10 * image)).astype(float), "--loss", "poisson")


def phase_real_exact(random: Generator) -> Instance:
    x, a = random.standard_normal(300), random.standard_normal((1800, 300))
    return _vectors(a, (a @ x) ** 2).judged_by(recovers(x[:, None]))


def phase_real_poisson(random: Generator) -> Instance:
    x, a = random.standard_normal(40), random.standard_normal((400, 40))
    return _vectors(a, random.poisson((a @ x) ** 2).astype(float), "--loss", "poisson")


def phase_complex_noisy(random: Generator) -> Instance:
    x, a = gaussian(random, 64), gaussian(random, 640, 64)
    clean = abs(a @ x) ** 2
    return _vectors(a, clean + 0.05 * clean.mean() * random.standard_normal(640))


def phase_complex_poisson(random: Generator) -> Instance:
    x, a = gaussian(random, 48), gaussian(random, 480, 48)
    counts = random.poisson(abs(a @ x) ** 2).astype(float)
    return _vectors(a, counts, "--loss", "poisson", "--trace", number(np.sum(abs(x) ** 2)))


def phase_noisy(random: Generator) -> Instance:
    """A 16 x 16 image, 6 masks and noise of 1%."""
    image, masks = _image_and_masks(random, 16, 6)
    clean = _patterns(masks, image)
    y = clean + 0.01 * clean.mean() * random.standard_normal(clean.shape)
    return _diffraction(masks, y, "--trace", number(np.sum(abs(image) ** 2)))


def phase_ptychography(random: Generator) -> Instance:
    """A 24 x 24 image under one smooth probe at 16 overlapping places. The data is exact."""
    image = (0.5 + 0.5 * random.random((24, 24))) * np.exp(2j * random.random((24, 24)))
    squares = (np.arange(24) - 11.5) ** 2
    radius = np.add.outer(squares, squares)
    probe = np.exp(-radius / 30) * (radius < 49) + 0j
    masks = np.array([np.roll(probe, (i, j), (0, 1)) for i in range(0, 24, 6) for j in range(0, 24, 6)])
    return _diffraction(masks, _patterns(masks, image), "--trace", number(np.sum(abs(image) ** 2)))


CASES = [phase_masks_exact, phase_masks_poisson, phase_real_exact, phase_real_poisson, phase_complex_noisy,
         phase_complex_poisson]
HARD = [phase_noisy, phase_ptychography]
