"""What the scripts in this folder share: where things are, and a measured run of `./megcore`."""
import functools
import importlib
import json
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
RATINGS = SHARED / "data" / "ratings" / "ratings.csv"
STOPPED_SHORT = 2

# The public data, by its folder in ../shared/data. Several of its licences keep it out of the checkout.
SOURCES = {
    "ratings": "ratings.csv of MovieLens ml-latest-small, from GroupLens",
    "sdplib": "SDPLIB, from vsdp/SDPLIB on GitHub",
    "gset": "the Gset graphs, from NicolasBoumal/maxcut on GitHub",
    "tomography": "the counts in RobStarek/gme-activation-experiment on GitHub, converted to JSON",
    "images": "scikit-image's sample images, as greyscale PGM",
}

# A child inherits its parent's peak memory, so a small process starts the command and measures it.
METER = """
import resource, subprocess, sys
code = subprocess.call(sys.argv[1:])
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024), sep="\\n")
sys.exit(code)
"""


class Run(NamedTuple):
    """The JSON summary, and the whole process's processor time and peak resident memory."""
    summary: dict[str, Any]
    seconds: float
    peak_bytes: int


@functools.cache
def build() -> None:
    subprocess.run([ROOT / "megcore", "--version"], stdout=subprocess.DEVNULL, check=True)


def run_megcore(
    arguments: list[str], solution: Path, one_thread: bool = True, must_be_optimal: bool = True,
    launcher: Sequence[str] = (),
) -> Run:
    # Any build must come first, or its time and memory would count.
    build()
    command = [*launcher, str(ROOT / "megcore"), *arguments, "--json", "--quiet", "--out", str(solution)]
    command += ["--threads", "1"] if one_thread else []
    process = subprocess.run([sys.executable, "-c", METER, *command], stdout=subprocess.PIPE, text=True)
    if process.returncode != 0 and (must_be_optimal or process.returncode != STOPPED_SHORT):
        sys.exit(f"`{' '.join(command)}` ended with code {process.returncode}: {process.stdout}")
    summary, seconds, peak = process.stdout.splitlines()
    return Run(json.loads(summary), float(seconds), int(peak))


def import_package() -> Any:
    """Builds the Python package of this checkout, and imports it."""
    subprocess.run([ROOT / "build.sh", "pack-wheel"], stdout=subprocess.DEVNULL, check=True)
    (wheel,), folder = (ROOT / "artifacts" / "packages").glob("*.whl"), ROOT / "artifacts" / "benchmarked-wheel"
    shutil.rmtree(folder, ignore_errors=True)
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
    sys.path.insert(0, str(folder))
    return importlib.import_module("megcore")


def skip(what: str, *needed: Path) -> None:
    """Says which data is absent, and where it comes from."""
    print(f"Skipping {what}.")
    for path in needed:
        if not path.exists():
            print(f"{path} is absent. It holds {SOURCES[path.relative_to(SHARED / 'data').parts[0]]}.")


def print_header(*columns: str) -> None:
    print(f"\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|")


def spread(values: Sequence[float], form: str) -> str:
    """The median, and the range if there is one."""
    middle, least, most = (format(value, form) for value in (median(values), min(values), max(values)))
    return middle if least == most else f"{middle} ({least}–{most})"
