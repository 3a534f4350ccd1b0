"""Rows of one visit are averaged only on proof that nothing but chance tells them apart."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from aphidsim.arrays import Floats, Ints
from aphidsim.messages import message
from aphidsim.survey.parsing import terms
from aphidsim.survey.parsing.numbers import as_float, is_missing
from aphidsim.survey.parsing.vocabulary import CHOSEN, FAIR, header_words, recognise
from aphidsim.survey.problems import Answer, InputError, Place, quoted
from aphidsim.survey.samples import designs
from aphidsim.survey.samples.events import spray_kind
from aphidsim.survey.samples.labels import SUBSAMPLE
from aphidsim.survey.samples.samples import PART, ROW, Samples
from aphidsim.survey.sheets.cells import Cell, as_name, plain_text
from aphidsim.survey.tables.context import ReadContext
from aphidsim.survey.tables.parts import Part
from aphidsim.survey.tables.roles import Assigner
from aphidsim.survey.tables.table import Column
from aphidsim.survey.tables.values import mapped, numbered

# Columns with these roles may yet name treatments or life stages.
_OPEN_ROLES = ("sprayed", "crop_stage", "note")
_MANY_NUMBERED = 6
_MANY_VALUES = 12
_ALIKE_WITHIN = 2.0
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
        names = (numbered(samples[name][rows].tolist()) for name in ("site", "season", "unit"))
        years = np.nan_to_num(dates // 365.2425).astype(np.int64)
        series = designs.recoded(*names)
        self._scope = designs.recoded(series, years)
        self._visit = designs.recoded(series, np.unique(self._time, return_inverse=True)[1])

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
        shared = np.bincount(self._visit)[self._visit] > 1
        split = designs.Split.of(self._scope[shared], self._visit[shared], codes[shared])
        named = bool(set(kinds) - {"", "yes", "no"})
        if differ and split.split == split.coverage == 1:
            return [
                p.with_role(columns[at], "series") if at in columns else p
                for at, p in enumerate(self._parts)
            ]
        if differ or (split.is_alike and (named or split.group_size >= 2)):
            plots = [
                s
                for s in self._suspects(replicates=True)
                if designs.varies_within(self._visit, s.codes)
            ]
            raise self._question([sprays], plots)
        return None

    def ask_if_unproved(self) -> None:
        if not len(self._counts):
            return
        suspects = list(self._suspects())
        found = [suspect for suspect in suspects if self._splits_visits(suspect)]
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
        shared = np.bincount(self._visit)[self._visit] > 1
        split = designs.Split.of(self._scope[shared], self._visit[shared], codes[shared])
        if not typed.all() and not designs.varies_within(self._visit[typed], codes[typed]):
            # A remark in one row is no treatment, but a name that is always there may be.
            return split.is_alike and split.coverage >= 0.9
        if not self._is_unknown(suspect):
            return split.is_alike
        if (
            split.group_size == 1
            and split.values >= _MANY_NUMBERED
            and counts_up
            and designs.spread(self._visit, codes, self._counts) <= _ALIKE_WITHIN
        ):
            return False
        if (
            not words
            and (len(whole) < len(set(numbers)) or codes.max() >= _MANY_VALUES)
            and self._describes_replicates(suspect)
        ):
            return False
        small = counts_up and whole[0] == 0
        return designs.follows_a_design(
            self._scope, self._visit, codes, self._counts, words=words, small_counts=small
        )

    def _describes_replicates(self, suspect: _Suspect) -> bool:
        """A number that each plot has to itself, such as its yield, is a measurement."""
        return any(
            not designs.varies_within(designs.recoded(self._scope, suspect.codes), label.codes)
            and not designs.varies_within(designs.recoded(self._scope, label.codes), suspect.codes)
            for label in self._suspects(replicates=True)
        )

    def _is_unknown(self, suspect: _Suspect) -> bool:
        meaning = recognise(suspect.column.header)
        return meaning is None or meaning.role not in (*_OPEN_ROLES, "ignore")

    def _could_be_names(self, suspect: _Suspect) -> bool:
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
        for value in first.labels[:_VALUES_OFFERED]:
            label = message("Keep only the rows with “{value}”", value=value)
            answers += [Answer(label, ((first.key, value),), "keep")] * bool(value)
        question = message(
            "Rows of one visit differ under {columns}, as in {values}. What do they stand for?",
            columns=quoted(suspect.column.name for suspect in found),
            values=quoted(first.labels, 4),
        )
        return self._context.ask(question, "columns", answers, self._cells(first))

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
