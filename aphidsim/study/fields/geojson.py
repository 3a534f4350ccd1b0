"""The fields and their advice for a mapping program."""

import json
from collections.abc import Sequence
from typing import Any

from aphidsim.records.season import Season
from aphidsim.study.advice import Outlook
from aphidsim.study.jsonable import to_jsonable
from aphidsim.study.study import Study


def trusted_position(outlook: Outlook) -> tuple[float, float] | None:
    """Latitude and longitude, unless they are in doubt."""
    doubted = any(doubt.kind == "position" for doubt in outlook.doubts)
    return None if doubted else outlook.source.field.position


def geojson(study: Study, fields: Sequence[Outlook]) -> bytes:
    """RFC 7946. A field with no position has a null geometry."""
    features = [_feature(found) for found in fields]
    credit = {"credit": study.credit} if study.credit else {}
    document = to_jsonable({"type": "FeatureCollection", **credit, "features": features})
    return json.dumps(document, ensure_ascii=False, allow_nan=False, indent=1).encode()


def _feature(outlook: Outlook) -> dict[str, Any]:
    season, facts, advice, position = (
        outlook.season,
        outlook.facts,
        outlook.advice,
        trusted_position(outlook),
    )
    about = {
        n: getattr(season.field, n) for n in ("grower", "crop", "variety", "area", "area_unit")
    }
    return {
        "type": "Feature",
        "geometry": position and {"type": "Point", "coordinates": position[::-1]},
        "properties": {
            "site": season.site,
            "season": season.season,
            **about,
            "action": advice.action,
            "action_at_count": advice.action_at_count,
            "old": advice.old,
            "headline": advice.headline,
            "date": _date(season, facts.day if facts else None),
            "aphids": facts.state.count if facts else None,
            "unit": season.unit,
            "threshold": outlook.threshold.value if outlook.threshold else None,
            "next_visit_date": _date(season, None if outlook.finished else advice.visit_day),
        },
    }


def _date(season: Season, day: float | None) -> object:
    return None if day is None else season.date_of(day)
