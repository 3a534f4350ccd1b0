"""Seasons and studies made up for a test."""

import zlib

import numpy as np

from aphidsim.records.season import EVENT_ROLES, Season, Survey
from aphidsim.study.study import Study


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
    return Study(Survey(seasons))
