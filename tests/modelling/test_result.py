import dataclasses
import json
import pickle
import sys
import warnings
from types import SimpleNamespace

import numpy as np
import pytest

import apmcore as apm
from apmcore._solve import progress


def beam(width, bars, grade):
    return width * bars, {"stress": 100 / width, "sag": [bars, 2], "mass": np.float32(2.5)}


def solve_beam(function=beam, **options):
    problem = apm.Problem(
        function,
        {"width": (1, 9), "bars": apm.Integer(2, 6), "grade": apm.Choice(["<b>S355\x1b", "S235"])},
        constraints={"stress": apm.at_most(25), "sag": apm.between(1, 10)},
        name="a <i>beam",
    )
    start = {"width": 4, "bars": 2, "grade": "<b>S355\x1b"}
    return apm.solve(problem, **{"x0": start, "max_evaluations": 1, "seed": 7, **options})


def test_the_printed_result():
    assert str(solve_beam()).splitlines() == [
        "a <i>beam: feasible, objective 8 (minimised)",
        "Stopped because the budget of evaluations was spent, after 1 evaluation.",
        "Method hybrid, seed 7.",
        "",
        "Variable  Value",
        "width     4",
        "bars      2            at lower bound",
        r"grade     <b>S355\x1b",
        "",
        "Constraint  Value  Limit    Margin",
        "stress      25     <= 25    0       active",
        "sag[0]      2      1 to 10  1",
        "sag[1]      2      1 to 10  1",
        "",
        "Output  Value",
        "mass    2.5",
    ]


def test_the_notebook_view_has_the_same_facts_and_escapes_names():
    page = solve_beam()._repr_html_()
    for text in ("a &lt;i&gt;beam", "&lt;b&gt;S355", "at lower bound", "active", "&lt;= 25"):
        assert text in page
    assert "<i>" not in page


def test_without_a_feasible_design_the_least_violating_is_explained(method):
    limits = {"reach": apm.at_least(12), "easy": apm.at_most(99)}
    problem = apm.Problem(lambda n: (n, [n, n]), {"n": apm.Integer(1, 9)}, constraints=limits)
    with pytest.warns(apm.InfeasibleWarning, match="reach is 9 but must be >= 12") as caught:
        result = apm.solve(problem, method=method)
    assert caught[0].filename == __file__
    assert (result.x, result.maxcv, result.feasible, result.success) == ({"n": 9}, 3, False, False)
    assert "easy" not in result.message
    assert "NOT FEASIBLE" in str(result)
    assert result.at_bounds == {"n": "upper"}


def test_a_warning_made_an_error_does_not_lose_the_run():
    with warnings.catch_warnings(action="error"), pytest.raises(apm.InfeasibleWarning) as caught:
        apm.solve(apm.Problem(lambda x: (0, 1), [(0, 1)]), max_evaluations=5)
    assert caught.value.result.nfev == 5


def test_of_many_constraints_only_the_telling_ones_are_printed():
    g = np.full(1000, -1.0)
    g[500], g[700] = 0, -0.2
    text = str(apm.solve(apm.Problem(lambda x: (0, g), [(0, 1)]), max_evaluations=1))
    assert "g[500]" in text
    assert "g[700]" in text
    assert "994 more" in text


def test_reading_a_result_never_calls_the_model_and_it_pickles_without_it():
    calls = []
    result = solve_beam(lambda **design: calls.append(1) or beam(**design), max_evaluations=300)
    copy = pickle.loads(pickle.dumps(result))
    assert (str(copy), copy._repr_html_()) == (str(result), result._repr_html_())
    assert copy.to_dict() == result.to_dict()
    assert len(calls) == 300


def test_a_result_cannot_be_changed():
    result = solve_beam()
    before = result.to_dict()
    for name in ("fun", "x", "new"):
        with pytest.raises(dataclasses.FrozenInstanceError):
            setattr(result, name, 0)
    result.x["width"] = result.outputs["mass"] = result.history["fun"] = 0
    result.constraints["sag"].value[:] = 0
    assert result.to_dict() == before


def test_to_dict_is_strict_json():
    data = json.loads(json.dumps(solve_beam().to_dict(), allow_nan=False))
    assert data["x"] == {"width": 4.0, "bars": 2, "grade": "<b>S355\x1b"}
    assert data["constraints"]["stress"] == {
        "value": 25,
        "lower": None,
        "upper": 25,
        "margin": 0,
        "active": True,
        "satisfied": True,
        "tolerance": 0,
    }
    assert data["history"] == {"nfev": [1], "fun": [8], "maxcv": [0]}
    assert (data["outputs"], data["method"]["name"]) == ({"mass": 2.5}, "hybrid")


def test_history_ends_at_the_result_and_penalties_are_named():
    result = solve_beam(method="rcss", x0=None, max_evaluations=2000)
    history = result.history
    assert (np.diff(history["nfev"]) > 0).all()
    assert (np.diff(history["fun"][history["maxcv"] == 0]) < 0).all()
    assert history["fun"][-1] == result.fun
    nfev, names, coefficients = result.penalties
    assert names == ("stress", "sag[0]", "sag[0]", "sag[1]", "sag[1]")
    assert coefficients.shape == (len(nfev), 5)


class TestProgress:
    def test_true_always_draws_and_leaves_stdout_alone(self, capsys):
        solve_beam(lambda **d: print("log") or beam(**d), max_evaluations=3, progress=True)
        out, err = capsys.readouterr()
        assert out == "log\n" * 3
        assert "a <i>beam" in err
        assert "3/3 evaluations" in err

    @pytest.mark.parametrize(
        ("show", "terminal", "delay", "drawn"),
        [
            (None, True, 0, True),
            (None, True, 1e9, False),
            (None, False, 0, False),
            (False, True, 0, False),
        ],
    )
    def test_by_default_only_a_long_run_on_a_terminal_draws(
        self, capsys, monkeypatch, show, terminal, delay, drawn
    ):
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.setattr(progress, "DELAY_SECONDS", delay)
        monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
        solve_beam(progress=show)
        assert ("evaluations" in capsys.readouterr().err) == drawn

    def test_a_notebook_draws(self, capsys, monkeypatch):
        shell = SimpleNamespace(kernel=object())
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
        monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
        solve_beam()
        assert "evaluations" in capsys.readouterr().out

    def test_a_nested_run_draws_no_second_bar(self, capsys):
        solve_beam(lambda **d: solve_beam(progress=True) and beam(**d), progress=True)
        assert capsys.readouterr().err.count("evaluations") == 1
