import datetime
import json
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from aphidsim import api
from aphidsim.errors import AphidSimError
from aphidsim.figures.common import cell_text
from aphidsim.figures.fields import map_places, position_map
from aphidsim.figures.forecast import overview_table
from aphidsim.report.compose import compose
from aphidsim.report.formats import xlsx
from aphidsim.report.message import message
from aphidsim.report.scouting_sheet import scouting_sheet
from aphidsim.report.splitting import files_per, spellings_joined
from aphidsim.report.tidy_workbook import tidy_workbook
from aphidsim.study.advice import outlooks
from aphidsim.study.advice.advice import latest_seasons
from aphidsim.study.commands.opening import study_from
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.fields import district
from aphidsim.study.fit import CompareSettings
from aphidsim.study.report import ReportSettings
from aphidsim.study.storage.archive import save_study
from aphidsim.study.study import Study
from scripts import simulated_district
from tests.support.adviser import Adviser
from tests.support.reports import Html, pdf_pages, squeezed, text_of, workbook
from tests.support.sheets import as_file, records_of

EXAMPLE = simulated_district.PATHS["en"]
LAST = pd.Timestamp("2024-05-06")


def study_of(text, **options):
    study = Study().with_records(records_of(text, **options))
    return replace(study, as_of=datetime.date(2024, 5, 9))


def farms(*fields):
    rows = (
        f"{name},{grower},2024-05-0{day},{day * 70}" for name, grower in fields for day in (1, 8)
    )
    return "¶".join(["Field,Grower,Date,Aphids per 100 stems", *rows])


@pytest.fixture(scope="module")
def example():
    study = EXAMPLES["district"].as_it_stood()
    return study, outlooks(study, latest_seasons(study.survey, study.survey.seasons))


@pytest.mark.parametrize("language", simulated_district.PATHS)
def test_the_example_is_what_its_script_writes_and_reads_with_no_doubt(language):
    path = simulated_district.PATHS[language]
    assert path.read_text("utf-8") == simulated_district.example_text(language)
    read = api.read(path)
    assert (len(read["seasons"]), read["doubts"]) == (24, [])
    assert len({season["field"]["grower"] for season in read["seasons"]}) == 3


def test_the_summary_agrees_with_pandas(example):
    study, fields = example
    rows = pd.read_csv(EXAMPLE, skiprows=1, parse_dates=["Date"]).query("Crop == 'Wheat'")
    rows["n"] = (rows["Sitobion avenae"] + rows["Rhopalosiphum padi"]) / rows["Tillers checked"]
    area, now = rows["Area (ha)"], rows[rows["Date"] == LAST]
    by_date = (rows["n"] * area).groupby(rows["Date"]).sum() / area.groupby(rows["Date"]).sum()
    wheat = district.densities(district.this_round(fields), study.survey.seasons)[0]
    assert wheat.mean == pytest.approx(by_date[LAST])
    assert wheat.highest.site == now.loc[now["n"].idxmax(), "Field"]
    assert wheat.last_week.share == pytest.approx(by_date[LAST] / by_date["2024-04-29"] - 1)
    assert wheat.last_year.then == pytest.approx(by_date["2023-05-08"])
    share = now["Sitobion avenae"] @ now["Area (ha)"] / (100 * now["n"] @ now["Area (ha)"])
    assert wheat.species["grain aphid"] == pytest.approx(share)
    grades = district.district_grades(fields)
    counts = [100 * found.facts.state.count for found in fields]
    graded = pd.cut(pd.Series(counts), [-1, 500, 1500, 2500, 3500, 1e9]).value_counts(sort=False)
    assert grades.fields == graded.tolist()
    assert sum(grades.expected) == 12
    (periods,) = district.past_periods(study, study.survey.seasons)
    assert abs(periods.moments[1] - datetime.date(2023, 5, 9)).days <= 3


