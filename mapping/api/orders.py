"""The delivery's seam: what an order asks of a project, writes, and checks."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from mapping.delivery import schema
from mapping.delivery.problems import DeliveryInputs, check_for_delivery
from mapping.delivery.self_check import OwnLimits, check_own_delivery
from mapping.delivery.validation.findings import Finding
from mapping.delivery.write import write_delivery
from mapping.errors import Problem
from mapping.inputs.model import Layers
from mapping.project import Project
from mapping.reports.pdf.description import Subject, write_description


@dataclass(frozen=True)
class Order:
    check: Callable[[Project, Layers | None], DeliveryInputs]
    """Before anything is calculated. The layers are None if they have faults."""
    write: Callable[[Path, Subject], list[Problem]]
    """The data, into a folder. Gives what had to be changed to fit the formats."""
    describe: Callable[[Path, Subject], None]
    """The document, into the same folder. It lists the notices of `write` too."""
    validate: Callable[[Path, Path, OwnLimits], tuple[Finding, ...]]
    """That folder, as its receiver would. Messages name the second path, where it is to end up."""


def _write_2011(folder: Path, subject: Subject) -> list[Problem]:
    return write_delivery(folder, subject.project, subject.authority, subject.noise_map)


def _describe_2011(folder: Path, subject: Subject) -> None:
    write_description(folder / f"{schema.DESCRIPTION.file_stem(subject.authority.short_name)}.pdf", subject)


ORDER_2011 = Order(check_for_delivery, _write_2011, _describe_2011, check_own_delivery)
"""BEK 1309/2011, annex 5."""
