"""Files on their way into the study: read off the UI thread, and taken in once they are settled."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from aphidsim.errors import AphidSimError
from aphidsim.gui.page import Page
from aphidsim.gui.tabs.data.file_watch import FileWatch
from aphidsim.gui.tabs.data.import_preview import (
    ImportPreview,
    preview_of,
    remember_choices,
    remembered_choices,
)
from aphidsim.i18n import tr
from aphidsim.importing.corrections import with_file
from aphidsim.importing.intake import ImportResult, try_import
from aphidsim.importing.refresh import (
    changed_on_disk,
    draft_of,
    fields_of,
    is_missing,
    with_outdated_marked,
)
from aphidsim.records.problems import Mark
from aphidsim.records.records import Import, Records
from aphidsim.records.sources import Draft, SourceFile
from aphidsim.study.study import Study
from aphidsim.study.trial.designs import declared_designs


class Importer(QObject):
    """A `draft` is a file that is not in the study yet. Until it is, the study stays as it is.

    With `is_new`, it will start a study of its own. `preview` describes the draft or else the
    study's file that is `on_show`, and `changed` says that any of this is new.
    """

    changed = Signal()

    def __init__(self, page: Page) -> None:
        super().__init__(page)
        self._page, self._session = page, page.session
        self.draft: Draft | None = None
        self.preview: ImportPreview | None = None
        self.on_show: int | None = None
        self.is_new = self._unasked = False
        self.trouble = self.news = ""
        self.past: list[Draft] = []
        self.future: list[Draft] = []
        self.marks: dict[str, Mark] = {}
        self._discarded: set[SourceFile] = set()
        self.watch = FileWatch(self)
        self.watch.changed.connect(self._file_changed)
        self.changed.connect(self._watch_files)
        self._session.offered.connect(lambda draft: self.begin(draft, is_new=True))
        self._session.replaced.connect(self._study_replaced)
        self._study_replaced()

    @property
    def _records(self) -> Records:
        return self._session.study.records

    @property
    def file(self) -> Import | None:
        return self._records.file(self.on_show) or next(iter(self._records.files), None)

    @property
    def moved(self) -> list[Import]:
        return [] if self.is_new else list(filter(is_missing, self._records.files))

    @property
    def being_read(self) -> Draft | None:
        """What a choice on the page changes."""
        return self.draft or (draft_of(self._records, self.file) if self.file else None)

    @property
    def awaits_confirmation(self) -> bool:
        """A table that is not plain is shown, once any question about its values is answered."""
        preview = self.preview
        if not (self.draft and preview and preview.confirmation):
            return False
        return not (preview.result.error and preview.result.error.question)

    @property
    def awaits_consent(self) -> bool:
        """A further file is shown before it is added, and so is a reading that differs."""
        if not (self.preview and self.draft) or self.is_new or self.preview.result.error:
            return False
        result = self.preview.result
        is_further = result.draft.replaces is None and not result.draft.is_weather
        return result.draft.source.file == self.draft.source.file and (
            is_further or bool(result.reread)
        )

    @property
    def at_stake(self) -> int:
        """How many corrections the draft alone holds, apart from any that cannot be read."""
        if self.draft is None:
            return 0
        file = self._records.file(self.draft.replaces)
        known = file.source.options.corrections if file else ()
        bad = {p.place for p in self.preview.result.reading.problems} if self.preview else set()
        typed = self.draft.source.options.corrections
        return sum(each not in known and each.place not in bad for each in typed)

    def begin(self, draft: Draft, is_new: bool = False) -> None:
        self._forget_draft()
        self.is_new, self.preview = is_new, None
        self._read(draft, recall=draft.replaces is None)
        self.changed.emit()

    def change(self, draft: Draft) -> None:
        if (before := self.being_read) is not None and draft != before:
            self.past, self.future = [*self.past, before], []
            self._read(draft)

    def undo(self) -> None:
        if self.draft is None:
            self._session.history.undo()
        elif self.past:
            self.future.append(self.draft)
            self._read(self.past.pop())

    def redo(self) -> None:
        if self.draft is None:
            self._session.history.redo()
        elif self.future:
            self.past.append(self.draft)
            self._read(self.future.pop())

    def discard(self) -> None:
        if self.draft:
            self._discarded.add(self.draft.source.file)
        self._forget_draft()
        self.preview = None
        self._session.set_draft(None)
        self.catch_up()
        self.refresh()

    def show_file(self, import_id: int) -> None:
        self.on_show = import_id
        self.catch_up()

    def catch_up(self) -> None:
        """Read what is not described yet: a study's own file, or a draft that was cancelled."""
        draft, preview, study = self.being_read, self.preview, self._session.study
        if draft is None:
            self.preview = None
        elif self.draft is None and not (preview and preview.result.draft == draft):
            self._page.run(lambda: preview_of(study, draft), self._described, "describe")
        elif self.draft and not self._is_up_to_date and not self._page.is_running("read"):
            self._read(draft, news=self.news)
        self.changed.emit()

    def _described(self, preview: ImportPreview) -> None:
        self.preview = preview
        self.changed.emit()

    @property
    def _is_up_to_date(self) -> bool:
        """Whether the draft has been read as it now is, into the records as they now are."""
        preview = self.preview
        if preview is None or preview.result.draft is not self.draft:
            return False
        return bool(self.is_new or preview.result.error or preview.before is self._records)

    def refresh(self, asked: bool = False) -> None:
        """Take in the first file that has changed on disk. Its arrival asks for the next."""
        records, waiting = self._records, self.draft
        discarded = set(self._discarded)

        def newer() -> Draft | None:
            if waiting:
                fresh = changed_on_disk(Import(0, waiting.source))
                return replace(waiting, source=with_file(waiting.source, fresh)) if fresh else None
            changed = [(file, fresh) for file in records.files if (fresh := changed_on_disk(file))]
            wanted = [(file, fresh) for file, fresh in changed if fresh not in discarded]
            if asked:
                # An older study may hold means that today's reader would not give.
                older = [(file, file.source.file) for file in records.imports if file.has_means]
                wanted += changed + older
            return draft_of(records, *wanted[0]) if wanted else None

        def take(draft: Draft | None) -> None:
            if (waiting, records.files) != (self.draft, self._records.files):
                self.refresh(asked)
            elif draft:
                self.past, self.future = [], []
                is_newer = draft.source.file not in self._session.study.sources
                self._read(draft, news=tr("The file had changed, and was read again.") * is_newer)
            else:
                self.trouble = ""
                self._mark_outdated()
                if asked and (waiting or self.moved):
                    self._session.tab_requested.emit("data")
                elif asked:
                    self._tell(tr("The file has not changed."))
                self.changed.emit()

        self._unasked &= not asked
        self.watch.mark_seen()
        self._page.run(newer, take, "look", self._failed)

    def _file_changed(self) -> None:
        self._unasked = True
        self.changed.emit()
        self.refresh()

    def unlink(self, name: str) -> None:
        """Stop looking for the files that have moved. Their rows stay."""

        def unlinked(records: Records) -> Records:
            for file in self.moved:
                source = replace(file.source, file=replace(file.source.file, path=None))
                records = records.with_file(replace(file, source=source))
            return records

        self._session.apply(name, unlinked)
        self._mark_outdated()

    def load(self, path: Path, as_draft: Callable[[SourceFile], Draft]) -> None:
        self._page.run(lambda: as_draft(SourceFile.open(path)), self.begin, "open", self._failed)

    def _failed(self, problem: AphidSimError) -> None:
        """A file that cannot be opened is told of, and changes no count."""
        self.trouble = str(problem)
        self._session.told.emit(self.trouble)
        self._mark_outdated()
        self.changed.emit()

    def _tell(self, news: str) -> None:
        self.news = news
        if news:
            self._session.told.emit(news)

    def _mark_outdated(self) -> None:
        records, in_settings = self._records, self._session.study.ids_in_settings

        def work() -> frozenset[int]:
            # What was known of a file before it moved still holds.
            moved = (fields_of(records, file) for file in records.imports if is_missing(file))
            known = records.outdated & set[int]().union(*moved)
            return with_outdated_marked(records, in_settings).outdated | known

        def mark(outdated: frozenset[int]) -> None:
            if records.files == self._records.files and outdated != self._records.outdated:
                self._session.put(replace(self._records, outdated=outdated))

        self._page.run(work, mark, "compare")

    def _read(
        self, draft: Draft, recall: bool = False, news: str = "", agreed: bool = False
    ) -> None:
        self.draft, self.trouble, self.news = draft, "", news
        self._session.set_draft(draft, self.is_new)
        remembered = remembered_choices() if recall else None
        study = Study() if self.is_new else self._session.study
        self._page.cancel("describe")
        self._page.run(
            lambda: preview_of(study, draft, remembered),
            lambda preview: self._arrived(preview, agreed),
            "read",
        )

    def _arrived(self, preview: ImportPreview, agreed: bool) -> None:
        self.preview, self.draft = preview, preview.result.draft
        if preview.confirmation:
            self.marks |= {mark.key: mark for mark in preview.confirmation.marks}
        elif preview.recalled:
            self.news = tr("The columns have the roles that you last chose for these headers.")
        if not (preview.result.error or preview.confirmation) and (
            agreed or not self.awaits_consent
        ):
            self.accept()
            return
        self._mark_outdated()
        # Keys that were meant for another page must not answer the question.
        if not self._unasked:
            self._session.tab_requested.emit("data")
        self.changed.emit()

    def confirm(self) -> None:
        """Go on with the guess as it now stands. A cell that cannot be read may come next."""
        if self.draft:
            self.change(replace(self.draft, chosen_by="user"))

    def accept(self) -> None:
        """Take in the draft. The merge must see whatever has been typed since it was read."""
        preview, is_new, was_chosen, news = self.preview, self.is_new, bool(self.past), self.news
        if self.draft is None:
            return
        if not (self._is_up_to_date and preview and preview.result.records):
            self._read(self.draft, news=news, agreed=True)
            return
        if was_chosen:
            remember_choices(preview)
        self._forget_draft()
        if is_new:
            self._session.open_data(preview.result.records)
        else:
            self._session.set_draft(None)
            self._session.take_file(preview.result)
            self.refresh()
        self.preview, self.on_show = preview, preview.result.import_id
        self._tell(news)
        # A trial needs no unit, and its page tells of its doubts.
        is_trial = is_new and declared_designs(self._session.study)
        if is_trial or (is_new and not was_chosen and preview.is_clean):
            self._session.imported.emit()
        self.changed.emit()

    def _study_replaced(self) -> None:
        self._forget_draft()
        self.preview, self.on_show, self.trouble, self._discarded = None, None, "", set()
        self._watch_files()
        self._page.invalidate()
        study = self._session.study
        if study.draft:
            # Go on with corrections that were saved before the file would read.
            self.is_new = not study.records.fields
            self._read(study.draft)
        elif not study.records.outdated:
            self._replace_means()
        self.refresh()

    def _replace_means(self) -> None:
        """An older study gets its sheet's own columns back, if today's reader agrees with it."""
        records, in_settings = self._records, self._session.study.ids_in_settings

        def work() -> ImportResult:
            return try_import(records, draft_of(records, records.imports[0]), in_settings)

        def done(result: ImportResult) -> None:
            if result.reread:
                self._tell(tr("This version reads the study's file otherwise. Reload to see how."))
                self.changed.emit()
            elif result.records and records is self._records:
                self._session.put(result.records)

        if records.imports and records.imports[0].has_means:
            self._page.run(work, done, "means")

    def _forget_draft(self) -> None:
        for work in ("read", "open", "look", "describe"):
            self._page.cancel(work)
        self.draft, self.past, self.future, self.news, self.marks = None, [], [], "", {}
        self.is_new = self._unasked = False

    def _watch_files(self) -> None:
        files = [*self._session.study.sources, *([self.draft.source.file] if self.draft else [])]
        self.watch.follow(Path(file.path) for file in files if file.path)
