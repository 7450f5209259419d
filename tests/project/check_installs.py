"""Installs the package the two ways users get it, and solves a problem outside the checkout.

Run `python tests/project/check_installs.py`; it needs the `build` package. Each way compiles the
core afresh, which is why pytest does not collect this. The git install takes the last commit.
"""

import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def solves_after_installing(requirement, folder):
    venv.create(folder, with_pip=True)
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    subprocess.run([programs / "pip", "install", "--quiet", requirement], check=True)
    command = [programs / "apmcore", "solve", "welded_beam", "--seed", "1", "--json"]
    result = json.loads(subprocess.check_output(command, cwd=folder))
    print(f"{requirement}: welded_beam costs {result['fun']}", flush=True)
    return result["feasible"] and abs(result["fun"] / 2.381134 - 1) < 1e-4


def main():
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        # With no options, `build` makes the sdist and then the wheel from that sdist.
        build = [sys.executable, "-m", "build", "--outdir", scratch, ROOT]
        subprocess.run(build, check=True, cwd=scratch, stdout=subprocess.DEVNULL)
        (wheel,) = scratch.glob("*.whl")
        for way, requirement in {"wheel": wheel, "git": f"git+{ROOT.as_uri()}"}.items():
            if not solves_after_installing(requirement, scratch / way):
                sys.exit(f"the {way} install missed the optimum")


if __name__ == "__main__":
    main()
