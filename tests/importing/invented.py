"""A known survey, buried under columns whose headers mean nothing to the reader."""

import datetime
import itertools
import random
from collections import Counter

from aphidsim.records.view import survey_of
from tests.importing.answering import reading_of

KINDS = ("treatment", "part", "trait", "replicate", "measure", "remark", "constant", "serial")


def _word(draw):
    return "".join(draw.choice("bdfgkptvz") + draw.choice("aeiou") for _ in range(4)) + "q"


def _labels(draw, count):
    style = draw.choice(["words", "numbers", "doses", "letters", "codes"])
    return {
        "words": [_word(draw) for _ in range(count)],
        "numbers": list(range(1, count + 1)),
        "doses": [25 * step for step in range(count)],
        "letters": list("ABCDEFGH"[:count]),
        "codes": [f"Q{step}" for step in range(count)],
    }[style]


def invented_survey(seed):
    """The file's text, its right series as lists of counts, and which kinds of column it has."""
    draw = random.Random(seed)
    kinds = {kind for kind in KINDS if draw.random() < (0.25 if kind in KINDS[:3] else 0.45)}
    sites = [None] if draw.random() < 0.4 else ["North", "South", "Mill"][: draw.randint(1, 3)]
    sizes = {
        "treatment": draw.randint(2, 5),
        "part": draw.randint(2, 4),
        "trait": draw.randint(2, 3),
    }
    levels = {
        kind: _labels(draw, size) if kind in kinds else [None] for kind, size in sizes.items()
    }
    replicates, lost = draw.randint(2, 6) if "replicate" in kinds else 1, draw.choice([0, 0, 0.1])
    effect = {t: draw.uniform(0.1, 3) for t in levels["treatment"]}
    rows, truth = [], {}
    for visit, site, treatment in itertools.product(range(draw.randint(2, 8)), sites, effect):
        date, totals = datetime.date(2024, 5, 1) + datetime.timedelta(7 * visit), []
        for replicate in range(1, replicates + 1):
            if totals and draw.random() < lost:
                continue
            counts = [
                round(5 * 1.7**visit * effect[treatment] * draw.uniform(0.5, 1.5))
                for _ in levels["part"]
            ]
            totals.append(sum(counts))
            for (part, count), trait in itertools.product(
                zip(levels["part"], counts, strict=True), levels["trait"]
            ):
                rows.append(
                    {
                        "date": date,
                        "site": site,
                        "treatment": treatment,
                        "part": part,
                        "trait": trait,
                        "replicate": replicate,
                        "value": count if trait == levels["trait"][0] else draw.randint(30, 90),
                        "measure": round(draw.uniform(10, 60), draw.choice([0, 1])),
                        "remark": draw.choice(["", "", "", _word(draw)]),
                        "constant": "same",
                        "serial": len(rows) + 1,
                    }
                )
        truth.setdefault((site, treatment), []).append(sum(totals) / len(totals))
    if draw.random() < 0.3:
        draw.shuffle(rows)
    headers = {"date": "Date", "value": "Value" if "trait" in kinds else "Aphids"}
    headers |= {"site": "Field"} if sites[0] else {}
    headers |= {kind: "Rep" if kind == "replicate" else _word(draw) for kind in sorted(kinds)}
    order = draw.sample(list(headers), len(headers))
    lines = [[headers[key] for key in order], *([row[key] for key in order] for row in rows)]
    return "\n".join(",".join(map(str, line)) for line in lines), list(truth.values()), kinds


def outcome(seed):
    """ "right", "shown", "shown needlessly" or "wrong"."""
    content, truth, kinds = invented_survey(seed)
    reading = reading_of(content)
    if reading.error and reading.error.marks:
        return "shown" if kinds - {"replicate", "constant"} else "shown needlessly"
    seasons = survey_of(reading.records).seasons if reading.records else ()
    found = [season.aphids.tolist() for season in seasons]
    rounded = [
        sorted([round(count, 6) for count in own] for own in each) for each in (found, truth)
    ]
    return "right" if rounded[0] == rounded[1] else "wrong"


def outcomes(seeds):
    return Counter(map(outcome, seeds))
