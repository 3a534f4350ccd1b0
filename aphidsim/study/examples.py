"""The seasons that come with the program."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace

from aphidsim.i18n import language, msg, tr
from aphidsim.paths import RESOURCES
from aphidsim.records.season import Season
from aphidsim.records.sources import Inputs, SourceFile
from aphidsim.study.study import Study


@dataclass(frozen=True)
class Example:
    file: str
    credit: str

    def study(self) -> Study:
        from aphidsim.importing.read import read_survey

        path = RESOURCES / "examples" / self.file
        translated = path.with_suffix(f".{language()}{path.suffix}")
        content = (translated if translated.exists() else path).read_bytes()
        inputs = Inputs(SourceFile(self.file, content))
        return Study(read_survey(inputs), inputs, credit=tr(self.credit))

    def as_it_stood(self) -> Study:
        """On the day of its last count, so that the advice is not about a count years old."""
        study = self.study()
        return replace(study, as_of=_last_date(study.survey.seasons))


def following_the_counts(study: Study, seasons: Sequence[Season]) -> Study:
    """An example's today moves on with the counts typed into it. Other studies take the date."""
    is_example = study.credit and isinstance(study.as_of, datetime.date)
    return replace(study, as_of=_last_date(seasons) if is_example else None)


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
    "locust": Example("simulated-locusts.csv", _SIMULATED),
}
