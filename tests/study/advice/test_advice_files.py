"""One small file for each kind of wrong advice, and a few that must stay right."""

import pytest

from tests.support.cases import cases_in, run


@pytest.mark.parametrize(("path", "case"), cases_in("advice"))
def test_the_action_is_right(path, case, capsys):
    result = run(capsys, "analyse", path, *case["args"])
    if path.name == "feekes-unnamed.csv":
        assert "--stages feekes" in result
        result = run(capsys, "analyse", path, *case["args"], "--stages", "feekes")
    if isinstance(result, str) and case.get("may_ask"):
        assert "--" in result
        return
    seasons = sorted(result["seasons"], key=lambda season: season["site"] or "")
    actions = [season["advice"]["action"] for season in seasons]
    if "never" in case:
        assert case["never"] not in actions
    else:
        assert all(own in allowed for own, allowed in zip(actions, case["actions"], strict=True))
