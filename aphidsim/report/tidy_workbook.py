"""All counts, typed ones too, as a new workbook: a row per sample, in the program's units."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from aphidsim import text
from aphidsim.arrays import Floats
from aphidsim.errors import AphidSimError
from aphidsim.figures.spec import Cell
from aphidsim.i18n import tr
from aphidsim.importing.doubts import doubts_of
from aphidsim.importing.intake import try_import
from aphidsim.importing.parsing.species import is_named, species_named
from aphidsim.importing.parsing.vocabulary import ENEMY_WEIGHTS, role_of
from aphidsim.importing.releases import RELEASE_HEADERS
from aphidsim.importing.samples.enemies import SAME_BASIS
from aphidsim.records.forms import Form
from aphidsim.records.records import Field, Records
from aphidsim.records.samples import FORM, Samples, Value
from aphidsim.records.season import EVENT_ROLES, WEATHER_ROLES, Season
from aphidsim.records.sources import Draft, Source, SourceFile
from aphidsim.records.view import samples_in_use, survey_of
from aphidsim.report.document import Document
from aphidsim.report.formats.xlsx import Sheet, workbook
from aphidsim.report.splitting import folded_name
from aphidsim.study.doubts import doubt_text
from aphidsim.study.fields.details import DETAILS, detail_text
from aphidsim.study.species import by_species as species_of
from aphidsim.study.study import Study

# Headers that the reader knows in any language of the window.
_HEADERS = {
    "sample_size": "sample size",
    "species_seen": "dominant species",
    "true_leaves": "true leaves",
    "crop_height": "crop height (cm)",
    "temperature": "temperature (°C)",
    "humidity": "humidity (%)",
    "rainfall": "rainfall (mm)",
    "wind": "wind (m/s)",
    "sunshine": "sunshine (h)",
    **{role: role for role in ("enemy_pressure", "weather_factor", "crop_condition")},
}
_ITEMS = {"per-stem": "stems", "per-plant": "plants", "per-leaf": "leaves"}
_ITEMS |= {"per-tip": "tips", "per-sweep": "sweeps"}
Row = dict[str, Cell]


def tidy_workbook(study: Study, only: Collection[int] | None = None) -> tuple[bytes, list[str]]:
    """The bytes, for all fields or `only` some, and a warning if they do not read back the same."""
    fields = tuple(field for field in study.records.fields if only is None or field.id in only)
    if only is not None:
        fields = _without_earlier_growers(study, fields)
    # A station's weather stays in its own file.
    records = replace(study.records, fields=fields, stations=(), fetched=())
    seasons = survey_of(records).seasons
    if only is not None:
        # A part may be meant for a grower, and notes are the adviser's own.
        seasons = tuple(replace(each, field=replace(each.field, note=None)) for each in seasons)
    _require_all_in_use(seasons)
    document = Document(tr("Counts"), (), credit=study.credit)
    # Species can stand in for their total only if every count was made by species.
    for by_species in (True, False):
        rows = _with_zeros(list(_rows(records, seasons, by_species)))
        sheets = [_sheet("counts", rows), _sheet("weather", list(_weather(seasons)))]
        sheets.append(Sheet("releases", list(RELEASE_HEADERS), rows=list(_releases(seasons))))
        content = workbook([sheet for sheet in sheets if sheet.rows], document)
        again = try_import(Records(), Draft(Source(SourceFile("tidy.xlsx", content)))).records
        if again and _are_same(seasons, survey_of(again).seasons):
            return content, []
    return content, [
        tr("The workbook holds every count, but may not read back the same. Keep the study too.")
    ]


def _without_earlier_growers(study: Study, fields: tuple[Field, ...]) -> tuple[Field, ...]:
    """Land changes hands. If all of it is now one grower's, the workbook may be for that grower."""
    of_fields = [study.survey.of_field(field.id) for field in fields]
    grower = {s.season_id: folded_name(s.field.grower or "") for own in of_fields for s in own}
    present = {grower[own[-1].season_id] for own in of_fields if own}
    if len(present) != 1 or "" in present:
        return fields
    return tuple(
        replace(f, seasons=tuple(s for s in f.seasons if grower.get(s.id, "") in {"", *present}))
        for f in fields
    )


