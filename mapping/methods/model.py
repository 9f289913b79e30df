"""What the rest of the program knows of a method."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from mapping.acoustics.noise_classes import HEIGHTS
from mapping.inputs.model import Layers
from mapping.paths.model import PATH, Rays
from mapping.paths.sweep.importance import LEAST_THROUGH
from mapping.paths.sweep.sweep import Fineness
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


@dataclass(frozen=True)
class Sections:
    """What a method that works on whole sections needs of them."""

    least_reflector: float
    """As in `Site`."""


@dataclass(frozen=True)
class Lines:
    """A method's part of the sweep."""

    sweep: Callable[..., int]
    """Calls an entry round a `sweeper`, given a `Sweep`, the options and the entry's others."""
    curvature: float
    fineness: dict[str, Fineness]
    """For each precision of a tile, and for `points`."""
    least_through: float = LEAST_THROUGH
    headroom: float = 0.0
    """The curvature and these two are as in `Fan`."""


@dataclass(frozen=True)
class Method:
    name: str
    """In the project file."""
    kinds: tuple[str, ...]
    """The kinds of source that it calculates."""
    rules: int
    """Raised whenever a correction changes its levels, so that `compare` can tell."""
    describe: Callable[[Project, Layers], MethodText]
    trace: Callable[..., int] = lambda *_: 0
    """For point sources: an entry round a `paths.beams.trace.tracer`, or a `free_field` method's own."""
    free_field: bool = False
    """Whether nothing on the ground matters to it, as for aircraft. It then needs none of what follows."""
    rays: Rays = Rays(0.0, 0.0)  # noqa: RUF009
    """What it needs from a profile."""
    air: tuple[float, ...] = ()
    """The least that the air takes off, in dB/km by band."""
    most_gain: float = 1.0
    """The most that open ground adds to a free field, as a factor. With `air` it bounds the reach."""
    add_year: Callable[..., None] = lambda *_: None
    """An entry round a `year.year_adder`."""
    new_scratch: Callable[[], Any] = tuple
    """Makes one thread's arrays for `trace`."""
    options: Callable[[Project], Any] = lambda _: np.zeros(0)
    """Its settings as numbers, which its kernel finds in `Batch.options`."""
    heights: tuple[float, ...] = HEIGHTS
    """Those that it maps."""
    counting: Literal["loudest", "median"] = "loudest"
    """At which façade points a building's people count."""
    as_drawn: bool = False
    """Whether it takes obstacles as they are, and not by the order's rules: see `build_scene`."""
    by_period: bool = False
    """Whether a pair's energies are the three periods' long-term ones, and not the two heights'."""
    path: np.dtype[Any] = PATH
    """The record of a path that is explained."""
    sections: Sections | None = None
    """With these, `Batch.options` is its options, a `Site`, its `Outlines`, and the receivers for both."""
    lines: Lines | None = None