def test_areas_in_several_units_are_converted():
    text = "Field,Area,Date,Aphids¶A,2 ha,2024-05-01,1¶B,30 mu,2024-05-01,1¶C,1 ha,2024-05-01,1"
    seasons = study_of(text).survey.seasons
    assert district.total_area(seasons, district.usual_area_unit(seasons)) == pytest.approx(5)


@pytest.mark.parametrize(
    ("typed", "unit"),
    [
        *(("12英亩", "acres"), ("12ac", "acres"), ("12亩", "mu"), ("12mu", "mu")),
        *(("12ha", "ha"), ("12公顷", "ha"), ("12 hm²", "ha"), ("12m²", "m²")),
    ],
)
def test_an_area_may_carry_its_unit(typed, unit):
    about = study_of(f"Field,Area,Date,Aphids¶A,{typed},2024-05-01,1").survey.seasons[0].field
    assert (about.area, about.area_unit) == (12, unit)


def test_the_means_leave_out_old_and_doubtful_counts():
    text = (
        farms(("A", "x"), ("B", "x")) + "¶C,x,2024-04-20,9000¶D,x,2024-05-01,9¶D,x,2025-05-08,9000"
    )
    study = study_of(text)
    fields = outlooks(study, latest_seasons(study.survey, study.survey.seasons))
    assert {found.source.site for found in district.this_round(fields)} == {"A", "B"}


def test_the_map_has_true_distances_even_across_the_date_line():
    text = "Field,Lat,Lon,Date,Aphids¶A,-40,179.9,2024-05-01,1¶B,-40.1,-179.9,2024-05-01,1"
    fields = outlooks(study_of(text + "¶C,,,2024-05-01,1"))
    _, places = map_places(fields)
    assert abs(places[0] - places[1]) == pytest.approx([17.02, 11.12], abs=0.02)
    assert "1 field has no position" in position_map(fields).caption


def test_the_summary_is_two_pages_at_most_and_a_workbook_and_a_message(tmp_path):
    paths = [tmp_path / f"all.{ending}" for ending in ("pdf", "xlsx", "txt")]
    results = api.analyse(EXAMPLE, as_of="2024-05-06", kind="summary", report=paths, season="2024")
    assert results["reports"] == list(map(str, paths))
    assert len(pdf_pages(paths[0].read_bytes())) <= 2
    book = workbook(paths[1].read_bytes())
    assert list(book["Fields and area by action"].values)[-1] == ("All fields", 12, 178, 1)
    assert book["All fields"].max_row == 13
    assert "Wheat: a mean of 6.82 per stem, +25% on last week." in paths[2].read_text("utf-8")


@pytest.mark.parametrize("kind", ["bulletin", "full", "summary"])
def test_a_growers_file_holds_nothing_of_the_others(tmp_path, kind):
    text = farms(("Aspen", "Ash"), ("Alder", "Ash"), ("Birch", "Beech"), ("birch", "Beech"))
    user = Adviser(text + "¶Dogwood,Damson,2024-05-02,3", Study(), repeats="mean")
    user.type("Dogwood", "2024-05-09", 5)
    user.reload(text + "¶Cedar,Cherry,2024-05-08,")
    user.set_comment(user.study.survey.seasons[2].site, "Owes money")
    study = user.study
    study = study.with_settings(
        CompareSettings(chosen=tuple(s.season_id for s in study.survey.seasons)),
    )
    save_study(study, tmp_path / "a.aphidsim")
    reports = [tmp_path / "w.html", tmp_path / "w.txt"]
    api.analyse(
        tmp_path / "a.aphidsim", as_of="2024-05-09", kind=kind, per="grower", report=reports
    )
    own = text_of((tmp_path / "w-Ash.html").read_bytes(), ".html")
    own += (tmp_path / "w-Ash.txt").read_text("utf-8")
    assert "Aspen" in own or "Alder" in own
    for stranger in ("irch", "Beech", "Cedar", "Cherry", "Dogwood", "Owes"):
        assert stranger not in own
    assert kind == "summary" or "Owes money" in (tmp_path / "w-Beech.txt").read_text("utf-8")


