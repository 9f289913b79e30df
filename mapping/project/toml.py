"""Reading a TOML file into a pydantic model, with every fault in the user's terms."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from itertools import accumulate
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from mapping.errors import InputError, Problem
from mapping.files.text import decode_text, quoted, read_text, suggestion

MAX_BYTES = 2**20
MAX_NESTING = 20

Model = TypeVar("Model", bound=BaseModel)

_BINARY_MARKS = (b"SQLite format 3", b"PK\x03\x04", b"%PDF-", b"{\\rtf")
_DATA_SUFFIXES = (
    *(".gpkg", ".shp", ".dbf", ".geojson", ".json", ".gml", ".xml", ".mif", ".mid", ".tab", ".tif", ".tiff"),
    *(".asc", ".csv", ".xlsx", ".xls", ".ods", ".zip", ".qgs", ".qgz", ".html"),
)
_STRING_OR_COMMENT = re.compile(
    r'"""(?s:.*?)"""' r"|'''(?s:.*?)'''" r"|'[^'\n]*'|#.*" r'|"(?P<basic>(?:[^"\\\n]|\\.)*)"'
)
_ESCAPE = re.compile(r'\\(?:[btnfr"\\]|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8})')
_SYNTAX_CURES = (
    (r"[“”„‘’]", "Use straight quotes (\"), not a word processor's."),
    (r"\u00a0", "Replace the non-breaking space with a plain one."),
    (r"\\", "Write the path with / in place of \\."),
    (r"=\s*-?\d+,\d", "Write decimals with a point: 7.5."),
    (r"=\s*\d\d?[-./]\d\d?[-./]\d{4}", "Write a date as 2026-06-30."),
    (r"=\s*0\d", "Write the number without a leading zero."),
    (r"(?i)=\s*(true|false)", "Write true and false in lower case."),
    (r"=\s*[^\s\"'\[{]*[^\W\d]", "Put text in double quotes."),
)


def read_model(path: Path, model: type[Model], /, **given: Any) -> Model:
    """`given` are fields that the caller sets, and the file may not."""
    return validated(read_toml(path), path, model, **given)


def validated(data: dict[str, Any], path: Path, model: type[Model], /, **given: Any) -> Model:
    """The same for the content of such a file."""
    problems = [Problem(f"unknown key {key}", "Remove it.", str(path)) for key in given if key in data]
    try:
        result = model.model_validate(data | given, context={"folder": path.parent})
    except ValidationError as error:
        problems += [_problem(fault, model, data, path) for fault in error.errors()]
    if problems:
        raise InputError(dict.fromkeys(problems))
    return result


def read_toml(path: Path) -> dict[str, Any]:
    _refuse_data(path)
    text = read_text(path, MAX_BYTES)
    bare = _STRING_OR_COMMENT.sub("", text)
    depths = accumulate(1 if bracket in "[{" else -1 for bracket in re.findall(r"[][{}]", bare))
    dots = (key.count(".") for key in re.split(r"[\n,=]", bare))
    if max(0, *depths, *dots) > MAX_NESTING:
        raise InputError(Problem(f"keys or brackets nest over {MAX_NESTING} deep", "Mend them.", str(path)))
    try:
        return tomllib.loads(_STRING_OR_COMMENT.sub(_keep_backslashes, text))
    except ValueError as error:
        number = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(number[1]) - 1][:500] if number else ""
        cure = next((cure for sign, cure in _SYNTAX_CURES if re.search(sign, line)), "Mend the line.")
        shown = f" in {quoted(line.strip())}" if line.strip() else ""
        raise InputError(Problem(f"not valid TOML: {error}{shown}", cure, str(path))) from None


def _refuse_data(path: Path) -> None:
    """A layer or a result that is named in place of the project file."""
    if not path.is_file():
        return
    with path.open("rb") as file:
        head = file.read(1024)
    is_text = not head.startswith(_BINARY_MARKS) and "\0" not in decode_text(head)
    if path.suffix.lower() in _DATA_SUFFIXES or not is_text:
        beside = sorted(other.name for other in path.parent.glob("*.toml") if other != path)
        cure = (
            f"Name the project file, such as {beside[0]} in the same folder."
            if beside
            else "Name the .toml file that lists the layers; `stoejkort init` makes one."
        )
        raise InputError(Problem("this is not a project file", cure, str(path)))


def _keep_backslashes(match: re.Match[str]) -> str:
    """A string with a backslash that starts no escape is a Windows path, and is read as typed."""
    if match["basic"] and "\\" in _ESCAPE.sub("", match["basic"]):
        return match[0].replace("\\", "\\\\")
    return match[0]


def _problem(fault: Mapping[str, Any], model: type[BaseModel], data: dict[str, Any], path: Path) -> Problem:
    place = fault["loc"]
    key = _key_as_written(place, data, keep_last=fault["type"] == "missing")
    if fault["type"] == "extra_forbidden":
        known = _keys_at(model, place[:-1])
        cure = suggestion(str(place[-1]), known) or f"The keys here are {', '.join(known)}."
        return Problem(f"unknown key {key}", cure, str(path))
    if fault["type"] == "missing":
        return Problem(f"{key} is missing", "Add it.", str(path))
    reason = fault["msg"].removeprefix("Value error, ")
    reason = re.sub(r"a valid dictionary( or instance of \w+)?", "a table", reason)
    reason = reason.replace("Input should", "It should").replace("a valid tuple", "a list in [ ]")
    value = fault.get("input")
    shown = "" if isinstance(value, dict | list | tuple) else f" = {quoted(value)}"
    return Problem(
        f"{key or 'the file'}{shown} is wrong", reason[:1].upper() + reason[1:].rstrip(".") + ".", str(path)
    )


def _key_as_written(place: tuple[int | str, ...], data: Any, keep_last: bool) -> str:
    """Without the steps that validation adds, such as the list round a single layer."""
    key = ""
    for number, step in enumerate(place, 1):
        if isinstance(data, dict) and step in data:
            key = f"{key}.{step}"
            data = data[step]
        elif isinstance(data, list) and isinstance(step, int) and step < len(data):
            key = f"{key}[{step + 1}]"
            data = data[step]
        elif keep_last and number == len(place):
            key += f"[{step + 1}]" if isinstance(step, int) else f".{step}"
    return key.lstrip(".")


def _keys_at(model: type[BaseModel], place: tuple[int | str, ...]) -> list[str]:
    for step in place:
        fields = {field.alias or name: field for name, field in model.model_fields.items()}
        if isinstance(step, str) and step in fields:
            model = next(_models_in(fields[step].annotation), model)
    return [field.alias or name for name, field in model.model_fields.items() if not field.exclude]


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
