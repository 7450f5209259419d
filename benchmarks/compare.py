"""Measures apmcore against its peers, and prints the tables of docs/performance.md."""

import argparse
import os
import platform
import subprocess
import sys
from collections.abc import Callable, Iterator
from importlib.metadata import version

# Every library gets one core. This must be set before NumPy loads.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import growth
import native_speed
import overhead
import time_to_target
from reporting import table

LIBRARIES = ["numpy", "scipy", "pymoo", "pygmo", "nlopt", "fcmaes"]
IMPORTS = ["import numpy", "import apmcore", "from apmcore import Problem, solve"]


def import_times(rounds: int) -> Iterator[str]:
    times: dict[str, list[float]] = {statement: [] for statement in IMPORTS}
    for statement in IMPORTS * rounds:
        script = f"from time import perf_counter as now; t = now(); {statement}; print(now() - t)"
        times[statement].append(float(subprocess.check_output([sys.executable, "-c", script])))
    numpy = min(times[IMPORTS[0]])
    rows = [
        [f"`{statement}`", f"{1000 * min(each):.1f}", f"{min(each) / numpy:.2f}×"]
        for statement, each in times.items()
    ]
    yield table(["In a new process", "ms", "Against NumPy"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help="target, overhead, native, growth or import")
    parser.add_argument("--quick", action="store_true", help="a rough run of about a minute")
    parser.add_argument(
        "--first-version", metavar="FOLDER", help="an older install to time rcss in"
    )
    options = parser.parse_args()
    quick = options.quick
    rounds = 1 if quick else 3
    sections: dict[str, Callable[[], Iterator[str]]] = {
        "target": lambda: time_to_target.report(*((1, 0.3) if quick else (5, 3.0))),
        "overhead": lambda: overhead.report(10_000, 1 if quick else 7),
        "native": lambda: native_speed.report(rounds, options.first_version),
        "growth": lambda: growth.report(rounds),
        "import": lambda: import_times(5 * rounds),
    }
    if unknown := set(options.sections) - set(sections):
        parser.error(f"no such section: {', '.join(sorted(unknown))}")

    versions = ", ".join(f"{name} {version(name)}" for name in LIBRARIES)
    print(
        f"{platform.system()} {platform.machine()}, Python {platform.python_version()}, {versions}"
    )
    for name in options.sections or sections:
        print(f"\n## {name}", *sections[name](), sep="\n\n", flush=True)


if __name__ == "__main__":
    main()
