"""Ordinary sheets that could easily be read wrongly without a word."""

import pytest

from tests.support.sheets import counts, dates, noted, only, read, refusal, same

_ = None
DAY = "2024-04-02"


def row(headers, cells):
    return f"Date;{headers}¶{DAY};{cells}"


def grouped(upper, lower, cells):
    return {"S": [["Date", *upper], [_, *lower], [DAY, *cells], "A1:A2", "B1:C1", "D1:E1"]}


@pytest.mark.parametrize(
    ("headers", "cells", "total"),
    [
        ("S. avenae nymphs;S. avenae adults;S. avenae total;R. padi", "1;2;3;4", 7),
        ("S. avenae;R. padi;Winged;Wingless", "3;4;1;6", 7),
        ("Grain aphid;Rose grain aphid", "3;4", 7),
        ("Grain aphid;Plant height;Oat aphid", "3;50;4", 7),
        ("麦长管蚜;萝卜蚜", "3;4", 7),
        ("麦长管蚜有翅;麦长管蚜无翅;麦长管蚜小计;麦二叉蚜", "1;2;3;4", 7),
        ("Total winged aphids;Wingless aphids", "3;4", 7),
        ("Adults;Nymphs;Adults + nymphs", "3;4;7", 7),
        ("Aphid count;Dead aphids;Aphids last year", "7;1;2", 7),
        ("Aphids on flag leaf", "7", 7),
        ("Aphids (excl. mummies)", "7", 7),
        ("Mean aphids;Stems examined", "7;10", 7),
        ("Aphids;Plant num", "7;2", 7),
        ("蚜量;调查株号", "7;2", 7),
    ],
)
def test_every_aphid_is_counted_once(headers, cells, total):
    same(only(row(headers, cells)).aphids, [total])


@pytest.mark.parametrize(
    ("headers", "cells", "units"),
    [
        ("Aphids;Ladybird adults;Ladybird larvae;Ladybirds total", "9;1;2;3", 3),
        ("Aphids;Ladybirds;Ladybird adults;Ladybird larvae", "9;3;1;2", 3),
        ("Aphids;Ladybirds;Ladybird larvae", "9;1;2", 3),
        ("Aphids;C. septempunctata;Propylea japonica", "9;1;2", 2),
        ("Aphids per 100 stems;Ladybirds per stem", "9;0.03", 3),
        ("调查株数;百株蚜量;瓢虫", "50;9;2", 4),
        ("调查株数;百株蚜量;瓢虫;百株瓢虫", "50;9;2;4", 4),
    ],
)
def test_enemies_are_counted_once_on_the_basis_of_the_aphids(headers, cells, units):
    same(only(row(headers, cells)).columns["enemies"], [units])


def test_an_unknown_species_is_guessed_to_be_one():
    same(only(row("S. avenae;S. fragariae", "3;4"), guess=True).aphids, [7])


def test_enemies_on_another_basis_are_pointed_out():
    assert noted(read(row("Aphids per stem;Ladybirds per m2", "9;2")), "not on the same basis")


@pytest.mark.parametrize(
    ("header", "first", "second", "total"),
    [("Pest", "Aphids", "Thrips", 3), ("Type", "winged", "wingless", 7)],
)
def test_a_row_per_kind_is_not_averaged(header, first, second, total):
    same(only(f"Date,{header},Count¶{DAY},{first},3¶{DAY},{second},4").aphids, [total])


def test_unknown_names_that_tell_rows_apart_are_shown():
    table = "Owner,day,aphids¶Hill,1,1¶Hill,6,2¶Vale,1,3¶Vale,6,4"
    assert "--accept-guess" in str(refusal(table))
    assert len(read(table, columns=(("site", "Owner"),)).seasons) == 2
    same(only(table, columns=(("replicate", "Owner"),)).aphids, [2, 3])


@pytest.mark.parametrize(
    ("upper", "lower", "expected"),
    [
        (("N", "S"), ("Aphids", "Ladybirds"), {"N · 2024": [1], "S · 2024": [5]}),
        (("N", "S"), ("S. avenae", "R. padi"), {"N · 2024": [4], "S · 2024": [12]}),
        (("N", "S"), ("Rep 1", "Rep 2"), {"N · 2024": [2], "S · 2024": [6]}),
        (("Rep 1", "Rep 2"), ("S. avenae", "R. padi"), {"2024": [8]}),
        (("S. avenae", "R. padi"), ("Nymphs", "Adults"), {"2024": [16]}),
    ],
)
def test_columns_repeated_under_several_names(upper, lower, expected):
    assert (
        counts(read(grouped((upper[0], _, upper[1]), lower * 2, (1, 3, 5, 7)), guess=True))
        == expected
    )


