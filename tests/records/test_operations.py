"""Work without a workbook: fields, seasons, and each field's history."""

import datetime

import pytest

from aphidsim.errors import AphidSimError
from aphidsim.records import counts, fields
from aphidsim.records.forms import form_for
from aphidsim.records.units import with_unit, with_unit_all_along
from aphidsim.study.advice.advice import latest_seasons
from aphidsim.study.fields import history, week
from aphidsim.study.fit import CompareSettings
from tests.support.adviser import PER_100, Adviser, sheet


def from_nothing(*names):
    user = Adviser()
    for name in names:
        user.do(fields.add_field, name)
        user.start(name, "2024-05-03", crop="wheat")
    return user


def test_a_study_from_nothing_advises_and_reopens():
    user = from_nothing("North", "South")
    for day, count in ((3, 20), (10, 150), (17, 700)):
        user.type("North", f"2024-05-{day:02}", count)
    user.reopen()
    assert (user.counts, user.outlook("North").action) == (
        {"North · 2024": [20, 150, 700]},
        "treat",
    )
    assert user.record("South").detail("crop") == "wheat"


def test_a_season_with_no_word_of_enemies_is_advised_on():
    user = Adviser(sheet("A,2024-05-03,1"))
    user.do(
        counts.add_sample,
        user.record("A").id,
        {"date": 739016.0, "aphids": 700.0},
        (form_for(None), "per-100-stems"),
    )
    assert user.outlook("A").action == "treat"


def test_a_name_is_needed_and_is_one_fields_for_each_grower():
    user = from_nothing("Home", "Top")
    for operation, *arguments in [
        (fields.add_field, " "),
        (fields.add_field, "HO ME"),
        (fields.rename_field, user.field("Top").id, "home"),
    ]:
        with pytest.raises(AphidSimError):
            user.do(operation, *arguments)
    user.do(fields.add_field, "Home", "Ann")
    with pytest.raises(AphidSimError, match="already"):
        user.describe("Home", grower="ann")


def test_a_workbook_that_comes_later_finds_the_typed_fields():
    user = from_nothing("North", "South")
    user.type("North", "2024-05-03", 20)
    user.add(sheet("north,2024-05-03,20", "north,2024-05-10,30", "SOUTH,2024-07-10,4"))
    assert user.counts == {"North · 2024": [20, 30], "South · 2024": [4]}
    assert (user.season("South").field.crop, user.conflicts) == ("wheat", [])


def test_an_archived_field_leaves_the_week_and_keeps_its_past():
    user = Adviser(sheet("A,2024-05-03,1", "B,2024-05-03,2"))
    for archived, listed in ((True, ["B"]), (False, ["A", "B"])):
        user.do(fields.archive_field, user.field("A").id, archived)
        user.reopen()
        survey = user.study.survey
        assert [season.site for season in latest_seasons(survey, survey.seasons)] == listed
        assert len(survey.seasons) == 2


def test_a_new_year_has_no_season_until_one_is_started_with_its_own_crop_and_unit():
    user, spring = Adviser(sheet("A,2024-07-03,1", "A,2024-07-10,2")), datetime.date(2025, 5, 2)
    assert week.usual_when(user.study) == datetime.date.today()
    assert week.under_way(user.field("A"), spring) == []
    user.start("A", "2025-05-02", "per-plant", "soybean")
    user.type("A", "2024-07-17", 3)
    user.type("A", "2025-05-01", 40)
    assert user.counts == {"A · 2024": [1, 2, 3], "A · 2025": [40]}
    assert [(s.unit, s.field.crop) for s in user.study.survey.seasons] == [
        *(("per-100-stems", None), ("per-plant", "soybean"))
    ]


def test_a_season_can_start_within_sixty_days_of_the_last():
    rows = ["A,2024-06-03,1", "A,2024-06-10,2"]
    user = Adviser(sheet(*rows))
    user.start("A", "2024-06-25", crop="oats")
    user.type("A", "2024-06-24", 5)
    user.reload(sheet(*rows, "A,2024-06-12,3", "A,2024-07-01,6"))
    assert list(user.counts.values()) == [[1, 2, 3], [5, 6]]


@pytest.mark.parametrize("days", [["03"], ["03", "10"]])
def test_first_counts_typed_in_the_wrong_year_are_mended_with_their_season(days):
    user = from_nothing("A")
    for day in days:
        user.type("A", f"2042-05-{day}", day)
    for day in days:
        user.correct("A", f"2042-05-{day}", f"2024-05-{day}", "when")
    user.type("A", "2024-05-17", 17)
    assert user.counts == {"A · 2024": [*map(int, days), 17]}
    assert user.season("A").field.crop == "wheat"


def test_the_history_lists_changes_and_restores_every_count_and_spray():
    user = Adviser(sheet("A,2024-05-03,1", "A,2024-05-10,2"))
    user.type("A", "2024-05-17", 3)
    user.spray("A", "2024-05-04", "Soap")
    user.correct("A", "2024-05-03", 11)
    user.correct("A", "2024-05-03", "2023-05-03", "when")
    user.remove("A", "2024-05-10")
    user.correct("A", "2024-05-04", "2024-05-05", "when")
    user.correct("A", "2024-05-05", "Oil", "sprayed")
    user.correct("A", "2024-05-17", 33)
    assert [(row.label, row.cells["when"], row.origin) for row in user.history("A")] == [
        ("2023", "2023-05-03", "counts.csv, changed here"),
        ("2024", "2024-05-05", "Typed"),
        ("2024", "2024-05-10", "counts.csv, removed"),
        ("2024", "2024-05-17", "Typed"),
    ]
    assert user.counts == {"A · 2023": [11], "A · 2024": [33]}
    assert user.season("A").at("spray_note", 0) == "Oil"
    for when in ("2023-05-03", "2024-05-10"):
        user.do(history.restored, *user.history("A", when))
    user.remove("A", "2024-05-05")
    assert (user.counts, user.season("A").events) == ({"A · 2024": [1, 2, 33]}, ())


