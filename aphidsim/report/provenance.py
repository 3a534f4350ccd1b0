"""What is needed to repeat an analysis: the version, the data and the settings."""

import dataclasses
import datetime
import importlib
from collections.abc import Iterator, Sequence

from aphidsim import __version__, text
from aphidsim.figures.common import cell_text, parameter_table
from aphidsim.figures.spec import Cell, Percent, Table
from aphidsim.i18n import tr
from aphidsim.models import SEED
from aphidsim.parameters import Parameters
from aphidsim.records.samples import IMPORT, TYPED
from aphidsim.records.season import Season
from aphidsim.records.sources import ReadOptions
from aphidsim.report.document import Block, Paragraph
from aphidsim.study.advice import BacktestSettings
from aphidsim.study.fit import FitSettings
from aphidsim.study.study import Study
from aphidsim.study.swallowtail import SpaceSettings
from aphidsim.study.thresholds import AdviceSettings
from aphidsim.study.thresholds.applying import applied_to
from aphidsim.study.thresholds.fields import preset_fields
from aphidsim.study.weather import VARIABLES, WeatherSettings

_LIBRARIES = ("numpy", "scipy", "numba")
Row = list[Cell | Percent]


def to_repeat(
    study: Study, seasons: Sequence[Season], sections: Sequence[str], private: bool
) -> list[Block]:
    """Simulators and controllers print their settings in their own sections."""
    blocks: list[Block] = [
        Paragraph(
            tr(
                "The same version, data and settings give the same results. A saved study holds "
                "the data and the settings in one file."
            )
        ),
        Table(
            tr("Program and data"),
            [tr("Item"), tr("Value")],
            list(_origins(study, seasons, private)),
        ),
    ]
    if seasons:
        headers = [tr("Analysis"), tr("Setting"), tr("Value")]
        rows = [
            [analysis, *row]
            for analysis, settings in _settings(study, seasons, set(sections))
            for row in settings
        ]
        caption = tr("A setting that is not listed was left blank.")
        blocks.append(Table(tr("Settings"), headers, rows, caption, digits=6))
    return blocks


def _origins(study: Study, seasons: Sequence[Season], private: bool) -> Iterator[Row]:
    libraries = (f"{name} {importlib.import_module(name).__version__}" for name in _LIBRARIES)
    yield [tr("Program"), f"APHIDSim {__version__}"]
    yield [tr("Libraries"), ", ".join(libraries)]
    yield [tr("Random seed"), SEED]
    records = study.records
    imports, stations = records.imports, records.stations
    if private:
        imports = tuple({f: None for s in seasons for f in records.imports_of(s.season_id)})
        stations = tuple({f: None for s in seasons for f in records.stations_of(s.field_id)})
    for role, files in ((tr("Source file"), imports), (tr("Weather file"), stations)):
        for source in (file.source for file in files):
            yield [role, source.file.name]
            yield [tr("Its SHA-256 checksum"), source.file.checksum]
            yield from () if private else _reading_choices(source.options)
    own = [records.season(s.season_id) for s in seasons if s.season_id in records]
    if edits := sum(bool(edit.sample) for season in own for edit in season.edits):
        yield [tr("Values changed in the program"), edits]
    if typed := sum(int((season.samples[IMPORT] == TYPED).sum()) for season in own):
        yield [tr("Counts typed into the program"), typed]
    if kinds := sorted({kind for season in seasons for kind, _ in season.confirmed}):
        yield [tr("Doubts confirmed"), ", ".join(kinds)]
    if isinstance(study.as_of, datetime.date):
        yield [tr("Analysed as of"), study.as_of]
    elif study.as_of is not None:
        yield [tr("Analysed as of"), tr("day {day}", day=text.number(study.as_of))]


def _reading_choices(options: ReadOptions) -> Iterator[Row]:
    """They go by their names in `aphidsim.api`."""
    given = {
        field.name: getattr(options, field.name)
        for field in dataclasses.fields(options)
        if getattr(options, field.name) != field.default
    }
    if corrections := given.pop("corrections", ()):
        yield [tr("Cells corrected in the program"), len(corrections)]
    if given:
        choices = (f"{name}: {_as_text(value)}" for name, value in given.items())
        yield [tr("Choices in reading it"), "; ".join(choices)]


def _as_text(value: object) -> str:
    if not isinstance(value, tuple):
        return cell_text(value) if isinstance(value, bool) else str(value)
    return ", ".join("=".join(map(str, v)) if isinstance(v, tuple) else str(v) for v in value)


def _settings(
    study: Study, seasons: Sequence[Season], sections: set[str]
) -> Iterator[tuple[str, list[Row]]]:
    advice = study.setting(AdviceSettings)
    for applied in dict.fromkeys(applied_to(advice, season) for season in seasons):
        if applied:
            numbers: list[Row] = [
                [field.about.caption, value]
                for field, value in preset_fields(applied.preset)
                if value is not None
            ]
            own: list[Row] = [[tr("Your own threshold"), applied.own]] if applied.own else []
            yield tr("Advice"), [[tr("Preset"), tr(applied.preset.title)], *own, *numbers]
    yield tr("Advice"), _rows(advice.rule)
    # The weather section compares fits, and the control space is drawn from one.
    if sections & {"weather", "fit", "swallowtail"}:
        yield tr("Weather factor"), _weather_rows(study.setting(WeatherSettings))
        yield tr("Fit"), _rows(study.setting(FitSettings))
    if "swallowtail" in sections and (pressure := study.setting(SpaceSettings).assumed_pressure):
        yield tr("Control space"), [[tr("Assumed enemy pressure"), pressure]]
    if "backtest" in sections:
        yield tr("Backtest"), _rows(study.setting(BacktestSettings))


def _rows(group: Parameters) -> list[Row]:
    rows = parameter_table("", group).rows
    return [list(row) for row in rows if row[1] is not None]


def _weather_rows(settings: WeatherSettings) -> list[Row]:
    rows = _rows(settings)
    if settings.left_out:
        names = (tr(VARIABLES.get(role, role)) for role in settings.left_out)
        rows.append([tr("Variables left out"), text.listed(names)])
    if settings.flipped:
        numbers = map(str, settings.flipped)
        rows.append([tr("Factors whose sign is flipped"), text.listed(numbers)])
    if settings.kept:
        rows.append([tr("Weights kept from when the study was saved"), tr("yes")])
    return rows
