"""Choosing a weather service, and agreeing to what it is sent. All of it stays on this computer."""

import os
from contextlib import suppress
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QLineEdit, QWidget

from aphidsim.errors import AphidSimError
from aphidsim.files import replacing
from aphidsim.gui.preferences import recall, remember, user_folder
from aphidsim.gui.widgets.basic import Choice, Group, Label, column, tooltip
from aphidsim.i18n import msg, tr
from aphidsim.records.services import SERVICES
from aphidsim.study.weather.fetch.access import KEY_VARIABLE, Access, disclosure

_AGREED, _SERVICE, _SERVER = "weather_agreed", "weather_service", "weather_server"
_OFFERS = {
    "open-meteo": msg("Open-Meteo: a 10 km grid, with a 16-day forecast"),
    "nasa-power": msg("NASA POWER: a 50 km grid, no forecast, free to all"),
}


def _key_file() -> Path:
    """Apart from the preferences, which a user may well send along with the log."""
    return user_folder() / "open-meteo.key"


def _saved_key() -> str:
    with suppress(OSError, UnicodeError):
        return _key_file().read_text("ascii")
    return ""


def _save_key(key: str) -> None:
    if not key:
        _key_file().unlink(missing_ok=True)
        return
    user_folder().mkdir(parents=True, exist_ok=True)
    with replacing(_key_file()) as draft:
        draft.touch()
        draft.chmod(0o600)
        draft.write_text(key, "ascii")


def _terms(access: Access) -> str:
    """Another recipient or other terms need a new agreement."""
    scheme = access.server.partition(":")[0]
    return " ".join([access.service, scheme, *access.recipients, "key" * bool(access.key)])


def last_service() -> str:
    service = recall(_SERVICE, "")
    return service if service in SERVICES else next(iter(SERVICES))


def agreed_access(service: str, key: str = "") -> Access | None:
    """None unless the user has agreed to just this on this computer."""
    with suppress(AphidSimError):
        access = Access.of(service, recall(_SERVER, ""), key or _saved_key())
        if _terms(access) == recall(_AGREED, ""):
            return access
    return None


class ConsentDialog(QDialog):
    """Once accepted, `access` is what was agreed to. `key` is one typed earlier in this run."""

    def __init__(self, parent: QWidget, service: str, key: str = "") -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Get weather"))
        self.access: Access | None = None
        self.service = Choice(tr("The weather service"), ((n, tr(o)) for n, o in _OFFERS.items()))
        self.service.select(service)
        self.said, self.problem = Label(), Label(tone="error")
        self.key = _line(tr("Open-Meteo key, for commercial use"), key or _saved_key())
        self.key.setEchoMode(QLineEdit.EchoMode.Password)
        self.key.setPlaceholderText(
            tr("set in the environment") if os.environ.get(KEY_VARIABLE) else tr("optional")
        )
        self.keep_key = QCheckBox(tr("Remember the key on this computer"))
        self.keep_key.setToolTip(tooltip(tr("It is never put in a study, a report or the log")))
        self.keep_key.setChecked(bool(_saved_key()) or not key)
        self._of_key = QWidget()
        column(self._of_key, Label(self.key.accessibleName()), self.key, self.keep_key)
        self.server = _line(tr("A server of your own"), recall(_SERVER, ""))
        self.server.setPlaceholderText("http://localhost:8080")
        own = Group(self.server.accessibleName(), self.server, folded=not self.server.text())
        buttons = QDialogButtonBox()
        self.send = buttons.addButton(tr("Agree and get weather"), buttons.ButtonRole.AcceptRole)
        buttons.addButton(tr("Cancel"), buttons.ButtonRole.RejectRole)
        layout = column(self, self.service, self.said, self._of_key, own, self.problem)
        layout.addStretch()
        layout.addWidget(buttons)
        layout.setContentsMargins(14, 14, 14, 14)
        layout.setSpacing(10)
        buttons.accepted.connect(self._agree)
        buttons.rejected.connect(self.reject)
        for signal in (self.service.activated, self.key.textChanged, self.server.textChanged):
            signal.connect(self._describe)
        self._describe()
        self.resize(36 * self.fontMetrics().height(), 24 * self.fontMetrics().height())

    def _describe(self) -> None:
        service = self.service.currentData()
        self._of_key.setVisible(service == "open-meteo")
        try:
            self.access = Access.of(service, self.server.text(), self.key.text())
        except AphidSimError as problem:
            self.access = None
            self.problem.tell(str(problem))
        else:
            self.problem.tell("")
            self.said.setText("\n\n".join(disclosure(self.access)))
        self.send.setEnabled(self.access is not None)

    def _agree(self) -> None:
        assert self.access
        try:
            if self.access.service == "open-meteo":
                _save_key(self.key.text().strip() * self.keep_key.isChecked())
        except (OSError, AphidSimError):
            self.problem.tell(tr("The key could not be saved on this computer. Untick the box."))
            return
        remember(_SERVICE, self.access.service)
        remember(_SERVER, self.server.text().strip())
        remember(_AGREED, _terms(self.access))
        self.accept()


def _line(name: str, text: str) -> QLineEdit:
    editor = QLineEdit(text)
    editor.setAccessibleName(name)
    editor.setToolTip(tooltip(name))
    return editor
