"""What the locust pages share: presets, the model's form, and clicks."""

from dataclasses import replace

from PySide6.QtWidgets import QWidget

from aphidsim.errors import ParameterError
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Group
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.simulator import PresetList, corrections_button
from aphidsim.i18n import tr
from aphidsim.study.locust import LocustSettings, presets
from aphidsim.study.locust.ranges import following
from aphidsim.study.locust.viewport import rounded_within
from aphidsim.study.locust.wording import explanation
from aphidsim.study.words import Words


class LocustPage(Page):
    manual_page = "locust"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        titles = [(key, f"{each.title} · {tr(each.page)}") for key, each in presets.PRESETS.items()]
        self.preset = PresetList(session, titles, self._current_preset, self._use_preset)
        self.sidebar.addWidget(self.preset)
        self._foot.addWidget(corrections_button(self, lambda: presets.corrections(self.locust)))
        self.explain(explanation())
        session.replaced.connect(self._forget_zooms)

    @property
    def locust(self) -> LocustSettings:
        return self.session.setting(LocustSettings)

    def form(self, part: str = "", *only: str) -> SettingsForm:
        return SettingsForm(self.session, LocustSettings, part, only, self._edited)

    def _edited(self, settings: LocustSettings, _: str) -> LocustSettings:
        self.session.set(*following(self.session.study, settings))
        return settings

    def add_group(self, title: str, *controls: QWidget, folded: bool = False) -> None:
        self.sidebar.addWidget(Group(title, *controls, folded=folded))

    def depends_on(self) -> object:
        return self.locust

    def tell(self, words: Words) -> None:
        self.say(*words)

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

    def _current_preset(self) -> str | None:
        return self.locust.preset if presets.current_preset(self.locust) else None

    def _forget_zooms(self) -> None:
        for view in self.findChildren(FigureView):
            forget_zoom(view)

    def _use_preset(self, key: str) -> None:
        self._forget_zooms()
        self.session.set(*presets.applied(self.session.study, key))
        self.page_requested.emit(presets.PRESETS[key].page)


def forget_zoom(view: FigureView) -> None:
    blocked = view.blockSignals(True)
    view.reset_view()
    view.blockSignals(blocked)
