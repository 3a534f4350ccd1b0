"""Rows of one visit are averaged only on proof that nothing but chance tells them apart."""

import functools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats, Ints
from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.numbers import as_float, is_missing
from aphidsim.importing.parsing.vocabulary import (
    CHOSEN,
    ENEMY_WEIGHTS,
    FAIR,
    header_words,
    recognise,
)
from aphidsim.importing.samples import designs
from aphidsim.importing.samples.events import spray_kind
from aphidsim.importing.samples.labels import SUBSAMPLE
from aphidsim.importing.samples.samples import PART, ROW
from aphidsim.importing.samples.weather import MEASURES
from aphidsim.importing.sheets.cells import Cell, as_name, plain_text
from aphidsim.importing.tables.context import ReadContext
from aphidsim.importing.tables.parts import Part
from aphidsim.importing.tables.roles import Assigner
from aphidsim.importing.tables.table import Column
from aphidsim.importing.tables.values import mapped, numbered
from aphidsim.importing.tables.when import holds_day_numbers
from aphidsim.messages import message, term
from aphidsim.records.crops import crop_named
from aphidsim.records.problems import Answer, InputError, Place, quoted
from aphidsim.records.roles import ROLES
from aphidsim.records.samples import Samples

# Columns with these roles may yet name treatments or life stages.
_OPEN_ROLES = ("sprayed", "crop_stage", "note")
# An experiment may set these, as it does the temperature of a chamber or the day of sowing.
_MAY_BE_SET = (*MEASURES, *ENEMY_WEIGHTS, "enemies", "cut", "emergence")
# These go with the sample, and are suspect only where they tell like-numbered replicates apart.
_OF_THE_SAMPLE = ("effort", "sample_size", "infested", "tally", "area")
_WEEKDAY = re.compile(
    r"(?:mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so|lun|mar|m[ie][er]|j[eu][eu]|v[ei][en])"
    r"(?:\w*(?:day|tag|woch|di|es))?\.?|(?:星期|周)."
)
_MOST_SETTINGS = 6
_FEWEST_STEPS = 4
_ROWS_BEYOND_CHANCE = 24
_MANY_NUMBERED = 6
_MANY_VALUES = 12
_COLUMNS_OFFERED = 3
_VALUES_OFFERED = 8


@dataclass(frozen=True, eq=False)
class _Suspect:
    """One header's columns, by table, and their cells in the counted rows."""

    key: str
    columns: dict[int, Column]
    cells: list[Cell]
    codes: Ints

    @property
    def column(self) -> Column:
        return next(iter(self.columns.values()))

    @property
    def labels(self) -> list[str]:
        return list(dict.fromkeys(map(as_name, dict.fromkeys(self.cells))))


def _may_be_setting(column: Column, roles: set[str]) -> bool:
    if not (
        roles & {*_MAY_BE_SET, *_OF_THE_SAMPLE, "ignore", "aphids", "date"} or column.holds_dates
    ):
        return False
    if any(":" in as_name(cell) for cell in column.sample(5)):
        return False  # the time of day
    typed = column.is_numeric or column.holds_dates or bool(roles & {"cut", "date"})
    return typed and 1 < len(set(column.sample())) < _MANY_VALUES


