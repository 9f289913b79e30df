"""The tables of the project file that shape the delivery."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from mapping.acoustics.noise_classes import CLASSES
from mapping.files.text import quoted
from mapping.project.base import TomlTable
from mapping.project.layers import FileSource
from mapping.project.paths import ProjectPath

EMAIL = re.compile(r"[^@\s;,]+@[^@\s;,]+\.[^@\s;,]+")
UNKNOWN_CONTACT = {"address": "Ikke oplyst", "phone": "00000000", "email": "ikke.oplyst@example.invalid"}
"""What `prepare` writes, so that its project runs as it is."""


def _one_line(text: str) -> str:
    text = " ".join(text.split())
    if not text or not text.isprintable():
        raise ValueError("write it as one line of plain text")
    return text


Line = Annotated[str, Field(max_length=200), AfterValidator(_one_line)]
Prose = Annotated[str, Field(max_length=20_000), AfterValidator(str.strip)]


class Authority(TomlTable):
    name: Annotated[Line, Field(max_length=120)]
    short_name: Annotated[Line, Field(max_length=60)]
    code: int | None = None
    address: Line
    phone: Annotated[Line, BeforeValidator(str)]
    email: Line

    @field_validator("name")
    @classmethod
    def _same_in_every_format(cls, name: str) -> str:
        if name[0] in "=+-@":
            raise ValueError("a spreadsheet would run it as a formula: start it with a letter")
        if name.encode("cp1252", errors="replace").decode("cp1252") != name:
            raise ValueError("use Western European letters only, as MapInfo's files hold no others")
        return name

    @field_validator("short_name")
    @classmethod
    def _starts_a_file_name(cls, name: str) -> str:
        if not re.fullmatch(r"\w[\w -]*", name):
            raise ValueError("it starts every file name, so use only letters, digits, spaces, - and _")
        return name

    @field_validator("phone")
    @classmethod
    def _digits_only(cls, phone: str) -> str:
        digits = re.sub(r"[ ().-]", "", phone)
        digits = re.sub(r"^(\+|00)45(?=\d{8}$)", "", digits).removeprefix("+")
        if not re.fullmatch(r"[0-9]{8,15}", digits):
            raise ValueError('write one telephone number, such as "12 34 56 78"')
        return digits

    @field_validator("email")
    @classmethod
    def _an_address(cls, email: str) -> str:
        if not EMAIL.fullmatch(email):
            raise ValueError("write one e-mail address")
        return email


class DeliverySettings(TomlTable):
    noisemap: Literal[1, 2] = 2
    csv_encoding: Literal["utf-8", "cp1252"] = "utf-8"


class Description(TomlTable):
    """What only the authority can say in the PDF (B5.9.1), in Danish."""

    sources: Prose = ""
    surroundings: Prose = ""
    municipality: Prose = ""
    area_km2: float | None = Field(default=None, gt=0, lt=50_000)
    inhabitants: int | None = Field(default=None, ge=0, lt=10_000_000)
    data_year: int | None = Field(default=None, ge=1990, le=2200)


class GridSource(FileSource):
    """Levels calculated with another program."""

    layer: str | None = None
    columns: dict[Literal["x", "y", "level"], str] = Field(default_factory=dict)
    decimal: Literal[",", "."] | None = None
    nodata: float | None = None
    open_land: bool = False
    facade_reflection: bool | None = None
    """Whether the levels hold the façades' own reflections. By default all but aircraft noise do."""
    program: Line | None = None
    method: Prose = ""


class Airport(TomlTable):
    """An airport whose earlier map is reused, and the traffic that must justify it (B5.6)."""

    name: Line
    before: ProjectPath
    after: ProjectPath


class DeliveryTables(TomlTable):
    """The top-level keys that `Project` inherits."""

    authority: Authority | None = None
    delivery: DeliverySettings = Field(default_factory=DeliverySettings)
    description: Description = Field(default_factory=Description)
    grids: dict[str, GridSource] = Field(default_factory=dict)
    airports: tuple[Airport, ...] = ()

    @field_validator("grids")
    @classmethod
    def _by_class(cls, grids: dict[str, GridSource]) -> dict[str, GridSource]:
        for code in grids:
            if code.upper() not in CLASSES:
                raise ValueError(f"{quoted(code)} is no class: use A1 to D4, E1, E2, F1, F2 or G1 to G4")
        by_class = {code.upper(): grids[code] for code in sorted(grids, key=str.upper)}
        if len(by_class) < len(grids):
            raise ValueError("a class is there twice: keep one")
        return by_class
