"""The page on which a table that is not plain is shown, and the guess at it confirmed."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from aphidsim.figures.data import series_figure
from aphidsim.gui.tabs.data.choices import LISTS, RoleChoice
from aphidsim.gui.tabs.data.import_preview import ImportPreview
from aphidsim.gui.widgets.basic import Choice, Label, beside, button, column, tooltip
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.rows import Rows
from aphidsim.i18n import msg, tr
from aphidsim.importing.choices import ColumnUse
from aphidsim.importing.parsing.vocabulary import WHEN_ROLES
from aphidsim.importing.previews import series_text
from aphidsim.importing.samples.choosing import ALL_SHEETS
from aphidsim.importing.tables.roles import SPREAD
from aphidsim.records.problems import Mark, quoted
from aphidsim.records.season import UNITS
from aphidsim.text import paragraph

_COUNTED, _APART, _OTHER = msg("What is counted"), msg("What is kept apart"), msg("Also read")
_REPEATED, _UNUSED = msg("Rows that remain for one visit"), msg("Not used")
_SLOTS = {
    _COUNTED: ("aphids", *SPREAD, "species", "part", "infested", "tally", "effort", "sample_size"),
    msg("When"): (*WHEN_ROLES, "season"),
    _APART: ("site", "series", "treatment", "grower", "crop", "variety"),
    _REPEATED: ("replicate", "block", "plot"),
    _OTHER: (),
    _UNUSED: ("ignore",),
}
_UNITS: dict[object, str] = {
    None: msg("As the file states"),
    **{unit: UNITS[unit] for unit in UNITS},
}
_LISTS: dict[str, Any] = {**LISTS, "unit": (msg("Unit"), _UNITS)}
_MOST_IN_A_SLOT = 80
Row = list[QWidget | None]


class ConfirmationView(QWidget):
    """`chosen` gives a ColumnUse and its new role, and `answered` an option and its value."""

    chosen = Signal(object, str)
    answered = Signal(str, object)
    accepted = Signal()
    discarded = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.boxes: dict[str, Choice] = {}
        self.lists: dict[str, Choice] = {}
        self._slots, self.sentence, self.plot = Rows(1, None), Label(), FigureView()
        result, buttons = QWidget(), QHBoxLayout()
        column(result, self.sentence, self.plot).setStretch(1, 1)
        hint = tr("Read it this way, and any later file with the same headers")
        self.accept = button(tr("Use this reading"), hint, self.accepted.emit)
        hint = tr("Give this up, and keep the data as they were")
        buttons.addWidget(self.accept)
        buttons.addStretch()
        buttons.addWidget(button(tr("Discard"), hint, self.discarded.emit))
        layout = column(self, beside(self._slots, result, shares=(6, 4)))
        layout.setStretch(0, 1)
        layout.addLayout(buttons)
        self.hide()

    def show_reading(self, preview: ImportPreview, marks: Mapping[str, Mark]) -> None:
        assert preview.confirmation
        seasons, scrolled = preview.confirmation.seasons, self._slots.verticalScrollBar().value()
        focused = next((key for key, box in self.boxes.items() if box.hasFocus()), None)
        self.boxes, self.lists = {}, {}
        self._slots.show_rows(self._rows(preview, marks))
        self._slots.verticalScrollBar().setValue(scrolled)
        said = [str(series_text(seasons)) if seasons else preview.confirmation.obstacle]
        used = preview.result.reading.used
        if seasons and used and len(counts := used[0].counts) > 1:
            names = quoted((count.name for count in counts), 3)
            said.insert(0, tr("The count is the sum of {columns}.", columns=names))
        self.sentence.setText(paragraph(said))
        self.plot.setVisible(bool(seasons))
        if seasons:
            self.plot.show_figure(series_figure(seasons))
        self.accept.setEnabled(bool(seasons))
        if focused in self.boxes:
            self.boxes[focused].setFocus()

    def _rows(self, preview: ImportPreview, marks: Mapping[str, Mark]) -> list[Row]:
        reading, uses = preview.result.reading, {use.key: use for use in preview.uses}
        rows: list[Row] = []
        if len(names := [sheet.name for sheet in reading.sheets if sheet.filled]) > 1:
            items = [(None, tr("Automatic")), (ALL_SHEETS, tr("All sheets"))]
            rows.append(
                self._list(
                    preview, "sheet", tr("Sheet"), [*items, *zip(names, names, strict=True)], marks
                )
            )
        options = {_COUNTED: ["unit"], _REPEATED: ["repeats"]}
        options[_UNUSED] = ["summary_rows"] * bool(reading.context.options.summary_rows)
        for slot in _SLOTS:
            own = [use for use in uses.values() if _slot_of(use) == slot]
            if slot == _UNUSED:
                own.sort(key=lambda use: (use.key not in marks, -use.merit))
            spread = [
                use for use in own if use.spread and use.role == "aphids" and use.key not in marks
            ]
            # A column for each of many dates needs no row for each.
            hidden = {use.key for use in spread[2:-1]}
            own = [use for use in own if use.key not in hidden]
            if own or options.get(slot) or slot not in (_OTHER, _UNUSED, _APART):
                rows.append([heading := Label(tr(slot), "heading")])
                heading.setWordWrap(False)
            rows += [self._column(use, marks.get(use.key)) for use in own[:_MOST_IN_A_SLOT]]
            for option in options.get(slot, ()):
                name, values = _LISTS[option]
                labelled = [(value, tr(label)) for value, label in values.items()]
                rows.append(self._list(preview, option, tr(name), labelled, marks))
        return rows

    def _column(self, use: ColumnUse, mark: Mark | None) -> Row:
        box = self.boxes[use.key] = RoleChoice()
        box.show_use(use)
        box.setMinimumContentsLength(17)
        box.activated.connect(lambda: self.chosen.emit(use, box.currentData()))
        box.kept.connect(partial(self.answered.emit, "keep"))
        return [*_labels(f"{use.letter}  {use.header}".strip(), use.values, mark), box]

    def _list(
        self,
        preview: ImportPreview,
        option: str,
        name: str,
        items: Sequence[tuple[object, str]],
        marks: Mapping[str, Mark],
    ) -> Row:
        box = self.lists[option] = Choice(name, items)
        box.setCurrentIndex(
            max(box.findData(getattr(preview.result.draft.source.options, option)), 0)
        )
        box.activated.connect(lambda: self.answered.emit(option, box.currentData()))
        mark = next((mark for mark in marks.values() if mark.about == option), None)
        return [*_labels(name, "", mark), box]


def _slot_of(use: ColumnUse) -> str:
    return next((slot for slot, roles in _SLOTS.items() if use.role in roles), _OTHER)


def _labels(name: str, values: str, mark: Mark | None) -> Row:
    title = Label(f"⚠ {name}", "warning") if mark else Label(name)
    title.setMinimumWidth(150)
    title.setToolTip(tooltip(str(mark.reason) if mark else name))
    return [title, Label(values, "note")]
