"""The adviser's recommendation, the record of what was sent, a farm's page and a county's."""

import datetime
from dataclasses import replace
from itertools import chain

import pandas as pd
import pytest

from aphidsim import api
from aphidsim.cli import main
from aphidsim.errors import AphidSimError
from aphidsim.figures.fields import told_table
from aphidsim.i18n import set_language
from aphidsim.paths import RESOURCES
from aphidsim.report.compose import compose
from aphidsim.report.document import FieldCard
from aphidsim.report.message import message
from aphidsim.report.printer import Printer
from aphidsim.report.tidy_workbook import tidy_workbook
from aphidsim.study.advice import backtest
from aphidsim.study.fields.before_sending import sending_warnings
from aphidsim.study.fields.general_words import with_words
from aphidsim.study.fields.recommending import latest_recommendation
from aphidsim.study.report import ReportSettings
from aphidsim.study.storage.archive import open_study, save_study
from aphidsim.study.study import Study
from tests.study.storage.test_older_formats import opened
from tests.support.adviser import Adviser, sheet
from tests.support.reports import pdf_pages, squeezed, text_of, word_file, workbook

HEADERS = "Field,Grower,Date,Aphids per 100 stems"


def rows_of(name, grower, *counts):
    return [f"{name},{grower},2024-05-{1 + 7 * at:02},{n}" for at, n in enumerate(counts)]


NORTH = rows_of("North", "Ann", 300, 900)


def on(user, day, **settings):
    study = replace(user.study, as_of=datetime.date(2024, 5, day))
    user.study = study.with_settings(ReportSettings(**{"kind": "bulletin"} | settings))
    return user


def adviser(*rows, study=None):
    return on(Adviser(sheet(*rows, headers=HEADERS), study), 8)


def told(user):
    return message(user.study, user.study.survey.seasons)


def warnings_of(user):
    return " ".join(sending_warnings(user.study, user.study.survey.seasons))


@pytest.fixture(scope="module")
def rendered():
    with Printer() as printer:

        def render(study, ending, **options):
            document = compose(study, study.survey.seasons, **options)
            return printer.call("render", document, ending)[0]

        yield render


@pytest.mark.parametrize("ending", [".pdf", ".docx", ".html", ".xlsx"])
@pytest.mark.parametrize("others", [(), rows_of("South", "Ann", 1, 2)], ids=["lone", "farm"])
def test_an_overruled_field_is_told_the_advisers_word_and_whose_it_is(rendered, ending, others):
    user = adviser(*NORTH, *others)
    user.recommend("North", "watch", "Wasps <b>are</b> at work.", by="Jo")
    user.reopen()
    said = text_of(rendered(user.study, ending), ending)
    for words in ("do not treat yet", "Recommendation of Jo, 8 May 2024", "Wasps <b>are</b>"):
        assert squeezed(words) in said
    assert "Treatnow" not in said
    assert "Treatthefield" not in said


def test_the_json_keeps_the_rules_action_and_the_study_keeps_what_was_sent(tmp_path):
    user, path = adviser(*NORTH, *rows_of("Mill", "Bob", 1, 2)), tmp_path / "a.aphidsim"
    user.recommend("North", "none", "Harvest is next week.")
    save_study(user.study, path)
    results = api.analyse(path, kind="bulletin", per="grower", report=tmp_path / "w.txt", save=path)
    assert results["seasons"][0]["advice"]["action"] == "treat"
    user = Adviser(study=open_study(path))
    assert [(s.to, s.how, s.visit, s.action) for s in user.records.sent] == [
        ("Ann", "w-Ann.txt", "2024-05-08", "none"),
        ("Bob", "w-Bob.txt", "2024-05-08", "none"),
    ]
    assert "Harvest is next week." in user.records.sent[0].told
    user.merge("Mill", into="North")
    records = [row[2] for row in told_table(user.records, user.field("North")).rows]
    assert sorted(records) == [
        *("Recommended", "Sent to Ann, in w-Ann.txt", "Sent to Bob, in w-Bob.txt")
    ]


def test_to_overrule_needs_a_reason():
    with pytest.raises(AphidSimError, match="reason"):
        adviser(*NORTH).recommend("North", "none")


