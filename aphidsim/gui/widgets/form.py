"""Forms made from parameter declarations."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from aphidsim.errors import ParameterError
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Choice, Label, Slider, column, tooltip
from aphidsim.i18n import tr
from aphidsim.models.rounding import significant
from aphidsim.parameters import Declared, Parameters, declared
from aphidsim.study.spans import centred_span, span_for
from aphidsim.study.study import Settings
from aphidsim.text import paragraph

_SLIDER_STEPS = 400


class _Caption(Label):
    """A tick box's own text cannot wrap, so this stands in for it."""

    pressed = Signal()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.pressed.emit()


class Field(QWidget):
    """One parameter: caption, editor, slider, and the reason if a value is refused."""

    entered = Signal(object)

    def __init__(self, field: Declared) -> None:
        super().__init__()
        self._field, about = field, field.about
        self._shown: object = self
        self._span, self._slid_to = about.slider or (0, 1), math.nan
        self.caption = _Caption(about.caption)
        self.mark, self.problem = Label(tone="note"), Label(tone="error")
        self.slider = Slider(about.caption, _SLIDER_STEPS) if about.slider else None
        self.editor: Any = self._make_editor()
        self.editor.setAccessibleName(about.caption)
        allowed = tr("Allowed: {range}.", range=about.allowed) if self._numeric else ""
        hint = paragraph([tr(about.hint), allowed]) or about.caption
        self.editor.setToolTip(tooltip(hint))
        self.caption.setToolTip(tooltip(hint))
        self._arrange()

    @property
    def _numeric(self) -> bool:
        return self._field.kind in (int, float)

    def _make_editor(self) -> QWidget:
        about = self._field.about
        if about.choices is not None:
            choice = Choice(about.caption, [(key, tr(name)) for key, name in about.choices.items()])
            choice.currentIndexChanged.connect(lambda: self._enter(choice.currentData()))
            return choice
        if self._field.kind is bool:
            tick = QCheckBox()
            tick.toggled.connect(self._enter)
            self.caption.pressed.connect(tick.click)
            return tick
        line = QLineEdit(placeholderText=tr(about.blank))
        line.editingFinished.connect(self._typed)
        if self._numeric:
            line.setFixedWidth(84)
            line.setAlignment(Qt.AlignmentFlag.AlignRight)
        if self.slider:
            self.slider.valueChanged.connect(self._slid)
            self.slider.sliderReleased.connect(self._let_go)
        return line

    def _arrange(self) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(1)
        if self._field.kind is bool:
            grid.addWidget(self.editor, 0, 0)
            grid.addWidget(self.caption, 0, 1)
            grid.setColumnStretch(1, 1)
        elif self._numeric:
            grid.addWidget(self.caption, 0, 0)
            grid.addWidget(self.editor, 0, 1)
        else:
            grid.addWidget(self.caption, 0, 0, 1, 2)
            grid.addWidget(self.editor, 1, 0, 1, 2)
        for widget in filter(None, (self.slider, self.mark, self.problem)):
            grid.addWidget(widget, grid.rowCount(), 0, 1, 2)
        self.mark.hide()
        self.problem.hide()

    def show_value(self, value: Any) -> None:
        if value == self._shown:
            return
        self._shown = value
        self.problem.tell("")
        blocked = self.blockSignals(True)
        if isinstance(self.editor, Choice):
            self.editor.select(value)
        elif isinstance(self.editor, QCheckBox):
            self.editor.setChecked(value)
        else:
            self.editor.setText(text := self._as_text(value))
            if self._numeric:  # a clipped number would be misread
                self.editor.setFixedWidth(max(84, self.fontMetrics().horizontalAdvance(text) + 12))
        if self.slider and value is not None and not self.slider.isSliderDown():
            self._follow_with_span(value)
            self.slider.blockSignals(True)
            self.slider.setValue(self._step_of(value))
            self.slider.blockSignals(False)
        self.blockSignals(blocked)

    def _follow_with_span(self, value: float) -> None:
        """The range holds still under a value that the slider itself gave, short of its ends."""
        about, (low, high) = self._field.about, self._span
        slid = value == self._slid_to and significant(low) < value < significant(high)
        if value and not slid:
            self._span = (centred_span if about.roams else span_for)(about, value)

    def _as_text(self, value: object) -> str:
        return "" if value is None else f"{value:.7g}" if isinstance(value, float) else str(value)

    def _enter(self, value: object) -> None:
        self.entered.emit(value)

    def _typed(self) -> None:
        typed = self.editor.text()
        if typed == self._as_text(self._shown):
            self.problem.tell("")
        elif not typed.strip() and self._field.optional:
            self._enter(None)
        else:
            self._enter(_number(typed) if self._numeric else typed)

    def _ends(self) -> tuple[float, float]:
        low, high = self._span
        return (math.log(low), math.log(high)) if self._field.about.log else (low, high)

    def _step_of(self, value: float) -> int:
        low, high = self._ends()
        place = math.log(max(value, 1e-300)) if self._field.about.log else value
        return round(min(max((place - low) / (high - low), 0), 1) * _SLIDER_STEPS)

    def _let_go(self) -> None:
        value, self._shown = self._shown, self
        self.show_value(value)

    def _slid(self, step: int) -> None:
        low, high = self._ends()
        place = low + (high - low) * step / _SLIDER_STEPS
        value = math.exp(place) if self._field.about.log else place
        if self._field.kind is not int:
            self._slid_to = significant(value)
            self._enter(self._slid_to)
        elif self.slider and not self.slider.isSliderDown() and isinstance(self._shown, int):
            # A key press moves less than one whole number; round away so that it still counts.
            self._enter(math.ceil(value) if value > self._shown else math.floor(value))
        else:
            self._enter(round(value))


