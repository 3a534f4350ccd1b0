"""The seasons that come with the program."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

from aphidsim.i18n import language, msg, tr
from aphidsim.paths import RESOURCES
from aphidsim.records.records import Records
from aphidsim.records.season import Season
from aphidsim.records.sources import Draft, Source, SourceFile
from aphidsim.records.view import survey_of
from aphidsim.study.study import Study


@dataclass(frozen=True)
class Example:
    file: str
    credit: str
    preset: str | None = "wheat-china"

    def study(self) -> Study:
        from aphidsim.importing.intake import imported
        from aphidsim.study.thresholds.options import with_threshold

        path = RESOURCES / "examples" / self.file
        translated = path.with_suffix(f".{language()}{path.suffix}")
        content = (translated if translated.exists() else path).read_bytes()
        records = imported(Records(), Draft(Source(SourceFile(self.file, content))))
        study = Study(credit=tr(self.credit)).with_records(records)
        return with_threshold(study, self.preset, None)

    def as_it_stood(self) -> Study:
        """On the day of its last count, so that the advice is not about a count years old."""
        study = self.study()
        return replace(study, as_of=_last_date(study.survey.seasons)).with_records(study.records)


def revised(study: Study, records: Records) -> Study:
    """A later count ends a look at the past. An example's today moves on with its counts."""
    if study.as_of is not None:
        before, now = (survey_of(each).seasons for each in (study.records, records))
        if study.credit and isinstance(study.as_of, datetime.date):
            study = replace(study, as_of=_last_date(now))
        elif not _last_visits(now) <= _last_visits(before):
            study = replace(study, as_of=None)
    return study.with_records(records)


def _last_visits(seasons: Sequence[Season]) -> set[tuple[int, float]]:
    return {(season.season_id, season.day[-1] + season.origin) for season in seasons}


def _last_date(seasons: Sequence[Season]) -> datetime.date | None:
    ends = (s.date_of(s.day[s.counted][-1]) for s in seasons if s.counted.any())
    return max(filter(None, ends), default=None)


_SIMULATED = msg("Simulated data, made to show the program. They describe no real field.")
EXAMPLES = {
    "yangling": Example(
        "yangling-1987.csv",
        msg(
            "Wheat aphids at Yangling, 1987, counted by Northwest A&F University and published by "
            "Piyaratne et al. Days assume five-day spacing. Enemy pressure is calculated back from "
            "the paper; it is not a count."
        ),
    ),
    "simulated": Example("simulated-season.csv", _SIMULATED),
    "district": Example("simulated-district.csv", _SIMULATED),
    "trial": Example("simulated-trial.csv", _SIMULATED),
    "locust": Example("simulated-locusts.csv", _SIMULATED, None),
}
