"""Each field's grower, crop, position and so on, from the file or typed here."""

from collections.abc import Sequence
from functools import partial

from aphidsim.errors import AphidSimError
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Label, button, side_by_side
from aphidsim.gui.widgets.typing_grid import GridCell, TypingGrid
from aphidsim.i18n import msg, tr
from aphidsim.importing import edits
from aphidsim.importing.parsing.vocabulary import ROLES
from aphidsim.records.problems import Doubt
from aphidsim.records.season import Season
from aphidsim.records.sources import FieldEdit
from aphidsim.study.advice.advice import latest_seasons
from aphidsim.study.doubts import open_doubts
from aphidsim.study.fields.details import DETAILS, detail_edit, detail_text
from aphidsim.study.fields.rows import field_names

_POSITION = ("latitude", "longitude")


class DetailsPage(Page):
    title = msg("Field details")
    has_sidebar = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._seasons: list[Season] = []
        self._doubts: dict[Season, Doubt] = {}
        self.grid, self.remark = TypingGrid(tr("Field details")), Label(tone="error")
        self.grid.typed.connect(self._typed)
        self.grid.refused.connect(self.remark.tell)
        self._settling = side_by_side(
            button(tr("Swap them"), tr("Exchange the latitude and the longitude"), self._swap),
            button(tr("They are right"), tr("Confirm it, and clear this doubt"), self._confirm),
        )
        self._settling.setMaximumWidth(360)
        self.content.addWidget(self._settling)
        self.content.addWidget(self.grid, 1)
        self.content.addWidget(self.remark)
        self.clear()

    def depends_on(self) -> object:
        return self.session.study.survey

    def subject(self) -> object:
        return self.session.opening

    def clear(self) -> None:
        super().clear()
        self._settling.hide()
        self.remark.tell("")

    def refresh(self) -> None:
        study = self.session.study
        if study.inputs is None:
            self.fail(tr("Open a workbook or an example first, from the File menu."))
            return
        if self.grid.rows and self.session.looked_at and not self.session.draft_is_new:
            return
        seasons = latest_seasons(study.survey, study.survey.seasons)
        headers, names = [tr(ROLES[role]) for role in DETAILS], field_names(seasons)
        if not self.grid.keeps_its_place(headers, names):
            self.grid.finish_typing()
        self._seasons = seasons
        self._doubts = {
            season: doubt
            for season in seasons
            for doubt in (open_doubts(study, season) if season.doubts else ())
            if doubt.kind == "position"
        }
        self.grid.show_rows(headers, names, list(map(self._cells, seasons)))
        self._settling.setVisible(bool(self._doubts))
        how = tr(
            "Type or paste over any cell. Positions may be in degrees and minutes. What you type "
            "is kept in the study; your file is not changed."
        )
        warnings = [
            tr("{name}: {text}", name=s.name, text=doubt) for s, doubt in self._doubts.items()
        ]
        self.say(
            tr("The crop chooses the threshold, and the grower the bulletin."), warnings[:1], [how]
        )

    def _cells(self, season: Season) -> list[GridCell]:
        doubted = _POSITION if season in self._doubts else ()
        return [
            GridCell(detail_text(season, role), True, "yellow" if role in doubted else None)
            for role in DETAILS
        ]

    def _typed(self, cells: Sequence[tuple[int, int, str]]) -> None:
        changes, problems = [], []
        for row, column, words in cells:
            try:
                changes.append(detail_edit(self._seasons[row], DETAILS[column], words))
            except AphidSimError as problem:
                problems.append(tr("{name}: {text}", name=self.grid.names[row], text=problem))
                continue
            shown = list(self.grid.rows[row])
            shown[column] = GridCell(words, True)
            self.grid.show_row(row, shown)
        self.remark.tell("\n".join(problems[:3]))
        self._edit(changes)

    def _edit(self, changes: Sequence[FieldEdit]) -> None:
        if changes:
            self.session.edit_requested.emit(lambda inputs: edits.with_field_edits(inputs, changes))

    def _swap(self) -> None:
        for season in list(self._doubts)[:1]:
            texts = (detail_text(season, role) for role in reversed(_POSITION))
            self._edit([detail_edit(season, *pair) for pair in zip(_POSITION, texts, strict=True)])

    def _confirm(self) -> None:
        for doubt in list(self._doubts.values())[:1]:
            self.session.edit_requested.emit(partial(edits.with_confirmed, doubt=doubt))
