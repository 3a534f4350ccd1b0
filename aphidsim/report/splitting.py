"""A file for each grower or field, which tells nothing of the others."""

import itertools
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from aphidsim.files import safe_name
from aphidsim.i18n import tr
from aphidsim.records.problems import quoted
from aphidsim.records.season import Season
from aphidsim.study.advice.advice import latest_seasons
from aphidsim.study.fields.week import seasons_to_count
from aphidsim.study.fit import CompareSettings
from aphidsim.study.report import ReportSettings
from aphidsim.study.study import Study

_LONGEST_NAME = 240


def files_per(
    study: Study, seasons: Sequence[Season], path: Path, per: str | None
) -> dict[Path, Sequence[Season]]:
    """ "week.pdf" gives "week-NAME.pdf". A field with no grower gets a file of its own."""
    if per is None:
        return {path: seasons}
    current = dict.fromkeys(latest_seasons(study.survey, seasons))
    in_season = set(seasons_to_count(study, seasons))
    present = {season.field_id: season.field.grower for season in current}
    kind = study.setting(ReportSettings).kind
    groups: dict[tuple[str, object], list[Season]] = {}
    names: dict[tuple[str, object], str] = {}
    for season in dict.fromkeys([*current, *seasons]):
        grower = (season.field.grower or present.get(season.field_id)) if per == "grower" else None
        key: tuple[str, object] = (
            ("grower", folded_name(grower)) if grower else ("field", season.field_id)
        )
        # Land changes hands, and its last grower gets no advice on it.
        if season in in_season or kind == "full" or (kind == "summary" and key in groups):
            groups.setdefault(key, []).append(season)
            names.setdefault(key, grower or season.site or tr("Field"))
    files: dict[Path, Sequence[Season]] = {}
    taken: set[str] = set()
    for key, own in groups.items():
        stem = f"{path.stem}-{safe_name(names[key])}".encode()[: _LONGEST_NAME - 10]
        endings = itertools.chain([""], (f" ({n})" for n in itertools.count(2)))
        tried = (f"{stem.decode(errors='ignore')}{ending}{path.suffix}" for ending in endings)
        name = next(name for name in tried if folded_name(name) not in taken)
        taken.add(folded_name(name))
        files[path.with_name(name)] = own
    return files


def spellings_joined(groups: Iterable[Sequence[Season]]) -> Iterator[str]:
    for seasons in groups:
        if len(names := dict.fromkeys(filter(None, (s.field.grower for s in seasons)))) > 1:
            yield tr("{names} were taken for one grower, and share a file.", names=quoted(names))


def folded_name(name: str) -> str:
    """Windows and macOS take names that differ only in case, or in coding of accents, as one."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def kept_to(study: Study, seasons: Sequence[Season]) -> Study:
    """It compares only these seasons, and has no assessment, which may name other growers."""
    study = study.with_settings(replace(study.setting(ReportSettings), assessment=""))
    settings = study.setting(CompareSettings)
    if settings.chosen is None:
        return study
    return study.with_settings(settings.choosing(list(filter(settings.ticks, seasons))))
