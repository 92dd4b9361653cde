"""Prints the corpus's table, and how one build compares with another."""
from collections.abc import Iterable, Sequence
from statistics import geometric_mean, median
from typing import NamedTuple

from builds import Result
from harness import spread

FIGURES = ("steps", "products", "rank", "seconds")
NAME_WIDTH = 36

# A case is listed as slower beyond this ratio, unless the difference is within the clock's noise.
SLOWER, NOISE_SECONDS = 1.2, 0.02


class Row(NamedTuple):
    """A result for each seed. The other build's are empty where it has none."""
    name: str
    ours: list[Result]
    theirs: list[Result]


def _status(results: list[Result]) -> str:
    """The worst, and how many seeds have it."""
    labels = [result.label for result in results]
    worst = min(results, key=lambda result: (not result.is_wrong, result.is_solved)).label
    return worst if len(set(labels)) == 1 else f"{worst} {labels.count(worst)}/{len(labels)}"


def _cells(results: list[Result]) -> list[str]:
    ran = [result for result in results if result.has_figures]
    figures = [spread([getattr(result, name) for result in ran], ".3f" if name == "seconds" else ".0f") if ran else ""
               for name in FIGURES]
    return [_status(results) if results else "", *figures]


def _ratio(pairs: Iterable[tuple[Result, Result]], figure: str) -> float:
    """A count can be 0, so it is taken as at least 1."""
    least = 0 if figure == "seconds" else 1
    return geometric_mean(max(getattr(a, figure), least) / max(getattr(b, figure), least) for a, b in pairs)


def _pairs(row: Row) -> list[tuple[Result, Result]]:
    return [(a, b) for a, b in zip(row.ours, row.theirs) if a.has_figures and b.has_figures]


class Table:
    def __init__(self, seeds: int, is_comparison: bool) -> None:
        self.widths = (15, 6, 8, 4, 7) if seeds == 1 else (19, 19, 25, 13, 22)
        self.is_comparison = is_comparison
        titles = ["status", *FIGURES]
        self._print("problem", titles, ["other build", *FIGURES], "time ratio")

    def add(self, row: Row) -> None:
        pairs = _pairs(row)
        self._print(row.name, _cells(row.ours), _cells(row.theirs), f"{_ratio(pairs, 'seconds'):.2f}" if pairs else "")

    def _print(self, name: str, ours: list[str], theirs: list[str], ratio: str) -> None:
        def side(cells: list[str]) -> str:
            return " ".join([cells[0].ljust(self.widths[0]), *map(str.rjust, cells[1:], self.widths[1:])])
        other = f" | {side(theirs)} | {ratio}" if self.is_comparison else ""
        print(f"{name:{NAME_WIDTH}}{side(ours)}{other}".rstrip(), flush=True)


def _print_list(title: str, items: Sequence[str]) -> None:
    print(f"\n{title}:", *(items or ["none"]), sep="\n  " if items else " ")


def _is_slower(row: Row) -> bool:
    pairs = [(a, b) for a, b in _pairs(row) if b.is_solved]
    return bool(pairs) and _ratio(pairs, "seconds") > SLOWER and (
        median(a.seconds - b.seconds for a, b in pairs) > NOISE_SECONDS)


def print_summary(rows: list[Row], seeds: Sequence[int]) -> None:
    ours = [result for row in rows for result in row.ours]
    print(f"\nSolved {sum(result.is_solved for result in ours)} of {len(ours)}, "
          f"in {sum(result.seconds for result in ours):.1f} s.")
    _print_list("Wrong verdicts and errors", [
        f"{row.name}, seed {seed}: {result.status}: {result.note}"
        for row in rows for seed, result in zip(seeds, row.ours) if result.note])
    if not any(row.theirs for row in rows):
        return

    print("\nThis build over the other, in geometric mean:")
    ran = [pair for row in rows for pair in _pairs(row)]
    for title, pairs in (("both solved", [(a, b) for a, b in ran if a.is_solved and b.is_solved]), ("both ran", ran)):
        if pairs:
            means = ", ".join(f"{name} {_ratio(pairs, name):.3f}" for name in FIGURES)
            print(f"  the {len(pairs)} that {title}: {means}")
    changes = [(f"{row.name}, seed {seed}: {b.label} became {a.label}", a.is_solved)
               for row in rows for seed, a, b in zip(seeds, row.ours, row.theirs) if a.is_solved != b.is_solved]
    _print_list("Lost", [text for text, is_solved in changes if not is_solved])
    _print_list("Gained", [text for text, is_solved in changes if is_solved])
    _print_list(f"Over {SLOWER - 1:.0%} slower",
                [f"{row.name}: {_ratio(_pairs(row), 'seconds'):.2f}" for row in rows if _is_slower(row)])
    if absent := [row.name for row in rows if not row.theirs]:
        _print_list("Not compared, for want of saved results on these inputs", absent)
