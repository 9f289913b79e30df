"""Roads and railways: the method's part of the sweep."""

from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Record, Records, Singles
from mapping.kernel.jit import entry, inline
from mapping.kernel.lanes import Lanes, aligned, load, single, store
from mapping.methods.cnossos import trains, weather
from mapping.methods.cnossos.boundary import Boundary, distance_of, new_boundary, over_the_top
from mapping.paths.model import TERMS
from mapping.paths.sweep.model import Sweep
from mapping.paths.sweep.sweep import sweeper

_ROAD_G = 0.0
_DIRECTIVITY, _REFLECTION = TERMS.index("directivity"), TERMS.index("reflection")


class _Scratch(NamedTuple):
    table: Singles
    boundary: Boundary
    powers: Singles
    """A railway's, as `trains.aim` gives them; and last the day's own."""
    is_railway: bool


@inline
def _course(sweep: Sweep, elevation: float) -> weather.Course:
    end = sweep.section.end[0]
    listener = sweep.listener[0]
    distance = distance_of(end, elevation)
    return distance, distance, end.x - listener.x, end.y - listener.y


@inline
def _attenuate(sweep: Sweep, scratch: _Scratch, sample: Record) -> tuple[Lanes, Lanes, Lanes]:
    row = np.uint64(sample.line)
    elevation = sample.elevation
    spectra = sweep.site.spectra
    section = sweep.section
    table, boundary, powers, is_railway = scratch
    end = section.end[0]
    borders = sweep.site.borders
    g_source = np.float64(spectra[row, trains.SOURCE_G]) if is_railway else _ROAD_G
    if not over_the_top(section.points, section.walls, end, borders, boundary, elevation, g_source):
        return single(0.0), single(0.0), single(0.0)
    day, evening, night = load(spectra, (row, 0)), load(spectra, (row, 8)), load(spectra, (row, 16))
    if is_railway:
        trains.aim(powers, spectra, row, sweep.site.lines[row], section.points, end, borders, elevation)
        store(powers, (len(powers) - 1, 0), trains.day_power(spectra, row))
        first = trains.WITH_BODY
        day, evening, night = (
            load(powers, (first, 0)),
            load(powers, (first + 1, 0)),
            load(powers, (first + 2, 0)),
        )
    course = _course(sweep, elevation)
    return (
        day * weather.transfer(table, boundary.factors, 0, course),
        evening * weather.transfer(table, boundary.factors, 1, course),
        night * weather.transfer(table, boundary.factors, 2, course),
    )


@inline
def _explain(sweep: Sweep, scratch: _Scratch, sample: Record, path: Record) -> None:
    """The reflections in a train's side count among the others."""
    powers = scratch.powers
    terms = path.terms
    own = weather.decibels(load(powers, (len(powers) - 1, 0)))
    aimed = weather.decibels(load(powers, (trains.AIMED, 0))) - own
    with_body = weather.decibels(load(powers, (trains.WITH_BODY, 0))) - own
    store(terms, (_DIRECTIVITY, 0), with_body)
    weather.explain(path, scratch.table, scratch.boundary.factors, _course(sweep, sample.elevation))
    store(terms, (_DIRECTIVITY, 0), aimed)
    store(terms, (_REFLECTION, 0), load(terms, (_REFLECTION, 0)) + with_body - aimed)


_sweep = sweeper(_attenuate, _explain)


@entry
def _entry(sweep: Sweep, scratch: _Scratch, receivers: Records, stop: Records, first: int, last: int) -> None:
    _sweep(sweep, scratch, receivers, stop, first, last)


def sweep_lines(
    sweep: Sweep,
    table: Singles,
    receivers: Records,
    stop: Records,
    first: int,
    last: int,
    *,
    is_railway: bool,
) -> None:
    powers = aligned(7 * 8, np.float32).reshape(7, 8)
    powers[:] = 1
    _entry(
        sweep, _Scratch(table, new_boundary(sweep.section), powers, is_railway), receivers, stop, first, last
    )
