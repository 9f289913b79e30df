"""A project with settings and layers from Python, in place of those in its file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from mapping.errors import InputError, Problem
from mapping.files.text import name_key, quoted, suggestion
from mapping.project.calculation import checked_accuracy
from mapping.project.layers import LayerSource, LayerTable, TerrainSource
from mapping.project.model import Project, project_file, project_from
from mapping.project.toml import read_toml, validated


def _merged(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(tables)
    for key, value in changes.items():
        is_table = isinstance(value, Mapping) and isinstance(merged.get(key), Mapping)
        merged[key] = {**merged[key], **value} if is_table else value
    return merged


def with_settings(path: str | os.PathLike[str] | None, settings: Mapping[str, Any]) -> Project:
    """The settings are tables as in a project file, and their keys replace the file's."""
    file = Path("model") if path is None else project_file(path)
    return project_from(_merged({} if path is None else read_toml(file), settings), file)


def with_accuracy(project: Project, accuracy: float | None) -> Project:
    if accuracy is None:
        return project
    settings = project.map.model_copy(update={"accuracy": checked_accuracy(accuracy)})
    return project.model_copy(update={"map": settings})


def _in_memory(name: str, frame: pd.DataFrame, replaced: tuple[Any, ...]) -> LayerSource | TerrainSource:
    """What the project says of the file that it replaces still holds, as far as it fits."""
    kind = TerrainSource if name == "terrain" else LayerSource
    kept: dict[str, Any] = {}
    if len(replaced) == 1:
        kept = replaced[0].model_dump(exclude={"path", "layer"})
        present = {name_key(str(column)) for column in frame.columns}
        kept["columns"] = {ours: own for ours, own in kept["columns"].items() if name_key(own) in present}
        shapes = getattr(frame, "geometry", None)
        if getattr(shapes, "crs", None):
            del kept["crs"]
        if not hasattr(shapes, "has_z") or not shapes.has_z.any():  # type: ignore[union-attr]
            kept.pop("heights", None)
    return kind.model_construct(path=Path(f"the {name} frame"), **kept).holding(frame.copy())


def with_layers(project: Project, layers: Mapping[str, Any]) -> Project:
    """Each is a frame, None for no layer, or what `[layers]` takes, with paths from the working folder."""
    names = list(LayerTable.model_fields)
    if unknown := [name for name in layers if name not in names]:
        cure = suggestion(unknown[0], names) or f"The layers are {', '.join(names)}."
        raise InputError(Problem(f"{quoted(unknown[0])} is no layer", cure))
    frames = {name: given for name, given in layers.items() if isinstance(given, pd.DataFrame)}
    files = {name: () if given is None else given for name, given in layers.items() if name not in frames}
    table = validated(files, Path("model"), LayerTable)
    update = {name: getattr(table, name) for name in files}
    update |= {name: (_in_memory(name, one, getattr(project.layers, name)),) for name, one in frames.items()}
    return project.model_copy(update={"layers": project.layers.model_copy(update=update)})
