"""An empty Word document with the report's paper, styles and footer."""

import datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_LINE_SPACING
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

from aphidsim import __version__
from aphidsim.report.document import Document
from aphidsim.report.formats import style
from aphidsim.report.formats.docx import markup

_LONGEST_PROPERTY = 255


def elements(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:body {nsdecls('w')}>{xml}</w:body>"))


def empty_file(document: Document) -> Any:
    file: Any = docx.Document()
    # Chinese fonts ask for taller lines, which would push a bulletin over its page.
    fixed = any(chapter.one_page for chapter in document.chapters)
    rule = WD_LINE_SPACING.EXACTLY if fixed else WD_LINE_SPACING.AT_LEAST
    for name, look in markup.STYLES.items():
        _define(file.styles, name, look, rule)
    bar = f"<w:pBdr>{markup.edge('left', style.WARNING, 2)}</w:pBdr>"
    file.styles["Warning"].element.pPr.insert(0, *elements(bar.replace("/>", ' w:space="5"/>')))
    file.styles["Warning"].paragraph_format.left_indent = Pt(7)
    for name in ("Caption", "Question"):
        file.styles[name].paragraph_format.keep_with_next = True
    # Without this Word opens the file in its mode for documents of 2007.
    for setting in file.settings.element.iter(qn("w:compatSetting")):
        if setting.get(qn("w:name")) == "compatibilityMode":
            setting.set(qn("w:val"), "15")
    _set_up_page(file.sections[0], document)
    facts = file.core_properties
    facts.title = style.xml_safe(document.title)[:_LONGEST_PROPERTY]
    facts.author = style.xml_safe(document.author)[:_LONGEST_PROPERTY]
    facts.created = facts.modified = datetime.datetime.now(datetime.UTC)
    facts.comments = ""
    return file


def _define(styles: Any, name: str, look: markup.Look, line_rule: WD_LINE_SPACING) -> None:
    defined = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
    # The template's theme fonts would win over a named one, and its title has a rule of its own.
    for unwanted in defined.element.xpath(".//w:rFonts | .//w:pBdr | .//w:contextualSpacing"):
        unwanted.getparent().remove(unwanted)
    face, layout = defined.font, defined.paragraph_format
    face.name, face.size, face.bold = "Arial", Pt(look.size), look.bold
    face.color.rgb = RGBColor.from_string(look.colour[1:])
    defined.element.rPr.rFonts.set(qn("w:eastAsia"), "Microsoft YaHei")
    layout.space_before, layout.space_after = Pt(look.before), Pt(look.after)
    layout.line_spacing = Pt(markup.LEADING * look.size)
    layout.line_spacing_rule = line_rule


def _set_up_page(page: Any, document: Document) -> None:
    page.page_width, page.page_height = map(Mm, style.PAPER_MM[document.paper])
    page.left_margin = page.right_margin = Mm(style.MARGIN_MM)
    page.top_margin = page.bottom_margin = Mm(style.MARGIN_MM)
    page.footer_distance = Mm(9)
    credit = document.credit if len(document.credit) < 90 else ""
    words = "  ·  ".join(filter(None, [credit, f"APHIDSim {__version__}", " "]))
    (footer,) = elements(markup.paragraph(words.removesuffix(" "), "Note", right=True))
    footer.extend(elements('<w:fldSimple w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'))
    page.footer._element[:] = [footer]
