"""Files on their way into the study: read off the UI thread, and taken in once they are settled."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, Signal

from aphidsim.errors import AphidSimError
from aphidsim.gui.page import Page
from aphidsim.gui.tabs.data.account import Account, account_of, remember_choices, remembered_choices
from aphidsim.i18n import tr
from aphidsim.importing.intake import try_import
from aphidsim.importing.refresh import changed_on_disk, draft_of, with_outdated_marked
from aphidsim.records.records import Import, Records
from aphidsim.records.sources import Draft, SourceFile
from aphidsim.study.doubts import all_doubts

_SETTLING_MS = 800


class Importer(QObject):
    """A `draft` is a file that is not in the study yet. Until it is, the study stays as it is.

    With `is_new`, it will start a study of its own. `account` describes the draft or else the
    study's file that is `on_show`, and `changed` says that any of this is new.
    """

    changed = Signal()

    def __init__(self, page: Page) -> None:
        super().__init__(page)
        self._page, self._session = page, page.session
        self.draft: Draft | None = None
        self.account: Account | None = None
        self.on_show: int | None = None
        self.is_new = False
        self.trouble = self.news = ""
        self.past: list[Draft] = []
        self.future: list[Draft] = []
        self._watcher = QFileSystemWatcher(self)
        self._stamps: dict[Path, tuple[int, int] | None] = {}
        self._settling = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._settling.timeout.connect(self._look_at_files)
        self._watcher.fileChanged.connect(lambda: self._settling.start())
        self._watcher.directoryChanged.connect(lambda: self._settling.start())
        self._session.offered.connect(self.open_as_new)
        self._session.replaced.connect(self._study_replaced)
        self._study_replaced()

    @property
    def _records(self) -> Records:
        return self._session.study.records

    @property
    def file(self) -> Import | None:
        return self._records.file(self.on_show) or next(iter(self._records.files), None)

    @property
    def being_read(self) -> Draft | None:
        """What a choice on the page changes."""
        return self.draft or (draft_of(self._records, self.file) if self.file else None)

    @property
    def awaits_consent(self) -> bool:
        """A further file is shown before it is added, and so is a reading that differs."""
        result = self.account.result if self.account and self.draft else None
        if result is None or result.error or result.draft is not self.draft or self.is_new:
            return False
        return bool(result.reread) or (
            result.draft.replaces is None and not result.draft.is_weather
        )

    @property
    def at_stake(self) -> int:
        """How many corrections the draft alone holds, apart from any that cannot be read."""
        file = None if self.is_new or not self.draft else self._records.file(self.draft.replaces)
        typed = set(self.draft.source.options.corrections if self.draft else ())
        bad = {problem.place for problem in self.account.problems} if self.account else set()
        return sum(
            c.place not in bad for c in typed - set(file.source.options.corrections if file else ())
        )

    def open_as_new(self, draft: Draft) -> None:
        self._begin(draft, is_new=True)

    def add(self, draft: Draft) -> None:
        self._begin(draft, is_new=False)

    def _begin(self, draft: Draft, is_new: bool) -> None:
        self.is_new, self.past, self.future, self.account = is_new, [], [], None
        self._read(draft, recall=True)
        self.changed.emit()

    def change(self, draft: Draft) -> None:
        if (before := self.being_read) is not None and draft != before:
            self.past, self.future = [*self.past, before], []
            self._read(draft)

    def undo(self) -> None:
        self._step(self.past, self.future, self._session.history.undo)

    def redo(self) -> None:
        self._step(self.future, self.past, self._session.history.redo)

    def _step(
        self, source: list[Draft], target: list[Draft], in_the_study: Callable[[], None]
    ) -> None:
        if self.draft is None:
            in_the_study()
        elif source:
            target.append(self.draft)
            self._read(source.pop())

    def discard(self) -> None:
        self._forget_draft()
        self._session.set_draft(None)
        self.catch_up()

    def show_file(self, import_id: int) -> None:
        self.on_show = import_id
        self.catch_up()

    def catch_up(self) -> None:
        """Read what is not described yet: a study's own file, or a draft that was cancelled."""
        self._watch()
        draft, records = self.being_read, self._records
        if draft is None or (self.account and self.account.result.draft == draft):
            self.account = self.account if draft else None
            self.changed.emit()
        elif self.draft is None:
            in_settings = self._session.study.ids_in_settings
            self._page.run(
                lambda: account_of(records, draft, in_settings), self._described, "describe"
            )
        elif not self._page.progress.busy:
            self._read(draft)

    def _described(self, account: Account) -> None:
        if self.draft is None:
            self.account = account
            self.changed.emit()

    def refresh(self, asked: bool = True) -> None:
        """Take in the first file that has changed on disk. Its arrival asks for the next."""
        records, waiting, opening = self._records, self.draft, self._session.opening

        def newer() -> Draft | None:
            if waiting is not None:
                file = Import(waiting.replaces or 0, waiting.source)
                fresh = changed_on_disk(file)
                return (
                    replace(waiting, source=draft_of(records, file, fresh).source)
                    if fresh
                    else None
                )
            changed = ((file, changed_on_disk(file)) for file in records.files)
            return next((draft_of(records, file, fresh) for file, fresh in changed if fresh), None)

        def take(draft: Draft | None) -> None:
            if opening != self._session.opening:
                return
            if (waiting, records.files) != (self.draft, self._records.files):
                self.refresh(asked)
            elif draft is not None:
                self.past, self.future = [], []
                self._read(draft, news=tr("The file had changed, and was read again."))
            elif asked:
                self.trouble, self.news = "", tr("The file has not changed.")
                self.changed.emit()

        self.load(newer, take)

    def relink(self, path: Path) -> None:
        if (file := self.file) is not None:
            records = self._records
            self.load(lambda: draft_of(records, file, SourceFile.open(path)), self._read)

    def load(self, work: Callable[[], Draft | None], done: Callable[..., None]) -> None:
        """Open files off the UI thread. A failure is told, and changes no count."""

        def failed(problem: AphidSimError) -> None:
            self.trouble = str(problem)
            self._mark_outdated()
            self.changed.emit()

        self._page.run(work, done, "open", failed)

    def _mark_outdated(self) -> None:
        records, in_settings = self._records, self._session.study.ids_in_settings

        def mark(marked: Records) -> None:
            if records.files == self._records.files:
                self._session.put(replace(self._records, outdated=marked.outdated))

        self._page.run(lambda: with_outdated_marked(records, in_settings), mark, "compare")

    def _read(self, draft: Draft, recall: bool = False, news: str = "") -> None:
        self.draft, self.trouble, self.news = draft, "", news
        self._session.set_draft(draft, self.is_new)
        remembered = remembered_choices() if recall else None
        records = Records() if self.is_new else self._records
        in_settings = set() if self.is_new else self._session.study.ids_in_settings
        self._page.cancel("describe")
        self._page.run(
            lambda: account_of(records, draft, in_settings, remembered), self._arrived, "read"
        )

    def _arrived(self, account: Account) -> None:
        self.account, self.draft = account, account.result.draft
        if account.recalled:
            self.news = tr("The columns have the roles that you last chose for these headers.")
        if account.result.error or self.awaits_consent:
            if self.draft.replaces and not self.is_new:
                self._mark_outdated()
            if not self._page.isVisible():
                self._session.tab_requested.emit("data")
            self._watch()
            self.changed.emit()
        else:
            self.accept()

    def accept(self) -> None:
        """Take in the draft, as it was last read."""
        account, draft = self.account, self.draft
        assert account and draft and account.result.records
        if not self.is_new and account.before is not self._records:
            # Something was typed meanwhile, which the merge must see.
            records, in_settings = self._records, self._session.study.ids_in_settings

            def again(newer: Account) -> None:
                self.account = newer
                self._arrived(newer) if newer.result.error else self.accept()

            self._page.run(lambda: account_of(records, draft, in_settings), again, "read")
            return
        was_chosen, news, is_new = bool(self.past), self.news, self.is_new
        if was_chosen:
            remember_choices(account)
        self._forget_draft()
        if is_new:
            self._session.open_data(account.result.records)
        else:
            self._session.set_draft(None)
            self._session.take_file(account.result)
        self.account, self.news, self.on_show = account, news, account.result.import_id
        study = self._session.study
        is_clean = is_new and not was_chosen and all(season.unit for season in study.survey.seasons)
        if is_clean and not any(doubt.kind != "enemy-basis" for _, doubt in all_doubts(study)):
            self._session.imported.emit()
        self._watch()
        self.changed.emit()
        if not is_new and any(file.source.file.path for file in self._records.files):
            self.refresh(asked=False)

    def _study_replaced(self) -> None:
        self._forget_draft()
        self.account, self.on_show, self.trouble = None, None, ""
        self._watch()
        self._page.invalidate()
        study = self._session.study
        if study.draft is not None:
            # Go on with corrections that were saved before the file would read.
            self.is_new = not study.records.fields
            self._read(study.draft)
        if study.draft is not None or any(file.source.file.path for file in study.records.files):
            self.refresh(asked=False)
        if study.draft is None and not study.records.outdated:
            self._replace_means()

    def _replace_means(self) -> None:
        """An older study gets its sheet's own columns back, if today's reader agrees with it."""
        records, in_settings = self._records, self._session.study.ids_in_settings

        def done(result: Records | None) -> None:
            if result is not None and records is self._records:
                self._session.put(result)

        def work() -> Records | None:
            result = try_import(records, draft_of(records, records.imports[0]), in_settings)
            return None if result.reread else result.records

        if records.imports and records.imports[0].has_means:
            self._page.run(work, done, "means")

    def _forget_draft(self) -> None:
        for work in ("read", "open", "describe"):
            self._page.cancel(work)
        self.draft, self.past, self.future, self.is_new, self.news = None, [], [], False, ""

    def _watch(self) -> None:
        """Spreadsheets save by replacing the file, which only its folder's watch sees."""
        sources = [file.source for file in self._records.files] + (
            [self.draft.source] if self.draft else []
        )
        paths = [Path(source.file.path) for source in sources if source.file.path]
        if watched := self._watcher.files() + self._watcher.directories():
            self._watcher.removePaths(watched)
        if existing := {str(p) for path in paths for p in (path, path.parent) if p.exists()}:
            self._watcher.addPaths(list(existing))
        self._stamps = {path: self._stamps.get(path, _stamp(path)) for path in paths}

    def _look_at_files(self) -> None:
        before, self._stamps = self._stamps, {}
        self._watch()
        if self._stamps != before:
            self.changed.emit()
            self.refresh(asked=False)


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
