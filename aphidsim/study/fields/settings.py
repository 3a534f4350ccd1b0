"""What the adviser has written for each field, apart from its data."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from aphidsim.records.season import Season
from aphidsim.study.study import Settings


@dataclass(frozen=True)
class Comment:
    season_id: int
    text: str


@dataclass(frozen=True)
class FieldsSettings(Settings, key="fields"):
    comments: tuple[Comment, ...] = ()

    def comment_on(self, season: Season) -> str:
        return "\n".join(c.text for c in self.comments if c.season_id == season.season_id)

    def with_comment(self, season: Season, words: str) -> Self:
        others = [c for c in self.comments if c.season_id != season.season_id]
        return replace(
            self, comments=(*others, *([Comment(season.season_id, words)] if words else []))
        )

    @property
    def ids(self) -> set[int]:
        return {comment.season_id for comment in self.comments}

    def with_ids_moved(self, moved: Mapping[int, int]) -> Self:
        comments = (Comment(moved.get(c.season_id, c.season_id), c.text) for c in self.comments)
        return replace(self, comments=tuple(dict.fromkeys(comments)))
