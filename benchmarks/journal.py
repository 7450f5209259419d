"""Peak memory and cost per evaluation of a journalled run, and of resuming it.

    python benchmarks/journal.py [--quick]

Each call runs in a fresh process, so that its peak is its own.
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from python_models import spring

import apmcore as apm


def measure(journal: Path, evaluations: int, seed: int) -> tuple[float, float]:
    """Peak resident megabytes, and microseconds per evaluation."""
    problem = apm.Problem(spring, apm.get_problem("spring").variables)
    started = time.perf_counter()
    result = apm.solve(problem, max_evaluations=evaluations, seed=seed, journal=journal)
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3), 1e6 * seconds / result.nfev


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only checks that it runs")
    sizes = (10**3, 10**4) if parser.parse_args().quick else (10**5, 10**6)
    print("| Evaluations | Call | Peak memory, MB | µs an evaluation | File, MB |")
    print("| ---: | --- | ---: | ---: | ---: |")
    fresh = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1)
    with fresh, tempfile.TemporaryDirectory() as folder:
        for size in sizes:
            journal = Path(folder) / f"{size}.db"
            for call, seed in [("first", 1), ("repeated", 1), ("warm start", 2)]:
                memory, cost = fresh.submit(measure, journal, size, seed).result()
                stored = journal.stat().st_size / 1e6
                print(
                    f"| {size:,} | {call} | {memory:.0f} | {cost:.0f} | {stored:.0f} |", flush=True
                )


if __name__ == "__main__":
    main()
