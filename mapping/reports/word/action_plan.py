"""A draft action plan with the 13 items of the order's § 25, in Danish."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from mapping.acoustics.kinds import RAILWAYS, ROADS
from mapping.acoustics.noise_classes import CLASSES
from mapping.acoustics.periods import MAP_HOURS
from mapping.denmark.municipalities import named
from mapping.denmark.numbers import number
from mapping.noisemap.assumed import assumed_traffic
from mapping.noisemap.methods import foreign_methods
from mapping.noisemap.model import SLOWER, SLOWEST, NoiseMap
from mapping.planning.effects import affected_people
from mapping.planning.flights import FlightGroup
from mapping.planning.people import delivered
from mapping.planning.ranking import Gain, Ranking
from mapping.planning.shares import plants_of
from mapping.planning.stretches import Stretch
from mapping.planning.worst import ExposedBuilding
from mapping.reports.framing import caption_of
from mapping.reports.picture import noise_picture
from mapping.reports.word.document import OWN_PART, Word

_LISTED = 10


@dataclass(frozen=True)
class Basis:
    """All that the draft is written from."""

    noise_map: NoiseMap
    record: dict[str, Any]
    featured: Sequence[str]
    """The classes that get a map, a list of buildings and a ranking."""
    rankings: dict[str, Ranking]
    buildings: dict[str, list[ExposedBuilding]]
    stretches: dict[str, list[Stretch]]
    flights: dict[str, list[FlightGroup]]


def action_plan(basis: Basis) -> bytes:
    caption = caption_of(basis.record)
    word = Word("Udkast til støjhandlingsplan", caption.authority)
    word.text("Udkast til støjhandlingsplan", "Title")
    word.text(caption.authority, "Subtitle")
    word.text(
        "Udkastet følger de 13 punkter i § 25 i bekendtgørelse nr. 1309 af 21. december 2011. Tal og kort "
        f"stammer fra støjkortlægningen af {caption.date}. Afsnit mærket {OWN_PART} kræver myndighedens "
        "egen viden eller beslutning."
    )
    for item, (heading, write) in enumerate(_ITEMS, 1):
        word.text(f"{item}. {heading}", "Heading 1")
        write(word, basis)
    return word.content()


def _exposed(basis: Basis, code: str) -> str:
    counts, outside_only = delivered(basis.noise_map, code)
    dwellings, people = map(number, counts.sum())
    where = " uden for byområder" if outside_only else ""
    return f"{people} personer i {dwellings} boliger{where} har {CLASSES[code].lowest_level} dB eller mere"


def _main_points(word: Word, basis: Basis) -> None:
    if not basis.noise_map.buildings[["dwellings", "residents"]].to_numpy().any():
        word.own_part("Kortlægningen har ingen oplysninger om boliger og beboere, så alle antal er 0.")
    for code in basis.featured:
        word.text(f"{CLASSES[code].title}: {_exposed(basis, code)}.{_best(basis, code)}", "List Bullet")
    for method, codes in foreign_methods(basis.noise_map.methods).items():
        word.text(f"{', '.join(codes)} er beregnet med {method.title}. {method.caveat}")
    if assumed := assumed_traffic(basis.noise_map):
        word.text(assumed.danish)
    word.own_part("Planens femårige periode, dens mål og de vigtigste foranstaltninger.")


def _best(basis: Basis, code: str) -> str:
    if basis.stretches.get(code):
        first = basis.stretches[code][0]
        return f" Flest belastes af strækningen {_stretch_name(first)}, der står for {number(first.people)}."
    if code in basis.flights and basis.buildings[code]:
        kind, track = (next(one for one in basis.flights[code] if one.by == by) for by in ("type", "track"))
        return f" Flest belastes af flytypen {kind.name} og af flyvevejen {track.name}."
    if code not in basis.rankings or basis.rankings[code].plants[0].people_5db < 0.5:
        return ""
    best = basis.rankings[code].plants[0]
    return (
        f" Den største gevinst ved 5 dB dæmpning af én virksomhed fås hos {best.plant}, hvor "
        f"{number(best.people_5db)} personer kommer ud af støjzonerne."
    )


def _area(word: Word, basis: Basis) -> None:
    described = basis.record["description"]
    noise_map = basis.noise_map
    for key, what in (
        ("municipality", "Området"),
        ("sources", "Støjkilderne"),
        ("surroundings", "Omgivelserne"),
    ):
        if described[key]:
            word.text(described[key])
        else:
            word.own_part(f"{what}: en kort beskrivelse.")
    kinds = dict.fromkeys(CLASSES[code].source.lower() for code in noise_map.zones)
    municipalities = ", ".join(map(named, sorted(set(noise_map.exposure["komm"]))))
    word.text(f"Kortlagt støj: {', '.join(kinds)}. Berørte kommuner: {municipalities}.")
    if len(noise_map.sources):
        names = plants_of(noise_map).names
        listed = ", ".join(names[: 2 * _LISTED]) + (" med flere" if len(names) > 2 * _LISTED else "")
        word.text(
            f"Virksomheder ({number(len(names))}): {listed}. Støjkilder i alt: "
            f"{number(len(noise_map.sources))}."
        )
    for name, lines in (("Veje", noise_map.roads), ("Jernbanespor", noise_map.railways)):
        if len(lines):
            word.text(
                f"{name}: {number(lines.length.sum() / 1000, 1)} km i {number(len(lines))} strækninger."
            )
    if len(tracks := noise_map.flight_tracks):
        movements = number(tracks[list(MAP_HOURS)].to_numpy().sum())
        word.text(f"Fly: {movements} operationer om året på {number(len(tracks))} flyveveje.")
    quiet = noise_map.quiet_areas
    if len(quiet):
        rows = [
            [name if isinstance(name, str) and name else "Uden navn", number(area / 1e4, 1)]
            for name, area in zip(quiet["name"], quiet.area, strict=True)
        ]
        word.table("Stilleområder", ["Navn", "Areal, ha"], rows)
    else:
        word.text("Kortlægningen indeholder ingen stilleområder.")


def _authority(word: Word, basis: Basis) -> None:
    word.text(
        "Kortlægningen er udført af {name}, {address}, tlf. {phone}, {email}.".format(
            **basis.record["authority"]
        )
    )
    word.text(
        "Grundlaget er bekendtgørelse nr. 1309 af 21. december 2011 om kortlægning af ekstern støj og "
        "udarbejdelse af støjhandlingsplaner, der er udstedt efter miljøbeskyttelseslovens § 14 a og "
        "gennemfører direktiv 2002/49/EF."
    )
    word.own_part(
        "Andre ansvarlige myndigheder, og de regler, der gælder, når planen vedtages. Bekendtgørelsen er "
        "afløst af senere udgaver."
    )


def _maps(word: Word, basis: Basis) -> None:
    word.text(
        "Lden er årets gennemsnitlige støj over døgnet, med tillæg på 5 dB om aftenen og 10 dB om natten. "
        "Lnight er årets gennemsnit om natten. Kortene viser Lden fra 55 dB og Lnight fra 50 dB; metoden "
        "står i leverancens beskrivelse."
    )
    rows = [
        [
            f"{code} {CLASSES[code].title}",
            f"{CLASSES[code].lowest_level} dB",
            number(zones.area.sum() / 1e6, 3),
        ]
        for code, zones in basis.noise_map.zones.items()
    ]
    word.table("Støjzonernes areal", ["Kort", "Fra", "Areal, km²"], rows)
    for code in basis.featured:
        word.picture(f"Støjkort: {CLASSES[code].title}", noise_picture(basis.noise_map, code))


def _exposure(word: Word, basis: Basis) -> None:
    word.text("En bygnings boliger og beboere tælles ved dens mest belastede facade.")
    if codes := ", ".join(basis.noise_map.by_median):
        word.text(f"I {codes} er lejligheder dog fordelt på den mest belastede halvdel af facadepunkterne.")
    for indicator in ("Lden", "Lnight"):
        _exposure_table(
            word, basis, [code for code in basis.noise_map.zones if CLASSES[code].indicator == indicator]
        )
    affected = {code: affected_people(basis.noise_map, code) for code in basis.noise_map.zones}
    rows = [
        [
            CLASSES[code].title,
            "Stærkt generede" if CLASSES[code].indicator == "Lden" else "Stærkt søvnforstyrrede",
            number(people),
        ]
        for code, people in affected.items()
        if people is not None
    ]
    if rows:
        word.table(
            "Skadelige virkninger i støjzonerne efter direktiv (EU) 2020/367",
            ["Støj", "Virkning", "Personer"],
            rows,
            2,
        )
        word.text("Tallene for forskellige kilder kan ikke lægges sammen.", "Note")
    for code in basis.featured:
        _worst_table(word, code, basis.buildings[code][:_LISTED])
    word.own_part(
        "Hvilke problemer der skal løses, og i hvilken rækkefølge. Punkt 9 viser, hvor en dæmpning nytter "
        "mest."
    )


def _exposure_table(word: Word, basis: Basis, codes: list[str]) -> None:
    rows = []
    for code in codes:
        counts, outside_only = delivered(basis.noise_map, code)
        title = CLASSES[code].title + " (uden for byområder)" * outside_only
        for column, name in (("people", "personer"), ("dwellings", "boliger")):
            rows.append(
                [f"{title}: {name}", *map(number, (*counts[column].iloc[::-1], counts[column].sum()))]
            )
    if rows:
        noise_class = CLASSES[codes[0]]
        header = ["Støj", *map(noise_class.label, reversed(noise_class.intervals)), "I alt"]
        word.table(f"Personer og boliger efter {noise_class.indicator}", header, rows)


def _worst_table(word: Word, code: str, buildings: list[ExposedBuilding]) -> None:
    if not buildings:
        return
    rows = [
        [
            one.address or one.id,
            f"{one.plant} ({number(100 * one.share)} %)" if one.share is not None else "–",
            *(number(one.level, 1), number(one.dwellings), number(one.people)),
        ]
        for one in buildings
    ]
    header = ["Bygning", "Største bidrag", "Facade, dB", "Boliger", "Personer"]
    texts = 2
    if all(one.plant is None for one in buildings):
        (header, *rows), texts = ([row[0], *row[2:]] for row in (header, *rows)), 1
    word.table(f"De mest belastede boliger: {CLASSES[code].title}", header, rows, texts)


def _gains(word: Word, basis: Basis) -> None:
    ranked = [code for code in basis.featured if code in basis.rankings and basis.buildings[code]]
    if ranked:
        word.text(
            "Tabellerne viser, hvor mange personer og boliger der kommer ud af støjzonerne, hvis én "
            "virksomhed eller én kilde dæmpes 5 eller 10 dB, mens de øvrige er uændrede. Rækkerne kan ikke "
            "lægges sammen, og de siger intet om, hvorvidt dæmpningen er mulig. Direktiv (EU) 2020/367 har "
            "ingen dosis-effekt-forhold for virksomheder, så gener og søvnforstyrrelser er ikke opgjort "
            "for dem."
        )
    figures = [f"{what}\nved −{less} dB" for less in (5, 10) for what in ("Personer", "Boliger")]
    for code in ranked:
        ranking = basis.rankings[code]
        title = CLASSES[code].title
        plants = [
            [gain.plant or "Alle på én gang", *_figures(gain)]
            for gain in (*ranking.plants[:_LISTED], ranking.together)
        ]
        word.table(f"Gevinst pr. virksomhed: {title}", ["Virksomhed", *figures], plants)
        useful = [gain for gain in ranking.sources if gain.people_10db or gain.dwellings_10db][:_LISTED]
        if useful:
            sources = [[str(gain.source), str(gain.plant), *_figures(gain)] for gain in useful]
            word.table(f"Gevinst pr. kilde: {title}", ["Kilde", "Virksomhed", *figures], sources, 2)
    if len(roads := basis.noise_map.roads):
        surface = f"belægningen {roads['quiet_surface'].iloc[0]}"
        _stretch_gains(word, basis, ROADS.letters, "veje", ("Belægning", surface))
    _stretch_gains(
        word, basis, RAILWAYS.letters, "jernbaner", ("Slibning", "meget glatte skinner (klasse E)")
    )
    _flight_gains(word, basis)
    word.own_part(
        "Den forventede virkning af foranstaltningerne i punkt 8. Den findes ved at kortlægge dem og "
        "sammenligne de to kortlægninger med stoejkort compare."
    )


def _stretch_name(stretch: Stretch) -> str:
    return f"{stretch.name} ({stretch.id})" if stretch.name else stretch.id


def _stretch_gains(word: Word, basis: Basis, letters: str, lines: str, quieter: tuple[str, str]) -> None:
    """`quieter` is the second measure's heading, and what a stretch gets by it."""
    ranked = [code for code in basis.featured if basis.stretches.get(code) and code[0] in letters]
    if ranked:
        word.text(
            f"For {lines} er de støjbelastede personer fordelt på strækningerne efter deres andel af støjen. "
            "Tabellerne anslår dæmpningen, og hvor mange der kommer ud af støjzonerne, hvis farten på én "
            f"strækning sænkes {SLOWER} km/t, dog ikke til under {SLOWEST} km/t, eller hvis den får "
            f"{quieter[1]}. En streg betyder, at tiltaget "
            "ikke kan anvendes eller ikke dæmper. Gevinsterne kan ikke lægges sammen."
        )
    header = [
        "Strækning",
        "Belastede\npersoner",
        "Fart:\ndB",
        "Fart:\npersoner",
        f"{quieter[0]}:\ndB",
        f"{quieter[0]}:\npersoner",
    ]
    for code in ranked:
        rows = [
            [
                *(
                    _stretch_name(one),
                    number(one.people),
                    number(one.slower_db, 1),
                    number(one.slower_people),
                ),
                *(number(one.quieter_db, 1), number(one.quieter_people)),
            ]
            for one in basis.stretches[code][:_LISTED]
        ]
        word.table(f"Gevinst pr. strækning: {CLASSES[code].title}", header, rows)


