"""Draws docs/convergence.png: 50 runs of every method on two of the paper's problems.

python benchmarks/convergence.py
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

import apmcore as apm
from apmcore import plots

PROBLEMS = ("pressure_vessel", "ten_bar_discrete")
PICTURE = Path(__file__).parents[1] / "docs" / "convergence.png"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder) / "study.json"
        command = ["reproduce", *PROBLEMS, "--method", "all", "--save", str(saved)]
        subprocess.run([sys.executable, "-m", "apmcore", *command], check=True)
        study = apm.Study.load(saved)
    figure = Figure((9, 3.4), layout="constrained")
    for ax, name in zip(figure.subplots(1, len(PROBLEMS)), PROBLEMS, strict=True):
        plots.convergence(study, name, ax=ax).set_title(name, pad=22, loc="left", weight="bold")
    figure.savefig(PICTURE, dpi=110)


if __name__ == "__main__":
    main()
