"""What the singular model's pages share: its parameters, in the field's units or the paper's."""

from PySide6.QtWidgets import QWidget

from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Label, column
from aphidsim.gui.widgets.simulator import SimulatorPage
from aphidsim.study.singular import ModelSettings
from aphidsim.study.singular.frame import Frame
from aphidsim.study.singular.presets import without_quantities
from aphidsim.study.singular.simulator import SINGULAR
from aphidsim.study.singular.wording import scaling_note


class ModelPage(SimulatorPage):
    """Subclasses put `model_form` among the controls."""

    simulator = SINGULAR

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._units = self.form(ModelSettings, "", "units", adjust=self._change_units)
        self._by_units = {
            True: self.form(ModelSettings, "field"),
            False: self.form(ModelSettings, "model"),
        }
        self.scaling, self.model_form = Label(tone="note"), QWidget()
        column(self.model_form, self._units, *self._by_units.values(), self.scaling)

    @property
    def model(self) -> ModelSettings:
        return self.values.setting(ModelSettings)

    @property
    def in_field_units(self) -> bool:
        return self.model.in_field_units

    def follow(self) -> None:
        super().follow()
        self._units.setVisible(self.setup.fit is None)
        for in_field_units, form in self._by_units.items():
            form.setVisible(in_field_units == self.in_field_units)
        self.scaling.tell(scaling_note(Frame.of(self.model)))

    def _change_units(self, settings: ModelSettings, _: str) -> ModelSettings:
        self.values.set(settings, *without_quantities(self.setup.study))
        return settings
