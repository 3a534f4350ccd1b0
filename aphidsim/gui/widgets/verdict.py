"""What the two design studies share: how a schedule bears wrong values."""

from collections.abc import Iterable

from PySide6.QtWidgets import QWidget

from aphidsim.gui.widgets.basic import Label, button, column
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import tr
from aphidsim.subscripts import joined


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
