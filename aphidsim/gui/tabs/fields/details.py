"""The study's fields: adding, renaming and merging them, and each one's grower, crop and so on."""

from functools import partial
from typing import NamedTuple

from aphidsim.errors import AphidSimError
from aphidsim.gui import dialogs
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.fields import field_dialogs
from aphidsim.gui.tabs.fields.counts import CountsPage
from aphidsim.gui.tabs.fields.grid_page import Cells, GridPage
from aphidsim.gui.tabs.fields.in_bulk import for_each
from aphidsim.gui.widgets.basic import button, literal, side_by_side
from aphidsim.gui.widgets.typing_grid import GridCell
from aphidsim.i18n import msg, tr
from aphidsim.records import fields
from aphidsim.records.problems import Doubt
from aphidsim.records.records import Field, Records, SeasonRecord
from aphidsim.records.roles import LAND_ROLES, ROLES
from aphidsim.records.season import Season, unit_label
from aphidsim.records.view import facts_of, labels_of, season_labels
from aphidsim.study.fields.details import DETAILS, detail_text, detail_values
from aphidsim.study.fields.week import today_of
from aphidsim.text import paragraph

_POSITION = ("latitude", "longitude")


class _Row(NamedTuple):
    """`sowing` tells a field's two seasons apart."""

    field: Field
    season: SeasonRecord | None
    sowing: str | None
    cells: list[GridCell]


