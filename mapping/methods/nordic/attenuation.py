"""The levels that the waiting paths bring to their receivers."""

from math import atan2, degrees, sqrt

from mapping.acoustics.decibels import DECIBELS
from mapping.kernel.arrays import Floats, Record, Singles
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import WIDTH, Lanes, bits, exp, lane, load, log, maximum, single, store, where
from mapping.methods.nordic import formulas
from mapping.methods.nordic.scratch import PATHS, Scratch
from mapping.methods.nordic.screening import screen_paths
from mapping.paths.model import NEAREST, TERMS, Geometry, Results

_RAISED_BELOW = 5.0
_DIRECTIVITY, _DISTANCE, _AIR, _REFLECTION, _SCREENING, _VEGETATION, _SCATTERING, _GROUND = range(len(TERMS))
_ENERGY = len(TERMS)


@inline
def _ground(waiting: Record, emitter: Record, at: tuple[int], terms: Singles) -> None:
    """Fill in ΔLg. The regions followed the heights as they are; the formulas take them raised by screens."""
    length = load(waiting.length, at)
    hs = single(emitter.height)
    hi = load(waiting.height, at)
    raised = load(waiting.raise_source, at), load(waiting.raise_receiver, at)
    hs, hi = where(hs < _RAISED_BELOW, hs + raised[0], hs), where(hi < _RAISED_BELOW, hi + raised[1], hi)
    g = load(waiting.g_source, at), load(waiting.g_centre, at), load(waiting.g_receiver, at)
    lowest, others = formulas.plain_ground(hs + hi, length, g)
    store(terms, (_GROUND, 0, 0), lowest)
    for band in range(1, 8):
        store(terms, (_GROUND, band, 0), others)
    if bits(g[0] + g[2] > 0.0):
        ranges = formulas.ground_range(length)
        source, receiver = formulas.ground_dips(hs, g[0], ranges), formulas.ground_dips(hi, g[2], ranges)
        for i in range(4):
            store(terms, (_GROUND, 1 + i, 0), others - source[i] - receiver[i])


@inline
def _directivity(
    table: Floats, emitter: Record, waiting: Record, first: int, count: int, terms: Singles
) -> None:
    """Fill in ΔLθ, which is linear between the table's angles."""
    for i in range(count):
        angle = (degrees(atan2(waiting.east[first + i], waiting.north[first + i])) - emitter.azimuth) % 360.0
        row = emitter.directivity
        while row + 2 < emitter.directivity_end and table[row + 1, 0] <= angle:
            row += 1
        share = (angle - table[row, 0]) / max(table[row + 1, 0] - table[row, 0], 1e-9)
        for band in range(8):
            before, after = table[row, 1 + band], table[row + 1, 1 + band]
            terms[_DIRECTIVITY, band, i] = before + (after - before) * share


@inline
def _explain(waiting: Record, screening: Singles, at: tuple[int], distance: Lanes, terms: Singles) -> None:
    """Fill in the rest of the terms, all in dB."""
    for band in range(8):
        store(terms, (_DISTANCE, band, 0), log(formulas.spreading(distance)) * DECIBELS)
        store(terms, (_AIR, band, 0), formulas.air(band, distance))
        store(terms, (_REFLECTION, band, 0), log(load(waiting.rho, at)) * DECIBELS)
        store(terms, (_SCREENING, band, 0), log(load(screening, (band, at[0]))) * DECIBELS)
        store(terms, (_VEGETATION, band, 0), formulas.vegetation(band, load(waiting.wood, at)))
        store(terms, (_SCATTERING, band, 0), formulas.scattering(band, load(waiting.scatter, at)))


@inline
def _keep_details(results: Results, pair: int, number: int, i: int, terms: Singles) -> None:
    for band in range(8):
        results.bands[pair, band] += terms[_ENERGY, band, i]
        if 0 <= number < len(results.paths):
            results.paths[number].exists = 1
            for term in range(len(TERMS)):
                results.paths[number].terms[term, band] = terms[term, band, i]


@step
def attenuate(
    geometry: Geometry,
    directivities: Floats,
    results: Results,
    scratch: Scratch,
    emitter: Record,
    first_pair: int,
) -> None:
    """Add the waiting paths to their pairs."""
    waiting = scratch.waiting[0]
    terms = scratch.terms
    paths = scratch.filled[PATHS]
    screen_paths(geometry.obstacles, emitter, scratch)
    for kind in range(len(scratch.filled)):
        scratch.filled[kind] = 0
    for band in range(8):
        store(terms, (_DIRECTIVITY, band, 0), single(0.0))
    for first in range(0, paths, WIDTH):
        at = (first,)
        count = min(paths - first, WIDTH)
        _ground(waiting, emitter, at, terms)
        if emitter.directivity < emitter.directivity_end:
            _directivity(directivities, emitter, waiting, first, count, terms)
        length = load(waiting.length, at)
        rise = load(waiting.rise, at)
        weight = load(waiting.weight, at)
        distance = maximum(sqrt(length * length + rise * rise), NEAREST)
        factor = formulas.spreading(distance) * load(waiting.rho, at) * weight
        total = single(0.0)
        wood, scatter = load(waiting.wood, at), load(waiting.scatter, at)
        for band in range(8):
            change = load(terms, (_DIRECTIVITY, band, 0)) + load(terms, (_GROUND, band, 0))
            change += (
                formulas.air(band, distance)
                + formulas.vegetation(band, wood)
                + formulas.scattering(band, scatter)
            )
            energy = factor * emitter.power[band] * load(scratch.screening, (band, first))
            energy *= exp(change * (1.0 / DECIBELS))
            store(terms, (_ENERGY, band, 0), energy)
            total += energy
        if len(results.paths):
            _explain(waiting, scratch.screening, at, distance, terms)
        for i in range(count):
            pair = first_pair + (waiting.slot[first + i] >> 1)
            k = waiting.slot[first + i] & 1
            results.energy[pair, k] += lane(total, i)
            if len(results.bands) and k == 0:
                _keep_details(results, pair, waiting.number[first + i], i, terms)
