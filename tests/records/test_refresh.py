"""A refresh is a merge: what was typed or set stays with its field, season and visit."""

from dataclasses import replace

import pytest

from aphidsim.records import fields
from aphidsim.records.counts import typing_taken_back
from aphidsim.records.units import with_unit, with_unit_all_along
from aphidsim.study.fit import CompareSettings
from aphidsim.study.fit.periods import PeriodSettings
from tests.support.adviser import PER_100, Adviser, sheet
from tests.support.sheets import noted

NORTH = ("North,2024-05-03,20", "North,2024-05-10,45", "North,2024-05-17,60")
SOUTH = ("South,2024-05-03,3", "South,2024-05-10,4", "South,2024-05-17,2")
BOTH = sheet(*NORTH, *SOUTH)
WITH_GROWER = f"Field,Grower,Date,{PER_100}"
WITH_CROP = f"Field,Date,{PER_100},Crop"


def cared_for(content=BOTH, name="North"):
    user = Adviser(content)
    user.set_threshold(name, 50)
    user.set_comment(name, "Seed crop")
    user.describe(name, variety="V1", area="12 ha")
    user.type(name, "2024-05-24", 70)
    user.spray(name, "2024-05-04", "Soap")
    return user


def assert_cared_for(user, name):
    season = user.season(name)
    assert season.aphids[season.counted].tolist() == [20, 45, 60, 70]
    assert (user.comment(name), season.field.variety, season.field.area) == ("Seed crop", "V1", 12)
    assert [str(season.date_of(event.day)) for event in season.events] == ["2024-05-04"]
    assert (user.outlook(name).action, user.conflicts) == ("treat", [])


def test_a_renamed_field_keeps_all_that_is_its_own():
    user = cared_for()
    ids = user.season("North").field_id, user.season("North").season_id
    user.reload(BOTH.replace("North", "Top field"))
    assert_cared_for(user, "Top field")
    assert (user.season("Top field").field_id, user.season("Top field").season_id) == ids
    assert noted(user.study.survey, "“North” → “Top field”")


def test_a_sorted_sheet_with_one_name_in_lower_case_changes_nothing():
    user = cared_for()
    user.reload(sheet(NORTH[2].lower(), *reversed(SOUTH), "Nor th,2024-05-10,45", NORTH[0]))
    assert_cared_for(user, "North")
    assert len(user.records.fields) == 2


def test_a_name_given_in_the_program_stands_and_is_known_in_the_file():
    user = cared_for()
    user.do(fields.rename_field, user.field("North").id, "Top")
    user.reload(BOTH.replace("North", "N1"))
    assert_cared_for(user, "Top")
    user.reload(BOTH.replace("North", "N1") + "¶Top,2024-05-31,90")
    assert user.counts == {"Top · 2024": [20, 45, 60, 70, 90], "South · 2024": [3, 4, 2]}


def test_a_sheet_for_each_field_can_be_renamed_and_joined_by_another():
    def tab(rows):
        return [["Date", PER_100], *([row.split(",")[1], int(row.split(",")[2])] for row in rows)]

    user = cared_for({"Sheet1": tab(NORTH)}, name=None)
    user.reload({"South": tab(SOUTH), "North": tab(NORTH)})
    assert_cared_for(user, "North")
    user.reload({"Top": tab(NORTH), "South": tab(SOUTH)})
    assert_cared_for(user, "Top")


def test_a_sheet_that_is_turned_wide_keeps_its_edits():
    user = cared_for(BOTH.replace(",45", ",54"))
    user.correct("North", "2024-05-10", 45)
    user.reload(f"{PER_100}¶Field,2024-05-03,2024-05-10,2024-05-17¶South,3,4,2¶North,20,54,60")
    assert_cared_for(user, "North")


