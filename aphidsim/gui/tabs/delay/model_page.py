"""What the pages that work on the delay model share: presets, the model's form, and the fit."""

from collections.abc import Mapping

from PySide6.QtWidgets import QWidget

from aphidsim.gui.session import Session
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.simulator import StartChooser, corrections_button
from aphidsim.gui.widgets.two_step_page import TwoStepPage
from aphidsim.i18n import tr
from aphidsim.models.delay.presets import Preset
from aphidsim.study.delay import DelaySettings, ReleaseSettings, paper
from aphidsim.study.delay.field import started_from
from aphidsim.study.delay.settings import current_case, with_preset
from aphidsim.study.origins import origin_labels


class ModelPage(TwoStepPage):
    """Subclasses call `fill_sidebar`, with `model_form` among their controls."""

    def __init__(self, session: Session, presets: Mapping[str, Preset]) -> None:
        super().__init__(session)
        self.chooser = StartChooser(
            self,
            [(key, tr(preset.title)) for key, preset in presets.items()],
            self.current_preset,
            lambda key: with_preset(self.delay, self.release, presets[key]),
            started_from,
        )
        self.model_form = SettingsForm(session, DelaySettings, "model")
        self._origin: object = None
        session.changed.connect(self._follow)
        self._follow()

    @property
    def delay(self) -> DelaySettings:
        return self.session.setting(DelaySettings)

    @property
    def release(self) -> ReleaseSettings:
        return self.session.setting(ReleaseSettings)

    def fill_sidebar(self, *controls: QWidget) -> None:
        for control in (self.chooser, *controls, corrections_button(self, paper.corrections)):
            self.sidebar.addWidget(control)

    def depends_on(self) -> object:
        return self.delay

    def current_preset(self) -> str | None:
        return current_case(self.delay)

    def _follow(self) -> None:
        self.model_form.show_marks(origin_labels(self.delay.marks) if self.delay.source else {})
        # A zoom outlasts a slider, but means nothing on another preset's or season's scale.
        origin = self.delay.source or current_case(self.delay)
        if origin and origin != self._origin:
            self._origin = origin
            for view in self.findChildren(FigureView):
                view.reset_view()
