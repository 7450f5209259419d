"""The stubs in `_core/` describe the compiled module."""

import ast
import re
from pathlib import Path

import pytest

import apmcore
from apmcore import _core

STUBS = {
    node.name: node
    for file in (Path(apmcore.__file__).parent / "_core").glob("*.pyi")
    for node in ast.parse(file.read_text("utf-8")).body
    if isinstance(node, ast.ClassDef | ast.FunctionDef)
}


def public(names):
    return {name for name in names if not name.startswith("_")}


def assert_same_parameters(stub, compiled):
    # pybind11 writes the signature as the first line of the docstring.
    signature = compiled.__doc__.splitlines()[0]
    actual = [name for name in re.findall(r"[(, ](\w+): ", signature) if name != "self"]
    arguments = [*stub.args.posonlyargs, *stub.args.args, *stub.args.kwonlyargs]
    assert [each.arg for each in arguments if each.arg != "self"] == actual, signature


def test_stubs_and_extension_have_the_same_names():
    assert public(STUBS) == public(dir(_core))


@pytest.mark.parametrize("name", sorted(public(STUBS)))
def test_members_and_parameters_match(name):
    stub, compiled = STUBS[name], getattr(_core, name)
    if isinstance(stub, ast.FunctionDef):
        assert_same_parameters(stub, compiled)
        return
    methods = {node.name: node for node in stub.body if isinstance(node, ast.FunctionDef)}
    fields = {node.target.id for node in stub.body if isinstance(node, ast.AnnAssign)}
    assert public({*methods, *fields}) == public(vars(compiled))
    for method in methods.values():
        member = getattr(compiled, method.name)
        if isinstance(member, property):
            assert method.decorator_list, f"{method.name} is a property"
        else:
            assert_same_parameters(method, member)


def test_every_public_name_can_be_imported():
    assert [name for name in apmcore.__all__ if not hasattr(apmcore, name)] == []
