"""Catalogue entries whose sound power follows the speed or the engine."""

import math
from dataclasses import replace

from mapping.emission.catalogue import Entry

LORRY = "lorry-2008"
LORRY_TOP_SPEED = 40.0
_FORKLIFTS = {"forklift-diesel": (90, 10), "forklift-petrol": (91, 8), "forklift-electric": (82, 6)}
"""Støjdatabogen 3, equations 3.1, 3.2 and 3.4: the power at 1 kW, and its rise for ten times the engine."""
_SMALL_ELECTRIC_KW = 1.6
_SMALL_ELECTRIC_LWA = 83.0


def formula(entry: Entry) -> str:
    if entry.name == LORRY:
        return f"94 + 0.3 speed, below {LORRY_TOP_SPEED:g} km/h"
    if entry.name in _FORKLIFTS:
        return "{} + {} lg(engine_kw)".format(*_FORKLIFTS[entry.name])
    return ""


def follows_engine(entry: Entry) -> bool:
    return entry.name in _FORKLIFTS


def operated(entry: Entry, speed: float | None, engine_kw: float | None) -> Entry:
    """The entry at a speed in km/h or with an engine in kW, where it has a formula. Raises ValueError."""
    if entry.name == LORRY and speed is not None:
        if not 0 < speed < LORRY_TOP_SPEED:
            raise ValueError(f"{LORRY} holds only below {LORRY_TOP_SPEED:g} km/h, not at {speed:g}")
        return replace(entry, lwa=94 + 0.3 * speed)
    if follows_engine(entry) and engine_kw is not None:
        if not 0 < engine_kw <= 1000:
            raise ValueError(f"{engine_kw:g} kW is no forklift's engine")
        if entry.name == "forklift-electric" and engine_kw <= _SMALL_ELECTRIC_KW:
            return replace(entry, lwa=_SMALL_ELECTRIC_LWA)
        at_1_kw, rise = _FORKLIFTS[entry.name]
        return replace(entry, lwa=at_1_kw + rise * math.log10(engine_kw))
    return entry
