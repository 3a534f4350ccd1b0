"""A table's aphids: summed, divided by effort where they are totals, and in a known unit."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from aphidsim.arrays import Floats
from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.numbers import as_float, is_missing
from aphidsim.importing.parsing.species import is_named, is_winged, species_named
from aphidsim.importing.parsing.units import count_unit, effort_unit, out_of, so_many
from aphidsim.importing.parsing.vocabulary import ENEMY_WEIGHTS, header_words, recognise
from aphidsim.importing.samples.count_columns import CountColumns
from aphidsim.importing.samples.forms import FormMaker
from aphidsim.importing.samples.species_beside import species_beside
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.roles import is_share_infested, is_share_marked
from aphidsim.importing.tables.summing import stand_ins
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.values import Numbers, mapped
from aphidsim.messages import message, plural_message, term
from aphidsim.records.forms import Box
from aphidsim.records.problems import quoted
from aphidsim.records.season import CATCHES, ITEMS, SHARES, STEMS, UNITS

COUNT_ROLES = ("aphids", "infested", "tally", "effort", "sample_size", "enemies", *ENEMY_WEIGHTS)
_ONE_ITEM = re.compile(
    r"plant|stem|tiller|shoot|lea[fv]|ear\b|pflanze|halm|blatt|hoja|folha|feuille|[株叶]"
)
_PLACE = re.compile(r"^(?!.*(?:\bper\b|/|%)).*\bon \D+$")
_LENGTH_OF_TIME = f"day|night|exposure|天|{terms.DAYS}"


def may_be_total(part: Part) -> bool:
    """Whether the counts' headers leave them to be divided by the table's effort."""
    headers = [header_words(column.header) for column in part.counts]
    units = {count_unit(header) for header in headers if not _PLACE.search(header)} - {None}
    words = " ".join(headers)
    per_trap = (
        bool(units)
        and units <= {*CATCHES}
        and re.search(_LENGTH_OF_TIME, header_words(part.roles["effort"][0].header))
        and not re.search("day|night|天|日", words)
    )
    rated = re.search(f"{terms.MEAN_OF_COUNTS}|{terms.RATING}", words)
    return bool(per_trap or not units) and not rated


class Counts:
    """`columns` holds the aphids in `unit`, with their evidence and any shares counted beside them.

    `divisor` is what each row's total was divided by, and `examined` the size of its sample.
    """

    def __init__(self, part: Part, numbers: Numbers, form: FormMaker, context: ReadContext) -> None:
        self._form = form
        self._stated_size: float | None = None
        self._by_species: list[int] = []
        self._part, self._numbers, self._context = part, numbers, context
        self.reader = CountColumns(part.sheet, numbers, context)
        self.columns: dict[str, NDArray[Any]] = {}
        self.divisor: Floats | None = None
        self.examined: Floats | None = None
        self._effort = next((c for c in part.columns("effort", "sample_size") if c.sample(1)), None)
        self.unit = self._read_aphids()
        self._read_shares()
        self._find_unreadable()

    def scaled(self, written: Floats, box: Box) -> Floats:
        return (
            box.factor
            * written
            / (self.examined if box.per_effort and self.examined is not None else 1)
        )

    def offer(self, column: Column, box: Box, written: Floats) -> None:
        """To the form. What is divided by a size that the header states needs no effort typed."""
        if box.per_effort and self._stated_size:
            box = replace(box, factor=box.factor / self._stated_size, per_effort=False)
        self._form.add(column, box, written)

    def _read_aphids(self) -> str | None:
        part, context = self._part, self._context
        columns = part.counts
        each = [(column, self.reader.read(column)) for column in columns]
        aphids = self._with_stand_ins(self.reader.sum(each).copy())
        if len(columns) > 1:
            names = quoted(column.name for column in columns)
            context.note("conversion", message("The count is the sum of {columns}.", columns=names))
        unit = self._converted(
            aphids, self._stated_unit(columns) if "aphids" in part.roles else None
        )
        if unit in SHARES:
            self._keep_share_factor(columns[0], aphids, self.divisor)
        if self.divisor is not None:
            aphids = (100 if unit in SHARES else 1) * (aphids / self.divisor)
        unit = unit or self._unit_in_titles()
        if (unit or context.options.unit) in SHARES:
            if len(columns) > 1 and all(species_named(column.header) for column in columns):
                # One plant may carry several species, so their shares can add up to over 100.
                for column, values in each:
                    whole = 1 if self.divisor is None else self.divisor / 100
                    self._refuse_over_100(column, values / whole)
                aphids = np.minimum(aphids, 100)
            self._refuse_over_100(columns[0], aphids)
        self.columns["aphids"] = aphids
        self._keep_parts(each, 100 if unit in SHARES and self.divisor is not None else 1)
        self.columns |= species_beside(part, aphids, unit, self.divisor)
        self._keep_sample_size(unit)
        return unit

    def _converted(self, aphids: Floats, unit: str | None) -> str | None:
        """Settle what the counts are divided by, and give the unit that they then have."""
        part, context, effort = self._part, self._context, self._effort
        if "aphids" not in part.roles and is_share_marked(part.counts[0]):
            self.examined = self._sizes(effort) if effort else None
            return SHARES[1]
        stated = {so_many(column.header) for column in part.columns("aphids")} - {None}
        many = stated.pop() if len(stated) == 1 and unit not in SHARES else None
        if many and many.examined and "effort" not in dict(context.options.columns):
            self.examined = np.full(len(aphids), float(many.number))
            self._stated_size = many.number
            if unit == "per-100-stems" or context.options.unit == "other":
                return unit
            header = header_words(part.counts[0].header)
            if re.search(terms.RATING, header):
                return "other"
            if re.search(terms.MEAN_OF_COUNTS, header):
                return "other" if re.search(r"\b(?:on|in|from) \d", header) else many.unit
            # A column of sample sizes knows of the day on which fewer were examined.
            if effort and many.number in self._sizes(effort):
                self.divisor = self.examined = self._efforts(effort, aphids)
                self._stated_size = None
            else:
                self._divide_by_stated(many.number)
            return many.unit
        if not effort and "aphids" not in part.roles and (size := out_of(part.counts[0].header)):
            self._divide_by_stated(size)
            return SHARES[0]
        if effort and self._is_total(unit, effort):
            self.divisor = self.examined = self._efforts(effort, aphids)
            if "aphids" in part.roles:
                own = effort_unit(effort.header)
                is_open = own == "other" and context.options.unit and not recognise(effort.header)
                return None if is_open else own
            return SHARES[0] if "infested" in part.roles else SHARES[1]
        if effort:
            self.examined = self._sizes(effort)
        if many and unit == "other":
            self.columns["per"] = np.full(len(aphids), float(many.number))
            self.columns["per_unit"] = np.full(len(aphids), many.unit, dtype=object)
        return unit

    def _divide_by_stated(self, size: int) -> None:
        self.divisor = self.examined = np.full(len(self._part.table), float(size))
        self._stated_size = size
        note = message(
            "The counts were divided by {n}, the sample that “{column}” states.",
            n=size,
            column=self._part.counts[0].name,
        )
        self._context.note("conversion", note, option="unit")

    def _is_total(self, unit: str | None, effort: Column) -> bool:
        """Only a total may be divided by effort."""
        part, context = self._part, self._context
        if "effort" in dict(context.options.columns) or "aphids" not in part.roles:
            return True
        if "effort" in part.roles and may_be_total(part) and unit not in SHARES:
            return True
        note = message(
            "The counts are not totals, so they were not divided by “{column}”.", column=effort.name
        )
        context.note("guess", note)
        return False

    def _with_stand_ins(self, aphids: Floats) -> Floats:
        """A row with no total has the sum of its species, if they are in the total's unit."""
        part, total = self._part, self._part.counts[0]
        parts = stand_ins(part.columns("aphids"), part.table)
        parts = [
            column
            for column in parts
            if ("ignore", column.name) not in self._context.options.columns
        ]
        if not parts or is_share_infested(total):
            return aphids
        filled = np.any([~mapped(column.cells, is_missing, bool) for column in parts], axis=0)
        rows = np.flatnonzero(filled & mapped(total.cells, is_missing, bool)).tolist()
        if not rows:
            return aphids
        unit, own = count_unit(total.header), {count_unit(column.header) for column in parts}
        if own == {unit} or (own == {None} and not self._effort):
            factor = 1.0
        elif unit in STEMS and len(own) == 1 and own <= {*STEMS}:
            factor = ITEMS[unit] / ITEMS[own.pop() or unit]
        else:
            cause = message("The species in this row are in another unit, so it needs its total.")
            self._context.bad(part.sheet, total, rows, cause)
            return aphids
        taken = [column.taken(rows) for column in parts]
        aphids[rows] = factor * self.reader.sum([(c, self.reader.read(c)) for c in taken])
        self._by_species = rows
        said = message(
            "Where “{column}” is blank, the count is the sum of {columns}.",
            column=total.name,
            columns=quoted(column.name for column in parts),
        )
        self._context.note("conversion", said)
        return aphids

    def _keep_share_factor(self, column: Column, typed: Floats, sizes: Floats | None) -> None:
        """For the doubt that shares were typed as fractions. `sizes` are what they are out of."""
        if sizes is None:
            sure = (column in self.reader.in_percent) | ((typed > 1).any() & (typed % 1 == 0))
            self.columns["share_factor"] = np.where(sure, 1, np.nan)
        else:
            odd = typed % 1 > 0
            self.columns["share_factor"] = np.where(odd | (odd.any() & (typed == 1)), sizes, 1)

    def _stated_unit(self, columns: Sequence[Column]) -> str | None:
        units = {count_unit(column.header) for column in columns} - {None}
        places = (_PLACE.search(header_words(column.header)) for column in columns)
        if (len(units) > 1 or self._effort) and all(places):
            return None  # "on ears" and "on leaves" say where they were, and not per what
        if len(units) > 1:
            problem = message(
                "{columns} are in different units and cannot be summed. Choose one.",
                columns=quoted(column.name for column in columns),
            )
            raise self._context.refuse(problem, "columns")
        return "percent-infested" if self.reader.in_percent else next(iter(units), None)

    def _unit_in_titles(self) -> str | None:
        for title in self._part.table.surrounding_text():
            unit = count_unit(title)
            if unit and (unit != "percent-infested" or re.search("(?i)infest|有蚜", title)):
                self._context.note(
                    "guess",
                    message(
                        "The unit, {unit}, was taken from “{title}”.",
                        unit=term(UNITS[unit]),
                        title=title,
                    ),
                )
                return unit
        return None

    def _efforts(self, column: Column, aphids: Floats) -> Floats:
        effort = self.reader.read(column)
        cause = message("Aphids cannot be found with no sampling effort.")
        self._numbers.refuse(self._part.sheet, column, effort, (effort == 0) & (aphids > 0), cause)
        effort[effort == 0] = np.nan
        self._context.note(
            "conversion", message("The counts were divided by “{column}”.", column=column.name)
        )
        if lost := int((np.isnan(effort) & np.isfinite(aphids)).sum()):
            self._context.note(
                "warning",
                plural_message(
                    "{n} count has no sampling effort, so it is missing.",
                    "{n} counts have no sampling effort, so they are missing.",
                    lost,
                ),
            )
        return effort

    def _sizes(self, column: Column) -> Floats:
        """Nothing is divided by these, so one that cannot be read is only unknown."""
        sizes = mapped(column.cells, lambda cell: as_float(cell) or np.nan)
        return np.where(sizes > 0, sizes, np.nan)

    def _refuse_over_100(self, column: Column, shares: Floats) -> None:
        cause = message("No more than 100% can be infested.")
        self._numbers.refuse(self._part.sheet, column, shares, shares > 100, cause)

    def _keep_parts(self, each: Sequence[tuple[Column, Floats]], factor: float) -> None:
        headers, divided = [header_words(c.header) for c, _ in each], self.divisor is not None
        by_species = (
            any(is_named(words) or is_winged(words) for words in headers)
            or sum(bool(re.search(terms.SPECIES, words)) for words in headers) > 1
        )
        for column, values in [pair for pair in each if pair[0].sample(1)] or each[:1]:
            self.offer(column, Box("aphids", "", factor, 0, divided, species=by_species), values)
        for column, values in each if by_species else ():
            share = values if self.divisor is None else values / self.divisor
            self.columns[f"species:{column.name}"] = factor * share

    def _keep_sample_size(self, unit: str | None) -> None:
        part, sizes, effort = self._part, self.examined, self._effort
        is_time = effort and re.search(_LENGTH_OF_TIME, header_words(effort.header))
        if effort and sizes is not None and not self._stated_size:
            self._form.add(effort, Box("effort" if is_time else "sample_size"), sizes)
        if is_time:
            return
        rows = part.columns("replicate")
        of_one = any(_ONE_ITEM.search(header_words(column.header)) for column in rows)
        if sizes is None and of_one and (unit is None or ITEMS.get(unit) == 1):
            sizes = np.ones(len(part.table))
        if sizes is not None:
            self.columns["sample_size"] = sizes
        if effort:
            self.columns["effort_cell"] = self._context.packed(part.sheet, effort)

    def _read_shares(self) -> None:
        """A share infested or marked, which a threshold may test beside the count."""
        part = self._part
        for role in ("infested", "tally"):
            columns = [column for column in part.columns(role) if column.sample(1)]
            if (
                role == "tally"
                and columns
                and (least := re.search(terms.TALLY, header_words(columns[0].header)))
            ):
                self.columns["tally_from"] = np.full(len(part.table), float(least[1] or least[2]))
            columns = [column for column in columns if column not in part.counts]
            if (
                role == "infested"
                and len(columns) == 1
                and (species := species_named(columns[0].header))
            ):
                self.columns["infested_by"] = np.full(len(part.table), species, dtype=object)
            each = [(c, shares) for c in columns if (shares := self._share(role, c)) is not None]
            if each:
                # One plant may carry several species, so their shares can add up to over 100.
                self.columns[role] = np.minimum(self.reader.sum(each), 100)
            elif columns:
                del part.roles[role]

    def _share(self, role: str, column: Column) -> Floats | None:
        """In per cent, or None for a number of stems with no sample size."""
        part, values = self._part, self.reader.read(column)
        if count_unit(column.header) == SHARES[0] or column in self.reader.in_percent:
            box = Box(role)
        elif is_share_infested(column):
            box = Box(role, factor=1 if (values > 1).any() else 100)
        elif self.examined is not None:
            box = Box(role, factor=100, per_effort=True)
        else:
            return None
        shares = self.scaled(values, box)
        if role == "infested":
            self._keep_share_factor(column, values, self.examined if box.per_effort else None)
        self.offer(column, box, values)
        self._refuse_over_100(column, shares)
        bad, made = self._context.is_bad(part.sheet, column), np.isfinite(values)
        self.columns["unreadable_share_cell"] = np.where(
            bad | (made & np.isnan(shares)),
            np.where(
                bad,
                self._context.packed(part.sheet, column),
                self.columns.get("effort_cell", np.nan),
            ),
            self.columns.get("unreadable_share_cell", np.nan),
        )
        return shares

    def _find_unreadable(self) -> None:
        """Mark each row whose count was made but is missing, with the cell to look at."""
        part, context = self._part, self._context
        lacking, cells = np.isnan(self.columns["aphids"]), np.full(len(part.table), np.nan)
        if not lacking.any():
            return
        typed = [~mapped(column.cells, is_missing, bool) for column in part.counts]
        made = np.any(typed, axis=0)
        if self._effort and self.divisor is not None:
            # No aphids with no effort is how some sheets say that no visit was made.
            found = np.any(
                [mapped(c.cells, lambda cell: as_float(cell) or 0) > 0 for c in part.counts], axis=0
            )
            cells = np.where(
                made
                & np.isnan(self.divisor)
                & (found | mapped(self._effort.cells, lambda cell: as_float(cell) != 0, bool)),
                context.packed(part.sheet, self._effort),
                cells,
            )
        left_out = list(context.rows_left_out.get(part.sheet.name, ()))
        for column, filled in zip(part.counts, typed, strict=True):
            bad = (
                context.is_bad(part.sheet, column)
                | (made & ~filled)
                | np.isin(column.rows, left_out)
            )
            cells = np.where(bad, context.packed(part.sheet, column), cells)
        cells[self._by_species] = context.packed(part.sheet, part.counts[0])[self._by_species]
        self.columns["unreadable_cell"] = np.where(lacking, cells, np.nan)
