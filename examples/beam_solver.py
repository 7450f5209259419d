"""Stands in for a simulation program: it reads beam.in and writes beam.out in its folder.

The model is a steel cantilever of hollow rectangular section with a load at its tip (N, mm, kg).
"""

import sys
from pathlib import Path

LENGTH, LOAD, MODULUS, DENSITY = 2000.0, 5000.0, 210_000.0, 7.85e-6


def main() -> None:
    given = dict(line.split() for line in Path("beam.in").read_text().splitlines())
    width, height, wall = (float(given[name]) for name in ("width", "height", "wall"))
    inner_width, inner_height = width - 2 * wall, height - 2 * wall
    if min(inner_width, inner_height) <= 0:
        sys.exit("the walls overlap")
    inertia = (width * height**3 - inner_width * inner_height**3) / 12
    results = {
        "mass": DENSITY * LENGTH * (width * height - inner_width * inner_height),
        "stress": LOAD * LENGTH * height / (2 * inertia),
        "deflection": LOAD * LENGTH**3 / (3 * MODULUS * inertia),
    }
    Path("beam.out").write_text("".join(f"{name} {value!r}\n" for name, value in results.items()))


if __name__ == "__main__":
    main()
