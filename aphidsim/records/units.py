"""The unit of a season: stating one that a file leaves open, and converting where that is exact."""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.records.crops import crop_named, is_small_grain
from aphidsim.records.records import Records, SeasonRecord
from aphidsim.records.samples import ENEMY_UNIT, IMPORT, NO_SAMPLES, TYPED, Samples
from aphidsim.records.season import ITEMS, SHARES, STEMS, Batch


def conversion(unit: str | None, wanted: str | None) -> float | None:
    """What a count in `unit` is multiplied by to be in the one that is wanted, if it can be."""
    if unit in STEMS and wanted in STEMS:
        return ITEMS[wanted] / ITEMS[unit]
    return 1.0 if unit == wanted else None


def batch_in(unit: str | None, batch: Batch) -> Batch:
    """A unit that does not convert has only been renamed since the release was recorded."""
    return replace(batch, enemies=batch.enemies * (conversion(batch.unit, unit) or 1), unit=unit)


def enemy_conversion(enemy_unit: str | None, unit: str | None) -> tuple[float, bool] | None:
    """What puts enemies on the aphids' basis, and whether that is sure. A plant may be a stem."""
    if (
        enemy_unit not in ITEMS
        or unit not in ITEMS
        or (enemy_unit != unit and {"per-leaf", "per-tip"} & {enemy_unit, unit})
    ):
        return None
    return ITEMS[unit] / ITEMS[enemy_unit], enemy_unit == unit or "per-plant" not in (
        enemy_unit,
        unit,
    )


def plant_may_be_stem(crop: str | None) -> bool:
    """In a cereal, a "plant" (株) is often one tiller. Only the user knows."""
    return crop_named(crop) is None or is_small_grain(crop)


def unit_meant(season: SeasonRecord, origin: float, stated: str | None) -> str | None:
    return next((unit for *of, unit in season.read_as if of == [origin, stated]), stated)


def units_stated(samples: Samples) -> list[tuple[float, str | None]]:
    """Each pair of an import and a unit that the samples have, imports first."""
    origins, units = samples[IMPORT].tolist(), samples["unit"].tolist()
    if origins and origins.count(origins[0]) == units.count(units[0]) == len(units):
        return [(origins[0], units[0])]
    pairs = dict.fromkeys(zip(origins, units, strict=True))
    return sorted(pairs, key=lambda pair: pair[0] or np.inf)


def in_unit_of(season: SeasonRecord, samples: Samples) -> tuple[Samples, Samples]:
    """Those samples that convert, in the season's unit; and those that do not."""
    factors = {
        pair: conversion(unit_meant(season, *pair), season.unit) for pair in units_stated(samples)
    }
    if set(factors.values()) <= {1.0} and ENEMY_UNIT not in samples.columns:
        return samples, NO_SAMPLES
    pairs = samples.tuples(IMPORT, "unit")
    factor = np.array([factors[pair] or np.nan for pair in pairs])
    scaled = {
        name: np.round(values * factor, 10) if (factor != 1).any() else values.copy()
        for name, values in samples.columns.items()
        if name in ("aphids", "aphids_sd", "enemies") or name.startswith(("species:", "enemies:"))
    }
    for enemy_unit in set(samples[ENEMY_UNIT]) - {None}:
        if basis := enemy_conversion(enemy_unit, season.unit):
            rows = samples[ENEMY_UNIT] == enemy_unit
            for name in (name for name in scaled if name.partition(":")[0] == "enemies"):
                scaled[name][rows] = samples[name][rows] * basis[0]
            known = scaled.get("enemies_known", samples["enemies_known"])
            scaled["enemies_known"] = np.where(rows, float(basis[1]), known)
    usable = np.isfinite(factor) | np.isnan(samples["aphids"])
    return Samples(samples.columns | scaled).taken(usable), samples.taken(~usable)


def with_unit(
    records: Records,
    unit: str | None,
    seasons: Collection[int] | None = None,
    was: str | None = None,
    import_id: int | None = None,
) -> Records:
    """Fill in the unit where none is stated, and convert where that can be done.

    A unit that a file states stands, but a cereal's plant is read as a stem. Where the user had
    filled in `was`, that is taken back. It is for all `seasons` and imports unless any are named.
    """

    def stated(season: SeasonRecord) -> SeasonRecord:
        meant, may_be_stem = {}, plant_may_be_stem(str(season.detail("crop") or ""))
        for origin, stated_unit in units_stated(season.samples):
            now = unit_meant(season, origin, stated_unit)
            if (
                origin == TYPED
                and stated_unit == was
                and any(was == each for *_, each in season.read_as)
            ):
                # It was typed under the sheet's own headers, and means what they do.
                now = unit
            elif import_id in (None, origin) or origin == TYPED:
                now = stated_unit if now == was or stated_unit == "per-plant" else now
                is_stem = now == "per-plant" and unit in STEMS and may_be_stem
                now = "per-stem" if is_stem else now or unit
            meant[origin, stated_unit] = now
        first = next(iter(meant.values()), season.unit or unit)
        return _reading(season, meant, unit if conversion(first, unit) else first)

    chosen = (s for field in records.fields for s in field.seasons)
    return records.with_seasons(*(stated(s) for s in chosen if seasons is None or s.id in seasons))


def with_unit_of_files(records: Records, unit: str | None, imports: Collection[int]) -> Records:
    """As `with_unit`, and it holds for those files' later rows too."""
    for file in (each for each in records.imports if each.id in imports):
        options = file.source.options
        records = with_unit(records, unit, records.seasons_from(file.id), options.unit, file.id)
        source = replace(file.source, options=replace(options, unit=unit))
        records = records.with_file(replace(file, source=source))
    return records


def converted(season: SeasonRecord, unit: str) -> SeasonRecord:
    assert conversion(season.unit, unit)
    return replace(season, unit=unit)


def with_unit_all_along(records: Records, season_id: int, unit: str) -> Records:
    """The user's word that one season's counts were in this unit, whatever they were taken for."""
    season = records.season(season_id)
    meant = dict.fromkeys(units_stated(season.samples), unit)
    return records.with_seasons(_reading(season, meant, unit))


def with_strangers_as_typed(season: SeasonRecord) -> SeasonRecord:
    """Samples whose unit does not convert are taken to be in the season's, if that is stated."""
    meant = {pair: unit_meant(season, *pair) for pair in units_stated(season.samples)}
    unit = season.unit or next(filter(None, meant.values()), None)
    return _reading(season, {p: u if conversion(u, unit) else unit for p, u in meant.items()}, unit)


def _reading(
    season: SeasonRecord, meant: Mapping[tuple[float, str | None], str | None], unit: str | None
) -> SeasonRecord:
    samples = season.samples
    if unit in SHARES and unit != season.unit and (samples["aphids"] > 100).any():
        raise AphidSimError(tr("No more than 100% can be infested."), options=["unit"])
    changed = [(origin, was, now) for (origin, was), now in meant.items() if now and now != was]
    for origin, was, now in changed:
        if origin == TYPED:
            rows = (season.samples[IMPORT] == TYPED) & (season.samples["unit"] == was)
            samples = samples.with_values(rows, {"unit": now})
    read_as = tuple((int(origin), was, now) for origin, was, now in changed if origin != TYPED)
    if (unit, read_as) == (season.unit, season.read_as) and samples is season.samples:
        return season
    return replace(season, unit=unit, samples=samples, read_as=read_as)
