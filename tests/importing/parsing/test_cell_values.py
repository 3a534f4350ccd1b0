"""Dates, numbers, units, enemies and stages, and the cells that cannot be read."""

from datetime import datetime

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from aphidsim.records.sources import Correction
from tests.support.sheets import counts, dates, noted, only, read, refusal, same, workbook

APRIL = ["2024-04-02", "2024-04-17"]


@pytest.mark.parametrize(
    "table",
    [
        "Date,Aphids¶02/04/2024,1¶17/04/2024,2",
        "Date,Aphids¶4/2/24,1¶4/17/24,2",
        'Date,Aphids¶"April 2, 2024",1¶17-Apr-24,2',
        "Date,Aphids¶2024-04-02T09:30:00,1¶2024-04-17 16:00,2",
        "Date,Aphids¶45384,1¶45399,2",
        "Date,Aphids¶20240402,1¶20240417,2",
        "日期,蚜量¶2024年4月2日,1¶二〇二四年四月十七日,2",
        "Year,Month,Day,Aphids¶2.024E+03,4.0E+00,2.0,1¶2024.0,4.0,1.7E+01,2",
        "SAMPLEDATE,TOTALAPHIDS¶2.0240402E+07,1¶20 240 417,2",
        "Year,DOY,Aphids¶2024,93,1¶2024,108,2",
        "Year,Month,Day,Aphids¶2024,4,2,1¶2024,4,17,2",
        "Counts of 2024¶Month,Day,Aphids¶April,2,1¶,17,2",
        "Year,Date,Aphids¶2024,2 Apr,1¶2024,17 Apr,2",
    ],
)
def test_forms_of_date(table):
    assert dates(only(table)) == APRIL


def test_serial_dates_follow_the_workbook_epoch():
    rows = [["Date", "Aphids"], [45384 - 1462, 1], [45399 - 1462, 2]]
    book = workbook({"S": rows}, lambda book: setattr(book, "epoch", CALENDAR_MAC_1904))
    assert dates(only(book)) == APRIL


def test_weeks_count_from_new_year():
    assert dates(only("Year,Week,Aphids¶2015,1,1¶2015,3,2")) == ["2015-01-01", "2015-01-15"]


def test_dates_that_a_spreadsheet_took_for_numbers():
    rows = [["日期", "蚜量"], [4.5, 1], [4.1, 2], [4.17, 3]]
    assert dates(only({"2024": rows})) == ["2024-04-05", "2024-04-10", "2024-04-17"]
    assert "A2" in str(refusal({"2024": [rows[0], *rows[2:]]}))


def test_dates_that_a_spreadsheet_half_turned_round():
    rows = [
        ["Date", "Aphids"],
        [datetime(2024, 2, 4), 1],
        [datetime(2024, 9, 4), 1],
        ["17/04/2024", 2],
    ]
    survey = read({"S": rows})
    assert dates(survey.seasons[0]) == ["2024-04-02", "2024-04-09", "2024-04-17"]
    assert noted(survey, "swapped")


def test_an_order_that_the_column_does_not_tell_is_asked():
    table = "Date,Aphids¶01/04/2024,1¶02/04/2024,2"
    assert "--dates dmy" in str(refusal(table))
    assert dates(only(table, dates="dmy")) == ["2024-04-01", "2024-04-02"]
    assert dates(only(table, dates="mdy")) == ["2024-01-04", "2024-02-04"]


def test_one_mistyped_date_does_not_turn_the_others_round():
    table = "Date,Aphids¶02/04/2024,1¶07/04/2024,2¶12/04/2024,2¶04/17/2024,2"
    assert refusal(table).question.option == "dates"
    assert "A5" in str(refusal(table, dates="dmy"))


def test_a_season_may_cross_new_year():
    table = "Date,Aphids¶2 Dec,1¶29 Dec,2¶15 Jan,4"
    assert "--year" in str(refusal(table))
    season = only(table, year=2023)
    assert (season.season, dates(season)[-1]) == ("2023/24", "2024-01-15")


def test_day_numbers_are_kept_beside_dates():
    season = only("date,day,aphids¶2024-04-02,1,5¶,6,7")
    assert (season.day.tolist(), dates(season)) == ([1, 6], ["2024-04-02", "2024-04-07"])


@pytest.mark.parametrize("mark", ["", "NA", "no data", "-999", "−999", "n/a", "缺测"])
def test_missing_is_never_zero(mark):
    same(only(f"Date,Aphids¶2024-04-02,1¶2024-04-09,{mark}¶2024-04-16,3").aphids, [1, None, 3])


@pytest.mark.parametrize("typed", ["13O", "-2", "#DIV/0!", ">100", "10-20", "1e999", "1.2.3"])
def test_a_bad_count_is_named_or_skipped(typed):
    table = f"Title¶Date,Aphids¶2024-04-02,1¶2024-04-09,{typed}"
    message = str(refusal(table))
    assert all(part in message for part in ("B4", typed, "--skip-bad"))
    survey = read(table, skip_bad=True)
    same(survey.seasons[0].aphids, [1, None])
    assert noted(survey, "B4", typed)


