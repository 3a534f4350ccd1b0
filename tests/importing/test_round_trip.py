"""A known survey, saved in random ordinary ways, reads back the same."""

import csv
import datetime
import io
import random
import re

import pytest

from aphidsim.records.problems import InputError
from aphidsim.records.sources import SourceFile
from tests.support.sheets import dates, read, same, workbook

HEADERS = {
    "site": ["site", "Field", "LOCATION", "地块"],
    "date": ["date", "Sampling date", "DATE", "调查日期"],
    "aphids": ["Aphids per 100 stems", "aphids/100 tillers", "百株蚜量(头)"],
    "temperature": ["Temp (°C)", "Mean temperature", "平均气温", "Temp (°F)"],
}
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d %b %Y", "%B %d, %Y", "%Y年%m月%d日"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "gb18030"]


def make_survey(chance):
    start = datetime.date(chance.randint(1990, 2030), chance.randint(1, 12), 13)
    days = sorted({0, *chance.sample(range(55), chance.randint(3, 9))})
    return {
        site: [
            (
                start + datetime.timedelta(day),
                None if day and chance.random() < 0.1 else chance.randint(0, 40_000) / 4,
                chance.randint(24, 60) / 2,
            )
            for day in days
        ]
        for site in chance.sample(["North", "Top, left", "杨凌", "B 7"], chance.randint(1, 3))
    }


def as_rows(survey, chance, number, date):
    headers = {role: chance.choice(names) for role, names in HEADERS.items()}
    missing = chance.choice(["", "NA", "no data", "-999"])
    roles = chance.sample(list(headers), len(headers))
    rows = []
    for site, visits in survey.items():
        for when, aphids, celsius in visits:
            degrees = celsius * 9 / 5 + 32 if "°F" in headers["temperature"] else celsius
            count = missing if aphids is None else number(aphids)
            cells = {
                "site": site,
                "date": date(when),
                "aphids": count,
                "temperature": number(degrees),
            }
            rows.append([cells[role] for role in roles])
    if chance.random() < 0.5:
        chance.shuffle(rows)
    if chance.random() < 0.3:
        rows.insert(chance.randint(1, len(rows)), [""] * 4)
    if chance.random() < 0.3:
        rows.append([{"site": "Total", "aphids": number(99.5)}.get(role, "") for role in roles])
    titles = chance.choice(
        [[], [["Aphid survey"], [""]], [[""], ["Wheat, autumn sown"], ["Counted weekly"]]]
    )
    margin = [""] * chance.randint(0, 2)
    return [margin + row for row in (*titles, [headers[role] for role in roles], *rows)]


def written(date, pattern):
    """On Windows, strftime takes only the letters of the system's code page."""
    return re.sub("%.", lambda code: date.strftime(code[0]), pattern)


def save(survey, chance):
    pattern = chance.choice(DATES)
    if chance.random() < 0.3:
        date = chance.choice(
            [lambda d: d, lambda d: d.toordinal() - 693_594, lambda d: written(d, pattern)]
        )
        rows = as_rows(survey, chance, float, date)
        return workbook({"Data": [[None if c == "" else c for c in row] for row in rows]})
    comma, grouping = chance.random() < 0.4, chance.choice(["", ","])

    def number(value):
        typed = f"{value:{grouping}.2f}"
        return typed.translate(str.maketrans(",.", ".,")) if comma else typed

    stream = io.StringIO()
    quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ends = chance.choice(["\n", "\r\n", "\r"])
    writer = csv.writer(
        stream, delimiter=chance.choice(",;\t|"), lineterminator=ends, quoting=quoting
    )
    writer.writerows(as_rows(survey, chance, number, lambda d: written(d, pattern)))
    return SourceFile("counts.csv", stream.getvalue().encode(chance.choice(ENCODINGS)))


@pytest.mark.parametrize("batch", range(10))
def test_a_survey_reads_back(batch):
    for seed in range(30 * batch, 30 * batch + 30):
        chance = random.Random(seed)
        survey = make_survey(chance)
        found = {season.site: season for season in read(save(survey, chance)).seasons}
        assert found.keys() == survey.keys(), seed
        for site, visits in survey.items():
            when, aphids, celsius = zip(*visits, strict=True)
            assert dates(found[site]) == [date.isoformat() for date in when], seed
            assert found[site].unit == "per-100-stems"
            same(found[site].aphids, aphids)
            same(found[site].columns["temperature"], celsius)


def test_a_damaged_file_is_read_or_refused_and_never_crashes():
    refused = 0
    for seed in range(300):
        chance = random.Random(seed)
        file = save(make_survey(chance), chance)
        content = bytearray(file.content)
        for _ in range(chance.randint(1, 6)):
            at = chance.randrange(len(content))
            content[at : at + chance.randint(0, 12)] = chance.choice(
                [b"", b",", b"\n", b'"', b"9", b"\xff"]
            )
        try:
            survey = read(SourceFile(file.name, bytes(content)), skip_bad=seed % 2 == 0)
        except InputError:
            refused += 1
        else:
            assert all((season.day[1:] > season.day[:-1]).all() for season in survey.seasons)
    assert 0 < refused < 300
