"""What the pages that work on the delay model share."""

from aphidsim.gui.session import Session
from aphidsim.gui.widgets.simulator import SimulatorPage
from aphidsim.study.delay import DelaySettings
from aphidsim.study.delay.simulator import DELAY


class ModelPage(SimulatorPage):
    simulator = DELAY

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.model_form = self.form(DelaySettings, "model")

    @property
    def delay(self) -> DelaySettings:
        return self.values.setting(DelaySettings)
