"""Every fault in a project's input, without calculating."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import ValidationError

from mapping.api.orders import ORDER_2011
from mapping.errors import InputError, Problem
from mapping.files.text import missing_file
from mapping.inputs.findings import Findings
from mapping.inputs.load import gather_layers
from mapping.inputs.model import Layers
from mapping.inputs.schema import SCHEMAS
from mapping.levels.calculator import Calculator
from mapping.levels.map.limits import job_problems
from mapping.permits.screening import screening_for_delivery, screening_notices
from mapping.project import Project, load_project
from mapping.project.model import project_file
from mapping.project.toml import read_toml


@dataclass(frozen=True)
class CheckResult:
    problems: tuple[Problem, ...]
    """What must be mended."""
    notices: tuple[Problem, ...] = ()
    """Notes and warnings."""
    counts: dict[str, int] = field(default_factory=dict)
    """The features of each layer that has any, and the dwellings and residents placed in buildings."""


def check(project: str | os.PathLike[str], *, strict: bool = False) -> CheckResult:
    """Read a project and all its files. Faults are returned; only a missing project raises `InputError`."""
    path = project_file(project)
    if not path.is_file():
        raise InputError(missing_file(path))
    findings = Findings()
    try:
        settings = load_project(path)
    except InputError as error:
        findings.problems += error.problems
        if partial := _layers_alone(path):
            _read(partial, findings)
        return _result(findings, strict, {})
    layers = _read(settings, findings)
    _check_job(settings, None if findings.problems else layers, findings)
    return _result(findings, strict, _counts(layers))


def _read(project: Project, findings: Findings) -> Layers:
    calculator = Calculator(project, gather_layers(project, findings))
    findings.problems += calculator.problems()
    findings.notices += calculator.notices()
    return calculator.layers


def _result(findings: Findings, strict: bool, counts: dict[str, int]) -> CheckResult:
    refused = dict.fromkeys(notice for notice in findings.notices if strict and notice.warning)
    notices = dict.fromkeys(notice for notice in findings.notices if notice not in refused)
    return CheckResult(tuple(dict.fromkeys(findings.problems) | refused), tuple(notices), counts)


def _layers_alone(path: Path) -> Project | None:
    """So that a slip in another table does not hide the layers' faults."""
    try:
        tables = {
            key: value
            for key, value in read_toml(path).items()
            if key in ("layers", "catalogue", "method", "traffic", "railways", "aircraft")
        }
        return Project.model_validate(tables | {"path": path}, context={"folder": path.parent})
    except (InputError, ValidationError):
        return None


def _check_job(project: Project, layers: Layers | None, findings: Findings) -> None:
    """What `run` would refuse. `layers` is None where they have faults."""
    inputs = ORDER_2011.check(project, layers)
    findings.problems += inputs.problems
    findings.notices += inputs.notices
    if layers is None:
        return
    findings.problems += job_problems(layers, project)
    findings.notices += screening_notices(layers)
    with findings.collecting():
        screening_for_delivery(project, layers)


def _counts(layers: Layers) -> dict[str, int]:
    counts = {name: len(getattr(layers, name, ())) for name in SCHEMAS}
    counts |= {name: round(layers.buildings[name].sum()) for name in ("dwellings", "residents")}
    return {name: count for name, count in counts.items() if count}
