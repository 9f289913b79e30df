"""An aircraft's noise–power–distance (NPD) tables, in the airport's air."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from mapping.acoustics.air import STANDARD_PRESSURE, tone_absorption
from mapping.acoustics.aviation import DISTANCES, DISTANCES_FT, FOOT
from mapping.acoustics.bands import THIRD_A_WEIGHTS
from mapping.acoustics.decibels import level_sum, to_level
from mapping.emission.aircraft.model import Aircraft, CannotFly, Operation
from mapping.emission.aircraft.performance import Air
from mapping.kernel.arrays import Floats

_THOUSAND_FEET = DISTANCES_FT.index(1000)

_THIRD_OCTAVES = 10 ** (np.arange(17, 41) / 10)
"""The exact centres, from 50 Hz to 10 kHz."""
_TABLES_ABSORPTION = np.ravel(
    [
        [0.033, 0.033, 0.033, 0.066, 0.066, 0.098, 0.131, 0.131, 0.197, 0.230, 0.295, 0.361],
        [0.459, 0.590, 0.754, 0.983, 1.311, 1.705, 2.295, 3.115, 3.607, 5.246, 7.213, 9.836],
    ]
)
"""dB/100 m: the mean of SAE AIR-1845, for which the tables hold."""
_A_WEIGHTS = THIRD_A_WEIGHTS[3:]
"""From 50 Hz."""


class NoiseCurves(NamedTuple):
    powers: Floats
    exposure: Floats
    """[power, distance]: SEL at 160 kt."""
    loudest: Floats
    """The same for LAmax."""

    def extrapolated(self, powers: Floats) -> float:
        """The most that going beyond the table's powers moves the SEL at 1000 ft, in dB."""
        level = make_interp_spline(self.powers, self.exposure[:, _THOUSAND_FEET], k=1)
        moved = level(powers) - level(powers.clip(self.powers[0], self.powers[-1]))
        return float(moved[np.abs(moved).argmax()])


def band_loss(tone_loss: Floats) -> Floats:
    """A third octave's loss in dB, from that of a tone at its centre (SAE ARP 5534)."""
    x = np.minimum(tone_loss, 150)
    below = 0.867942 * x * (1 + 0.111761 * (0.95824 - 0.008191 * x)) ** 1.6
    return np.where(tone_loss < 150, below, 9.2 + 0.765 * tone_loss)


def absorption_increments(spectrum: Floats, celsius: float, humidity: float, pressure: float) -> Floats:
    """What this air adds in dB at the ten distances, for a spectral class (Doc 29, appendix D)."""
    standard = _TABLES_ABSORPTION / 100
    source = spectrum + _A_WEIGHTS + 1000 * FOOT * standard
    loss = band_loss(np.outer(DISTANCES, tone_absorption(_THIRD_OCTAVES, celsius, humidity, pressure)))
    return np.asarray(level_sum(source - loss) - level_sum(source - np.outer(DISTANCES, standard)))


def impedance(air: Air) -> float:
    """Δimp = 10 lg(416.86 δ/(409.81 √θ)) in dB, at the airport (4-6, 4-7)."""
    return float(to_level(416.86 * air.delta(0) / (409.81 * air.theta(0) ** 0.5)))


def noise_curves(aircraft: Aircraft, operation: Operation, air: Air) -> NoiseCurves:
    """Raises `CannotFly`."""
    tables = [aircraft.curves.get((operation, metric), np.empty((0, 11))) for metric in ("SEL", "LAMAX")]
    for table, metric in zip(tables, ("SEL", "LAmax"), strict=True):
        if len(table) < 2 or np.isnan(table).any() or not np.diff(table[:, 0]).all():
            raise CannotFly(
                f"NPD_data needs whole rows of {metric} at two or more powers, each once, for the "
                f"{operation}s "
                f'of "{aircraft.noise_id}"'
            )
    added = np.zeros(len(DISTANCES))
    airport = air.airport
    if airport.humidity is not None:
        spectrum = aircraft.spectra.get(operation)
        if spectrum is None or np.isnan(spectrum).any():
            raise CannotFly(f"Spectral_classes lacks its {operation} class, which a humidity needs")
        pressure = air.delta(0) * STANDARD_PRESSURE
        added = absorption_increments(spectrum, airport.temperature, airport.humidity, pressure)
    powers = np.union1d(tables[0][:, 0], tables[1][:, 0])
    exposure, loudest = (make_interp_spline(one[:, 0], one[:, 1:], k=1)(powers) + added for one in tables)
    return NoiseCurves(powers, exposure, loudest)
