"""Roads and railways: the method's part of the sweep.

A path has a level for each height of its source, each weather class and each third of the octaves. A weighty
one gets them all. Another gets one or a few, drawn so that nothing is lost on average.
"""

from math import pi, sqrt
from typing import NamedTuple

import numpy as np

from mapping.acoustics.bands import THIRDS_BY_OCTAVE
from mapping.kernel.arrays import Record, Records, Singles
from mapping.kernel.jit import entry, inline, step
from mapping.kernel.lanes import (
    NUMBERS,
    Lanes,
    aligned,
    any_of,
    lane,
    load,
    read,
    single,
    store,
    total,
    where,
)
from mapping.methods.nord2000 import formulas, sources, weather
from mapping.methods.nord2000 import profile as profiles
from mapping.methods.nord2000.formulas import decibels, energy_of
from mapping.methods.nord2000.outline import OUTLINE, cut_profile
from mapping.methods.nord2000.scratch import Scratch, new_scratch
from mapping.methods.nord2000.tables import band_tables
from mapping.methods.nord2000.terrain import terrain_effect
from mapping.methods.nord2000.walls import reflections
from mapping.paths.model import TERMS
from mapping.paths.sweep.model import Sweep
from mapping.paths.sweep.sweep import sweeper

SHORT_CUTS = {"least": 0.02, "alike": 0.2}
"""For a drawn level, as in `tables.AIR`."""

_CLASSES, _ROWS = len(weather.CLASSES), len(THIRDS_BY_OCTAVE)
_MOST_DRAWS = 18
_CYCLE = 3 << 20
_STRIDES = 0.7548776662466927, 0.5698402909980532
"""Multiples of these two fill the unit square evenly: they are powers of the plastic number."""


_LEAST_DECK = 0.05
_LONGEST_DECK = 100.0
_STAGES = tuple(
    TERMS.index(name) for name in ("directivity", "distance", "air", "reflection", "screening", "ground")
)


class Tables(NamedTuple):
    bands: Records
    airs: Records
    """The classes, and the same with short cuts."""
    classes: Singles
    directivity: Singles


class _Work(NamedTuple):
    tables: Tables
    scratch: Scratch
    outline: Records
    bearings: Records
    sums: Singles
    """[row, octave]: the three periods; then the day's power, and what each of the `_STAGES` leaves."""


class _Path(NamedTuple):
    line: int
    road: float
    """Its elevation."""
    receiver: float
    in_plan: float
    """The cosine between the line and the path."""
    is_explained: bool


def new_tables() -> Tables:
    airs = np.concatenate([weather.class_airs(), weather.class_airs(**SHORT_CUTS)])
    return Tables(band_tables(), airs, weather.class_table(), sources.directivity_table())


@inline
def _in_first(energy: Lanes) -> Lanes:
    return where(single(NUMBERS) < 0.5, single(total(energy)), 0.0)


@inline
def _add(work: _Work, place: int, row: int, energy: Lanes) -> None:
    store(
        work.sums,
        (place, 0),
        load(work.sums, (place, 0)) + (_in_first(energy) if row == _ROWS - 1 else energy),
    )


