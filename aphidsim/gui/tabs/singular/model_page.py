"""What the singular model's pages share: presets, parameters and the start from a fit."""

from PySide6.QtWidgets import QWidget

from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Label, column
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.simulator import StartChooser, corrections_button
from aphidsim.gui.widgets.two_step_page import TwoStepPage
from aphidsim.i18n import tr
from aphidsim.study.origins import origin_labels
from aphidsim.study.singular import ModelSettings, paper
from aphidsim.study.singular.frame import Frame, marks
from aphidsim.study.singular.from_fit import from_fit
from aphidsim.study.singular.presets import PRESETS, current_preset, without_quantities
from aphidsim.study.singular.wording import corrections, fitted_note, scaling_note
from aphidsim.study.words import Words


class ModelPage(TwoStepPage):
    """Subclasses call `arrange` with `model_form` among the controls, and extend `follow`."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.chooser = StartChooser(
            self,
            [(key, preset.title) for key, preset in PRESETS.items()],
            lambda: current_preset(session.study),
            lambda key: PRESETS[key].applied(session.study),
            from_fit,
        )
        units = SettingsForm(session, ModelSettings, only=["units"], adjust=self._change_units)
        self._forms = {
            True: SettingsForm(session, ModelSettings, "field"),
            False: SettingsForm(session, ModelSettings, "model"),
        }
        self.scaling, self.model_form = Label(tone="note"), QWidget()
        column(self.model_form, units, *self._forms.values(), self.scaling)

    def arrange(self, *controls: QWidget, method: str = "") -> None:
        errata = corrections_button(
            self, lambda: corrections(Frame.of(self.session.setting(ModelSettings)))
        )
        for control in (self.chooser, *controls, errata):
            self.sidebar.addWidget(control)
        parts = [*paper.EQUATIONS, tr(paper.SYMBOLS), method, tr(paper.CITATION)]
        self.explain("\n\n".join(filter(None, parts)))
        self.session.changed.connect(self.follow)
        self.follow()

    @property
    def in_field_units(self) -> bool:
        return self.session.setting(ModelSettings).in_field_units

    def follow(self) -> None:
        """Show the controls that the settings call for."""
        settings = self.session.setting(ModelSettings)
        for in_field_units, form in self._forms.items():
            form.setVisible(in_field_units == self.in_field_units)
        from_field = settings.fitted_to and self.in_field_units
        self._forms[True].show_marks(origin_labels(marks(settings)) if from_field else {})
        self.scaling.tell(scaling_note(Frame.of(settings)))

    def tell(self, words: Words, frame: Frame) -> None:
        source = fitted_note(frame, self.session.season)
        self.say(words.headline, words.warnings, [*words.notes, source])

    def _change_units(self, settings: ModelSettings, _: str) -> ModelSettings:
        self.session.set(settings, *without_quantities(self.session.study))
        return settings
