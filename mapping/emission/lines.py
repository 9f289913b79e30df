"""The sound power along lanes or tracks, as a method hands it to the scene."""

from collections.abc import Callable
from typing import NamedTuple

from mapping.kernel.arrays import Floats, Integers, Singles


class SourceLine(NamedTuple):
    """One line of sound along every piece of `TrafficLanes`."""

    height: float
    """Above the road or the ballast; of the lowest source, if it stands for several."""
    near_side: float
    """It moves up to so many metres to the side on which a path leaves it."""
    power: Floats
    """[piece, period, octave]: A-weighted pW per metre."""
    spectra: Callable[[Integers, Singles], Singles]
    """Gives `LineSources.spectra`, from the piece at which each segment starts and its mean power."""
