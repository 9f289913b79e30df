"""From a project to its calculator: the one way in for `run`, `points` and `Model`."""

from collections.abc import Collection

from mapping.acoustics.kinds import BY_ANY_NAME, KINDS, SourceKind
from mapping.errors import InputError, Problem
from mapping.files.text import name_key, quoted, suggestion
from mapping.inputs.findings import Findings
from mapping.inputs.load import gather_layers
from mapping.inputs.reading.features import Opened
from mapping.levels.calculator import Calculator
from mapping.levels.engine import Engine
from mapping.project import Project
from mapping.project.calculation import checked_accuracy


def open_calculator(
    project: Project,
    needed: Collection[SourceKind],
    *,
    on_facades: bool = False,
    opened: Opened | None = None,
    like: Calculator | None = None,
) -> Calculator:
    """Raises one `InputError` with the layers' problems, and those of the `needed` kinds' methods."""
    findings = Findings()
    calculator = Calculator(project, gather_layers(project, findings, on_facades, opened), like)
    findings.problems += calculator.problems(needed)
    findings.raise_problems()
    return calculator


def engine_for(calculator: Calculator, kind: SourceKind, accuracy: float | None) -> Engine:
    engine = calculator.engine(kind)
    return engine if accuracy is None else engine.with_accuracy(checked_accuracy(accuracy))


def kind_named(name: str) -> SourceKind:
    if kind := BY_ANY_NAME.get(name_key(name)):
        return kind
    cure = suggestion(name, KINDS) or f"Write {' or '.join(map(quoted, KINDS))}."
    raise InputError(Problem(f"{quoted(name)} is no kind of source that is calculated", cure))


def missing_layer(project: Project, name: str) -> Problem:
    cure = f"Name a layer with features as `{name}` in [layers]."
    return Problem(f"the project has no {name}", cure, str(project.path))


def sourceless(calculator: Calculator, kind: SourceKind) -> list[Problem]:
    if kind in calculator.kinds:
        return []
    if getattr(calculator.layers, kind.layer).empty:
        return [missing_layer(calculator.project, kind.layer)]
    message = f"none of the {kind.name} can be heard: all are without traffic, in tunnels or under buildings"
    return [Problem(message, f"Mend the {kind.layer} layer.", str(calculator.project.path))]
