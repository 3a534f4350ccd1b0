"""The open study and the chosen season, which every tab shares."""

import datetime
import weakref
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from aphidsim.files import guard
from aphidsim.i18n import tr
from aphidsim.records.season import Season, Survey
from aphidsim.records.sources import Inputs, SourceFile
from aphidsim.study.examples import following_the_counts
from aphidsim.study.study import Group, Settings, Study


class Session(QObject):
    """`offered` hands the Data tab a file to read; the open data stay until that succeeds."""

    changed = Signal()
    replaced = Signal()
    offered = Signal(object)
    tab_requested = Signal(str)
    page_requested = Signal(str, int)
    doubt_requested = Signal(object)
    bulletin_requested = Signal()
    edit_requested = Signal(object)  # a function from the Inputs to new ones
    imported = Signal()  # a new file has read, with no question or doubt
    when_edits_are_read = Signal(object)  # a function to call then

    def __init__(self, study: Study | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.study = self._saved = study or Study()
        self.season: Season | None = self._last_shown()
        self.path: Path | None = None
        self.checksum = ""  # of the file at `path`, as this window last saw it
        self.draft_is_new = False
        self.looked_at: Inputs | None = None
        self.destroyed.connect(_guard_sources(self))
        # Counts the studies opened, so that late work can tell whether it is still for this one.
        self.opening = 0
        self.today = datetime.date.today()
        clock = QTimer(self, interval=60_000)
        clock.timeout.connect(self.notice_the_date)
        clock.start()

    def notice_the_date(self) -> None:
        """A count grows old while the window stays open."""
        if self.today != datetime.date.today():
            self.today = datetime.date.today()
            self.changed.emit()

    @property
    def modified(self) -> bool:
        """Whether closing now would lose something that the user did."""
        now, saved = self.study, self._saved
        kinds = {type(group) for study in (now, saved) for group in study.settings.values()}
        return (
            now.inputs is not saved.inputs
            or now.draft != saved.draft
            or any(now.setting(kind) != saved.setting(kind) for kind in kinds)
        )

    @property
    def save_path(self) -> Path | None:
        """Corrections to a new file are no part of the study that is still open."""
        return None if self.draft_is_new else self.path

    @property
    def unread_warning(self) -> str:
        said = tr(
            "The Data tab has changes that are not in use yet, so this advice may be out of date."
        )
        return said if self.looked_at else ""

    def set_draft(self, draft: Inputs | None, is_new: bool = False) -> None:
        """Inputs that have not read yet are saved with the study, if anything was typed in them."""
        self.looked_at, accepted = draft, None if is_new else self.study.inputs
        if draft and draft.typing == (accepted.typing if accepted else ()):
            draft = None
        self.draft_is_new = is_new and draft is not None
        if draft is not self.study.draft:
            self.update(replace(self.study, draft=draft))

    def setting(self, kind: type[Group]) -> Group:
        return self.study.setting(kind)

    def set(self, *groups: Settings) -> None:
        if any(self.setting(type(group)) != group for group in groups):
            self.update(self.study.with_settings(*groups))

    def edit(self, kind: type[Settings], **changes: Any) -> None:
        self.set(replace(self.setting(kind), **changes))

    def choose(self, season: Season) -> None:
        if season is not self.season and season in self.study.survey.seasons:
            self.season = season
            self.changed.emit()

    def update(self, study: Study) -> None:
        """Go on with a changed form of the same study."""
        self.study = study
        self.season = self._like(self.season)
        self.changed.emit()

    def revise_data(self, inputs: Inputs, survey: Survey, *groups: Settings) -> None:
        """The same source, corrected, read another way, or with newer rows."""
        study = following_the_counts(self.study.with_settings(*groups), survey.seasons)
        self.update(replace(study, inputs=inputs, survey=survey, chosen=None, draft=None))

    def open_data(self, inputs: Inputs, survey: Survey) -> None:
        """Start a study on other data. A threshold or fixed value must not carry over to them."""
        settings = {} if self.study.survey.seasons else self.study.settings
        self.open_study(Study(survey, inputs, settings))
        if inputs.source.path is None:
            # Pasted data exist nowhere else.
            self.mark_saved(Study(), None)

    def open_study(self, study: Study, path: Path | None = None) -> None:
        self.study, self._saved, self.path = study, study, path
        self.checksum, self.draft_is_new, self.looked_at = study.checksum, False, None
        self.opening += 1
        self.season = self._last_shown()
        self.replaced.emit()
        self.changed.emit()

    def mark_saved(self, study: Study, path: Path | None, checksum: str = "") -> None:
        if self.draft_is_new and path:
            # The new file now has a study of its own, which takes the old one's place.
            self.open_study(replace(study, draft=self.study.draft), path)
        self._saved, self.path, self.checksum = study, path, checksum
        self.changed.emit()

    def snapshot(self) -> Study:
        """The study as it should be saved, so that it reopens on the chosen season."""
        seasons = self.study.survey.seasons
        if self.draft_is_new:
            return Study(settings={} if seasons else self.study.settings, draft=self.study.draft)
        return replace(self.study, chosen=seasons.index(self.season) if self.season else None)

    def _last_shown(self) -> Season | None:
        seasons, chosen = self.study.survey.seasons, self.study.chosen
        if chosen is not None and 0 <= chosen < len(seasons):
            return seasons[chosen]
        return self._like(None)

    def _like(self, season: Season | None) -> Season | None:
        """The season of that name in the present survey, else the first site's latest."""
        survey = self.study.survey
        if not survey.seasons:
            return None
        at_site = [
            s for s in survey.seasons if season and s.site == season.site
        ] or survey.of_field(survey.seasons[0].field_id)
        return next((s for s in at_site if season and s.season == season.season), at_site[-1])


def _guard_sources(session: Session) -> Callable[..., None]:
    """For as long as the session lives, the files that it shows cannot be written over."""
    living = weakref.ref(session)

    def sources() -> list[SourceFile]:
        own = living()
        return [*own.study.sources, *(own.looked_at.files if own.looked_at else ())] if own else []

    release = weakref.finalize(session, guard(sources))
    return lambda *_: release()