def test_two_growers_homes_are_two_fields_though_counted_on_different_days():
    rows = ["Home,Ann,2024-05-03,600", "Home,Ann,2024-05-10,900"]
    user = Adviser(sheet(*rows, headers=WITH_GROWER))
    user.set_comment("Home", "For Ann")
    user.reload(sheet("Home,Bob,2024-05-12,5", *rows, headers=WITH_GROWER))
    assert user.counts == {"Ann · Home · 2024": [600, 900], "Bob · Home · 2024": [5]}
    assert (user.comment("Ann · Home"), user.comment("Bob · Home")) == ("For Ann", "")
    assert user.outlook("Ann · Home").action == "treat"


@pytest.mark.parametrize("row", ["Top,Bob,2024-05-03,{}", "Home,Bob,2024-05-03,0"])
def test_another_growers_field_with_the_same_count_is_no_rename(row):
    count = 0 if row.startswith("Home") else 5
    user = Adviser(sheet(f"Home,Ann,2024-05-03,{count}", headers=WITH_GROWER))
    user.set_comment("Home", "For Ann")
    user.reload(sheet(row.format(count), headers=WITH_GROWER))
    assert [s.field.grower for s in user.study.survey.seasons] == ["Ann", "Bob"]
    assert (user.comment(user.study.survey.seasons[1].site), len(user.conflicts)) == ("", 1)


def test_a_growers_name_can_be_added_and_mended():
    user = cared_for()
    for grower in ("Smtih", "Smith"):
        rows = (row.replace(",", f",{grower},", 1) for row in (*NORTH, *SOUTH))
        user.reload(sheet(*rows, headers=WITH_GROWER))
        assert_cared_for(user, "North")
        assert user.season("North").field.grower == grower


@pytest.mark.parametrize(
    ("names", "doubted"), [(("South", "North"), "North South"), (("West", "North"), "North West")]
)
def test_names_that_change_places_give_no_green_light(names, doubted):
    user = cared_for(BOTH + "¶East,2024-05-17,1")
    rows = (name + row[5:] for name, own in zip(names, (NORTH, SOUTH), strict=True) for row in own)
    user.reload(sheet(*rows, "East,2024-05-17,1"))
    assert sorted(conflict.split(":")[0] for conflict in user.conflicts) == doubted.split()
    assert user.outlook(names[0]).ground == "doubt"


@pytest.mark.parametrize(
    ("first", "later"),
    [(("2025-01-03", "2025-01-10"), "2024-12-27"), (("2024-12-13", "2024-12-20"), "2025-01-03")],
)
@pytest.mark.parametrize("typed", [False, True])
def test_a_season_that_comes_to_span_the_new_year_keeps_what_is_set(first, later, typed):
    rows = [f"A,{date},5" for date in first]
    user = Adviser(sheet(*rows))
    user.describe("A", crop="oats")
    user.set_comment("A", "Wet")
    ranged = PeriodSettings().with_range(user.season("A"), 0, 7)
    user.study = user.study.with_settings(ranged, CompareSettings().choosing([user.season("A")]))
    user.type("A", later, 9) if typed else user.reload(sheet(*rows, f"A,{later},9"))
    (season,) = user.study.survey.seasons
    assert (season.season, season.field.crop, user.comment("A")) == ("2024/25", "oats", "Wet")
    assert tuple(str(season.date_of(day)) for day in ranged.days_of(season)) == first
    assert user.study.setting(CompareSettings).ticks(season)


@pytest.mark.parametrize("date", ["2025-05-02", "2024-06-20"])
def test_a_rotation_leaves_last_seasons_typing_in_use(date):
    rows = [f"{row},wheat" for row in NORTH]
    user = cared_for(sheet(*rows, headers=WITH_CROP))
    user.reload(sheet(*rows, f"North,{date},8,beet", headers=WITH_CROP))
    wheat, beet = user.study.survey.seasons
    assert (wheat.aphids[wheat.counted].tolist(), len(wheat.events)) == ([20, 45, 60, 70], 1)
    assert (beet.aphids.tolist(), beet.field.crop, beet.events) == ([8], "beet", ())
    assert (beet.field.area, beet.field.variety, user.conflicts) == (12, None, [])


