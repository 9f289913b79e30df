"""What the results keep of a line's power, and of two measures against it."""

import numpy as np

from mapping.kernel.arrays import Floats

_LEAST_GAIN = 0.05


def power_columns(now: Floats, slower: Floats, quieter: Floats) -> dict[str, Floats]:
    """Each is [line, Lden or Lnight], in dB per metre. A measure that gains nothing has NaN."""
    gains = {"slower": now - slower, "quieter": now - quieter}
    values = {"lw": now} | {name: np.where(gain > _LEAST_GAIN, gain, np.nan) for name, gain in gains.items()}
    return {
        f"{name}_{indicator}": value[:, column]
        for name, value in values.items()
        for column, indicator in enumerate(("lden", "lnight"))
    }
