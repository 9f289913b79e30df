"""The method as the rest of the program sees it."""

import numpy as np

from mapping.acoustics.decibels import DECIBELS
from mapping.acoustics.kinds import INDUSTRY
from mapping.kernel.arrays import Floats, Record, Records
from mapping.kernel.jit import entry, inline
from mapping.kernel.lanes import WIDTH, Lanes, exp, single
from mapping.methods.model import BeamFormulas, Method
from mapping.methods.nordic import formulas
from mapping.methods.nordic.attenuation import attenuate
from mapping.methods.nordic.description import describe
from mapping.methods.nordic.path_queue import add_paths
from mapping.methods.nordic.scratch import PATHS, QUEUE, Scratch, new_scratch
from mapping.methods.year import Shares, Year, year_adder
from mapping.paths.beams import vegetation
from mapping.paths.beams.trace import Job, tracer
from mapping.paths.beams.workspace import Workspace
from mapping.paths.model import Batch, Geometry, Rays, Results


@inline
def _empty_queue(job: Job, scratch: Scratch) -> None:
    attenuate(job.geometry, job.batch.directivities, job.results, scratch, job.emitter, job.first_pair)


@inline
def _take_beam(job: Job, scratch: Scratch, beam: Record, found: int, number: int) -> None:
    meets_zones = vegetation.meets_zones(job.geometry, job.work, job.emitter, beam)
    for hit in range(0, found, WIDTH):
        add_paths(job, scratch, beam, (hit, found, number), meets_zones)
        if scratch.filled[PATHS] > QUEUE - 2 * WIDTH:
            _empty_queue(job, scratch)


@inline
def _weather(distance: Lanes, hs: float, hb: Lanes, options: Floats) -> tuple[Lanes, Lanes, Lanes]:
    share = formulas.cmet_share(distance, hs, hb, options[0] > 0.0) * (1 / DECIBELS)
    return exp(share * formulas.C0_DAY), exp(share * formulas.C0_EVENING), single(1.0)


_trace = tracer(_take_beam, _empty_queue)
_add_year = year_adder(_weather)


@entry
def trace(
    geometry: Geometry,
    batch: Batch,
    results: Results,
    work: Workspace,
    scratch: Scratch,
    stop: Records,
    first: int,
    last: int,
) -> int:
    return _trace(geometry, batch, results, work, scratch, stop, first, last)


@entry
def add_year(batch: Batch, results: Results, shares: Shares, year: Year) -> None:
    _add_year(batch, results, shares, year)


_PLANTS = BeamFormulas(
    options=lambda project: np.array([float(project.map.cmet == "as-printed")]),
    air=formulas.AIR_DB_PER_KM,
    most_gain=4.0,  # hard ground gives up to 6 dB
    trace=trace,
    add_year=add_year,
    rays=Rays(formulas.CURVATURE, formulas.NO_EFFECT),
    new_scratch=new_scratch,
)

NORDIC = Method(
    name="nordic", title="the Nordic method", rules=2, describe=describe, kinds={INDUSTRY: _PLANTS}
)