def test_a_comment_shows_in_no_other_season():
    user = cared_for()
    user.reload(BOTH + "¶North,2025-05-02,8¶North,2023-05-02,8")
    assert [user.comment("North", which) for which in range(3)] == ["", "Seed crop", ""]
    assert user.comment("South") == ""


def test_one_fields_conflict_puts_no_other_in_doubt():
    user = cared_for()
    user.type("South", "2024-05-24", 3)
    user.reload(sheet("Top,2024-05-17,1", *SOUTH))
    assert [conflict.split(":")[0] for conflict in user.conflicts] == ["North"]
    assert (user.outlook("South").action, user.season("South").doubts) == ("none", ())
    assert user.season("Top").doubts == ()


@pytest.mark.parametrize(("answer", "counts"), [("Keep", [20, 45, 60, 70]), ("Remove", [70])])
def test_a_field_that_has_gone_is_kept_only_if_it_owns_something(answer, counts):
    user = cared_for(BOTH + "¶East,2024-05-17,1")
    user.reload(sheet(*SOUTH))
    user.reload(sheet(*SOUTH, "South,2024-05-24,1"))
    assert list(user.counts) == ["North · 2024", "South · 2024"]
    user.settle(answer)
    assert (user.counts["North · 2024"], user.conflicts) == (counts, [])


def test_a_field_that_comes_back_ends_its_conflict():
    user = cared_for()
    user.reload(sheet(*SOUTH))
    user.reload(BOTH)
    assert_cared_for(user, "North")


def test_taking_back_typing_leaves_the_workbooks_new_rows():
    user = Adviser(BOTH)
    steps = [user.records]
    for typing in (
        lambda: user.type("North", "2024-05-24", 70),
        lambda: user.correct("North", "2024-05-10", 54),
        lambda: user.correct("North", "2024-05-03", "2023-05-03", "when"),
        lambda: user.correct("North", "2023-05-03", "2022-05-03", "when"),
        lambda: user.spray("North", "2024-05-11"),
        lambda: user.describe("North", grower="Ann", crop="oats"),
        lambda: user.remove("North", "2024-05-24"),
    ):
        typing()
        steps.append(user.records)
    newer = BOTH + "¶North,2024-05-31,99"
    user.reload(newer)
    for after in reversed(range(1, len(steps))):
        user.do(typing_taken_back, steps[after - 1], steps[after])
        expected = Adviser(study=user.study.with_records(steps[after - 1]))
        expected.reload(newer)
        assert user.counts == expected.counts
        assert user.season("North").events == expected.season("North").events
        assert user.season("North").field == expected.season("North").field
    assert user.counts["North · 2024"] == [20, 45, 60, 99]


def test_stating_a_unit_relabels_no_other_fields():
    book = {
        "A": [["Date", "Aphids per stem"], ["2024-05-03", 12]],
        "B": [["Date", "Aphids"], ["2024-05-03", 12]],
    }
    user = Adviser(book, sheet="*")
    user.do(with_unit, "per-100-stems", [user.season("B").season_id])
    assert [(s.unit, *s.aphids) for s in user.study.survey.seasons] == [
        *(("per-stem", 12), ("per-100-stems", 12))
    ]
    stated = Adviser(book, sheet="*", unit="per-100-stems")
    assert stated.counts == {"A · 2024": [1200], "B · 2024": [12]}
    assert Adviser(book, sheet="*", unit="per-leaf").season("A").unit == "per-stem"


@pytest.mark.parametrize(
    ("in_file", "edited", "count", "edits", "conflicts"),
    [(45, True, 54, 1, 0), (47, False, 47, 0, 0), (54, True, 54, 0, 0), (47, True, 47, 1, 1)],
    ids=["unchanged", "changed", "changed alike", "changed otherwise"],
)
def test_a_changed_row(in_file, edited, count, edits, conflicts):
    user = Adviser(BOTH)
    if edited:
        user.correct("North", "2024-05-10", 54)
    user.reload(BOTH.replace(",45", f",{in_file}") + "¶South,2024-05-24,1")
    assert user.counts["North · 2024"] == [20, count, 60]
    assert (len(user.record("North").edits), len(user.conflicts)) == (edits, conflicts)


