"""The prescribed colours as the QGIS and SLD styles that lie beside a shapefile."""

from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from mapping.acoustics.noise_classes import COLOURS, NoiseClass, hex_colour

TEMPLATES = Environment(
    loader=PackageLoader("mapping.delivery"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)


def write_styles(shapefile: Path, noise_class: NoiseClass, points: bool) -> None:
    intervals = [
        {
            "number": number,
            "label": noise_class.label(number),
            "rgb": COLOURS[number],
            "hex": hex_colour(number),
        }
        for number in noise_class.intervals
    ]
    for ending in ("qml", "sld"):
        text = TEMPLATES.get_template(f"style.{ending}").render(
            name=shapefile.stem, title=noise_class.title, intervals=intervals, points=points
        )
        shapefile.with_suffix(f".{ending}").write_text(text, encoding="utf-8")
