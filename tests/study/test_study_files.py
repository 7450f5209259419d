import csv
import io
import json
import re
from pathlib import Path

import pytest
from handmade import AWKWARD_NAMES, FAILED, INFEASIBLE, handmade
from markdown_it import MarkdownIt
from rich.cells import cell_len

import apmcore as apm
from apmcore._study.table import number
from apmcore._study.tables import TABLE_NAMES

FIXTURE = Path(__file__).with_name("study-v1.json")
AWKWARD = handmade({name: {name: [-1, -2]} for name in AWKWARD_NAMES})
UNEVEN = handmade(
    {"p": {"a": [1, 2, INFEASIBLE], "b": [FAILED]}, "q": {"a": [INFEASIBLE], "b": [3]}}, target=0.5
)


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_a_saved_study_loads_equal_and_repeats_its_runs(tmp_path):
    study = apm.study("pressure_vessel", apm.RCSS(population=20), runs=3, max_evaluations=500)
    study.save(tmp_path / "study.json")
    loaded = apm.Study.load(tmp_path / "study.json")
    assert loaded == study and loaded.to_dict() == study.to_dict()
    assert loaded.repeat(loaded.runs[1]).fun == study.runs[1].fun
    assert [path.name for path in tmp_path.iterdir()] == ["study.json"]


def test_the_file_is_strict_json_even_where_statistics_are_unbounded(tmp_path):
    UNEVEN.save(tmp_path / "study.json")
    document = json.loads((tmp_path / "study.json").read_text(), parse_constant=pytest.fail)
    assert document["summaries"][0]["expected_evaluations"] is None
    assert apm.Study.load(tmp_path / "study.json") == UNEVEN


def test_version_1_still_loads():
    stored = json.loads(FIXTURE.read_text())
    study = apm.Study.load(FIXTURE)
    assert (study.problems, study.methods, study.seed) == (("spring",), ("hybrid", "rcss"), 1)
    assert [row.median for row in study.summaries] == [row["median"] for row in stored["summaries"]]


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        ('"version": 1', '"version": 2', "format version 2; this release reads 1"),
        ("apmcore-study", "other", 'no "format"'),
        (r'"fun": [\d.]+', '"fun": NaN', "'NaN' is not a finite number"),
        (r'"fun": [\d.]+', '"fun": 1e999', "'1e999' is not a finite number"),
        (r'"fun": [\d.]+', '"fun": "1"', r"runs\[0\].fun must be a finite number, got '1'"),
        (r'"fun": [\d.]+', '"fun": null', "a feasible run must have an objective"),
        ('"nfev":', '"evaluations":', r"runs\[0\] lacks nfev"),
        ('"problem": "spring"', '"problem": "other"', "every run a case"),
        (r"(?s)\"runs\": \[.*", "", "Expecting"),
        (r"(?s).+", "[" * 100_000, "not a readable study file"),
    ],
    ids=lambda text: text[:20],
)
def test_a_damaged_file_is_refused_with_the_cause(tmp_path, pattern, replacement, message):
    path = tmp_path / "study.json"
    path.write_text(re.sub(pattern, replacement, FIXTURE.read_text(), count=1))
    with pytest.raises(ValueError, match=message):
        apm.Study.load(path)


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    path = tmp_path / "study.json"
    path.write_text("old")
    monkeypatch.setattr(Path, "write_bytes", full_disk)
    with pytest.raises(OSError, match=r"No space.*study\.json"):
        UNEVEN.save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_csv_keeps_digits_and_signs_but_no_formula():
    names = ["=1+1", "+x", "-x", "@x", " =x", "\tx", 'a,"b"\nc']
    rows = csv_rows(handmade({name: {"m": [-1 / 3]} for name in names}).to_csv())
    assert [row["problem"] for row in rows] == [*(f"'{name}" for name in names[:-1]), names[-1]]
    assert float(rows[0]["best"]) == -1 / 3 and rows[0]["std"] == ""


def test_markdown_renders_names_as_they_were_typed():
    tokens = MarkdownIt("commonmark").enable("table").parse(AWKWARD.to_markdown())
    cells = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for children in cells for child in children} == {"text"}
    assert [children[0].content for children in cells[8::8]] == AWKWARD_NAMES


def test_latex_escapes_names():
    names = [line.split(" & ")[0] for line in AWKWARD.to_latex().splitlines()[4:-2]]
    assert names == [
        "=1+1",
        r"\textless{}script\textgreater{}alert(1)\textless{}/script\textgreater{}",
        r"\_a\_b\_",
        "{[}bold{]}x{[}/{]}",
        r"a\textbar{}b",
        r"\$\textbackslash{}bad\{\$ 5\%",
    ]
    assert r"$-$2.0000000 & $-$1.5000000" in AWKWARD.to_latex()


def test_a_dataframe_has_the_names_and_numbers_unchanged():
    pytest.importorskip("pandas")
    frame = AWKWARD.to_dataframe()
    assert frame["problem"].tolist() == AWKWARD_NAMES and set(frame["median"]) == {-1.5}
    assert UNEVEN.to_dataframe("runs")["feasible"].tolist() == [1, 1, 0, 0, 0, 1]


@pytest.mark.parametrize("table", TABLE_NAMES)
def test_every_table_has_the_same_rows_in_every_format(table, tmp_path):
    rows = len(csv_rows(UNEVEN.to_csv(table=table)))
    assert rows == {"comparisons": 2, "ranks": 2, "best_methods": 2, "runs": 6}.get(table, 4)
    assert UNEVEN.to_latex(table=table).count("\\\\\n") == rows + 1
    markdown = UNEVEN.to_markdown(tmp_path / "table.md", table=table)
    assert markdown.count("|\n") == rows + 2 and (tmp_path / "table.md").read_text() == markdown
    assert not re.search(r"\b(nan|None)\b", markdown)


@pytest.mark.parametrize("table", TABLE_NAMES)
@pytest.mark.parametrize("value", [0.012665232788, -1234.56789, -1.23456789e-7, -9.87654321e12])
def test_text_fits_80_columns_whatever_the_names(table, value):
    methods = {"a long name " * 9: [value, 2 * value], "鋼" * 50: [value], "\x1b[31m\n": [value]}
    text = handmade({"p" * 100: methods, "q": methods}).to_text(table=table)
    assert max(map(cell_len, text.splitlines())) <= 80 and "\x1b" not in text
    assert table != "summary" or number(value) in text


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (2996.348165, "2996.3482"),
        (0.012665232788, "0.01266523"),
        (-0.0, "0.0000000"),
        (12345678.0, "12345678"),
        (-1.23456789e-7, "-1.2346e-07"),
    ],
)
def test_numbers_keep_the_digits_that_fit(value, text):
    assert number(value) == text


def test_an_unknown_table_lists_the_known_ones():
    with pytest.raises(ValueError, match=r"table must be one of summary, effort.*got 'all'"):
        UNEVEN.to_csv(table="all")