class DetailsPage(GridPage):
    title = msg("Field list")

    def __init__(self, session: Session) -> None:
        super().__init__(session, tr("Field details"))
        self._rows: list[_Row] = []
        self._of_field: dict[tuple[Field, bool], list[_Row]] = {}
        self._doubt: tuple[Season, Doubt] | None = None
        self._build_bar()
        self._settling = side_by_side(
            button(tr("Swap them"), tr("Exchange the latitude and the longitude"), self._swap),
            button(tr("They are right"), tr("Confirm it, and clear this doubt"), self._confirm),
        )
        self._settling.setMaximumWidth(360)
        self.content.insertWidget(0, self._settling)
        self.grid.selectionModel().selectionChanged.connect(lambda: self._enable())
        self.grid.verticalHeader().sectionDoubleClicked.connect(lambda: self._rename.click())
        self.clear()

    def _build_bar(self) -> None:
        add = button(tr("Add fields…"), tr("Type or paste a list of new fields"), self.add_fields)
        hint = tr("Give the chosen field another name")
        self._rename = button(tr("Rename…"), hint, self._ask_for_name)
        hint = tr("Make one field of the two that are chosen. Ctrl+click chooses a second.")
        self._merge = button(tr("Merge…"), hint, self._ask_to_merge)
        hint = tr("Keep the chosen fields' past, but leave them out of the week")
        self._archive = button(tr("Archive"), hint, self._toggle_archived)
        hint = tr("A new crop on the chosen fields")
        self._start = button(tr("Start a season…"), hint, self._ask_for_season)
        hint = tr("Change the unit of the chosen fields' counts")
        self._unit = button(tr("Unit…"), hint, self._ask_for_unit)
        self.fill_bar(add, self._rename, self._merge, self._archive, self._start, self._unit)
        turn = partial(self.page_requested.emit, CountsPage.title)
        self._count = button(tr("Type this week's counts"), tr("A row for each field"), turn)
        self.bar.addWidget(self._count)

    def depends_on(self) -> object:
        return self.session.study.records

    def clear(self) -> None:
        self._rows, self._of_field = [], {}
        super().clear()
        self._settling.hide()
        self._enable()

    def lay_out(self) -> None:
        study, known = self.session.study, self._of_field
        doubted = {s.field_id: s for s in study.survey.seasons if s.position_in_doubt}
        keys = ((field, field.id in doubted) for field in study.records.fields)
        self._of_field = {key: known.get(key) or _rows_of(*key) for key in keys}
        self._rows = rows = [row for own in self._of_field.values() for row in own]
        labels = labels_of(study.records)
        self.grid.show_rows(
            [*(tr(ROLES[role]) for role in DETAILS), tr("Counted as")],
            [" · ".join(filter(None, (labels[r.field.id], r.sowing))) or tr("Field") for r in rows],
            [row.cells for row in rows],
            [(row.season or row.field).id for row in rows],
        )
        doubts = ((s, d) for s in doubted.values() for d in s.doubts if d.kind == "position")
        self._doubt = doubt = next(doubts, None)
        self._settling.setVisible(doubt is not None)
        self._enable()
        how = tr("Type or paste over any cell. Positions may be in degrees and minutes.")
        self.say(
            tr("The crop chooses the threshold, and the grower the bulletin."),
            [tr("{name}: {text}", name=doubt[0].name, text=doubt[1])] if doubt else [],
            [paragraph([how, self.file_is_safe])],
        )

    def typed(self, cells: Cells) -> None:
        problems = []

        def change(records: Records) -> Records:
            for at, column, words in cells:
                row = self._rows[at]
                try:
                    values = detail_values(DETAILS[column], words)
                    records = fields.set_details(records, (row.season or row.field).id, values)
                except AphidSimError as problem:
                    problems.append(tr("{name}: {text}", name=self.grid.names[at], text=problem))
            return records

        self.session.apply(tr("Type details"), change, "typing")
        self.refused("\n".join(problems[:3]))

    def _chosen_rows(self) -> list[_Row]:
        return [self._rows[at] for at in self.grid.chosen_rows if at < len(self._rows)]

    def _chosen(self) -> list[Field]:
        return list(dict.fromkeys(row.field for row in self._chosen_rows()))

    def _enable(self) -> None:
        chosen = self._chosen()
        self._rename.setEnabled(len(chosen) == 1)
        self._merge.setEnabled(len(chosen) == 2)
        self._archive.setEnabled(bool(chosen))
        self._start.setEnabled(any(not field.archived for field in chosen))
        self._unit.setEnabled(any(row.season for row in self._chosen_rows()))
        self._count.setEnabled(bool(self._rows))
        are_archived = chosen and all(field.archived for field in chosen)
        self._archive.setText(tr("Restore") if are_archived else tr("Archive"))

    def add_fields(self) -> None:
        field_dialogs.AddFieldsDialog(self, self.session).open()

    def _ask_for_name(self) -> None:
        field_dialogs.RenameDialog(self, self.session, self._chosen()[0]).open()

    def _ask_for_season(self) -> None:
        chosen = [field.id for field in self._chosen() if not field.archived]
        today = today_of(self.session.study)
        field_dialogs.StartSeasonDialog(self, self.session, chosen, today).open()

    def _ask_for_unit(self) -> None:
        seasons = [row.season for row in self._chosen_rows() if row.season]
        field_dialogs.UnitDialog(self, self.session, seasons).open()

    def _ask_to_merge(self) -> None:
        labels, ids = labels_of(self.session.study.records), [field.id for field in self._chosen()]
        question = tr(
            "The two become one field, with all their counts. Where both have a threshold or a "
            "detail, that of the one you keep stands. Which do you keep?"
        )
        answers = {str(each): literal(labels[each] or tr("Field")) for each in ids}
        kept = dialogs.ask(self, question, answers)
        if kept and all(each in self.session.study.records for each in ids):
            ids.remove(int(kept))
            self.session.merge_fields(ids[0], int(kept))

    def _toggle_archived(self) -> None:
        chosen = self._chosen()
        archived = dict.fromkeys((f.id for f in chosen), not all(f.archived for f in chosen))
        change = partial(for_each, fields.archive_field, archived)
        self.session.apply(self._archive.text(), change)

    def _swap(self) -> None:
        assert self._doubt
        season = self._doubt[0]
        turned = {"latitude": season.field.longitude, "longitude": season.field.latitude}
        swapped = partial(fields.set_details, field_or_season=season.field_id, values=turned)
        self.session.apply(tr("Swap them"), swapped, "typing")

    def _confirm(self) -> None:
        assert self._doubt
        season, doubt = self._doubt
        self.session.apply(
            tr("They are right"),
            lambda records: fields.confirm(records, season.field_id, doubt.kind, doubt.subject),
            "typing",
        )


def _rows_of(field: Field, position_in_doubt: bool) -> list[_Row]:
    """For its latest season, and any that runs beside it."""
    seasons = [season for season in field.in_order if season.span]
    if not seasons:
        return [_Row(field, None, None, _cells(field, None, position_in_doubt))]
    last = seasons[-1]
    begun = last.span[0] if last.span and last.dated and len(last.samples) else None
    current = [s for s in seasons if s is last or (begun and s.span and s.span[1] >= begun)]
    sowings = season_labels(current) if len(current) > 1 else [None]
    return [
        _Row(field, season, sowing, _cells(field, season, position_in_doubt))
        for season, sowing in zip(current, sowings, strict=True)
    ]


def _cells(field: Field, season: SeasonRecord | None, position_in_doubt: bool) -> list[GridCell]:
    facts = facts_of(field, season)
    cells = [
        GridCell(
            detail_text(facts, role),
            editable=not field.archived and bool(season or role in LAND_ROLES),
            tint="yellow" if position_in_doubt and role in _POSITION else None,
        )
        for role in DETAILS
    ]
    unit = unit_label(season.unit) if season else ""
    return [*cells, GridCell(tr("Archived") if field.archived else unit)]
