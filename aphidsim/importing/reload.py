"""Reading files again as they now are on disk, with each correction kept on its visit."""

import operator
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from aphidsim.importing.parsing.numbers import as_float
from aphidsim.importing.parsing.vocabulary import NAMING_ROLES
from aphidsim.importing.read import FileReading, laid_out
from aphidsim.importing.sheets.cells import Cell, Sheet, as_name, as_text, plain_text
from aphidsim.importing.sheets.formats import load_book
from aphidsim.importing.tables.parts import CALENDAR
from aphidsim.importing.tables.table import SheetTable
from aphidsim.records.problems import Place
from aphidsim.records.sources import (
    Correction,
    Inputs,
    LostCorrection,
    ReadOptions,
    SourceFile,
    Station,
)

_KEY_ROLES = {
    *CALENDAR,
    *NAMING_ROLES,
    "time",
    "site",
    "series",
    "season",
    "replicate",
    "part",
    "species",
}
_LONGEST_ROW_SHOWN = 80
# A column by its header, and which of that header it is.
_Name = tuple[str, int]


def reloaded(inputs: Inputs) -> Inputs:
    """A station whose file has gone keeps the copy that the study holds."""
    stations = []
    for station in inputs.stations:
        fresh = station.file.reopened() if Path(station.file.path or "").is_file() else station.file
        options = followed(station.options, station.file, fresh, is_station=True)
        stations.append(Station(fresh, station.site, options))
    fresh = inputs.source.reopened()
    options = followed(inputs.options, inputs.source, fresh)
    return replace(inputs, source=fresh, options=options, stations=tuple(stations))


def followed(
    options: ReadOptions, old: SourceFile, new: SourceFile, is_station: bool = False
) -> ReadOptions:
    """Each correction moved to where its visit now is, or else kept among those `lost`."""
    if new == old or not (options.corrections or options.lost):
        return options
    load_book(new, options.encoding)  # One that cannot be opened must not cost the corrections.
    plain = replace(options, corrections=(), keep=(), sheet=None)
    before, after = (laid_out(file, plain, is_station) for file in (old, new))
    corrected = laid_out(old, options, is_station)
    moves: dict[str, _Move] = {}

    def move_of(name: str) -> "_Move":
        if name not in moves:
            moves[name] = _Move(name, before, after, corrected)
        return moves[name]

    kept, lost = [], []
    for earlier in options.lost:
        place = earlier.now is not None and move_of(earlier.correction.sheet).find(
            earlier.correction
        )
        if not place:
            lost.append(replace(earlier, now=None))
        elif (now := move_of(earlier.correction.sheet).text_at(place)) != earlier.correction.text:
            lost.append(
                replace(earlier, correction=Correction(*place, earlier.correction.text), now=now)
            )
    for correction in options.corrections:
        move = move_of(correction.sheet)
        was, place = (
            as_text(move.old.cell(correction.row, correction.column)),
            move.find(correction),
        )
        typed = move.text_at(place) if place else None
        if place and typed == was:
            kept.append(Correction(*place, correction.text))
        elif place is None and (unsure := move.lost(correction, was)):
            lost.append(unsure)
        elif place and correction.text.strip() and not _is_same(typed or "", correction.text):
            moved = Correction(*place, correction.text)
            lost.append(LostCorrection(moved, was, *move.describe(correction.row), typed))
    return replace(options, corrections=tuple(kept), lost=tuple(lost))


def _is_same(first: str, second: str) -> bool:
    number = as_float(first)
    return plain_text(first) == plain_text(second) or (
        number is not None and number == as_float(second)
    )