def test_names_make_safe_and_distinct_file_names():
    growers = ["../a", "..\\a", "Élan", "E\u0301LAN", "田" * 300, "田" * 299, "", ""]
    study = study_of(farms(*((f"F{at}", grower) for at, grower in enumerate(growers))))
    files = files_per(study, study.survey.seasons, Path("out/week.pdf"), "grower")
    assert [len(own) for own in files.values()] == [1, 1, 2, 1, 1, 1, 1]
    assert {path.parent for path in files} == {Path("out")}
    assert len({path.name.casefold() for path in files}) == 7
    assert max(len(path.name.encode()) for path in files) < 255
    assert [path.name for path in files][-2:] == ["week-F6.pdf", "week-F7.pdf"]


def test_a_file_that_cannot_be_saved_holds_up_no_other(tmp_path):
    (tmp_path / "c.csv").write_bytes(as_file(farms(*((n, n) for n in "ABCD"))).content)
    for name in "AC":
        (tmp_path / f"w-{name}.txt").mkdir()
    with pytest.raises(AphidSimError, match=r"w-A\.txt.*either: w-C\.txt.*other files were saved"):
        api.analyse(tmp_path / "c.csv", kind="bulletin", per="grower", report=tmp_path / "w.txt")
    assert [(tmp_path / f"w-{name}.txt").is_file() for name in "BD"] == [True, True]


def test_spellings_that_share_a_file_are_named():
    study = study_of(farms(("A", "Lee"), ("B", "LEE"), ("C", "Ash"), ("D", "Ash")))
    files = files_per(study, study.survey.seasons, Path("week.pdf"), "grower")
    (said,) = spellings_joined(files.values())
    assert said.startswith("“Lee” and “LEE” were taken for one grower")


def test_a_chance_that_rests_on_aphid_days_names_them(tmp_path):
    rows = (f"A,2024-05-{day:02},4" for day in (1, 8, 15, 22))
    (tmp_path / "c.csv").write_text("\n".join(["Field,Date,Aphids per stem", *rows]))
    limits = '{unit = "per-stem", value = 12}, {unit = "aphid-days", value = 100}'
    (preset := tmp_path / "mine.toml").write_text(f'title = "Mine"\nlimits = [{limits}]')
    path, options = tmp_path / "w.html", {"preset": preset, "as_of": "2024-05-22"}
    api.analyse(tmp_path / "c.csv", kind="bulletin", report=path, **options)
    said = text_of(path.read_bytes(), ".html")
    assert squeezed("84 aphid-days so far. The threshold is 12 per stem, or 100 aphid-days") in said


def test_the_table_of_fields_calls_no_forecast_certain():
    study = EXAMPLES["district"].as_it_stood()
    table = overview_table(outlooks(study, latest_seasons(study.survey, study.survey.seasons)))
    chances = [cell_text(row[table.headers.index("Chance")]) for row in table.rows]
    assert (chances[0], chances[-1]) == ("100%", "under 1%")


def test_splitting_needs_a_report_and_a_known_way():
    with pytest.raises(AphidSimError, match="--report"):
        api.analyse(EXAMPLE, per="grower")
    with pytest.raises(AphidSimError, match="--per"):
        api.analyse(EXAMPLE, per="farm", report="a.pdf")


def test_the_full_report_leads_with_the_decision_and_ends_with_the_details(tmp_path):
    path = tmp_path / "full.html"
    options = {"preset": "wheat-china", "as_of": "2024-05-06", "sections": ["details"]}
    api.analyse(EXAMPLE, site="Ford", report=path, **options)
    said = " ".join(Html(path.read_bytes()).texts)
    body, appendix = said[: said.rindex("About this report")], said[said.rindex("References") :]
    assert body.index("Treat now") < body.index("What was counted?")
    for technical in ("SHA-256", "AICc", "The counts were divided by"):
        assert technical not in body
        assert technical in appendix
    assert said.count("The counts were divided by") == 1


