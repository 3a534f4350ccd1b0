"""A Study: the data, and every setting that turns them into results."""

import datetime
import functools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self, TypeVar

from aphidsim.cache import cached
from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.parameters import Parameters
from aphidsim.records.matching import name_key
from aphidsim.records.records import Records
from aphidsim.records.season import Season, Survey
from aphidsim.records.sources import Draft, SourceFile
from aphidsim.records.view import survey_of


@dataclass(frozen=True)
class Settings(Parameters):
    """One group of saved settings, declared as `class FitSettings(Settings, key="fit")`.

    Every field has a default and is hashable: a number, text, None, a tuple, or a frozen
    dataclass of those. The key and the field names are part of the study format: to rename or
    drop a field, raise the group's `version` and write `migrated`.
    """

    key: ClassVar[str]
    version: ClassVar[int]
    kinds: ClassVar[dict[str, type["Settings"]]] = {}

    def __init_subclass__(cls, key: str, version: int = 1, **options: Any) -> None:
        super().__init_subclass__(**options)
        if key in Settings.kinds:
            raise TypeError(
                f"the key “{key}” belongs to {Settings.kinds[key].__qualname__} already"
            )
        cls.key, cls.version = key, version
        Settings.kinds[key] = cls

    @classmethod
    def migrated(cls, saved: dict[str, Any], version: int) -> dict[str, Any]:
        """The values that `version` of this group saved, as the version after it would."""
        raise NotImplementedError

    @property
    def ids(self) -> set[int]:
        """The fields and seasons that something is set for, which must outlive their rows."""
        return set()

    def with_ids_moved(self, moved: Mapping[int, int]) -> Self:
        """After a merge of fields. What is set for the one that stays comes first."""
        return self


def without(saved: dict[str, Any], *names: str) -> dict[str, Any]:
    """For `Settings.migrated`: what was saved, less the fields that a group no longer has."""
    return {name: value for name, value in saved.items() if name not in names}


Group = TypeVar("Group", bound=Settings)


@dataclass(frozen=True, eq=False)
class Study:
    """Never changed in place, so a worker thread can hold one while the user edits on.

    `survey` is what the `records` give, up to `as_of`: the date or day that stands for today.
    `credit` names the origin of an example, and says so if it is simulated; it is shown with the
    results. `chosen` is the id of the season that was on show when the study was saved. `draft` is
    a file with corrections that does not read yet. `checksum` is that of the study's own file.
    """

    survey: Survey = field(default_factory=Survey)
    records: Records = field(default_factory=Records)
    settings: Mapping[str, Settings] = field(default_factory=dict)
    credit: str = ""
    as_of: datetime.date | float | None = None
    chosen: int | None = None
    draft: Draft | None = None
    checksum: str = ""

    @property
    def sources(self) -> list[SourceFile]:
        return [each.source.file for each in self.records.files] + (
            [self.draft.source.file] if self.draft else []
        )

    @property
    def ids_in_settings(self) -> set[int]:
        return {each for group in self.settings.values() for each in group.ids}

    def with_records(self, records: Records) -> "Study":
        whole = survey_of(records, self.survey.lineage)
        survey = whole if self.as_of is None else _as_it_stood(whole, self.as_of)
        return replace(self, records=records, survey=survey)

    def setting(self, kind: type[Group]) -> Group:
        value = self.settings.get(kind.key)
        return value if isinstance(value, kind) else _default(kind)  # type: ignore[arg-type]

    def with_settings(self, *values: Settings) -> "Study":
        return replace(self, settings={**self.settings, **{v.key: v for v in values}})

    def today_in(self, season: Season) -> float | None:
        """Today as a day of the season, or None where that cannot be known."""
        moment = datetime.date.today() if self.as_of is None else self.as_of
        return season.day_of(moment) if isinstance(moment, datetime.date) else moment

    def select(self, site: str | None, name: str | None) -> list[Season]:
        """The seasons of that site and name; None stands for any."""
        seasons = self.survey.seasons
        at_site = [s for s in seasons if site in (None, s.site)] or [
            s
            for s in seasons
            if s.field_id in self.records
            and name_key(self.records.field(s.field_id).name) == name_key(site)
        ]
        chosen = [s for s in at_site if name in (None, s.season)]
        if not chosen and (site or name):
            known = "; ".join(season.name for season in seasons[:12])
            problem = tr("No season has that site and name. Some that exist: {names}", names=known)
            raise AphidSimError(problem, options=["site", "season"])
        return chosen

    def until(self, moment: datetime.date | float) -> "Study":
        """The study as it stood on a date, or on a day of each season."""
        whole = survey_of(self.records, self.survey.lineage) if self.records.fields else self.survey
        if isinstance(moment, datetime.date):
            for season in (season for season in whole.seasons if season.day_zero is None):
                problem = tr("{name} has no dates. Give a day number.", name=season.name)
                raise AphidSimError(problem, options=["as_of"])
        if not (survey := _as_it_stood(whole, moment)).seasons:
            raise AphidSimError(
                tr("No count was made by {moment}.", moment=moment), options=["as_of"]
            )
        return replace(self, survey=survey, as_of=moment)


def _as_it_stood(survey: Survey, moment: datetime.date | float) -> Survey:
    def cut(season: Season) -> Season:
        day = season.day_of(moment) if isinstance(moment, datetime.date) else moment
        return (
            season if day is None else cached(season, cut.__name__, day, lambda: season.until(day))
        )

    return replace(survey, seasons=tuple(filter(len, map(cut, survey.seasons))))


@functools.cache
def _default(kind: type[Settings]) -> Any:
    """Made once, since settings check all their values when they are made."""
    return kind()
