"""The weather factor of one site, estimated from all of its seasons."""

import functools
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from aphidsim.arrays import Floats
from aphidsim.cache import cached
from aphidsim.i18n import tr
from aphidsim.models.weather import FEWEST_ROWS, Factors, Standardiser, extract_factors, varies
from aphidsim.records.season import Season
from aphidsim.study.study import Study
from aphidsim.study.weather.settings import VARIABLES, KeptWeights, WeatherSettings


@dataclass(frozen=True, eq=False)
class SiteWeather:
    """`variables` are those in use, of the `offered` ones that the data hold.

    `factors` is None with fewer than two. `kept` says that they predate the newest rows.
    """

    seasons: tuple[Season, ...]
    method: str
    offered: tuple[str, ...]
    variables: tuple[str, ...]
    factors: Factors | None
    kept: bool
    notes: tuple[str, ...]

    @property
    def complete_rows(self) -> int:
        return len(_complete(_table(self.seasons, self.variables)))

    @functools.cached_property
    def summed(self) -> tuple[str, ...]:
        """The variables that make the overall effect; none if weather plays no part."""
        if self.method in VARIABLES:
            usable = _usable(_table(self.seasons, [self.method])[:, 0])
            return (self.method,) if usable else ()
        return () if self.method == "none" else self.variables

    @property
    def weights(self) -> Floats:
        """One for each of `summed`."""
        if self.factors is not None and len(self.summed) > 1:
            return self.factors.weights
        return np.ones(len(self.summed))

    @property
    def influence(self) -> Floats:
        """How far z moves when each of `summed` rises by its standard deviation."""
        return self._slopes * self._scale.sd

    def overall_effect(self, season: Season) -> Floats:
        """One per row; NaN where a variable is missing."""
        if not self.summed:
            return np.full(len(season), np.nan)
        table = _table([season], self.summed)
        raw = self.method == "published"
        return (table if raw else self._scale.standardised(table)) @ self.weights

    def z(self, season: Season) -> Floats:
        """The standardised overall effect per row. A missing value counts as the site's mean."""
        if not self.summed:
            return np.zeros(len(season))
        return np.nan_to_num(_table([season], self.summed) - self._scale.mean) @ self._slopes

    def z_shift(self, changes: Mapping[str, float]) -> float:
        """How far z moves when variables change by these amounts, in their own units."""
        if not self.summed:
            return 0.0
        return float(self._slopes @ [changes.get(role, 0.0) for role in self.summed])

    @functools.cached_property
    def _scale(self) -> Standardiser:
        return Standardiser.of(_complete(_table(self.seasons, self.summed)))

    @functools.cached_property
    def _slopes(self) -> Floats:
        slopes = self.weights if self.method == "published" else self.weights / self._scale.sd
        effect = _complete(_table(self.seasons, self.summed)) @ slopes
        return slopes / effect.std(ddof=1) if varies(effect) else np.zeros_like(slopes)


def site_weather(study: Study, field_id: int) -> SiteWeather:
    settings, seasons = study.setting(WeatherSettings), study.survey.of_field(field_id)
    kept = settings.kept_by_field.get(field_id) if study.as_of is None else None
    key = (seasons, settings.method, settings.factors, settings.left_out, settings.flipped, kept)
    return cached(seasons[0], analyse, key, lambda: analyse(seasons, settings, kept))


def analyse(
    seasons: tuple[Season, ...], settings: WeatherSettings, kept: KeptWeights | None = None
) -> SiteWeather:
    offered = tuple(r for r in VARIABLES if any(s.values(r) is not None for s in seasons))
    variables, notes = _choose(seasons, [r for r in offered if r not in settings.left_out])
    factors, still_kept = None, False
    if len(variables) > 1:
        table = _complete(_table(seasons, variables))
        # With no new rows, a change is a correction, and the weights should follow it.
        if kept is not None and kept.rows < len(table) and _applies(kept, variables, seasons):
            correlation, rows, still_kept = np.array(kept.correlation), kept.rows, True
        else:
            correlation, rows = np.atleast_2d(np.corrcoef(table, rowvar=False)), len(table)
        factors = extract_factors(correlation, rows, settings.factors, settings.flipped)
    return SiteWeather(seasons, settings.method, offered, variables, factors, still_kept, notes)


