"""The least that a road method can be. A vehicle has 95 dB, and a path loses 4πR² and its walls' ρ."""

from math import pi

import numpy as np

from mapping.acoustics.kinds import ROADS
from mapping.inputs.model import period_columns
from mapping.kernel.jit import entry, inline
from mapping.kernel.lanes import load
from mapping.methods.model import Method, MethodText, SweepFormulas
from mapping.methods.roads import RoadModel
from mapping.paths.sweep.sweep import sweeper
from mapping.project.traffic import Surface

HEIGHT = 0.5
SURFACES = {"reference": 0.0, "felt": -4.0, "gravel": 6.0}
"""What each adds, in dB."""


class ToyRoads(RoadModel):
    title = "the toy method"
    origin = "Legetøjsbiler på 95 dB"
    height = HEIGHT
    usual_quiet_surface = "felt"

    def published_surfaces(self):
        return dict.fromkeys(SURFACES, Surface())

    def power(self, roads, lanes):
        """Q vehicles an hour at v km/h are Q/(1000 v) on each metre. It is all at 1 kHz."""
        flows = roads[period_columns("total")].to_numpy()
        speeds = np.maximum(roads[period_columns("v_light")].to_numpy(), 1)
        vehicle = 10 ** ((95 + roads["surface"].map(SURFACES).to_numpy(float)) / 10)
        power = np.zeros((len(lanes.road), 3, 8))
        power[:, :, 4] = (vehicle[:, None] * flows / (1000 * speeds))[lanes.road] * lanes.share[:, None]
        return power


@inline
def _attenuate(sweep, _scratch, sample):
    end = sweep.section.end[0]
    row = sample.line
    factor = 1 / (4 * pi * (end.at**2 + (sample.elevation - end.source) ** 2))
    for number in range(end.order):
        factor *= sweep.site.borders[sweep.section.walls[number].border].value
    spectra = sweep.site.spectra
    return (
        load(spectra, (row, 0)) * factor,
        load(spectra, (row, 8)) * factor,
        load(spectra, (row, 16)) * factor,
    )


@inline
def _explain(_sweep, _scratch, _sample, _path):
    pass


_sweep = sweeper(_attenuate, _explain)


@entry
def sweep_lines(sweep, options, receivers, stop, first, last):
    _sweep(sweep, options, receivers, stop, first, last)


TOY = Method(
    name="toy",
    title=ToyRoads.title,
    rules=1,
    describe=lambda *_: MethodText("Støjen er beregnet med legetøjsmetoden."),
    kinds={
        ROADS: SweepFormulas(
            source_model=ToyRoads,
            air=(0.0,) * 8,
            most_gain=1.0,
            sweep=sweep_lines,
            least_reflector=0.5,
        )
    },
)
