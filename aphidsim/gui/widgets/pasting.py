"""Where the cells of a pasted block belong, in a grid with a row for each field."""

import csv
import io
from collections import Counter
from collections.abc import Collection, Sequence

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.importing.parsing.vocabulary import role_of
from aphidsim.importing.sheets.cells import plain_text
from aphidsim.records.problems import some

Lines = Sequence[Sequence[str]]


def lines_of(text: str) -> Lines:
    """As a spreadsheet copies them, and all of one length."""
    try:
        lines = list(csv.reader(io.StringIO(text.rstrip("\r\n"), newline=""), csv.excel_tab))
    except csv.Error as error:
        raise AphidSimError(tr("The clipboard holds no table.")) from error
    width = max(map(len, lines), default=0)
    return [[*line, *[""] * (width - len(line))] for line in lines]


def placed(
    lines: Lines, headers: Sequence[str], names: Sequence[str], top: int, left: int
) -> tuple[list[tuple[int, int, str]], list[str]]:
    """Each cell's row, column and text, and the pasted headers that have no column."""
    places = {plain_text(header): at for at, header in enumerate(headers)}
    row_of = {plain_text(name): at for at, name in enumerate(names)}
    columns = {at: places[h] for at, h in enumerate(map(plain_text, lines[0])) if h in places}
    pasted, lines = (lines[0], lines[1:]) if columns else ((), lines)
    others = {at: header for at, header in enumerate(pasted) if at not in columns}
    named = _headed_names(lines, others, row_of) if columns else _bare_names(lines, row_of)
    if named is None:
        rows = list(range(top, top + len(lines)))
    else:
        lines = [line for line in lines if any(line)]
        rows = _rows_named([line[named] for line in lines], row_of)
    if not columns:
        values = [at for at in range(len(lines[0])) if at != named]
        columns = {at: column for column, at in enumerate(values, left)}
    cells = [
        (row, column, line[at])
        for row, line in zip(rows, lines, strict=True)
        for at, column in columns.items()
    ]
    unused = [h for at, h in others.items() if at != named and any(line[at] for line in lines)]
    return cells, unused


def _bare_names(lines: Lines, names: Collection[str]) -> int | None:
    """Fields may be numbered, so with no header a number is no name."""
    known = (name for line in lines if (name := plain_text(line[0])) in names)
    return 0 if any(not name.replace(".", "").isdigit() for name in known) else None


def _headed_names(lines: Lines, others: dict[int, str], names: Collection[str]) -> int | None:
    """Under "Field" they are names, known or not: no row may go to a field by its place alone."""
    known = {at: sum(plain_text(line[at]) in names for line in lines) for at in others}
    of_sites = [at for at, header in others.items() if role_of(header) == "site"]
    possible = of_sites or [at for at in others if known[at] and role_of(others[at]) is None]
    return max(possible, key=known.__getitem__, default=None)


def _rows_named(typed: Sequence[str], row_of: dict[str, int]) -> list[int]:
    times = Counter(map(plain_text, typed))
    if odd := [name for name in typed if times[key := plain_text(name)] > 1 or key not in row_of]:
        raise AphidSimError(
            tr("These are no field of the grid, or come twice: {names}.", names=some(odd))
        )
    return [row_of[plain_text(name)] for name in typed]
