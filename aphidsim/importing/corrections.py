"""Cells that were typed over while a file was imported, found again once the file has changed."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from aphidsim.importing.sheets.cells import Sheet, as_text
from aphidsim.importing.sheets.formats import load_book
from aphidsim.records.sources import Correction, Source, SourceFile

Row = tuple[str, ...]


def with_file(source: Source, file: SourceFile) -> Source:
    """A newer form of the file, read the same way. A correction whose cell has changed lapses.

    The merge then sets the file's new value against the corrected one.
    """
    options = source.options
    if not options.corrections or file.content == source.file.content:
        return replace(source, file=file)
    before, after = (
        {sheet.name: sheet for sheet in load_book(each, options.encoding).sheets}
        for each in (source.file, file)
    )
    gone, come = list(before.keys() - after.keys()), list(after.keys() - before.keys())
    if len(gone) == len(come) == 1:
        after[gone[0]] = after[come[0]]
    moved = (
        correction
        for name in before.keys() & after.keys()
        if (own := [c for c in options.corrections if c.sheet == name])
        for correction in _relocated(own, before[name], after[name])
    )
    corrections = tuple(sorted(moved, key=lambda correction: correction.place))
    return Source(file, replace(options, corrections=corrections))


def _relocated(corrections: Sequence[Correction], old: Sheet, new: Sheet) -> Iterator[Correction]:
    moves = _columns_moved(old, new)
    before, after = _rows(old, list(moves)), _rows(new, list(moves.values()))
    twins_before, twins_after = _places(before), _places(after)
    fresh = [
        row
        for cells, rows in twins_after.items()
        for row in rows[len(twins_before.get(cells, ())) :]
    ]
    for correction in (each for each in corrections if each.column in moves):
        at, column = list(moves).index(correction.column), moves[correction.column]
        if correction.row > old.filled[-1]:
            # A row that was typed under the table stays under it.
            yield Correction(
                new.name, correction.row + new.filled[-1] - old.filled[-1], column, correction.text
            )
            continue
        cells = before[correction.row]
        twins, rows = twins_before[cells], twins_after.get(cells, [])
        if len(rows) >= len(twins):
            rows = [rows[twins.index(correction.row)]]
        elif not rows:
            rows = [
                row for row in fresh if after[row][at] == cells[at] and _is_alike(cells, after[row])
            ]
        else:
            rows = []
        if len(rows) == 1:
            yield Correction(new.name, rows[0], column, correction.text)


def _is_alike(old: Row, new: Row) -> bool:
    """One other cell of the row may have changed too, and blanks may have been filled."""
    kept = [a.casefold() == b.casefold() for a, b in zip(old, new, strict=True) if a]
    return kept.count(False) <= 1 and kept.count(True) > 1


def _rows(sheet: Sheet, columns: list[int]) -> list[Row]:
    return [tuple(as_text(sheet.cell(row, at)) for at in columns) for row in range(len(sheet.rows))]


def _places(rows: list[Row]) -> dict[Row, list[int]]:
    places: dict[Row, list[int]] = {}
    for at, cells in enumerate(rows):
        places.setdefault(cells, []).append(at)
    return places


def _columns_moved(old: Sheet, new: Sheet) -> dict[int, int]:
    """Each is the new column that has most of its cells, whatever became of its header."""
    before, after = (
        [
            Counter(cell for row in s.rows if at < len(row) and (cell := row[at]) != "")
            for at in range(s.width)
        ]
        for s in (old, new)
    )
    holders: dict[object, list[int]] = {}
    for at, cells in enumerate(after):
        for cell in cells:
            holders.setdefault(cell, []).append(at)
    offers = []
    for at, cells in enumerate(before):
        shared = Counter[int]()
        for cell, times in cells.items():
            shared.update({to: min(times, after[to][cell]) for to in holders.get(cell, ())})
        offers += [
            (-number / cells.total(), abs(to - at), at, to) for to, number in shared.most_common(3)
        ]
    moves: dict[int, int] = {}
    for *_, at, to in sorted(offers):
        if at not in moves and to not in moves.values():
            moves[at] = to
    return moves
