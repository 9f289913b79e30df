"""Levels at the `receivers` layer, by source and by path, with nothing dropped."""

from typing import Any

import numpy as np
import shapely

from mapping.acoustics.decibels import to_energy, to_level
from mapping.acoustics.noise_classes import HEIGHTS
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.inputs.model import Layers
from mapping.kernel.arrays import Floats, Record
from mapping.levels.beams.propagation import Propagation, Traced, new_receivers
from mapping.levels.kinds import INDUSTRY, SourceKind, method_settings
from mapping.levels.map.facades import on_facades
from mapping.levels.model import PathLevel, ReceiverLevels, SourceLevel
from mapping.levels.tiles.threads import kernel_threads
from mapping.methods.year import class_energies, new_year
from mapping.paths.box_tree import spatial_order
from mapping.paths.model import TERMS
from mapping.project import Project
from mapping.scene.build import build_scene
from mapping.scene.sources import Sources


def _levels(energy: Floats) -> list[float | None]:
    return [float(to_level(value)) if value > 0 else None for value in energy]


def _in_each_condition(record: Record, emitter: Record) -> dict[str, Any]:
    homogeneous, favourable = map(_levels, emitter["power"] * to_energy(record["conditions"]))
    return {
        "side": ("", "left", "right")[record["side"]],
        "homogeneous": homogeneous,
        "favourable": favourable,
    }


def _paths(traced: Traced, names: list[str]) -> list[tuple[int, PathLevel]]:
    """Each path that counts, with its receiver."""
    found = []
    emitter_of = traced.emitter
    paths = traced.results.paths
    for record in paths[(traced.weight[paths["pair"]] > 0) & (paths["exists"] > 0)]:
        index = emitter_of[record["pair"]]
        member = traced.batch.heard[record["pair"]]
        emitter = traced.batch.emitters[index]
        receiver = traced.batch.receivers[member]
        terms = record["terms"].astype(float) + 0.0  # −0 becomes 0
        power = _levels(emitter["power"].astype(float))
        more = _in_each_condition(record, emitter) if "conditions" in record.dtype.names else {}
        route = [
            (emitter["x"], emitter["y"]),
            *record["turns"][: record["corners" if more else "order"]],
            (receiver["x"], receiver["y"]),
        ]
        path = PathLevel(
            source=names[traced.source[index]],
            order=int(record["order"]),
            power=power,
            level=[
                None if lwa is None else lwa + sum_
                for lwa, sum_ in zip(power, terms.sum(axis=0).tolist(), strict=True)
            ],
            route=[(float(x), float(y)) for x, y in route],
            **dict(zip(TERMS, terms.tolist(), strict=True)),
            **more,
        )
        found.append((int(member), path))
    return found


class _WorstPlaces:
    """The level with a feature's whole power at one place: the loudest of its parts."""

    def __init__(self, propagation: Propagation) -> None:
        self._propagation = propagation
        self._traced: list[Traced] = []

    def note(self, traced: Traced) -> None:
        if not traced.batch.emitters["first_order"].any():
            self._traced.append(
                traced._replace(results=traced.results._replace(paths=traced.results.paths[:0].copy()))
            )

    def energies(self, features: int) -> Floats:
        """[receiver, feature]"""
        propagation = self._propagation
        sources = self._propagation.sources
        loudest = np.zeros((len(propagation.receivers), features))
        for traced in self._traced:
            energy = traced.results.energy
            emitters = traced.batch.emitters.copy()
            if (
                emitters["last_order"] < propagation.settings.reflection_order
            ).any():  # these parts had only their direct paths
                emitters["first_order"] = 1
                emitters["last_order"] = propagation.settings.reflection_order
                reflected = traced.results._replace(energy=np.zeros_like(energy), bands=np.zeros((0, 8)))
                propagation.threads.trace(
                    propagation.settings.method,
                    propagation.geometry,
                    traced.batch._replace(emitters=emitters),
                    reflected,
                )
                energy = energy + reflected.energy
            share = (traced.share * sources.share[traced.source])[traced.emitter]
            feature = sources.feature[traced.source[traced.emitter]]
            np.maximum.at(loudest, (traced.batch.heard, feature), energy[:, 0] / share)
        return loudest


def calculate_receivers(
    project: Project,
    layers: Layers,
    kind: SourceKind = INDUSTRY,
    *,
    explain: bool = False,
    incident: bool = False,
    apart: bool = False,
) -> list[ReceiverLevels]:
    """`apart` splits each line and area as finely as if it were the only source."""
    if layers.receivers.empty:
        return []
    settings = method_settings(project, kind)
    method = settings.method
    sources = kind.sources(project, layers)
    assert isinstance(sources, Sources)
    scene = build_scene(layers, project.map.default_ground, method.as_drawn)[0]
    xy = shapely.get_coordinates(layers.receivers.geometry.to_numpy())
    xy, wall = on_facades(scene, xy) if incident else (xy, np.full(len(xy), -1))
    x, y = xy.T
    order = spatial_order(x, y)
    heights = layers.receivers["height"].to_numpy(float)
    # At one of the map's heights the other comes along unused, so that lines and areas split as in the map.
    is_mapped = np.isin(heights, HEIGHTS) & (method.heights == HEIGHTS)
    others = np.where(is_mapped, sum(HEIGHTS) - heights, heights)
    receivers = new_receivers(scene, x, y, np.column_stack([heights, others]), wall)[order]
    features = list(zip(layers.industry.get("id", []), layers.industry.get("plant", []), strict=True))
    names = [features[row][0] for row in sources.feature]
    bands = np.zeros((len(x), len(features), 8))
    year = new_year(len(x))
    paths: list[list[PathLevel]] = [[] for _ in x]
    with kernel_threads() as threads:
        propagation = Propagation(
            scene, sources, receivers, settings, threads, "paths" if explain else "bands"
        )
        worst = _WorstPlaces(propagation)
        for traced in propagation.trace(propagation.everywhere, lambda: class_energies(year) * (not apart)):
            row = order[traced.batch.heard]
            feature = sources.feature[traced.source[traced.emitter]]
            duty = sources.duty[traced.source[traced.emitter], 0] if method.by_period else 1
            np.add.at(bands, (row, feature), traced.results.bands * (traced.weight * duty)[:, None])
            traced.add_to(year, sources, settings.method)
            for member, path in _paths(traced, names):
                paths[order[member]].append(path)
            worst.note(traced)
        loudest = worst.energies(len(features))[np.argsort(order)]
    periods = year.periods[np.argsort(order), 0]
    return [
        ReceiverLevels(
            str(name),
            _levels(bands[row].sum(keepdims=True).ravel())[0],
            _levels(bands[row].sum(axis=0)),
            *_levels(np.append(periods[row], periods[row] @ LDEN_WEIGHTS)),  # type: ignore[arg-type]
            sources=[
                SourceLevel(*feature, _levels(energy.sum(keepdims=True))[0], _levels(energy), peak)  # type: ignore[misc]
                for feature, energy, peak in zip(features, bands[row], _levels(loudest[row]), strict=True)
            ],
            paths=sorted(paths[row], key=lambda path: (path.source, path.order, path.route)),
        )
        for row, name in enumerate(layers.receivers["id"])
    ]
