"""A preset's limits as thresholds for one field: in its unit, for its stage and its species."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from aphidsim.importing.parsing.species import (
    RUSSIAN_WHEAT_APHID,
    UNNAMED,
    is_named,
    is_winged,
    species_named,
)
from aphidsim.models.advice.rule import Limit, reaches
from aphidsim.models.advice.tally import treat_line
from aphidsim.records.season import SHARES, Season
from aphidsim.study import species
from aphidsim.study.thresholds import growth as stages
from aphidsim.study.thresholds.applying import (
    SHARE_ROLES,
    Applied,
    conversion,
    covers,
    items_counted,
)
from aphidsim.study.thresholds.growth import Growth
from aphidsim.study.thresholds.presets import (
    ALSO_WRITTEN,
    APHID_DAYS,
    CUSTOM,
    UNSTATED,
    PresetLimit,
)
from aphidsim.study.thresholds.settings import AdviceSettings, Scope

# The species that a limit names. With none, it is for the usual aphids of the crop.
Group = tuple[str, ...]
_OF_A_TALLY = ("sample_size", "tally_from")


@dataclass(frozen=True, eq=False)
class Threshold:
    """A limit, and the `series` that it is tested on: the counts, or the share of another `role`.

    `headers` are the species' columns that it covers, and `partial` says that these are not all.
    Where the limits differ by what is `missing`, the species or the stage, treatment needs the
    `highest`. It is only the `nearest` limit if none is for the crop's stage, and the crop is
    `young` before the first. `later` is the limit that the crop will reach next.
    """

    limit: Limit
    applied: Applied
    series: Season
    role: str
    growth: Growth
    group: Group = ()
    headers: tuple[str, ...] = ()
    partial: bool = False
    highest: float | None = None
    missing: tuple[str, ...] = ()
    nearest: bool = False
    young: bool = False
    later: tuple[float, float] | None = None

    @property
    def value(self) -> float:
        return self.limit.count

    @property
    def nearness(self) -> float:
        """The last count over the threshold."""
        return _last_count(self.series) / self.value


def _last_count(series: Season) -> float:
    return float(series.aphids[series.counted][-1:].sum())


def as_share(season: Season, role: str) -> Season:
    dropped = ("aphids_sd", "enemies", *SHARE_ROLES)
    columns = {name: values for name, values in season.columns.items() if name not in dropped}
    return replace(
        season, unit=SHARE_ROLES[role], columns=columns | {"aphids": season.columns[role]}
    )


def thresholds_of(applied: Applied | None, season: Season) -> list[Threshold]:
    """One for each set of species that has a limit, in the counts and in each share beside them."""
    if applied is None:
        return []
    roles = ("aphids", *(role for role in SHARE_ROLES if season.values(role) is not None))
    tested = [*((season, role) for role in roles), *((s, "infested") for s in _by_share(season))]
    return [each for pair in tested for each in _Limits(applied, *pair).thresholds()]


def _by_share(season: Season) -> Iterator[Season]:
    """With each further share, of one species, in place of the share infested."""
    for name, shares in season.evidence.items():
        if name.startswith("infested:") and np.isfinite(shares).any():
            named = np.full(len(season), name.removeprefix("infested:"), dtype=object)
            columns, evidence = {**season.columns, "infested": shares}, dict(season.evidence)
            yield replace(season, columns=columns, evidence=evidence | {"infested_by": named})


def threshold_for(applied: Applied | None, season: Season) -> Threshold | None:
    """The one that the counts themselves are nearest to."""
    thresholds = _Limits(applied, season, "aphids").thresholds() if applied else ()
    return max(thresholds, key=lambda each: each.nearness, default=None)


def uncovered(applied: Applied | None, season: Season, tested: Sequence[Threshold]) -> list[str]:
    """The headers of the species that were found, and that none of these thresholds is for."""
    if applied is None or not ((limits := _Limits(applied, season, "aphids")).groups() or tested):
        return []
    found = [header for header, count in species.last_counts(season).items() if count]
    shares = (season, *_by_share(season)) if len(season) else ()
    found += (named for s in shares if s.at("infested", -1) and (named := s.at("infested_by", -1)))
    covered = {header for each in tested for header in each.headers}
    groups = [*limits.groups(), *(each.group for each in tested)]
    seen = [name for name in species.last_seen(season) if not limits.is_for(name, groups)]
    return [header for header in found if header not in covered] + seen


def presets_for(settings: AdviceSettings, season: Season) -> list[str]:
    """The presets that cover the field's crop, and have a threshold for what was recorded."""
    return [
        name
        for name in settings.presets
        if name != CUSTOM and covers(preset := settings.preset(name), season.field.crop)
        if thresholds_of(Applied(name, preset, Scope()), season)
    ]


