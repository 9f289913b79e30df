"""The delivery's files and columns (B5.9), shared by the writer and the validator."""

from dataclasses import dataclass
from typing import Literal

DAY_FIRST = "%d-%m-%Y"
YEAR_FIRST = "%Y-%m-%d"
PROJECTION = "UTM32"
DATUM = "EUREF89"


@dataclass(frozen=True)
class Field:
    name: str
    type: Literal["text", "integer", "decimal", "date"]
    required: bool = True
    """Whether every row needs a value."""

    @property
    def key(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class Layout:
    stem: str
    """The file's name after the authority's, without the ending."""
    section: str
    columns: tuple[Field, ...]

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    def file_stem(self, short_name: str, code: str = "") -> str:
        return "_".join(part for part in (short_name, self.stem, code) if part)


_ORG = Field("Org", "text")
_MAP_CLASS = (Field("Noise_cl", "text"), Field("Noise_in", "integer"))
_MAP_DATE = Field("_Date", "date")
_ROW_CLASS = (Field("noise_cl", "text"), Field("noise_in", "integer"))
_COUNTS = (
    Field("dwel_exp", "integer"),
    Field("peop_exp", "integer"),
    *(Field(name, "integer", required=False) for name in ("dwel_ins", "peop_ins", "dwel_fac", "peop_fac")),
    Field("Date", "date"),
)

ZONES = Layout("Flader", "B5.9.3", (_ORG, *_MAP_CLASS, _MAP_DATE))
POINTS = Layout("Punkter", "B5.9.1", (_ORG, *_MAP_CLASS, Field("Noise_db", "decimal", False), _MAP_DATE))
QUIET_AREAS = Layout(
    "stilleomraader", "B5.9.5", (_ORG, Field("Komm", "integer"), Field("Name", "text", False), _MAP_DATE)
)
AGGLOMERATION_TABLE = Layout("opgørelser", "B5.9.4", (_ORG, Field("Komm", "integer"), *_ROW_CLASS, *_COUNTS))
MAJOR_TABLE = Layout(
    "opgørelser",
    "B5.9.4",
    (
        _ORG,
        Field("komm", "integer", required=False),
        *_ROW_CLASS,
        Field("tot_dwel", "integer", required=False),
        Field("tot_peop", "integer", required=False),
        Field("tot_area", "decimal", required=False),
        *_COUNTS,
    ),
)
SECOND_TABLE = "større_anlæg"
"""Ends the name of the table of major sources where a delivery has both tables."""
METADATA = Layout(
    "metadata",
    "B5.9.1",
    (
        _ORG,
        Field("Adr", "text"),
        Field("Tel", "text"),
        Field("e-mail", "text"),
        Field("Date", "date"),
        Field("Prog", "text"),
        Field("Proj", "text"),
        Field("Datum", "text"),
        Field("Noisemap", "integer"),
    ),
)
DESCRIPTION = Layout("beskrivelse", "B5.9.1", ())
