"""What the PDF says, in Danish, of how the levels were calculated and the people counted."""

import numpy as np

from mapping.acoustics.noise_classes import CLASSES, QUIET_FACADE
from mapping.denmark.numbers import number, short_number
from mapping.inputs.model import Layers, Terrain
from mapping.levels.model import Levels
from mapping.noisemap.model import NoiseMap
from mapping.project.calculation import MapSettings

COUNTING = (
    "En bygning tæller med alle sine boliger og beboere i intervallet for sit højeste facadeniveau i "
    "klassens højde. Et interval omfatter sin nedre grænse, så 55–60 dB betyder 55,0 ≤ L < 60,0 dB uden "
    "afrunding. Bygningen henføres til den kommune, som et punkt midt i den ligger i. Summerne er afrundet "
    "til hele tal. En bygning uden fri facade tæller ved det højeste niveau for de bygninger, den støder "
    "op til."
)
MEDIAN = (
    "{}: I stedet er medianmetoden i bilag II, afsnit 2.8, til direktiv 2002/49/EF anvendt. Bygningens "
    "boliger og beboere er fordelt ligeligt på den mest belastede halvdel af dens facadepunkter, for Lden og "
    "Lnight hver for sig; af et ulige antal udgår det laveste punkt først. En bygning med netop én bolig "
    "tæller ved sit højeste niveau. Facader under 2,5 m har kun punkter, hvor de tilsammen er over 5 m. "
    "Arealer er støjzonernes."
)
SCREENING = (
    "Virksomhederne er vurderet overslagsmæssigt ud fra deres støjvilkår efter afsnit B5.7, med 6 dB "
    "dæmpning pr. afstandsfordobling. En registreret cirkel viser Lden 55 dB eller Lnight 50 dB og indgår "
    "i kortets laveste interval. Boligerne i den er ikke med i opgørelserne, som afsnittet tillader."
)
_INTERPOLATED = "alle er medregnet; de fjerne er beregnet i et grovere net og interpoleret"
_SAMPLED = (
    "kilder, der tilsammen giver under Lden 25 dB, kan være udeladt; hvor over 200 kilder høres, er de "
    "svageste medregnet ved en vægtet stikprøve"
)


def parameters(settings: MapSettings, layers: Layers, levels: Levels, exact: bool) -> list[list[str]]:
    grid = next(iter(levels.grids.values()))
    down, across = (np.array(grid.values.shape) - 1) * grid.spacing
    heights = " og ".join(
        dict.fromkeys(f"{short_number(CLASSES[code].height or 4)} m" for code in levels.grids)
    )
    chosen = "valgt af myndigheden" if settings.extent else "udvidet, til den yderste zone er lukket"
    ground = {0: "hårdt", 1: "porøst"}.get(settings.default_ground, "blandet")  # type: ignore[call-overload]
    ground += f" (G = {short_number(settings.default_ground)})"
    if len(layers.ground):
        ground = f"{number(len(layers.ground))} flader med egen værdi; ellers {ground}"
    ground += ". Vejene er hårde i hele deres bredde" if len(layers.roads) else ""
    ground += ". Sporenes ballast er porøs" if len(layers.railways) else ""
    obstacles = {
        "bygninger": layers.buildings,
        "skærme": layers.screens,
        "beplantninger": layers.vegetation,
        "områder med spredning": layers.scattering,
    }
    is_free = levels.facade_rule == "free-field"
    rows = [
        [
            "Grid",
            f"{short_number(grid.spacing)} m maskestørrelse" + ("" if is_free else f", i {heights} højde"),
        ],
        ["Område", f"{number(across)} m × {number(down)} m, {chosen}"],
        ["Sydvestligt hjørne", f"Ø {number(grid.west)}, N {number(grid.north - down)} (UTM 32N, EUREF89)"],
    ]
    if is_free:
        segments = "alle er beregnet i hvert punkt" if exact else _INTERPOLATED
        return [*rows, ["Segmenter", segments], *_checks(levels)]
    return [
        *rows,
        [
            "Refleksioner",
            f"til og med {settings.reflection_order}. orden"
            if settings.reflection_order
            else "kun fra terrænet",
        ],
        ["Terrænoverflade", ground],
        ["Terrænhøjder", _terrain(layers.terrain)],
        [
            "Genstande",
            "; ".join(f"{name}: {number(len(frame))}" for name, frame in obstacles.items() if len(frame))
            or "ingen",
        ],
        ["Lydveje", _paths(levels, exact)],
        *_checks(levels),
    ]


