"""What stands between a file and its reading: one question, or a cell to mend or skip."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLineEdit, QWidget

from aphidsim.gui.widgets.basic import Choice, button, literal, tooltip
from aphidsim.i18n import tr, trn
from aphidsim.survey.inputs import Correction
from aphidsim.survey.problems import InputError, Problem, Question

_MOST_BUTTONS = 4
_LONGEST_BUTTONS = 80


class Prompt(QFrame):
    """`answered` gives an option and its value, and `mended` a list of Corrections."""

    answered = Signal(str, object)
    mended = Signal(object)
    discarded = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(6, 6, 6, 6)
        self.hide()

    def ask(self, error: InputError, take_focus: bool) -> None:
        while item := self._row.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        controls: list[QWidget] = []
        if error.problems:
            controls = self._for_problem(error.problems[0], len(error.problems))
        elif error.question and error.question.answers:
            controls = self._for_question(error.question)
        hint = tr("Give this up, and keep the data as they were")
        for control in controls:
            self._row.addWidget(control)
        self._row.addStretch()
        self._row.addWidget(button(tr("Discard"), hint, self.discarded.emit))
        self.show()
        if controls and take_focus:
            controls[0].setFocus()

    def _for_question(self, question: Question) -> list[QWidget]:
        choices, hint = question.answers, tr("Read the file this way")

        def answer(index: int) -> None:
            self.answered.emit(question.option, choices[index].value)

        if (
            len(choices) <= _MOST_BUTTONS
            and sum(len(str(c.label)) for c in choices) < _LONGEST_BUTTONS
        ):
            return [
                button(literal(str(choice.label)), hint, lambda index=index: answer(index))  # type: ignore[misc]
                for index, choice in enumerate(choices)
            ]
        box = Choice(str(question.text), enumerate(str(choice.label) for choice in choices))
        box.setMinimumContentsLength(28)
        return [box, button(tr("Use this"), hint, lambda: answer(box.currentIndex()))]

    def _for_problem(self, problem: Problem, count: int) -> list[QWidget]:
        def mend(text: str) -> None:
            self.mended.emit([Correction(*problem.place, text)])

        editor = QLineEdit(problem.text)
        editor.setAccessibleName(tr("The right value"))
        editor.setToolTip(tooltip(tr("Type the right value. The file is never changed.")))
        editor.selectAll()
        editor.returnPressed.connect(lambda: mend(editor.text()))
        controls = [
            editor,
            button(tr("Mend"), tr("Read this value instead"), lambda: mend(editor.text())),
        ]
        if problem.text:
            controls.append(
                button(tr("Skip this cell"), tr("Treat it as missing"), lambda: mend(""))
            )
        label = trn("Skip any unreadable cell", "Skip all {n} cells", count)
        hint = tr("Treat every unreadable cell as missing, and list them in the notes")
        return [*controls, button(label, hint, lambda: self.answered.emit("skip_bad", True))]
