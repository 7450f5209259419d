import inspect
import re
from operator import attrgetter
from pathlib import Path

import apmcore as apm
import apmcore.plots

PAGE = (Path(__file__).parents[2] / "docs" / "api.md").read_text(encoding="utf-8")
ENTRIES = {
    name: arguments
    for first_cell in re.findall(r"^\| (`.*?) \|", PAGE, re.MULTILINE)
    for name, arguments in re.findall(r"`([\w.]+)(\(.*?\))?`", first_cell)
}


def signature(name):
    found = inspect.signature(attrgetter(name)(apm)).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in found if each.name != "self"]
    return str(inspect.Signature(bare))


def test_every_public_name_is_listed():
    public = {*apm.__all__, *(f"plots.{name}" for name in apmcore.plots.__all__)}
    assert {name for name in ENTRIES if "." not in name or name.startswith("plots.")} == public


def test_listed_members_and_signatures_are_the_real_ones():
    for name, arguments in ENTRIES.items():
        assert attrgetter(name)(apm) is not None
        if arguments:
            assert name + arguments == name + signature(name)
