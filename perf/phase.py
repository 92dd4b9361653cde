"""Recovers each image in ../shared/data/images from 10 exact patterns, with no option, and checks the answer.

The masks are octanary: 1, i, -1 or -i, times sqrt(1/2) or, one time in five, sqrt(3). It fails unless every answer is
optimal, within 1e-5 of the image, and found in under 1 GB. Give names such as camera64 to run only those images.
"""
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from harness import SHARED, print_header, run_megcore, skip
from problems import CodedDiffraction

IMAGES = SHARED / "data" / "images"
MASKS, LARGEST_ERROR, LARGEST_BYTES = 10, 1e-5, 1e9


def read_pgm(path: Path) -> NDArray[np.float64]:
    content = path.read_bytes()
    width, height, white = map(int, content.split(maxsplit=4)[1:4])
    greys = np.frombuffer(content[-width * height:], np.uint8)
    return greys.reshape(height, width).astype(np.float64) / white


def recover(path: Path, folder: Path) -> None:
    image = read_pgm(path)
    random, shape = np.random.default_rng(1), (MASKS, *image.shape)
    masks = 1j ** random.integers(4, size=shape) * np.sqrt(np.where(random.random(shape) < 0.2, 3, 0.5))
    intensities = abs(np.fft.fft2(masks * image, norm="ortho")) ** 2
    np.savez(folder / "data.npz", masks=masks, intensities=intensities)

    summary, seconds, peak = run_megcore(["phase", str(folder / "data.npz")], folder / "solution.npz", one_thread=False)

    saved = np.load(folder / "solution.npz")
    signal = saved["signal"] * np.exp(1j * np.angle(np.vdot(saved["signal"], image)))
    error = np.linalg.norm(signal - image) / np.linalg.norm(image)
    print(f"| `{path.stem}` | {image.size:,} | {summary['rank_one_iterations'] + summary['iterations']} "
          f"| {seconds:.1f} s | {error:.1e} | {peak / 1e6:.0f} MB |", flush=True)

    # f >= 0, so f itself is a gap, and here it needs no eigenvalue to prove the answer.
    problem = CodedDiffraction(masks, intensities, saved["trace"])
    value, _ = problem.loss(problem.measure(saved["vectors"], saved["weights"]))
    if abs(value - summary["objective"]) > 1e-6 * value or value > 1e-12 * 0.5 * np.sum(intensities ** 2):
        sys.exit(f"NumPy finds the objective {value}, but MegCore reports {summary}.")
    if error > LARGEST_ERROR or peak > LARGEST_BYTES:
        sys.exit(f"{path.name} needs an error below {LARGEST_ERROR} and a peak below {LARGEST_BYTES / 1e9} GB.")


def main() -> None:
    if not IMAGES.exists():
        skip("phase retrieval", IMAGES)
        return

    paths = [IMAGES / f"{name}.pgm" for name in sys.argv[1:]] or list(IMAGES.glob("*.pgm"))
    print_header("Image", "n", "Steps", "Processor time", "Relative error", "Peak resident memory")
    with tempfile.TemporaryDirectory() as folder:
        for path in sorted(paths, key=lambda file: file.stat().st_size):
            recover(path, Path(folder))


if __name__ == "__main__":
    main()