def _require_all_in_use(seasons: Sequence[Season]) -> None:
    """A count that could not be read would vanish from the copy, and its doubt with it."""
    for season in seasons:
        for doubt in doubts_of(season, None):
            if doubt.kind in ("last-count", "unplaced"):
                first = tr("Settle this doubt about {name} first.", name=season.name)
                raise AphidSimError(text.paragraph([first, doubt_text(doubt)]))


def _sheet(title: str, rows: Sequence[Row]) -> Sheet:
    every = dict.fromkeys(header for row in rows for header in row)
    headers = [header for header in every if any(row.get(header) is not None for row in rows)]
    return Sheet(title, headers, rows=[[row.get(header) for header in headers] for row in rows])


def _rows(records: Records, seasons: Sequence[Season], by_species: bool) -> Iterator[Row]:
    for season in seasons:
        record, name = records.season(season.season_id), records.field(season.field_id).name
        own, label = samples_in_use(record), record.stated.get("season")
        details = {role: _detail(season, role) for role in DETAILS}
        numbers, is_replicated = Counter[float](), len(set(own.time)) < len(own)
        for row in np.argsort(own.time, kind="stable").tolist():
            numbers[own.time[row]] += 1
            when = {
                "date": season.date_of(own.time[row] - season.origin),
                "day": own.value("day", row),
                "replicate": numbers[own.time[row]] if is_replicated else None,
            }
            counts = _counts(season, own, row, by_species)
            counts |= _enemies(season, own, row, records.forms)
            yield {"site": name, "season": label, **when, **counts, **details}


def _counts(season: Season, samples: Samples, row: int, by_species: bool) -> Row:
    value, per = partial(samples.value, row=row), season.multiple
    basis = f" per {per[1]:g} {_ITEMS[per[0]]}" if per else ""
    species = [n.removeprefix("species:") for n in samples.columns if n.startswith("species:")]
    species = [header for header in species if by_species or is_named(header)]
    # "Mean" keeps the reader from dividing by the sample size once more.
    counts = {_as_mean(header): value(f"species:{header}") for header in species}
    marked = f"% plants with {value('tally_from') or 40:g}+ aphids"
    shares = {n.partition(":")[2]: value(n) for n in samples.columns if n.startswith("infested:")}
    shares = {str(value("infested_by") or ""): value("infested"), **shares}
    # Only under this header is a product's name alone read as a spray.
    sprays = "insecticide" if "spray_note" in samples.columns else "sprayed"
    return {
        **({} if counts and by_species else {f"mean aphids{basis}": value("aphids")}),
        **counts,
        **{f"{name} % infested".strip(): share for name, share in shares.items()},
        "unit": None if per else season.unit,
        **{header: value(role) for role, header in _HEADERS.items()},
        marked: value("tally"),
        "crop stage (Zadoks)": value("stage_text") or value("crop_stage"),
        sprays: _event(value("sprayed"), value("spray_note")),
        "cut": _event(value("cut"), None),
    }


def _enemies(season: Season, samples: Samples, row: int, forms: Sequence[Form]) -> Row:
    """By kind where the kinds are known, since the advice tells them apart."""
    units = samples.value("enemies", row)
    known = samples.value("enemies_known", row) != 0 or ("enemy-basis", "") in season.confirmed
    if not known or not isinstance(units, float):
        return {"ladybirds": units}
    spiders, mummies = (samples[f"enemies:{kind}"][row] for kind in ("spiders", "mummies"))
    numbers = {"spiders": spiders / ENEMY_WEIGHTS["spiders"], "mummies": mummies}
    # The other kinds are known only as they were written, before any division by effort.
    written = defaultdict[str, float](float)
    for box in forms[int(samples[FORM][row])].boxes if spiders >= 0 else ():
        written[box.enemy] += (
            np.nan_to_num(samples[box.column][row]) * box.factor if box.enemy else 0
        )
    for kind in (
        k for k, weight in ENEMY_WEIGHTS.items() if weight and written[k] and k not in numbers
    ):
        numbers[kind] = units * written[kind] / sum(written.values()) / ENEMY_WEIGHTS[kind]
    numbers = {kind: float(n) for kind, n in numbers.items() if n > 0 and kind != "ladybirds"}
    rest = units - sum(ENEMY_WEIGHTS[kind] * number for kind, number in numbers.items())
    numbers["ladybirds"] = max(round(rest, 12), 0.0)
    return {f"{kind.replace('_', ' ')} {SAME_BASIS}": n for kind, n in numbers.items()}


