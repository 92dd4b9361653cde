"""The tests run on the installed package, with the command line `megcore` on PATH."""
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture
def sensing():
    """a, b and y, of a matrix of order 16, rank 2 and trace 1."""
    return dict(np.load(ROOT / "samples/sensing.npz"))


@pytest.fixture
def command_line(tmp_path):
    """Runs a command, and gives its summary and its saved arrays together."""
    def run(*arguments, check=True):
        command = ["megcore", *map(str, arguments), "--threads", "1", "--json", "--out", str(tmp_path / "out.npz")]
        summary = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=check).stdout)
        return {**np.load(tmp_path / "out.npz"), **summary}

    return run
