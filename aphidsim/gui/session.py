"""The open study and the chosen season, which every tab shares."""

import datetime
import weakref
from collections.abc import Callable, Iterable
from dataclasses import replace
from os.path import isfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal

from aphidsim.files import guard
from aphidsim.gui.preferences import recall
from aphidsim.gui.undo import History, Kind, Step
from aphidsim.i18n import tr
from aphidsim.records.fields import merge_fields
from aphidsim.records.problems import quoted
from aphidsim.records.recommendations import with_sent
from aphidsim.records.records import Records, Sent
from aphidsim.records.season import WEATHER_ROLES, Season
from aphidsim.records.sources import Draft, SourceFile
from aphidsim.study.study import Group, Settings, Study

if TYPE_CHECKING:
    from aphidsim.importing.intake import ImportResult


class Session(QObject):
    """`offered` hands the Data tab a file to read; the open data stay until that succeeds.

    Meanwhile the study `awaits_successor`, and what was typed into it would be lost with it.
    """

    changed = Signal()
    replaced = Signal()
    offered = Signal(object)
    tab_requested = Signal(str)
    page_requested = Signal(str, int)
    doubt_requested = Signal(object)
    bulletin_requested = Signal()
    refresh_requested = Signal()
    told = Signal(str)  # for the status bar
    imported = Signal()  # a new file has read, with no question or doubt

    def __init__(self, study: Study | None = None, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.study = self._saved = study or _in_usual_region(Study())
        self.season: Season | None = self._last_shown()
        self.path: Path | None = None
        self.checksum = ""  # of the file at `path`, as this window last saw it
        self.draft_is_new = self.awaits_successor = False
        self.looked_at: Draft | None = None
        self.history = History(self, lambda step: self.update(step.taken_in(self.study)))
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
            _content(now.records) != _content(saved.records)
            or now.draft != saved.draft
            or any(now.setting(kind) != saved.setting(kind) for kind in kinds)
        )

    @property
    def save_path(self) -> Path | None:
        """Corrections to a new file are no part of the study that is still open."""
        return None if self.draft_is_new else self.path

    @property
    def workbook(self) -> SourceFile | None:
        """The file that the study began with. One that was added to typed fields is not its own."""
        records = self.study.records
        firsts = zip(records.imports, records.fields[:1], strict=False)
        return next((file.source.file for file, field in firsts if file.id < field.id), None)

    @property
    def file_to_reopen(self) -> Path | None:
        workbook = self.workbook
        return self.path or (Path(workbook.path) if workbook and workbook.path else None)

    @property
    def unread_warning(self) -> str:
        """Why the study may be behind its files."""
        if self.looked_at:
            return tr(
                "The Data tab has changes that are not in use yet, so this advice may be out of "
                "date."
            )
        files = (file.source.file for file in self.study.records.imports)
        if moved := [file.name for file in files if file.path and not isfile(file.path)]:  # noqa: PTH113
            return tr(
                "The study cannot find {names}, so this advice lacks any newer rows. See the Data "
                "tab.",
                names=quoted(moved),
            )
        return ""

    def set_draft(self, draft: Draft | None, is_new: bool = False) -> None:
        """A file that has not read yet is saved with the study, if that would keep anything."""
        self.looked_at, self.awaits_successor = draft, is_new
        file = None if is_new or draft is None else self.study.records.file(draft.replaces)
        known = file.source.options.corrections if file else ()
        if draft and draft.source.options.corrections == known and (draft.source.file.path or file):
            draft = None
        self.draft_is_new = is_new and draft is not None
        self.update(self.study if draft == self.study.draft else replace(self.study, draft=draft))

    def apply(self, name: str, change: Callable[[Records], Records], kind: Kind = "other") -> None:
        """Change the records, as one step that Undo knows by this name."""
        before = self.study.records
        if _content(after := change(before)) != _content(before):
            self._keep_weights(after)
            self.history.record(Step(name, kind, before, after))

    def take_file(self, result: "ImportResult") -> None:
        assert result.records
        before, file = self.study.records, result.draft.source.file
        old = before.file(result.draft.replaces)
        name = tr("Read {name}", name=file.name)
        if old and old.source.file == file:
            self.history.record(Step(name, "other", before, result.records))
            return
        if old:
            name = tr("Reload {name}", name=file.name)
            # Once this is undone, the study is behind its workbook.
            before = replace(before, outdated=before.outdated | result.changes.fields)
        self._keep_weights(result.records)
        self.history.record(Step(name, "new rows", before, result.records))

    def merge_fields(self, field_id: int, into: int) -> None:
        records, moved = merge_fields(self.study.records, field_id, into)
        groups = (group for group in self.study.settings.values() if group.ids & moved.keys())
        settings = tuple((group, group.with_ids_moved(moved)) for group in groups)
        self.history.record(
            Step(tr("Merge fields"), "other", self.study.records, records, settings)
        )

    def record_sent(self, sent: Iterable[Sent]) -> None:
        """It is no step, since Undo cannot call a bulletin back."""
        self.update(replace(self.study, records=with_sent(self.study.records, sent)))

    def put(self, records: Records) -> None:
        """The same counts in another form, which is no step and nothing to save."""
        if _content(self.study.records) == _content(self._saved.records):
            self._saved = replace(self._saved, records=records)
        self.update(self.study.with_records(records))

    def _keep_weights(self, after: Records) -> None:
        """Newer rows must not move the weather weights."""
        touched = [field.id for field in set(self.study.records.fields).difference(after.fields)]
        seasons = (season for each in touched for season in self.study.survey.of_field(each))
        if any(role in season.columns for season in seasons for role in WEATHER_ROLES):
            from aphidsim.study.weather import with_weights_kept

            self.study = with_weights_kept(self.study, touched)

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

    def open_data(self, records: Records) -> None:
        """Start a study on other data."""
        self.open_study(self._blank_study().with_records(records))
        source = records.imports[0].source
        if source.file.path is None or source.options.corrections:
            # They exist nowhere else.
            self.mark_saved(Study(), None)

    def _blank_study(self) -> Study:
        """A threshold or a fixed value must not carry over to other data."""
        has_had_fields = self.study.records.next_id > Records().next_id
        return Study(settings={} if has_had_fields else self.study.settings)

    def open_study(self, study: Study, path: Path | None = None) -> None:
        if path is None and not study.credit:
            study = _in_usual_region(study)
        self.study, self._saved, self.path = study, study, path
        self.checksum, self.draft_is_new, self.looked_at = study.checksum, False, None
        self.awaits_successor = False
        self.opening += 1
        self.history.clear()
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
        if self.draft_is_new:
            return replace(self._blank_study(), draft=self.study.draft)
        return replace(self.study, chosen=self.season.season_id if self.season else None)

    def _last_shown(self) -> Season | None:
        return self.study.survey.season(self.study.chosen or 0) or self._like(None)

    def _like(self, season: Season | None) -> Season | None:
        """That season in the present survey, else its field's latest, else the first field's."""
        survey = self.study.survey
        if not survey.seasons:
            return None
        same = survey.season(season.season_id) if season else None
        of_field = (season and survey.of_field(season.field_id)) or survey.of_field(
            survey.seasons[0].field_id
        )
        return of_field[-1] if same is None else same


def _in_usual_region(study: Study) -> Study:
    """A new study starts where the user last said that they advise."""
    if not (region := recall("region", "")):
        return study
    from aphidsim.study.thresholds.regions import REGIONS
    from aphidsim.study.thresholds.settings import AdviceSettings

    settings = study.setting(AdviceSettings)
    if settings.region or region not in REGIONS:
        return study
    return study.with_settings(replace(settings, region=region))


def _content(records: Records) -> tuple[object, ...]:
    return records.fields, records.files, records.fetched, records.confirmed, records.sent


def _guard_sources(session: Session) -> Callable[..., None]:
    """For as long as the session lives, the files that it shows cannot be written over."""
    living = weakref.ref(session)

    def sources() -> list[SourceFile]:
        own = living()
        return (
            [*own.study.sources, *([own.looked_at.source.file] if own.looked_at else ())]
            if own
            else []
        )

    release = weakref.finalize(session, guard(sources))
    return lambda *_: release()
