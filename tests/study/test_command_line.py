import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import apmcore as apm
from apmcore._cli import main
from apmcore._study.published import EXPERIMENTS, cells
from apmcore._study.reproduction import published

MODELS = """
import os, sys, threading
import apmcore as apm
from neighbour import LIMIT

def rod(width):
    return width, {"[bold]stress": 100 / width}

limited = apm.Problem(rod, {"width": (1, 50)}, constraints={"[bold]stress": apm.at_most(LIMIT)})
never = apm.Problem(lambda x: (x[0], 1.0), [(0, 1)])
broken = apm.Problem(lambda x: int("mesh"), [(0, 1)])
quitting = apm.Problem(lambda x: sys.exit(0), [(0, 1)])
lock = threading.Lock()
locked = apm.Problem(lambda x: x[0] + lock.locked(), [(0, 1)])

def built():
    return limited

def chatter(x):
    print("from Python", flush=True)
    os.write(1, b"from a solver\\n")
    return x[0]

chatty = apm.Problem(chatter, [(0, 1)])
"""
# Two bars at 45 degrees each carry 10 / sqrt(2), over a length of sqrt(2).
TRUSS = """
version = 1
nodes = { left = [0, 0], right = [2, 0], apex = [1, 1] }
members = { west = ["left", "apex"], east = ["right", "apex"] }
supports = { left = "pinned", right = "pinned" }
loads = { snow = { apex = [0, -10] } }
material = { elastic_modulus = 1000, density = 1 }
limits = { stress = 5 }
areas = { min = 0.1, max = 10 }
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "my models.py").write_text(MODELS)
    (tmp_path / "neighbour.py").write_text("LIMIT = 20")
    (tmp_path / "roof.toml").write_text(TRUSS)
    (tmp_path / "bad.py").write_text("1 / 0")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(sys, "path", list(sys.path))
    monkeypatch.setattr("apmcore._define.registry._registered", {})
    return tmp_path


@pytest.fixture
def cli(folder, capfd):
    """Runs a command in this process, and gives its status, stdout and stderr."""

    def run(command):
        try:
            status = main([word.replace("@", "my models.py:") for word in command.split()])
        except SystemExit as stop:
            status = stop.code
        return status, *capfd.readouterr()

    return run


def document(output):
    return json.loads(output, parse_constant=pytest.fail)


def legible(output):
    return "\x1b" not in output and max(map(len, output.splitlines())) <= 80


def test_list(cli):
    status, output, _ = cli("list")
    assert status == 0 and re.search(r"welded_beam +4 +5 +2\.381134117\n", output)
    assert [row["name"] for row in document(cli("list --json")[1])] == apm.list_problems()


def test_solve_gives_what_the_library_gives(cli):
    status, output, _ = cli(
        "solve spring --method rcss:population=20 --seed 3 --max-evaluations 2e3 --json"
    )
    expected = apm.solve("spring", method=apm.RCSS(population=20), seed=3, max_evaluations=2000)
    assert status == 0 and document(output) == expected.to_dict()


@pytest.mark.parametrize("target", ["@limited", "@built", "@limited --workers 2 --batch-size 2"])
def test_a_python_file_is_solved_beside_its_neighbours(cli, target):
    status, output, _ = cli(f"solve {target} --seed 1 --max-evaluations 100")
    assert status == 0 and legible(output)
    assert re.search(r"width +5\n", output) and re.search(r"\[bold\]stress .* active", output)


@pytest.mark.parametrize("attribute", [":model", ":ramp", ""])
def test_a_file_may_register_its_problem(cli, folder, attribute):
    (folder / "one.py").write_text(
        "import apmcore\n@apmcore.register('ramp', variables=[(2, 3)])\ndef model(x): return x[0]"
    )
    result = document(cli(f"solve one.py{attribute} --json --seed 1")[1])
    assert (result["name"], result["fun"]) == ("ramp", pytest.approx(2))


def test_a_truss_file_gets_its_member_schedule(cli):
    status, output, _ = cli("solve roof.toml --seed 1")
    assert status == 0 and legible(output)
    assert re.search(r"west +left +apex .* 1\.41421 +1\.4142 +2\n", output)
    assert re.search(r"east +-7\.07107 +-5 +1\.000 +compression +snow", output)
    members = document(cli("solve roof.toml --seed 1 --json")[1])["members"]
    assert [row["area"] for row in members] == pytest.approx([2**0.5] * 2)


def test_a_journal_resumes_without_calling_the_model(cli):
    command = "solve @chatty --max-evaluations 20 --journal run.db --json"
    _, first, chatter = cli(command)
    assert chatter.count("from Python") == chatter.count("from a solver") == 20
    status, second, chatter = cli(command)
    assert (status, document(second), chatter) == (0, document(first), "")


@pytest.mark.parametrize("command", ["solve", "study --runs 2 --workers 1"])
@pytest.mark.parametrize(
    ("target", "message"),
    [("never", "(?i)no .*feasible design"), ("broken", "mesh"), ("quitting", "SystemExit")],
)
def test_no_feasible_design_or_a_failing_model_is_status_1(cli, command, target, message):
    status, output, errors = cli(f"{command} @{target} --max-evaluations 20 --json")
    assert status == 1 and document(output) and re.search(message, output + errors)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("", "required"),
        ("solve sprung", "did you mean 'spring'"),
        ("solve missing.toml", "there is no file missing.toml"),
        ("solve @absent", "has no attribute 'absent'; use .*:limited"),
        ("solve @rod", "must be a Problem"),
        ("solve bad.py:problem", r"(?s)could not be loaded.*line 1.*ZeroDivisionError"),
        ("solve spring --method de", "must be one of hybrid"),
        ("solve spring --method rcss:size=5", "the options of rcss are population"),
        ("solve spring --method rcss:population=1", "population must be"),
        ("solve spring --max-evaluations 1.5", "must be a whole number"),
        ("solve spring --max-evaluations 0", "max_evaluations must be"),
        ("solve spring --x0 [1]", "x0"),
        ("solve spring --journal roof.toml", "roof.toml"),
        ("solve @locked --workers 2", "cannot be sent"),
        ("solve @chatty --report nowhere/out.html", "cannot be written"),
        ("solve roof.toml --report roof.toml", "would overwrite an input"),
        ("study @chatty --csv out --latex out", "would overwrite --csv"),
        ("study @chatty --save .", "must be a file"),
        ("study spring --runs 0", "runs must be"),
        ("reproduce bar25_discrete", "must be one of spring"),
    ],
)
def test_wrong_usage_is_status_2_before_any_work(cli, command, message):
    status, output, errors = cli(command)
    assert (status, output) == (2, "") and re.search(message, errors)
    assert "_cli" not in errors


def test_study_prints_and_writes_what_the_library_gives(cli):
    status, output, _ = cli(
        "study speed_reducer roof.toml --method hybrid rcss --runs 3 --seed 2 "
        "--max-evaluations 900 --save s.json --csv s.csv --markdown s.md --latex s.tex"
    )
    problems = ["speed_reducer", apm.Truss.load("roof.toml").problem()]
    expected = apm.study(problems, ["hybrid", "rcss"], runs=3, seed=2, max_evaluations=900)
    saved = apm.Study.load("s.json")
    assert status == 0 and legible(output) and saved == expected
    assert str(expected) in output and expected.to_text(table="comparisons") in output
    assert Path("s.csv").read_bytes().decode() == saved.to_csv()
    assert Path("s.md").read_text() == saved.to_markdown()
    assert Path("s.tex").read_text() == saved.to_latex()


def test_reproduce_marks_every_published_row_as_quoted(cli):
    status, output, _ = cli("reproduce --runs 1 --designs")
    assert status == 0 and legible(output)
    assert len(re.findall(r"(?m)^rcss .* 1/1\nhybrid .* 1/1\nAPM-rc \* ", output)) == 7
    assert re.search(r"APM-rc \* +2.38124 +2.67099 +6.24497 +2.29e\+1 +165.13681 +50/50", output)
    assert re.findall(r"Quoted from Table (\d+)", output) == [str(n) for n in range(1, 15)]


def test_reproduce_uses_the_papers_budget_and_population(cli):
    study = document(cli("reproduce cantilever_beam --runs 1 --method rcss --json")[1])
    assert (study["runs"][0]["nfev"], study["cases"][0]["options"]["population"]) == (35_000, 350)
    assert [(row["quoted"], row["best"]) for row in study["published"]][-1] == (True, 64647.82)


def test_the_published_tables_agree_with_each_other_and_with_the_models():
    assert 50 * sum(each.max_evaluations for each in EXPERIMENTS.values()) == 43_850_000
    rows = published(list(EXPERIMENTS))
    assert len(rows) == 45
    for row in rows:
        if not row["note"]:
            weight = apm.get_problem(row["problem"]).evaluate(row["x"]).fun
            assert weight == pytest.approx(row["best"], rel=1e-4), row
            assert row["best"] <= (row["average"] or row["best"]) <= (row["worst"] or row["best"])
    for each in EXPERIMENTS.values():
        bests = [float(row[1]) for row in cells(each.statistics)]
        assert list(map(float, cells(each.designs)[-1][1:])) == pytest.approx(bests, rel=2e-5)


@pytest.mark.parametrize(
    ("command", "contents"),
    [
        ("reproduce spring --runs 2", [">rcss<", ">hybrid<", ">apm-bc<", ">sr<", ">APM-rc *<"]),
        ("solve roof.toml --max-evaluations 777", ["Member schedule", "The truss of", ">777<"]),
    ],
)
def test_report(cli, command, contents):
    pytest.importorskip("apmcore._report.report")
    assert cli(f"{command} --report out.html")[0] == 0
    page = Path("out.html").read_text(encoding="utf-8")
    assert [text for text in contents if text not in page] == []


def test_a_missing_extra_is_named_before_any_work(cli, monkeypatch):
    for module in ("apmcore._report.report", "apmcore._report.page"):
        monkeypatch.delitem(sys.modules, module, raising=False)
    monkeypatch.setitem(sys.modules, "jinja2", None)
    status, output, errors = cli("study @chatty --report out.html")
    assert (status, output) == (2, "") and "apmcore[report]" in errors


def started(*arguments):
    path = os.pathsep.join([str(Path(apm.__file__).parents[1]), *sys.path])
    return subprocess.Popen(
        [sys.executable, "-m", "apmcore", *arguments],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": path},
        # A shell makes its background jobs ignore Ctrl-C, and children inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    )


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_is_status_130_with_the_best_so_far(folder):
    with started("solve", "my models.py:chatty", "--max-evaluations", "1e12", "--json") as process:
        for _ in range(6):
            process.stderr.readline()
        process.send_signal(signal.SIGINT)
        output, _ = process.communicate(timeout=60)
    result = document(output)
    assert (process.returncode, result["stop_reason"]) == (130, "interrupted")
    assert result["feasible"]


@pytest.mark.skipif(sys.platform == "win32", reason="relies on POSIX pipes")
def test_a_closed_pipe_is_quiet_and_still_writes_the_files(folder):
    with started("study", "spring", "--runs", "1", "--save", "s.json") as process:
        process.stdout.close()
        assert process.stderr.read() == b""
    assert len(apm.Study.load("s.json").runs) == 1
