"""Studies that releases 1.0 and 1.1 saved open to their old counts, with all that was typed."""

import pytest

from aphidsim import api
from aphidsim.records import fields
from aphidsim.study.doubts import all_doubts
from aphidsim.study.fit import CompareSettings
from aphidsim.study.fit.periods import PeriodSettings
from aphidsim.study.storage.archive import open_study
from tests.support.adviser import Adviser
from tests.support.reference import DATA
from tests.support.studies import sample_path

# Its sheet has totals on 50 tillers, in two replicates, and was read per 100 stems.
# The doubt about the count of 1,800 was confirmed.
IN_USE = {
    "North · 2023": [2, 4, 4, 1800],
    "North · 2024": [30, 60, 90, 130],
    "Ann · Home · 2024": [0, 0, 0, 6],
    "Bob · Home · 2024": [120, 240, 360],
}


def path_of(name):
    return DATA / "older" / f"{name}.aphidsim"


def opened(name):
    return Adviser(study=open_study(path_of(name)))


def content_of(user):
    return user.records.imports[0].source.file.content.decode()


def assert_whole(user, north="North"):
    assert list(user.counts.values()) == list(IN_USE.values())
    assert (user.conflicts, all_doubts(user.study)) == ([], [])
    season, bobs = user.season(north), user.season("Bob · Home")
    assert (season.field.crop, season.field.area, user.season(north, 0).field.crop) == (
        *("barley", 12, None),
    )
    comments = user.comment(north), user.comment(north, 0), user.comment("Ann · Home")
    assert comments == ("Seed crop", "", "Clean")
    assert (season.at("spray_note", 1), season.at("stage_text", -1)) == ("Soap", "heading")
    assert (len(season.events), len(bobs.events)) == (1, 1)
    assert (season.at("temperature", -1), bobs.at("temperature", -1)) == (21, None)
    assert (user.outlook(north).threshold.value, user.outlook(north).action) == (120, "treat")
    assert user.study.setting(PeriodSettings).days_of(season) == (0, 14)
    assert user.study.setting(CompareSettings).chosen == (bobs.season_id,)


def test_it_opens_to_its_old_counts_and_keeps_them_through_an_edit_and_a_refresh():
    user = opened("1.1-in-use")
    assert user.counts == IN_USE
    assert_whole(user)
    user.describe("North", grower="Someone else")
    user.reopen()
    assert_whole(user)
    assert user.reload().reread == []
    assert_whole(user)
    assert [row.cells["_aphids:Aphids"] for row in user.history("North", "2024-05-10")] == [
        "20",
        "40",
    ]


def test_namesakes_that_had_the_grower_after_their_name_keep_all_through_a_refresh():
    user = opened("1.1-namesakes")
    counts = list(user.counts.values())
    user.reload()
    assert list(user.counts.values()) == counts == [[40, 110, 180, 200], [0, 0, 0]]
    assert (user.conflicts, user.comment("Bob · Home")) == ([], "Clean")
    assert user.outlook("Ann · Home").threshold.value == 120


def test_its_first_refresh_may_rename_a_field():
    user = opened("1.1-in-use")
    assert user.reload(content_of(user).replace("North", "Top")).reread == []
    assert_whole(user, "Top")


def test_it_gets_the_same_ids_each_time():
    first, second = (api.read(path_of("1.1-in-use"))["seasons"] for _ in range(2))
    assert first == second


@pytest.mark.parametrize("version", [1, 2])
def test_an_edit_changes_no_count_or_weather_of_the_samples(version):
    user = Adviser(study=open_study(sample_path(version)))
    before = repr([dict(season.columns) for season in user.study.survey.seasons])
    user.describe("杨凌", grower="Someone else")
    user.do(fields.rename_field, user.field("=1+1").id, "Second")
    user.reopen()
    assert repr([dict(season.columns) for season in user.study.survey.seasons]) == before
    counts = user.counts
    assert (user.reload().reread, user.counts) == ([], counts)


def test_a_mean_that_was_changed_or_removed_stands_in_for_its_samples():
    user = opened("1.1-in-use")
    user.correct("North", "2024-05-10", 66)
    user.remove("North", "2024-05-17")
    user.reload(content_of(user) + "North,Ann,2024-05-31,1,50,100\n")
    assert (user.counts["North · 2024"], user.conflicts) == ([30, 66, 130, 200], [])


@pytest.mark.parametrize("option", ["as_of", "reload", "add"])
def test_one_saved_as_of_a_day_gets_its_later_rows_once_that_day_is_over(option, tmp_path):
    assert opened("1.1-as-of").counts["North · 2024"] == [30, 60]
    (other := tmp_path / "other.csv").write_text("Field,Date,Aphids per stem\nC,2024-05-17,1\n")
    given = {"as_of": "2024-05-30", "reload": True, "add": other}[option]
    document = api.read(path_of("1.1-as-of"), **{option: given})
    counts = [[n for n in each["aphids"] if n is not None] for each in document["seasons"]]
    assert (counts[:4], document["doubts"]) == (list(IN_USE.values()), [])
    assert not any("otherwise" in note for note in document["notes"])


def test_what_had_fallen_off_is_a_conflict_that_a_merge_settles():
    user = opened("1.1-fallen-off")
    assert user.counts == {"Top · 2024": [20, 45], "South · 2024": [3]}
    assert [conflict.split(":")[0] for conflict in user.conflicts] == ["South", *["North"] * 3]
    assert "“Seed crop”" in " ".join(user.conflicts)
    user.merge("North", into="Top")
    for answer in ("Forget it", "Forget it", "Use as it is", "Use mine"):
        user.settle(answer)
    assert user.counts == {"Top · 2024": [20, 45, 70], "South · 2024": [30]}
    assert user.outlook("Top").action == "treat"


def test_a_count_that_was_averaged_with_its_own_correction_is_a_conflict():
    user = opened("1.0-averaged")
    assert user.counts == {"A · 2024/25": [20, 45, 385]}
    assert "you typed 700" in user.conflicts[0]
    user.settle("Use mine")
    user.reload()
    assert (user.counts, user.conflicts) == ({"A · 2024/25": [20, 45, 700]}, [])


def test_a_file_that_is_read_otherwise_today_changes_only_with_a_note():
    user = opened("1.0-misread")
    user.describe("A", grower="Ann")
    assert user.counts == {"A · 2024": [20, 45, 70]}
    document = api.read(path_of("1.0-misread"), reload=True)
    assert document["seasons"][0]["aphids"] == [0.4, 0.9]
    assert any("20 (aphids (own unit)) → 0.4 (aphids per stem)" in n for n in document["notes"])
    assert "The count of 70" in document["doubts"][0]["text"]
