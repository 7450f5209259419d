"""Draws docs/convergence.png: every method on two of the paper's problems, at its budgets.

python benchmarks/convergence.py
"""

from pathlib import Path

from matplotlib.figure import Figure

import apmcore as apm
from apmcore import plots

BUDGETS = {"pressure_vessel": 80_000, "ten_bar_discrete": 90_000}
POPULATIONS = {"pressure_vessel": 200, "ten_bar_discrete": 300}
RUNS = 50
PICTURE = Path(__file__).parents[1] / "docs" / "convergence.png"


def main() -> None:
    figure = Figure((9, 3.4), layout="constrained")
    for ax, name in zip(figure.subplots(1, 2), BUDGETS, strict=True):
        methods = ["hybrid", apm.RCSS(population=POPULATIONS[name]), "apm-bc", "sr"]
        study = apm.study(name, methods, runs=RUNS, seed=1, max_evaluations=BUDGETS[name])
        plots.convergence(study, ax=ax).set_title(name, pad=22, loc="left", weight="bold")
    figure.savefig(PICTURE, dpi=110)


if __name__ == "__main__":
    main()
