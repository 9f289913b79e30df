"""From the receivers in a beam to paths that wait, each at one height, with all that their level needs.

Few beams fill their lanes, so the costly formulas run later, on the paths of many beams together.
"""

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline
from mapping.kernel.lanes import (
    NUMBERS,
    WIDTH,
    Lanes,
    append,
    bits,
    count_bits,
    gather,
    lane,
    load,
    maximum,
    minimum,
    single,
    where,
    whole,
)
from mapping.methods.nordic import formulas, screens
from mapping.methods.nordic.choices import add_choices
from mapping.methods.nordic.formulas import CURVATURE
from mapping.methods.nordic.scratch import PATHS, Scratch
from mapping.paths.beams import profile, receiver_index, string, vegetation
from mapping.paths.beams.profile import Profiles
from mapping.paths.beams.terrain import find_ridges
from mapping.paths.beams.trace import Job
from mapping.paths.beams.workspace import Workspace
from mapping.paths.model import SCATTERING, VEGETATION, Geometry

_SHORTEST_REGION = 0.05
"""A source on the ground has no region of its own: it takes the G of this many metres."""


@inline
def _in_zones(
    geometry: Geometry, work: Workspace, emitter: Record, paths: Profiles, rise: Lanes
) -> tuple[Lanes, Lanes]:
    """The metres of wood, and the decibels of scattering."""
    wood, scatter = single(0.0), single(0.0)
    for i in range(WIDTH):
        path = 1.0 * lane(paths.length, i), 1.0 * lane(rise, i), 1.0 * lane(paths.ground, i)
        borders = vegetation.cut_zones(
            geometry, work, work.chain[paths.order], lane(paths.offset, i), path[0]
        )
        rule = (formulas.CROWN_CLEARANCE, formulas.METRES_PER_GROUP, CURVATURE)
        here = whole(NUMBERS) == i
        wood = where(
            here, vegetation.through_zones(geometry, work, emitter, path, borders, VEGETATION, rule), wood
        )
        scatter = where(
            here,
            vegetation.through_zones(
                geometry, work, emitter, path, borders, SCATTERING, (0.0, 0.0, CURVATURE)
            ),
            scatter,
        )
    return wood, scatter


@inline
def _add_ground(
    geometry: Geometry,
    work: Workspace,
    waiting: Record,
    emitter: Record,
    paths: Profiles,
    height: Lanes,
    at: tuple[int],
    chosen: int,
) -> None:
    source = minimum(paths.length, max(30.0 * emitter.height, _SHORTEST_REGION))
    receiver = minimum(maximum(30.0 * height, _SHORTEST_REGION), paths.length)
    g = profile.porous_shares(geometry, work, paths, emitter.g, (source, receiver))
    append(waiting.g_source, at, g[0], chosen)
    append(waiting.g_centre, at, g[1], chosen)
    append(waiting.g_receiver, at, g[2], chosen)
    append(waiting.height, at, height, chosen)


@inline
def add_paths(
    job: Job, scratch: Scratch, beam: Record, hits: tuple[int, int, int], meets_zones: bool
) -> None:
    """Add up to eight of the beam's paths.

    `hits` is the first of them, how many the beam has, and the batch's number for the beam's first path.
    """
    geometry, _, _, work, emitter, _ = job
    first, found, number = hits
    waiting = scratch.waiting[0]
    paths = profile.profiles_of(work, beam, first)
    under, others = profile.sort_obstacles(work, paths, job.batch.rays)
    obstacles = under + others
    ridges = 0
    zero = single(0.0)
    profile.cut_rows(geometry, work, paths, work.queue, (under, obstacles))
    string.pull_string(work, paths, obstacles, CURVATURE, under)
    live = (whole(NUMBERS) < found - first) & string.reflects(work, paths, (0, 0), paths.rises[0], CURVATURE)
    if not bits(live):
        return
    profile.cut_rows(geometry, work, paths, work.under_ray, (0, under))
    if geometry.relief.cell > 0.0:
        ridges = find_ridges(geometry.relief, work, emitter, paths, (formulas.LEAST_RIDGE, CURVATURE))
    for k in range(2):
        rise = paths.rises[1] if k else paths.rises[0]
        rows = screens.add_ridges(work, obstacles, ridges, k)
        if k or ridges:
            live &= string.reflects(work, paths, (obstacles, rows), rise, CURVATURE)
            live &= load(work.hits, (receiver_index.UPPER, first)) >= k
        chosen = bits(live)
        at = (scratch.filled[PATHS],)
        if not chosen:
            break
        raised = add_choices(job, scratch, paths, (under, rows), rise, live)
        wood, scatter = _in_zones(geometry, work, emitter, paths, rise) if meets_zones else (zero, zero)
        height = gather(work.spots["height1"] if k else work.spots["height0"], paths.receiver)
        _add_ground(geometry, work, waiting, emitter, paths, height, at, chosen)
        if emitter.directivity < emitter.directivity_end:
            east, north = profile.heading(paths, work.chain[0])
            append(waiting.east, at, east, chosen)
            append(waiting.north, at, north, chosen)
        append(waiting.slot, at, paths.receiver * 2 + k, chosen)
        append(waiting.number, at, whole(NUMBERS) + (number + first), chosen)
        append(waiting.length, at, paths.length, chosen)
        append(waiting.rise, at, rise, chosen)
        append(waiting.rho, at, single(beam.rho), chosen)
        append(waiting.weight, at, load(work.hits, (receiver_index.WEIGHT, first)), chosen)
        append(waiting.wood, at, wood, chosen)
        append(waiting.scatter, at, scatter, chosen)
        append(waiting.raise_source, at, raised[0], chosen)
        append(waiting.raise_receiver, at, raised[1], chosen)
        scratch.filled[PATHS] += count_bits(chosen)
