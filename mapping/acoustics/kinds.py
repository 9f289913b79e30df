"""The kinds of source: the one table of them."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class SourceKind:
    name: str
    """In `[method]` and in `--kind`."""
    engine: Literal["beams", "sweep", "flights"]
    titles: dict[str, str]
    """In Danish, by the letter of its classes: first in an agglomeration, and then as a major source."""
    layer: str
    """The one whose rows are its sources."""
    shapes: str
    """The layer that says where they are."""
    further_layers: tuple[str, ...]
    stored_as: str
    """The results' table of its sources."""
    drawn_as: str
    """The results' layer that shows where they are."""
    grouped_by: str
    """The column of that table that names a plant, a road or the like."""
    in_annex_vi: str
    other_names: tuple[str, ...]
    """That users may type."""

    def __hash__(self) -> int:
        return hash(self.name)

    @property
    def letters(self) -> str:
        return "".join(self.titles)

    @property
    def letter(self) -> str:
        """Of its classes in an agglomeration."""
        return self.letters[0]

    @property
    def major_letter(self) -> str:
        """Empty if it has no major sources."""
        return self.letters[1:]


INDUSTRY = SourceKind(
    name="industry",
    engine="beams",
    titles={"G": "Industri i byområde"},
    layer="industry",
    shapes="industry",
    further_layers=("scattering", "screening", "sensitive_areas"),
    stored_as="sources",
    drawn_as="sources",
    grouped_by="plant",
    in_annex_vi="industry",
    other_names=("industri", "virksomheder"),
)
ROADS = SourceKind(
    name="roads",
    engine="sweep",
    titles={"B": "Vej i byområde", "A": "Større vej"},
    layer="roads",
    shapes="roads",
    further_layers=("junctions", "dense_towns"),
    stored_as="roads",
    drawn_as="roads",
    grouped_by="name",
    in_annex_vi="road",
    other_names=("road", "veje", "vej"),
)
RAILWAYS = SourceKind(
    name="railways",
    engine="sweep",
    titles={"D": "Jernbane i byområde", "C": "Større jernbane"},
    layer="railways",
    shapes="railways",
    further_layers=("trains", "train_emission", "dense_towns"),
    stored_as="railways",
    drawn_as="railways",
    grouped_by="name",
    in_annex_vi="rail",
    other_names=("railway", "rail", "jernbane", "jernbaner", "tog"),
)
AIRCRAFT = SourceKind(
    name="aircraft",
    engine="flights",
    titles={"F": "Flyveplads i byområde", "E": "Større lufthavn"},
    layer="flights",
    shapes="flight_tracks",
    further_layers=(),
    stored_as="flights",
    drawn_as="flight_tracks",
    grouped_by="type",
    in_annex_vi="air",
    other_names=("fly",),
)

KINDS = {kind.name: kind for kind in (INDUSTRY, ROADS, RAILWAYS, AIRCRAFT)}
BY_LETTER = dict(sorted((letter, kind) for kind in KINDS.values() for letter in kind.letters))
BY_ANY_NAME = {name: kind for kind in KINDS.values() for name in (kind.name, *kind.other_names)}

LINE_KINDS = tuple(kind for kind in KINDS.values() if kind.engine == "sweep")
GROUND_KINDS = tuple(kind for kind in KINDS.values() if kind.engine != "flights")
"""Those whose sound passes the terrain and the buildings."""


def kind_of(code: str) -> SourceKind:
    """Of a noise class, or of its letter."""
    return BY_LETTER[code[0]]
