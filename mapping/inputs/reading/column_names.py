"""The other names that our columns go by: Danish ones, and names with a unit."""

import re

from mapping.files.text import name_key

_DANISH = {
    "hours": "timer driftstimer driftstid drift",
    "minutes": "minutter",
    "vehicles": "køretøjer biler",
    "events": "hændelser",
    "aircraft": "fly flytype acft_id aircraft_type type",
    "track": "flyvevej spor rute track_id spor_id",
    "type": "togtype train_type tog",
    "unit": "enhed",
    "length": "længde toglængde",
    "idle_minutes": "tomgang tomgang_minutter",
    "track_type": "sporkonstruktion",
    "roughness": "ruhed skinneruhed",
    "joints": "skinnestød stød",
    "radius": "kurveradius",
    "turnout": "sporskifte",
    "bridge": "bro",
    "slab": "fast_befæstelse",
    "band": "bånd frekvens frequency",
    "operation": "op op_type operationstype",
    "dispersion": "spredning sigma",
    "profile": "profil profile_id",
    "stage": "stage_length etape etapelængde",
    "adjust_db": "adjust korrektion justering",
    "stands_for": "erstatter",
    "runway_length": "banelængde",
    "threshold_height": "tærskelhøjde",
    "limit": "grænse støjgrænse grænseværdi",
    "day": "dag",
    "evening": "aften",
    "night": "nat",
    "max": "maks",
    "sunday": "søndag",
    "ref_sat_am": "ref_lørdag_formiddag",
    "ref_sat_pm": "ref_lørdag_eftermiddag",
    "height": "højde kildehøjde bygningshøjde skærmhøjde modtagerhøjde højde_over_terræn",
    "floors": "etager antal_etager etageantal byg054antaletager",
    "residential": "beboelse bolig helårsbeboelse",
    "dwellings": "boliger antal_boliger husstande antal_husstande",
    "residents": "beboere antal_beboere personer antal_personer indbyggere",
    "insulated": "isoleret støjisoleret lydisoleret",
    "reflection": "refleksion refleksionskoefficient",
    "address": "adresse adressebetegnelse",
    "plant": "virksomhed",
    "name": "navn vejnavn",
    "code": "kode komkode kommunekode kommunenummer",
    "lwa": "lydeffekt kildestyrke",
    "spectrum": "spektrum",
    "catalogue": "katalog",
    "directivity": "retningsvirkning direktivitet",
    "azimuth": "azimut",
    "days_per_year": "dage driftsdage dage_pr_år dage_per_år dage_om_året dage_år driftsdage_pr_år",
    "units": "enheder antal_enheder",
    "speed": "hastighed fart",
    "seconds": "sekunder",
    "engine_kw": "motor_kw motoreffekt",
    "penalty": "tillæg genetillæg",
    "spread": "spredning",
    "area_type": "områdetype",
    "distance": "afstand",
    "control": "kontrol kontrolpunkt",
    "aadt": "ådt årsdøgntrafik aadt_køretøjer",
    "light": "lette let",
    "medium": "mellemtunge mellemtung toakslede",
    "heavy": "tunge tung flerakslede",
    "moped": "knallerter knallert mopeds",
    "mc": "motorcykler motorcykel motorcycles motorcycle",
    "total": "alle ialt",
    "heavy_share": "tung_andel andel_tunge lastbilandel",
    "heavy_percent": "tung_pct tung_procent lastbilprocent lastbil_pct heavy_pct",
    "surface": "belægning vejbelægning slidlag",
    "width": "bredde vejbredde kørebanebredde",
    "lanes": "kørespor vognbaner antal_kørespor",
    "oneway": "ensrettet one_way",
    "gradient": "stigning hældning",
    "major": "større_vej større_jernbane",
    "motorway": "motorvej",
    "kind": "type art krydstype",
    "g": "terrænfaktor",
    "alpha": "alfa",
    "x": "øst easting x_koordinat koordinat_x utm_x",
    "y": "nord northing y_koordinat koordinat_y utm_y",
    "z": "kote terrænkote elevation elev z_koordinat",
    "lon": "lng long longitude længdegrad",
    "lat": "latitude breddegrad",
    "wkt": "geometri geometry geom wkt_geom",
    "cell": "celle kvadratnet ddknm100 ddkn_m100 kn100mdk ddknkm1 ddkn_km1",
}
"""Whole names, and the words that names are made of: `timer_dag` is `hours_day`."""
_UNIT = re.compile(r"_?[(\[](m|db|db\(a\)|dba|km/[ht]|kw|hz)[)\]]$|_(m|db|dba|hz)$|(?<=\d)hz$")
_SHAPEFILE_NAME_LENGTH = 10
_TRAFFIC = re.compile(r"(v_|speed_)?(light|medium|heavy|moped|mc|total)_(day|evening|night|afte?|[dean])")


def _plain(name: str) -> str:
    key = _UNIT.sub("", name_key(name).replace(".", "_").replace("__", "_"))
    return key.replace("æ", "ae").replace("ø", "oe").replace("å", "aa")


_ENGLISH = {
    _plain(spelling): ours
    for ours, words in _DANISH.items()
    for word in words.split()
    for spelling in (word, word.translate(str.maketrans("æøå", "aoa")))
}


def in_english(name: str) -> str:
    key = _plain(name)
    english = _ENGLISH.get(key) or "_".join(_ENGLISH.get(word, word) for word in key.split("_"))
    if traffic := _TRAFFIC.fullmatch(english):
        speed, category, period = traffic.groups()
        return f"{'v_' if speed else ''}{category}_{period[0].replace('a', 'e')}"
    return english


def own_name(wanted: str, present: list[str]) -> str | None:
    """The file's spelling of a name: in any letter case, and perhaps cut short by a shapefile."""
    if wanted in present:
        return wanted
    cut = wanted.encode()[:_SHAPEFILE_NAME_LENGTH].decode(errors="ignore")
    for key in (name_key(wanted), name_key(cut)):
        for name in present:
            if name_key(name) == key:
                return name
    return None


def other_name(ours: str, present: list[str]) -> str | None:
    """The file's Danish name for one of ours."""
    if found := [name for name in present if in_english(name) == ours]:
        return found[0]
    first, _, rest = ours.partition("_")
    names = _DANISH.get(ours, "").split()
    names += [f"{a}_{b}" for a in _DANISH.get(first, "").split() for b in _DANISH.get(rest, "").split()]
    # Cut short, a name must still show its last word, or `driftstimer_dag` would be the night's too.
    whole = [name for name in names if len(_plain(name).rpartition("_")[0]) < _SHAPEFILE_NAME_LENGTH - 1]
    return next(
        filter(None, (own_name(form, present) for name in whole for form in (name, _plain(name)))), None
    )
