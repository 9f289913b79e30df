"""What the rest of the program knows of a method."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from mapping.acoustics.kinds import SourceKind
from mapping.acoustics.noise_classes import HEIGHTS
from mapping.inputs.model import Layers
from mapping.kernel.arrays import Singles
from mapping.methods.source_model import SourceModel
from mapping.paths.model import PATH, Rays
from mapping.paths.sweep.importance import Importance
from mapping.project import Project


@dataclass(frozen=True)
class MethodText:
    """What the delivery's PDF says of a calculation, in Danish."""

    summary: str
    parameters: list[list[str]] = field(default_factory=list)
    departures: list[str] = field(default_factory=list)
    """From the order."""
    checked: str = ""
    """How far the method has been checked. It leads up to the `readings`."""
    readings: list[str] = field(default_factory=list)
    """This project's own, where the method's text is silent."""


@dataclass(frozen=True, kw_only=True)
class Formulas:
    """A method's part of one kind of source. Each engine has a subclass."""

    source_model: type[SourceModel] = SourceModel
    options: Callable[[Project], Any] = lambda _: np.zeros(0)
    """Its settings as numbers, for its kernel."""


@dataclass(frozen=True, kw_only=True)
class GroundFormulas(Formulas):
    """These two bound how far a source can be heard."""

    air: tuple[float, ...]
    """The least that the air takes off, in dB/km by band."""
    most_gain: float
    """The most that open ground adds to a free field, as a factor."""


@dataclass(frozen=True, kw_only=True)
class BeamFormulas(GroundFormulas):
    trace: Callable[..., int]
    """An entry round a `tracer`. It finds the options in `Batch.options`."""
    add_year: Callable[..., None]
    """An entry round a `year_adder`."""
    rays: Rays
    new_scratch: Callable[[], Any] = tuple
    """Makes one thread's arrays for `trace`."""
    by_period: bool = False
    """Whether a pair's energies are the three periods' long-term ones, and not the two heights'."""
    path: np.dtype[Any] = PATH
    """The record of a path that is explained."""
    least_reflector: float | None = None
    """As in `Site`, if it works on whole sections. `Batch.options` is then its options, a `Site`, its
    `Outlines`, and the receivers for both."""


@dataclass(frozen=True, kw_only=True)
class SweepFormulas(GroundFormulas):
    sweep: Callable[..., None]
    """Calls an entry round a `sweeper`, given a `Sweep`, the options and the entry's others."""
    least_reflector: float
    """As in `Site`."""
    importance: Importance = field(default_factory=Importance)
    headroom: float = 0.0
    """As in `Fan`."""


@dataclass(frozen=True, kw_only=True)
class FlightFormulas(Formulas):
    exposure: Callable[..., Singles]
    """[row, place], from segments, their curves, the chosen ones, their rows, the rows' count, and places."""


@dataclass(frozen=True)
class Method:
    name: str
    """In the project file."""
    title: str
    rules: int
    """Raised whenever a correction changes its levels, so that `compare` can tell."""
    describe: Callable[[Project, Layers, Collection[SourceKind]], MethodText]
    """For a map in which it calculates these kinds."""
    kinds: Mapping[SourceKind, Formulas]
    heights: tuple[float, ...] = HEIGHTS
    """Those that it maps."""
    counting: Literal["loudest", "median"] = "loudest"
    """At which façade points a building's people count."""
    as_drawn: bool = False
    """Whether it takes obstacles as they are, and not by the order's rules: see `build_scene`."""
    has_dense_towns: bool = False
