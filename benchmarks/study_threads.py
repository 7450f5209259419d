"""How a study of native models scales from one thread to two, and how soon Ctrl-C ends it.

python benchmarks/study_threads.py [--runs 50] [--rounds 5]

Two processes that share nothing, each doing the whole study, show what the machine itself allows.
"""

import argparse
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import apmcore as apm

# A problem, a method and a budget; the last has the shortest runs, and so the most Python.
CASES = [
    ("spring", "rcss", 36_000),
    ("welded_beam", "rcss", 320_000),
    ("ten_bar_discrete", "rcss", 90_000),
    ("ten_bar_discrete", "hybrid", None),
    ("welded_beam", "hybrid", None),
]


def study_seconds(case: tuple[str, str, int | None], runs: int, workers: int) -> float:
    problem, method, budget = case
    study = apm.study(problem, method, runs=runs, seed=1, max_evaluations=budget, workers=workers)
    return study.seconds


def scaling_row(
    case: tuple[str, str, int | None], runs: int, rounds: int, processes: ProcessPoolExecutor
) -> str:
    timed = partial(study_seconds, case, runs)
    times = [(timed(1), timed(2), max(processes.map(timed, [1, 1])) / 2) for _ in range(rounds)]
    one, two, apart = map(min, zip(*times, strict=True))
    cells = f"{one:.3f} s | {two:.3f} s | {one / two:.2f}× | {one / apart:.2f}×"
    return f"| `{case[0]}` | {case[1]} | {cells} |"


def seconds_to_stop(workers: int, delay: float) -> float:
    sent: list[float] = []

    def interrupt() -> None:
        sent.append(time.perf_counter())
        os.kill(os.getpid(), signal.SIGINT)

    threading.Timer(delay, interrupt).start()
    try:
        apm.study("ten_bar_continuous", "rcss", max_evaluations=10**12, workers=workers)
    except KeyboardInterrupt:
        return time.perf_counter() - sent[0]
    raise RuntimeError("the study ended by itself")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    signal.signal(signal.SIGINT, signal.default_int_handler)

    print("| Problem | Method | One thread | Two threads | Speed-up | Two processes |")
    print("| --- | --- | ---: | ---: | ---: | ---: |")
    with ProcessPoolExecutor(2) as processes:
        for case in CASES:
            print(scaling_row(case, options.runs, options.rounds, processes))
    for workers in (1, 2):
        slowest = max(seconds_to_stop(workers, 0.2 + 0.011 * k) for k in range(options.rounds))
        print(f"\nCtrl-C with workers={workers}: at most {1000 * slowest:.0f} ms")


if __name__ == "__main__":
    main()