def test_a_workbook_has_every_season_on_one_sheet_of_counts():
    text = "Field,Date,Aphids per stem,Stage¶A,2024-05-01,1,39¶B,2024-05-01,2,¶B,2023-05-01,3,"
    study = study_of(text).with_settings(ReportSettings(sections=("data",)))
    book = workbook(xlsx.render(compose(study, study.survey.seasons)))
    assert [name for name in book.sheetnames if name.startswith("Counts")] == ["Counts"]
    assert sorted(row[2:] for row in list(book["Counts"].values)[1:]) == [
        (1, 39),
        (2, None),
        (3, None),
    ]


TIDIED = [
    EXAMPLE.read_text("utf-8"),
    "Field,Day,Quadrat,Aphids per 10 plants¶=1+1,1,1,4¶=1+1,1,2,9¶=1+1,8,1,5¶=1+1,8,2,0",
    "Date,Aphids per stem,Insecticide,Growth stage¶2024-05-01,4,,R3¶2024-05-08,1,Soap,R4",
    "日期,百株蚜量,瓢虫,施药¶2024-12-13,400,2,¶2024-12-23,50,1,12月20日一喷三防",
    "Date,Aphids per leaf,Leaves with 50+ aphids,Leaves¶2024-05-01,4,2,40¶2024-05-08,9,8,40",
    {
        "Counts": [["Date", "Aphids"], ["2024-05-01", 3], ["2024-05-03", 8]],
        "Weather": [["Date", "Temperature"], *([f"2024-05-0{n}", 10 + n] for n in range(1, 6))],
    },
]


@pytest.mark.parametrize("content", TIDIED, ids=range(len(TIDIED)))
def test_the_tidy_workbook_reads_back_the_same(content, tmp_path):
    study = replace(study_of(content), as_of=None)
    tidy, warnings = tidy_workbook(study)
    (tmp_path / "tidy.xlsx").write_bytes(tidy)
    save_study(study, tmp_path / "a.aphidsim")
    first, again = (api.read(tmp_path / name)["seasons"] for name in ("a.aphidsim", "tidy.xlsx"))

    def rounded(seasons):
        return json.loads(json.dumps(seasons), parse_float=lambda text: round(float(text), 9))

    assert (rounded(again), warnings) == (rounded(first), [])
    notes = (
        [s.at("spray_note", -1) for s in each.survey.seasons]
        for each in (study, study_from(tmp_path / "tidy.xlsx", {}))
    )
    assert next(notes) == next(notes)


def test_a_count_that_could_not_be_read_is_not_dropped_from_the_copy():
    with pytest.raises(AphidSimError, match="Settle this doubt"):
        tidy_workbook(study_of("Date,Aphids,Tillers¶2024-05-01,4,50¶2024-05-08,900,"))


def test_a_year_mistyped_in_one_field_does_not_end_the_others_season():
    study = study_of(farms(("A", "x"), ("B", "x")) + "¶B,x,2094-05-08,9")
    assert not outlooks(study, study.select("A", None))[0].finished


def test_two_growers_fields_of_one_name_are_kept_apart_though_visited_on_other_days():
    rows = (
        f"Home,{grower},2024-05-0{day + late},{count}"
        for day in (1, 4, 7)
        for grower, late, count in (("Ann", 0, 900), ("Bob", 1, 10))
    )
    study = study_of("¶".join(["Field,Grower,Date,Aphids per 100 stems", *rows]))
    files = files_per(study, study.survey.seasons, Path("w.pdf"), "grower")
    assert {path.name: own[0].aphids.tolist() for path, own in files.items()} == {
        "w-Ann.pdf": [900] * 3,
        "w-Bob.pdf": [10] * 3,
    }


