"""One thread's working arrays."""

from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Records, Singles
from mapping.kernel.lanes import WIDTH, aligned
from mapping.methods.nord2000.open_terrain import COVERS
from mapping.methods.nord2000.profile import PROFILE
from mapping.methods.nord2000.regions import MOST_MIRRORS, REGION
from mapping.methods.nord2000.tops import TOPS
from mapping.methods.nord2000.wedge import FACES


class Scratch(NamedTuple):
    profile: Records
    tops: Records
    covers: Records
    """One record each."""
    faces: Records
    """Of each top."""
    regions: Records
    pressures: Singles
    """[a ray in each of the three regions, real or imaginary, band]"""


def new_scratch() -> Scratch:
    """Most of the profile's pages are never touched."""
    shape = (MOST_MIRRORS + 1,) * 3 + (2, WIDTH)
    return Scratch(
        aligned(1, PROFILE),
        aligned(1, TOPS),
        aligned(1, COVERS),
        aligned(2, FACES),
        aligned(3, REGION),
        aligned(int(np.prod(shape)), np.float32).reshape(shape),
    )
