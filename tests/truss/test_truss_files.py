"""Truss files as people save them."""

import json
import re
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sample_trusses import FOOTBRIDGE

from apmcore import Truss

VERSION_1 = Path(__file__).parent / "fixtures" / "footbridge_v1.json"
TOML, JSON = (path.read_text(encoding="utf-8") for path in (FOOTBRIDGE, VERSION_1))


@pytest.fixture
def load(tmp_path):
    def load(text, suffix=".toml", encoding="utf-8"):
        path = tmp_path / f"bridge{suffix}"
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return Truss.load(path)

    return load


def responses(truss):
    weight, constraints = truss.problem().function([574, 1386, 733, 574])
    return [weight, *constraints]


def test_a_version_1_file_keeps_its_meaning():
    truss = Truss.load(VERSION_1)
    weight, *constraints = responses(truss)
    assert (truss.name, truss.units) == ("Footbridge", "N, mm, kg")
    assert weight == pytest.approx(7.85e-6 * (574 * 22_000 + 1386 * 8000 + 733 * 5000))
    assert len(constraints) == 2 * (3 * 11 + 2)
    assert responses(Truss.load(FOOTBRIDGE)) == responses(truss)


def test_the_manual_shows_the_example_file():
    manual = FOOTBRIDGE.parents[1] / "docs" / "trusses.md"
    assert f"```toml\n{TOML}```" in manual.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "suffix"), [(TOML, ".toml"), (JSON, ".json")], ids=["toml", "json"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(load, text, suffix, line_end, encoding):
    truss = load(
        text.replace("Footbridge", "Brücke – Süd").replace("\n", line_end), suffix, encoding
    )
    assert truss.name == "Brücke – Süd"
    assert responses(truss) == responses(Truss.load(VERSION_1))


@pytest.mark.parametrize("change", [str.upper, str.lower, str.title, lambda s: s.replace("_", "-")])
def test_letter_case_in_keys(load, change):
    text = re.sub(r'"[^"]*":', lambda key: change(key[0]), JSON)
    assert responses(load(text, ".JSON")) == responses(Truss.load(VERSION_1))


def test_names_that_differ_only_in_case_stay_apart(load):
    truss = load(TOML.replace('"G"', '"a"').replace("\nG = ", "\na = "))
    assert responses(truss) == responses(Truss.load(VERSION_1))


@pytest.mark.parametrize("text", [TOML, JSON], ids=["toml", "json"])
def test_another_suffix_is_read_by_its_content(load, text):
    assert responses(load(text, ".txt")) == responses(Truss.load(VERSION_1))


def test_the_name_defaults_to_the_files(load):
    assert load(TOML.replace('name = "Footbridge"', "")).name == "bridge"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("version = 1", "", "needs 'version'"),
        (
            "version = 1",
            "version = 2\nhinges = 3",
            "has version 2, but this apmcore reads version 1",
        ),
        ("[limits]", "[limit]", "unknown key 'limit' in the file; did you mean 'limits'?"),
        ("compression = 200", "compresion = 200", "did you mean 'compression'?"),
        ("[limits.buckling]", "[limits.bukling]", "did you mean 'buckling'?"),
        ("safety_factor", "safety", "did you mean 'safety_factor'?"),
        ("inertia = 30_900", "intertia = 1", "did you mean 'inertia'?"),
        ("[limits.buckling]", "[buckling]", "unknown key 'buckling' in the file"),
        ("7.85e-6", "7,85e-6", "'density = 7,85e-6'; write numbers with a decimal point"),
        ("[2000, 1500]", "[2000,5, 1500]", "decimals take a point"),
        ('"pinned"', "“pinned”", "replace '“' (U+201C)"),
        ("\nG = ", "\nÖ = ", "put a name with 'Ö' in double quotes"),
        ("\nG = ", "\nF = ", "line 17"),
        ("tension = 235", "tension = true", "limits.tension must be a finite number"),
        (TOML, " \n", "the file is empty"),
    ],
    ids=lambda text: text[:25],
)
def test_a_fault_is_reported_with_the_file_and_its_cause(load, old, new, message):
    with pytest.raises(ValueError, match=rf"bridge\.toml: .*{re.escape(message)}"):
        load(TOML.replace(old, new))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            JSON.replace('"tension": 235', '"tension": 235, "tension": 9'),
            "'tension' is given twice",
        ),
        (JSON[:-3], "not valid JSON"),
        ("[]", "the file must be a table"),
        ("[" * 100_000, "nested too deeply"),
        (b'{"name": "\x81\x40"}', "save it as UTF-8"),
        ('{"name": "表示"}'.encode("cp932"), "try saving it as UTF-8"),
    ],
    ids=["repeated key", "cut short", "list", "deep", "unknown bytes", "other code page"],
)
def test_faulty_json(load, content, message):
    with pytest.raises(ValueError, match=message):
        load(content, ".json")


def slots(value):
    """Every container in a document, with each of its keys."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from slots(value[key])


LEAVES = st.none() | st.booleans() | st.floats() | st.integers() | st.sampled_from(["A", "x", ""])
JUNK = LEAVES | st.lists(LEAVES, max_size=3) | st.dictionaries(st.just("max"), LEAVES)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.integers(0, len(list(slots(json.loads(JSON)))) - 1), JUNK)
def test_any_one_wrong_value_is_accepted_or_refused_with_its_place(tmp_path_factory, index, junk):
    document = json.loads(JSON)
    container, key = list(slots(document))[index]
    container[key] = junk
    path = tmp_path_factory.getbasetemp() / "junk.json"
    path.write_text(json.dumps(document))
    try:
        truss = Truss.load(path)
    except ValueError as error:
        places = r"version|name|units|material|node|member|support|load|group|limits|areas"
        assert re.search(places, str(error).removeprefix(str(path)))
    else:
        assert truss.analyze(500).weight > 0
