"""Reading files again as they now are on disk, with each correction kept on its cell."""

from dataclasses import replace
from pathlib import Path

from aphidsim.survey.inputs import Correction, Inputs, ReadOptions, SourceFile, Station
from aphidsim.survey.sheets.cells import Cell, Sheet, as_text
from aphidsim.survey.sheets.formats import load_book


def reloaded(inputs: Inputs) -> Inputs:
    """A station whose file has gone keeps the copy that the study holds."""
    stations = []
    for station in inputs.stations:
        gone = not Path(station.file.path or "").is_file()
        file, options = (
            (station.file, station.options) if gone else _reopened(station.file, station.options)
        )
        stations.append(Station(file, station.site, options))
    return Inputs(*_reopened(inputs.source, inputs.options), tuple(stations))


def _reopened(file: SourceFile, options: ReadOptions) -> tuple[SourceFile, ReadOptions]:
    """A correction whose cell has since been changed in the file is dropped: the file wins."""
    fresh = file.reopened()
    if fresh == file or not options.corrections:
        return fresh, options
    before, after = (
        {s.name: s for s in load_book(f, options.encoding).sheets} for f in (file, fresh)
    )
    moved = (
        _moved(correction, before[correction.sheet], after[correction.sheet])
        for correction in options.corrections
        if correction.sheet in before and correction.sheet in after
    )
    return fresh, replace(options, corrections=tuple(filter(None, moved)))


def _moved(correction: Correction, before: Sheet, after: Sheet) -> Correction | None:
    row, column = correction.row, correction.column
    was = _filled(before, row)
    if not was:
        return None if _filled(after, row) else correction
    twins = [at for at in before.filled if _filled(before, at) == was]
    found = [at for at in after.filled if _filled(after, at) == was]
    if len(found) != len(twins):
        # A table with a column per date grows to the right.
        found = [at for at in after.filled if was.items() <= _filled(after, at).items()]
    if len(found) == len(twins):
        place = found[twins.index(row)]
        same = as_text(after.cell(place, column)) == as_text(before.cell(row, column))
        return replace(correction, row=place) if same else None
    found = [at for at in after.filled if _is_shifted(was, _filled(after, at))]
    if len(found) == len(twins) == 1 and column in was:
        columns = [at for at, cell in _filled(after, found[0]).items() if cell == was[column]]
        if len(columns) == 1:
            return replace(correction, row=found[0], column=columns[0])
    return None


def _filled(sheet: Sheet, row: int) -> dict[int, Cell]:
    cells = sheet.rows[row] if row < len(sheet.rows) else ()
    return {column: cell for column, cell in enumerate(cells) if cell != ""}


def _is_shifted(was: dict[int, Cell], now: dict[int, Cell]) -> bool:
    """Whether the row has the same cells in the same order, with columns put in between."""
    remaining = iter(now.values())
    return all(cell in remaining for cell in was.values())
