"""Small weekly sheets that end on 24 May 2024, and their advice."""

import datetime
from dataclasses import replace

from aphidsim.study.advice.advice import outlook
from aphidsim.study.study import Study
from aphidsim.study.thresholds.options import with_threshold
from tests.support.sheets import records_of

TODAY = datetime.date(2024, 5, 24)
PER_100 = "Aphids per 100 stems"


def weekly(headers, *rows, step=7, end=TODAY):
    dates = [end - datetime.timedelta(step * ago) for ago in reversed(range(len(rows)))]
    return f"Date,{headers}\n" + "".join(f"{d},{row}\n" for d, row in zip(dates, rows, strict=True))


def study_of(sheet, preset="wheat-china", threshold=None, today=TODAY, weather=None, **options):
    study = Study().with_records(records_of(sheet, weather, **options))
    # Later rows stay, as they do when the clock says what day it is.
    return with_threshold(replace(study, as_of=today), preset, threshold)


def all_advised(*arguments, **options):
    study = study_of(*arguments, **options)
    return [outlook(study, season, "forecast") for season in study.survey.seasons]


def advised(*arguments, **options):
    """Of the season that began last."""
    return max(all_advised(*arguments, **options), key=lambda found: found.source.day_zero)
