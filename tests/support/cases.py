"""Folders of small files, each with the right outcome in its expected.json."""

import json

import pytest

from aphidsim.cli import main
from tests.support.reference import DATA


def cases_in(folder):
    cases = json.loads((DATA / folder / "expected.json").read_text("utf-8"))
    return [pytest.param(DATA / folder / name, case, id=name) for name, case in cases.items()]


def run(capsys, *arguments):
    """The command's JSON, or else its message."""
    status = main([*map(str, arguments), "--json"])
    out, error = capsys.readouterr()
    assert status in (0, 2)
    return error if status else json.loads(out)


def _agrees(got, wanted):
    if isinstance(wanted, list):
        return len(got or ()) == len(wanted) and all(map(_agrees, got, wanted))
    return got == (pytest.approx(wanted, abs=0.005) if isinstance(wanted, int | float) else wanted)


def assert_seasons(result, wanted):
    assert isinstance(result, dict), result
    found = [{**season, "visits": len(season["day"])} for season in result["seasons"]]
    assert len(found) == len(wanted)
    for season in wanted:
        assert any(all(_agrees(got.get(k), v) for k, v in season.items()) for got in found), found