LATER = {
    "a new count": lambda user: on(user, 10).type("North", "2024-05-10", 800),
    "a spray": lambda user: on(user, 9).spray("North", "2024-05-09"),
    "a week": lambda user: on(user, 15),
    "a mended count": lambda user: user.correct("North", "2024-05-08", 290),
}


@pytest.mark.parametrize("change", LATER)
def test_a_recommendation_is_not_given_again_after(change):
    user = adviser(*NORTH)
    user.recommend("North", "treat", "Spray tomorrow.", product="Soap", harvest_interval="3 days")
    assert "Spray tomorrow.\nProduct: Soap · Harvest interval: 3 days" in told(user)
    LATER[change](user)
    assert "Soap" not in told(user)
    assert ("no longer stands" in warnings_of(user)) == (change != "a new count")
    assert user.comment("North") == "Spray tomorrow."


@pytest.mark.parametrize("here", [True, False])
def test_a_recommendation_follows_its_visit_to_a_mended_date(here):
    user = adviser(*NORTH)
    user.recommend("North", "watch", "Wait.")
    if here:
        user.correct("North", "2024-05-08", "2024-05-07", "when")
    else:
        user.reload(sheet(NORTH[0], NORTH[1].replace("05-08", "05-07"), headers=HEADERS))
    assert "Wait." in told(user)


def test_an_older_studys_comment_is_of_the_visit_that_was_then_the_last():
    user = opened("1.1-in-use")
    season = user.season("North")
    assert latest_recommendation(user.study, season).words == "Seed crop"
    user.study = replace(user.study, as_of=season.date_of(season.day[-1] + 8))
    assert "Seed crop" not in told(user)
    user.study = replace(user.study, as_of=season.date_of(season.day[-1] + 2))
    assert "Seed crop" in told(user)
    user.type("North", str(user.study.as_of), 5, 20)
    assert len(user.season("North")) == len(season) + 1
    assert "Seed crop" not in told(user)
    assert user.comment("North") == "Seed crop"


def test_an_older_studys_comments_do_not_outlast_a_spray_or_a_count():
    user = opened("1.1-sprayed-since")
    said = told(user)
    assert ("tomorrow Mill" in said, "General words" in said) == (True, True)
    assert "tomorrow North" not in said
    assert "goes out for: Mill." in warnings_of(user)
    user.type("Mill", "2024-05-10", 700)
    assert "General words" not in told(user)
    assert user.study.setting(ReportSettings).comments == "General words"


def test_comments_for_all_fields_that_went_out_before_are_pointed_out(tmp_path):
    user, path = on(adviser(*NORTH), 8, comments="Spray today"), tmp_path / "a.aphidsim"
    save_study(user.study, path)
    api.analyse(path, kind="bulletin", report=tmp_path / "w.txt", save=path)
    user.study = open_study(path)
    assert warnings_of(user) == ""
    on(user, 15, comments="Spray today").type("North", "2024-05-15", 3)
    assert "“Spray today”" in warnings_of(user)


def moved_on(user, day):
    user.study = replace(user.study, as_of=datetime.date(2024, 5, day))
    return user


NEXT_WEEK = {
    "a new count": lambda user: moved_on(user, 10).type("North", "2024-05-10", 3),
    "a spray": lambda user: moved_on(user, 9).spray("North", "2024-05-09"),
    "a week": lambda user: moved_on(user, 15),
}


@pytest.mark.parametrize("change", NEXT_WEEK)
@pytest.mark.parametrize(("kind", "name"), [("bulletin", "comments"), ("summary", "assessment")])
def test_words_for_all_fields_belong_to_their_week(rendered, kind, name, change):
    user = on(adviser(*NORTH), 8, kind=kind)
    user.study = user.study.with_settings(with_words(user.study, name, "Hurry"))
    user.reopen()
    assert ("Hurry" in told(user), warnings_of(user)) == (True, "")
    NEXT_WEEK[change](user)
    assert "Hurry" not in told(user) + text_of(rendered(user.study, ".html"), ".html")
    assert "is left out" in warnings_of(user)
    user.study = user.study.with_settings(with_words(user.study, name, "Hurry"))
    assert "Hurry" in told(user)


