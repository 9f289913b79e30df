"""The document that B5.9.1 requires, as a PDF in Danish."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely
from reportlab import rl_config
from reportlab.lib.pagesizes import A4
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, PageBreak, SimpleDocTemplate

from mapping.acoustics.decibels import to_energy, to_level
from mapping.acoustics.kinds import kind_of
from mapping.acoustics.noise_classes import CLASSES, NoiseClass
from mapping.acoustics.periods import DAYS_A_YEAR, MAP_HOURS
from mapping.delivery.metadata import programs
from mapping.delivery.problems import DeliveryInputs
from mapping.delivery.schema import DAY_FIRST
from mapping.denmark.municipalities import named
from mapping.denmark.numbers import number, short_number
from mapping.errors import Problem
from mapping.files.text import name_key
from mapping.inputs.model import Layers
from mapping.levels.model import Levels
from mapping.noisemap.account import Account
from mapping.noisemap.assemble import LineEmissions, classes_cut_off
from mapping.noisemap.assumed import assumed_traffic
from mapping.noisemap.methods import foreign_methods
from mapping.noisemap.model import NoiseMap
from mapping.permits.screening import CIRCLES
from mapping.project import Project
from mapping.project.delivery import Authority
from mapping.reports.framing import Label, plant_labels
from mapping.reports.pdf import method_text
from mapping.reports.pdf.account import account_section, warning_count, warnings_section
from mapping.reports.pdf.aircraft_text import aircraft_section
from mapping.reports.pdf.map_figure import MapFigure
from mapping.reports.pdf.railway_text import railway_section
from mapping.reports.pdf.road_text import road_section
from mapping.reports.pdf.sheets import views_of
from mapping.reports.pdf.typography import FONT, MARGIN, register_fonts, table, text

NOT_GIVEN = "ikke oplyst af myndigheden"

Story = Iterator[Flowable]


@dataclass(frozen=True)
class Subject:
    """All that the document describes."""

    project: Project
    authority: Authority
    layers: Layers
    lines: LineEmissions
    inputs: DeliveryInputs
    screened: gpd.GeoDataFrame
    levels: list[Levels]
    noise_map: NoiseMap
    exact: bool
    account: Account
    notices: tuple[Problem, ...]

    @property
    def warnings(self) -> list[Problem]:
        return [notice for notice in self.notices if notice.warning]


def write_description(path: Path, subject: Subject) -> None:
    register_fonts()
    name = subject.authority.name

    def footer(canvas: Canvas, _: object) -> None:
        canvas.setFont(FONT, 7)
        canvas.drawString(MARGIN, MARGIN / 2, f"Strategisk støjkortlægning · {name[:90]}")
        canvas.drawRightString(A4[0] - MARGIN, MARGIN / 2, f"Side {canvas.getPageNumber()}")

    parts = (_summary, _sources, _setting, _calculation, _counting, _account, _maps)
    # The frame pads its content by six points.
    margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), MARGIN - 6)
    document = SimpleDocTemplate(
        str(path), pagesize=A4, title=f"Strategisk støjkortlægning, {name}", author=name, lang="da", **margins
    )
    # ASCII85 only makes the file larger, and takes longer than the drawing.
    as_text = rl_config.useA85
    rl_config.useA85 = 0
    try:
        document.build([item for part in parts for item in part(subject)], footer, footer)
    finally:
        rl_config.useA85 = as_text


def _given(words: str, what: str) -> Story:
    """The authority's own paragraphs."""
    if not words:
        yield text(f"{what}: {NOT_GIVEN}.", "missing")
    yield from (text(paragraph) for paragraph in words.split("\n\n") if paragraph.strip())


