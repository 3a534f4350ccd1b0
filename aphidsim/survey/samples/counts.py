"""A table's aphids and enemies: summed, divided by effort, and in a known unit."""

import re
from collections.abc import Sequence

import numpy as np

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.messages import message, plural_message, term
from aphidsim.survey.parsing.units import count_unit, effort_unit
from aphidsim.survey.parsing.vocabulary import ENEMY_WEIGHTS, header_words
from aphidsim.survey.problems import Answer, quoted, some
from aphidsim.survey.season import UNITS
from aphidsim.survey.sheets.cells import plain_text
from aphidsim.survey.tables.context import ReadContext
from aphidsim.survey.tables.parts import Part
from aphidsim.survey.tables.table import Column
from aphidsim.survey.tables.values import Numbers

COUNT_ROLES = ("aphids", "infested", "effort", "enemies", *ENEMY_WEIGHTS)
_COUNTED_THINGS = re.compile(r"aphids?|stems?|tillers?|plants?|sweeps?|[头只个株]")
_NONE_FOUND = dict.fromkeys(("nil", "zero", "none found", "无", "未见", "未发现"), 0.0)
_MEAN = re.compile(r"\b(?:mean|avg|average)\b|平均")
_STEMS = {"per-stem": 1, "per-plant": 1, "per-100-stems": 100}
_LARGEST_COUNT = 1e9


