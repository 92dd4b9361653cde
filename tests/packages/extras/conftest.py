"""The tests that need an optional package. They run as those in ../python do, and have the same fixtures."""
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

SHARED = runpy.run_path(str(Path(__file__).parents[1] / "python/conftest.py"))
root, random, command_line = SHARED["root"], SHARED["random"], SHARED["command_line"]


@pytest.fixture
def check_page(root, tmp_path):
    """Runs the examples of a page in docs, as one script. A comment after a `print` says what that must print."""
    (tmp_path / "samples").symlink_to(root / "samples")

    def check(name):
        examples = re.findall(r"```python\n(.*?)```", (root / "docs" / name).read_text(), re.S)
        assert max(example.count("\n") for example in examples) <= 15
        script = "".join(examples)
        command = [sys.executable, "-W", "error", "-c", script]
        printed = subprocess.run(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True, check=True, timeout=300)
        assert printed.stdout.splitlines() == re.findall(r"^ *print\(.*\)  # (.*)", script, re.M) != []

    return check
