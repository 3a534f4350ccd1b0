"""Each way of laying out a sheet reads as the tidy table would."""

from datetime import datetime

import pytest

from tests.support.sheets import counts, noted, only, read, refusal, same, workbook

A, B, C = (datetime(2024, 4, day) for day in (2, 9, 16))
_ = None
TWO_FIELDS = {"N · 2024": [1, 2], "S · 2024": [3, 4]}
ONE_FIELD = {"2024": [1, 2, 3]}

LAYOUTS = {
    "titles, units, total and a footnote": (
        "Survey 2024¶Observer: X¶¶Date,Aphids¶,per 100 stems¶2024-04-02,1¶2024-04-09,2¶¶"
        "2024-04-16,3¶Total,6¶Note: the gauge broke",
        ONE_FIELD,
    ),
    "unsorted": ("Date,Aphids¶2024-04-16,3¶2024-04-02,1¶2024-04-09,2", ONE_FIELD),
    "unlabelled total": ("Date,Aphids¶2024-04-02,1¶2024-04-09,2¶2024-04-16,3¶,6", ONE_FIELD),
    "a remark between rows": (
        "Date,Aphids¶2024-04-02,1¶sprayed here¶2024-04-09,2¶2024-04-16,3",
        ONE_FIELD,
    ),
    "header repeated": (
        "Date,Aphids¶2024-04-02,1¶Date,Aphids¶2024-04-09,2¶2024-04-16,3",
        ONE_FIELD,
    ),
    "turned on its side": ("Date,2024-04-02,2024-04-09,2024-04-16¶Aphids,1,2,3", ONE_FIELD),
    "subtotals": (
        "Site,Date,Aphids¶N,2024-04-02,1¶N,2024-04-09,2¶N Total,,3¶S,2024-04-02,3¶S,2024-04-09,4¶"
        "S Total,,7¶Grand Total,,10",
        TWO_FIELDS,
    ),
    "merged names": (
        {
            "S": [
                ["Field", "Date", "Aphids"],
                ["N", A, 1],
                [_, B, 2],
                ["S", A, 3],
                [_, B, 4],
                "A2:A3",
                "A4:A5",
            ]
        },
        TWO_FIELDS,
    ),
    "names in another case": (
        "Site,Date,Aphids¶N,2024-04-02,1¶n ,2024-04-09,2¶S,2024-04-02,3¶S,2024-04-09,4",
        TWO_FIELDS,
    ),
    "a sheet per field": (
        {
            "N": [["Date", "Aphids"], [A, 1], [B, 2]],
            "S": [["Date", "Aphids"], [A, 3], [B, 4]],
            "Notes": [["Wet year"]],
        },
        TWO_FIELDS,
    ),
    "a sheet per visit": (
        {
            "2024-04-02": [["Field", "Aphids"], ["N", 1], ["S", 3]],
            "2024-04-09": [["Field", "Aphids"], ["N", 2], ["S", 4]],
        },
        TWO_FIELDS,
    ),
    "a sheet per year": (
        {
            f"{year}年": [["日期", "百株蚜量"], ["4月2日", 1], ["4月9日", year]]
            for year in (2023, 2024)
        },
        {"2023": [1, 2023], "2024": [1, 2024]},
    ),
    "a block per field": (
        "Field: N¶Date,Aphids¶2024-04-02,1¶2024-04-09,2¶¶Field: "
        "S¶Date,Aphids¶2024-04-02,3¶2024-04-09,4",
        TWO_FIELDS,
    ),
    "headings under one header": (
        "Date,Aphids¶Hill,¶2024-04-02,1¶2024-04-09,2¶Vale,¶2024-04-02,3¶2024-04-09,4",
        {"Hill · 2024": [1, 2], "Vale · 2024": [3, 4]},
    ),
    "a column per date": (
        {"S": [["Field", A, B, "Total"], ["N", 1, 2, 3], ["S", 3, 4, 7], ["Total", 4, 6, 10]]},
        TWO_FIELDS,
    ),
    "dates merged over kinds": (
        {
            "S": [
                [_, A, _, B, _],
                ["Field", *["Aphids", "Ladybirds"] * 2],
                ["N", 1, 9, 2, 9],
                ["S", 3, 9, 4, 9],
                "B1:C1",
                "D1:E1",
            ]
        },
        TWO_FIELDS,
    ),
    "a column per field": (
        "Date,Field 1,Field 2¶2024-04-02,1,3¶2024-04-09,2,4",
        {"Field 1 · 2024": [1, 2], "Field 2 · 2024": [3, 4]},
    ),
    "a column per year": ("Day,2022,2023¶1,1,3¶6,2,4", {"2022": [1, 2], "2023": [3, 4]}),
    "a column per species": (
        "Date,S. avenae,R. padi¶2024-04-02,1,0¶2024-04-09,1,1¶2024-04-16,1,2",
        ONE_FIELD,
    ),
    "others among the species, in any order": (
        "Others,Date,S. avenae,Latitude,R. "
        "padi¶1,2024-04-02,0,46,0¶0,2024-04-09,1,46,1¶1,2024-04-16,1,46,1",
        ONE_FIELD,
    ),
    "species and their total": (
        "Date,Sitobion avenae,R. padi,Total¶2024-04-02,1,0,1¶2024-04-09,1,1,2¶2024-04-16,1,2,3",
        ONE_FIELD,
    ),
    "a row per species": (
        "date,species,count¶2024-04-02,S. avenae,1¶2024-04-02,Ladybird,7¶2024-04-09,S. avenae,1¶"
        "2024-04-09,R. padi,1¶2024-04-16,R. padi,3",
        ONE_FIELD,
    ),
    "treatments stay apart": (
        "Site,Treatment,Plot,Date,Aphids¶A,Open,1,2024-04-02,1¶A,Open,2,2024-04-02,3¶A,Caged,3,2024-04-02,9",
        {"A · Open · 2024": [2], "A · Caged · 2024": [9]},
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name):
    content, expected = LAYOUTS[name]
    assert counts(read(content, guess=name == "a row per species")) == expected


def test_replicates_under_a_merged_header_keep_their_spread():
    rows = [["Wheat aphids"], [], ["Date", "Aphids per 100 stems", _, _, "Weather", _]]
    rows += [[_, "Rep 1", "Rep 2", "Rep 3", "Temp (°C)", "RH (%)"], [A, 1, 2, 3, 10, 60]]
    season = only({"S": [*rows, [B, 2, 6, _, 11, 70], "A1:F1", "A3:A4", "B3:D3", "E3:F3"]})
    assert season.unit == "per-100-stems"
    same(season.aphids, [2, 4])
    same(season.columns["aphids_sd"], [1, 8**0.5])
    same(season.columns["replicates"], [3, 2])
    same(season.columns["humidity"], [60, 70])


def test_rival_sheets_are_asked_about():
    book = workbook(
        {
            name: [["Site", "Date", "Aphids"], ["N", A, n]]
            for n, name in enumerate(("Traps", "Nets"))
        }
    )
    error = refusal(book)
    assert "--sheet" in str(error)
    assert [choice.value for choice in error.question.answers] == ["Traps", "Nets", "*"]
    assert counts(read(book, sheet="Nets")) == {"N · 2024": [1]}
    assert counts(read(book, sheet="*")) == {"N · Traps · 2024": [0], "N · Nets · 2024": [1]}


def test_one_species_can_be_chosen_and_a_header_can_serve_two_roles():
    table = "Date,S. avenae,R. padi,temperature¶2024-04-02,1,5,12"
    season = only(table, columns=(("aphids", "R. padi"), ("weather_factor", "temperature")))
    assert [season.columns[role][0] for role in ("aphids", "temperature", "weather_factor")] == [
        5,
        12,
        12,
    ]


def test_unnamed_columns_are_guessed_to_be_fields():
    table = "Date,Hill,Vale¶2024-04-02,1,30¶2024-04-09,20,4"
    assert "No column of aphid counts" in str(refusal(table))
    assert counts(read(table, guess=True)) == {"Hill · 2024": [1, 20], "Vale · 2024": [30, 4]}


def test_a_file_that_was_cut_short_is_pointed_out():
    assert noted(read("day,aphids,temperature¶1,1,9¶6,20,9¶11,3"), "4", "cut short")


def test_a_long_gap_or_a_whole_year_starts_a_season():
    assert counts(read("date,aphids¶2024-03-01,1¶2024-04-30,2¶2024-06-30,3")) == {
        "2024 (1)": [1, 2],
        "2024 (2)": [3],
    }
    monthly = "".join(f"¶{y}-{m:02}-15,{m}" for y in (2022, 2023) for m in range(1, 13))
    assert counts(read("date,aphids" + monthly)) == {
        year: list(range(1, 13)) for year in ("2022", "2023")
    }