def test_a_typed_count_cannot_be_moved_onto_another():
    user = Adviser(sheet("A,2024-05-03,700"))
    user.type("A", "2024-05-10", 3)
    with pytest.raises(AphidSimError, match="already"):
        user.correct("A", "2024-05-10", "2024-05-03", "when")


def test_a_count_moved_to_its_year_relabels_no_other():
    user = Adviser(sheet("A,2024-05-03,12", "A,2024-05-10,12", "A,2042-05-17,12"))
    user.do(with_unit_all_along, user.record("A").id, "per-stem")
    user.correct("A", "2042-05-17", "2024-05-17", "when")
    assert user.counts["A · 2024"][:2] == [12, 12]


def test_a_unit_converts_or_was_wrong_all_along():
    user = Adviser(sheet("A,2024-05-03,12"))
    user.type("A", "2024-05-10", 20)
    user.set_threshold("A", 20)
    user.do(with_unit, "per-stem")
    assert (user.counts, user.outlook("A").action) == ({"A · 2024": [0.12, 0.2]}, "treat")
    user.set_threshold("A", None)
    assert user.outlook("A").threshold.value == 5
    user.do(with_unit_all_along, user.record("A").id, "per-stem")
    user.reload(sheet("A,2024-05-03,12", "A,2024-05-17,30", "A,2025-05-17,4"))
    assert user.counts == {"A · 2024": [12, 20, 30], "A · 2025": [4]}
    assert {season.unit for season in user.study.survey.seasons} == {"per-stem"}


def test_merged_fields_keep_all_that_either_had_and_follow_both_names():
    rows = ["North,2024-05-03,20", "Nroth,2024-05-10,45", "Nroth,2023-05-10,9"]
    user = Adviser(sheet(*rows))
    user.set_threshold("Nroth", 50)
    user.describe("Nroth", crop="oats", grower="Ann")
    user.spray("Nroth", "2024-05-04")
    user.correct("Nroth", "2024-05-10", 54)
    for name in ("North", "Nroth"):
        user.set_comment(name, f"On {name}")
    user.study = user.study.with_settings(CompareSettings().choosing([user.season("Nroth")]))
    user.merge("Nroth", into="North")
    for newer in (sheet(*rows, "Nroth,2024-05-17,60"), sheet(*rows, "North,2024-05-17,60")):
        user.reload(newer)
        assert user.counts == {"North · 2023": [9], "North · 2024": [20, 54, 60]}
    user.reload(newer.replace("Nroth", "North"))
    season = user.season("North")
    assert (season.field.crop, season.field.grower, len(season.events)) == ("oats", "Ann", 1)
    assert (user.comment("North"), user.conflicts) == ("On North\nOn Nroth", [])
    assert user.outlook("North").action == "treat"
    assert user.study.setting(CompareSettings).ticks(season)


@pytest.mark.parametrize(("other", "conflicts"), [(700, 0), (10, 1)])
def test_merging_overwrites_no_typed_count_and_averages_none(other, conflicts):
    user = from_nothing("A", "B")
    user.type("A", "2024-05-03", 700)
    user.type("B", "2024-05-03", other)
    user.merge("B", into="A")
    assert (user.counts, len(user.conflicts)) == ({"A · 2024": [700]}, conflicts)


def test_a_field_that_had_gone_merges_into_its_new_name():
    user = Adviser(sheet("A,2024-05-03,20", "A,2024-05-10,45"))
    user.type("A", "2024-05-17", 700)
    user.reload(sheet("B,2024-05-03,20", "B,2024-05-10,54", "B,2024-05-17,70"))
    user.merge("A", into="B")
    assert user.counts == {"B · 2024": [20, 54, 70]}
    assert ["typed 45" in user.conflicts[0], "typed 700" in user.conflicts[1]] == [True, True]


def test_merging_relabels_neither_fields_unit():
    user = Adviser("Field,Date,Aphids¶A,2024-05-03,12¶B,2024-05-10,12")
    for name, unit in (("A", "per-100-stems"), ("B", "per-stem")):
        user.do(with_unit, unit, [user.record(name).id])
    user.merge("B", into="A")
    seasons = user.study.survey.seasons
    assert [(s.unit, *s.aphids) for s in seasons] == [("per-100-stems", 12), ("per-stem", 12)]


def test_fields_of_two_spellings_of_a_grower_stay_with_the_one_that_was_kept():
    headers, rows = f"Field,Grower,Date,{PER_100}", []
    user = Adviser(sheet("A,Smtih,2024-05-01,1", "A,Smith,2024-05-02,2", headers=headers))
    user.merge("Smtih · A", into="Smith · A")
    for day, grower in enumerate(["Smtih", "Smith"] * 2 + ["Smtih"], 1):
        rows.append(f"A,{grower},2024-05-0{day},{day}")
        if day > 1:
            user.reload(sheet(*rows, headers=headers))
            assert (user.season("A").field.grower, user.conflicts) == ("Smith", [])