def _summary(subject: Subject) -> Story:
    authority = subject.authority
    exposure = subject.noise_map.exposure
    yield text("Strategisk støjkortlægning", "title")
    yield text(authority.name, "subtitle")
    yield text(f"{authority.address} · tlf. {authority.phone} · {authority.email}")
    yield text(
        f"Udarbejdet {subject.project.map.date:{DAY_FIRST}} til Miljøstyrelsen efter bilag 5 i "
        "bekendtgørelse nr. 1309 af 21. december 2011."
    )
    yield text("Sammenfatning", "heading")
    rows = []
    for code, zones in subject.noise_map.zones.items():
        noise_class = CLASSES[code]
        counts = exposure[exposure["noise_cl"] == code]
        has_totals = noise_class.major and noise_class.indicator == "Lden"
        people = counts[["tot_dwel", "tot_peop"] if has_totals else ["dwel_exp", "peop_exp"]].sum()
        title = noise_class.title + (" *" if noise_class.major and not has_totals else "")
        rows.append(
            [
                code,
                title,
                f"≥ {noise_class.lowest_level} dB",
                *map(number, people),
                number(zones.area.sum() / 1e6, 3),
            ]
        )
    yield table(
        ["Klasse", "Støj", "Niveau", "Boliger", "Personer", "Areal, km²"],
        rows,
        [1, 5.5, 1.4, 1.3, 1.3, 1.5],
        3,
    )
    if any(row[1].endswith("*") for row in rows):
        yield text("* Boliger og personer er kun talt uden for større, samlede byområder.", "note")
    for method, codes in foreign_methods(subject.noise_map.methods).items():
        yield text(f"{', '.join(codes)} er beregnet med {method.title}. {method.caveat}")
    if assumed := assumed_traffic(subject.noise_map):
        yield text(assumed.danish, "missing")
    yield from warning_count(subject.warnings)


def _plants(sources: gpd.GeoDataFrame) -> list[tuple[str, gpd.GeoDataFrame, shapely.Point]]:
    if sources.empty:
        return []
    names = sources["plant"].fillna("")
    return [
        (str(names[rows.index[0]]), rows, shapely.multipoints(rows.centroid.to_numpy()).centroid)
        for _, rows in sources.groupby(names.map(name_key), sort=False)
    ]


def _sources(subject: Subject) -> Story:
    description = subject.project.description
    yield text("1. Støjkilder", "heading")
    yield from _given(description.sources, "Beskrivelse af støjkilderne")
    year = description.data_year
    yield from _given(
        f"Oplysningerne om drift og trafik er fra {year}." if year else "",
        "År for oplysningerne om drift og trafik",
    )
    rows = []
    for name, sources, centre in _plants(subject.noise_map.sources):
        energy = to_energy(sources["lwa"]) * sources["days_per_year"] / DAYS_A_YEAR
        means = [(energy * sources[f"hours_{period}"] / hours).sum() for period, hours in MAP_HOURS.items()]
        powers = [number(to_level(mean) if mean > 0 else None, 1) for mean in means]
        rows.append([name or "Uden navn", number(centre.x), number(centre.y), number(len(sources)), *powers])
    if rows:
        yield text("Beregnede virksomheder", "subheading")
        header = ["Virksomhed", "Øst, m", "Nord, m", "Kilder", "LWA dag", "LWA aften", "LWA nat"]
        yield table(header, rows, [4.5, 1.4, 1.5, 1, 1.3, 1.4, 1.3], 1)
        yield text(
            "LWA er den samlede kildestyrke i dB som årsmiddel for perioden. En streg betyder ingen drift.",
            "note",
        )
    yield from _screened(subject.screened)
    yield from road_section(subject.lines.roads, subject.layers, subject.noise_map.roads)
    yield from railway_section(subject.lines.railways, subject.noise_map.railways)
    yield from aircraft_section(subject.layers)
    yield from _airports(subject.inputs)


def _screened(plants: gpd.GeoDataFrame) -> Story:
    if plants.empty:
        return
    rows = [
        [
            plant.plant,
            "Beregnet"
            if plant.mapped
            else "Cirkler registreret"
            if plant.outcome == CIRCLES
            else "Ikke væsentlig støj",
            *(
                number(value)
                for value in (
                    plant.x,
                    plant.y,
                    plant.radius_lden_55,
                    plant.radius_lnight_50 or None,
                    plant.dwellings,
                )
            ),
        ]
        for plant in plants.itertuples()
    ]
    yield text("Screenede virksomheder", "subheading")
    yield text(method_text.SCREENING)
    header = [
        "Virksomhed",
        "Resultat",
        "Øst, m",
        "Nord, m",
        "Radius, m Lden 55",
        "Radius, m Lnight 50",
        "Boliger",
    ]
    yield table(header, rows, [3.5, 2.6, 1.3, 1.5, 1.4, 1.4, 1.1], 2)


