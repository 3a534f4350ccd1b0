"""Messages and file choosers. A user's text in them is always plain."""

from collections.abc import Mapping
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QProgressDialog, QWidget

from aphidsim.files import safe_name
from aphidsim.gui.preferences import recall, remember
from aphidsim.gui.widgets.basic import markup
from aphidsim.i18n import tr
from aphidsim.subscripts import spans_of


class WritingDialog(QProgressDialog):
    """Shows a file being written. The window asks before it closes on one."""


def message_box(parent: QWidget | None, icon: QMessageBox.Icon, text: str) -> QMessageBox:
    box = QMessageBox(icon, "APHIDSim", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    if spans_of(text):
        box.setText(markup(text))
        box.setTextFormat(Qt.TextFormat.RichText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.finished.connect(box.deleteLater)
    return box


def show_problem(parent: QWidget, problem: object) -> None:
    message_box(parent, QMessageBox.Icon.Warning, str(problem)).open()


def ask(
    parent: QWidget, question: str, answers: Mapping[str, str], refusal: str = ""
) -> str | None:
    """Offer a button per answer, by key. The first is the default; None means Cancel."""
    box = message_box(parent, QMessageBox.Icon.Question, question)
    role = QMessageBox.ButtonRole.AcceptRole
    buttons = {key: box.addButton(label, role) for key, label in answers.items()}
    box.addButton(QMessageBox.StandardButton.Cancel).setText(refusal or tr("Cancel"))
    box.setDefaultButton(next(iter(buttons.values())))
    chosen: list[str] = []
    # The box is deleted once it closes, so its answer is taken as the button is pressed.
    for key, button in buttons.items():
        button.clicked.connect(lambda _=False, key=key: chosen.append(key))
    box.exec()
    return next(iter(chosen), None)


def _last_folder() -> Path:
    return Path(recall("folder", str(Path.home())))


def _chosen(name: str) -> Path | None:
    if not name:
        return None
    remember("folder", str(Path(name).parent))
    return Path(name).absolute()


def ask_open_path(parent: QWidget, title: str, patterns: str) -> Path | None:
    """`patterns` is as in "Workbooks (*.xlsx *.xls)"."""
    filters = f"{patterns};;{tr('All files')} (*)"
    return _chosen(QFileDialog.getOpenFileName(parent, title, str(_last_folder()), filters)[0])


def ask_save_path(parent: QWidget, title: str, name: str, kinds: Mapping[str, str]) -> Path | None:
    """`kinds` maps an ending such as ".pdf" to its description. The path has one of them."""
    filters = {f"{label} (*{ending})": ending for ending, label in kinds.items()}
    start = _last_folder() / (safe_name(name) + next(iter(kinds)))
    typed, picked = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    path = _chosen(typed)
    if path is None or path.suffix.lower() in kinds:
        return path
    path = path.with_name(path.name + filters.get(picked, next(iter(kinds))))
    question = tr("“{name}” exists already. Replace it?", name=path.name)
    # The chooser asked only about the name as typed.
    return path if not path.exists() or ask(parent, question, {"yes": tr("Replace")}) else None
