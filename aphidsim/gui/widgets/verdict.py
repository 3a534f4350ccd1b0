"""What the controllers' pages share: their start from a season, and a schedule's verdict."""

from collections.abc import Callable, Iterable

from PySide6.QtWidgets import QWidget

from aphidsim.gui.page import Page
from aphidsim.gui.widgets.basic import Label, button, column
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import tr
from aphidsim.records.season import Season
from aphidsim.study.study import Settings, Study
from aphidsim.subscripts import joined


class HandOver(QWidget):
    """Takes a controller's values from the chosen season. `from_season` runs on a worker thread."""

    def __init__(
        self, page: Page, from_season: Callable[[Study, Season], Iterable[Settings]]
    ) -> None:
        super().__init__()
        self._page, self._session, self._from_season = page, page.session, from_season
        hint = tr("Take the values from a fit to the chosen season. Needs counts to be open.")
        self.fit = button(tr("Start from this season's counts"), hint, self._use_season)
        self.problem = Label(tone="error")
        column(self, self.fit, self.problem)
        self._session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        # Any later choice outranks a fit that is still running.
        self._page.cancel("fit")
        self.fit.setEnabled(self._session.season is not None)
        self.problem.tell("")

    def _use_season(self) -> None:
        study, season, from_season = self._session.study, self._session.season, self._from_season
        if season is not None:
            self._page.run(
                lambda: tuple(from_season(study, season)),
                lambda groups: self._session.set(*groups),
                "fit",
                lambda problem: self.problem.tell(str(problem)),
            )


class Verdict(QWidget):
    """How the plan bears wrong values, and the button that saves it."""

    def __init__(self, schedule: TableView) -> None:
        super().__init__()
        self.robustness = Label()
        hint = tr("Save the days and numbers of enemies as a CSV file")
        self.save = button(tr("Save schedule…"), hint, schedule.save)
        lines = column(self, Label(tr("If the values are wrong"), "heading"), self.robustness)
        lines.addStretch()
        lines.addWidget(self.save)
        self.clear()

    def wait(self, can_save: bool = True) -> None:
        """A new schedule is on show, and its trials are still running."""
        self.robustness.setText(tr("Working…"))
        self.save.setEnabled(can_save)

    def tell(self, sentences: Iterable[str]) -> None:
        self.robustness.setText(joined(sentences, "\n\n"))

    def clear(self) -> None:
        self.robustness.setText("")
        self.save.setEnabled(False)
