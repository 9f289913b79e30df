"""Whether an airport's earlier noise map may be reused."""

import os
from pathlib import Path

from mapping.inputs.aircraft.airport_traffic import TdenlChange, tdenl_change


def tdenl(before: str | os.PathLike[str], after: str | os.PathLike[str]) -> TdenlChange:
    """The change in TDENL from the traffic that was mapped to today's.

    Each table has a row for each type and operation, with its `tsel` in dB and its count a year in `day`,
    `evening` and `night`. Raises `InputError`.
    """
    return tdenl_change(Path(before), Path(after))
