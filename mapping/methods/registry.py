"""Every method, by its name in the project file, and the one that a project chooses."""

from mapping.acoustics.kinds import SourceKind
from mapping.errors import InputError, Problem
from mapping.files.text import name_key, quoted, suggestion
from mapping.methods.aircraft.method import DOC29
from mapping.methods.cnossos.method import CNOSSOS
from mapping.methods.model import Method
from mapping.methods.nord2000.method import NORD2000
from mapping.methods.nordic.method import NORDIC
from mapping.project import Project

METHODS = {method.name: method for method in (NORDIC, NORD2000, CNOSSOS, DOC29)}


def _cure(chosen: str, names: list[str]) -> str:
    return suggestion(chosen, names) or f"Write {' or '.join(map(quoted, names))}."


def methods_for(kind: SourceKind) -> list[Method]:
    return [method for method in METHODS.values() if kind in method.kinds]


def method_of(project: Project, kind: SourceKind) -> Method:
    """Raises `InputError` if there is no such method for this kind."""
    chosen = getattr(project.method, kind.name)
    known = methods_for(kind)
    for method in known:
        if name_key(method.name) == name_key(chosen):
            return method
    cure = _cure(chosen, [method.name for method in known])
    raise InputError(Problem(f"{quoted(chosen)} is no method for {kind.name}", cure, str(project.path)))


def with_method(project: Project, name: str | None) -> Project:
    """With this method for each kind of source that has it. Raises `InputError` if there is none such."""
    if name is None:
        return project
    method = {name_key(known): method for known, method in METHODS.items()}.get(name_key(name))
    if method is None:
        raise InputError(Problem(f"{quoted(name)} is no method", _cure(name, list(METHODS))))
    chosen = project.method.model_copy(update={kind.name: method.name for kind in method.kinds})
    return project.model_copy(update={"method": chosen})
