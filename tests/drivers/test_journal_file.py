import functools
import json
import os
import random
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from costly_models import VARIABLES, bowl, calls, launch, logged, problem, query

import apmcore as apm

SETTINGS = {"max_evaluations": 200, "seed": 1}


@pytest.fixture
def journal(tmp_path):
    apm.solve(problem(), journal=tmp_path / "run.db", **SETTINGS)
    return tmp_path / "run.db"


def assert_refused(path, reason, model=None):
    before = path.read_bytes()
    with pytest.raises(apm.JournalError, match=reason) as caught:
        apm.solve(model or problem(), journal=path, **SETTINGS)
    assert path.name in str(caught.value) and path.read_bytes() == before


def test_a_journal_is_one_file_that_plain_sql_can_read(journal):
    result = apm.solve(problem(), **SETTINGS)
    best = query(
        journal,
        "SELECT objective, x, json_extract(responses, '$.total') FROM evaluations "
        "WHERE maxcv = 0 ORDER BY objective, id LIMIT 1",
    )
    assert [(fun, json.loads(x), total) for fun, x, total in best] == [
        (result.fun, result.x, result.constraints["total"].value)
    ]
    assert query(journal, "SELECT json_extract(settings, '$.seed') FROM calls") == [(1,)]
    assert os.listdir(journal.parent) == ["run.db"]


def test_a_reader_neither_holds_up_a_run_nor_is_held_up(journal):
    with closing(sqlite3.connect(journal, isolation_level=None)) as reader:

        def look(best):
            if not reader.in_transaction:
                reader.execute("BEGIN")
            assert reader.execute("SELECT count(*) FROM evaluations").fetchone()[0] >= 200

        apm.solve(problem(), journal=journal, max_evaluations=400, callback=look)
        assert reader.in_transaction
    assert query(journal, "SELECT count(*) FROM evaluations") == [(400,)]


def stored_problem(function):
    tubes = apm.Catalogue([{"d": 30, "t": 2}, {"d": 10, "t": 1}, {"d": 20, "t": 3}])
    variables = {"length": (1, 2), "tube": tubes, "grade": apm.Choice(["S235", "S355"])}
    return apm.Problem(function, variables, constraints={"loads": apm.at_least([20, 35])})


def strut(length, tube, grade):
    area = tube["d"] * tube["t"] * (1.5 if grade == "S355" else 1)
    failed = float("nan") if length > 1.7 else 0
    return tube["d"] * tube["t"] * length + failed, {"loads": [area, area * length], "grade": grade}


def test_a_journal_of_format_1_is_still_read(tmp_path):
    path = shutil.copy(Path(__file__).parent / "journal-v1.db", tmp_path)
    stored = query(
        path, "SELECT min(objective) FILTER (WHERE maxcv = 0), count(failure) FROM evaluations"
    )
    result = apm.solve(stored_problem(strut), journal=path, max_evaluations=30)
    assert (result.nfev, result.seed) == (30, 7)
    assert [(result.fun, result.failures)] == stored and result.failures > 0
    assert (result.fun, result.outputs) == (strut(**result.x)[0], {"grade": result.x["grade"]})


@pytest.mark.parametrize(
    ("other", "reason"),
    [
        (apm.Problem(bowl, {**VARIABLES, "b": (-3, 4)}), r"variables\[1\].*high=3.0.*high=4.0"),
        (apm.Problem(lambda x: 0, [(-3, 3)] * 2), r"variables\[0\]"),
        (problem(constraints={"total": apm.at_least(3)}), r"constraints\[0\]"),
        (problem(maximize=True), "maximize"),
        (problem(name="other"), "name"),
        (problem(lambda a, b, n: (a, {"total": a + b + n})), "the function has changed"),
    ],
)
def test_a_different_problem_is_refused(journal, other, reason):
    assert_refused(journal, f"different problem: {reason}", other)


@pytest.mark.parametrize("bind", ["closure", "partial", "attribute"])
def test_the_same_code_with_another_constant_is_refused(tmp_path, bind):
    def weight(x, load):
        return load * x[0]

    class Model:
        def __init__(self, load):
            self.load = load

        def __call__(self, x):
            return self.load * x[0]

    make = {
        "closure": lambda load: lambda x: weight(x, load),
        "partial": lambda load: functools.partial(weight, load=load),
        "attribute": Model,
    }[bind]
    apm.solve(apm.Problem(make(1.0), [(1, 2)]), journal=tmp_path / "run.db", max_evaluations=5)
    assert_refused(tmp_path / "run.db", "function has changed", apm.Problem(make(2.0), [(1, 2)]))