@pytest.mark.parametrize(
    ("newer", "answer", "counts"),
    [
        (BOTH.replace(",45", ",47"), "Use mine", [20, 54, 60]),
        (BOTH.replace(",45", ",47"), "Use the file's", [20, 47, 60]),
        (BOTH.replace(f"¶{NORTH[1]}", ""), "Keep", [20, 54, 60]),
        (BOTH.replace(f"¶{NORTH[1]}", ""), "Remove", [20, 60]),
    ],
)
def test_an_edited_row_that_changed_or_went_is_settled_for_good(newer, answer, counts):
    user = Adviser(BOTH)
    user.correct("North", "2024-05-10", 54)
    user.reload(newer)
    assert user.outlook("North").ground == "doubt"
    user.settle(answer)
    user.reload(newer.replace("Field", "Site").replace(",20¶", ",20.0¶") + "¶North,2024-05-24,")
    assert (user.counts["North · 2024"], user.conflicts) == (counts, [])


def test_a_new_row_that_equals_the_typed_count_takes_its_place():
    user = cared_for()
    user.reload(BOTH + "¶North,2024-05-24,70")
    assert_cared_for(user, "North")
    assert [row.origin for row in user.history("North", "2024-05-24")] == ["counts.csv"]


@pytest.mark.parametrize("in_file", [7, 699.9, 0])
@pytest.mark.parametrize("answer", ["Use mine", "Use the file's"])
def test_a_typed_count_that_the_file_contradicts_is_not_taken_to_agree(in_file, answer):
    user = Adviser(BOTH)
    user.set_threshold("South", 700)
    user.type("South", "2024-05-24", 700)
    user.reload(BOTH + f"¶South,2024-05-24,{in_file}")
    (conflict,) = user.conflicts
    assert f"you typed 700 for aphids, and the file has {in_file}" in conflict
    assert user.outlook("South").ground == "doubt"
    user.settle(answer)
    user.reload(BOTH + f"¶South,2024-05-24,{in_file}¶South,2024-04-26,1")
    assert user.counts["South · 2024"] == [1, 3, 4, 2, 700 if answer == "Use mine" else in_file]
    assert not user.conflicts


def test_a_count_that_was_overruled_is_weighed_anew_when_it_changes():
    user = cared_for()
    user.reload(BOTH + "¶North,2024-05-24,7")
    user.settle("Use mine")
    user.reload(BOTH + "¶North,2024-05-24,900")
    assert len(user.conflicts) == 1


def test_a_struck_out_row_stays_out_until_it_has_the_count_typed_in_its_place():
    user = Adviser(BOTH)
    user.remove("North", "2024-05-17")
    user.type("North", "2024-05-17", 600)
    user.reload(sheet(*SOUTH, *NORTH))
    assert (user.counts["North · 2024"], user.conflicts) == ([20, 45, 600], [])
    user.reload(BOTH.replace(",60", ",600"))
    assert (user.counts["North · 2024"], user.conflicts) == ([20, 45, 600], [])


def test_a_detail_follows_the_same_table():
    def with_crop(crop):
        return sheet(*(f"{row},{crop}" for row in NORTH), headers=WITH_CROP)

    user = Adviser(with_crop("wheat"))
    user.describe("North", crop="barley")
    user.reload(with_crop("wheat") + "¶North,2024-05-24,1,Wheat")
    assert (user.season("North").field.crop, user.conflicts) == ("barley", [])
    user.reload(with_crop("oats"))
    assert len(user.conflicts) == 1
    user.reload(with_crop("barley"))
    assert (user.record("North").edits, user.conflicts) == ((), [])


def test_a_detail_that_a_kept_row_brought_gives_way_to_the_file():
    rows = [f"{row},wheat" for row in NORTH]
    user = Adviser(sheet(*rows, headers=WITH_CROP))
    user.correct("North", "2024-05-17", 66)
    user.reload(sheet(*rows[:2], headers=WITH_CROP))
    user.settle("Keep")
    user.reload(sheet(*rows[:2], headers=WITH_CROP).replace("wheat", "barley"))
    assert user.season("North").field.crop == "barley"


