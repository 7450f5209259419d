"""How busy the slots are, and how much sooner the optimum comes, with a model that sleeps.

    python benchmarks/parallel.py [--quick] [busy | speed-up]

Sleeping needs no core, so 64 slots can be measured on any machine.
"""

import argparse
import dataclasses
import json
import math
import random
import sqlite3
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import apmcore as apm

BUSY_SLOTS = 16
SLOTS = (1, 4, 16, 64)
# A problem, a method, and how close to the best-known cost counts as the optimum.
CASES = (
    ("welded_beam", "hybrid", 1e-4),
    ("pressure_vessel", "hybrid", 1e-4),
    ("ten_bar_discrete", "hybrid", 1e-4),
    ("ten_bar_continuous", "hybrid", 1e-4),
    ("bar72_continuous", "hybrid", 1e-4),
    ("speed_reducer", "rcss", 3e-2),
)


def duration(x: list[float], mean: float) -> float:
    """Log-normal, fixed for each design; the slowest in a hundred take four times the mean."""
    sigma = 0.7
    return mean * random.Random(repr(x)).lognormvariate(-(sigma**2) / 2, sigma)


def sleeping(name: str, mean: float) -> apm.Problem:
    problem = apm.get_problem(name)
    function: Callable[..., Any] = problem.function

    def model(x: Any) -> Any:
        time.sleep(duration(x.tolist(), mean))
        return function(x)

    return dataclasses.replace(problem, function=model)


@contextmanager
def slots_of(kind: str, count: int) -> Iterator[dict[str, Any]]:
    """The arguments of `solve` for that many slots."""
    if kind == "workers":
        yield {"workers": count}
    elif kind == "threads":
        with ThreadPoolExecutor(count) as threads:
            yield {"executor": threads}
    else:
        from distributed import Client, LocalCluster

        local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        with (
            LocalCluster(n_workers=4, threads_per_worker=count // 4, **local) as cluster,
            Client(cluster) as client,
        ):
            yield {"executor": client}


def share_busy(kind: str, mean: float, evaluations: int, **options: Any) -> float:
    """The sleep asked for, over slots times the whole call, with its start, end and journal."""
    with tempfile.TemporaryDirectory() as folder, slots_of(kind, BUSY_SLOTS) as slots:
        journal = Path(folder) / "run.db"
        problem = sleeping("ten_bar_continuous", mean)
        started = time.perf_counter()
        apm.solve(problem, max_evaluations=evaluations, seed=1, journal=journal, **slots, **options)
        elapsed = time.perf_counter() - started
        with closing(sqlite3.connect(journal)) as db:
            designs = [json.loads(x) for (x,) in db.execute("SELECT x FROM evaluations")]
    return sum(duration(x, mean) for x in designs) / (BUSY_SLOTS * elapsed)


def report_busy(mean: float, evaluations: int) -> None:
    print(f"{BUSY_SLOTS} slots, {evaluations} evaluations of {mean} s on average\n")
    print("| Slots | Method | Mode | Busy |\n| --- | --- | --- | ---: |")
    for kind, method, batch_size in [
        ("workers", "hybrid", None),
        ("workers", "rcss", None),
        ("threads", "hybrid", None),
        ("dask", "hybrid", None),
        ("workers", "hybrid", BUSY_SLOTS),
        ("workers", "hybrid", 4 * BUSY_SLOTS),
    ]:
        share = share_busy(kind, mean, evaluations, method=method, batch_size=batch_size)
        mode = "asynchronous" if batch_size is None else f"batches of {batch_size}"
        print(f"| {kind} | {method} | {mode} | {share:.0%} |", flush=True)


def time_to_optimum(
    case: tuple[str, str, float], mean: float, slots: int, seed: int
) -> tuple[float, float]:
    """Seconds and evaluations until a feasible design is close enough to the best known."""
    name, method, tolerance = case
    problem = sleeping(name, mean)
    target = problem.best_known * (1 + tolerance)
    reached = [math.inf, math.inf]

    def note(best: apm.Result) -> bool:
        if arrived := best.feasible and best.fun <= target:
            reached[:] = time.perf_counter() - started, best.nfev
        return arrived

    with slots_of("threads", slots) as threads:
        started = time.perf_counter()
        apm.solve(
            problem, method=method, max_evaluations=20_000, seed=seed, callback=note, **threads
        )
    return reached[0], reached[1]


def report_speed_up(mean: float, seeds: int) -> None:
    print(f"Speed-up (evaluations): medians of {seeds} seeds, {mean} s an evaluation on average\n")
    print(
        "| Problem | Method | Within | "
        + " | ".join(f"{slots} slot{'s' * (slots > 1)}" for slots in SLOTS)
        + " |"
    )
    print("| --- | --- | ---: |" + " ---: |" * len(SLOTS))
    for case in CASES:
        medians = []
        for slots in SLOTS:
            runs = [time_to_optimum(case, mean, slots, seed) for seed in range(101, 101 + seeds)]
            medians.append([statistics.median(column) for column in zip(*runs, strict=True)])
        cells = [f"{medians[0][0] / seconds:.1f}× ({count:,.0f})" for seconds, count in medians]
        print(f"| {case[0]} | {case[1]} | {case[2]:.2%} | {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=["busy", "speed-up"])
    parser.add_argument("--quick", action="store_true", help="only checks that it runs")
    arguments = parser.parse_args()
    if arguments.part != "speed-up":
        report_busy(*((0.02, 200) if arguments.quick else (0.4, 2000)))
        print()
    if arguments.part != "busy":
        report_speed_up(*((0.001, 1) if arguments.quick else (0.04, 5)))


if __name__ == "__main__":
    main()