def test_an_edit_that_keeps_the_numbers_costs_one_evaluation_once(journal, tmp_path):
    for _ in range(2):
        assert apm.solve(logged(tmp_path / "calls"), journal=journal, **SETTINGS).nfev == 200
    assert len(calls(tmp_path / "calls")) == 1


def test_the_check_of_an_edited_function_can_be_switched_off(journal):
    query(journal, "DELETE FROM problem WHERE key = 'code'")
    noisy = problem(lambda a, b, n: (random.random(), {"total": 2}))
    assert apm.solve(noisy, journal=journal, **SETTINGS).nfev == 200


def test_deleted_rows_give_their_budget_back(journal):
    query(journal, "DELETE FROM evaluations WHERE id % 10 = 3")
    assert apm.solve(problem(), journal=journal, **SETTINGS).nfev == 200
    assert query(journal, "SELECT count(*) FROM evaluations WHERE call = 2") == [(20,)]


def test_a_journal_without_evaluations_takes_any_problem(tmp_path):
    misspelt = problem(constraints={"totl": apm.at_least(2)})
    with pytest.raises(ValueError, match="totl"):
        apm.solve(misspelt, journal=tmp_path / "run.db")
    assert apm.solve(problem(), journal=tmp_path / "run.db", **SETTINGS).nfev == 200


def test_a_newer_format_is_refused(journal):
    query(journal, "PRAGMA user_version = 2")
    assert_refused(journal, "newer format version 2")


def test_other_files_are_left_alone(tmp_path):
    (tmp_path / "notes.txt").write_text("a week of notes\n")
    assert_refused(tmp_path / "notes.txt", "not a journal")
    query(tmp_path / "parts.db", "CREATE TABLE parts (name)")
    assert_refused(tmp_path / "parts.db", "not an apmcore journal")


def test_a_missing_folder_is_reported(tmp_path):
    with pytest.raises(apm.JournalError, match="cannot be opened"):
        apm.solve(problem(), journal=tmp_path / "missing" / "run.db")


@pytest.mark.parametrize(
    "harm",
    [
        lambda data: data[: len(data) // 2],
        lambda data: data[:20_000] + bytes(5000) + data[25_000:],
        lambda data: data.replace(b'{"total":2.', b'{"total":3.', 1),
        lambda data: data.replace(b'{"total":2.', b'{"total":\xff.', 1),
        lambda data: data.replace(b'"maximize":', b'"maximize"?'),
    ],
    ids=["cut short", "zeroed", "one digit", "not text", "signature"],
)
def test_a_damaged_file_is_refused(journal, harm):
    journal.write_bytes(harm(journal.read_bytes()))
    assert_refused(journal, "is damaged")


def test_a_second_run_on_the_same_journal_is_refused(tmp_path):
    path, errors = tmp_path / "run.db", []

    def intrude(best):
        if not errors:
            with pytest.raises(apm.JournalError, match="in use"):
                apm.solve(problem(), journal=path)
            errors.append(launch(tmp_path, "finish", journal=str(path)).communicate()[1])

    apm.solve(problem(), journal=path, callback=intrude, **SETTINGS)
    assert "is in use by another run" in errors[0]
    assert query(path, "SELECT count(*), max(call) FROM evaluations") == [(200, 1)]


@pytest.mark.skipif(os.name != "posix", reason="limits the size of files")
def test_a_full_disk_ends_the_run_and_keeps_what_was_stored(tmp_path):
    path, log = tmp_path / "run.db", tmp_path / "calls"
    output, _ = launch(tmp_path, "full disk", journal=str(path), **SETTINGS).communicate()
    ended = json.loads(output)
    assert "disk is full" in ended["error"] and 1 < ended["nfev"] == len(calls(log)) < 200
    output, _ = launch(tmp_path, "finish", journal=str(path), **SETTINGS).communicate()
    assert json.loads(output)["x"] == apm.solve(problem(), **SETTINGS).x
    assert len(calls(log)) == 201
