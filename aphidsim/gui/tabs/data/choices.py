"""The sidebar's controls over how a file is read."""

from collections.abc import Iterable, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QDoubleSpinBox, QFormLayout, QMenu, QWidget

from aphidsim.gui.widgets.basic import Choice, Label, button, literal, tooltip
from aphidsim.i18n import msg, tr
from aphidsim.importing.choices import ColumnUse
from aphidsim.importing.parsing.units import WEATHER_UNITS, named_unit
from aphidsim.importing.parsing.vocabulary import ENEMY_WEIGHTS
from aphidsim.importing.read import FileReading
from aphidsim.importing.samples.choosing import ALL_SHEETS
from aphidsim.importing.tables.roles import MEASURES, SPREAD
from aphidsim.records.roles import FIELD_ROLES, ROLES

_MOST_COLUMNS = 80
_LABEL_WIDTH = 112
_ROLE_GROUPS = {
    "": ("ignore", "aphids", "date", "site", "effort", "crop_stage", "sprayed", "cut"),
    msg("Growth of the crop"): ("true_leaves", "crop_height"),
    msg("Telling rows apart"): ("series", "replicate", "part", "species", "season"),
    msg("A trial"): ("treatment", "block", "plot", "yield"),
    msg("Other counts"): ("infested", "tally", *SPREAD, "sample_size", "unit"),
    msg("Natural enemies"): ("enemies", *ENEMY_WEIGHTS),
    msg("Time"): ("day", "year", "month", "day_of_month", "week", "day_of_year", "time"),
    msg("Weather"): MEASURES,
    msg("About the field"): FIELD_ROLES,
    msg("For the model"): ("enemy_pressure", "weather_factor", "crop_condition"),
}
LISTS = {
    "sheet": (msg("Sheet"), {}),
    "dates": (
        msg("Dates"),
        {"dmy": msg("Day first"), "mdy": msg("Month first"), "ymd": msg("Year first")},
    ),
    "decimal": (msg("Decimal mark"), {"point": msg("Point"), "comma": msg("Comma")}),
    "stages": (msg("Stage numbers"), {"zadoks": msg("Zadoks or BBCH"), "feekes": "Feekes"}),
    "blank_parts": (
        msg("Blank in a sum"),
        {"zero": msg("None found"), "missing": msg("Not counted")},
    ),
    "repeats": (
        msg("Further rows of a visit"),
        {"mean": msg("Averaged"), "sum": msg("Summed"), "last": msg("The latest is kept")},
    ),
    "summary_rows": (
        msg("Rows named like statistics"),
        {"skip": msg("Left out"), "keep": msg("Read as counts")},
    ),
    "encoding": (
        msg("Encoding"),
        {
            "utf-8": "UTF-8",
            "gb18030": msg("Simplified Chinese"),
            "cp950": msg("Traditional Chinese"),
            "cp1252": msg("Western European"),
            "cp1250": msg("Central European"),
            "cp1251": msg("Cyrillic"),
        },
    ),
}


def form(owner: QWidget) -> QFormLayout:
    layout = QFormLayout(owner)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setVerticalSpacing(3)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return layout


def caption(text: str) -> Label:
    label = Label()
    label.setFixedWidth(_LABEL_WIDTH)
    recaption(label, text)
    return label


def recaption(label: Label, text: str) -> None:
    """It wraps, if need be inside a word, so that no header is cut short."""
    width = label.fontMetrics().horizontalAdvance
    words = (
        "\u200b".join(word) if width(word) > _LABEL_WIDTH else word for word in text.split(" ")
    )
    label.setText(" ".join(words))
    label.setToolTip(tooltip(text))


class RoleChoice(Choice):
    """Opens as a short menu: the usual roles, then the others in groups.

    `kept` gives the value of the option that keeps only the rows with one of the column's labels.
    """

    kept = Signal(object)

    def __init__(self) -> None:
        super().__init__("", ((role, tr(label)) for role, label in ROLES.items()))
        self._use: ColumnUse | None = None

    def show_use(self, use: ColumnUse) -> None:
        self._use = use
        name = tr("What column {letter}, “{header}”, holds", letter=use.letter, header=use.header)
        self.setAccessibleName(name)
        self.setToolTip(tooltip(name))
        self.select(use.role)

    def role_menu(self) -> QMenu:
        menu = QMenu(self)
        menu.aboutToHide.connect(menu.deleteLater)
        use = self._use
        for title, every in _ROLE_GROUPS.items():
            roles = [role for role in every if use is None or use.can_serve(role)]
            own = menu.addMenu(tr(title)) if title and roles else menu
            for role in roles:
                action = own.addAction(tr(ROLES[role]), partial(self._pick, role))
                action.setCheckable(True)
                action.setChecked(role == self.currentData())
        if use and len(use.labels) > 1 and use.role not in ("aphids", "date"):
            own = menu.addMenu(tr("Read only the rows with"))
            for label in use.labels:
                own.addAction(literal(label), partial(self.kept.emit, ((use.key, label),)))
        return menu

    def showPopup(self) -> None:
        self.role_menu().popup(self.mapToGlobal(self.rect().bottomLeft()))

    def _pick(self, role: str) -> None:
        self.select(role)
        self.activated.emit(self.currentIndex())