class MergeCheck:
    """Looks at the counted rows of `samples`, which were read from `parts`."""

    def __init__(
        self, parts: Sequence[Part], samples: Samples, assigner: Assigner, context: ReadContext
    ) -> None:
        self._parts, self._assigner, self._context = parts, assigner, context
        rows = np.flatnonzero(np.isfinite(samples["aphids"]))
        self._part, self._row = (samples[name][rows].astype(np.int64) for name in (PART, ROW))
        self._counts: Floats = samples["aphids"][rows]
        dates = samples["date"][rows]
        self._time: Floats = np.where(np.isfinite(dates), dates, samples["day"][rows])
        names = (
            numbered(samples[name][rows].tolist()) for name in ("site", "grower", "season", "unit")
        )
        years = np.nan_to_num(dates // 365.2425).astype(np.int64)
        series = designs.recoded(*names)
        self._scope = designs.recoded(series, years)
        self._visit = designs.recoded(series, np.unique(self._time, return_inverse=True)[1])
        self._shared = np.bincount(self._visit)[self._visit] > 1

    def sprays_as_series(self) -> list[Part] | None:
        """The parts anew, if at every visit the text under `sprayed` names treatments."""
        columns = {at: c for at, part in enumerate(self._parts) if (c := part.first("sprayed"))}
        if not columns or self._is_answered(columns):
            return None
        sprays = self._suspect(columns)
        kinds = mapped(sprays.cells, spray_kind, object)
        codes, typed = numbered(kinds.tolist()), kinds != ""
        differ = designs.varies_within(self._visit[typed], codes[typed])
        if not designs.varies_within(self._visit, codes):
            return None
        split = self._split(codes)
        named = bool(set(kinds) - {"", "yes", "no"})
        if differ and split.split == split.coverage == 1:
            return [
                p.with_role(columns[at], "series") if at in columns else p
                for at, p in enumerate(self._parts)
            ]
        if differ or (split.is_alike and (named or split.group_size >= 2)):
            plots = [
                s
                for s in self._labels
                if not designs.varies_within(designs.recoded(self._visit, s.codes), codes)
            ]
            raise self._question([sprays], plots)
        return None

    def ask_if_unproved(self) -> None:
        if not len(self._counts):
            return
        suspects = list(self._suspects())
        found = [suspect for suspect in suspects if self._splits_visits(suspect)]
        if self._shared.any():
            found += [label for label in self._labels if self._names_treatments(label)]
            found += [measure for measure in self._measures() if self._was_set(measure)]
        found = list({suspect.key: suspect for suspect in found}.values())
        if found := sorted(found, key=lambda s: (s.column.is_numeric, int(s.codes.max()))):
            raise self._question(found)
        for suspect in suspects:
            if (
                self._is_unknown(suspect)
                and not designs.varies_within(self._visit, suspect.codes)
                and designs.are_series_by_turns(
                    self._scope, self._time, suspect.codes, self._counts
                )
                and self._could_be_names(suspect)
            ):
                raise self._question_of_turns(suspect)

    def _suspects(self, replicates: bool = False) -> Iterator[_Suspect]:
        by_header: dict[str, dict[int, Column]] = {}
        for at, part in enumerate(self._parts):
            meanings = self._assigner.meanings(part.table)
            settled = set(
                part.columns(*(part.roles.keys() - {*_OPEN_ROLES, "ignore", "replicate"}))
            )
            for column in part.table.columns:
                if column in settled or not column.sample(1):
                    continue
                roles = {meaning.role for meaning in meanings[column]}
                is_plot = "site" in roles and bool(SUBSAMPLE.search(header_words(column.header)))
                if replicates:
                    wanted = is_plot or "replicate" in roles
                else:
                    chosen = {m.role for m in meanings[column] if m.rank == CHOSEN}
                    wanted = not chosen and not self._is_known(part, column, roles, is_plot)
                if wanted:
                    by_header.setdefault(plain_text(part.table.key_of(column)), {})[at] = column
        return map(self._suspect, by_header.values())

    @functools.cached_property
    def _labels(self) -> list[_Suspect]:
        """The columns that number the replicates."""
        return list(self._suspects(replicates=True))

    @functools.cached_property
    def _replicate(self) -> Ints:
        return designs.recoded(self._scope, *(label.codes for label in self._labels))

    @functools.cached_property
    def _labels_suffice(self) -> bool:
        """Whether the replicates' labels alone tell all of a visit's rows apart."""
        samples = designs.recoded(self._visit, self._replicate)
        return bool(self._labels) and samples.max() + 1 == len(samples)

    def _changes_on_replicates(self, codes: Ints) -> bool:
        """What changes on one plot from visit to visit was observed there, and not done to it."""
        return self._labels_suffice and designs.varies_within(self._replicate, codes)

    def _split(self, codes: Ints) -> designs.Split:
        return designs.Split.of(*(own[self._shared] for own in (self._scope, self._visit, codes)))

    def _differ(self, codes: Ints) -> bool:
        shared = self._shared
        return designs.differ(self._visit[shared], codes[shared], self._counts[shared])

    def _is_chosen(self, suspect: _Suspect) -> bool:
        return any(
            meaning.rank == CHOSEN
            for at, column in suspect.columns.items()
            for meaning in self._assigner.meanings(self._parts[at].table)[column]
        )

    def _names_treatments(self, label: _Suspect) -> bool:
        """Plots that are called "control" or "barley" are no replicates of the others."""
        names = [name for name in label.labels if name and not name.isdecimal()]
        controls = any(re.search(terms.CONTROL, header_words(name)) for name in names)
        crops = {crop_named(name) for name in names}
        return (
            (controls or (None not in crops and len(crops) > 1))
            and designs.varies_within(self._visit, label.codes)
            and label.column.meaning is None
            and not self._is_chosen(label)
        )

    def _measures(self) -> Iterator[_Suspect]:
        """Columns of few values, whose headers name a measurement or a time."""
        by_header: dict[str, dict[int, Column]] = {}
        for at, part in enumerate(self._parts):
            meanings = self._assigner.meanings(part.table)
            repeated = bool(self._labels) and not self._labels_suffice
            unsettled = {*_MAY_BE_SET, *(_OF_THE_SAMPLE * repeated), "ignore"}
            settled = {*part.columns(*(part.roles.keys() - unsettled)), *part.counts}
            for column in part.table.columns:
                roles = {meaning.role for meaning in meanings[column]}
                if column not in settled and _may_be_setting(column, roles):
                    by_header.setdefault(plain_text(part.table.key_of(column)), {})[at] = column
        return (s for s in map(self._suspect, by_header.values()) if not self._is_chosen(s))

    def _was_set(self, measure: _Suspect) -> bool:
        """Whether a measure has the same few values at every visit, as no measurement would."""
        codes = measure.codes
        if not designs.varies_within(self._visit, codes) or self._changes_on_replicates(codes):
            return False
        split = self._split(codes)
        if not split.is_alike or split.coverage < 0.9 or split.values > _MOST_SETTINGS:
            return False
        if self._labels and not self._labels_suffice:
            samples = designs.recoded(self._visit, self._replicate)
            return designs.Split.of(self._scope, samples, codes).is_alike
        numbers = [as_float(cell) for cell in measure.column.typed()]
        if all(number is not None and number <= split.values for number in numbers):
            return False  # a few ladybirds, or rows numbered from 1
        if split.group_size >= 2:
            return split.is_even
        return not self._labels and self._differ(codes)

    def _is_known(self, part: Part, column: Column, roles: set[str], is_plot: bool) -> bool:
        """Whether it is a replicate's label, a measurement or a time."""
        if roles & {"replicate", "sprayed", "time", "date"} or column.holds_dates:
            return True
        if "site" in roles:
            # A user who takes the farm for the site means its fields to be pooled.
            places = (recognise(c.header) for c in (column, *part.columns("site")))
            return is_plot or all(m and m.role == "site" and m.rank >= FAIR for m in places)
        if re.search(terms.OBSERVER, header_words(column.header)):
            return True
        is_id = header_words(column.header) == "id"
        return column.is_numeric and bool(roles - {"crop_stage", "species"}) and not is_id

    def _is_answered(self, columns: dict[int, Column]) -> bool:
        return any(
            c in self._parts[at].columns("replicate", "series", "site") for at, c in columns.items()
        )

    def _suspect(self, columns: dict[int, Column]) -> _Suspect:
        cells = np.full(len(self._row), "", dtype=object)
        for at, column in columns.items():
            own = self._part == at
            cells[own] = np.fromiter(column.cells, object, len(column.cells))[self._row[own]]
        plain = mapped(cells.tolist(), lambda c: "" if is_missing(c) else plain_text(c), object)
        at, first = next(iter(columns.items()))
        return _Suspect(
            self._parts[at].table.key_of(first), columns, cells.tolist(), numbered(plain.tolist())
        )

    def _splits_visits(self, suspect: _Suspect) -> bool:
        codes, column = suspect.codes, suspect.column
        if not designs.varies_within(self._visit, codes):
            return False
        numbers = [as_float(cell) for cell in column.typed()]
        words = None in numbers
        whole = sorted({number for number in numbers if number is not None and not number % 1})
        counts_up = not words and whole == list(
            np.arange(len(set(numbers))) + min(whole, default=0)
        )
        typed = ~mapped(suspect.cells, is_missing, bool)
        split = self._split(codes)
        beyond_chance = split.is_exact and self._shared.sum() >= _ROWS_BEYOND_CHANCE
        if self._changes_on_replicates(codes) and not (beyond_chance or self._differ(codes)):
            return False
        if not typed.all() and not designs.varies_within(self._visit[typed], codes[typed]):
            # A remark in one row is no treatment, but a name that is always there may be.
            return split.is_alike and split.coverage >= 0.9
        if not self._is_unknown(suspect):
            return split.is_alike
        if (
            split.group_size == 1
            and split.values >= _MANY_NUMBERED
            and counts_up
            and not self._differ(codes)
        ):
            return False
        if (
            not words
            and (len(whole) < len(set(numbers)) or codes.max() >= _MANY_VALUES)
            and self._describes_replicates(suspect)
        ):
            return False
        if not (words or counts_up or self._labels) and self._runs_on(suspect):
            return True
        small = counts_up and whole[0] == 0
        return designs.follows_a_design(
            self._scope, self._visit, codes, self._counts, words=words, small_counts=small
        )

    def _runs_on(self, suspect: _Suspect) -> bool:
        """Numbers that only rise down a table of one date may be its days, or its doses."""
        if np.ptp(self._time) or len(suspect.cells) < _FEWEST_STEPS:
            return False
        numbers = np.array([as_float(cell) for cell in suspect.cells], dtype=float)
        return bool((np.diff(numbers) > 0).all() and not (numbers % 1).any())

    def _describes_replicates(self, suspect: _Suspect) -> bool:
        """A number that each plot has to itself, such as its yield, is a measurement."""
        return any(
            not designs.varies_within(designs.recoded(self._scope, suspect.codes), label.codes)
            and not designs.varies_within(designs.recoded(self._scope, label.codes), suspect.codes)
            for label in self._labels
        )

    def _is_unknown(self, suspect: _Suspect) -> bool:
        meaning = recognise(suspect.column.header)
        return meaning is None or meaning.role not in (*_OPEN_ROLES, "ignore")

    def _could_be_names(self, suspect: _Suspect) -> bool:
        if all(_WEEKDAY.fullmatch(plain_text(label)) for label in suspect.labels):
            return False
        in_blocks = np.count_nonzero(np.diff(suspect.codes)) == suspect.codes.max()
        return in_blocks or None in map(as_float, suspect.column.typed())

    def _answer(self, *pairs: tuple[str, _Suspect]) -> tuple[tuple[str, str], ...]:
        """An answer replaces the earlier ones of its roles, so it repeats them."""
        unsited = len(self._parts) == 1 and not {"site", "series"} & self._parts[0].roles.keys()
        new = [
            ("site" if role == "series" and unsited and "" not in s.cells else role, s.key)
            for role, s in pairs
        ]
        earlier = [pair for pair in self._context.options.columns if pair[0] in dict(new)]
        return (*earlier, *new)

    def _question(self, found: list[_Suspect], plots: Sequence[_Suspect] = ()) -> InputError:
        def averaged(*apart: _Suspect) -> list[tuple[str, _Suspect]]:
            return [("series" if s in apart else "replicate", s) for s in found]

        offered, answers = found[:_COLUMNS_OFFERED], []
        for plot in plots:
            label = message("Keep each “{column}” apart", column=plot.column.name)
            answers.append(Answer(label, self._answer(("series", plot))))
        for suspect in offered:
            label = message("“{column}” names separate series", column=suspect.column.name)
            answers.append(Answer(label, self._answer(*averaged(suspect))))
        if len(found) > 1:
            answers.append(
                Answer(
                    message("Each of them names separate series"), self._answer(*averaged(*found))
                )
            )
        answers.append(
            Answer(message("They are samples, to be averaged"), self._answer(*averaged()))
        )
        for suspect in offered:
            label = message("“{column}” names parts, to be summed", column=suspect.column.name)
            answers.append(Answer(label, self._answer(("part", suspect))))
        first = found[0]
        answers += self._as_days(first)
        for value in first.labels[:_VALUES_OFFERED]:
            label = message("Keep only the rows with “{value}”", value=value)
            answers += [Answer(label, ((first.key, value),), "keep")] * bool(value)
        question = message(
            "Rows of one visit differ under {columns}, as in {values}. What do they stand for?",
            columns=quoted(suspect.column.name for suspect in found),
            values=quoted(first.labels, 4),
        )
        return self._context.ask(question, "columns", answers, self._cells(first))

    def _as_days(self, suspect: _Suspect) -> list[Answer]:
        """Where each series has one date only, that may be its start, and these the days since."""
        part = self._parts[0]
        date, times = part.first("date"), np.unique(self._time, return_inverse=True)[1]
        if not date or date.meaning or designs.varies_within(self._scope, times):
            return []
        label = message("“{column}” as {role}", column=suspect.column.name, role=term(ROLES["day"]))
        ignored = [pair for pair in self._context.options.columns if pair[0] == "ignore"]
        pairs = ("day", suspect.key), *ignored, ("ignore", part.table.key_of(date))
        return [Answer(label, pairs)] * holds_day_numbers(suspect.column)

    def _question_of_turns(self, suspect: _Suspect) -> InputError:
        question = message(
            "The counts seem to run as several series, told apart by “{column}”, as in {values}. "
            "Do they?",
            column=suspect.column.name,
            values=quoted(suspect.labels, 4),
        )
        answers = [
            Answer(
                message("“{column}” names separate series", column=suspect.column.name),
                self._answer(("series", suspect)),
            ),
            Answer(message("They are all one series"), self._answer(("replicate", suspect))),
        ]
        return self._context.ask(question, "columns", answers, self._cells(suspect))

    def _cells(self, suspect: _Suspect) -> Iterator[Place]:
        """The first cell of each of its first few values."""
        for index in np.unique(suspect.codes, return_index=True)[1][:4].tolist():
            if column := suspect.columns.get(at := int(self._part[index])):
                yield column.place(self._parts[at].sheet, int(self._row[index]))