@pytest.mark.parametrize(
    ("newer", "mean", "conflicts"),
    [
        ((90, 5, 90), 995 / 3, 0),
        ((5, 90, 90, 90), 1085 / 4, 0),
        ((900, 90, 5), 995 / 3, 0),
        ((5, 90, 95), 190 / 3, 1),
        ((5, 90), 95 / 2, 1),
    ],
)
def test_an_edit_of_one_of_two_equal_replicates(newer, mean, conflicts):
    def quadrats(counts):
        rows = (f"A,{d},{count}" for count in counts for d in ("2024-05-03", "2024-05-10"))
        return sheet(*rows)

    user = Adviser(quadrats((5, 90, 90)), repeats="mean")
    user.correct("A", "2024-05-10", 900, which=2)
    user.reload(quadrats(newer))
    assert (user.season("A").aphids[-1], len(user.conflicts)) == (pytest.approx(mean), conflicts)


def test_a_typed_count_agrees_with_the_mean_of_replicates():
    rows = [f"A,2024-05-{day},{rep},{rep}" for day in (10, 17) for rep in (1, 3)]
    user = Adviser(sheet(*rows, headers=f"Field,Date,Rep,{PER_100}"))
    user.type("A", "2024-05-24", 20)
    user.reload(
        sheet(*rows, "A,2024-05-24,1,10", "A,2024-05-24,3,30", headers=f"Site,Date,Rep,{PER_100}")
    )
    assert (user.season("A").columns["replicates"].tolist(), user.conflicts) == ([2, 2, 2], [])


def test_an_edited_total_follows_the_files_effort_and_a_reworded_header():
    headers = "Date,Tillers checked,Sitobion avenae,Rhopalosiphum padi"
    user = Adviser(sheet("2024-05-03,50,3,1", "2024-05-10,50,9,1", headers=headers))
    user.correct(None, "2024-05-10", 99, "Rhopalosiphum padi")
    headers = "R. padi,Date,Sitobion avenae,Tillers examined"
    user.reload(sheet("1,2024-05-03,3,50", "1,2024-05-10,1,25", headers=headers))
    season = user.season(None)
    assert (season.unit, season.aphids.tolist(), user.conflicts) == ("per-stem", [0.08, 4], [])
    assert season.at("species:R. padi", -1) == 3.96


def test_an_edit_whose_column_has_gone_is_a_conflict():
    user = Adviser("Date,Sitobion avenae,R. padi¶2024-05-03,3,1¶2024-05-10,9,1")
    user.correct(None, "2024-05-10", 99, "R. padi")
    user.reload("Date,Aphids¶2024-05-03,4¶2024-05-10,10")
    assert len(user.conflicts) == 1
    user.settle("Keep")
    assert "you typed 108 for aphids, and the file has 10" in user.conflicts[0]


@pytest.mark.parametrize(
    ("was", "now", "waits"),
    [
        (PER_100, "Aphids per stem", True),
        ("Aphids on 50 tillers", "Aphids on 5 tillers", True),
        (PER_100, "Aphids per leaf", True),
        ("Aphids", "Aphids per stem", False),
    ],
)
def test_a_count_typed_under_a_header_that_was_wrong_gives_no_green_light(was, now, waits):
    user = Adviser(f"Date,{was}¶2024-05-03,1¶2024-05-10,1")
    user.type(None, "2024-05-17", 40)
    user.reload(f"Date,{now}¶2024-05-03,1¶2024-05-10,1")
    fresh = Adviser(f"Date,{now}¶2024-05-03,1¶2024-05-10,1¶2024-05-17,40")
    assert (user.season(None).unit, len(user.conflicts)) == (fresh.season(None).unit, waits)
    assert user.outlook(None).action != "none"
    if waits:
        user.settle("Use as it is")
    assert (user.counts, user.conflicts) == (fresh.counts, [])


