"""A Study: the data, and every setting that turns them into results."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.parameters import Parameters
from aphidsim.records.season import Season, Survey

if TYPE_CHECKING:
    from aphidsim.records.sources import Inputs, SourceFile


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


Group = TypeVar("Group", bound=Settings)


@dataclass(frozen=True, eq=False)
class Study:
    """Never changed in place, so a worker thread can hold one while the user edits on.

    `survey` is what `inputs` read as. `credit` names the origin of an example, and says so if it
    is simulated; it is shown with the results. `as_of` is the date or day that stands for today.
    `chosen` indexes the season that was on show when the study was saved. `draft` is inputs with
    corrections that do not read yet. `checksum` is that of the file that the study was opened from.
    """

    survey: Survey = field(default_factory=Survey)
    inputs: "Inputs | None" = None
    settings: Mapping[str, Settings] = field(default_factory=dict)
    credit: str = ""
    as_of: datetime.date | float | None = None
    chosen: int | None = None
    draft: "Inputs | None" = None
    checksum: str = ""

    @property
    def sources(self) -> "list[SourceFile]":
        return [file for inputs in (self.inputs, self.draft) if inputs for file in inputs.files]

    def setting(self, kind: type[Group]) -> Group:
        value = self.settings.get(kind.key)
        return value if isinstance(value, kind) else kind()

    def with_settings(self, *values: Settings) -> "Study":
        return replace(self, settings={**self.settings, **{v.key: v for v in values}})

    def today_in(self, season: Season) -> float | None:
        """Today as a day of the season, or None where that cannot be known."""
        moment = datetime.date.today() if self.as_of is None else self.as_of
        return season.day_of(moment) if isinstance(moment, datetime.date) else moment

    def select(self, site: str | None, name: str | None) -> list[Season]:
        """The seasons of that site and name; None stands for any."""
        seasons = self.survey.seasons
        found = [s for s in seasons if site in (None, s.site) and name in (None, s.season)]
        if not found and (site or name):
            known = "; ".join(season.name for season in seasons[:12])
            problem = tr("No season has that site and name. Some that exist: {names}", names=known)
            raise AphidSimError(problem, options=["site", "season"])
        return found

    def until(self, moment: datetime.date | float) -> "Study":
        """The study as it stood on a date, or on a day of each season."""
        seasons = []
        for season in self.survey.seasons:
            day = season.day_of(moment) if isinstance(moment, datetime.date) else moment
            if day is None:
                problem = tr("{name} has no dates. Give a day number.", name=season.name)
                raise AphidSimError(problem, options=["as_of"])
            seasons.append(season.until(day))
        kept = tuple(season for season in seasons if len(season))
        if not kept:
            raise AphidSimError(
                tr("No count was made by {moment}.", moment=moment), options=["as_of"]
            )
        chosen = self.chosen if len(kept) == len(seasons) else None
        return replace(self, survey=replace(self.survey, seasons=kept), as_of=moment, chosen=chosen)
