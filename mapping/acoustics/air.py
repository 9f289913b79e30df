"""The air's absorption of sound."""

from typing import Any

import numpy as np

STANDARD_PRESSURE = 1013.25
"""hPa"""


def tone_absorption(
    frequency: Any, celsius: float, humidity: float, pressure: float = STANDARD_PRESSURE
) -> Any:
    """α in dB/m, at a frequency in Hz, a relative humidity in % and hPa (ISO 9613-1, equations 3 to 5)."""
    kelvin = celsius + 273.15
    p = pressure / STANDARD_PRESSURE
    square = frequency * frequency
    t = kelvin / 293.15
    h = humidity * 10 ** (4.6151 - 6.8346 * (273.16 / kelvin) ** 1.261) / p
    oxygen = p * (24 + 40400 * h * (0.02 + h) / (0.391 + h))
    nitrogen = p * t**-0.5 * (9 + 280 * h * np.exp(-4.17 * (t ** (-1 / 3) - 1)))
    relaxation = 0.01275 * np.exp(-2239.1 / kelvin) / (oxygen + square / oxygen)
    relaxation += 0.1068 * np.exp(-3352 / kelvin) / (nitrogen + square / nitrogen)
    return 8.686 * square * (1.84e-11 * t**0.5 / p + t**-2.5 * relaxation)
