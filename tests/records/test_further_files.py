"""A colleague's file, and a workbook that has changed or moved since the study was saved."""

import pytest

from aphidsim import api
from aphidsim.importing.additions import Addition, additions
from aphidsim.records.fields import rename_field
from aphidsim.records.sources import Draft, Source
from aphidsim.study.commands.opening import study_from
from aphidsim.study.storage.archive import save_study
from tests.support.adviser import PER_100, Adviser, sheet
from tests.support.cases import run
from tests.support.sheets import as_file

MINE = sheet("A,2024-05-03,10", "A,2024-05-10,12", "B,2024-05-03,4", "B,2024-05-10,5")
THEIRS = "Aphids per stem¶Plot,2024-05-03,2024-05-10,2024-05-17¶a,0.1,0.2,7¶C,1,2,3"


def weather(degrees):
    return [["Date", "Temperature"], *([f"2024-05-{day:02}", degrees] for day in range(1, 20))]


def test_a_preview_tells_what_is_new_equal_and_in_conflict():
    user = Adviser(MINE)
    user.type("B", "2024-05-17", 100)
    before, result = user.records, user.add(THEIRS + "¶B,,,1")
    assert additions(before, user.records, result.import_id) == [
        Addition("A", False, new=1, equal=1, in_conflict=1),
        Addition("B", False, new=0, equal=1, in_conflict=0),
        Addition("C", True, new=3, equal=0, in_conflict=0),
    ]
    assert (user.counts["A · 2024"], len(user.conflicts)) == ([10, 12, 700], 1)
    user.settle("Use the later file's")
    user.reload(MINE + "¶A,2024-04-26,1", file=0)
    assert (user.counts["A · 2024"], user.conflicts) == ([1, 10, 20, 700], [])


@pytest.mark.parametrize(
    ("row", "goes_to"),
    [("Home,Ann", "Ann · Home"), ("home,Bob", "Bob · Home"), ("Home,Cy", "Cy · Home")],
)
def test_a_colleagues_home_is_that_of_its_grower(row, goes_to):
    headers = f"Field,Grower,Date,{PER_100}"
    user = Adviser(sheet("Home,Ann,2024-05-03,1", "Home,Bob,2024-05-03,2", headers=headers))
    user.add(sheet(f"{row},2024-05-10,900", headers=headers))
    user.add(sheet("Home,2024-05-11,77"))
    assert [s.site for s in user.study.survey.seasons if 900 in s.aphids] == [goes_to]
    assert [s.field.grower for s in user.study.survey.seasons if 77 in s.aphids] == [None]


def test_a_name_that_has_passed_to_another_field_is_that_fields():
    user = Adviser(MINE)
    user.do(rename_field, user.field("A").id, "Old A")
    user.do(rename_field, user.field("B").id, "A")
    user.add(sheet("A,2024-05-17,7"))
    user.reload(MINE + "¶A,2024-05-24,14", file=0)
    assert user.counts == {"Old A · 2024": [10, 12, 14], "A · 2024": [4, 5, 7]}


@pytest.mark.parametrize("unstated", ["theirs", "mine"])
def test_counts_in_an_unstated_unit_wait_for_the_users_word(unstated):
    theirs = sheet("A,2024-05-17,700")
    user = Adviser(MINE.replace(PER_100, "Aphids") if unstated == "mine" else MINE)
    theirs = theirs.replace(PER_100, "Aphids") if unstated == "theirs" else theirs
    user.add(theirs)
    user.reload(theirs + "¶A,2024-05-24,800")
    assert (user.counts["A · 2024"], len(user.conflicts)) == ([10, 12], 1)
    user.settle("Use as it is")
    assert (user.counts["A · 2024"], user.conflicts) == ([10, 12, 700, 800], [])
    assert user.outlook("A").action == "treat"


def test_such_counts_are_told_of_in_a_season_that_has_no_others():
    user = Adviser(MINE)
    user.start("A", "2025-05-01")
    user.add("Field,Date,Aphids¶A,2025-05-02,700")
    assert len(user.conflicts) == 1


def test_a_colleagues_weather_serves_only_their_fields():
    counts = [line.split(",") for line in MINE.split("¶")]
    user = Adviser({"Counts": counts, "Weather": weather(10)})
    user.add({"Counts": [counts[0], ["C", "2024-05-10", 1]], "Weather": weather(30)})
    assert [season.at("temperature", -1) for season in user.study.survey.seasons] == [10, 10, 30]


def test_a_fields_station_follows_it_through_a_rename_a_merge_and_new_rows():
    user = Adviser(MINE)
    for serves, degrees in ((user.field("B").id, 30), (None, 10)):
        user.take(Draft(Source(as_file({"W": weather(degrees)})), is_weather=True, serves=serves))
    user.reload(MINE.replace("B,", "Low,") + "¶Low,2024-05-17,6¶C,2024-05-17,1")
    assert [season.at("temperature", -1) for season in user.study.survey.seasons] == [10, 30, 10]
    user.merge("Low", into="C")
    user.reopen()
    assert [season.at("temperature", -1) for season in user.study.survey.seasons] == [10, 30]


