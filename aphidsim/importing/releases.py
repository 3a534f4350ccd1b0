"""The tidy workbook's sheet of recorded releases."""

import datetime
from collections.abc import Sequence

from aphidsim.importing.parsing.numbers import as_float
from aphidsim.importing.sheets.cells import Sheet, as_name
from aphidsim.messages import message
from aphidsim.records.counts import add_event
from aphidsim.records.problems import InputError, Place
from aphidsim.records.records import Records
from aphidsim.records.season import RELEASED, Batch, Season

RELEASE_HEADERS = ("site", "season", "released on", "enemy", "number", "appetite", "stay (days)")


def holds_releases(sheet: Sheet) -> bool:
    return all(sheet.cell(0, at) == header for at, header in enumerate(RELEASE_HEADERS))


def with_releases(records: Records, sheets: Sequence[Sheet], seasons: Sequence[Season]) -> Records:
    """Numbers are in the counts' unit. A day that has a release on record keeps its own."""
    named = {(season.site or "", season.season or ""): season for season in seasons}
    for sheet, row in ((s, row) for s in sheets if holds_releases(s) for row in s.filled[1:]):
        site, label, when, enemy, *cells = (sheet.cell(row, at) for at in range(7))
        season = named.get((as_name(site), as_name(label)))
        numbers = [number for cell in cells if (number := as_float(cell)) and number > 0]
        day = as_float(when)
        if season and isinstance(when, datetime.date):
            day = season.day_of(datetime.date.fromordinal(when.toordinal()))
        if season is None or day is None or len(numbers) < len(cells):
            problem = message(
                "The release in the row of {cell} needs a field and season of the counts, a date, "
                "and numbers above 0.",
                cell=Place(sheet.name, row, 0).name,
            )
            raise InputError(problem)
        if day not in dict(season.releases):
            batch = Batch(as_name(enemy), numbers[0], season.unit, numbers[1], numbers[2])
            records = add_event(records, season.season_id, RELEASED, day + season.origin, "", batch)
    return records