def _with_zeros(rows: list[Row]) -> list[Row]:
    """A blank among the kinds of enemy would leave their sum missing."""
    kinds: Row = {header: 0.0 for row in rows for header in row if header.endswith(SAME_BASIS)}
    if len(kinds) == 1:
        return [{"enemies" if h in kinds else h: cell for h, cell in row.items()} for row in rows]
    return [row | kinds | row if row.keys() & kinds else row for row in rows]


def _releases(seasons: Sequence[Season]) -> Iterator[list[Cell]]:
    for season in seasons:
        for day, batch in season.releases:
            about = season.site, season.season, season.date_of(day) or day, batch.enemy
            yield [*about, batch.enemies, batch.appetite, batch.stay_days]


def _as_mean(header: str) -> str:
    # Initials alone would not be known for a count.
    header = header if role_of(header) else species_named(header) or header
    return header if re.search(r"\(mean\)$", header) else f"{header} (mean)"


def _event(mark: Value, note: Value) -> Cell:
    if mark in (None, "yes", "no"):
        return note if note and mark == "yes" else mark
    return f"{mark} {note}" if note else datetime.date.fromisoformat(str(mark))


def _detail(season: Season, role: str) -> Cell:
    value = getattr(season.field, role)
    return detail_text(season.field, role) if role == "area" and season.field.area_unit else value


def _weather(seasons: Sequence[Season]) -> Iterator[Row]:
    """That of the workbook's own sheet of weather."""
    done = set()
    for season in seasons:
        for at, day in enumerate(season.daily["day"].tolist() if season.daily else ()):
            if (visit := (season.site, season.date_of(day))) not in done:
                done.add(visit)
                roles = (role for role in WEATHER_ROLES if role in season.daily)
                values = {_HEADERS[role]: float(season.daily[role][at]) for role in roles}
                yield {"site": visit[0], "date": visit[1], **values}


def _are_same(first: Sequence[Season], second: Sequence[Season]) -> bool:
    def about(season: Season) -> tuple[object, ...]:
        # As shown, since a workbook keeps only 15 digits of a position.
        details = [detail_text(season.field, role) for role in DETAILS]
        named = season.site, season.season, season.unit, season.multiple
        return *named, season.day_zero, season.events, details, len(season), len(season.releases)

    def have_same_values(one: Season, other: Season) -> bool:
        blank = np.full(len(one), np.nan)
        kinds = [_kinds(season) for season in (one, other)]
        if not all(
            np.allclose(kinds[0].get(n, 0), kinds[1].get(n, 0)) for n in kinds[0] | kinds[1]
        ):
            return False
        return all(
            np.allclose(
                one.columns.get(role, blank), other.columns.get(role, blank), 1e-9, equal_nan=True
            )
            for role in {*one.columns, *other.columns} - {*EVENT_ROLES}
        )

    return list(map(about, first)) == list(map(about, second)) and all(
        map(have_same_values, first, second)
    )


def _kinds(season: Season) -> dict[str, Floats]:
    """What the advice tells apart, within the aphids, the shares and the enemies."""
    told = ("enemies:spiders", "enemies:mummies", "infested:")
    kinds = {name: own for name, own in season.evidence.items() if name.startswith(told)}
    kinds |= {name: own for name, own in species_of(season).items() if is_named(name)}
    if named := season.at("infested_by", -1):
        kinds[f"infested:{named}"] = season.columns["infested"]
    return {name: np.nan_to_num(own) for name, own in kinds.items()}
