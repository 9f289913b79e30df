"""The kinds of source that are calculated here, and the method that a project chooses for each."""

from collections.abc import Callable
from dataclasses import dataclass

from mapping.errors import InputError, Problem
from mapping.files.text import name_key, quoted, suggestion
from mapping.inputs.model import Layers
from mapping.kernel.arrays import Records
from mapping.methods.aircraft.emission import FlightSources, flight_sources
from mapping.methods.model import Method
from mapping.methods.registry import METHODS
from mapping.project import Project
from mapping.scene.line_sources import LineSources
from mapping.scene.railways import railway_sources
from mapping.scene.roads import road_sources
from mapping.scene.sources import Sources, industry_sources


@dataclass(frozen=True)
class SourceKind:
    name: str
    """Of its key in `[method]`."""
    letter: str
    sources: Callable[[Project, Layers], Sources | LineSources | FlightSources]
    is_in: Callable[[Layers], bool]
    """Whether the layers have any such source."""

    @property
    def layer(self) -> str:
        """The one whose rows are its sources."""
        return "flights" if self.name == "aircraft" else self.name


def _line_kinds(
    name: str, letters: str, sources: Callable[[Project, Layers], LineSources], lanes: str
) -> tuple[SourceKind, SourceKind]:
    """All of a layer's lines, and the major ones. `lanes` names the layers' `Lanes` for them."""

    def major(project: Project, layers: Layers) -> LineSources:
        found = sources(project, layers)
        return found.take(found.major)

    def has_major(layers: Layers) -> bool:
        heard = getattr(layers, lanes)
        return heard is not None and getattr(layers, name)["major"].to_numpy(bool)[heard.road].any()

    return (
        SourceKind(name, letters[0], sources, lambda layers: getattr(layers, lanes) is not None),
        SourceKind(name, letters[1], major, has_major),
    )


INDUSTRY = SourceKind(
    "industry",
    "G",
    lambda project, layers: industry_sources(layers, project.map.lateral_paths),
    lambda layers: len(layers.industry) > 0,
)
ROADS, MAJOR_ROADS = _line_kinds("roads", "BA", road_sources, "lanes")
RAILWAYS, MAJOR_RAILWAYS = _line_kinds("railways", "DC", railway_sources, "rails")
AIRFIELD = SourceKind(
    "aircraft", "F", flight_sources, lambda layers: bool(layers.routes) and not layers.major_airport
)
MAJOR_AIRPORT = SourceKind(
    "aircraft", "E", flight_sources, lambda layers: bool(layers.routes) and layers.major_airport
)
KINDS = (INDUSTRY, ROADS, MAJOR_ROADS, RAILWAYS, MAJOR_RAILWAYS, AIRFIELD, MAJOR_AIRPORT)


@dataclass(frozen=True)
class MethodSettings:
    """All that the project file decides of a level. It names its method, so that it can go to a worker."""

    name: str
    options: Records
    reflection_order: int
    max_distance: float | None = None

    @property
    def method(self) -> Method:
        return METHODS[self.name]


def kinds_in(layers: Layers) -> list[SourceKind]:
    return [kind for kind in KINDS if kind.is_in(layers)]


def _cure(chosen: str, names: list[str]) -> str:
    return suggestion(chosen, names) or f"Write {' or '.join(map(quoted, names))}."


def kind_named(name: str | None, layers: Layers) -> SourceKind:
    """With no name, the first that the layers have. Raises `InputError` if there is no such kind."""
    if name is None:
        return next(iter(kinds_in(layers)), INDUSTRY)
    if kind := next((kind for kind in KINDS if kind.name == name_key(name)), None):
        return kind
    names = list(dict.fromkeys(kind.name for kind in KINDS))
    raise InputError(Problem(f"{quoted(name)} is no kind of source that is calculated", _cure(name, names)))


def with_method(project: Project, name: str | None) -> Project:
    """With this method for each kind of source that has it. Raises `InputError` if there is none such."""
    if name is None:
        return project
    method = {name_key(known): method for known, method in METHODS.items()}.get(name_key(name))
    if method is None:
        raise InputError(Problem(f"{quoted(name)} is no method", _cure(name, list(METHODS))))
    chosen = project.method.model_copy(update=dict.fromkeys(method.kinds, method.name))
    return project.model_copy(update={"method": chosen})


def method_settings(project: Project, kind: SourceKind) -> MethodSettings:
    """Raises `InputError` if there is no such method for this kind."""
    chosen = getattr(project.method, kind.name)
    settings = project.map
    known = {name_key(name): method for name, method in METHODS.items() if kind.name in method.kinds}
    if method := known.get(name_key(chosen)):
        return MethodSettings(
            method.name, method.options(project), settings.reflection_order, settings.max_distance
        )
    names = [method.name for method in known.values()]
    message = f"{quoted(chosen)} is no method for {kind.name}"
    cure = _cure(chosen, names)
    raise InputError(Problem(message, cure, str(project.path)))
