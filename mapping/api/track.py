"""A motor-sport track's noise at its neighbours, by the agency's guideline."""

import os
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from mapping.acoustics.decibels import level_sum, to_energy, to_level
from mapping.api.strict import refuse_warnings
from mapping.emission.catalogue import load_catalogue
from mapping.errors import InputError, Problem
from mapping.files.text import name_key
from mapping.inputs import Layers, load_layers
from mapping.permits.limits import expanded_uncertainty, number_or_none
from mapping.permits.plants import levels_at_receivers, of_plant
from mapping.permits.simple_method import PartLevel, field_power, part_levels
from mapping.permits.track_limits import TrackRating, rate_sessions
from mapping.project import Project, load_project
from mapping.project.track import Estimate, Track


@dataclass(frozen=True)
class Neighbour:
    id: str
    method: Literal["simple", "detailed"]
    level: float | None
    """LA while the vehicles drive."""
    uncertainty: float | None
    """± dB, for the detailed method."""
    parts: tuple[PartLevel, ...]
    """The simple method's stretches."""
    ratings: tuple[TrackRating, ...]


@dataclass(frozen=True)
class TrackResult:
    passed: bool
    """Whether no rating fails or is undecided. A detailed level supersedes an estimate of the same id."""
    power: float
    """LW of all the vehicles that are on the track at once."""
    neighbours: tuple[Neighbour, ...]
    notices: tuple[Problem, ...]


def track(project: str | os.PathLike[str], *, strict: bool = False) -> TrackResult:
    """The simple method for each of `[[track.estimates]]`, and the detailed one at the `receivers` layer."""
    settings = load_project(project)
    if settings.track is None:
        raise InputError(
            Problem("there is no [track] table", "Add one, with the track's use.", str(settings.path))
        )
    use = settings.track
    layers = load_layers(settings)
    refuse_warnings(layers.notices, strict)
    detailed = bool(len(layers.industry) and len(layers.receivers))
    if not (detailed or use.estimates):
        cure = "Add [[track.estimates]], or the track as an industry layer and a receivers layer."
        raise InputError(Problem("there is no neighbour to calculate for", cure, str(settings.path)))
    layers = of_plant(settings, layers, use.plant, need_receivers=False) if len(layers.industry) else layers
    try:
        power = _power(settings, use, layers)
        neighbours = [_estimated(use, power, estimate) for estimate in use.estimates]
    except InputError as error:
        raise InputError(replace(p, file=p.file or str(settings.path)) for p in error.problems) from None
    neighbours += _calculated(settings, use, layers) if detailed else []
    final = {neighbour.id: neighbour.ratings for neighbour in neighbours if neighbour.method == "detailed"}
    verdicts = {rating.verdict for one in neighbours for rating in final.get(one.id, one.ratings)}
    return TrackResult(not verdicts & {"fail", "undecided"}, power, tuple(neighbours), layers.notices)


def _power(project: Project, use: Track, layers: Layers) -> float:
    sources = layers.industry
    if bool(len(sources)) == bool(use.classes):
        raise InputError(
            Problem(
                f"the vehicles are described {'twice' if use.classes else 'nowhere'}",
                "Give either track.vehicles and track.classes, or the track as an industry layer.",
            )
        )
    if use.classes:
        return field_power(use, load_catalogue(project.catalogue))
    if sources["plant"].map(name_key).nunique() > 1:
        raise InputError(Problem("the industry layer has several plants", "Name the track with track.plant."))
    return float(level_sum(sources["lwa"].to_numpy()))


def _estimated(use: Track, power: float, estimate: Estimate) -> Neighbour:
    parts = part_levels(power, estimate)
    level = float(level_sum([part.level for part in parts]))
    ratings = rate_sessions(use, estimate.model_dump(), level, None)
    return Neighbour(estimate.id, "simple", level, None, tuple(parts), tuple(ratings))


def _calculated(project: Project, use: Track, layers: Layers) -> list[Neighbour]:
    neighbours = []
    sources = layers.industry
    for receiver, heard in zip(
        layers.receivers.to_dict("records"), levels_at_receivers(project, layers), strict=True
    ):
        running = np.array([source.laeq for source in heard.sources], dtype=float)
        energy = np.nan_to_num(to_energy(running)) / sources["overlap"].to_numpy()
        level = number_or_none(to_level(energy.sum()))
        uncertainty = use.uncertainty
        if uncertainty is None:
            # Stretches driven by one class err together, so they count as one source.
            by_class = sources.assign(energy=energy).groupby(sources["catalogue"].fillna("").map(name_key))
            uncertainty = (
                expanded_uncertainty(by_class["energy"].sum(), by_class["spread"].max()) if level else 0.0
            )
        ratings = rate_sessions(use, receiver, level, uncertainty)
        neighbours.append(Neighbour(receiver["id"], "detailed", level, uncertainty, (), tuple(ratings)))
    return neighbours
