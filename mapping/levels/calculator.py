"""A project's layers with all that is built from them: each emission, scene and engine, once."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from mapping.acoustics.kinds import KINDS, SourceKind, kind_of
from mapping.errors import Problem
from mapping.inputs.findings import Findings
from mapping.inputs.model import Layers
from mapping.levels.beams.engine import BeamEngine
from mapping.levels.engine import Engine, Job
from mapping.levels.flights.engine import FlightEngine
from mapping.levels.map.calculated import calculate_levels
from mapping.levels.model import Calculation, Levels
from mapping.levels.settings import method_settings
from mapping.levels.sweep.engine import SweepEngine
from mapping.methods.registry import METHODS, method_of, methods_for
from mapping.project import Project
from mapping.scene.build import Scene, build_scene, is_same_scene
from mapping.scene.walls import Facades

ENGINES: dict[str, type[Engine]] = {"beams": BeamEngine, "sweep": SweepEngine, "flights": FlightEngine}


@dataclass(frozen=True)
class _Reading:
    emission: Any
    findings: Findings


class Calculator:
    def __init__(self, project: Project, layers: Layers, like: "Calculator | None" = None) -> None:
        """It shares the scenes of `like`, if they are the same."""
        self.project = project
        self.layers = layers
        self._readings: dict[SourceKind, _Reading] = {}
        self._engines: dict[SourceKind, Engine] = {}
        is_alike = like is not None and is_same_scene(like.layers, layers)
        self._scenes: dict[bool, tuple[Scene, Facades]] = like._scenes if like and is_alike else {}

    @property
    def kinds(self) -> list[SourceKind]:
        """Those that the layers have sources of."""
        return list(dict.fromkeys(map(kind_of, self.layers.letters)))

    def _reading(self, kind: SourceKind) -> _Reading:
        if kind not in self._readings:
            findings = Findings()
            emission = None
            with findings.collecting():
                method = method_of(self.project, kind)
                models = {one.name: one.kinds[kind].source_model(self.project) for one in methods_for(kind)}
                emission = models.pop(method.name).read(self.layers, findings, list(models.values()))
            self._readings[kind] = _Reading(emission, findings)
        return self._readings[kind]

    def problems(self, kinds: Iterable[SourceKind] = KINDS.values()) -> list[Problem]:
        """What these kinds' methods cannot take in the layers."""
        return [problem for kind in kinds for problem in self._reading(kind).findings.problems]

    def notices(self, kinds: Iterable[SourceKind] = KINDS.values()) -> tuple[Problem, ...]:
        """Those of the layers, and those of these kinds' methods."""
        own = [notice for kind in kinds for notice in self._reading(kind).findings.notices]
        return tuple(dict.fromkeys([*self.layers.notices, *own, *self._unused_dense_towns()]))

    def _unused_dense_towns(self) -> list[Problem]:
        findings = Findings()
        with findings.collecting():
            if not any(method_of(self.project, kind).has_dense_towns for kind in self.kinds):
                titles = " or ".join(method.title for method in METHODS.values() if method.has_dense_towns)
                message = f"nothing is calculated by {titles}, so the dense towns are not used"
                findings.notice(self.layers.dense_towns, message)
        return findings.notices

    def emission(self, kind: SourceKind) -> Any:
        """As the method's `SourceModel` gives it. Raises `InputError` with this kind's problems."""
        reading = self._reading(kind)
        reading.findings.raise_problems()
        return reading.emission

    def _scene(self, as_drawn: bool) -> tuple[Scene, Facades]:
        if as_drawn not in self._scenes:
            self._scenes[as_drawn] = build_scene(self.layers, self.project.map.default_ground, as_drawn)
        return self._scenes[as_drawn]

    def job(self, kind: SourceKind, emission: Any = None) -> Job:
        settings = method_settings(self.project, kind)
        scene = partial(self._scene, settings.method.as_drawn)
        return Job(self.project, self.layers, kind, settings, emission, scene)

    def engine(self, kind: SourceKind) -> Engine:
        if kind not in self._engines:
            self._engines[kind] = ENGINES[kind.engine](self.job(kind, self.emission(kind)))
        return self._engines[kind]

    def maps(self, how: Calculation) -> Iterator[Levels]:
        """Each source's classes in turn."""
        for letter in self.layers.letters:
            kind = kind_of(letter)
            engine = self.engine(kind) if letter == kind.letter else self.engine(kind).major()
            if engine:
                yield calculate_levels(engine, letter, how)
