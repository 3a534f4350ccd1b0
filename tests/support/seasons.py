"""Seasons and studies made up for a test."""

import zlib

import numpy as np

from aphidsim.records.season import EVENT_ROLES, STEMS, Season, Survey
from aphidsim.study.study import Study
from aphidsim.study.thresholds import AdviceSettings
from aphidsim.study.thresholds.options import with_threshold


def id_of(name):
    return zlib.crc32(repr(name).encode())


def make_season(day, aphids, site="North", season="2024", unit="per-100-stems", zero=None, **roles):
    columns = {
        role: np.array(values, dtype=object if role in EVENT_ROLES else float)
        for role, values in {"day": day, "aphids": aphids, **roles}.items()
    }
    ids = {"field_id": id_of(site), "season_id": id_of((site, season))}
    return Season(site, season, unit, columns, zero, **ids)


def make_study(*seasons):
    """Counts of stems are judged by the Chinese wheat preset."""
    study = Study(Survey(seasons))
    return on_wheat(study) if any(season.unit in STEMS for season in seasons) else study


def on_wheat(study):
    chosen = study.setting(AdviceSettings).choices
    return study if chosen else with_threshold(study, "wheat-china", None)
