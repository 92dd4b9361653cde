"""The commands whose outcome is recorded, and how they are run and described."""
import json
import os
import re
import subprocess
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
PROGRAM = os.environ.get("MEGCORE", HERE.parents[2] / "megcore")

# Each has a solution file and a checkpoint in saved/.
SAVED = {
    "sense": "sense sensing.npz --trace 0.5",
    "complete": "complete ratings.csv --nuclear-norm 20",
    "rpca": "rpca sensors.csv --delta 0.5",
    "phase": "phase diffraction.npz",
    "tomography": "tomography counts.json",
    "sdp": "sdp theta.dat-s",
    "maxcut": "maxcut network.csv",
}

# Each has a checkpoint from the middle of a stage, and one from the end of them all.
STAGED = {
    "complete": "complete ratings.csv --test ratings-test.csv",
    "rpca": "rpca sensors.csv",
    "phase": "phase diffraction.npz",
}

COMMON = (
    "--tol 1e-5 --max-iterations 100000 --time-limit 600 --rank 2 --max-rank 30 --threads 2 --seed 1 --quiet "
    "--plot plot.svg --checkpoint work.npz --checkpoint-interval 100")
PAPER = "sense sensing.npz --trace 0.5 --max-iterations 5 --method"

# These commands leave no choice of the problem to the solver, so their optimum is that of the release.
FIXED = [
    *SAVED.values(),
    *(f"{command} {COMMON}" for command in SAVED.values()),
    "sense sensing.npz --trace 0.5 --method adaptive --max-rank 1",
    "sense sensing.npz --trace 0.5 --max-iterations 0",
    "sense sensing.npz --trace 0.5 --time-limit 1e-9",
    f"{PAPER} low-rank --rank 2 --start paper --step 0.005 --step-schedule fixed --certificate-eigenvalues 4",
    f"{PAPER} low-rank --rank 2 --start paper-reversed --epsilon 0.5,2,2 --certificate-estimate",
    f"{PAPER} stochastic --rank 2 --batch 32 --step 0.005 --step-schedule sqrt --answer last",
    f"{PAPER} stochastic --rank 2 --answer uniform",
    f"{PAPER} exact --batch 32 --answer average",
    f"{PAPER} exact",
    "complete ratings.csv --nuclear-norm 20 --center biases --loss squared --test ratings-test.csv",
    "complete ratings.csv --nuclear-norm 20 --center mean --loss huber --delta 0.5",
    "complete ratings.csv --nuclear-norm 20 --center none --row-column item --column-column 1 --value-column rating",
    "complete ratings.csv --nuclear-norm 20 --method low-rank --rank 3 --max-iterations 5",
    "complete likes.csv --nuclear-norm 10 --loss logistic --test likes.csv",
    "rpca sensors.csv --delta 0.5 --mu 3 --header yes --row-labels yes --low-rank low.csv --sparse sparse.npy",
    "rpca pentagon.mtx --delta 1 --mu 0.5 --unlisted zero",
    "rpca pentagon.mtx --delta 1 --mu 0.5 --unlisted missing",
    "phase diffraction.npz --loss poisson --picture picture.png",
    "phase rows.npz --loss squared --trace 5",
    "phase rows.npz --trace 5 --method exact --max-iterations 5",
    "tomography counts.json --loss squared --target target.json",
    "tomography counts.json --loss likelihood --reverse-outcomes",
    "tomography counts.json --method stochastic --rank 2 --max-iterations 5",
    "sdp open.dat-s --trace-bound 3",
    "sdp open.dat-s --trace-bound 0.5",
    "maxcut network.csv --format edges --source-column 2 --target-column source --weight-column none --cut cut.csv",
    "maxcut pentagon.gset --format gset --repeats sum",
    "maxcut pentagon.col --format dimacs --repeats once",
    "maxcut pentagon.mtx --format matrix-market",
]
CHOSEN = [
    STAGED["complete"],
    STAGED["rpca"],
    "complete ratings.csv --max-iterations 0",
    "rpca sensors.csv --max-iterations 0",
]
PREDICTIONS = [
    "ratings-test.csv",
    "ratings-test.csv --row-column user --column-column 2",
    "--top 2",
    "--top 3 --row u1 --row u7 --include-seen",
]


def arguments(command):
    inputs = {path.name: str(path) for path in (HERE / "inputs").iterdir()}
    return [PROGRAM, *(inputs.get(word, word) for word in command.split())]


def run(folder, command, *more, **variables):
    return subprocess.run(
        [*arguments(command), *more], cwd=folder, env=os.environ | variables, capture_output=True, encoding="utf-8")


def solve(folder, command, *more):
    """The exit code, the summary, the solution file's arrays as their kind and dimensions, and the files written."""
    process = run(folder, command, *more, "--json", "--out", "out.npz")
    assert process.returncode in (0, 2), process.stderr
    with np.load(Path(folder, "out.npz")) as file:
        arrays = " ".join(f"{name}:{file[name].dtype.kind}{file[name].ndim}" for name in file)
    files = " ".join(sorted(os.listdir(folder)))
    return {"exit": process.returncode, "summary": json.loads(process.stdout), "arrays": arrays, "files": files}


def flags(command):
    """Each option in the command's help, and each of its choices as --option=choice."""
    found = re.findall(r"^ +(--[a-z-]+)(?: <([a-z|-]+)>)?", run(HERE, command, "--help").stdout, re.MULTILINE)
    choices = [f"{flag}={choice}" for flag, listed in found for choice in listed.split("|") if choice]
    return [flag for flag, _ in found] + choices
