"""Levels at the `receivers` layer, by source and by path, with nothing dropped."""

from typing import Any

import geopandas as gpd
import numpy as np

from mapping.acoustics.decibels import to_energy, to_level
from mapping.acoustics.noise_classes import HEIGHTS
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.kernel.arrays import Floats, Record
from mapping.levels.beams.propagation import Propagation, Traced
from mapping.levels.engine import Detail, Job
from mapping.levels.model import PathLevel, ReceiverLevels, SourceLevel
from mapping.levels.placing import placed
from mapping.levels.settings import MethodSettings
from mapping.levels.tiles.threads import kernel_threads
from mapping.methods.model import BeamFormulas
from mapping.methods.year import class_energies, new_year
from mapping.paths.box_tree import spatial_order
from mapping.paths.model import TERMS
from mapping.scene.build import Scene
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
                    propagation.settings.formulas,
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
    job: Job,
    scene: Scene,
    sources: Sources,
    frame: gpd.GeoDataFrame,
    detail: Detail,
    incident: bool,
    apart: bool,
) -> list[ReceiverLevels]:
    settings: MethodSettings[BeamFormulas] = job.settings
    formulas = settings.formulas
    industry = job.layers.industry
    heights = frame["height"].to_numpy(float)
    # At one of the map's heights the other comes along unused, so that lines and areas split as in the map.
    is_mapped = np.isin(heights, HEIGHTS) & (settings.method.heights == HEIGHTS)
    others = np.where(is_mapped, sum(HEIGHTS) - heights, heights)
    receivers = placed(scene, frame, np.column_stack([heights, others]), incident)
    order = spatial_order(receivers["x"], receivers["y"])
    receivers = receivers[order]
    features = list(zip(industry.get("id", []), industry.get("plant", []), strict=True))
    names = [features[row][0] for row in sources.feature]
    bands = np.zeros((len(frame), len(features), 8))
    year = new_year(len(frame))
    paths: list[list[PathLevel]] = [[] for _ in order]
    with kernel_threads() as threads:
        propagation = Propagation(
            scene, sources, receivers, settings, threads, "paths" if detail == "paths" else "bands"
        )
        worst = _WorstPlaces(propagation)
        for traced in propagation.trace(propagation.everywhere, lambda: class_energies(year) * (not apart)):
            row = order[traced.batch.heard]
            feature = sources.feature[traced.source[traced.emitter]]
            duty = sources.duty[traced.source[traced.emitter], 0] if formulas.by_period else 1
            np.add.at(bands, (row, feature), traced.results.bands * (traced.weight * duty)[:, None])
            traced.add_to(year, sources, settings.formulas)
            for member, path in _paths(traced, names):
                paths[order[member]].append(path)
            if detail != "totals":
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
            ]
            if detail != "totals"
            else [],
            paths=sorted(paths[row], key=lambda path: (path.source, path.order, path.route)),
        )
        for row, name in enumerate(frame["id"])
    ]