class ColumnRoles(QWidget):
    """A list of roles for each column. `chosen` gives the ColumnUse and its new role."""

    chosen = Signal(object, str)
    kept = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._form = form(self)
        self._uses: Sequence[ColumnUse] = ()
        self._rows: list[tuple[Label, RoleChoice]] = []

    def show_columns(self, uses: Sequence[ColumnUse]) -> None:
        self._uses = uses = uses[:_MOST_COLUMNS]
        while len(self._rows) < len(uses):
            self._add_row(len(self._rows))
        for row, (label, box) in enumerate(self._rows):
            self._form.setRowVisible(row, row < len(uses))
            if row < len(uses):
                use = uses[row]
                recaption(label, f"{use.letter}  {use.header}")
                box.show_use(use)

    def box_of(self, header: str) -> Choice:
        return self._rows[[use.header for use in self._uses].index(header)][1]

    def _add_row(self, row: int) -> None:
        label, box = caption(""), RoleChoice()
        box.activated.connect(lambda: self._activated(row))
        box.kept.connect(self.kept)
        self._form.addRow(label, box)
        self._rows.append((label, box))

    def _activated(self, row: int) -> None:
        if (role := self._rows[row][1].currentData()) != self._uses[row].role:
            self.chosen.emit(self._uses[row], role)


class ReadingOptions(QWidget):
    """Overrides what the reader decided. `answered` gives an option and its value."""

    answered = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self._form = form(self)
        self.lists = {
            option: self._list(
                option, tr(name), ((value, tr(label)) for value, label in items.items())
            )
            for option, (name, items) in LISTS.items()
        }
        self.units = {
            role: self._list(role, tr(ROLES[role]), ((unit.name, unit.name) for unit in units))
            for role, units in WEATHER_UNITS.items()
        }
        self.weights = {kind: self._weight(kind) for kind in ENEMY_WEIGHTS}
        self.skip_bad = QCheckBox(tr("Skip unreadable cells"))
        self.skip_bad.setToolTip(tooltip(tr("Treat them as missing, and list them in the notes")))
        self.skip_bad.clicked.connect(
            lambda: self.answered.emit("skip_bad", self.skip_bad.isChecked())
        )
        self._form.addRow(self.skip_bad)
        self._kept: tuple[tuple[str, str], ...] = ()
        self.all_rows = button(
            tr("Use all rows again"),
            tr("Stop keeping only the rows of one value"),
            lambda: self.answered.emit("keep", tuple((header, None) for header, _ in self._kept)),
        )
        self._form.addRow(self.all_rows)

    def _list(self, key: str, name: str, items: Iterable[tuple[object, str]]) -> Choice:
        is_unit = key in WEATHER_UNITS
        box = Choice(
            tr("{quantity}: its unit in the file", quantity=name) if is_unit else name,
            [(None, tr("Automatic")), *items],
        )

        def chosen() -> None:
            value = box.currentData()
            self.answered.emit(*(("units", ((key, value),)) if is_unit else (key, value)))

        box.activated.connect(chosen)
        self._form.addRow(caption(name), box)
        return box

    def _weight(self, kind: str) -> QDoubleSpinBox:
        box = QDoubleSpinBox(decimals=4, maximum=1000, singleStep=0.05)
        box.setKeyboardTracking(False)
        name = tr("{kind}: enemy units for each one counted", kind=tr(ROLES[kind]))
        box.setAccessibleName(name)
        box.setToolTip(tooltip(name))
        box.valueChanged.connect(
            lambda value: self.answered.emit("enemy_weights", ((kind, value),))
        )
        self._form.addRow(caption(tr(ROLES[kind])), box)
        return box

    def show_options(self, file: FileReading, uses: Sequence[ColumnUse]) -> None:
        options, roles = file.context.options, [use.role for use in uses]
        names = [(sheet.name, sheet.name) for sheet in file.sheets]
        self.lists["sheet"].offer([(None, tr("Automatic")), (ALL_SHEETS, tr("All sheets")), *names])
        shown = {
            "sheet": len(names) > 1 or options.sheet is not None,
            "encoding": not file.sheets or file.sheets[0].separator is not None,
            "blank_parts": not file.context.is_station,
            "stages": "crop_stage" in roles,
            "repeats": options.repeats is not None,
            "summary_rows": options.summary_rows is not None,
        }
        for option, box in self.lists.items():
            box.select(getattr(options, option))
            self._form.setRowVisible(box, shown.get(option, True))
        for role, box in self.units.items():
            unit = named_unit(role, dict(options.units).get(role, ""))
            box.select(unit.name if unit else None)
            self._form.setRowVisible(box, any(used.startswith(role) for used in roles))
        for kind, spinner in self.weights.items():
            spinner.blockSignals(True)
            spinner.setValue(dict(options.enemy_weights).get(kind, ENEMY_WEIGHTS[kind]))
            spinner.blockSignals(False)
            self._form.setRowVisible(spinner, kind in roles)
        self.skip_bad.setChecked(options.skip_bad)
        self._kept = options.keep
        self._form.setRowVisible(self.all_rows, bool(options.keep))
