"""A Danish A4 document for Word, with real heading styles and tables."""

import datetime
import io
from collections.abc import Sequence

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_COLOR_INDEX
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from mapping.reports.plain_text import printable

OWN_PART = "[Udfyldes af myndigheden]"

_WIDTH = 166
"""Millimetres between the margins."""
_INK = RGBColor(0x1F, 0x3A, 0x4D)


class Word:
    def __init__(self, title: str, author: str) -> None:
        self._document = document = docx.Document()
        page = document.sections[0]
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm((210 - _WIDTH) / 2)
        about = document.core_properties
        about.title = title
        about.author = printable(author)[:255]
        about.language = "da-DK"
        about.comments = ""
        about.created = about.modified = datetime.datetime.now(datetime.UTC)
        self._set_styles()
        footer = page.footer.paragraphs[0]
        footer.add_run(printable(f"{title} · {author} · side "))
        footer._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))

    def _set_styles(self) -> None:
        styles = self._document.styles
        for language in styles.element.iter(qn("w:lang")):
            language.set(qn("w:val"), "da-DK")
        styles["Normal"].font.name = "Calibri"
        styles["Normal"].font.size = Pt(10.5)
        styles["Normal"].paragraph_format.space_after = Pt(7)
        styles["Footer"].font.size = Pt(8)
        for name in ("Title", "Subtitle", "Heading 1", "Heading 2", "Caption"):
            styles[name].font.color.rgb = _INK
        styles["Caption"].paragraph_format.keep_with_next = True
        styles["Caption"].paragraph_format.space_before = Pt(10)
        styles["Caption"].paragraph_format.space_after = Pt(3)
        for name in ("Tabeltekst", "Note", "Myndighedens del"):
            styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
        styles["Tabeltekst"].font.size = styles["Note"].font.size = Pt(9)
        styles["Tabeltekst"].paragraph_format.space_after = Pt(1)
        styles["Note"].paragraph_format.space_before = Pt(4)
        styles["Myndighedens del"].paragraph_format.space_before = Pt(8)
        styles["Myndighedens del"].font.italic = True

    def text(self, words: str, style: str = "Normal") -> None:
        """An empty line starts a paragraph."""
        for paragraph in filter(str.strip, words.replace("\r\n", "\n").split("\n\n")):
            self._document.add_paragraph(printable(paragraph.strip()), style)

    def own_part(self, what: str) -> None:
        """What the authority must write itself."""
        paragraph = self._document.add_paragraph(style="Myndighedens del")
        paragraph.add_run(f"{OWN_PART} {what}").font.highlight_color = WD_COLOR_INDEX.YELLOW

    def table(
        self, caption: str, header: Sequence[str], rows: Sequence[Sequence[str]], texts: int = 1
    ) -> None:
        """The first `texts` columns are text, and the others figures."""
        self.text(caption, "Caption")
        table = self._document.add_table(len(rows) + 1, len(header), "Light List Accent 1")
        table.autofit = False
        shares = [2.8 if texts == 1 else 1.7] * texts + [1] * (len(header) - texts)
        widths = [Mm(_WIDTH * share / sum(shares)) for share in shares]
        for column, width in zip(table.columns, widths, strict=True):
            column.width = width
        table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
        for number, (row, values) in enumerate(zip(table.rows, (header, *rows), strict=True)):
            for at, (cell, value) in enumerate(zip(row.cells, values, strict=True)):
                cell.width = widths[at]
                paragraph = cell.paragraphs[0]
                paragraph.style = "Tabeltekst"
                paragraph.add_run(printable(value)).bold = number == 0
                paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT if at < texts else WD_ALIGN_PARAGRAPH.RIGHT
                paragraph.paragraph_format.keep_with_next = number < len(rows) <= 12

    def picture(self, caption: str, png: bytes) -> None:
        self.text(caption, "Caption")
        self._document.add_picture(io.BytesIO(png), Mm(_WIDTH))._inline.docPr.set("descr", caption)

    def content(self) -> bytes:
        file = io.BytesIO()
        self._document.save(file)
        return file.getvalue()
