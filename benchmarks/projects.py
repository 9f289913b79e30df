"""Writing project files, and copies of a project with other settings."""

import datetime
import json
import shutil
import tomllib
from pathlib import Path
from typing import Any

PROJECT_FILE = "project.toml"
AUTHORITY = {
    "name": "Prøve Kommune",
    "short_name": "Prøve",
    "code": 101,
    "address": "Torvet 1, 1000 By",
    "phone": "12345678",
    "email": "miljoe@example.org",
}


def read_project(folder: Path, file: str = PROJECT_FILE) -> dict[str, Any]:
    return tomllib.loads((folder / file).read_text(encoding="utf-8"))


def write_project(folder: Path, content: dict[str, Any]) -> Path:
    path = folder / PROJECT_FILE
    lines = [f"{key} = {_toml(value)}\n" for key, value in ({"format": 1} | content).items()]
    path.write_text("".join(lines), encoding="utf-8")
    return path


def copy_project(source: Path, folder: Path, file: str = PROJECT_FILE, **settings: Any) -> Path:
    """Copy the project in the folder `source`, with these keys of `[map]` changed, or removed by None."""
    folder.mkdir(parents=True)
    for path in source.iterdir():
        if path.is_file():
            shutil.copyfile(path, folder / path.name)
    content = read_project(source, file)
    changed = {key: value for key, value in (content.get("map", {}) | settings).items() if value is not None}
    return write_project(folder, content | {"map": changed})


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_toml, value)) + "]"
    return value.isoformat() if isinstance(value, datetime.date) else json.dumps(value, ensure_ascii=False)