def _paths(levels: Levels, exact: bool) -> str:
    if levels.error:
        return (
            "medregnet ved en vægtet stikprøve med en tilstræbt standardusikkerhed på "
            f"{short_number(levels.error)} dB fra Lden 50 dB eller Lnight 45 dB"
        )
    return "alle er medregnet" if exact else _SAMPLED


def _checks(levels: Levels) -> list[list[str]]:
    return [
        [
            f"Egenkontrol, {code}",
            f"kortet minus en fin beregning i {check.points} tilfældige punkter i zonerne: middel "
            f"{number(check.mean, 2)} dB, 0,1-fraktil {number(check.q10, 2)} dB og 0,9-fraktil "
            f"{number(check.q90, 2)} dB",
        ]
        for code, check in levels.checks.items()
    ]


def _terrain(terrain: Terrain | None) -> str:
    if terrain is None:
        return "plant terræn"
    if terrain.triangles is not None:
        return f"højdemodel af {number(len(terrain.triangles))} trekanter"
    return f"højdemodel med {short_number(round(terrain.cell, 1))} m celler"


def departures(settings: MapSettings, levels: Levels) -> list[str]:
    found: list[str] = []
    if levels.facade_rule == "free-field":
        return found
    if settings.reflection_order < 3:
        found.append("Der er regnet med færre end de anbefalede tre refleksionsordener, uden korrektion.")
    if settings.spacing > 10:
        found.append(
            "Maskestørrelsen er over 10 m, hvilket afsnit B5.2.3 kun tillader uden for bymæssig bebyggelse."
        )
    return found


def facade_levels(all_levels: list[Levels]) -> list[str]:
    """How each class's were found."""
    texts = (
        "Niveauet er beregnet som indfaldende lyd i punkter med højst 5 m afstand på alle frie facader, uden "
        "facadens egen refleksion. En bygning har stille facade, når dens laveste facadeniveau for Lden i "
        f"4 m højde er mere end {short_number(QUIET_FACADE)} dB under det højeste, i alle klasser.",
        "Niveauet er taget fra gridpunkterne ved facaden og korrigeret med −3 dB (afsnit B5.2.1 og B5.2.4). "
        "Stille facader er ikke opgjort.",
        "Griddet indeholder ingen facaderefleksion, så niveauet er aflæst ved bygningens hjørner uden "
        "korrektion. Stille facader er ikke opgjort.",
    )
    groups = [
        sorted(code for levels in all_levels if levels.facade_rule == rule for code in levels.grids)
        for rule in ("facade", "grid", "free-field")
    ]
    return [f"{', '.join(codes)}: {words}" for codes, words in zip(groups, texts, strict=True) if codes]


def population(layers: Layers, noise_map: NoiseMap, shared_out: bool) -> str:
    dwellings, residents = (noise_map.buildings[name].sum() for name in ("dwellings", "residents"))
    words = f"Grundlaget er {number(dwellings)} boliger og {number(residents)} beboere. "
    if shared_out:
        words += (
            "Hvor en bygning ikke har egne tal, er tallene for et delområde fordelt på dets "
            "beboelsesbygninger efter etageareal, med 2,8 m pr. etage, hvor antallet af etager er ukendt. "
            "Tal for et adressepunkt er henført til dets bygning."
        )
    else:
        words += "Tallene er bygningernes egne."
    if round(layers.unplaced_residents) or round(layers.unplaced_dwellings):
        words += (
            f" Yderligere {number(layers.unplaced_dwellings)} boliger og {number(layers.unplaced_residents)} "
            "beboere kunne ikke henføres til en bygning og er ikke talt med."
        )
    return words
