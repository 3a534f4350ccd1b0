"""Choosing the threshold: the question that settles it, and the panel that edits it."""

from collections.abc import Callable

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QWidget

from aphidsim import text
from aphidsim.errors import ParameterError
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Choice, Label, button, column, tooltip
from aphidsim.gui.widgets.form import Field, SettingsForm
from aphidsim.i18n import tr
from aphidsim.parameters import declared
from aphidsim.study.advice import PRESETS, AdviceSettings, thresholds
from aphidsim.study.advice.presets import CUSTOM, Limits, field_for
from aphidsim.study.advice.settings import part_for
from aphidsim.study.advice.wording import source_of
from aphidsim.survey.season import UNITS


class ThresholdQuestion(QWidget):
    """A button for each preset in each unit that the counts may have, and a box for a number.

    `answered` gives the unit and the preset.
    """

    answered = Signal(str, str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._asked: object = None
        self._rows = QWidget()
        self.own: Field | None = None
        self._layout = column(self, self._rows)
        self.hide()

    def ask(self, unit: str | None) -> None:
        units = [unit] if unit else thresholds.units_to_offer(self._session.study)
        settings = self._session.setting(AdviceSettings)
        if self._asked != (unit, units, settings):
            self._asked = unit, units, settings
            self._rows.hide()
            self._rows.deleteLater()
            self._rows = self._build(unit, units)
            self._layout.addWidget(self._rows)
        self.show()

    def _build(self, unit: str | None, units: list[str]) -> QWidget:
        rows = QWidget()
        grid = QGridLayout(rows)
        grid.setContentsMargins(0, 4, 0, 0)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(3, 1)
        offered = [each for each in units if thresholds.presets_for(each)]
        if unit is None and offered:
            prompt = Label(tr("Find how you counted, and press the threshold to use:"), "heading")
            grid.addWidget(prompt, 0, 0, 1, 4)
        for row, each in enumerate(offered, 1):
            grid.addWidget(_unwrapped(tr(UNITS[each])), row, 0)
            for place, preset in enumerate(thresholds.presets_for(each), 1):
                grid.addWidget(self._preset_button(each, preset), row, place)
        grid.addLayout(self._own_row(unit), len(offered) + 1, 0, 1, 4)
        return rows

    def _preset_button(self, unit: str, preset: str) -> QWidget:
        saved = self._session.setting(AdviceSettings).limits(preset)
        found = thresholds.threshold_for(AdviceSettings(preset).with_limits(preset, saved), unit)
        value = thresholds.amount(found.value, unit, 6) if found else text.MISSING
        name = tr("{preset}: {value}", preset=tr(PRESETS[preset].title), value=value)
        return button(name, source_of(preset), lambda: self.answered.emit(unit, preset))

    def _own_row(self, unit: str | None) -> QHBoxLayout:
        self.own = own = Field(declared(Limits)[field_for(unit)])
        own.caption.setText(tr("Your own threshold, in the same unit as the counts"))
        own.caption.setWordWrap(False)
        own.entered.connect(lambda value: self._typed(own, unit, value))
        hint = tr("Use the number that you typed")
        row = QHBoxLayout()
        row.addWidget(own)
        row.addWidget(button(tr("Use it"), hint, own.editor.editingFinished.emit))
        row.addStretch()
        return row

    def _typed(self, own: Field, unit: str | None, value: float | None) -> None:
        if value is None:
            return
        try:
            settings = self._session.setting(AdviceSettings)
            self._session.set(thresholds.with_own_threshold(settings, unit, value))
        except ParameterError as error:
            own.problem.tell(str(error))


def _unwrapped(words: str) -> Label:
    label = Label(words)
    label.setWordWrap(False)
    return label


class ThresholdPanel(QWidget):
    """The preset and those of its numbers that bear on the chosen season."""

    def __init__(self, session: Session, state_unit: Callable[[str | None], None]) -> None:
        super().__init__()
        self._session = session
        self.unit, self._unit_caption = (
            Choice(tr("Unit of the counts")),
            Label(tr("Unit of the counts")),
        )
        self.unit.setToolTip(tooltip(tr("How the counts were made. It converts no number.")))
        self.unit.activated.connect(lambda: state_unit(self.unit.currentData()))
        self._forms = {key: SettingsForm(session, AdviceSettings, part_for(key)) for key in PRESETS}
        self._source = Label(tone="note")
        hint = tr("Undo your changes to this preset")
        self._restore = button(tr("Restore the preset"), hint, self._restore_preset)
        self._chooser = chooser = SettingsForm(session, AdviceSettings, only=["preset"])
        forms = self._forms.values()
        column(self, self._unit_caption, self.unit, chooser, *forms, self._restore, self._source)
        self.follow()

    @property
    def _unit(self) -> str | None:
        return self._session.season.unit if self._session.season else None

    @property
    def _preset(self) -> str | None:
        return thresholds.preset_in_use(self._session.setting(AdviceSettings), self._unit)

    def follow(self) -> None:
        units = thresholds.units_to_offer(self._session.study) if self._session.season else []
        self.unit.offer([(None, tr("Not stated")), *((unit, tr(UNITS[unit])) for unit in units)])
        self.unit.select(self._unit)
        for widget in (self.unit, self._unit_caption):
            widget.setVisible(bool(units))
        preset, settings = self._preset, self._session.setting(AdviceSettings)
        assumed = preset is not None and preset != settings.preset
        name = tr(PRESETS[preset].title) if preset else ""
        self._chooser.show_marks(
            {"preset": tr("“{name}” is assumed.", name=name)} if assumed else {}
        )
        for key, form in self._forms.items():
            form.setVisible(key == preset)
        if preset:
            shown = thresholds.fields_in_play(settings, preset, self._unit)
            for name, field in self._forms[preset].fields.items():
                field.setVisible(name in shown)
        self._restore.setVisible(
            preset is not None
            and preset != CUSTOM
            and settings.limits(preset) != PRESETS[preset].limits
        )
        self._source.tell(source_of(preset) if preset else "")

    def _restore_preset(self) -> None:
        if preset := self._preset:
            settings = self._session.setting(AdviceSettings)
            self._session.set(settings.with_limits(preset, PRESETS[preset].limits))
