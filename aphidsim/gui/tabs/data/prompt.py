"""What stands between a file and its reading: one question, or a cell to mend or skip."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QLineEdit, QWidget

from aphidsim.gui.widgets.basic import Choice, Label, button, column, literal, tooltip
from aphidsim.gui.widgets.rows import Rows
from aphidsim.i18n import tr, trn
from aphidsim.importing.additions import Addition
from aphidsim.records.problems import Answer, InputError, Problem, Question
from aphidsim.records.sources import Correction
from aphidsim.text import paragraph

_MOST_BUTTONS = 14
_MOST_FIELDS = 100
_BUTTON_WIDTH = 380


class Prompt(QFrame):
    """`answered` gives an option and its Answer, and `mended` a list of Corrections."""

    answered = Signal(str, object)
    mended = Signal(object)
    accepted = Signal()
    discarded = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self._answers, self._row = Rows(1, 12.5), QHBoxLayout()
        layout = column(self, self._answers)
        layout.setContentsMargins(6, 6, 6, 6)
        layout.addLayout(self._row)
        self.hide()

    def ask(self, error: InputError, take_focus: bool, last_time: str | None = None) -> None:
        """`last_time` is the `repr` of the value that answered this for a file like it."""
        controls: list[QWidget] = []
        rows: list[list[QWidget]] = []
        if error.problems:
            controls = self._for_problem(error.problems[0], len(error.problems))
        elif question := error.question:
            answers = sorted(question.answers, key=lambda answer: repr(answer.value) != last_time)
            if len(answers) > _MOST_BUTTONS:
                controls = self._as_a_list(question, answers)
            else:
                rows = [self._for_answer(question, a, repr(a.value) == last_time) for a in answers]
        self._offer(rows, controls, tr("Discard"), take_focus)

    def ask_for_consent(self, label: str, refusal: str, additions: Sequence[Addition]) -> None:
        """With a line for each field that the file would add to."""
        listed = sorted(additions, key=lambda each: (-each.in_conflict, not each.is_new_field))
        hint = tr("Take it into the study. Undo takes that back.")
        rows = [_row_of(each) for each in listed[:_MOST_FIELDS]]
        self._offer(rows, [button(label, hint, self.accepted.emit)], refusal, take_focus=True)

    def _offer(
        self, rows: list[list[QWidget]], controls: list[QWidget], refusal: str, take_focus: bool
    ) -> None:
        while item := self._row.takeAt(0):
            if widget := item.widget():
                widget.hide()
                widget.deleteLater()
        self._answers.show_rows(rows)
        hint = tr("Give this up, and keep the data as they were")
        for control in controls:
            self._row.addWidget(control)
        self._row.addStretch()
        self._row.addWidget(button(refusal, hint, self.discarded.emit))
        self.show()
        if take_focus and (first := next(iter(controls or (row[0] for row in rows)), None)):
            first.setFocus()

    def _give(self, question: Question, answer: Answer) -> None:
        self.answered.emit(answer.option or question.option, answer)

    def _for_answer(self, question: Question, answer: Answer, as_before: bool) -> list[QWidget]:
        label = str(answer.label)
        shown = self.fontMetrics().elidedText(label, Qt.TextElideMode.ElideMiddle, _BUTTON_WIDTH)
        said = [tr("As you answered last time.") if as_before else "", str(answer.outcome or "")]
        return [
            button(literal(shown), label, lambda: self._give(question, answer)),
            Label(paragraph(said), "note"),
        ]

    def _as_a_list(self, question: Question, answers: list[Answer]) -> list[QWidget]:
        labels = (f"{a.label}  →  {a.outcome}" if a.outcome else str(a.label) for a in answers)
        box = Choice(str(question.text), enumerate(labels))
        box.setMinimumContentsLength(40)
        hint = tr("Read the file this way")
        return [
            box,
            button(tr("Use this"), hint, lambda: self._give(question, answers[box.currentIndex()])),
        ]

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
        return [
            *controls,
            button(label, hint, lambda: self.answered.emit("skip_bad", Answer(label, True))),
        ]


def _row_of(addition: Addition) -> list[QWidget]:
    name = Label(addition.name or tr("Field"), "heading")
    name.setWordWrap(False)
    tally = tr(
        "{new} new, {equal} equal, {conflicts} in conflict",
        new=addition.new,
        equal=addition.equal,
        conflicts=addition.in_conflict,
    )
    said = paragraph([tr("A new field.") * addition.is_new_field, tally])
    return [name, Label(f"⚠ {said}", "warning") if addition.in_conflict else Label(said)]