def test_a_full_report_of_the_same_counts_keeps_old_comments_under_their_date():
    user = on(adviser(*NORTH), 8, kind="full")
    user.study = user.study.with_settings(with_words(user.study, "comments", "Hurry"))
    assert "8 May 2024: Hurry" in told(moved_on(user, 20))


def test_a_growers_own_summary_has_no_assessment_of_the_district(tmp_path):
    user = on(adviser(*NORTH, *rows_of("Mill", "Bob", 1, 2)), 8, assessment="Bob is late.")
    save_study(user.study, path := tmp_path / "a.aphidsim")
    api.analyse(path, kind="summary", per="grower", report=tmp_path / "w.txt")
    assert "Bob" not in (tmp_path / "w-Ann.txt").read_text("utf-8")


def test_a_full_report_does_not_contradict_the_adviser(rendered):
    user = on(adviser(*NORTH, *rows_of("South", "Ann", 1, 2)), 8, kind="full", sections=())
    user.recommend("North", "none", "Harvest is next week.")
    overview = compose(user.study, user.study.survey.seasons).chapters[0]
    tally, table = overview.sections[0].blocks
    assert [row[1] for row in table.rows] == ["No action", "No action"]
    assert tally.items == [("No action", "2 fields")]
    assert "Treatnow" not in text_of(rendered(user.study, ".html", per="grower"), ".html")


@pytest.mark.parametrize(
    ("header", "cell", "area", "unit"),
    [
        *(("代表面积（万亩）", "1.5", 15000, "mu"), ("代表面积（万亩）", "300亩", 300, "mu")),
        *(("代表面积", "1.5万亩", 15000, "mu"), ("代表面积（万亩）", "3万", 30000, "mu")),
        *(("代表面积（千公顷）", "2", 2000, "ha"), ("代表面积（667m²）", "2", 2, "mu")),
        *(("Area (1000 ha)", "2", 2000, "ha"), ("Area (km²)", "2", 200, "ha")),
        *(("代表面积（平方千米）", "2", 200, "ha"), ("代表面积（10⁴hm²）", "2", 20000, "ha")),
        *(("Area", "1000 ha", 1000, "ha"), ("Area", "667 m²", 667, "m²")),
        ("Area", "3 km²", 300, "ha"),
    ],
)
def test_an_area_may_be_in_multiples_of_its_unit(header, cell, area, unit):
    user = Adviser(f"Field,{header},Date,Aphids per stem¶North,{cell},2024-05-01,3")
    field = user.study.survey.seasons[0].field
    assert (field.area, field.area_unit) == (area, unit)


def test_a_field_to_treat_with_no_area_is_not_counted_as_none(rendered):
    rows = ("A,East,2 ha,900", "B,East,15 mu,10", "C,West,,900", "D,West,3 ha,10")
    headers = "Field,District,Area,Aphids per 100 stems,Date"
    user = on(
        Adviser(sheet(*(f"{r},2024-05-08" for r in rows), headers=headers)), 8, kind="summary"
    )
    assert "2 ha, or 33% of that surveyed. 1 field to treat has no area" in told(user)
    table = compose(user.study, user.study.survey.seasons).chapters[1].sections[0].blocks[0]
    to_treat = {row[0]: row[table.headers.index("To treat (ha)")] for row in table.rows}
    assert to_treat == {"East": 2, "West": None, "All fields": 2}


def test_only_the_whole_tidy_workbook_has_the_advisers_notes():
    user = adviser(*NORTH, *rows_of("Mill", "Cy", 1, 2))
    user.describe("North", note="Beehives")
    part, warnings = tidy_workbook(user.study, {user.field("North").id})
    assert ("Beehives" in text_of(part, ".xlsx"), warnings) == (False, [])
    assert "Beehives" in text_of(tidy_workbook(user.study)[0], ".xlsx")


def test_one_growers_tidy_workbook_has_nothing_of_the_lands_last_grower():
    user = adviser("North,Bob,2023-05-01,5", *NORTH, *rows_of("Mill", "Cy", 1, 2))
    user.merge("Bob · North", into="Ann · North")
    north, mill = user.field("North").id, user.field("Mill").id
    assert "Bob" not in text_of(tidy_workbook(user.study, {north})[0], ".xlsx")
    assert "Bob" in text_of(tidy_workbook(user.study, {north, mill})[0], ".xlsx")


