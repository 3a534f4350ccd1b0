"""Narrowing the fields by grower, crop, action or any words."""

from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from aphidsim.figures.fields import STANDINGS
from aphidsim.gui.widgets.basic import Choice, line_editor
from aphidsim.i18n import tr
from aphidsim.importing.sheets.cells import plain_text
from aphidsim.records.season import Season
from aphidsim.study.fields.rows import FieldRow


class Filters(QWidget):
    """They are not saved: a study that reopened with a field hidden could cost that field."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.search = line_editor(tr("Search"), tr("Part of a name, crop, variety or note"))
        self.search.setPlaceholderText(tr("Search"))
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(lambda: self.changed.emit())
        self.grower, self.crop = Choice(tr("Grower")), Choice(tr("Crop"))
        actions = [(standing, tr(name)) for standing, (name, *_) in STANDINGS.items()]
        changes = ("changed", tr("Changed since the visit before"))
        self.action = Choice(tr("Action"), [(None, tr("All actions")), *actions, changes])
        self.row = QHBoxLayout(self)
        self.row.setContentsMargins(0, 0, 0, 0)
        self.row.addWidget(self.search, 1)
        for choice in (self.grower, self.crop, self.action):
            choice.activated.connect(lambda: self.changed.emit())
            self.row.addWidget(choice, 1)

    def offer(self, seasons: Sequence[Season]) -> None:
        for choice, role, every in (
            (self.grower, "grower", tr("All growers")),
            (self.crop, "crop", tr("All crops")),
        ):
            names = {plain_text(name): name for s in seasons if (name := getattr(s.field, role))}
            chosen = choice.currentData()
            choice.offer([(None, every), *sorted(names.items())])
            choice.select(chosen if chosen in names else None)
            choice.setVisible(bool(names))

    def reset(self) -> None:
        self.search.clear()
        for choice in (self.grower, self.crop, self.action):
            choice.setCurrentIndex(0)

    def passes(self, row: FieldRow) -> bool:
        about, action = row.season.field, self.action.currentData()
        texts = row.season.name, about.grower, about.crop, about.variety, about.note
        words = plain_text(self.search.text()).split()
        standing = row.outlook.advice.standing if row.outlook else None
        return (
            self.grower.currentData() in (None, plain_text(about.grower or ""))
            and self.crop.currentData() in (None, plain_text(about.crop or ""))
            and (action in (None, standing) or (action == "changed" and row.changed))
            and all(word in plain_text(" ".join(filter(None, texts))) for word in words)
        )
