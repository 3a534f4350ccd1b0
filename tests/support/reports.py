"""Reading reports back, and fields to report on."""

import datetime
import io
from dataclasses import replace
from html.parser import HTMLParser

import docx
import openpyxl
import pypdf

from aphidsim.study.report import ReportSettings
from tests.support.seasons import make_season, make_study

ENDINGS = (".pdf", ".docx", ".html", ".xlsx")
AWKWARD_NAMES = ("=1+1", "<b>x</b>", "../a", "杨凌一号田", "{a} & %s")
START = datetime.date(2024, 4, 1)


def field(site, last, season="2024", zero=START):
    counts = [round(last / 1.6**back) for back in (5, 4, 3, 2, 1, 0)]
    return make_season([0, 5, 10, 15, 20, 25], counts, site, season, zero=zero)


def fields_study(*seasons, **settings):
    study = replace(make_study(*seasons), as_of=START + datetime.timedelta(26))
    return study.with_settings(ReportSettings(**settings)) if settings else study


class Html(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def pdf_pages(content):
    return [squeezed(page.extract_text()) for page in pypdf.PdfReader(io.BytesIO(content)).pages]


def word_file(content):
    return docx.Document(io.BytesIO(content))


def workbook(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def squeezed(text):
    """Without the spaces, which a PDF's text layer does not keep."""
    return "".join(text.split())


def text_of(content, ending):
    if ending == ".pdf":
        texts = pdf_pages(content)
    elif ending == ".docx":
        texts = word_file(content).element.xpath("//w:t/text()")
    elif ending == ".html":
        texts = Html(content).texts
    else:
        texts = [str(v) for sheet in workbook(content) for row in sheet.values for v in row if v]
    return squeezed("".join(texts))
