import datetime
import json
import subprocess
import sys

import pytest

from aphidsim import api
from aphidsim.cli import main
from aphidsim.paths import RESOURCES

SIMULATED = str(RESOURCES / "examples" / "simulated-season.csv")


@pytest.fixture
def printed(capsys):
    def printed(*arguments):
        assert main([*map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)

    return printed


@pytest.fixture
def refusal(capsys):
    def refusal(*arguments):
        assert main([*map(str, arguments)]) == 2
        out, error = capsys.readouterr()
        assert not out
        assert "Traceback" not in error
        return error

    return refusal


@pytest.fixture
def table(tmp_path):
    def table(text, name="counts.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return table


def test_read_gives_null_for_what_is_unstated(printed, table):
    (season,) = printed("read", table("day,aphids\n1,4\n8,9\n"))["seasons"]
    assert [season[key] for key in ("site", "unit", "date")] == [None] * 3
    assert (season["day"], season["aphids"]) == ([1, 8], [4, 9])


def test_a_bad_cell_is_named_with_its_text_and_the_option(refusal, printed, table):
    file = table("day,aphids\n1,4\n8,13O\n15,20\n")
    message = refusal("analyse", file, "--json")
    assert all(part in message for part in ("B3", "13O", "--skip-bad"))
    assert any("B3" in note for note in printed("read", file, "--skip-bad")["notes"])


def test_analyse_has_every_promised_key(printed):
    (season,) = printed("analyse", SIMULATED, "--preset", "wheat-china")["seasons"]
    assert {"r", "K", "k", "Nm", "d", "fitted", "r2_log", "unidentified"} <= set(season["fit"])
    assert len(season["controls"]) == len(season["fit"]["fitted"]) == len(season["aphids"])
    assert {"u", "v", "w", "region", "regime", "tipping_density"} <= set(season["controls"][0])
    assert {len(season["forecast"][k]) for k in ("q10", "q50", "q90", "p_threshold")} == {14}
    assert {"action", "text", "scout_in_days"} <= set(season["advice"])


def test_a_season_of_one_count_stops_no_other(printed, table):
    rows = "".join(f"long,{7 * week},{2**week}\n" for week in range(9))
    file = table(f"site,day,aphids\n{rows}short,1,900\n")
    long, short = printed("analyse", file, "--unit", "other", "--threshold", 500)["seasons"]
    assert long["fit"]["k"] is None
    assert long["fit"]["r2_log"] > 0.95
    assert [short[key] for key in ("fit", "controls", "forecast")] == [None] * 3
    assert short["advice"]["action"] == "treat"


def test_as_of_drops_later_rows_and_matches_the_python_function(printed):
    result = printed("analyse", SIMULATED, "--as-of", "2024-05-07", "--fix", "r=0.2")
    assert result["seasons"][0]["date"][-1] == "2024-05-06"
    assert result["seasons"][0]["fit"]["r"] == 0.2
    assert result == api.analyse(SIMULATED, as_of=datetime.date(2024, 5, 7), fix={"r": 0.2})


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--as-of", "soon"], "--as-of"),
        (["--as-of", "1999-01-01"], "No count"),
        (["--preset", "nonsense"], "wheat-china"),
        (["--threshold", "-5"], "-5"),
        (["--fix", "nonsense=1"], "nonsense"),
        (["--column", "aphids=nonsense"], "nonsense"),
        (["--site", "nowhere"], "Simulated field"),
        (["--report", "out.rtf"], ".pdf"),
        (["--weather", "gone.csv"], "not found"),
    ],
)
def test_a_bad_option_is_refused_with_its_cause(refusal, options, said):
    assert said in refusal("analyse", SIMULATED, *options)


def test_a_refused_case_stops_no_other(printed, table):
    kinds = ("weather.region", "no.such", "swallowtail.region")
    cases = [{"id": kind, "kind": kind, "input": {"u": 1, "v": 0, "w": 1}} for kind in kinds]
    results = printed("run", table(json.dumps({"cases": cases}), "cases.json"))["results"]
    assert [sorted(result) for result in results] == [["error", "id"]] * 2 + [["id", "output"]]


def test_cases_that_are_not_json_are_refused(refusal, table):
    assert "not valid JSON" in refusal("run", table("{", "cases.json"))


def test_the_python_functions_import_no_qt(tmp_path):
    script = (
        "import sys; from aphidsim import api; api.analyse(sys.argv[1]);"
        "sys.exit(any(name.startswith('PySide6') for name in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script, SIMULATED], check=False).returncode == 0


def test_the_public_names_are_those_released():
    public = {name for name in vars(api) if not name.startswith("_")} - {"annotations"}
    commands = {"analyse", "backtest", "plan", "presets", "read", "run", "trial", "weather"}
    assert public == {"AphidSimError", "forecast", *commands}
