"""Simulator and controller cases, as `aphidsim run` takes them."""

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from aphidsim.errors import AphidSimError
from aphidsim.i18n import tr
from aphidsim.records.sources import SourceFile
from aphidsim.registry import ANALYSES, module_of
from aphidsim.study.jsonable import to_jsonable

_DEEPEST = 50


def run_scenario(kind: str, inputs: Mapping[str, Any]) -> dict[str, Any]:
    """Run "model.name" from the `SCENARIOS` of `models/<model>/scenarios.py`."""
    model, _, name = kind.partition(".")
    known = any(analysis.name == model and analysis.has_cases for analysis in ANALYSES)
    module = module_of("models", model, "scenarios") if known else None
    if module is None or name not in module.SCENARIOS:
        raise AphidSimError(tr("There is no kind of case called “{kind}”.", kind=kind))
    return to_jsonable(module.SCENARIOS[name](inputs))


def run_file(path: str | PathLike[str]) -> dict[str, Any]:
    file = SourceFile.open(Path(path))
    try:
        document = json.loads(file.content)
    except (ValueError, RecursionError) as error:
        problem = tr("“{name}” is not valid JSON: {reason}", name=file.name, reason=error)
        raise AphidSimError(problem) from error
    return run_cases(document)


def run_cases(document: object) -> dict[str, Any]:
    """Run every case; one that is refused gives its reason and stops no other."""
    cases = document.get("cases") if isinstance(document, Mapping) else None
    if not isinstance(cases, list):
        raise AphidSimError(tr("The cases must be a list under the key “cases”."))
    return {"results": [_result(case if isinstance(case, Mapping) else {}) for case in cases]}


def _is_nested_deeply(value: object) -> bool:
    level = [value]
    for _ in range(_DEEPEST):
        inner = (
            each.values() if isinstance(each, Mapping) else each
            for each in level
            if isinstance(each, Mapping | list | tuple)
        )
        level = [item for items in inner for item in items]
    return bool(level)


def _result(case: Mapping[str, Any]) -> dict[str, Any]:
    if _is_nested_deeply(case):
        return {
            "id": None if _is_nested_deeply(case.get("id")) else to_jsonable(case.get("id")),
            "error": tr("The case is nested too deeply."),
        }
    kind, inputs, name = case.get("kind"), case.get("input"), to_jsonable(case.get("id"))
    if not isinstance(kind, str) or not isinstance(inputs, Mapping):
        return {"id": name, "error": tr("A case needs a “kind” and an “input” object.")}
    try:
        return {"id": name, "output": run_scenario(kind, inputs)}
    except AphidSimError as error:
        return {"id": name, "error": str(error)}
    except ArithmeticError as error:
        problem = tr("These values are too extreme to compute with: {reason}", reason=error)
        return {"id": name, "error": problem}
