"""Wrote recorded.json and saved/, with MEGCORE naming release 0.1. They are never made again by a later build."""
import io
import json
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from cases import CHOSEN, FIXED, HERE, PREDICTIONS, SAVED, STAGED, arguments, flags, run, solve


def is_within_stage(data, stage):
    with np.load(io.BytesIO(data)) as file:
        begun, ended = (sum(name.endswith(part) for name in file) for part in ("_vectors", "_status"))
        return begun > ended >= stage


def catch_checkpoint(command, stage):
    """The checkpoint that a process would leave if it were killed in this stage or a later one."""
    for _ in range(5):
        with TemporaryDirectory() as folder:
            path = Path(folder, "work.npz")
            watched = arguments(f"{command} --checkpoint work.npz --checkpoint-interval 0 --threads 1")
            with subprocess.Popen(watched, cwd=folder, stdout=subprocess.DEVNULL) as process:
                while process.poll() is None:
                    if path.exists() and is_within_stage(data := path.read_bytes(), stage):
                        return data
    raise RuntimeError(f"No checkpoint of {command} was caught in stage {stage}.")


def outcome(command):
    with TemporaryDirectory() as folder:
        return solve(folder, command)


def main():
    saved = HERE / "saved"
    for name, command in SAVED.items():
        run(saved, command, "--out", f"{name}.npz", "--checkpoint", f"{name}-checkpoint.npz").check_returncode()
    for name, command in STAGED.items():
        run(saved, command, "--checkpoint", f"{name}-after-stages.npz").check_returncode()
        (saved / f"{name}-within-stage.npz").write_bytes(catch_checkpoint(command, 0 if name == "phase" else 1))

    recorded = {f"{command} --help": " ".join(flags(command)) for command in [*SAVED, "predict", "info"]}
    recorded["info"] = {key: type(value).__name__ for key, value in json.loads(run(HERE, "info --json").stdout).items()}
    recorded |= {command: outcome(command) for command in FIXED + CHOSEN}
    recorded |= {f"predict {form}": run(saved, f"predict complete.npz {form}").stdout for form in PREDICTIONS}
    lines = [f"  {json.dumps(command)}:\n    {json.dumps(value)}" for command, value in recorded.items()]
    (HERE / "recorded.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
