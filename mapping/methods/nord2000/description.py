"""What the delivery's PDF says of the method, in Danish."""

from collections.abc import Collection

from mapping.acoustics.kinds import RAILWAYS, ROADS, SourceKind
from mapping.inputs.model import Layers
from mapping.methods.model import MethodText
from mapping.project import Project

_SUMMARY = (
    "Støjen er beregnet i 1/3-oktavbånd fra 25 til 10.000 Hz med Nord2000 (DELTA AV 1106/07 med ændringerne "
    "i FORCE TC-101327), i 1,5 og 4 m højde. Årsmiddelværdien er vægtet over bekendtgørelsens vejrklasser "
    "efter retning og periode (B5.10). Dag er kl. 07–19, aften kl. 19–22 og nat kl. 22–07."
)
_CHECKED = (
    "Programmet er ikke verificeret mod de officielle testeksempler (“not verified against the official "
    "test cases”). Metodens egen tekst og testregnearkene har ikke været til rådighed, og ligningerne "
    "stammer fra to åbne gengivelser. Det eneste officielle resultat, der er fundet, eksempel 1 for en "
    "lige vej, er gengivet inden for 0,05 dB. Refleksioner, årsmiddelværdien og skærme i vind er ikke "
    "afprøvet mod tal udefra. Programmet bruger sin egen fortolkning af følgende:"
)
_READINGS = [
    "Vejrklassernes retning er den, lyden kommer fra. En reflekteret lydvej får middelværdien over sine "
    "delstrækninger. Terrænvirkningen er regnet ved 8 °C i alle perioder.",
    "Terræn med G fra 0,85, 0,5 og 0,15 er regnet som klasse D, E og F, og resten som klasse G. Vægge og "
    "tage er klasse G. Et brodæk er et hårdt tag, som lydvejen begynder på.",
    "Bag skærme er terrænvirkningen højst +6 dB, og i medvind medregnes højst 100 stråler. Uden de to "
    "grænser giver vejrklasse M24 niveauer, som intet terræn kan give.",
    "Over ujævnt terræn bruger Fresnel-zonerne strålekrumningen over middelplanet, og udsynet til et "
    "terrænstykke er bedømt med rette stråler. Terrænstykker ved en skærm vejer tilsammen højst 1.",
    "En facade reflekterer kun lyd, der når den under eller højst 2 m over dens top, også når lyden kommer "
    "over et tag. Vægge, der flugter, er én facade.",
    "Lyd uden om skærmes ender, skov, terrænruhed, våd vej og pigdæk er ikke medregnet.",
]
_ROADS = (
    "Kildelinjen ligger 1 m nærmere modtageren end køretøjernes midte, dog mindst 0,5 m inde på vejen og fri "
    "af bygninger og skærme. Tunge køretøjer har fem aksler og motorbremser ned ad bakke. Knallerter og "
    "motorcykler er regnet som lette køretøjer. Kryds og belægningens alder giver ingen korrektion."
)
_RAILWAYS = (
    "For tog ligger kildelinjen på den nærmeste skinne, 0,2 m over ballasten, som er klasse D. Kildestyrken "
    "pr. meter tog er a·lg(v/100) + b, og retningsvirkningen 10·lg(0,15 + 0,85·sin²φ) + 2 dB. Togmodellens "
    "egen tekst har ikke været til rådighed, og disse regler er ikke afprøvet mod tal udefra. Refleksioner "
    "mellem tog og skærm er ikke medregnet."
)


def describe(project: Project, layers: Layers, kinds: Collection[SourceKind]) -> MethodText:
    reach = project.map.max_distance
    weather = "M8, M13, M18 og M24"
    if len(layers.dense_towns):
        area = f"{layers.dense_towns.union_all().area / 1e6:.2f}".replace(".", ",")
        weather += f"; kun M13 for beregningspunkter i tæt by ({area} km²)"
    parameters = [
        ["Vejrklasser", weather],
        ["Turbulens og ruhed", "Cv² = 0,12 m^(4/3)/s², CT² = 0,008 K²/m^(2/3), z0 = 0,025 m"],
        ["Største afstand", f"{reach:g} m".replace(".", ",") if reach else "ingen fast grænse"],
    ]
    readings = [*_READINGS, *[_ROADS] * (ROADS in kinds)]
    if RAILWAYS in kinds:
        readings.append(_RAILWAYS)
    if len(layers.vegetation) or len(layers.scattering):
        readings.append("Lagene med beplantning og spredning er ikke brugt.")
    return MethodText(_SUMMARY, parameters, [], _CHECKED, readings)