def with_weights_kept(study: Study, only: Collection[int] | None = None) -> Study:
    """Hold each site's weights as they are now, so that newer rows do not move them."""
    if study.as_of is not None:
        return study
    settings = study.setting(WeatherSettings)
    kept: list[KeptWeights] = []
    for field_id in study.survey.by_field:
        if only is not None and field_id not in only:
            kept += filter(None, [settings.kept_by_field.get(field_id)])
            continue
        weather = site_weather(study, field_id)
        if weather.kept:
            kept.append(settings.kept_by_field[field_id])
        elif weather.factors is not None:
            kept.append(_to_keep(field_id, weather, weather.factors))
    if tuple(kept) == settings.kept:
        return study
    return study.with_settings(replace(settings, kept=tuple(kept)))


def with_new_weights(study: Study) -> Study:
    """Estimate every site's weights again from the rows that the study now has."""
    return study.with_settings(replace(study.setting(WeatherSettings), kept=()))


def _to_keep(field_id: int, weather: SiteWeather, factors: Factors) -> KeptWeights:
    season, day, sample = next(
        (season.season_id, float(day), tuple(row.tolist()))
        for season in weather.seasons
        for day, row in zip(season.day, _table([season], weather.variables), strict=True)
        if np.isfinite(row).all()
    )
    correlation = tuple(map(tuple, factors.correlation.tolist()))
    return KeptWeights(field_id, weather.variables, correlation, factors.rows, season, day, sample)


def _applies(kept: KeptWeights, variables: tuple[str, ...], seasons: Sequence[Season]) -> bool:
    if kept.variables != variables:
        return False
    rows = [
        row
        for season in seasons
        if season.season_id == kept.sample_season
        for row in _table([season], variables)[season.day == kept.sample_day]
    ]
    return not rows or any(np.allclose(row, kept.sample) for row in rows)


def _choose(seasons: Sequence[Season], roles: list[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Drop, one at a time, variables that are constant or would cost most of the rows."""
    notes = []
    while roles:
        table = _table(seasons, roles)
        known = np.isfinite(table).sum(axis=0)
        complete = _complete(table)
        constant = [not varies(column) for column in table.T]
        if any(constant) and known[np.argmax(constant)] >= FEWEST_ROWS:
            dropped, note = np.argmax(constant), tr("{variable} never changes, so it is left out.")
        elif len(complete) < max(FEWEST_ROWS, known.max() / 2 if len(roles) > 2 else 0):
            dropped, note = (
                np.argmin(known),
                tr("{variable} has too few values, so it is left out."),
            )
        elif any(constant := [not varies(column) for column in complete.T]):
            dropped, note = np.argmax(constant), tr("{variable} never changes, so it is left out.")
        else:
            break
        notes.append(note.format(variable=tr(VARIABLES[roles.pop(dropped)])))
    return tuple(roles), tuple(notes)


def _usable(values: Floats) -> bool:
    return np.isfinite(values).sum() >= FEWEST_ROWS and varies(values)


def _table(seasons: Sequence[Season], roles: Sequence[str]) -> Floats:
    """A row per visit and a column per role."""
    parts = [
        np.array([s.columns.get(role, np.full(len(s), np.nan)) for role in roles], dtype=float)
        .reshape(len(roles), len(s))
        .T
        for s in seasons
    ]
    return np.concatenate(parts) if parts else np.empty((0, len(roles)))


def _complete(table: Floats) -> Floats:
    return table[np.isfinite(table).all(axis=1)]
