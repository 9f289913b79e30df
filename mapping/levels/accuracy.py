"""What `[map] accuracy` promises at each kind of point. The figures are this project's choice."""

LOUD = {"Lden": 50.0, "Lnight": 45.0}
"""The accuracy holds from these levels up."""

DECIDING_SHARE = 0.55
"""A point that decides a building's count has this share of the map's error."""

CHECK_SHARE = 0.25
"""And one that the map is checked against has this."""

_QUIET = 4.0
_LOOSEST = 2.0


def quiet_error(accuracy: float) -> float:
    """The standard error in dB far below the loud levels."""
    return min(accuracy * _QUIET, _LOOSEST)