@inline
def _add_level(
    sweep: Sweep, work: _Work, path: _Path, which: tuple[int, int, int], weight: float, is_drawn: bool
) -> None:
    """Of one height, class and row of bands. A drawn first row also stands for the bands under it."""
    height, kind, row = which
    tables = work.tables
    section = sweep.section
    profile = work.scratch.profile[0]
    spectra = sweep.site.spectra
    first = height * sources.NUMBERS
    end = section.end[0]
    bands = tables.bands[row]
    air = tables.airs[kind + _CLASSES * is_drawn]
    bearings = work.bearings[0]
    end.source = path.road + spectra[path.line, first + sources.HEIGHT]
    walls = single(1.0)
    if end.order:
        walls = reflections(bands, air, section.points, section.walls, end, sweep.site.borders, path.receiver)
        if not any_of(walls > 0.0):
            return
    profiles.place_ends(profile, end.source - profile.z[0], path.receiver - profile.z[profile.last])
    sine = (profiles.receiver(profile)[1] - profiles.source(profile)[1]) / profile.distance
    pattern = int(spectra[path.line, first + sources.KIND])
    table = tables.directivity
    k = (
        load(table, (pattern, row, 0, 0)),
        load(table, (pattern, row, 1, 0)),
        load(table, (pattern, row, 2, 0)),
    )
    aimed = sources.directivity(
        (k[0], k[1], k[2], load(table, (pattern, row, 3, 0))), pattern, path.in_plan, sine
    )
    spread = 1.0 / (4.0 * pi * profile.distance**2)
    terrain = terrain_effect(bands, air, work.scratch)
    for period in range(3):
        place = first + (period * _ROWS + row) * 8
        climate = weather.mean_of(tables.classes, bearings, period, 0)
        power = load(spectra, (path.line, place + sources.POWER))
        if is_drawn & (row == 0):
            power += _in_first(load(spectra, (path.line, place + sources.POWER + (_ROWS - 1) * 8)))
        power *= weight * lane(climate, kind)
        alpha = weather.mean_of(tables.classes, bearings, period, weather.ABSORPTION + kind * _ROWS + row)
        level = load(spectra, (path.line, place + sources.WARMING)) * (
            lane(climate, _CLASSES + kind) - sources.CELSIUS
        )
        free = power * spread * energy_of(level + aimed + formulas.air(alpha * profile.distance))
        _add(work, period, row, free * walls * terrain)
        if path.is_explained & (period == 0):
            power *= energy_of(aimed)
            for stage, energy in enumerate((power, power * spread, free, free * walls)):
                _add(work, 4 + stage, row, energy)
            _add(work, 8, row, free * walls * energy_of(read(profile.free)))


@inline
def _pick(shares: Lanes, draw: float) -> int:
    """Of four shares that sum to 1."""
    one = lane(shares, 0)
    two = lane(shares, 0) + lane(shares, 1)
    return (draw >= one) + (draw >= two) + ((draw >= two + lane(shares, 2)) & (lane(shares, 3) > 0.0))


