"""What the adviser has written for each field, apart from its data."""

from dataclasses import dataclass, replace
from typing import Self

from aphidsim.records.season import Season
from aphidsim.study.study import Settings


@dataclass(frozen=True)
class Comment:
    site: str | None = None
    season: str | None = None
    text: str = ""


@dataclass(frozen=True)
class FieldsSettings(Settings, key="fields"):
    comments: tuple[Comment, ...] = ()

    def comment_on(self, season: Season) -> str:
        return next((c.text for c in self.comments if season.is_named(c.site, c.season)), "")

    def with_comment(self, season: Season, words: str) -> Self:
        others = [c for c in self.comments if not season.is_named(c.site, c.season)]
        own = [Comment(season.site, season.season, words)] if words else []
        return replace(self, comments=(*others, *own))