@pytest.mark.parametrize("lower", [("Aphids", "Ladybirds"), ("Rep 1", "Rep 2")])
def test_a_bad_cell_in_a_later_group_keeps_its_place(lower):
    table = grouped(("N", _, "S"), lower * 2, (1, 3, "5O", 7))
    assert "D3" in str(refusal(table, guess=True))


def test_a_merged_header_keeps_the_unit_in_its_upper_row():
    rows = [
        ["2024年调查表"],
        ["调查日期", _, "调查株数", "百株蚜量", "天敌（头/百株）"],
        ["月", "日", _, _, "瓢虫", "蜘蛛"],
        [4, 2, 50, 9, 1, 4],
    ]
    season = only({"S": [*rows, "A2:B2", "C2:C3", "D2:D3", "E2:F2"]})
    assert dates(season) == [DAY]
    same(season.columns["enemies"], [2])


def test_days_under_their_month():
    rows = [["2024"], ["Field", "April", _, _, "May"], [_, 2, 9, 16, 1], ["N", 1, 2, 3, 4]]
    assert dates(only({"S": [*rows, "B2:D2"]})) == [DAY, "2024-04-09", "2024-04-16", "2024-05-01"]


def test_sheets_of_enemies_or_species_are_not_fields():
    table = [["Date", "Count"], [DAY, 3]]
    assert counts(read({"Aphids": table, "Ladybirds": table})) == {"2024": [3]}
    assert "--sheet" in str(refusal({"S. avenae": table, "R. padi": table}))


@pytest.mark.parametrize(
    "table",
    [
        "Date (dd/mm/yyyy),Aphids¶02/04/2024,1",
        "Date (mm/dd/yy),Aphids¶04/02/24,1",
        "Date,Aphids¶2024-093,1",
        "Y,M,D,Aphids¶2024,4,2,1",
        f"Day,Date,Aphids¶Tue,{DAY},1",
        f"Date set,Date collected,Aphids¶2024-03-26,{DAY},1",
    ],
)
def test_the_date_of_the_count(table):
    assert dates(only(table, guess=table.startswith("Y,M"))) == [DAY]


def test_sprays():
    table = "Date,Aphids,Date of last spray¶2023-12-20,9,no¶2024-01-05,1,28 Dec"
    assert list(only(table).columns["sprayed"]) == ["no", "2023-12-28"]
    survey = read(row("Aphids;Insecticide", "1;Pirimicarb"))
    assert list(survey.seasons[0].columns["sprayed"]) == ["yes"]
    assert noted(survey, "Pirimicarb")
    assert "maybe" in str(refusal(row("Aphids;Sprayed Y/N", "1;maybe")))


def test_the_unit_of_the_counts():
    assert only(row("Aphids;Unit", "1;per stem")).unit == "per-stem"
    assert only(row("Aphids;Unit", "1;Plant protection")).unit is None
    assert only(row("Aphids per 100 stems (thousands)", "1")).unit == "other"
    assert "B3" in str(refusal("day,aphids¶1,3¶2,5%¶3,40"))


@pytest.mark.parametrize(
    ("table", "celsius"),
    [
        (row("Aphids;Temp in °F", "1;32"), 0),
        (row("Aphids;Temp;Rain (in)", "1;32;0.1"), 0),
        (row("Aphids;Temp;Rain (mm)", "1;32;0.1"), 32),
        (row("Aphids;temperature", "1;32"), 32),
        ("Temperatures in °F¶" + row("Aphids;Temp", "1;32"), 0),
    ],
)
def test_cold_fahrenheit_is_told_from_hot_celsius(table, celsius):
    same(only(table).columns["temperature"], [celsius])


def test_a_temperature_that_could_be_either_is_asked_about():
    assert "--units temperature" in str(refusal(row("Aphids;Tmax;Tmin", "1;38;26")))


@pytest.mark.parametrize(
    ("headers", "cells", "role", "value"),
    [
        ("High,Low,Precip", "59,41,0.1", "temperature", 10),
        ("Temp,Bar", "32,29.92", "temperature", 0),
        ("temperature_80m (°C),temperature_2m (°C)", "3,10", "temperature", 10),
        ("STATION,PRCP", "US1,0.10", "rainfall", 2.54),
        ('Temp,"Rain ("")"', "10,0.1", "rainfall", 2.54),
        ("日照百分率(%),日照时数", "40,5", "sunshine", 5),
    ],
)
def test_weather_headers(headers, cells, role, value):
    weather = f"date,{headers}" + "".join(f"¶2024-04-0{day},{cells}" for day in (1, 2, 3))
    same(only(row("Aphids", "1"), weather).daily[role], [value] * 3)


def test_hourly_rain_given_per_day_is_not_summed():
    header = "PRECTOTCORR Precipitation (mm/day)¶-END HEADER-¶YEAR,MO,DY,HR,PRECTOTCORR"
    weather = header + "".join(f"¶2024,4,2,{hour},3" for hour in range(24))
    same(only(row("Aphids", "1"), weather).daily["rainfall"], [3])
