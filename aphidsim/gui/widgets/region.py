"""The question of where the user advises."""

from PySide6.QtWidgets import QBoxLayout, QWidget

from aphidsim.gui.preferences import remember
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Choice, Label, tooltip
from aphidsim.i18n import tr
from aphidsim.study.thresholds import AdviceSettings
from aphidsim.study.thresholds.regions import REGIONS


class RegionChoice(QWidget):
    """Shows the study's region. An answer is also remembered for new studies."""

    def __init__(self, session: Session, in_a_row: bool = False) -> None:
        super().__init__()
        self._session = session
        question = tr("Where do you advise?")
        self.choice = Choice(question, ((key, tr(name)) for key, (name, _) in REGIONS.items()))
        self.choice.setPlaceholderText(tr("Choose a region…"))
        hint = tr("It sets a preset for each crop, and is remembered for new studies.")
        self.choice.setToolTip(tooltip(hint))
        self.choice.activated.connect(self._answered)
        directions = QBoxLayout.Direction
        layout = QBoxLayout(directions.LeftToRight if in_a_row else directions.TopToBottom, self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(caption := Label(question, "heading") if in_a_row else Label(question))
        layout.addWidget(self.choice)
        if in_a_row:
            caption.setWordWrap(False)
            self.choice.setMinimumContentsLength(24)
            layout.addWidget(Label(hint, "note"), 1)
        session.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        self.choice.select(self._session.setting(AdviceSettings).region)

    def _answered(self) -> None:
        remember("region", region := self.choice.currentData())
        self._session.edit(AdviceSettings, region=region)