def _flight_gains(word: Word, basis: Basis) -> None:
    ranked = [code for code in basis.featured if code in basis.flights and basis.buildings[code]]
    if ranked:
        word.text(
            "For fly er de støjbelastede personer fordelt på flytyper og på flyveveje efter deres andel af "
            "støjen. Tabellerne viser også, hvor mange der kommer ud af støjzonerne, hvis én af dem dæmpes "
            "5 dB eller falder bort, uden at trafikken flyttes. Gevinsterne kan ikke lægges sammen."
        )
    header = ["Operationer", "Belastede\npersoner", "Personer\nved −5 dB", "Personer\nved bortfald"]
    for code in ranked:
        for by, name in (("type", "flytype"), ("track", "flyvevej")):
            rows = [
                [one.name, *map(number, (one.movements, one.people, one.people_5db, one.people_without))]
                for one in basis.flights[code]
                if one.by == by
            ]
            word.table(
                f"Gevinst pr. {name}: {CLASSES[code].title}", [name.capitalize(), *header], rows[:_LISTED]
            )


def _figures(gain: Gain) -> list[str]:
    return [*map(number, (gain.people_5db, gain.dwellings_5db, gain.people_10db, gain.dwellings_10db))]


def _present_measures(word: Word, basis: Basis) -> None:
    screens = basis.noise_map.screens
    buildings = basis.noise_map.buildings
    if len(screens):
        word.text(f"Kortlægningen medregner {number(screens.length.sum())} m støjskærm.")
    if insulated := buildings["dwellings"][buildings["insulated"] == 1].sum():
        word.text(f"{number(insulated)} boliger er oplyst som særligt støjisolerede.")
    word.own_part("Støjdæmpning, der allerede er udført, og projekter under forberedelse.")


