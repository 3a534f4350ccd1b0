"""The independently computed cases, and other data that tests share."""

import json
from pathlib import Path

import pytest

from aphidsim.study.commands.scenarios import run_scenario

DATA = Path(__file__).parents[1] / "data"
_CASES = json.loads((DATA / "reference.json").read_text("utf-8"))["cases"]
OTHER_PEOPLES_DATA = Path(__file__).parents[3] / "shared" / "data"


def reference_cases(model):
    """Parametrise a test by `case` over one model's cases."""
    cases = [case for case in _CASES if case["kind"].startswith(f"{model}.")]
    return pytest.mark.parametrize("case", cases, ids=[case["id"] for case in cases])


def assert_case(case):
    output = run_scenario(case["kind"], case["input"])
    _assert_matches(output, case["expected"], case["rtol"], case["atol"], "output")


def _assert_matches(got, expected, rtol, atol, where):
    if isinstance(expected, dict):
        for key, value in expected.items():
            _assert_matches(got[key], value, rtol, atol, f"{where}.{key}")
    elif isinstance(expected, list):
        assert len(got) == len(expected), where
        for index, value in enumerate(expected):
            _assert_matches(got[index], value, rtol, atol, f"{where}[{index}]")
    elif expected is None or isinstance(expected, bool | str):
        assert (type(got), got) == (type(expected), expected), where
    else:
        assert abs(got - expected) <= atol + rtol * abs(expected), f"{where}: {got} ≠ {expected}"


def real_file(name):
    """A real file that may not be redistributed. The test is skipped where it is absent."""
    path = OTHER_PEOPLES_DATA / name
    if not path.exists():
        pytest.skip(f"{name} is not distributed with the project")
    return path
