"""A new project: a commented project file, and empty layers to draw in."""

import os
import re
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

import jinja2

from mapping.acoustics.kinds import BY_ANY_NAME, KINDS
from mapping.errors import InputError, Problem
from mapping.files.gdal_paths import linked
from mapping.files.text import name_key, quoted, suggestion
from mapping.inputs.blank_layers import INDUSTRY_LAYERS, add_blank_layers
from mapping.inputs.schema import SCHEMAS


def init(folder: str | os.PathLike[str], kinds: str | Iterable[str] = ()) -> Path:
    """Write `project.toml` and `layers.gpkg` in a folder, and return the first. Nothing is overwritten.

    `kinds` are the kinds of source to make layers for, such as `["industry", "roads"]`; by default all.
    """
    chosen = _chosen([kinds] if isinstance(kinds, str) else kinds)
    project, layers = Path(folder) / "project.toml", Path(folder) / "layers.gpkg"
    if taken := [path for path in (project, layers) if os.path.lexists(path)]:
        raise InputError(
            Problem("the file is already there", "Choose another folder.", str(path)) for path in taken
        )
    others = _own_layers(KINDS) - _own_layers(chosen)
    names = [name for name in SCHEMAS if name not in others]
    template = (files("mapping.project") / "templates" / "project.toml").read_text(encoding="utf-8")
    text = jinja2.Template(template, trim_blocks=True, keep_trailing_newline=True).render(kinds=chosen)
    project.parent.mkdir(parents=True, exist_ok=True)
    # Copied, not moved: on Windows, a file keeps a temporary folder's rights, which shut colleagues out.
    with linked({}) as scratch:
        drawn = [one for name in names for one in (INDUSTRY_LAYERS if name == "industry" else (name,))]
        add_blank_layers(scratch / layers.name, drawn)
        layers.write_bytes((scratch / layers.name).read_bytes())
    lines = (line for line in text.splitlines(keepends=True) if line.partition(" = ")[0] not in others)
    project.write_bytes("".join(lines).encode())
    return project


def _chosen(kinds: Iterable[str]) -> list[str]:
    words = [name_key(word) for kind in kinds for word in re.split(r"[\s,;]+", kind) if word]
    chosen = [BY_ANY_NAME[word].name if word in BY_ANY_NAME else word for word in words]
    if unknown := [kind for kind in chosen if kind not in (*KINDS, "all")]:
        cure = f"{suggestion(unknown[0], KINDS)} The kinds are {', '.join(KINDS)}."
        raise InputError(Problem(f"{quoted(unknown[0])} is no kind of source", cure.strip()))
    return list(KINDS) if not chosen or "all" in chosen else chosen


def _own_layers(names: Iterable[str]) -> set[str]:
    kinds = [KINDS[name] for name in names]
    return {layer for kind in kinds for layer in (kind.layer, kind.shapes, *kind.further_layers)}
