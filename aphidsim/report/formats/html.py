"""One self-contained web page."""

import base64
import re
from collections.abc import Iterator
from html import escape

from PySide6.QtCore import QSize

from aphidsim.figures.render import paint
from aphidsim.figures.spec import Table
from aphidsim.i18n import tr
from aphidsim.records.services import ADDRESSES
from aphidsim.report import document as model
from aphidsim.report.formats import style
from aphidsim.subscripts import as_html

_PICTURE_WIDTH = 660
_STYLE_SHEET = f"""
body {{ font: 15px/1.5 system-ui, "Segoe UI", "DejaVu Sans", "Microsoft YaHei", "PingFang SC",
  "WenQuanYi Micro Hei", sans-serif; color: {style.INK}; background: #fff; max-width: 50em;
  margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere; }}
header {{ display: flex; justify-content: space-between; align-items: center; gap: 1em;
  border-bottom: 2px solid {style.ACCENT}; padding-bottom: .6em; }}
header img {{ max-height: 56px; max-width: 180px; }}
h1, h3 {{ color: {style.ACCENT}; }} h1, header p {{ margin: 0; }}
h2 {{ font-size: 1.5em; margin: 1.2em 0 .4em; }} h3 {{ font-size: 1.2em; margin: 1.4em 0 .4em; }}
p, li, td, h2 {{ white-space: pre-wrap; }} sub {{ line-height: 0; }}
article + article {{ border-top: 1px solid {style.RULE}; margin-top: 2.5em; break-before: page; }}
.lead {{ font-weight: 600; }} .equation {{ margin-left: 2em; }}
.question {{ color: {style.QUIET}; margin-top: -.3em; }}
.note, figcaption, dt {{ color: {style.QUIET}; font-size: .87em; }}
.credit {{ color: {style.WARNING}; font-size: .87em; margin: .4em 0; }}
.warning {{ color: {style.WARNING}; border-left: 3px solid; padding-left: .7em; }}
.banner {{ border-left: 7px solid; padding: .7em 1em; margin: .8em 0; }}
.banner strong {{ font-size: 1.5em; }} .banner p {{ margin: .2em 0 0; color: {style.INK}; }}
.card {{ display: flex; flex-wrap: wrap; align-items: start; gap: .2em .8em; margin: .6em 0;
  border-left: 4px solid; break-inside: avoid; }} .card p {{ margin: 0; }}
.card h4 {{ flex: 100%; margin: 0; padding: .15em .6em; font-size: 1.1em; }}
.card div {{ flex: 1 1 18em; padding-left: .7em; }} .card img {{ width: 12em; }}
dl {{ display: flex; flex-wrap: wrap; gap: .5em; }} dd {{ margin: 0; font-weight: 600; }}
dl div {{ flex: 1 1 9em; background: {style.STRIPE}; padding: .5em .7em; }}
figure {{ margin: 1em 0; break-inside: avoid; overflow-x: auto; }} figure img {{ width: 100%; }}
table {{ border-collapse: collapse; font-size: .87em; width: 100%; overflow-wrap: normal; }}
caption {{ text-align: left; font-weight: 600; font-size: 1.08em; padding: .3em 0; }}
th, td {{ padding: .25em .6em; text-align: left; }} .number {{ text-align: right; }}
td.number {{ white-space: nowrap; }}
th {{ border-bottom: 1.5px solid {style.ACCENT}; vertical-align: bottom; }}
tbody tr:nth-child(even) {{ background: {style.STRIPE}; }}
nav {{ columns: 16em; }} nav a {{ display: block; color: {style.ACCENT}; }}
.sender {{ display: none; }}
@media print {{
  body {{ font-size: 9pt; line-height: 1.35; margin: 0; padding: 0; max-width: none;
    print-color-adjust: exact; }}
  article + article {{ border: 0; margin: 0; }} article + article .sender {{ display: block; }}
  h2, h3, h4, .question {{ break-after: avoid; }} h2, h3 {{ margin-top: .7em; }}
  .card {{ font-size: 8pt; line-height: 1.25; }}
  p, ul, dl, figure {{ margin: .5em 0; }} figure {{ overflow: visible; }}
}}
"""


def render(document: model.Document) -> bytes:
    return "\n".join(_page(document)).encode(errors="replace")


