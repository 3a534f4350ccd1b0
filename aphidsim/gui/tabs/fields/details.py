"""The study's fields: adding, renaming and merging them, and each one's grower, crop and so on."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtWidgets import QHBoxLayout

from aphidsim.errors import AphidSimError
from aphidsim.gui import dialogs
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.fields.field_dialogs import (
    AddFieldsDialog,
    RenameDialog,
    StartSeasonDialog,
    UnitDialog,
)
from aphidsim.gui.widgets.basic import Label, button, literal, side_by_side
from aphidsim.gui.widgets.typing_grid import GridCell, TypingGrid
from aphidsim.i18n import msg, tr
from aphidsim.records import fields
from aphidsim.records.problems import Doubt
from aphidsim.records.records import Field, Records, SeasonRecord
from aphidsim.records.roles import LAND_ROLES, ROLES
from aphidsim.records.season import Season, unit_label
from aphidsim.records.view import facts_of, labels_of, season_labels
from aphidsim.study.doubts import open_doubts
from aphidsim.study.fields.details import DETAILS, detail_text, detail_values
from aphidsim.study.fields.week import today_of

_POSITION = ("latitude", "longitude")


class DetailsPage(Page):
    title = msg("Field list")
    has_sidebar = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._rows: list[tuple[Field, SeasonRecord | None]] = []
        self._doubts: dict[int, tuple[Season, Doubt]] = {}
        self.grid, self.remark = TypingGrid(tr("Field details")), Label(tone="error")
        self.grid.typed.connect(self._typed)
        self.grid.refused.connect(self.remark.tell)
        self.grid.selectionModel().selectionChanged.connect(self._enable)
        self._settling = side_by_side(
            button(tr("Swap them"), tr("Exchange the latitude and the longitude"), self._swap),
            button(tr("They are right"), tr("Confirm it, and clear this doubt"), self._confirm),
        )
        self._settling.setMaximumWidth(360)
        self.content.addLayout(self._build_buttons())
        self.content.addWidget(self._settling)
        self.content.addWidget(self.grid, 1)
        self.content.addWidget(self.remark)
        self.clear()

    def _build_buttons(self) -> QHBoxLayout:
        self._rename = button(
            tr("Rename…"), tr("Give the chosen field another name"), self._ask_for_name
        )
        self._merge = button(
            tr("Merge…"), tr("Make one field of the two that are chosen"), self._ask_to_merge
        )
        self._archive = button(
            tr("Archive"),
            tr("Keep the chosen fields' past, but leave them out of the week"),
            self._toggle_archived,
        )
        self._start = button(
            tr("Start a season…"), tr("A new crop on the chosen fields"), self._ask_for_season
        )
        self._unit = button(
            tr("Unit…"), tr("Change the unit of the chosen fields' counts"), self._ask_for_unit
        )
        self._count = button(
            tr("Type this week's counts"),
            tr("A row for each field, under your own headers"),
            partial(self.session.page_requested.emit, "fields", 1),
        )
        bar = QHBoxLayout()
        bar.addWidget(
            button(tr("Add fields…"), tr("Type or paste a list of new fields"), self.add_fields)
        )
        for each in (self._rename, self._merge, self._archive, self._start, self._unit):
            bar.addWidget(each)
        bar.addStretch()
        bar.addWidget(self._count)
        return bar

    def depends_on(self) -> object:
        return self.session.study.records

    def subject(self) -> object:
        return self.session.opening

    def clear(self) -> None:
        self._rows = []
        super().clear()
        self._settling.hide()
        self.remark.tell("")
        self._enable()

    def refresh(self) -> None:
        study = self.session.study
        if not study.records.fields:
            self.fail(tr("The study has no fields yet. Add them here, or open a workbook."))
            return
        labels, names = labels_of(study.records), []
        rows: list[tuple[Field, SeasonRecord | None]] = []
        for field in study.records.fields:
            seasons: Sequence[SeasonRecord | None] = _current(field)
            own = dict(zip(field.in_order, season_labels(field.in_order), strict=True))
            for season in seasons or [None]:
                rows.append((field, season))
                apart = f" · {own[season]}" if season and len(seasons) > 1 else ""
                names.append((labels[field.id] or tr("Field")) + apart)
        headers = [*(tr(ROLES[role]) for role in DETAILS), tr("Counted as")]
        keys = [(field.id, season.id if season else 0) for field, season in rows]
        if not self.grid.keeps_its_place(headers, keys):
            self.grid.finish_typing()
        self._rows = rows
        self._doubts = {
            season.field_id: (season, doubt)
            for season in study.survey.seasons
            for doubt in (open_doubts(study, season) if season.position_in_doubt else ())
            if doubt.kind == "position"
        }
        self.grid.show_rows(headers, names, [self._cells(*row) for row in rows], keys)
        self._settling.setVisible(bool(self._doubts))
        self._enable()
        how = tr(
            "Type or paste over any cell. Positions may be in degrees and minutes. What you type "
            "is kept in the study; your file is not changed."
        )
        warnings = [tr("{name}: {text}", name=s.name, text=d) for s, d in self._doubts.values()]
        self.say(
            tr("The crop chooses the threshold, and the grower the bulletin."), warnings[:1], [how]
        )

    def _cells(self, field: Field, season: SeasonRecord | None) -> list[GridCell]:
        facts, doubted = facts_of(field, season), _POSITION if field.id in self._doubts else ()
        cells = [
            GridCell(
                detail_text(facts, role),
                not field.archived and bool(season or role in LAND_ROLES),
                "yellow" if role in doubted else None,
            )
            for role in DETAILS
        ]
        unit = unit_label(season.unit) if season else ""
        return [*cells, GridCell(tr("Archived") if field.archived else unit)]

    def _typed(self, cells: Sequence[tuple[int, int, str]]) -> None:
        problems = []

        def change(records: Records) -> Records:
            for row, column, words in cells:
                field, season = self._rows[row]
                try:
                    values = detail_values(DETAILS[column], words)
                    records = fields.set_details(records, (season or field).id, values)
                except AphidSimError as problem:
                    problems.append(tr("{name}: {text}", name=self.grid.names[row], text=problem))
            return records

        self.session.type_in(tr("Type details"), change)
        self.remark.tell("\n".join(problems[:3]))

    def _chosen(self) -> list[Field]:
        rows = sorted({index.row() for index in self.grid.selectedIndexes()})
        return list(dict.fromkeys(self._rows[row][0] for row in rows if row < len(self._rows)))

    def _enable(self, *_: object) -> None:
        chosen = self._chosen()
        self._rename.setEnabled(len(chosen) == 1)
        self._merge.setEnabled(len(chosen) == 2)
        for each in (self._archive, self._start):
            each.setEnabled(bool(chosen))
        self._unit.setEnabled(any(field.seasons for field in chosen))
        self._count.setEnabled(bool(self._rows))
        self._archive.setText(
            tr("Restore") if chosen and all(f.archived for f in chosen) else tr("Archive")
        )

    def add_fields(self) -> None:
        AddFieldsDialog(self, self.session).open()

    def _ask_for_name(self) -> None:
        RenameDialog(self, self.session, self._chosen()[0]).open()

    def _ask_for_season(self) -> None:
        chosen = [field.id for field in self._chosen()]
        StartSeasonDialog(self, self.session, chosen, today_of(self.session.study)).open()

    def _ask_for_unit(self) -> None:
        rows = (self._rows[index.row()] for index in self.grid.selectedIndexes())
        UnitDialog(self, self.session, list(dict.fromkeys(s for _, s in rows if s))).open()

    def _ask_to_merge(self) -> None:
        labels, ids = labels_of(self.session.study.records), [field.id for field in self._chosen()]
        question = tr(
            "The two become one field, with all their counts. Where both have a threshold or a "
            "detail, that of the one you keep stands. Which do you keep?"
        )
        if kept := dialogs.ask(
            self, question, {str(each): literal(labels[each] or tr("Field")) for each in ids}
        ):
            ids.remove(int(kept))
            self.session.merge_fields(ids[0], int(kept))

    def _toggle_archived(self) -> None:
        chosen = self._chosen()
        archived = not all(field.archived for field in chosen)

        def change(records: Records) -> Records:
            for field in chosen:
                records = fields.archive_field(records, field.id, archived)
            return records

        self.session.apply(self._archive.text(), change)

    def _settle(self, name: str, change: Callable[[Season, Doubt, Records], Records]) -> None:
        for season, doubt in list(self._doubts.values())[:1]:
            self.session.type_in(name, partial(change, season, doubt))

    def _swap(self) -> None:
        def swapped(season: Season, _: Doubt, records: Records) -> Records:
            turned = {"latitude": season.field.longitude, "longitude": season.field.latitude}
            return fields.set_details(records, season.field_id, turned)

        self._settle(tr("Swap them"), swapped)

    def _confirm(self) -> None:
        self._settle(
            tr("They are right"),
            lambda s, d, records: fields.confirm(records, s.field_id, d.kind, d.subject),
        )


def _current(field: Field) -> list[SeasonRecord]:
    """The latest season, and any that runs beside it."""
    seasons = [season for season in field.in_order if season.span]
    last = seasons[-1].span if seasons and seasons[-1].dated else None
    return [
        s
        for s in seasons
        if s is seasons[-1]
        or (last and s.span and s.span[1] >= last[0] and len(seasons[-1].samples))
    ]