@pytest.mark.parametrize("language", ["en", "zh_CN"])
def test_a_farm_of_eight_fields_is_one_page_and_of_nine_two(rendered, language):
    fields = [rows_of(f"F{n}", "Ann", 80 * n, 130 * n) for n in range(1, 10)]
    user = on(adviser(*chain(*fields[:8]), "Old,Ann,2023-05-01,5"), 8, paper="Letter")
    set_language(language)
    try:
        for name in (f"F{n}" for n in range(1, 9)):
            words = "Go early, while it is calm, and mind the headland by the ditch."
            user.recommend(name, "treat", words, product="Soap", rate="2 l/ha", by="Jo")
        (page,) = pdf_pages(rendered(user.study, ".pdf"))
    finally:
        set_language("en")
    assert (page.count("Soap"), "Old" in page) == (8, False)
    study = adviser(*chain(*fields)).study
    cards = (c.sections[0].blocks for c in compose(study, study.survey.seasons).chapters)
    assert [sum(isinstance(b, FieldCard) for b in own) for own in cards] == [5, 4]
    assert len(compose(study, study.survey.seasons, per="field").chapters) == 9
    file = word_file(rendered(study, ".docx"))
    assert len({*file.element.xpath("//wp:docPr/@id")}) == len(file.inline_shapes) == 9


@pytest.mark.parametrize("per", ["grower", "field"])
@pytest.mark.parametrize("study", [Study(), None], ids=["no threshold", "a doubt"])
def test_a_grower_reads_nothing_that_is_meant_for_the_adviser(rendered, per, study):
    user = adviser(*rows_of("North", "Ann", 2, 9), *rows_of("South", "Ann", 0, 40), study=study)
    if study is None:
        user.type("North", "2024-05-09", "1O")
        on(user, 9)
    said = text_of(rendered(user.study, ".html", per=per), ".html") + squeezed(told(user))
    assert squeezed("Ask your adviser") in said
    for words in ("preset", "your own", "cannot be told", "Set a threshold", "cell", "As typed"):
        assert squeezed(words) not in said
    assert "North (" in warnings_of(user).partition("will be told so")[2]


def test_a_grower_whose_season_is_over_gets_no_file(tmp_path):
    save_study(adviser(*NORTH, "Old,Bob,2023-05-01,5").study, path := tmp_path / "a.aphidsim")
    results = api.analyse(path, kind="bulletin", per="grower", report=tmp_path / "w.txt")
    assert results["reports"] == [str(tmp_path / "w-Ann.txt")]


def test_the_command_prints_a_bulletins_actions_and_fits_nothing(tmp_path, capsys, monkeypatch):
    monkeypatch.delattr("aphidsim.study.fit.fit_json")
    save_study(adviser(*NORTH).study, path := tmp_path / "a.aphidsim")
    assert main(["analyse", str(path), "--kind", "bulletin", "--report", f"{path}.txt"]) == 0
    assert capsys.readouterr().out.startswith("North · 2024: Treat now\n")


