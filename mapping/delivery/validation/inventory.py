"""Which files a delivery has: their names, their sidecars, and what is missing or there twice."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from xml.parsers import expat

from mapping.acoustics.noise_classes import CLASSES, siblings
from mapping.delivery import schema
from mapping.delivery.validation.features import SIDECARS
from mapping.delivery.validation.findings import FindingList
from mapping.delivery.validation.maps import MapFile, named_layout, read_map_file
from mapping.delivery.validation.tables import TableFile, is_placed, read_table_file
from mapping.files.tables import TABLE_SUFFIXES

_EXTRAS = (".cpg", ".qix", ".sbn", ".sbx", ".ind", ".qmd", ".qpj", ".lyr", ".lyrx")
_XML = (".xml", ".qml", ".sld")
_TABLE_WORD = "opg(ø|oe|o)relser"


@dataclass
class Inventory:
    findings: list[FindingList] = field(default_factory=list)
    maps: list[MapFile] = field(default_factory=list)
    tables: list[TableFile] = field(default_factory=list)
    documents: list[FindingList] = field(default_factory=list)

    def with_layout(self, *layouts: schema.Layout) -> list[TableFile]:
        """Without those that only repeat another."""
        return [
            table
            for table in self.tables
            if any(table.layout is layout for layout in layouts) and not table.findings.has("file-duplicate")
        ]

    @property
    def exposure_tables(self) -> list[TableFile]:
        return self.with_layout(schema.AGGLOMERATION_TABLE, schema.MAJOR_TABLE)


def take_inventory(files: dict[str, Path]) -> Inventory:
    """Read every file, and check the form of each."""
    inventory = Inventory()
    families: dict[str, dict[str, str]] = defaultdict(dict)
    for name, path in files.items():
        ending = path.suffix.lower()
        findings = FindingList(name)
        inventory.findings.append(findings)
        if any(ending in (main, *others) for main, others in SIDECARS.items()):
            families[name[: -len(ending)].casefold()][ending] = name
        elif ending in TABLE_SUFFIXES:
            inventory.tables.append(_table(path, findings))
        elif ending == ".pdf":
            inventory.documents.append(findings)
            _check_pdf(path, findings)
        elif ending in _XML:
            _check_xml(path, findings)
        elif ending not in _EXTRAS:
            findings.add("file-unexpected")
    by_name = {findings.file: findings for findings in inventory.findings}
    for family in families.values():
        for main, others in SIDECARS.items():
            present = [ending for ending in (main, *others) if ending in family]
            if present:
                paths = {ending: files[family[ending]] for ending in present}
                inventory.maps.append(_map(main, paths, by_name[family[present[0]]]))
    _check_doubles(inventory)
    _check_names(inventory)
    return inventory


def check_completeness(inventory: Inventory, findings: FindingList) -> None:
    """A file that could not be read may be the one that seems to be missing."""
    unread = [table.findings.file for table in inventory.tables if table.findings.has("file-unreadable")]
    if not inventory.documents:
        findings.add("description-missing")
    if not inventory.with_layout(schema.METADATA) and all(
        re.search(f"(?i){_TABLE_WORD}", name) for name in unread
    ):
        findings.add("metadata-missing", header=";".join(schema.METADATA.names))
    tables = inventory.exposure_tables
    all_read = all(table.whole for table in tables) and all("metadata" in name.lower() for name in unread)
    noise_maps = [file for file in inventory.maps if file.layout is not schema.QUIET_AREAS]
    mapped = {file.code for file in noise_maps if file.code}
    counted = {row["noise_cl"] for table in tables for row in table.rows if is_placed(row)}
    any_class = ("any class", "nogen støjklasse")
    if all_read and (mapped - counted or not counted):
        findings.add("table-missing", classes=", ".join(sorted(mapped - counted)) or any_class)
    if all(file.code for file in noise_maps) and (counted - mapped or not mapped):
        findings.add("map-missing", classes=", ".join(sorted(counted - mapped)) or any_class)
    programs = [row["prog"] for table in inventory.with_layout(schema.METADATA) for row in table.rows]
    if absent := absent_classes(mapped | counted, programs):
        findings.add("class-missing", classes=", ".join(absent))


def absent_classes(codes: set[str], programs: Iterable[object]) -> list[str]:
    """An airport with no night flights needs no Lnight (B5.6), and CNOSSOS-EU maps at 4 m only."""
    wanted = {
        noise_class
        for code in codes
        for noise_class in siblings(code)
        if noise_class.code not in ("E2", "F2")
    }
    if any("cnossos" in str(program).casefold() for program in programs):
        low = {code[0] for code in codes if not CLASSES[code].at_four_metres}
        wanted = {
            noise_class for noise_class in wanted if noise_class.at_four_metres or noise_class.letter in low
        }
    return sorted({noise_class.code for noise_class in wanted} - codes)


def _table(path: Path, findings: FindingList) -> TableFile:
    table = read_table_file(path, findings)
    if table.layout is None and not findings.has("file-unreadable"):
        if re.search(f"(?i){_TABLE_WORD}|metadata", findings.file):
            findings.add("file-unreadable", reason=("no row of column names", "ingen række med kolonnenavne"))
        else:
            findings.add("file-unexpected")
    return table


def _map(main: str, paths: dict[str, Path], findings: FindingList) -> MapFile:
    missing = [ending for ending in (main, *SIDECARS[main]) if ending not in paths]
    for ending in missing:
        findings.add("sidecar-missing", ending=ending)
    if set(missing) <= {".prj"}:
        return read_map_file(paths[main], paths, findings)
    layout, code = named_layout(PurePosixPath(findings.file).stem)
    return MapFile(findings, layout or schema.ZONES, code)


def _check_pdf(path: Path, findings: FindingList) -> None:
    findings.section = schema.DESCRIPTION.section
    try:
        with path.open("rb") as file:
            head = file.read(1024)
            file.seek(max(0, path.stat().st_size - 2048))
            if b"%PDF-" not in head or b"%%EOF" not in file.read():
                findings.add("file-unreadable", reason=("no whole PDF", "ingen hel PDF"))
    except OSError as error:
        findings.add("file-unreadable", reason=error.strerror)


def _check_xml(path: Path, findings: FindingList) -> None:
    def refuse_entities(*_: object) -> None:
        raise ValueError("XML entities")

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = refuse_entities
    try:
        with path.open("rb") as file:
            parser.ParseFile(file)
    except (expat.ExpatError, ValueError, LookupError, OSError) as error:
        findings.add("file-unreadable", reason=error)


def _check_doubles(inventory: Inventory) -> None:
    """The same map in two formats is no double, nor is a table for each source or municipality."""
    kept: list[TableFile] = []
    for table in sorted(
        inventory.tables, key=lambda table: (table.findings.has("table-format"), len(table.findings.file))
    ):
        if other := next((other for other in kept if _repeats(table, other)), None):
            table.findings.add("file-duplicate", other=other.findings.file)
        elif table.layout:
            kept.append(table)
    first: dict[object, FindingList] = {}
    for file in sorted(inventory.maps, key=lambda file: len(file.findings.file)):
        key = (file.layout, file.code, file.findings.file[-4:].lower())
        is_known = file.code or file.layout is schema.QUIET_AREAS
        if is_known and first.setdefault(key, file.findings) is not file.findings:
            file.findings.add("file-duplicate", other=first[key].file)


def _repeats(table: TableFile, other: TableFile) -> bool:
    if table.layout is not other.layout:
        return False
    own, others = (
        {(row["komm"], row["noise_cl"]) for row in one.rows if is_placed(row)} for one in (table, other)
    )
    return not own or not others or not own.isdisjoint(others)


def _check_names(inventory: Inventory) -> None:
    """The order names the maps and the exposure tables. Other files need only carry the authority's name."""
    patterns = []
    for file in inventory.maps:
        shown = file.layout.file_stem("", "" if file.layout is schema.QUIET_AREAS else file.code or "G1")
        rule = {schema.POINTS: f"[^_]+_({'|'.join(CLASSES)})", schema.QUIET_AREAS: "stilleomr(aa|å)der"}
        is_named = file.code or file.layout is schema.QUIET_AREAS
        patterns.append(
            (file.findings, rule.get(file.layout, shown if is_named else "Flader_[A-G][1-4]"), shown)
        )
    patterns += [(table.findings, _TABLE_WORD + ".*", "opgørelser") for table in inventory.exposure_tables]
    patterns = [pattern for pattern in patterns if not pattern[0].has("file-duplicate")]
    found = [
        re.fullmatch(f"(?i)(.+)_{rule}", PurePosixPath(findings.file).stem) for findings, rule, _ in patterns
    ]
    prefixes = Counter(match[1] for match in found if match)
    name = prefixes.most_common(1)[0][0] if prefixes else "<myndighed>"
    for (findings, _, shown), match in zip(patterns, found, strict=True):
        if not match or _folded(match[1]) != _folded(name):
            findings.add("file-name", pattern=f"{name}_{shown}{PurePosixPath(findings.file).suffix}")
    for findings in (
        *inventory.documents,
        *(table.findings for table in inventory.with_layout(schema.METADATA)),
    ):
        if prefixes and _folded(name) not in _folded(PurePosixPath(findings.file).stem):
            findings.add("file-name", pattern=f"{name}_{PurePosixPath(findings.file).name}")


def _folded(name: str) -> str:
    """Many GIS users spell æ, ø and å out in the names of their map files only."""
    return name.casefold().translate(str.maketrans({"æ": "ae", "ø": "oe", "å": "aa", " ": "_"}))
