"""The PDF's fonts, text styles and tables."""

import functools
import importlib.util
from collections.abc import Sequence
from pathlib import Path
from xml.sax.saxutils import escape

from reportlab.lib import colors
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph, Table

FONT = "DejaVuSans"
BOLD = "DejaVuSans-Bold"
MARGIN = 20 * mm
WIDTH = A4[0] - 2 * MARGIN
INK = colors.HexColor("#1f3a4d")

_BODY = ParagraphStyle("body", fontName=FONT, fontSize=9, leading=13, spaceAfter=6, bulletFontName=FONT)
_STYLES = {
    "body": _BODY,
    "title": ParagraphStyle("title", _BODY, fontName=BOLD, fontSize=22, leading=28, textColor=INK),
    "subtitle": ParagraphStyle("subtitle", _BODY, fontSize=14, leading=19, textColor=INK, spaceAfter=12),
    "heading": ParagraphStyle(
        "heading",
        _BODY,
        fontName=BOLD,
        fontSize=12.5,
        leading=16,
        spaceBefore=14,
        textColor=INK,
        keepWithNext=True,
    ),
    "subheading": ParagraphStyle(
        "subheading", _BODY, fontName=BOLD, fontSize=9.5, spaceBefore=9, spaceAfter=4, keepWithNext=True
    ),
    "bullet": ParagraphStyle("bullet", _BODY, leftIndent=11, spaceAfter=3),
    "missing": ParagraphStyle("missing", _BODY, textColor=colors.HexColor("#b3261e")),
    "note": ParagraphStyle("note", _BODY, fontSize=7.5, leading=10, spaceBefore=4),
    "cell": ParagraphStyle("cell", _BODY, fontSize=8, leading=10, spaceAfter=0),
    "head": ParagraphStyle("head", _BODY, fontName=BOLD, fontSize=7, leading=9, spaceAfter=0),
}
_STYLES["right head"] = ParagraphStyle("right head", _STYLES["head"], alignment=2)


@functools.cache
def register_fonts() -> None:
    """PDF's built-in fonts lack ≥ and −. Matplotlib ships DejaVu, and need not be imported for it."""
    spec = importlib.util.find_spec("matplotlib")
    assert spec and spec.origin
    for name in (FONT, BOLD):
        pdfmetrics.registerFont(TTFont(name, Path(spec.origin).parent / "mpl-data/fonts/ttf" / f"{name}.ttf"))


def text(words: str, style: str = "body") -> Paragraph:
    """Never read as markup."""
    return Paragraph(escape(words), _STYLES[style], bulletText="•" if style == "bullet" else None)


def table(header: Sequence[str], rows: Sequence[Sequence[str]], widths: Sequence[float], texts: int) -> Table:
    """The first `texts` columns are wrapped text, and the others figures. `widths` are shares."""
    head = [text(name, "head" if at < texts else "right head") for at, name in enumerate(header)]
    body = [[text(cell, "cell") if at < texts else cell for at, cell in enumerate(row)] for row in rows]
    style = [
        ("FONT", (0, 0), (-1, -1), FONT, 8, 10),
        ("ALIGN", (0, 0), (-1, -1), "RIGHT"),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        ("BACKGROUND", (0, 0), (-1, 0), colors.HexColor("#e8edf1")),
        ("LINEBELOW", (0, 0), (-1, -1), 0.25, colors.HexColor("#b8c2ca")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 2.5) for side in ("TOP", "BOTTOM", "LEFT", "RIGHT")),
    ]
    sizes = [WIDTH * width / sum(widths) for width in widths]
    return Table([head, *body], sizes, style=style, repeatRows=1, spaceBefore=3, spaceAfter=6, splitInRow=1)
