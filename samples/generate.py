"""Writes the sample inputs. All of the data is made up by a seeded random generator."""
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parent


def write_ratings(users: int = 120, items: int = 200, rank: int = 3, density: float = 0.2) -> None:
    """Half-star ratings: a bias for each user and item, a low-rank taste, and noise."""
    random = np.random.default_rng(1)
    taste = random.standard_normal((users, rank)) @ random.standard_normal((rank, items))
    biases = random.standard_normal((users, 1)) + random.standard_normal(items)
    liking = 3.2 + 0.3 * biases + 0.45 * taste + 0.25 * random.standard_normal((users, items))
    stars = np.clip(np.round(2 * liking) / 2, 0.5, 5)
    seen = zip(*np.nonzero(random.random((users, items)) < density))
    lines = [f"u{user + 1},i{item + 1},{stars[user, item]}\n" for user, item in seen]
    (FOLDER / "ratings.csv").write_text("user,item,rating\n" + "".join(lines), encoding="utf-8")


def write_sensing(order: int = 16, rank: int = 2, count: int = 240) -> None:
    """Exact measurements, with random signs for a and b, of a matrix of trace 1."""
    random = np.random.default_rng(2)
    factor = random.standard_normal((order, rank))
    factor /= np.linalg.norm(factor)
    a, b = random.choice([-1, 1], (2, count, order)).astype(np.int8)
    np.savez_compressed(FOLDER / "sensing.npz", a=a, b=b, y=((a @ factor) * (b @ factor)).sum(1))


if __name__ == "__main__":
    write_ratings()
    write_sensing()