def _airports(inputs: DeliveryInputs) -> Story:
    if inputs.airports:
        yield text("Genbrug af støjkort for lufthavne", "subheading")
    for name, change in inputs.airports:
        yield text(
            f"{name}: Trafikken er ændret fra {number(change.operations_before)} til "
            f"{number(change.operations_after)} operationer om året, og TDENL fra "
            f"{number(change.before, 2)} til {number(change.after, 2)} dB. "
            f"Ændringen på {number(change.shown_change, 2)} dB er mindre end 0,5 dB, "
            "så den tidligere kortlægning anvendes fortsat (afsnit B5.6)."
        )
    if inputs.airports:
        yield text(
            "TDENL er energisummen af flytypernes TSEL pr. sekund af året, "
            "med 5 dB tillæg om aftenen og 10 dB om natten.",
            "note",
        )


def _setting(subject: Subject) -> Story:
    description = subject.project.description
    noise_map = subject.noise_map
    yield text("2. Omgivelser og kommune", "heading")
    yield from _given(description.surroundings, "Beskrivelse af omgivelserne")
    required = any(not CLASSES[code].major for code in noise_map.zones)
    area, inhabitants = description.area_km2, description.inhabitants
    for words, what in (
        (description.municipality, "Beskrivelse af kommunen og dens beliggenhed"),
        (f"Areal: {short_number(area)} km²." if area else "", "Areal"),
        ("" if inhabitants is None else f"Indbyggertal: {number(inhabitants)}.", "Indbyggertal"),
    ):
        yield from _given(words, what) if words or required else ()
    yield text(f"Opgørelserne omfatter {', '.join(map(named, noise_map.exposure['komm'].unique()))}.")
    if len(noise_map.quiet_areas):
        yield text("Stilleområder", "subheading")
        rows = [
            [
                "Uden navn" if pd.isna(row.name) else str(row.name),
                named(row.municipality),
                number(row.geometry.area / 1e4, 1),
            ]
            for row in noise_map.quiet_areas.itertuples()
        ]
        yield table(["Navn", "Kommune", "Areal, ha"], rows, [4, 3, 1], 2)


def _calculation(subject: Subject) -> Story:
    project, layers = subject.project, subject.layers
    yield text("3. Program og beregningsparametre", "heading")
    yield text(f"Anvendt program: {programs(project, subject.noise_map.methods)}.")
    if subject.noise_map.grids:
        words = "Støjzonerne er kontureret ved lineær interpolation mellem gridpunkterne."
        if any(levels.facade_rule != "free-field" for levels in subject.levels):
            words += " Punkter inde i bygninger indgår ikke, og zonerne er ført jævnt ind under bygningerne."
        yield text(words)
    described: dict[str, list[list[str]]] = {}
    for levels in subject.levels:
        if levels.method:
            kinds = {
                kind_of(code)
                for code, name in subject.noise_map.methods.items()
                if name == levels.method.name
            }
            method = levels.method.describe(project, layers, kinds)
            codes = list(levels.grids)
            own = dict.fromkeys(name for name, _ in method.parameters)
            parameters = method_text.parameters(project.map, layers, levels, subject.exact)
            parameters = [row for row in parameters if row[0] not in own] + method.parameters
            yield text(f"{CLASSES[codes[0]].source} ({', '.join(codes)})", "subheading")
            if earlier := described.get(levels.method.name):
                yield text("Beregnet med samme metode og parametre som ovenfor.")
                if others := [row for row in parameters if row not in earlier]:
                    yield table(["Bortset fra", "Værdi"], others, [1, 3.5], 2)
                continue
            described[levels.method.name] = parameters
            yield text(method.summary)
            yield table(["Parameter", "Værdi"], parameters, [1, 3.5], 2)
            yield text("Afvigelser og fortolkninger", "subheading")
            yield from map(
                text,
                filter(
                    None, [*method.departures, *method_text.departures(project.map, levels), method.checked]
                ),
            )
            yield from (text(reading, "bullet") for reading in method.readings)
    for letter in dict.fromkeys(code[0] for code in project.grids):
        codes = [code for code in project.grids if code[0] == letter]
        yield text(f"{CLASSES[codes[0]].source} ({', '.join(codes)})", "subheading")
        meshes = " og ".join(dict.fromkeys(short_number(subject.inputs.grids[code].mesh) for code in codes))
        yield text(f"Niveauerne er beregnet med et andet program i et grid med {meshes} m maskestørrelse.")
        names = ", ".join(dict.fromkeys(filter(None, (project.grids[code].program for code in codes))))
        yield from _given(names and f"Program: {names}.", "Program")
        methods = dict.fromkeys(filter(None, (project.grids[code].method for code in codes)))
        yield from _given("\n\n".join(methods), "Metode og beregningsparametre")