class _Limits:
    """Those of a preset that bear on a season's counts, or on one share beside them."""

    def __init__(self, applied: Applied, season: Season, role: str) -> None:
        self._applied, self._preset, self._season, self._role = (
            applied,
            applied.preset,
            season,
            role,
        )
        self._series = season if role == "aphids" else as_share(season, role)
        self._growth = stages.growth_of(season, self._preset.scale)
        self._all = stages.limits_for_crop(self._preset, season.field.crop)
        named = season.at("infested_by", -1) if role == "infested" else None
        self._headers = (named,) if named else tuple(species.last_counts(season))
        self._last_stage = stages.last_stage_of(self._preset, season.field.crop)

    def thresholds(self) -> list[Threshold]:
        by_group = {g: each for g in self.groups() if (each := self._of_group(g))}
        own = self._applied.own if self._role == "aphids" else None
        if own is not None:
            return [self._typed(own, list(by_group))]
        if self._applied.name == CUSTOM and by_group:
            return [self._on_whole(by_group[()])]
        if not self._states_species(list(by_group)):
            return list(self._of_unknown_species(list(by_group.values()), self._wingless()))
        covering = ((each, self._covered([group])) for group, each in by_group.items())
        named = [_settled(self._on(each, headers)) for each, headers in covering if headers]
        if UNNAMED in self._headers and () not in by_group:
            named += self._of_unknown_species(list(by_group.values()), (UNNAMED,))
        return named

    def groups(self) -> list[Group]:
        groups = dict.fromkeys(map(self._group_of, self._all)) or {self._preset.species: None}
        tally = self._series.unit == "percent-marked" and self._preset.speed_scouting
        return [group for group in groups if tally or self._in_unit(group)]

    def _group_of(self, limit: PresetLimit) -> Group:
        return limit.species or self._preset.species

    def _with_unit(self, group: Group, unit: str) -> list[PresetLimit]:
        return [each for each in self._all if (self._group_of(each), each.unit) == (group, unit)]

    def _in_unit(self, group: Group) -> list[PresetLimit]:
        """In the series' own unit if there are such, and else converted to it."""
        unit = self._series.unit or UNSTATED
        exact = self._with_unit(group, unit) or self._with_unit(group, ALSO_WRITTEN.get(unit, unit))
        if exact or self._applied.name == CUSTOM:
            return exact
        return [
            replace(each, unit="other", value=each.value * factor)
            for each in self._all
            if self._group_of(each) == group and (factor := conversion(each.unit, self._series))
        ]

    def _beside(self, group: Group, unit: str) -> float | None:
        limits = self._with_unit(group, unit)
        return min(e.value for e in stages.limits_at(limits, self._growth)[0]) if limits else None

    def _plain(self, count: float, group: Group = ()) -> Threshold:
        preset, per = self._preset, items_counted(self._series)
        days = self._beside(group, APHID_DAYS)
        limit = Limit(count, days * per if days and per else None, self._last_stage)
        limit = replace(limit, watch_from=preset.watch_from, mummies=preset.mummies)
        if self._series.unit not in SHARES:
            infested = self._beside(group, "percent-infested") if preset.needs_both else None
            limit = replace(limit, enemy_ratio=preset.enemy_ratio, infested=infested)
        young = self._growth.high < (preset.first_stage or 0)
        return Threshold(
            limit, self._applied, self._series, self._role, self._growth, group, young=young
        )

    def _of_group(self, group: Group) -> Threshold | None:
        preset, series, growth = self._preset, self._series, self._growth
        if series.unit == "percent-marked":
            counted = series.taken(series.counted)
            size, mark = (counted.at(n, -1) if len(counted) else None for n in _OF_A_TALLY)
            if None not in (mark, preset.tally_from) and mark != preset.tally_from:
                return None
            if lines := preset.speed_scouting:
                share = 100 * treat_line(size or lines[0][0], lines) / max(size or 0, lines[0][0])
                plain = self._plain(share // 1, group)
                return replace(plain, limit=replace(plain.limit, tally=lines))
        counted_too = any(self._group_of(e) == group and e.unit not in SHARES for e in self._all)
        # Where both are needed, a share alone settles nothing.
        if series.unit == "percent-infested" and preset.needs_both and counted_too:
            return None
        limits = self._in_unit(group)
        end, end_of_all = stages.end_of(limits), stages.end_of(self._all)
        if end is not None and end < growth.low and end != end_of_all:
            # A limit in another unit has taken over.
            return None
        holding, nearest = stages.limits_at(limits, growth)
        values = [each.value for each in holding]
        plain = self._plain(min(values), group)
        to_come = [(e.from_stage, e.value) for e in limits if e.from_stage > growth.high]
        return replace(
            plain,
            highest=max(values),
            missing=("stage",) * (len(set(values)) > 1),
            nearest=nearest,
            young=plain.young or len(to_come) == len(limits),
            later=min(to_come, default=None),
        )

    def _states_species(self, groups: Sequence[Group]) -> bool:
        """A colour names a species only to a preset that goes by colour."""
        by_colour = any("green aphids" in group for group in groups)
        return any(
            is_named(header) and (by_colour or species_named(header) != "green aphids")
            for header in self._headers
        )

    def is_for(self, header: str, groups: Sequence[Group]) -> bool:
        crop = self._season.field.crop
        # A preset may have been chosen for a crop that it was not made for.
        crops = self._preset.crops if covers(self._preset, crop) else (crop or "",)
        return any(
            species_named(header) in group if group else species.is_usual(header, crops)
            for group in groups
        )

    def _covered(self, groups: Sequence[Group]) -> tuple[str, ...]:
        return tuple(header for header in self._wingless() if self.is_for(header, groups))

    def _wingless(self) -> tuple[str, ...]:
        return tuple(h for h in self._headers if not (self._preset.wingless and is_winged(h)))

    def _on(self, threshold: Threshold, headers: tuple[str, ...]) -> Threshold:
        """Tested on the sum of these columns."""
        if headers == self._headers:
            return replace(threshold, headers=headers)
        series = species.with_only(self._season, headers)
        if self._role != "aphids":
            # The share is of all species. Each stem that these infest has at least one of them.
            per = items_counted(self._season)
            most = 100 * series.aphids / per if per else np.where(series.aphids == 0, 0, 100)
            shares = np.where(most < self._series.aphids, most, self._series.aphids)
            series = replace(self._series, columns={**self._series.columns, "aphids": shares})
        return replace(threshold, series=series, headers=headers, partial=True)

    def _on_whole(self, threshold: Threshold) -> Threshold:
        """A user's own number is for what they counted, but hides no Russian wheat aphid in it."""
        others = tuple(h for h in self._headers if species_named(h) != RUSSIAN_WHEAT_APHID)
        return replace(threshold, headers=others or self._headers)

    def _typed(self, own: float, groups: Sequence[Group]) -> Threshold:
        threshold = self._plain(own, next(iter(groups), ()))
        named = all(groups) and self._states_species(groups) and self._covered(groups)
        return self._on(threshold, named) if named else self._on_whole(threshold)

    def _of_unknown_species(
        self, each: Sequence[Threshold], headers: tuple[str, ...]
    ) -> Iterator[Threshold]:
        if not each or (self._headers and not headers):
            return
        lowest = min(each, key=lambda threshold: threshold.value)
        highest = max(threshold.highest or threshold.value for threshold in each)
        missing = {name: None for threshold in each for name in threshold.missing}
        rare = {(RUSSIAN_WHEAT_APHID,)}
        if {t.group for t in each} == rare != set(map(self._group_of, self._all)):
            # The usual aphids have no limit in this unit, so no number of them calls for a spray.
            highest, missing["species"] = np.inf, None
        elif len({(threshold.value, threshold.highest) for threshold in each}) > 1:
            missing["species"] = None
        combined = replace(lowest, highest=highest, missing=tuple(missing))
        yield _settled(self._on(combined, headers))


def _settled(threshold: Threshold) -> Threshold:
    """Of limits that differ, the highest if the count has reached it, and else the lowest."""
    if not threshold.missing or threshold.highest is None:
        return threshold
    if reaches(_last_count(threshold.series), threshold.highest):
        return replace(threshold, limit=replace(threshold.limit, count=threshold.highest))
    return replace(threshold, limit=replace(threshold.limit, unsure=True))