def test_a_sheet_that_was_converted_takes_typed_counts_and_the_threshold_along():
    user = cared_for(sheet(*NORTH))
    rows = ("North,2024-05-03,0.2", "North,2024-05-10,0.45", "North,2024-05-17,0.6")
    user.reload(sheet(*rows, headers="Field,Date,Aphids per stem"))
    assert (user.counts, user.conflicts) == ({"North · 2024": [0.2, 0.45, 0.6, 0.7]}, [])
    assert user.outlook("North").threshold.value == 0.5


@pytest.mark.parametrize("here", [True, False])
@pytest.mark.parametrize("year", [2023, 2042])
def test_a_mistyped_year_mended_here_or_there(here, year):
    user = cared_for(sheet(*NORTH[:2], f"North,{year}-05-17,60"))
    user.set_comment("North", "", which=-1)
    user.set_comment("North", "Seed crop", which=int(year == 2023))
    user.set_comment("North", "", which=int(year != 2023))
    user.do(fields.set_details, user.record("North", "2024-05-03").id, {"variety": "V1"})
    if here:
        user.correct("North", f"{year}-05-17", "2024-05-17", "when")
        user.reload(sheet(*NORTH[:2], f"North,{year}-05-17,60", *SOUTH))
        assert_cared_for(user, "North")
    user.reload(BOTH)
    assert_cared_for(user, "North")
    assert len(user.study.survey.seasons) == 2


def test_a_season_whose_every_year_is_mended_keeps_what_is_set():
    user = Adviser(BOTH.replace("2024", "2023"))
    user.describe("North", crop="oats")
    user.set_comment("North", "Wet")
    user.reload(BOTH + "¶North,2024-05-24,70")
    assert user.counts == {"North · 2024": [20, 45, 60, 70], "South · 2024": [3, 4, 2]}
    assert (user.season("North").field.crop, user.comment("North")) == ("oats", "Wet")


@pytest.mark.parametrize("row", [0, 2])
@pytest.mark.parametrize("at_first", [True, False])
def test_a_slip_in_one_rows_crop_splits_the_season_only_until_it_is_mended(row, at_first):
    right = [f"{each},wheat" for each in NORTH]
    wrong = [each.replace("wheat", "beet") if at == row else each for at, each in enumerate(right)]
    user = Adviser(sheet(*(wrong if at_first else right), headers=WITH_CROP))
    wheat = next(s for s in user.study.survey.seasons if s.field.crop == "wheat")
    user.set_comment("North", "Wet", user.study.survey.seasons.index(wheat))
    user.reload(sheet(*wrong, headers=WITH_CROP))
    assert user.study.survey.season(wheat.season_id).field.crop == "wheat"
    user.reload(sheet(*right, headers=WITH_CROP))
    assert (user.counts, user.comment("North")) == ({"North · 2024": [20, 45, 60]}, "Wet")


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        (NORTH, "North,2024-05-24,70", [[20, 45, 60, 70]]),
        (NORTH, "North,2025-05-02,8", [[20, 45, 60], [8]]),
        (("North,2024-05-03,0",), "North,2024-05-10,0", [[0, 0]]),
        ((*NORTH, "North,2042-05-20,1"), "North,2024-05-24,70", [[20, 45, 60, 70], [1]]),
    ],
)
def test_a_sheet_that_was_cleared_leaves_its_earlier_counts(old, new, counts):
    user = Adviser(sheet(*old))
    user.reload(sheet(new))
    assert (list(user.counts.values()), user.conflicts) == (counts, [])


def test_a_cleared_sheet_keeps_what_the_user_said_of_its_unit():
    user = Adviser(sheet(*NORTH))
    user.do(with_unit_all_along, user.record("North").id, "per-stem")
    user.reload(sheet("North,2024-05-24,70"))
    assert (user.season("North").unit, *user.counts.values()) == ("per-stem", [20, 45, 60, 70])


