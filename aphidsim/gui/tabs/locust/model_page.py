"""What the locust pages share: the model's forms, and clicks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from PySide6.QtWidgets import QLayout, QWidget

from aphidsim.errors import ParameterError
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import Field, SettingsForm
from aphidsim.gui.widgets.simulator import SimulatorPage
from aphidsim.models.locust.fit import FEWEST_GENERATIONS
from aphidsim.study.locust import GenerationSettings, LocustSettings, presets
from aphidsim.study.locust.ranges import following, slider_tops
from aphidsim.study.locust.simulator import LOCUST
from aphidsim.study.locust.viewport import rounded_within


class _ScaledField(Field):
    """Its slider's usual range runs from 0 to a top that the model's other values set."""

    def reach(self, top: float, value: float) -> None:
        if self._field.about.slider != (0, top):
            self._field = replace(self._field, about=replace(self._field.about, slider=(0, top)))
            # As if slid there, so that a value from another scale does not draw the range to it.
            self._span, self._slid_to, self._shown = (0, top), value, self
            self.show_value(value)


class LocustPage(SimulatorPage):
    manual_page = "tutorials/locust"
    simulator = LOCUST

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._scaled: list[tuple[str, _ScaledField]] = []
        self._each_count = SettingsForm(session, GenerationSettings)
        session.replaced.connect(self.forget_zooms)

    @property
    def locust(self) -> LocustSettings:
        return self.values.setting(LocustSettings)

    def part(self, part: str = "", *only: str) -> SettingsForm:
        """A form for a part of the locust settings."""
        form = self.form(LocustSettings, part, *only, adjust=self._edited)
        for name in form.fields.keys() & {"H0", "sigma"}:
            plain, scaled = form.fields[name], _ScaledField(self.simulator.declarations()[name])
            scaled.entered.connect(plain.entered)
            cast(QLayout, form.layout()).replaceWidget(plain, scaled)
            plain.hide()
            form.fields[name] = scaled
            self._scaled.append((name, scaled))
        return form

    def arrange(self, *controls: QWidget, first: Sequence[QWidget] = ()) -> None:
        super().arrange(*controls, first=[self._each_count, *first])

    def follow(self) -> None:
        super().follow()
        season, ticked = self.setup.season, self.session.setting(GenerationSettings).each_count
        enough = season is not None and season.counted.sum() >= FEWEST_GENERATIONS
        self._each_count.setVisible(bool(enough and (ticked or self.setup.refusal)))
        tops, values = slider_tops(self.locust.model), self.simulator.values(self.setup.study)
        for name, field in self._scaled:
            field.reach(tops[name], values[name])

    def _edited(self, settings: LocustSettings, _: str) -> LocustSettings:
        self.values.set(*following(self.setup.study, settings))
        return settings

    def choose_by_click(self, view: FigureView, across: str, up: str = "") -> None:
        view.clicked.connect(lambda x, y: self.choose(view, {across: x, up: y}))

    def choose(self, view: FigureView, clicked: dict[str, float]) -> None:
        """Take the values of a click, named in the order of the view's axes."""
        pairs = zip(clicked.items(), view.visible_ranges, strict=False)
        values = {name: rounded_within(value, edges) for (name, value), edges in pairs if name}
        try:
            moved = self.locust.moved(**values)
        except ParameterError as refusal:
            self.say(self.headline.text(), [str(refusal)])
        else:
            # The maps of starts are without noise, so their orbits must be too.
            self._edited(replace(moved, noisy=False) if "H0" in values else moved, "")

    def forget_zooms(self) -> None:
        for view in self.findChildren(FigureView):
            forget_zoom(view)

    def start_from(self, key: str) -> None:
        self.forget_zooms()
        super().start_from(key)
        if key in presets.PRESETS:
            self.page_requested.emit(presets.PRESETS[key].page)
        else:
            self.session.set(*presets.whole_ranges(self.session.study))


def forget_zoom(view: FigureView) -> None:
    blocked = view.blockSignals(True)
    view.reset_view()
    view.blockSignals(blocked)
