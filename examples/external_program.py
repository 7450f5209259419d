"""Optimises a model that is a separate program, driven through files.

    python examples/external_program.py

Stop it at any moment and start it again: it resumes from beam.db in the current folder.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import apmcore as apm

COMMAND = [sys.executable, "-S", str(Path(__file__).with_name("beam_solver.py").resolve())]
SCRATCH = Path("beam-scratch").resolve()


def simulate(width: float, height: float, wall: float) -> tuple[float, dict[str, float]]:
    """Runs the program in a folder of its own, which is kept only if the evaluation fails."""
    SCRATCH.mkdir(exist_ok=True)
    folder = Path(tempfile.mkdtemp(dir=SCRATCH))
    # Every digit is written: the search takes differences between designs that are very close.
    (folder / "beam.in").write_text(f"width {width!r}\nheight {height!r}\nwall {wall!r}\n")
    finished = subprocess.run(COMMAND, cwd=folder, capture_output=True, text=True, check=False)
    if finished.returncode != 0:
        raise RuntimeError(f"the solver failed in {folder}: {finished.stderr.strip()}")
    lines = (folder / "beam.out").read_text().splitlines()
    responses = {name: float(value) for name, value in map(str.split, lines)}
    shutil.rmtree(folder)
    return responses.pop("mass"), responses


problem = apm.Problem(
    simulate,
    variables={"width": (20, 120), "height": (20, 150), "wall": apm.Discrete([3, 4, 5, 8, 12])},
    constraints={"stress": apm.at_most(160), "deflection": apm.at_most(15)},
    name="hollow cantilever",
)

if __name__ == "__main__":
    result = apm.solve(
        problem,
        max_evaluations=150,
        seed=1,
        workers=2,
        batch_size=2,
        timeout=60,
        on_error="skip",
        journal="beam.db",
    )
    print(result)
