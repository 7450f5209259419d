import subprocess
import sys
from pathlib import Path

import pytest
from costly_models import query

EXAMPLE = Path(__file__).parents[2] / "examples" / "external_program.py"


def test_the_example_finds_the_lightest_beam_and_resumes(tmp_path):
    first, second = (
        subprocess.check_output([sys.executable, EXAMPLE], cwd=tmp_path, text=True)
        for _ in range(2)
    )
    ((count, failures, mass),) = query(
        tmp_path / "beam.db",
        "SELECT count(*), count(failure), min(iif(maxcv = 0, objective, NULL)) FROM evaluations",
    )
    # By hand: the tallest section with the thinnest wall, as wide as the stress demands.
    inertia = 5000 * 2000 * 75 / 160
    width = (12 * inertia - 6 * 144**3) / (150**3 - 144**3)
    assert mass == pytest.approx(7.85e-6 * 2000 * (150 * width - 144 * (width - 6)), rel=1e-3)
    assert first == second and count == 150
    assert len(list((tmp_path / "beam-scratch").iterdir())) == failures
