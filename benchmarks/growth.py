"""How time and memory grow when one size is made ten times the usual. Needs Linux and glibc."""

import ctypes
import re
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numba
from numba import types
from reporting import table

import apmcore as apm

USUAL = {"variables": 10, "constraints": 10, "population": 200, "budget": 100_000}


def scalable_problem(variables: int, constraints: int) -> apm.Problem:
    """A compiled model whose own cost is linear in both sizes."""

    @numba.cfunc(types.void(types.CPointer(types.double), types.CPointer(types.double)))
    def model(x: Any, out: Any) -> None:
        out[0] = 0.0
        for i in range(variables):
            out[0] += (1 + i % 3) * x[i]
        for j in range(constraints):
            product = x[j % variables] * x[(j + 1 + j // variables) % variables]
            out[1 + j] = (1 + j % 5) / product - 1

    return apm.Problem(apm.compiled(model, responses=constraints), [(0.1, 10)] * variables)


def _megabytes(field: str) -> float:
    found = re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())
    assert found is not None
    return int(found[1]) / 1024


def measure(options: Any, sizes: dict[str, int], rounds: int) -> tuple[float, float]:
    """Nanoseconds an evaluation, and the rise of the peak resident memory in MB."""
    problem = scalable_problem(sizes["variables"], sizes["constraints"])
    method = options(population=sizes["population"])
    apm.solve(problem, method=method, max_evaluations=5000, seed=0, progress=False)
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before, times = _megabytes("VmRSS"), []
    for _ in range(rounds):
        start = time.perf_counter()
        apm.solve(problem, method=method, max_evaluations=sizes["budget"], seed=1, progress=False)
        times.append(time.perf_counter() - start)
    return min(times) / sizes["budget"] * 1e9, max(_megabytes("VmHWM") - before, 0)


def report(rounds: int) -> Iterator[str]:
    cases = {"usual": USUAL} | {f"{key} × 10": USUAL | {key: 10 * USUAL[key]} for key in USUAL}
    headings, rows = ["Sizes"], [[label] for label in cases]
    for options in (apm.RCSS, apm.Hybrid):
        headings += [f"{options.name}, ns an evaluation", "Growth", "Added MB"]
        figures = [measure(options, sizes, rounds) for sizes in cases.values()]
        for row, (nanoseconds, megabytes) in zip(rows, figures, strict=True):
            row += [
                f"{nanoseconds:,.0f}",
                f"{nanoseconds / figures[0][0]:.1f}×",
                f"{megabytes:.1f}",
            ]
    yield table(headings, rows)
