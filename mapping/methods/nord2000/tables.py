"""What depends only on the band, the ground and the weather."""

from pathlib import Path

import numpy as np
import pandas as pd

from mapping.acoustics.bands import THIRDS, THIRDS_BY_OCTAVE
from mapping.kernel.arrays import Records
from mapping.kernel.lanes import WIDTH
from mapping.methods.nord2000 import formulas

DATA = Path(__file__).parent / "data"

GROUNDS = (200.0, 500.0, 2000.0, 20_000.0)
"""σ of the classes D to G, in kNs/m⁴."""
HARD = 3
LEAST_G = (0.85, 0.5, 0.15)
"""Of the classes D to F."""
MOST_GROUNDS = 8

KELVIN = 281.15

BANDS = np.dtype(
    [
        *[(name, "f4", WIDTH) for name in ("f", "lg", "wavelength", "omega", "root_omega")],
        *[(name, "f4", (MOST_GROUNDS, WIDTH)) for name in ("conductance", "susceptance", "incoherent")],
        ("all_omega", "f4", 32),  # of all 27 bands in order, the last being repeated
        *[(name, "f4", (MOST_GROUNDS, 32)) for name in ("all_conductance", "all_susceptance")],
        ("sigma", "f4", MOST_GROUNDS),
    ],
    align=True,
)
"""One row of `THIRDS_BY_OCTAVE`. 1/Z is the conductance + i times the susceptance."""

AIR = np.dtype(
    [
        *[(name, "f8") for name in ("a", "b", "z0", "speed")],  # as in `formulas.linear_speed`
        *[(name, "f8") for name in ("kelvin", "cv2", "ct2")],
        ("gust", "f8"),  # how much the wind's variation adds to `a`
        ("least", "f8"),  # a segment or a model of less weight is left out
        ("alike", "f8"),  # segments that are seen from heights within this share of each other are one
        ("is_still", "i8"),
        ("scattering", "f4", (2, 8, 10)),  # by wind and by temperature, in dB
    ],
    align=True,
)


def band_tables(grounds: tuple[float, ...] = GROUNDS, kelvin: float = KELVIN) -> Records:
    """`grounds` must rise."""
    table = np.zeros(len(THIRDS_BY_OCTAVE), BANDS)
    sigma = np.resize(grounds, MOST_GROUNDS)[:, None]
    f, every = np.take(THIRDS, THIRDS_BY_OCTAVE), np.take(THIRDS, range(32), mode="clip")
    table["f"] = f
    table["lg"] = np.log10(f)
    table["wavelength"] = _speed(kelvin) / f
    table["omega"] = 2 * np.pi * f
    table["root_omega"] = np.sqrt(2 * np.pi * f)
    table["all_omega"] = 2 * np.pi * every
    z, all_z = formulas.impedance(f[:, None], sigma), formulas.impedance(every, sigma)
    table["conductance"] = (1 / z).real
    table["susceptance"] = (1 / z).imag
    table["all_conductance"] = (1 / all_z).real
    table["all_susceptance"] = (1 / all_z).imag
    table["incoherent"], table["sigma"] = formulas.incoherent_reflection(z), sigma[:, 0]
    return table


def _speed(kelvin: float) -> float:
    return float(20.05 * kelvin**0.5)


def new_air(a: float = 0, b: float = 0, **others: float) -> Records:
    """One record. What is not given is as the order has it (B5.10), and there are no short cuts."""
    values = {"z0": 0.025, "kelvin": KELVIN, "cv2": 0.12, "ct2": 0.008, "least": 1e-4, "alike": 1e-6} | others
    air = np.zeros(1, AIR)
    for name, value in values.items():
        air[name] = value
    air["a"], air["b"], air["speed"] = a, b, _speed(values["kelvin"])
    air["is_still"] = not (a or b or values.get("gust"))
    air["scattering"] = pd.read_csv(DATA / "scattering.csv").iloc[:, 2:].to_numpy().reshape(2, 8, 10)
    return air