@pytest.mark.parametrize("beside", [True, False])
def test_weather_that_names_its_fields_stays_with_one_that_is_renamed(beside):
    rows = ([name, *row] for name, n in (("A", 10), ("B", 30)) for row in weather(n)[1:])
    table = {"Weather": [["Field", "Date", "Temperature"], *rows]}

    def book(text):
        return {"Counts": [line.split(",") for line in text.split("¶")]} | (table if beside else {})

    user = Adviser(book(MINE))
    if not beside:
        user.take(Draft(Source(as_file(table)), is_weather=True))
    user.do(rename_field, user.field("A").id, "Top")
    user.reload(book((MINE if beside else MINE.replace("B,", "Low,")) + "¶A,2024-05-17,6"))
    assert [season.at("temperature", -1) for season in user.study.survey.seasons] == [10, 30]


def write(path, content):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(as_file(content).content)
    return path


@pytest.fixture
def files(tmp_path):
    """My workbook, the study that was saved beside it, and a colleague's file of the same name."""
    mine, saved = write(tmp_path / "counts.csv", MINE), tmp_path / "a.aphidsim"
    save_study(study_from(mine, {"preset": "wheat-china"}), saved)
    return mine, saved, write(tmp_path / "mail" / "counts.csv", THEIRS.replace("0.2", "0.12"))


def counts_in(*arguments, **options):
    return {each["site"]: each["aphids"] for each in api.read(*arguments, **options)["seasons"]}


def test_the_add_option_serves_a_file_and_a_study_and_may_be_repeated(files, tmp_path, capsys):
    mine, saved, theirs = files
    third = write(tmp_path / "third.csv", "Datum;Schlag;Zahl¶24.05.2024;B;6")
    more = "--add", theirs, "--add", third, "--add", theirs
    for first in (mine, saved):
        options = "--column", "aphids=Zahl", "--column", "site=Schlag", "--unit", "per-100-stems"
        document = run(capsys, "read", first, *more, *options)
        assert {each["site"]: each["aphids"] for each in document["seasons"]} == {
            **{"A": [10, 12, 700], "B": [4, 5, 6], "C": [100, 200, 300]}
        }
        assert document["doubts"] == []


def test_bad_input_in_a_further_file_names_that_file(files, tmp_path):
    bad = write(tmp_path / "bad.csv", sheet("A,2024-05-17,7OO"))
    with pytest.raises(api.AphidSimError, match=r"(?s)bad\.csv.*C2.*7OO"):
        api.read(files[0], add=bad)


@pytest.mark.parametrize(
    ("row", "doubted"),
    [
        ("A,2024-05-17,900", ["A"]),
        ("A,2024-05-17,9OO", ["A"]),
        ("A,17 Mya,900", ["A"]),
        ("D,2024-05-17,900", []),
        (None, ["A", "B"]),
    ],
)
def test_a_workbooks_newer_rows_allow_no_green_light_from_the_old(files, row, doubted):
    mine, saved, _ = files
    write(mine, f"{MINE}¶{row}" if row else f"Field,Date,{PER_100}")
    document = api.analyse(saved, as_of="2024-05-17", sections=())
    assert [each["aphids"] for each in document["seasons"]] == [[10, 12], [4, 5]]
    actions = {each["site"]: each["advice"]["action"] for each in document["seasons"]}
    assert [site for site, action in actions.items() if action == "unknown"] == doubted
    assert any("--reload" in note for note in document["notes"])


def test_a_workbook_that_was_only_sorted_raises_no_doubt(files):
    mine, saved, _ = files
    write(mine, sheet(*reversed(MINE.split("¶")[1:])))
    assert api.read(saved)["doubts"] == []


def test_a_moved_workbook_can_be_relinked(files, tmp_path):
    mine, saved, _ = files
    mine.unlink()
    moved = write(tmp_path / "elsewhere" / "2024.csv", MINE + "¶A,2024-05-17,900")
    assert counts_in(saved)["A"] == [10, 12]
    for wrong in ({"reload": True}, {"relink": mine}):
        with pytest.raises(api.AphidSimError, match=r"not found.*--relink"):
            api.read(saved, **wrong)
    save_study(study_from(saved, {"relink": moved}), saved)
    write(moved, MINE + "¶A,2024-05-17,950")
    assert counts_in(saved, reload=True)["A"] == [10, 12, 950]


def test_a_file_that_has_gone_is_not_taken_for_another(files, tmp_path):
    _, saved, theirs = files
    save_study(study_from(saved, {"add": theirs}), saved)
    theirs.unlink()
    assert counts_in(saved, reload=True) == {"A": [10, 12, 700], "B": [4, 5], "C": [1, 2, 3]}
    moved = write(tmp_path / "newer.csv", MINE + "¶B,2024-05-17,6")
    assert counts_in(saved, relink=moved) == {"A": [10, 12, 700], "B": [4, 5, 6], "C": [1, 2, 3]}