def _number(typed: str) -> float | str:
    """The number meant, or the text itself, which the parameter's check then refuses."""
    plain = typed.strip().replace("−", "-")
    if not re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", plain):  # 1,500 could be either
        plain = plain.replace(",", ".")
    try:
        return float(plain)
    except ValueError:
        return f"“{typed}”"


class SettingsForm(QWidget):
    """Edits one group of the session's settings, and follows it when it changes elsewhere.

    `part` names a field of the group that holds nested `Parameters`, to edit those instead.
    `only` picks and orders the fields. `adjust(group, name)` may change the group further after
    the user's edit of `name`, say to clear a preset.
    """

    def __init__(
        self,
        session: Session,
        kind: type[Settings],
        part: str = "",
        only: Sequence[str] = (),
        adjust: Callable[[Any, str], Settings] | None = None,
    ) -> None:
        super().__init__()
        self._session, self._kind, self._part, self._adjust = session, kind, part, adjust
        known = declared(type(self._values()))
        self.fields = {name: Field(known[name]) for name in only or known}
        column(self, *self.fields.values())
        for name, field in self.fields.items():
            field.entered.connect(lambda value, name=name: self._enter(name, value))
        session.changed.connect(self._follow)
        self._follow()

    def show_marks(self, marks: Mapping[str, str]) -> None:
        """Put a word such as "assumed" under the named fields, and none under the rest."""
        for name, field in self.fields.items():
            field.mark.tell(marks.get(name, ""))

    def _values(self) -> Parameters:
        group = self._session.setting(self._kind)
        return getattr(group, self._part) if self._part else group

    def _follow(self) -> None:
        values = self._values()
        for name, field in self.fields.items():
            field.show_value(getattr(values, name))

    def _enter(self, name: str, value: Any) -> None:
        try:
            group: Any = replace(self._values(), **{name: value})
            if self._part:
                group = replace(self._session.setting(self._kind), **{self._part: group})
            if self._adjust:
                group = self._adjust(group, name)
        except ParameterError as error:
            self.fields[name].problem.tell(str(error))
        else:
            self.fields[name].problem.tell("")
            self._session.set(group)
