"""Reads a truss file, however it was saved, into the arguments of `Truss`."""

import codecs
import json
import re
import tomllib
from contextlib import suppress
from pathlib import Path

from .._checks import shown
from . import entries

VERSION = 1
MAX_BYTES = 64 * 2**20

_REQUIRED = ("version", "nodes", "members", "supports", "loads", "material")
_OPTIONAL = ("groups", "limits", "areas", "name", "units")

# UTF-32 comes first: its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def read_description(path: Path) -> dict[str, object]:
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"a truss file may hold at most {MAX_BYTES // 2**20} MB")
    decoded, code_page = _decode(data)
    text = re.sub(r"\r\n?", "\n", decoded.lstrip("\ufeff"))
    if not text.strip():
        raise ValueError("the file is empty")
    suffix = path.suffix.lower()
    is_json = suffix == ".json" or (suffix != ".toml" and text.lstrip().startswith("{"))
    try:
        document = _parse(text, is_json)
    except ValueError as error:
        if not code_page:
            raise
        raise ValueError(f"{error} (it was read as Windows-1252; try saving it as UTF-8)") from None

    _check_version(document)
    description = entries.table("the file", document, _REQUIRED + _OPTIONAL, _REQUIRED)
    del description["version"]
    return description


def _decode(data: bytes) -> tuple[str, bool]:
    """The text, and whether a code page had to be assumed."""
    encodings = [encoding for mark, encoding in _MARKS.items() if data.startswith(mark)][:1]
    if not encodings and b"\0" in data:  # UTF-16 with no mark: ASCII leaves every other byte zero
        encodings = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    # Numbers and keys are ASCII, so a wrong code page can change only how a name is spelt.
    for encoding in encodings or ["utf-8", "cp1252"]:
        with suppress(UnicodeDecodeError):
            return data.decode(encoding), encoding == "cp1252"
    raise ValueError("the file is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


def _parse(text: str, is_json: bool) -> object:
    try:
        return json.loads(text, object_pairs_hook=_unique) if is_json else tomllib.loads(text)
    except RecursionError:
        raise ValueError("the file is nested too deeply to be a truss") from None
    except (json.JSONDecodeError, tomllib.TOMLDecodeError) as error:
        message = f"not valid {'JSON' if is_json else 'TOML'}: {error}"
        if place := re.search(r"line (\d+),? column (\d+)", str(error)):
            line, column = text.split("\n")[int(place[1]) - 1], int(place[2]) - 1
            message += f": {line[max(column - 40, 0) : column + 40].strip()!r}{_hint(line, column)}"
        raise ValueError(message) from None


def _hint(line: str, column: int) -> str:
    """The likely cause of a syntax error that is hard to see."""
    character = line[column : column + 1]
    if re.search(r"\d,\d", line[max(column - 1, 0) : column + 2]):
        return "; write numbers with a decimal point and no commas"
    if character.isascii():
        return ""
    if character.isalpha():
        return f"; put a name with {character!r} in double quotes"
    return f"; replace {character!r} (U+{ord(character):04X}) with its plain keyboard form"


def _unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """JSON itself lets a repeated key replace the first silently."""
    table: dict[str, object] = {}
    for key, value in pairs:
        if key in table:
            raise ValueError(f"the key {shown(key)} is given twice in one object")
        table[key] = value
    return table


def _check_version(document: object) -> None:
    """Checked before any other key, which a later version may have changed."""
    if not isinstance(document, dict):
        return
    for key, version in document.items():
        if key.strip().lower() == "version" and str(version) not in (f"{VERSION}", f"{VERSION}.0"):
            raise ValueError(
                f"the file has version {shown(version)}, but this apmcore reads version {VERSION}"
            )