def _counting(subject: Subject) -> Story:
    project, layers = subject.project, subject.layers
    yield text("4. Optælling af boliger og personer", "heading")
    if not subject.noise_map.grids:
        yield text(
            "Ingen virksomhed kræver en egentlig beregning, så alle antal er indberettet som 0 (afsnit B5.7)."
        )
        return
    yield text(method_text.COUNTING)
    if subject.noise_map.by_median:
        yield text(method_text.MEDIAN.format(", ".join(subject.noise_map.by_median)))
    yield from map(text, method_text.facade_levels(subject.levels))
    if layers.has_population:
        yield text(method_text.population(layers, subject.noise_map, bool(project.layers.population)))
    else:
        yield text(f"Antal boliger og beboere: {NOT_GIVEN}. Alle antal står derfor som 0.", "missing")
    if len(layers.agglomeration) and any(not CLASSES[code].major for code in subject.noise_map.zones):
        yield text("For støjkilder i byområdet er kun bygninger inden for dets afgrænsning talt med.")


def _account(subject: Subject) -> Story:
    yield from account_section(subject.account)
    yield from warnings_section(subject.warnings, subject.project.path.parent)


def _maps(subject: Subject) -> Story:
    noise_map = subject.noise_map
    named_plants = set(noise_map.sources.get("plant", ()))
    plants = [label for label in plant_labels(noise_map) if label.name in named_plants]
    screened = (plant for plant in subject.screened.itertuples() if not plant.mapped)
    plants += [Label(plant.plant, (plant.x, plant.y) * 2) for plant in screened]
    cut_off = classes_cut_off(noise_map.grids)
    letters = dict.fromkeys(code[0] for code in noise_map.zones)
    views = {letter: views_of(noise_map, letter, [label.box for label in plants]) for letter in letters}
    for code, zones in noise_map.zones.items():
        noise_class, (overview, *sheets) = CLASSES[code], views[code[0]]
        sheets = [
            one for one in sheets if len(zones.sindex.query(shapely.box(*one.box), predicate="intersects"))
        ]
        assumed = assumed_traffic(noise_map, noise_class.letter)
        yield PageBreak()
        yield text(f"Kort {code}: {noise_class.title}", "heading")
        yield MapFigure(noise_map, noise_class, plants, overview, sheets)
        if sheets:
            yield text("Oversigtskort. De nummererede kortblade følger i større målestok.", "note")
        if zones.empty:
            yield text(f"Klassen har ingen støjzoner på {noise_class.lowest_level} dB eller derover.")
        if code in cut_off:
            yield text("Støjzonerne er afskåret ved kanten af det beregnede område.", "note")
        if assumed:
            yield text(assumed.danish, "note")
        yield from _counts(noise_map.exposure, noise_class)
        for sheet in sheets:
            yield PageBreak()
            yield text(f"Kort {code}, blad {sheet.number}: {noise_class.title}", "heading")
            yield MapFigure(noise_map, noise_class, plants, sheet)
            if assumed:
                yield text(assumed.danish, "note")


def _counts(exposure: pd.DataFrame, noise_class: NoiseClass) -> Story:
    outside = ", uden for byområde" if noise_class.major else ""
    headings = {
        "tot_dwel": "Boliger i alt",
        "tot_peop": "Personer i alt",
        "tot_area": "Areal, km²",
        "dwel_exp": f"Boliger{outside}",
        "peop_exp": f"Personer{outside}",
        "dwel_ins": "Boliger, isoleret",
        "peop_ins": "Personer, isoleret",
        "dwel_fac": "Boliger, stille facade",
        "peop_fac": "Personer, stille facade",
    }
    counts = exposure[exposure["noise_cl"] == noise_class.code]
    shown = [name for name in headings if counts[name].notna().any()]
    rows = [
        [
            named(row["komm"]) if row["noise_in"] == noise_class.intervals[0] else "",
            noise_class.label(row["noise_in"]),
        ]
        + [number(row[name], 3 if name == "tot_area" else 0) for name in shown]
        for row in counts.to_dict("records")
    ]
    yield table(
        ["Kommune", "Interval", *(headings[name] for name in shown)],
        rows,
        [1.9, 1.05, *[1.05] * len(shown)],
        2,
    )
    if counts[shown].isna().any(axis=None):
        yield text("En streg betyder, at antallet er ukendt.", "note")
