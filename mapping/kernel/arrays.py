"""The names of array types, for annotations."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.int64]
Wholes = NDArray[np.int32]
Records = NDArray[Any]
Record = Any

Box = tuple[float, float, float, float]
"""West, south, east and north."""