def _tag(name: str, text: str, kind: str = "") -> str:
    opening = f'{name} class="{kind}"' if kind else name
    # A page's title cannot hold markup.
    return f"<{opening}>{escape(text) if name == 'title' else as_html(text)}</{name}>"


def _image(content: bytes, kind: str, description: str) -> str:
    data = base64.b64encode(content).decode()
    return f'<img alt="{escape(description)}" src="data:image/{kind};base64,{data}">'


def _page(document: model.Document) -> Iterator[str]:
    yield f'<!DOCTYPE html>\n<html lang="{document.language.replace("_", "-")}"><head>'
    yield '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    yield _tag("title", document.title)
    yield f"<style>{_STYLE_SHEET}@page {{ size: {document.paper}; margin: 15mm; }}</style>"
    yield "</head><body><header>"
    yield f"<div>{_tag('h1', document.title)}{_tag('p', document.byline, 'note')}</div>"
    yield (_image(document.logo, "png", "") if document.logo else "") + "</header>"
    if document.credits:
        links = "|".join(map(re.escape, ADDRESSES))
        yield re.sub(links, r'<a href="\g<0>">\g<0></a>', _tag("p", document.credits, "credit"))
    sender = "  ·  ".join(filter(None, [document.title, document.byline, document.credits]))
    for index, chapter in enumerate(style.chapters_with_progress(document)):
        yield f'<article id="chapter-{index}">'
        yield (_tag("p", sender, "note sender") if chapter.one_page else "") + _tag(
            "h2", chapter.title
        )
        for section in chapter.sections:
            if section.title:
                yield _tag("h3", section.title)
            yield from map(_block, section.blocks)
        if index == 0 and len({each.field for each in document.chapters} - {""}) > 1:
            yield _tag("h3", tr("Contents")) + _links(document)
        yield "</article>"
    yield "</body></html>"


def _links(document: model.Document) -> str:
    titles = list(enumerate(chapter.title for chapter in document.chapters))[1:]
    links = (f'<a href="#chapter-{index}">{escape(title)}</a>' for index, title in titles)
    return f"<nav>{''.join(links)}</nav>"


def _block(block: model.Block) -> str:
    match block:
        case model.Heading():
            return _tag("h4", block.text)
        case model.Paragraph():
            return _tag("p", block.text, block.style)
        case model.Bullets():
            return f"<ul>{''.join(_tag('li', item) for item in block.items)}</ul>"
        case model.Banner():
            colours = "color:{};background:{}".format(*style.TONES[block.tone])
            words = _tag("strong", block.headline) + _tag("p", block.text)
            return f'<div class="banner" style="{colours}">{words}</div>'
        case model.FieldCard():
            return _card(block)
        case model.KeyFigures():
            pairs = (f"<div>{_tag('dt', name)}{_tag('dd', v)}</div>" for name, v in block.items)
            return f"<dl>{''.join(pairs)}</dl>"
        case Table():
            content = _table(block)
        case _:
            size = QSize(_PICTURE_WIDTH, round(style.picture_height(block, _PICTURE_WIDTH)))
            content = _image(paint.svg(block, size), "svg+xml", block.title)
    return f"<figure>{content}{_tag('figcaption', style.caption_of(block))}</figure>"


def _card(card: model.FieldCard) -> str:
    (colour, fill), chart = style.TONES[card.tone], ""
    if card.chart:
        chart = _image(paint.svg(card.chart, QSize(*style.CARD_CHART)), "svg+xml", card.chart.title)
    lines = "".join(_tag("p", line.text, line.style) for line in card.lines)
    return (
        f'<section class="card" style="border-color:{colour}">'
        f'<h4 style="color:{colour};background:{fill}">{as_html(card.headline)}</h4>'
        f"<div>{lines}</div>{chart}</section>"
    )


def _table(table: Table) -> str:
    kinds = ["number" if numeric else "" for numeric in style.right_aligned(table)]

    def row(tag: str, cells: list[str]) -> str:
        return f"<tr>{''.join(_tag(tag, c, k) for c, k in zip(cells, kinds, strict=True))}</tr>"

    head = f"{_tag('caption', table.title)}<thead>{row('th', list(table.headers))}</thead>"
    body = "\n".join(row("td", cells) for cells in style.cell_texts(table))
    return f"<table>{head}<tbody>{body}</tbody></table>"