POINTS = [
    *(("甲镇", 100, 60, 90), ("甲镇", 900, 4, 10)),
    *(("乙乡", 500, 40, 70), ("乙乡", 300, 20, 50)),
]
COUNTY = pd.DataFrame(
    [
        (town, f"{n}号点", area, f"{year}-04-{day:02}", "抽穗期", peak * day // shrink, share, 2)
        for n, (town, area, peak, share) in enumerate(POINTS)
        for year, shrink in ((2023, 2), (2024, 1))
        for day in (6, 13, 20)
    ],
    columns=[
        *("乡镇", "调查点", "代表面积（亩）", "调查日期", "生育期"),
        *("百株蚜量", "有蚜株率（%）", "瓢虫（头/百株）"),
    ],
)


def test_a_countys_forecast_is_by_township_and_weighted_by_area(rendered):
    user = Adviser("小麦蚜虫调查表\n" + COUNTY.to_csv(index=False))
    settings = ReportSettings(kind="summary", assessment="尽快防治。")
    study = replace(user.study, as_of=datetime.date(2024, 4, 20)).with_settings(settings)
    book = workbook(rendered(study, ".xlsx"))
    header, *rows = next(s for s in book if s.title.startswith("小麦 (")).values
    table = pd.DataFrame(rows, columns=header).set_index("District")
    now = COUNTY[COUNTY["调查日期"] == "2024-04-20"]
    for town, own in [*now.groupby("乡镇"), ("All fields", now)]:
        area, over = own["代表面积（亩）"], own["百株蚜量"] >= 500
        mean, infested = (own[c] @ area / area.sum() for c in ("百株蚜量", "有蚜株率（%）"))
        shown = table.loc[town, ["Over threshold", "To treat (mu)", "Mean", "Infested"]]
        assert shown.tolist() == pytest.approx([over.sum(), area[over].sum(), mean, infested / 100])
    assert all(isinstance(row[-1], int) for row in list(book["Grades"].values)[1:])
    chart = compose(study, study.survey.seasons).chapters[0].sections[0].blocks[3]
    ends = {layer.label: layer.y[-1] for layer in chart.layers}
    assert ends == pytest.approx({"This season": mean, "Last year": mean / 2})
    first, _ = pdf_pages(rendered(study, ".pdf"))
    assert squeezed("The area to treat is 600 mu, or 33%") in first
    assert "尽快防治" in message(study, study.survey.seasons)
    as_bulletin = study.with_settings(replace(settings, kind="bulletin"))
    assert "尽快防治" not in message(as_bulletin, study.survey.seasons)


@pytest.mark.parametrize(
    ("title", "crop"),
    [
        *(("某县2024年小麦蚜虫调查表", "小麦"), ("稻田镇油菜田蚜虫调查", "油菜")),
        *(("Wheat aphid survey", "wheat"), ("Aphids in winter barley, 2024", "barley")),
        *(("Pea aphid counts", None), ("Russian wheat aphid survey", None)),
        *(("Aphid counts on Rye Farm", None), ("菜园村蚜虫调查表", None)),
    ],
)
def test_a_title_may_name_the_crop(title, crop):
    user = Adviser(f'"{title}"¶Date,Aphids per stem¶2024-05-01,3¶2024-05-08,4')
    assert user.study.survey.seasons[0].field.crop == crop


@pytest.mark.parametrize("typed", ["8/6 pirimicarb", "6/8 pirimicarb"])
def test_a_day_and_month_with_a_product_is_a_spray_near_its_visit(typed):
    user = Adviser(f"Date,Aphids per stem,Sprayed¶2024-06-01,3,¶2024-06-10,1,{typed}")
    (season,) = user.study.survey.seasons
    assert [str(season.date_of(event.day)) for event in season.events] == ["2024-06-08"]
    assert season.at("spray_note", -1) == "pirimicarb"


def test_the_tidy_workbook_may_hold_only_some_fields():
    user = adviser(*NORTH, *rows_of("Mill", "Bob", 1, 2))
    content, warnings = tidy_workbook(user.study, {user.field("Mill").id})
    assert ({row[0] for row in workbook(content)["counts"].values}, warnings) == (
        *({"site", "Mill"}, []),
    )


def test_a_fields_backtest_replays_no_other_field():
    user = adviser(*rows_of("North", "Ann", 1, 5, 9), *rows_of("Mill", "Bob", 1, 2, 4))
    own, every = backtest(user.study, user.field("Mill").id), backtest(user.study)
    assert [trial.season.site for trial in own.trials] == ["Mill"]
    assert own.trials[0].quantiles == pytest.approx(every.trials[1].quantiles)


def test_a_full_report_is_eight_pages_at_most_with_the_control_space_near_the_front(tmp_path):
    counts = RESOURCES / "examples" / "yangling-1987.csv"
    api.analyse(counts, preset="wheat-china", report=tmp_path / "a.pdf")
    pages = pdf_pages((tmp_path / "a.pdf").read_bytes())
    assert len(pages) <= 8
    assert squeezed("does it take a catastrophe") in "".join(pages[:2])
