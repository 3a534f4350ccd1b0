"""When each row was recorded, from whichever columns tell it."""

import datetime
import re
from collections.abc import Sequence

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.importing.parsing.dates import (
    FIRST_YEAR,
    LAST_YEAR,
    Stamp,
    full_year,
    is_range,
    is_serial,
    month_number,
    readings,
    year_in,
)
from aphidsim.importing.parsing.numbers import MISSING_CODES, is_missing, parse_number, plain_number
from aphidsim.importing.sheets.cells import Cell, as_name, plain_text
from aphidsim.importing.tables.context import ReadContext, example
from aphidsim.importing.tables.date_order import DateOrder
from aphidsim.importing.tables.parts import Part, placed
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.values import mapped, numbered
from aphidsim.messages import Message, message
from aphidsim.records.problems import Answer
from aphidsim.records.season import EVENT_ROLES

_UNIX_DAY = datetime.date(1970, 1, 1).toordinal()
_COUNTER = re.compile(r"(?:[a-z]+ ?|第)?(-?\d+(?:[.,]\d+)?) ?(?:[a-z]{1,4}|[年日号天周])?")
_LARGEST_DAY = 100_000
_FIRST_AUTUMN_MONTH = 8
_YEARS_OFFERED = 50


class Timeline:
    """Dates are given as ordinals, with NaN where there is none."""

    def __init__(self, context: ReadContext, parts: Sequence[Part]) -> None:
        self._context = context
        self.order = DateOrder(context, placed(parts, "date", *EVENT_ROLES))

    def dates(self, part: Part) -> Floats:
        if column := part.first("date"):
            return self._typed_dates(part, column)
        if column := part.first("day_of_month") or part.first("month"):
            return self._from_month_and_day(part, column)
        column = part.first("day_of_year") or part.first("week")
        years = self._years(part) if column else None
        if column is None or years is None:
            return np.full(len(part.table), np.nan)
        first = _ordinals(years, np.ones(len(years)), np.ones(len(years)))
        offset = self._day_in_year(part, column) - 1
        if "week" in part.roles and re.search("iso|kw", plain_text(column.header)):
            return first + 3 - (first + 2) % 7 + offset
        if "week" in part.roles:
            self._context.note(
                "conversion",
                message("Each week was dated by its first day, counting from 1 January."),
            )
            return first + offset
        beyond = first + offset >= _ordinals(years + 1, np.ones(len(years)), np.ones(len(years)))
        self._context.bad(
            part.sheet, column, np.flatnonzero(beyond), message("That year has no such day.")
        )
        return np.where(beyond, np.nan, first + offset)

    def days(self, part: Part) -> Floats:
        """The file's own day numbers."""
        if column := part.first("day"):
            cause = message("That is not a day number.")
            return self._counter(part, column, (-_LARGEST_DAY, _LARGEST_DAY), cause, whole=False)
        column = part.first("day_of_year") or part.first("week")
        if column is None or self._years(part) is not None:
            return np.full(len(part.table), np.nan)
        self._context.note(
            "guess",
            message("No year is stated, so days are counted from 1 January."),
            option="year",
        )
        return self._day_in_year(part, column)

    def _day_in_year(self, part: Part, column: Column) -> Floats:
        if "week" in part.roles:
            return (
                7 * self._counter(part, column, (1, 54), message("That is not a week number.")) - 6
            )
        return self._counter(part, column, (1, 366), message("That is not a day of the year."))

    def _counter(
        self,
        part: Part,
        column: Column,
        limits: tuple[int, int],
        cause: Message,
        whole: bool = True,
    ) -> Floats:
        def read(cell: Cell) -> float:
            match = _COUNTER.fullmatch(
                plain_number(cell) if whole or "e" in plain_text(cell) else plain_text(cell)
            )
            value = parse_number(match[1].replace(",", "."), "point") if match else None
            if is_missing(cell) or value in MISSING_CODES:
                return np.nan
            fits = value is not None and limits[0] <= value <= limits[1]
            return value if value is not None and fits and not (whole and value % 1) else np.inf

        return self._checked(part, column, mapped(column.cells, read), cause)

    def _checked(self, part: Part, column: Column, values: Floats, cause: Message) -> Floats:
        self._context.bad(part.sheet, column, np.flatnonzero(np.isinf(values)), cause)
        return np.where(np.isinf(values), np.nan, values)

    def _typed_dates(self, part: Part, column: Column) -> Floats:
        stamps = {cell: self.order.stamp(part.sheet, cell) for cell in dict.fromkeys(column.cells)}
        bad = {cell for cell, stamp in stamps.items() if not stamp and not is_missing(cell)}
        turned = set(filter(readings, bad))
        cause = message("The other dates have day and month in another order.")
        self._context.bad(part.sheet, column, column.places_of(turned), cause)
        decimals = {cell for cell in bad if isinstance(cell, float) and 1 < cell < 13 and cell % 1}
        cause = message("A spreadsheet shows 4.1 and 4.10 alike. Write the date in full.")
        self._context.bad(part.sheet, column, column.places_of(decimals), cause)
        self._context.bad(
            part.sheet, column, column.places_of(bad), message("That is not a possible date.")
        )
        if any(map(is_serial, stamps)):
            first = 1904 if part.sheet.epoch_1904 else 1900
            self._context.note(
                "conversion",
                message("Numbers were read as Excel's dates, counted from {year}.", year=first),
            )
        if any(map(is_range, stamps)):
            self._context.note("guess", message("A range of dates was dated by its last day."))
        none = Stamp(None, 0, 0)
        fields = [[field or np.nan for field in stamp or none] for stamp in stamps.values()]
        codes = numbered(column.cells)
        years, months, days = np.array(fields, dtype=float).reshape(-1, 3)[codes].T
        return self._assembled(part, column, years, months, days)

    def _from_month_and_day(self, part: Part, column: Column) -> Floats:
        if "day_of_month" in part.roles:
            days = self._counter(part, column, (1, 31), message("That is not a day of a month."))
        else:
            days = np.full(len(part.table), 15.0)
            self._context.note("conversion", message("Each month was dated by its 15th day."))
        months = np.full(len(days), np.nan)
        if named := part.first("month"):
            months = mapped(
                named.cells, lambda c: np.nan if is_missing(c) else month_number(c) or np.inf
            )
            months = self._checked(part, named, months, message("That is not a month."))
        return self._assembled(part, column, np.full(len(days), np.nan), months, days)

    def _assembled(
        self, part: Part, column: Column, years: Floats, months: Floats, days: Floats
    ) -> Floats:
        lacking = np.isnan(years) & np.isfinite(months + days)
        if lacking.any():
            years = np.where(lacking, self._supplied_years(part, column, years, months), years)
        ordinals = _ordinals(years, months, days)
        impossible = np.isnan(ordinals) & np.isfinite(years + months + days)
        self._context.bad(
            part.sheet, column, np.flatnonzero(impossible), message("That month has no such day.")
        )
        return ordinals

    def _years(self, part: Part) -> Floats | None:
        """Each row's year, as its own column, the user, or a title states it."""
        if column := part.first("year"):
            years = mapped(column.cells, _year)
            return self._checked(part, column, years, message("That is not a year."))
        if column := part.first("season"):
            years = mapped(column.cells, lambda cell: year_in(as_name(cell)) or np.nan)
            if np.isfinite(years).all():
                return years
        if self._context.options.year:
            return np.full(len(part.table), float(self._context.options.year))
        for title in part.table.surrounding_text():
            if year := year_in(title):
                self._context.note(
                    "guess",
                    message("The year {year} was taken from “{title}”.", year=year, title=title),
                )
                return np.full(len(part.table), float(year))
        return None

    def _supplied_years(self, part: Part, column: Column, own: Floats, months: Floats) -> Floats:
        years = self._years(part)
        stated = np.unique(own[np.isfinite(own)])
        if years is None and len(stated) == 1:
            self._context.note(
                "guess", message("Dates without a year were given the year of the others.")
            )
            return np.full(len(own), stated[0])
        if years is None:
            question = message(
                "{cell} holds “{text}”, and no year is stated. In which year do the dates begin?",
                **example(part.sheet, column, int(np.argmax(np.isnan(own) & np.isfinite(months)))),
            )
            now = datetime.date.today().year
            choices = [Answer(str(year), year) for year in range(now, now - _YEARS_OFFERED, -1)]
            raise self._context.ask(question, "year", choices, [column.place(part.sheet, 0)])
        labels = part.first("year") or part.first("season")
        if labels and all(re.search(r"\d{4} ?[-/–] ?\d\d", as_name(c)) for c in labels.sample()):
            return years + (months < _FIRST_AUTUMN_MONTH)
        if "year" in part.roles:
            return years
        turned = _after_new_year(part, years, months)
        if turned.any():
            self._context.note(
                "guess",
                message("The dates run past New Year, so the later ones are in the next year."),
            )
        return years + turned


