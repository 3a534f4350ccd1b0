"""What the adviser has written for each field, apart from its data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.study.study import Settings
from aphidsim.survey.season import Season


@dataclass(frozen=True)
class Comment:
    site: str | None = None
    season: str | None = None
    text: str = ""


@dataclass(frozen=True)
class UnfinishedRow:
    """A row of this week's counts that cannot be read yet, as it was typed."""

    site: str | None = None
    season: str | None = None
    when: str = ""
    cells: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class FieldsSettings(Settings, key="fields"):
    comments: tuple[Comment, ...] = ()
    unfinished: tuple[UnfinishedRow, ...] = ()

    def comment_on(self, season: Season) -> str:
        return next((c.text for c in self.comments if season.is_named(c.site, c.season)), "")

    def with_comment(self, season: Season, words: str) -> Self:
        others = [c for c in self.comments if not season.is_named(c.site, c.season)]
        own = [Comment(season.site, season.season, words)] if words else []
        return replace(self, comments=(*others, *own))

    def unfinished_of(self, season: Season) -> UnfinishedRow | None:
        return next((r for r in self.unfinished if season.is_named(r.site, r.season)), None)

    def with_unfinished(self, season: Season, row: UnfinishedRow | None) -> Self:
        others = [r for r in self.unfinished if not season.is_named(r.site, r.season)]
        return replace(self, unfinished=(*others, *([row] if row else [])))

    def unfinished_warning(self, seasons: Sequence[Season] | None = None) -> str:
        sites = None if seasons is None else {season.site for season in seasons}
        names = [r.site or tr("Field") for r in self.unfinished if sites is None or r.site in sites]
        sentence = tr("This week's row is unfinished, and not in the advice, for: {names}.")
        return sentence.format(names=text.listed(names)) if names else ""