@inline
def _draw(sweep: Sweep, sample: Record, chances: Lanes) -> tuple[tuple[int, int, int], float]:
    """A height, a class and a row, with their chance. Paths that follow one another draw unlike ones."""
    spectra = sweep.site.spectra
    order = sweep.section.end[0].order
    number = sample.drawn[sample.height, order] + 1
    sample.drawn[sample.height, order] = number % _CYCLE
    one = (number * _STRIDES[0] + sample.shifts[0]) % 1.0
    other = (number * _STRIDES[1] + sample.shifts[1]) % 1.0
    height = 0
    share = 1.0
    kind = _pick(chances, other)
    for candidate in range(spectra.shape[1] // sources.NUMBERS):
        own = np.float64(spectra[sample.line, candidate * sources.NUMBERS + sources.SHARE])
        if (one >= 0.0) & (own > 0.0):
            height = candidate
            share = own
        one -= own
    return (height, kind, (number + int(3.0 * sample.shifts[2])) % 3), share * lane(chances, kind) / 3.0


@step
def _add_levels(sweep: Sweep, work: _Work, sample: Record, path: _Path) -> None:
    spectra = sweep.site.spectra
    shares = weather.mean_of(work.tables.classes, work.bearings[0], 2, 0) + weather.mean_of(
        work.tables.classes, work.bearings[0], 0, 0
    )
    guesses = read(sample.weathers)
    if sample.height:
        guesses = single((lane(guesses, 4), lane(guesses, 5), lane(guesses, 6), lane(guesses, 7)))
    chances = where(single(NUMBERS) < 3.5, shares * guesses, 0.0)
    draws = int(min(sample.worth * sweep.fan.levels, _MOST_DRAWS)) + 1
    is_drawn = draws <= _MOST_DRAWS
    levels = draws if is_drawn else spectra.shape[1] // sources.NUMBERS * _CLASSES * _ROWS
    sweep.listener[0].work += (levels - 1) * sweep.importance[0].path_work
    for number in range(levels):
        which = (number // (_CLASSES * _ROWS), number // _ROWS % _CLASSES, number % _ROWS)
        weight = 1.0
        if is_drawn:
            which, chance = _draw(sweep, sample, chances * (1.0 / total(chances)))
            weight = 1.0 / (chance * draws)
        if (
            lane(chances, which[1]) > 0.0
            and spectra[path.line, which[0] * sources.NUMBERS + sources.SHARE] > 0.0
        ):
            _add_level(sweep, work, path, which, weight, is_drawn)


@inline
def _attenuate(sweep: Sweep, work: _Work, sample: Record) -> tuple[Lanes, Lanes, Lanes]:
    row = np.uint64(sample.line)
    end = sweep.section.end[0]
    line = sweep.site.lines[row]
    dx, dy, road = line.x1 - line.x0, line.y1 - line.y0, end.source - line.height
    length = sqrt(dx * dx + dy * dy)
    profile = work.scratch.profile[0]
    if sample.is_new:
        across = (end.dx * dy - end.dy * dx) / length  # positive if the path leaves to the left
        edge = line.edges[0] - line.left * length if across > 0.0 else line.edges[1] - line.right * length
        deck = (
            min(max(edge, 0.1) / max(abs(across), 1e-6), _LONGEST_DECK) if road > end.z + _LEAST_DECK else 0.0
        )
        cut_profile(profile, work.outline[0], sweep.section.points, end, (road, deck))
        profiles.survey(profile)
        weather.find_bearings(work.bearings[0], sweep.section, sweep.listener[0].is_calm != 0)
    is_explained = sample.is_explained != 0
    for place in range(len(work.sums) if is_explained else 3):
        store(work.sums, (place, 0), single(0.0))
    for place in range(0, sweep.site.spectra.shape[1] * is_explained, sources.NUMBERS):
        for bands in range(_ROWS):
            _add(work, 3, bands, load(sweep.site.spectra, (row, place + sources.POWER + bands * 8)))
    in_plan = (end.dx * dx + end.dy * dy) / length
    _add_levels(sweep, work, sample, _Path(int(np.int64(row)), road, sample.elevation, in_plan, is_explained))
    end.source = road + line.height
    return load(work.sums, (0, 0)), load(work.sums, (1, 0)), load(work.sums, (2, 0))


@inline
def _explain(_sweep: Sweep, work: _Work, _sample: Record, path: Record) -> None:
    """Each term is what it changes in the day's level. The ground's is all but the edges' own effect."""
    before = decibels(load(work.sums, (3, 0)))
    for stage, term in enumerate(_STAGES):
        after = decibels(load(work.sums, (4 + stage if stage < 5 else 0, 0)))
        store(path.terms, (term, 0), after - before)
        before = after
    for condition in range(2):
        store(path.conditions, (condition, 0), single(np.nan))
    path.exists = 1


_sweep = sweeper(_attenuate, _explain)


@entry
def _entry(sweep: Sweep, work: _Work, receivers: Records, stop: Records, first: int, last: int) -> None:
    _sweep(sweep, work, receivers, stop, first, last)


def sweep_lines(
    sweep: Sweep, tables: Tables, receivers: Records, stop: Records, first: int, last: int
) -> None:
    sums = aligned(9 * 8, np.float32).reshape(9, 8)
    work = _Work(tables, new_scratch(), aligned(1, OUTLINE), aligned(1, weather.BEARINGS), sums)
    _entry(sweep, work, receivers, stop, first, last)
