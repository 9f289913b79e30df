"""The emission's seam: how one method gets one kind of source's sound power from the layers."""

from collections.abc import Sequence
from typing import Any

from mapping.inputs.findings import Findings
from mapping.inputs.model import Layers
from mapping.project import Project

Parameters = list[list[str]]
"""Rows of a name and a value for the delivery's PDF, in Danish."""


class SourceModel:
    """This one is industry's, whose layer has the power itself. The other kinds have subclasses."""

    def __init__(self, project: Project) -> None:
        self.project = project

    def read(self, layers: Layers, findings: Findings, peers: Sequence["SourceModel"]) -> Any:
        """Check what the method needs of the layers, and give the emission that the kind's engine takes.

        The layers may have faults already. `peers` are the other methods' models of the same kind.
        """
        return None
