"""Progress and Cancel, shown once work has gone on long enough to notice."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QGridLayout, QProgressBar, QWidget

from aphidsim.gui.tasks import TaskRunner
from aphidsim.gui.widgets.basic import Label, button
from aphidsim.i18n import tr


class ProgressBar(QWidget):
    cancelled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._runners: list[TaskRunner] = []
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName(tr("Progress"))
        self.cancel_button = button(tr("Cancel"), tr("Stop this work"), self._cancel)
        self.remark = Label(tone="note")
        self.remark.hide()
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.bar, 0, 0)
        layout.addWidget(self.cancel_button, 0, 1)
        layout.addWidget(self.remark, 1, 0, 1, 2)
        layout.setColumnStretch(0, 1)
        self._clock = QTimer(self, interval=250)
        self._clock.timeout.connect(self._tick)
        self.hide()

    @property
    def busy(self) -> bool:
        return any(runner.busy for runner in self._runners)

    def watch(self, runner: TaskRunner) -> None:
        self._runners.append(runner)
        runner.busy_changed.connect(self._busy_changed)

    def _busy_changed(self) -> None:
        if not self.busy:
            self._clock.stop()
            self.hide()
        elif not self._clock.isActive():
            self._clock.start()

    def _tick(self) -> None:
        shares = [r.share_done for r in self._runners if r.busy and r.share_done is not None]
        self.bar.setRange(0, 1000 if shares else 0)
        self.bar.setValue(round(1000 * min(shares, default=0)))
        self.remark.tell(next((each for runner in self._runners for each in runner.remarks), ""))
        self.show()

    def _cancel(self) -> None:
        for runner in self._runners:
            runner.cancel()
        self.cancelled.emit()