@pytest.mark.parametrize("year", [2023, 2024])
def test_two_stated_growers_are_two_fields_within_a_season_and_between_seasons(year):
    survey = study_of(f"Field,Grower,Date,Aphids¶A,Ann,{year}-05-01,1¶A,Bob,2024-05-08,2").survey
    assert [season.site for season in survey.seasons] == ["Ann · A", "Bob · A"]
    assert any("They were kept apart" in str(note) for note in survey.notes)


def test_the_last_grower_of_a_field_gets_no_bulletin_on_it():
    user = Adviser(farms(("A", "Ann"), ("B", "Bob")) + "¶A,Bob,2023-05-01,9")
    user.merge("Bob · A", into="Ann · A")
    assert [user.season("A", which).field.grower for which in (0, 1)] == ["Bob", "Ann"]
    study = user.study.with_settings(ReportSettings(kind="bulletin"))
    files = files_per(study, study.survey.seasons, Path("w.pdf"), "grower")
    assert [season.site for season in files[Path("w-Bob.pdf")]] == ["B"]


COUNTS = [["Date", "Aphids per stem"], ["2024-05-01", 3], ["2024-05-08", 8]]
LIST = [
    ["Field", "Farmer", "Lat", "Lon", "Acres"],
    ["south", "Bob", "52°06′30″N", "0°31′W", 20],
    ["North", "Ann", 52.1, -0.5, None],
]
BY_FIELD = [
    ["Aphids per stem"],
    ["Date", "North", "South"],
    ["2024-05-01", 1, 2],
    ["2024-05-08", 4, 3],
]


@pytest.mark.parametrize(
    ("book", "columns"),
    [
        ({"North": COUNTS, "South": [*COUNTS[:2], ["2024-05-08", 1]], "Fields": LIST}, ()),
        (
            {"Counts": BY_FIELD, "Fields": LIST},
            (("site_aphids", "North"), ("site_aphids", "South")),
        ),
    ],
)
def test_a_sheet_of_fields_serves_fields_that_no_column_names(book, columns):
    study = study_of(book, columns=columns)
    north, south = (season.field for season in study.survey.seasons)
    assert (north.grower, north.position, north.area) == ("Ann", (52.1, -0.5), None)
    assert (south.grower, south.area, south.area_unit) == ("Bob", 20, "acres")
    assert south.position == pytest.approx((52 + 6.5 / 60, -31 / 60))
    assert not any("not used" in str(note) for note in study.survey.notes)
    assert tidy_workbook(study)[1] == []


def test_a_position_stated_last_year_serves_this_year():
    study = study_of(
        "Field,Lat,Lon,Date,Aphids¶A,52,1,2023-05-01,1¶A,,,2024-05-01,2¶B,,,2024-05-01,2"
    )
    assert [season.field.position for season in study.survey.seasons] == [(52, 1), (52, 1), None]


def test_a_summarys_message_says_what_its_means_rest_on():
    text = farms(("A", "x"), ("B", "x")) + "¶C,x,2024-05-01,70¶Old,x,2023-05-01,9000"
    study = study_of(text).with_settings(ReportSettings(kind="summary"))
    said = message(study, study.survey.seasons)
    for words in (
        "Counts up to 8 May 2024",
        "The means leave out 1 field",
        "season is over is left",
    ):
        assert words in said
    table = next(
        block
        for block in compose(study, study.survey.seasons).chapters[0].sections[0].blocks
        if getattr(block, "title", "") == "Fields and area by action"
    )
    assert list(table.rows[-1]) == ["All fields", 3]


def test_a_scouting_sheet_names_the_units_that_a_header_leaves_out():
    text = "Field,Date,Aphids,Unit¶A,2024-05-01,3,per stem¶B,2024-05-01,300,per plant"
    study = study_of(text)
    tables = scouting_sheet(study, study.survey.seasons).chapters[0].sections[0].blocks
    assert {t.title: t.rows[0][0] for t in tables} == {
        "Aphids per stem": "A",
        "Aphids per plant": "B",
    }