class Counts:
    """`columns` holds aphids and, if there are any, enemies, both in `unit`."""

    def __init__(self, part: Part, numbers: Numbers, context: ReadContext) -> None:
        self._part, self._numbers, self._context = part, numbers, context
        self._typed_percent: set[Column] = set()
        self._effort: Floats | None = None
        self.columns: dict[str, Floats] = {}
        self.unit = self._read_aphids()
        self._read_enemies()

    def _read_aphids(self) -> str | None:
        part, context = self._part, self._context
        columns = part.counts
        aphids = self._sum([(column, self._count(column)) for column in columns])
        if len(columns) > 1:
            names = quoted(column.name for column in columns)
            context.note("conversion", message("The count is the sum of {columns}.", columns=names))
        unit = self._stated_unit(columns)
        effort = part.first("effort")
        per_sample = unit or any(_MEAN.search(header_words(c.header)) for c in columns)
        if (
            effort
            and effort.sample(1)
            and per_sample
            and "effort" not in dict(context.options.columns)
        ):
            context.note(
                "conversion",
                message(
                    "The counts are a density already, so they were not divided by “{column}”.",
                    column=effort.name,
                ),
            )
        elif effort and effort.sample(1):
            self._effort, unit = self._efforts(effort, aphids), effort_unit(effort.header)
            aphids = aphids / self._effort
            if "aphids" not in part.roles:
                aphids, unit = 100 * aphids, "percent-infested"
            elif (unit, context.options.unit) == ("per-stem", "per-100-stems"):
                context.note(
                    "conversion",
                    message("The counts per stem were multiplied by 100 to give the unit chosen."),
                )
                aphids, self._effort = 100 * aphids, self._effort / 100
        unit = context.options.unit or unit or self._unit_in_titles()
        if unit == "percent-infested":
            cause = message("No more than 100% can be infested.")
            self._numbers.refuse(part.sheet, columns[0], aphids, aphids > 100, cause)
        self.columns["aphids"] = aphids
        return unit

    def _stated_unit(self, columns: Sequence[Column]) -> str | None:
        units = {count_unit(column.header) for column in columns} - {None}
        if len(units) > 1:
            problem = message(
                "{columns} are in different units and cannot be summed. Choose one.",
                columns=quoted(column.name for column in columns),
            )
            raise self._context.refuse(problem, "columns")
        return "percent-infested" if self._typed_percent else next(iter(units), None)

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

    def _count(self, column: Column) -> Floats:
        def with_unit(value: float, unit: str) -> float | None:
            if unit == "%" and self._is_in_percent(column):
                self._typed_percent.add(column)
                return value
            return value if _COUNTED_THINGS.fullmatch(unit) else None

        sheet, numbers = self._part.sheet, self._numbers
        values = numbers.read(sheet, column, with_unit, _NONE_FOUND)
        numbers.refuse(sheet, column, values, values < 0, message("A count cannot be negative."))
        numbers.refuse(
            sheet,
            column,
            values,
            values > _LARGEST_COUNT,
            message("That is too large to be a count."),
        )
        return values

    def _is_in_percent(self, column: Column) -> bool:
        """One "5%" among plain counts is a slip, and must not change the unit of them all."""
        if "percent-infested" in (self._context.options.unit, count_unit(column.header)):
            return True
        typed = [text for text in map(plain_text, column.typed()) if text != "0"]
        return sum(text.endswith("%") for text in typed) >= len(typed) / 2

    def _efforts(self, column: Column, aphids: Floats) -> Floats:
        effort = self._count(column)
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

    def _sum(self, parts: Sequence[tuple[Column, Floats]]) -> Floats:
        """A sum that lacks a part is missing, unless the user says that a blank means none."""
        parts = [part for part in parts if part[0].sample(1)] or parts[:1]
        values = np.array([values for _, values in parts])
        if len(parts) == 1:
            return values[0]
        context, names = self._context, quoted(column.name for column, _ in parts)
        blank = np.array([[cell == "" for cell in column.cells] for column, _ in parts])
        blank &= np.isfinite(values).any(axis=0)
        if context.options.blank_parts == "zero" and blank.any():
            context.note(
                "conversion",
                message(
                    "A blank beside other counts under {columns} was read as 0.", columns=names
                ),
            )
            values[blank] = 0
        elif (
            not context.options.blank_parts
            and blank.any(axis=0).mean() > 0.25
            and not (values == 0).any()
        ):
            question = message(
                "{columns} have blanks but no zeros. What does a blank mean there?", columns=names
            )
            choices = [
                Answer(message("None were found"), "zero"),
                Answer(message("They were not counted"), "missing"),
            ]
            raise context.ask(question, "blank_parts", choices)
        total = values.sum(axis=0)
        if lost := int((np.isnan(total) & np.isfinite(values).any(axis=0)).sum()):
            context.note(
                "warning",
                plural_message(
                    "{n} row lacks one of {columns}, so its sum is missing.",
                    "{n} rows lack one of {columns}, so their sums are missing.",
                    lost,
                    columns=names,
                ),
                option="blank_parts",
            )
        return total

    def _read_enemies(self) -> None:
        weights = {"enemies": 1.0, **_weights(self._context)}
        kinds = [
            (role, c) for role in weights for c in self._part.roles.get(role, ()) if c.sample(1)
        ]
        if unweighted := [column.name for role, column in kinds if not weights[role]]:
            self._context.note(
                "left-out",
                message(
                    "{columns} have a weight of 0 enemy units, and were left out.",
                    columns=quoted(unweighted),
                ),
                option="enemy_weights",
            )
        kinds = [(role, column) for role, column in kinds if weights[role]]
        if not kinds:
            return
        parts = [(column, self._enemy_count(column) * weights[role]) for role, column in kinds]
        self.columns["enemies"] = self._sum(parts)
        if len(kinds) > 1 or kinds[0][0] != "enemies":
            terms = some(f"“{c.name}” × {text.number(weights[role])}" for role, c in kinds)
            self._context.note(
                "conversion", message("Enemy units are the sum of {terms}.", terms=terms)
            )

    def _enemy_count(self, column: Column) -> Floats:
        """Enemies on the same basis as the aphids, where the file tells how to get there."""
        values, own = self._count(column), count_unit(column.header)
        if own is None and self._effort is not None:
            return values / self._effort
        effort = self._part.first("effort")
        stated = count_unit(self._part.counts[0].header)
        if own is None and effort and stated in _STEMS and effort_unit(effort.header) in _STEMS:
            examined = self._count(effort)
            values, own = values / np.where(examined > 0, examined, np.nan), "per-stem"
        elif None in (own, self.unit) or own == self.unit:
            return values
        if own in _STEMS and self.unit in _STEMS:
            note = message(
                "“{column}” was put on the same basis as the aphids.", column=column.name
            )
            values = values * _STEMS[self.unit] / _STEMS[own]
        else:
            note = message(
                "“{column}” is not on the same basis as the aphids, and was used as it stands.",
                column=column.name,
            )
        self._context.note("warning", note)
        return values


def _weights(context: ReadContext) -> dict[str, float]:
    weights = dict(ENEMY_WEIGHTS)
    for name, weight in context.options.enemy_weights:
        kind = next(
            (k for k in weights if k.startswith(name.lower().replace("mummy", "mummi"))), None
        )
        if kind is None or not 0 <= weight < np.inf:
            problem = message(
                "An enemy's weight needs one of {kinds}, and a number of 0 or more.",
                kinds=", ".join(ENEMY_WEIGHTS),
            )
            raise context.refuse(problem, "enemy_weights")
        weights[kind] = weight
    return weights
