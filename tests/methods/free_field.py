"""The least that a method can be: every path loses 4πR² and its walls' absorption, whatever it crosses."""

from math import pi

from mapping.acoustics.kinds import INDUSTRY
from mapping.kernel.jit import entry, inline
from mapping.kernel.lanes import WIDTH, lane, load, single, total
from mapping.methods.model import BeamFormulas, Method, MethodText
from mapping.methods.year import year_adder
from mapping.paths.beams import profile
from mapping.paths.beams.trace import tracer
from mapping.paths.model import Rays


@inline
def _attenuate(job, _scratch, beam, found, _number):
    power = total(load(job.emitter.power, (0,))) * beam.rho
    for first in range(0, found, WIDTH):
        paths = profile.profiles_of(job.work, beam, first)
        for i in range(min(found - first, WIDTH)):
            for k in range(2):
                squared = lane(paths.length, i) ** 2 + lane(paths.rises[k], i) ** 2
                job.results.energy[job.first_pair + lane(paths.receiver, i), k] += power / (4 * pi * squared)


@inline
def _no_weather(_distance, _source_height, _receiver_height, _options):
    return single(1.0), single(1.0), single(1.0)


_trace = tracer(_attenuate)
_add_year = year_adder(_no_weather)


@entry
def trace(geometry, batch, results, work, scratch, stop, first, last):
    return _trace(geometry, batch, results, work, scratch, stop, first, last)


@entry
def add_year(batch, results, shares, year):
    _add_year(batch, results, shares, year)


FREE_FIELD = Method(
    name="free-field",
    title="a free field",
    rules=1,
    describe=lambda *_: MethodText("Støjen er beregnet i frit felt."),
    kinds={
        INDUSTRY: BeamFormulas(
            air=(0.0,) * 8, most_gain=1.0, trace=trace, add_year=add_year, rays=Rays(0.0, 0.0)
        )
    },
)
