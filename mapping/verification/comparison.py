"""A calculated figure beside a published one."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mapping.acoustics.decibels import level_sum
from mapping.inputs import load_layers
from mapping.levels.calculator import Calculator
from mapping.levels.model import ReceiverLevels
from mapping.project import load_project

LEVEL_TOLERANCE = 0.1


TERM_TOLERANCE = 0.2
"""The laboratory's own."""


@dataclass(frozen=True)
class CaseComparison:
    """One path of a case, or, where `source` is empty, the case's total. Levels and differences are in dB."""

    case: str
    source: str
    order: int
    published: float
    calculated: float | None
    """None if the path was not found."""
    level_difference: float
    """The largest in any band."""
    term_difference: float
    """The largest in any term and band."""
    side: str = ""
    """`left` or `right`, for a path round obstacles."""
    condition: str = ""
    """`homogeneous` or `favourable`, for a path by CNOSSOS-EU."""
    tolerance: float = LEVEL_TOLERANCE
    """Of `level_difference`."""
    quantity: str = ""
    """For aircraft and Nord2000: what the figures are. Of a list, they are those that differ most."""

    @property
    def passed(self) -> bool:
        return self.level_difference <= self.tolerance and self.term_difference <= TERM_TOLERANCE


def total(bands: Any) -> float:
    return float(level_sum(bands))


def largest(calculated: Any, published: Any) -> float:
    if calculated is None or published is None:
        return np.inf
    return float(np.nan_to_num(np.abs(np.array(calculated, float) - published), nan=np.inf).max())


def open_case(file: Path) -> Calculator:
    project = load_project(file)
    return Calculator(project, load_layers(project))


def explained(case: Calculator) -> list[ReceiverLevels]:
    """At the receivers of a project with one kind of source."""
    return case.engine(case.kinds[0]).at(case.layers.receivers, "paths", incident=False)