def _own(what: str) -> Callable[[Word, Basis], None]:
    return lambda word, _: word.own_part(what)


_ITEMS: tuple[tuple[str, Callable[[Word, Basis], None]], ...] = (
    ("Planens hovedpunkter", _main_points),
    ("Området, støjkilderne og stilleområderne", _area),
    ("Ansvarlige myndigheder og retligt grundlag", _authority),
    (
        "Gældende grænseværdier",
        _own(
            "Grænseværdierne for hver slags støj, herunder virksomhedernes støjvilkår. Kortenes "
            "intervaller er ikke grænseværdier."
        ),
    ),
    ("Resumé af støjkortene", _maps),
    ("Støjbelastede personer og boliger, problemer og prioritering", _exposure),
    ("Indførte foranstaltninger og projekter under forberedelse", _present_measures),
    (
        "Foranstaltninger i de næste fem år",
        _own("Hvad der skal gøres, af hvem og hvornår, også for at beskytte stilleområder."),
    ),
    ("Forventet nedbringelse af støjbelastningen", _gains),
    ("Strategi på lang sigt", _own("Mål og virkemidler ud over de fem år.")),
    ("Finansielle oplysninger", _own("Budgetter og analyser af omkostninger og gevinster, hvis de findes.")),
    ("Evaluering af planen", _own("Hvordan og hvornår gennemførelsen og resultaterne gøres op.")),
    (
        "Referat af den offentlige høring",
        _own("Høringsperioden (mindst 8 uger, § 29), svarene og de ændringer, de førte til."),
    ),
)
