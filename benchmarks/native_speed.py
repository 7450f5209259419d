"""The time of an rcss evaluation on the native models, loop included.

Run alone, it prints JSON, which is how an older build of the package is measured.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator

from reporting import table

import apmcore as apm

# The paper's budgets and populations, stated here as the oldest builds do not know them.
SETTINGS = {
    "spring": (36_000, 200),
    "speed_reducer": (36_000, 200),
    "welded_beam": (320_000, 200),
    "pressure_vessel": (80_000, 200),
    "cantilever_beam": (35_000, 350),
    "ten_bar_discrete": (90_000, 300),
    "ten_bar_continuous": (280_000, 400),
}


def nanoseconds(name: str) -> float:
    budget, population = SETTINGS[name]
    method, runs = apm.RCSS(population=population), max(3, 1_000_000 // budget)
    apm.solve(name, method=method, max_evaluations=budget, seed=0, progress=False)
    start = time.perf_counter()
    for seed in range(runs):
        apm.solve(name, method=method, max_evaluations=budget, seed=seed, progress=False)
    return (time.perf_counter() - start) / (runs * budget) * 1e9


def report(rounds: int, first_version: str | None) -> Iterator[str]:
    builds = [dict(os.environ)]
    if first_version:
        builds.append({**os.environ, "PYTHONPATH": first_version})
    command = [sys.executable, __file__]
    timings = [
        [json.loads(subprocess.check_output(command, env=build)) for build in builds]
        for _ in range(rounds)
    ]
    rows = []
    for name in SETTINGS:
        now, *first = (min(each[name] for each in build) for build in zip(*timings, strict=True))
        before = [f"{first[0]:.0f}", f"{first[0] / now:.2f}×"] if first else []
        rows.append([f"`{name}`", f"{now:.0f}", *before])
    yield table(["Problem", "ns", "First version, ns", "Speed-up"][: len(rows[0])], rows)


if __name__ == "__main__":
    print(json.dumps({name: nanoseconds(name) for name in SETTINGS}))
