"""All that the project file decides of a level."""

from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from mapping.acoustics.kinds import KINDS, SourceKind
from mapping.kernel.arrays import Records
from mapping.methods.model import Formulas, Method
from mapping.methods.registry import METHODS, method_of
from mapping.project import Project

_Formulas = TypeVar("_Formulas", bound=Formulas)


@dataclass(frozen=True)
class MethodSettings(Generic[_Formulas]):
    """It names its method and its kind of source, so that it can go to a worker."""

    name: str
    kind: str
    options: Records
    reflection_order: int
    max_distance: float | None = None

    @property
    def method(self) -> Method:
        return METHODS[self.name]

    @property
    def formulas(self) -> _Formulas:
        return cast(_Formulas, self.method.kinds[KINDS[self.kind]])


def method_settings(project: Project, kind: SourceKind) -> MethodSettings:
    method = method_of(project, kind)
    options = method.kinds[kind].options(project)
    return MethodSettings(
        method.name, kind.name, options, project.map.reflection_order, project.map.max_distance
    )
