"""The advice in a box whose colour says how urgent it is."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QWidget

from aphidsim.figures.render.theme import theme_of
from aphidsim.figures.spec import Colour
from aphidsim.gui.widgets.basic import Label, button, column, literal
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import tr
from aphidsim.records.problems import Doubt
from aphidsim.study.advice import Outlook
from aphidsim.study.advice.wording import Tone

TONE_COLOURS: dict[Tone, Colour] = {
    "urgent": "red",
    "caution": "orange",
    "calm": "green",
    "neutral": "grey",
}
_STRIPE = 6


class AdviceCard(QWidget):
    """Takes `headline` in as its first line. `top` is that line's layout, and `body` the rest."""

    cell_wanted = Signal(object)  # the Doubt to look at

    def __init__(self, headline: Label) -> None:
        super().__init__()
        self.headline, self.text, self.visit = headline, Label(), Label(tone="heading")
        self.tone: Tone = "neutral"
        for label in (self.text, self.visit):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.top = QHBoxLayout()
        self.top.addWidget(headline, 1)
        self._doubt: Doubt | None = None
        hint = tr("Go to it in the field's history, to mend or confirm it")
        self.check = button("", hint, lambda: self.cell_wanted.emit(self._doubt))
        self.top.addWidget(self.check)
        self.body = column(self, self.text, self.visit)
        self.body.insertLayout(0, self.top)
        self.body.setContentsMargins(_STRIPE + 8, 6, 8, 8)
        self.show_outlook(None)

    def show_outlook(self, outlook: Outlook | None, with_button: bool = True) -> None:
        advice = outlook.advice if outlook else None
        self._doubt = outlook.first_doubt if outlook and with_button else None
        cells = self._doubt.cells if self._doubt else ()
        self.check.setText(
            literal(tr("Check cell {cell}", cell=cells[0].address))
            if cells
            else tr("Check the data")
        )
        self.check.setVisible(self._doubt is not None)
        self.tone = advice.tone if advice else "neutral"
        self.headline.setText(advice.headline if advice else "")
        self.text.tell(advice.verdict if advice else "")
        self.visit.tell(advice.next_visit if advice else "")
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, colour = theme_of(self.palette()), TONE_COLOURS[self.tone]
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour(colour, 0.14))
            painter.fillRect(0, 0, _STRIPE, self.height(), theme.colour(colour))


def fit_to_rows(view: TableView) -> None:
    """Make a short table no taller than its rows."""
    grid = view.grid
    rows = grid.verticalHeader().length() + grid.horizontalHeader().sizeHint().height()
    grid.setFixedHeight(rows + 2 * grid.frameWidth())
    view.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
