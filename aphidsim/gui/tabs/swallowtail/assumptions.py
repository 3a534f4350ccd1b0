"""The sliders of a path that needs no fit."""

from PySide6.QtWidgets import QWidget

from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import column
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.i18n import tr
from aphidsim.study.fit.wording import about
from aphidsim.study.swallowtail import SpaceSettings
from aphidsim.study.swallowtail.path import Path

# Each field, and the value of a path that it sets.
_FIELDS = {"appetite": "k", "growth": "r", "ceiling_times": "K", "counting_error": "error"}


class Assumptions(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._form = SettingsForm(session, SpaceSettings, only=list(_FIELDS))
        column(self, self._form)

    def follow(self, path: Path) -> None:
        held = [name for name, value in _FIELDS.items() if value in path.held]
        self._form.show_marks(dict.fromkeys(held, tr("Set by a value held on the Fit page.")))
        for name, value in _FIELDS.items():
            self._form.fields[name].setVisible(value in path.values)
            self._form.fields[name].setEnabled(name not in held)
        if self._session.setting(SpaceSettings).growth is None:
            # The field stays blank, but its slider starts from the rate that the counts gave.
            growth = self._form.fields["growth"]
            growth.show_value(path.values["r"])
            growth.show_value(None)
            growth.editor.setPlaceholderText(about(path.values["r"]))
