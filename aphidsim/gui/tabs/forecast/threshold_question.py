"""The question that settles the threshold, where none applies yet."""

from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QHBoxLayout, QWidget

from aphidsim.gui.session import Session
from aphidsim.gui.tabs.forecast.threshold import number_field, usual_scope
from aphidsim.gui.widgets.basic import Choice, Label, button, column, literal
from aphidsim.gui.widgets.form import Field
from aphidsim.gui.widgets.region import RegionChoice
from aphidsim.i18n import tr
from aphidsim.records.season import Season
from aphidsim.study.thresholds import AdviceSettings, applying
from aphidsim.study.thresholds.applying import Applied
from aphidsim.study.thresholds.fields import declared_number
from aphidsim.study.thresholds.limits import threshold_for
from aphidsim.study.thresholds.options import units_to_offer
from aphidsim.study.thresholds.presets import (
    UNSTATED,
    Preset,
)
from aphidsim.study.thresholds.settings import Scope
from aphidsim.study.thresholds.wording import presets_to_offer, source_of

_BUTTONS = 2


class ThresholdQuestion(QWidget):
    """The region, the presets in each unit that the counts may have, and a box for a number.

    `answered` gives the unit and the preset.
    """

    answered = Signal(str, str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._asked: object = None
        self._rows = QWidget()
        self.own: Field | None = None
        self.region = RegionChoice(session, in_a_row=True)
        self._layout = column(self, self.region, self._rows)
        self.hide()

    def ask(self, season: Season) -> None:
        settings = self._session.setting(AdviceSettings)
        if self._asked != (season, settings):
            self._asked = season, settings
            self._rows.hide()
            self._rows.deleteLater()
            self._rows = self._build(season, settings)
            self._layout.addWidget(self._rows)
        self.region.setVisible(settings.region is None)
        self.show()

    def _build(self, season: Season, settings: AdviceSettings) -> QWidget:
        rows = QWidget()
        grid = QGridLayout(rows)
        grid.setContentsMargins(0, 4, 0, 0)
        grid.setVerticalSpacing(3)
        grid.setColumnStretch(4, 1)
        units = [season.unit] if season.unit else units_to_offer(self._session.study, season)
        if applying.may_be_stems(season):
            units.insert(0, "per-stem")
        ways = [replace(season, unit=unit) for unit in units]
        offered = [(way, names) for way in ways if (names := presets_to_offer(settings, way))]
        if len(units) > 1 and offered:
            prompt = Label(tr("Find how you counted, and choose the threshold to use:"), "heading")
            grid.addWidget(prompt, 0, 0, 1, 5)
        for row, (way, names) in enumerate(offered, 1):
            grid.addWidget(_unwrapped(way.unit_label), row, 0)
            # Among many, none is put forward unless the user has shown it to be theirs.
            theirs = settings.familiar
            first = [name for name in names if name in theirs or len(names) <= _BUTTONS][:_BUTTONS]
            for place, name in enumerate(first, 1):
                grid.addWidget(self._preset_button(way, name, settings.preset(name)), row, place)
            if rest := {name: settings.presets[name] for name in names if name not in first}:
                grid.addWidget(self._preset_list(way, rest), row, len(first) + 1)
        grid.addLayout(self._own_row(season.unit or UNSTATED), len(offered) + 1, 0, 1, 5)
        return rows

    def _preset_button(self, season: Season, name: str, preset: Preset) -> QWidget:
        threshold = threshold_for(Applied(name, preset, Scope()), season)
        label = tr(preset.title)
        if threshold and not (threshold.limit.tally or threshold.missing):
            value = applying.amount(threshold.value, season.unit, 6)
            label = tr("{preset}: {value}", preset=label, value=value)
        return button(
            literal(label),
            source_of(preset),
            lambda: self.answered.emit(season.unit, name),
        )

    def _preset_list(self, season: Season, presets: dict[str, Preset]) -> QWidget:
        titles = [(name, tr(preset.title)) for name, preset in presets.items()]
        choice = Choice(season.unit_label, titles)
        choice.setPlaceholderText(tr("Choose a preset…"))
        choice.setCurrentIndex(-1)
        choice.setMinimumContentsLength(22)
        choice.activated.connect(lambda: self.answered.emit(season.unit, choice.currentData()))
        return choice

    def _own_row(self, unit: str) -> QHBoxLayout:
        def typed(value: float | None) -> None:
            settings = self._session.setting(AdviceSettings)
            self._session.set(settings.with_own(usual_scope(self._session), unit, value))

        self.own = own = number_field(declared_number(unit), typed)
        own.caption.setText(tr("Your own threshold, in the same unit as the counts"))
        own.caption.setWordWrap(False)
        hint = tr("Use the number that you typed")
        row = QHBoxLayout()
        row.addWidget(own)
        row.addWidget(button(tr("Use it"), hint, own.editor.editingFinished.emit))
        row.addStretch()
        return row


def _unwrapped(words: str) -> Label:
    label = Label(words)
    label.setWordWrap(False)
    return label
