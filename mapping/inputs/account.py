"""Where each feature, dwelling and resident went while the layers were read."""

from dataclasses import dataclass, field

from mapping.errors import StoejkortError

COUNTS = ("dwellings", "residents")

NO_GEOMETRY = "no geometry"
NO_HEIGHT = "height 0"
GIVEN_TWICE = "given twice"
IN_BOTH, NO_BUILDING = "also in the buildings' own counts", "no residential building"
"""Why something is left out."""


class AccountError(StoejkortError):
    def __init__(self, what: str, given: float, found: float) -> None:
        self.args = (
            f"The account of {what} does not close: {given:.10g} went in, and {found:.10g} came out. "
            "This is a fault in stoejkort, so nothing is written. Please report it, with the project.",
        )


def require_closed(what: str, given: float, found: float, rounding: float = 0) -> None:
    if not abs(given - found) <= rounding + 1e-6 * max(given, 1):
        raise AccountError(what, given, found)


@dataclass(frozen=True)
class FileAccount:
    """The features of one file in one layer."""

    layer: str
    file: str
    in_file: int
    read: int
    """Those that have a geometry."""
    used: int
    left_out: dict[str, int]
    """By reason."""

    def __post_init__(self) -> None:
        require_closed(f"the features in {self.file}", self.in_file, self.used + sum(self.left_out.values()))


@dataclass(frozen=True)
class PeopleAccount:
    """Dwellings or residents, from the files to the buildings."""

    given: float = 0
    """The sum of the column, in the buildings and the population layer."""
    placed: float = 0
    left_out: dict[str, float] = field(default_factory=dict)
    """By reason."""

    def __post_init__(self) -> None:
        require_closed("dwellings and residents", self.given, self.placed + sum(self.left_out.values()))
