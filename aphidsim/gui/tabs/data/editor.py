"""The inputs being worked on: read off the UI thread, with undo, and taken up once they read."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QFileSystemWatcher, QObject, QTimer, Signal

from aphidsim.errors import AphidSimError
from aphidsim.gui.page import Page
from aphidsim.gui.tabs.data.account import (
    Account,
    account_of,
    remember_choices,
    remembered_choices,
)
from aphidsim.i18n import tr
from aphidsim.importing import edits
from aphidsim.importing.reload import followed, reloaded
from aphidsim.progress import checkpoint
from aphidsim.records.sources import Correction, Inputs, SourceFile
from aphidsim.study.doubts import all_doubts
from aphidsim.study.storage.archive import with_weights_kept
from aphidsim.study.study import Settings, Study

_SETTLING_MS = 800
_UNDO_DEPTH = 200
_MANY_SEASONS, _HEAD_START_SECONDS = 50, 0.15


class Editor(QObject):
    """A `draft` is inputs that have not read yet. Until it does, the open data stay as they are.

    `account` describes the draft or else the open data, and `changed` says that it is new.
    """

    changed = Signal()

    def __init__(self, page: Page) -> None:
        super().__init__(page)
        self._page, self._session = page, page.session
        self.draft: Inputs | None = None
        self.account: Account | None = None
        self.is_new = self.newer_on_disk = self._has_newer_rows = False
        self.trouble = self.news = ""
        self.past: list[Inputs] = []
        self.future: list[Inputs] = []
        self._in_use = self._session.study.inputs
        self._watcher = QFileSystemWatcher(self)
        self._stamps: list[tuple[int, int] | None] = []
        self._settling = QTimer(self, singleShot=True, interval=_SETTLING_MS)
        self._settling.timeout.connect(self._look_at_files)
        self._watcher.fileChanged.connect(lambda: self._settling.start())
        self._watcher.directoryChanged.connect(lambda: self._settling.start())
        self._session.offered.connect(self.offer)
        self._session.replaced.connect(self._study_replaced)
        self._session.changed.connect(self._notice_choice_elsewhere)
        self._watch()
        self._resume()

    @property
    def inputs(self) -> Inputs | None:
        return self.draft or self._session.study.inputs

    @property
    def is_current(self) -> bool:
        return self.account is not None and self.account.reading.inputs is self.inputs

    @property
    def deleted(self) -> list[str]:
        """The files that are no longer where they were read from."""
        return [
            path.name
            for path, stamp in zip(_paths(self.inputs), self._stamps, strict=False)
            if stamp is None
        ]

    @property
    def at_stake(self) -> int:
        """How many typed values the draft alone holds, apart from any that cannot be read."""
        accepted = None if self.is_new else self._session.study.inputs
        typed = set(self.draft.typing if self.draft else ()) - set(
            accepted.typing if accepted else ()
        )
        bad = {p.place for own in self.account.problems for p in own} if self.account else set()
        return sum(
            not isinstance(each, SourceFile) and getattr(each, "place", None) not in bad
            for each in typed
        )

    def offer(self, inputs: Inputs) -> None:
        self.is_new, self.past, self.future, self.account = True, [], [], None
        self._read(inputs, recall_for=0)
        self.changed.emit()

    def change(
        self, inputs: Inputs, recall_for: int | None = None, news: str = "", newer: bool = False
    ) -> None:
        """Rows that are `newer` must not move the weather weights."""
        if self.inputs is not None and inputs != self.inputs:
            self.past, self.future = [*self.past[-_UNDO_DEPTH:], self.inputs], []
            self._has_newer_rows |= newer
            self._read(inputs, recall_for, news)

    def _notice_choice_elsewhere(self) -> None:
        """A unit that is stated on the Advice page is a step of its own for Undo."""
        before, now = self._in_use, self._session.study.inputs
        self._in_use = now
        if before and now and before.options != now.options:
            self.past, self.future = [*self.past, before], []

    def undo(self) -> None:
        self._step(self.past, self.future)

    def redo(self) -> None:
        self._step(self.future, self.past)

    def _step(self, source: list[Inputs], target: list[Inputs]) -> None:
        if source and self.inputs is not None:
            target.append(self.inputs)
            self._read(source.pop())

    def discard(self) -> None:
        accepted = self._session.study.inputs
        if not self.is_new and accepted in self.past:
            del self.past[len(self.past) - 1 - self.past[::-1].index(accepted) :]
        self._forget_draft(keep_past=not self.is_new)
        self._session.set_draft(None)
        self.catch_up()

    def catch_up(self) -> None:
        """Read what is not described yet: a reopened study, or a draft that was cancelled."""
        inputs = self.inputs
        if self.is_current or inputs is None:
            self.changed.emit()
        elif self.draft is None:
            self._page.run(
                lambda: (account_of(inputs), is_outdated(inputs)), self._described, "read"
            )
        elif not self._page.progress.busy:
            self._read(inputs)

    def _described(self, result: tuple[Account, bool]) -> None:
        self.account, self.newer_on_disk = result
        self.changed.emit()

    def reload(self, asked: bool = True) -> None:
        inputs = self.inputs

        def take(fresh: Inputs) -> None:
            self.newer_on_disk = False
            if inputs is not self.inputs:
                self.reload(asked)
            elif fresh != inputs:
                self.change(fresh, news=tr("The file had changed, and was read again."), newer=True)
            elif asked:
                self.trouble, self.news = "", tr("The file has not changed.")
                self.changed.emit()

        if inputs is not None:
            self.load(lambda: reloaded(inputs), take, quietly=not asked)

    def load(
        self, work: Callable[[], Inputs], done: Callable[[Inputs], None], quietly: bool = False
    ) -> None:
        """Open files off the UI thread. A failure is told, and changes nothing."""

        def failed(problem: AphidSimError) -> None:
            self.trouble = str(problem)
            self.changed.emit()

        self._page.run(work, done, "open", (lambda _: None) if quietly else failed)

    def _read(self, inputs: Inputs, recall_for: int | None = None, news: str = "") -> None:
        inputs = self._with_fetched_weather(inputs)
        self.draft, self.trouble, self.news = inputs, "", news
        self._session.set_draft(inputs, self.is_new)
        remembered = None if recall_for is None else remembered_choices()
        before = self._session.study if self._has_newer_rows and not self.is_new else None
        # Reading many fields again would slow the advice on a row just typed, so that goes first.
        waits = len(self._session.study.survey.seasons) > _MANY_SEASONS and not self.is_new

        def work() -> tuple[Account, list[Settings]]:
            if waits:
                time.sleep(_HEAD_START_SECONDS)
                checkpoint()
            kept = with_weights_kept(before).settings.get("weather") if before else None
            return account_of(inputs, remembered, recall_for or 0), [kept] if kept else []

        self._page.run(work, lambda result: self._arrived(*result), "read")

    def _with_fetched_weather(self, inputs: Inputs) -> Inputs:
        """It belongs to the Weather tab, so neither Undo nor an older draft takes it away."""
        accepted = None if self.is_new else self._session.study.inputs
        if accepted is None or accepted.fetched == inputs.fetched:
            return inputs
        return replace(inputs, fetched=accepted.fetched)

    def _arrived(self, account: Account, kept: list[Settings]) -> None:
        reading = account.reading
        if self._with_fetched_weather(reading.inputs) is not reading.inputs:
            self._read(reading.inputs, news=self.news)
            return
        self.account, self.draft = account, reading.inputs
        if account.recalled:
            self.news = tr("The columns have the roles that you last chose for these headers.")
        if reading.survey is not None:
            self._take_up(account, kept)
        elif not self._page.isVisible():
            self._session.tab_requested.emit("data")
        self._watch()
        self.changed.emit()

    def _take_up(self, account: Account, kept: list[Settings]) -> None:
        inputs, survey, news = account.reading.inputs, account.reading.survey, self.news
        assert survey is not None
        is_clean = not self.past and all(season.unit for season in survey.seasons)
        if self.past:
            remember_choices(account)
        self.draft, self._has_newer_rows, self._in_use = None, False, inputs
        if self.is_new:
            self._session.open_data(inputs, survey)
            if inputs.typing:
                # They exist nowhere else.
                self._session.mark_saved(Study(), None)
            self.account, self.news = account, news
            if is_clean and not any(
                d.kind != "enemy-basis" for _, d in all_doubts(self._session.study)
            ):
                self._session.imported.emit()
        else:
            self._session.revise_data(inputs, survey, *kept)
            self._session.set_draft(None)

    def _study_replaced(self) -> None:
        self._in_use = self._session.study.inputs
        self._forget_draft(keep_past=False)
        self._resume()

    def _resume(self) -> None:
        """Go on with corrections that were saved before the file would read."""
        if (draft := self._session.study.draft) is not None:
            self._read(draft)
            self._page.run(lambda: is_outdated(draft), self._compared, "compare")

    def _compared(self, outdated: bool) -> None:
        self.newer_on_disk = outdated
        self.changed.emit()

    def _forget_draft(self, keep_past: bool) -> None:
        for work in ("read", "open", "compare"):
            self._page.cancel(work)
        self.draft, self.account, self.future = None, None, []
        self.past = self.past if keep_past else []
        self.is_new = self.newer_on_disk = self._has_newer_rows = False
        self.trouble = self.news = ""
        self._watch()
        self._page.invalidate()

    def _watch(self) -> None:
        """Spreadsheets save by replacing the file, which only its folder's watch sees."""
        paths = _paths(self.inputs)
        if watched := self._watcher.files() + self._watcher.directories():
            self._watcher.removePaths(watched)
        if existing := {str(p) for path in paths for p in (path, path.parent) if p.exists()}:
            self._watcher.addPaths(list(existing))
        self._stamps = list(map(_stamp, paths))

    def _look_at_files(self) -> None:
        before = self._stamps
        self._watch()
        if self._stamps != before:
            self.changed.emit()
            self.reload(asked=False)


def with_late_corrections(
    inputs: Inputs, file: int, seen: Inputs, corrections: Sequence[Correction]
) -> Inputs:
    """They were typed into the sheet as it stood in `seen`, and the file may have changed since."""
    if file >= len(seen.files) or seen.files[file] == inputs.files[file]:
        return edits.with_corrections(inputs, file, corrections)
    typed = replace(edits.options_of(seen, file), corrections=tuple(corrections), lost=())
    moved = followed(typed, seen.files[file], inputs.files[file], is_station=file > 0)
    lost = (*edits.options_of(inputs, file).lost, *moved.lost)
    return edits.with_corrections(
        edits.with_options(inputs, file, lost=lost), file, moved.corrections
    )


def _paths(inputs: Inputs | None) -> list[Path]:
    return [Path(file.path) for file in inputs.files if file.path] if inputs else []


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def is_outdated(inputs: Inputs) -> bool:
    try:
        return all(path.is_file() for path in _paths(inputs)[:1]) and reloaded(inputs) != inputs
    except AphidSimError:
        return False
