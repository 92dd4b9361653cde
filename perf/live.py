"""Times a live completion from Python: a solve after 1% more entries, and a recommendation for a new row."""
import argparse
import time
import warnings
from typing import Any

import numpy as np
from harness import RATINGS, import_package, print_header, skip, spread
from numpy.typing import NDArray

megcore = import_package()


def planted(height: int, width: int, rank: int, count: int, seed: int) -> NDArray[Any]:
    """Ratings with noise, as rows of user, item and value."""
    random = np.random.default_rng(seed)
    left, right = random.standard_normal((height, rank)), random.standard_normal((width, rank))
    rows, columns = np.divmod(random.choice(height * width, count, replace=False), width)
    values = np.einsum("ij,ij->i", left[rows], right[columns]) / rank**0.5 + 0.5 * random.standard_normal(count)
    return np.column_stack([rows, columns, 3 + values])


def race(entries: NDArray[Any], bound: float | None) -> tuple[float, float]:
    """The processor time of a cold solve of all the entries, and of a live one that gains the last of them."""
    start = time.process_time()
    cold = megcore.complete(entries, "long", nuclear_norm=bound)
    cold_seconds, old = time.process_time() - start, int(len(entries) / 1.01)
    with megcore.Completion(entries[:old], "long", nuclear_norm=bound) as solver:
        solver.solve()
        start = time.process_time()
        solver.add(entries[old:])
        warm = solver.solve()
        warm_seconds = time.process_time() - start
    assert cold.status == warm.status == "optimal"
    assert bound is None or abs(warm.objective - cold.objective) <= warm.gap + cold.gap
    return cold_seconds, warm_seconds


def time_new_rows(loss: str, seed: int) -> list[float]:
    """The microseconds of each recommendation, for 10,000 columns at rank 50 and a row of 100 entries."""
    entries, random = planted(600, 10_000, 50, 300_000, seed), np.random.default_rng(seed)
    entries[:, 2] = entries[:, 2] > 3 if loss == "logistic" else abs(entries[:, 2])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = megcore.complete(entries, "long", loss=loss, nuclear_norm=6000, rank=50, max_rank=50, max_iterations=4)
    assert model.right.shape == (10_000, 50)

    columns, values = (random.choice(10_000, 100, replace=False) for _ in range(300)), entries[:30_000, 2]
    rows = [dict(zip(own.tolist(), part.tolist())) for own, part in zip(columns, values.reshape(300, 100))]
    seconds = []
    for row in rows:
        start = time.perf_counter()
        model.recommend_new(row, 10)
        seconds.append(time.perf_counter() - start)
    return [1e6 * each for each in seconds[1:]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="how many orders of the entries are tried")
    seeds = range(parser.parse_args().seeds)
    sets = {"Rank 5 with noise, 1500×1000": [planted(1500, 1000, 5, 100_000, seed) for seed in seeds]}
    if RATINGS.exists():
        ratings = np.loadtxt(RATINGS, delimiter=",", skiprows=1, usecols=(0, 1, 2))
        sets["MovieLens"] = [np.random.default_rng(seed).permutation(ratings) for seed in seeds]
    else:
        skip("MovieLens", RATINGS)

    print_header("Data", "Bound", "Cold solve, s", "After 1% more, s", "Share")
    for (name, orders), bound in zip(sets.items(), (2000, 500)):
        for given in None, bound:
            cold, warm = np.transpose([race(entries, given) for entries in orders])
            figures = (spread(list(each), ".2f") for each in (cold, warm, warm / cold))
            print(f"| {name} | {f'given as {bound}' if given else 'chosen'} | {' | '.join(figures)} |")

    print_header("Loss", "Median call, µs", "99th percentile, µs")
    for loss in "squared", "implicit", "huber", "logistic":
        runs = [time_new_rows(loss, seed) for seed in seeds]
        figures = (spread([float(np.percentile(run, share)) for run in runs], ".0f") for share in (50, 99))
        print(f"| {loss} | {' | '.join(figures)} |")


if __name__ == "__main__":
    main()