def test_another_reading_of_the_same_file_leaves_nothing_of_the_first():
    book = {str(year): [["Date", "Aphids"], [f"{year}-05-03", year]] for year in (2023, 2024)}
    user = Adviser(book, sheet="2023")
    user.reload(sheet="2024")
    assert (list(user.counts.values()), len(user.records.imports)) == ([[2024]], 1)


def test_seasons_without_dates_are_known_by_their_labels():
    headers, rows = f"Season,Day,{PER_100}", ["2023,0,1", "2023,7,2", "2024,0,3", "2024,7,4"]
    user = Adviser(sheet(*rows, headers=headers))
    user.type(None, "14", 600)
    user.correct(None, "7", 22)
    user.set_comment(None, "Wet")
    user.reload(sheet(*reversed(rows), "2024,21,9", headers=headers))
    assert user.counts == {"2023": [1, 22], "2024": [3, 4, 600, 9]}
    user.reload(sheet("2025,0,5", headers=headers))
    assert (list(user.counts), user.comment(None, 1)) == (["2023", "2024", "2025"], "Wet")


def test_a_season_without_dates_whose_label_is_mended_keeps_its_typing():
    text = sheet("S1,0,1", "S1,7,2", headers=f"Season,Day,{PER_100}")
    user = Adviser(text)
    user.type(None, "14", 600)
    user.set_comment(None, "Wet")
    user.reload(text.replace("S1", "2024"))
    assert (user.counts, user.comment(None)) == ({"2024": [1, 2, 600]}, "Wet")


@pytest.mark.parametrize(
    ("column", "times"),
    [("Day", ("0", "7", "14")), ("Date", ("2023-05-03", "2023-05-10", "2023-05-17"))],
)
@pytest.mark.parametrize("typed", [True, False])
def test_typing_that_mended_dates_leave_behind_is_a_conflict(column, times, typed):
    user = Adviser(f"{column},{PER_100}¶{times[0]},1¶{times[1]},2")
    user.spray(None, times[0])
    user.type(None, times[2], 600 if typed else "")
    user.describe(None, crop="oats")
    user.reload(f"Date,{PER_100}¶2024-05-03,1¶2024-05-10,2")
    user.reopen()
    assert (user.counts, user.season(None).field.crop) == ({"2024": [1, 2]}, "oats")
    assert (user.outlook(None).ground == "doubt", len(user.history(None))) == (typed, 3 + typed)


def test_a_blank_grower_is_that_of_the_field_however_it_is_spelt():
    rows = "Top field,Ann,2024-05-03,1", "Low,Bob,2024-05-03,1", "topfield,,2024-05-10,700"
    user = Adviser(sheet(*rows, "Far,,2024-05-10,3", headers=WITH_GROWER))
    assert user.counts["Top field · 2024"] == [1, 700]
    assert [season.field.grower for season in user.study.survey.seasons] == ["Ann", "Bob", None]


@pytest.mark.parametrize("by_field", [True, False])
def test_a_grower_and_crop_that_are_stated_once_go_to_no_other_field(by_field):
    rows = ["A,Ann,wheat,2024-05-03,1", "B,Bob,beet,2024-05-03,2"]
    rows += [f"{name},,,2024-05-{day},9" for day in (10, 17) for name in "AB"]
    headers = f"Field,Grower,Crop,Date,{PER_100}"
    user = Adviser(sheet(*sorted(rows, key=lambda row: by_field and row[0]), headers=headers))
    assert [(s.field.grower, s.field.crop, len(s)) for s in user.study.survey.seasons] == [
        *(("Ann", "wheat", 3), ("Bob", "beet", 3))
    ]


def test_a_field_whose_rows_are_the_same_is_not_built_again():
    user = cared_for()
    north, marked = user.season("North"), replace(user.records, outdated=frozenset({0}))
    user.study = user.study.with_records(marked)
    changes = user.reload(BOTH + "¶South,2024-05-24,1").changes
    assert (user.season("North"), changes.fields) == (north, {user.field("South").id})
    assert not user.records.outdated