@pytest.mark.parametrize(
    ("table", "cell"),
    [
        ("Date,Aphids¶2024-04-02,1¶2024-02-30,2", "A3"),
        ("Date,Aphids¶2024-04-02,1¶,7¶2024-04-09,2", "A3"),
        ("Year,Month,Day,Aphids¶2024,4,2,1¶2024,18,2,1", "B3"),
        ("Year,Month,Day,Aphids¶2024,4,2,1¶2024,4,31,1", "C3"),
        ("Date,Aphids,Temp¶2024-04-02,1,12¶2024-04-09,2,128¶2024-04-16,2,13", "C3"),
        ("Date,Aphids,Temp¶2024-04-02,1,460,12¶2024-04-19,820,13", "D2"),
        ("Date,Aphids,Sprayed¶2024-04-02,1,maybe", "C2"),
        ("Site,Date,Aphids¶A,2024-04-02,1¶,2024-04-09,2¶B,2024-04-02,1", "A3"),
        (
            {"S": [["Date", "Aphids"], [45384, 1], [45385, "=B2*2"]]},
            "B3 of sheet “S” holds “=B2*2”",
        ),
        ({"S": [["Date", "Aphids"], [45384, 1], [45385, "#N/A"]]}, "B3 of sheet “S” holds “#N/A”"),
    ],
)
def test_other_bad_cells_are_named(table, cell):
    error = refusal(table)
    assert cell in str(error)
    assert len(error.problems) == 1


def test_a_number_that_reads_two_ways_is_asked():
    table = "Date;Aphids¶02.04.2024;820¶19.04.2024;1.460"
    assert "--decimal" in str(refusal(table))
    same(only(table, decimal="comma").aphids, [820, 1460])
    same(only(table + "¶25.04.2024;3,5").aphids, [820, 1460, 3.5])


def test_units_are_converted_and_noted():
    survey = read(
        "DATE,APH/100 TILLERS,AVG T (F),R.H.,PPT (in),Wind (km/h),Sun hrs¶2024-04-02,1,50,60,2,36,5"
    )
    season = survey.seasons[0]
    roles = ("temperature", "humidity", "rainfall", "wind", "sunshine")
    same([season.columns[role][0] for role in roles], [10, 60, 50.8, 10, 5])
    assert season.unit == "per-100-stems"
    assert noted(survey, "°F", "°C")


def test_a_doubtful_unit_is_asked():
    table = "date,aphids,temperature¶2024-04-02,1,41¶2024-04-09,1,44"
    assert "--units temperature=" in str(refusal(table))
    same(only(table, units=(("temperature", "F"),)).columns["temperature"], [5, 20 / 3])


def test_effort_divides_aphids_and_enemies():
    season = only("Date,Stems examined,Aphids,Ladybirds¶2024-04-02,50,100,5¶2024-04-09,,7,1")
    assert season.unit == "per-stem"
    same(season.aphids, [2, None])
    same(season.columns["enemies"], [0.1, None])


def test_headers_whose_words_run_together():
    same(only("DATE,SWEEPCOUNT,SWEEPSPEAAPHIDS¶2024-04-02,50,100").aphids, [2])


def test_a_density_is_not_divided_again():
    same(only("Date,Stems examined,Aphids per stem¶2024-04-02,50,3").aphids, [3])


def test_infested_stems_become_a_percentage():
    season = only("Date,Tillers examined,Tillers infested¶2024-04-02,50,10")
    assert (season.unit, season.aphids[0]) == ("percent-infested", 20)


def test_enemy_units():
    table = (
        "Date,Aphids,Ladybirds,Hoverfly larvae,Lacewings,Spiders,Mummies¶2024-04-02,9,1,2,4,8,60"
    )
    same(only(table).columns["enemies"], [1 + 1 + 2 + 2 + 0.5])
    same(only(table, enemy_weights=(("spider", 1),)).columns["enemies"], [12.5])


def test_a_blank_in_a_sum_is_zero_only_if_the_user_says_so():
    table = "Date,Alate,Apterous¶2024-04-02,1,¶2024-04-09,2,3"
    assert "--blank-parts" in str(refusal(table))
    same(only(table, blank_parts="zero").aphids, [1, 5])
    same(only(table, blank_parts="missing").aphids, [None, 5])


def test_stages_and_sprays():
    rows = "¶2024-04-02,1,GS31,N¶2024-04-09,2,booting,Y"
    rows += "¶2024-04-16,2,BBCH 65,14/04/2024¶2024-04-23,2,灌浆期,"
    season = only("Date,Aphids,Growth stage,Sprayed" + rows)
    same(season.columns["crop_stage"], [31, 45, 65, 75])
    assert season.columns["sprayed"].tolist() == ["no", "yes", "2024-04-14", None]


def test_corrections_are_read_and_noted():
    table = "Date,Aphids¶2024-04-02,13O¶2024-04-O9,5"
    mended = (Correction("", 1, 1, "130"), Correction("", 2, 0, ""))
    survey = read(table, corrections=mended)
    assert counts(survey) == {"2024": [130]}
    assert noted(survey, "B2", "13O", "130")
    assert noted(survey, "A3", "skipped")