class _Move:
    """Where one sheet's cells went. A row is known by its visit, and a column by its header."""

    def __init__(
        self, name: str, before: FileReading, after: FileReading, corrected: FileReading
    ) -> None:
        olds, news = ({sheet.name: sheet for sheet in own.sheets} for own in (before, after))
        renamed = [sheet for sheet in after.sheets if sheet.name not in olds]
        self.old = olds.get(name) or Sheet(name, ())
        self._new = news.get(name) or (
            renamed[0] if len(renamed) == 1 == len(olds.keys() - news.keys()) else None
        )
        self._mended = next((s for s in corrected.sheets if s.name == name), self.old)
        self._roles = {
            index: role
            for part in corrected.parts
            if part.sheet.name == name
            for index, role in (
                dict.fromkeys(part.table.spent, "species") | part.roles_by_column()
            ).items()
        }
        self._old_tables, self._new_tables = (
            [part.typed for part in own.parts if sheet and part.sheet.name == sheet.name]
            for own, sheet in ((before, self.old), (after, self._new))
        )
        self._indexes: dict[
            tuple[SheetTable, tuple[int, ...]], dict[tuple[str, ...], list[int]]
        ] = {}

    def text_at(self, place: Place) -> str:
        assert self._new
        return as_text(self._new.cell(place.row, place.column))

    def describe(self, row: int) -> tuple[str, str | None]:
        """The row in words, and its site."""
        cells = self.old.rows[row] if row < len(self.old.rows) else ()
        site = next((as_name(c) for at, c in enumerate(cells) if self._roles.get(at) == "site"), "")
        return _in_words(cells) or str(row + 1), site or None

    def find(self, correction: Correction) -> Place | None:
        if self._new is None:
            return None
        row, column = correction.row, correction.column
        if (table := self._table_of(correction)) is None:
            return self._outside_tables(row, column)
        found = []
        for other, keys, moved in (successors := list(self._successors(table, column))):
            rows = self._rows_like(row, column, table, other, keys, moved)
            found += [Place(self._new.name, at, moved[column]) for at in rows]
        if successors and not found and row > self.old.filled[-1]:
            # A row that was typed under the table stays under it.
            grown = self._new.filled[-1] - self.old.filled[-1]
            return Place(self._new.name, row + grown, successors[-1][2][column])
        return found[0] if len(found) == 1 else None

    def lost(self, correction: Correction, was: str) -> LostCorrection | None:
        """For one that was not found. None where it only skipped a cell that has since gone."""
        twins, renamed = self._lookalikes(correction, was)
        if len(renamed) == 1 and not twins and self._new:
            ((place, site),) = renamed
            row = _in_words(self._new.rows[place.row])
            return LostCorrection(Correction(*place, correction.text), was, row, site, was)
        if correction.text.strip() or twins or renamed:
            return LostCorrection(correction, was, *self.describe(correction.row))
        return None

    def _lookalikes(
        self, correction: Correction, was: str
    ) -> tuple[bool, list[tuple[Place, str | None]]]:
        """Whether its visit still has such a cell; and new visits that differ in one key alone."""
        twins, renamed, table = False, [], self._table_of(correction)
        for other, keys, moved in self._successors(table, correction.column) if table else ():
            assert table and self._new
            before, column = self._index(table, keys), moved[correction.column]
            own = next((visit for visit, rows in before.items() if correction.row in rows), None)
            sites = [at for at in keys if self._roles[at] == "site"]
            for visit, rows in (
                self._index(other, [moved[at] for at in keys]).items() if own else ()
            ):
                alike = [row for row in rows if as_text(self._new.cell(row, column)) == was]
                twins |= visit == own and bool(alike) and correction.column not in keys
                if visit not in before and sum(map(operator.ne, visit, own or ())) == 1:
                    for row in alike:
                        site = as_name(self._new.cell(row, moved[sites[0]])) if sites else ""
                        renamed.append((Place(self._new.name, row, column), site or None))
        return twins, renamed

    def _table_of(self, correction: Correction) -> SheetTable | None:
        row, column = correction.row, correction.column
        below = row > max(self.old.filled, default=-1)
        tables = [t for t in self._old_tables if any(c.at[1] == column for c in t.columns)]
        return next((t for t in reversed(tables) if below or row in t.columns[0].rows), None)

    def _successors(
        self, table: SheetTable, column: int
    ) -> Iterator[tuple[SheetTable, list[int], dict[int, int]]]:
        """Each new table that may be this one, with the old keys and where each column went."""
        keys = [at for at in _names(table) if self._roles.get(at) in _KEY_ROLES]
        others = [t for t in self._new_tables if t.caption == table.caption] or self._new_tables
        for other in others:
            moved = _columns_moved(table, other)
            if column in moved and all(at in moved for at in keys):
                yield other, keys, moved

    def _rows_like(
        self,
        row: int,
        column: int,
        table: SheetTable,
        other: SheetTable,
        keys: list[int],
        moved: dict[int, int],
    ) -> list[int]:
        """The rows of `other` that may be this one: one, if that can be told."""
        assert self._new
        new = self._new
        visit, twins = next(
            ((k, rows) for k, rows in self._index(table, keys).items() if row in rows), ((), [row])
        )
        index = self._index(other, [moved[at] for at in keys])
        # The file may since have been mended as the row was here.
        mended = tuple(plain_text(self._mended.cell(row, at)) for at in keys)
        rows = (index.get(visit) if visit or not keys else None) or index.get(mended, [])

        def agreement(old_row: int, new_row: int) -> int:
            return sum(
                as_text(self.old.cell(old_row, at)) == as_text(new.cell(new_row, to))
                for at, to in moved.items()
            )

        if len(rows) == len(twins) == 1 and keys:
            return rows
        if (
            len(rows) == len(twins)
            and sum(agreement(a, b) < len(moved) for a, b in zip(twins, rows, strict=True)) <= 1
        ):
            return [rows[twins.index(row)]]
        was = as_text(self.old.cell(row, column))
        alike = [at for at in twins if as_text(self.old.cell(at, column)) == was]
        same = [at for at in rows if as_text(new.cell(at, moved[column])) == was]
        whole, whole_before = (
            [at for at in same if agreement(row, at) == len(moved)],
            [at for at in alike if self.old.rows[at : at + 1] == self.old.rows[row : row + 1]],
        )
        if whole and len(whole) == len(whole_before):
            return [whole[whole_before.index(row)]]
        return same if len(same) == len(alike) == 1 and keys else []

    def _index(self, table: SheetTable, keys: list[int]) -> dict[tuple[str, ...], list[int]]:
        """A table's rows by visit. A blank key repeats the one above."""
        if (table, tuple(keys)) not in self._indexes:
            index = self._indexes[table, tuple(keys)] = {}
            visit = ("",) * len(keys)
            for row in table.columns[0].rows.tolist():
                typed = (plain_text(table.sheet.cell(row, at)) for at in keys)
                visit = tuple(own or above for own, above in zip(typed, visit, strict=True))
                index.setdefault(visit, []).append(row)
        return self._indexes[table, tuple(keys)]

    def _outside_tables(self, row: int, column: int) -> Place | None:
        """A header or a title is known by its own text, and an empty row by its place."""
        assert self._new
        new, was = self._new, self.old.cell(row, column)
        if was == "":
            return (
                Place(new.name, row, column)
                if new.rows[row : row + 1] == self.old.rows[row : row + 1]
                else None
            )
        before, after = (
            [(r, c) for r in s.filled for c, cell in enumerate(s.rows[r]) if cell == was]
            for s in (self.old, new)
        )
        return (
            Place(new.name, *after[before.index((row, column))])
            if len(before) == len(after)
            else None
        )


def _in_words(cells: Sequence[Cell]) -> str:
    return ", ".join(as_text(cell) for cell in cells if cell != "")[:_LONGEST_ROW_SHOWN]


def _columns_moved(old: SheetTable, new: SheetTable) -> dict[int, int]:
    """By its header or, where that alone was reworded, by its cells."""
    names, places = _names(old), {name: at for at, name in _names(new).items()}
    moved = {at: places[name] for at, name in names.items() if name in places}
    gone = [column for column in old.columns if column.at[1] not in moved]
    taken = set(moved.values())
    come = [column for column in new.columns if column.at[1] not in taken]
    for before, after in zip(gone, come, strict=False) if len(gone) == len(come) else ():
        cells = [as_text(cell) for cell in before.cells]
        if any(cells) and cells == [as_text(cell) for cell in after.cells[: len(cells)]]:
            moved[before.at[1]] = after.at[1]
    return moved


def _names(table: SheetTable) -> dict[int, _Name]:
    seen, names = Counter[str](), {}
    for column in table.columns:
        header = plain_text(column.header)
        seen[header] += 1
        names[column.at[1]] = header, seen[header]
    return names
