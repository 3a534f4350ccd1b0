"""What the simulators' pages share: a choice of starting values, and the paper's errata."""

from collections.abc import Callable, Iterable

from PySide6.QtWidgets import QMessageBox, QWidget

from aphidsim.gui import dialogs
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Choice, Label, button, column
from aphidsim.i18n import tr
from aphidsim.records.season import Season
from aphidsim.study.study import Settings, Study
from aphidsim.subscripts import joined


class PresetList(Choice):
    """Shows the key that `current` gives, or "Your own values". `use` gets the user's choice."""

    def __init__(
        self,
        session: Session,
        titles: Iterable[tuple[str, str]],
        current: Callable[[], str | None],
        use: Callable[[str], object],
    ) -> None:
        super().__init__(tr("Preset"), titles)
        self._current = current
        self.setPlaceholderText(tr("Your own values"))
        self.activated.connect(lambda: use(self.currentData()))
        session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.select(self._current())


def corrections_button(page: Page, lines: Callable[[], Iterable[str]]) -> QWidget:
    """Every remark on a misprint stands behind this, and none on the page itself."""

    def show() -> None:
        dialogs.message_box(page, QMessageBox.Icon.NoIcon, joined(lines(), "\n\n")).open()

    hint = tr("Where this program departs from what the paper prints")
    return button(tr("Corrections to the paper"), hint, show)


class StartChooser(QWidget):
    """Takes a page's values from a preset, or from the chosen season's counts.

    `from_preset` and `from_season` give the settings to use; the second runs on a worker thread.
    `current` names the preset that the settings match, if any.
    """

    def __init__(
        self,
        page: Page,
        titles: Iterable[tuple[str, str]],
        current: Callable[[], str | None],
        from_preset: Callable[[str], Iterable[Settings]],
        from_season: Callable[[Study, Season], Iterable[Settings]],
    ) -> None:
        super().__init__()
        self._page, self._session = page, page.session
        self._from_preset, self._from_season = from_preset, from_season
        self.preset = PresetList(page.session, titles, current, self._use_preset)
        hint = tr("Take the values from a fit to the chosen season. Needs counts to be open.")
        self.fit = button(tr("Start from this season's counts"), hint, self._use_season)
        self.problem = Label(tone="error")
        column(self, self.preset, self.fit, self.problem)
        self._session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        # Any later choice outranks a fit that is still running.
        self._page.cancel("fit")
        self.fit.setEnabled(self._session.season is not None)
        self.problem.tell("")

    def _use_preset(self, key: str) -> None:
        self._page.cancel("fit")
        self._session.set(*self._from_preset(key))

    def _use_season(self) -> None:
        study, season, from_season = self._session.study, self._session.season, self._from_season
        if season is not None:
            self._page.run(
                lambda: tuple(from_season(study, season)),
                lambda groups: self._session.set(*groups),
                "fit",
                lambda problem: self.problem.tell(str(problem)),
            )
