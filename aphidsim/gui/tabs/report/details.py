"""The title, author, organisation and logo, which carry into new studies, and the comments."""

import base64
from contextlib import suppress
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QLocale, QSignalBlocker, Qt
from PySide6.QtGui import QImage, QImageReader, QPixmap
from PySide6.QtWidgets import QHBoxLayout, QLabel, QLineEdit, QPlainTextEdit, QWidget

from aphidsim.errors import ParameterError
from aphidsim.figures.render.paint import png_of
from aphidsim.gui import dialogs
from aphidsim.gui.preferences import recall, remember
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Label, button, column, tooltip
from aphidsim.i18n import tr
from aphidsim.parameters import declared
from aphidsim.study.fields.general_words import lapsed_words, with_words
from aphidsim.study.report import ReportSettings

_TEXTS = ("title", "author", "organisation", "comments")
_CARRIED = (*_TEXTS[:-1], "logo", "paper")
_LETTER_COUNTRIES = ("US", "CA", "MX", "PH")
_LOGO_PIXELS = 900, 300
_LONGEST_LINE = 200


def adopt_remembered(session: Session) -> None:
    """Give a study that has no report settings yet the details that were last typed."""
    if ReportSettings.key in session.study.settings:
        return
    letter = QLocale.system().name().rpartition("_")[2] in _LETTER_COUNTRIES
    settings = ReportSettings(kind="bulletin", paper="Letter" if letter else "A4")
    for name in _CARRIED:
        with suppress(ParameterError):
            settings = replace(
                settings, **{name: recall(f"report/{name}", getattr(settings, name))}
            )
    untouched = not session.modified
    session.set(settings)
    if untouched and session.modified:
        # The user did nothing that closing would lose.
        session.mark_saved(session.study, session.path)


def remember_detail(name: str, value: str) -> None:
    """Only what the user sets is kept, so a colleague's study never changes the author."""
    remember(f"report/{name}", value)


class Details(QWidget):
    """Every key press goes straight into the study."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.lines = {name: QLineEdit(maxLength=_LONGEST_LINE) for name in _TEXTS[:-1]}
        self.comments, self.assessment = (QPlainTextEdit(tabChangesFocus=True) for _ in range(2))
        self._paragraphs = {"assessment": self.assessment, "comments": self.comments}
        self._labels: dict[str, Label] = {}
        self._keep = {
            name: button(
                tr("Out of date: keep it for this week"),
                tr("Until you keep it or change it, it is left out of every report"),
                partial(self._paragraph_typed, name),
            )
            for name in self._paragraphs
        }
        layout = column(self)
        for name, editor in {**self.lines, **self._paragraphs}.items():
            about = declared(ReportSettings)[name].about
            editor.setAccessibleName(about.caption)
            editor.setToolTip(tooltip(tr(about.hint)))
            layout.addWidget(self._labels.setdefault(name, Label(about.caption)))
            layout.addWidget(editor)
            if name in self._keep:
                layout.addWidget(self._keep[name])
        for name, line in self.lines.items():
            line.textEdited.connect(lambda typed, name=name: self._set(name, typed))
        for name, box in self._paragraphs.items():
            box.setFixedHeight(4 * self.fontMetrics().lineSpacing())
            box.textChanged.connect(partial(self._paragraph_typed, name))
        self._reuse = button(
            tr("Use my last comments"),
            "",
            lambda: self.comments.setPlainText(recall("report/comments", "")),
        )
        layout.addWidget(self._reuse)
        self.logo, self._logo_shown = QLabel(), ""
        self.logo.setAccessibleName(tr("Logo"))
        self._remove = button(tr("Remove"), tr("Take the logo off"), lambda: self._set("logo", ""))
        row = QHBoxLayout()
        row.addWidget(button(tr("Logo…"), tr("Choose a picture for the heading"), self._pick_logo))
        row.addWidget(self._remove)
        row.addWidget(self.logo, 1)
        layout.addLayout(row)
        session.changed.connect(self._follow)
        self._follow()

    def _set(self, name: str, value: str) -> None:
        remember_detail(name, value)
        self._session.edit(ReportSettings, **{name: value})

    def _paragraph_typed(self, name: str) -> None:
        remember_detail(name, words := self._paragraphs[name].toPlainText())
        self._session.set(with_words(self._session.study, name, words))

    def _follow(self) -> None:
        settings = self._session.setting(ReportSettings)
        for name, line in self.lines.items():
            if line.text() != getattr(settings, name):
                line.setText(getattr(settings, name))
        self.lines["title"].setPlaceholderText(replace(settings, title="").shown_title)
        for name, box in self._paragraphs.items():
            self._keep[name].setVisible(name in lapsed_words(self._session.study))
            if box.toPlainText() != getattr(settings, name):
                with QSignalBlocker(box):
                    box.setPlainText(getattr(settings, name))
        for control in (self._labels["assessment"], self.assessment):
            control.setVisible(settings.kind == "summary")
        last = "" if settings.comments else recall("report/comments", "")
        self._reuse.setToolTip(tooltip(last or self._reuse.text()))
        self._reuse.setVisible(bool(last))
        self._remove.setVisible(bool(settings.logo))
        if settings.logo != self._logo_shown:
            self._logo_shown = settings.logo
            image = QImage.fromData(settings.logo_png)
            self.logo.setPixmap(QPixmap.fromImage(_within(image, 80, 24)))

    def _pick_logo(self) -> None:
        patterns = f"{tr('Pictures')} (*.png *.jpg *.jpeg *.bmp *.gif *.svg)"
        if not (path := dialogs.ask_open_path(self, tr("Choose a logo"), patterns)):
            return
        reader = QImageReader(str(path))
        reader.setAutoTransform(True)
        image = _within(reader.read(), *_LOGO_PIXELS)
        if image.isNull():
            problem = tr("“{name}” is not a picture that can be read. Try a PNG.", name=path.name)
            dialogs.show_problem(self, problem)
            return
        self._set("logo", base64.b64encode(png_of(image)).decode())


def _within(image: QImage, width: int, height: int) -> QImage:
    if image.width() <= width and image.height() <= height:
        return image
    keep, smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
    return image.scaled(width, height, keep, smooth)
