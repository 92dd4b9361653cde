"""Checks the sample service's answers: service_client.py ADDRESS COUNTS_FILE."""
import itertools
import json
import math
import sys
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

address, counts_file = sys.argv[1:]
without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def post(experiment: object) -> tuple[int, Any]:
    body = json.dumps(experiment).encode()
    request = urllib.request.Request(f"{address}/state", body, {"Content-Type": "application/json"})
    try:
        with without_proxy.open(request, timeout=60) as response:
            return response.status, json.load(response)
    except urllib.error.HTTPError as refusal:
        return refusal.code, json.load(refusal)


def check_diagonal_state(first: float) -> None:
    """The state diag(first, 1 - first) x I/2 x I/2 explains its own probabilities best, so f* is their entropy."""
    def probability(setting: str, outcome: str) -> float:
        return (0.5 if setting[0] != "Z" else first if outcome[0] == "0" else 1 - first) / 4

    outcomes = [f"{outcome:03b}" for outcome in range(8)]
    settings = map("".join, itertools.product("XYZ", repeat=3))
    counts = {setting: {outcome: probability(setting, outcome) for outcome in outcomes} for setting in settings}
    entropy = -sum(p * math.log(p) for row in counts.values() for p in row.values()) / len(counts)

    code, state = post({"counts": counts})
    assert (code, state["status"]) == (200, "Optimal"), state
    assert -1e-12 <= state["objective"] - entropy <= state["gap"] + 1e-12, (state, entropy)


for bad in [{}, {"counts": {"XQZ": {"000": 1}}}, {"counts": {"XYZ": {"000": -1}}}]:
    assert post(bad)[0] == 400, bad

code, state = post(json.loads(Path(counts_file).read_text()))
assert (code, state["status"]) == (200, "Optimal"), state

# More callers than solvers, each of which must get the answer to its own question.
with ThreadPoolExecutor(16) as callers:
    list(callers.map(check_diagonal_state, [0.5 + i / 150 for i in range(64)]))
print("The service answered 68 requests as it should.")