def _after_new_year(part: Part, years: Floats, months: Floats) -> Floats:
    """1 for the months after New Year, in the years where a field's dates step across it."""
    sites = (column.cells for column in part.roles.get("site", ()))
    last: dict[object, float] = {}
    crossed = set()
    for month, year, *site in zip(months.tolist(), years.tolist(), *sites, strict=True):
        key = (year, *site)
        if last.get(key, 0) >= 10 and month <= 4:
            crossed.add(year)
        if month > 0:
            last[key] = month
    return (np.isin(years, list(crossed)) & (months < _FIRST_AUTUMN_MONTH)).astype(float)


def _year(cell: Cell) -> float:
    text = plain_number(cell)
    if is_missing(cell):
        return np.nan
    year = full_year(int(text)) if re.fullmatch(r"\d\d?", text) else year_in(text)
    return year if year and FIRST_YEAR < year <= LAST_YEAR else np.inf


def _ordinals(years: Floats, months: Floats, days: Floats) -> Floats:
    """NaN where a part is missing, or the month is too short."""
    known = np.isfinite(years + months + days)
    month = np.where(known, (years - 1970) * 12 + months - 1, 0).astype(np.int64).astype("M8[M]")
    start, end = (
        m.astype("M8[D]").astype(np.int64) for m in (month, month + np.timedelta64(1, "M"))
    )
    return np.where(known & (days <= end - start), start + days - 1 + _UNIX_DAY, np.nan)
