"""Which tables open at once, what the guess makes of the others, and what can be chosen instead."""

from dataclasses import replace

import pytest

from aphidsim import __version__, api
from aphidsim.importing.choices import column_uses
from aphidsim.importing.confirmation import confirmation_of
from aphidsim.importing.intake import imported, try_import
from aphidsim.importing.refresh import draft_of
from aphidsim.records.samples import BLOCK, PLOT, TREATMENT, YIELD
from aphidsim.records.sources import Source
from aphidsim.records.view import survey_of
from aphidsim.study.storage.archive import open_study
from tests.importing.answering import (
    A_AND_B,
    DATES,
    A,
    B,
    C,
    assert_guessed,
    assert_reached,
    assert_read,
    guess_at,
    labelled,
    reading_of,
    series_of,
    table,
    weekly,
)
from tests.support.sheets import as_file, dates, only, records_of

MEANS = [5, 11, 37, 83]


@pytest.mark.parametrize(
    ("headers", "columns"),
    [
        ("Aphids;Scout", [["Ann", "Bo", "Ann", "Bo"]]),
        ("Aphids;Remarks", [["", "wet", "wet", ""]]),
        ("Aphids;Soil type", ["clay"]),
        ("Count;Soil type", ["clay"]),
        ("Aphids;Initials;Action taken", [["A", "B", "A", "A"], ["nil", "nil", "nil", "watch"]]),
        ("Total aphids;Tillers;Average per tiller", [1, A]),
        ("SCA/leaf;% plants w/ aphids", [B]),
        ("百株蚜量;调查株数;有蚜株数;有蚜株率(%)", [100, B, B]),
        ("Aphids;Photo", [["a.jpg", "b.jpg", "c.jpg", "d.jpg"]]),
        ("Aphids;Canopy (cm);Soil moisture (%)", [C, B]),
        ("Aphids;Thrips;Sowing date;Time", [C, "2022-10-01", ["9:00", "9:30", "9:00", "14:00"]]),
        ("Aphids;No.;Week;Year;Month", [[1, 2, 3, 4], [19, 20, 21, 22], 2023, 5]),
        ("Aphids;Day", [[0, 7, 14, 21]]),
        ("Aphids;Threshold;Next visit date", [500, [*DATES[1:], "2023-06-06"]]),
        ("Total aphids;Grain aphid;Bird cherry-oat aphid", [[6, 20, 60, 100], [0, 0, 4, 50]]),
        ("Aphids per tiller;% tillers infested;Tillers checked", [B, 50]),
        ("百株蚜量;蚜量;调查株数;调查人;天气", [C, 50, "王", ["晴", "阴", "晴", "雨"]]),
        ("No. per 100 stems;Farm;Field;Variety", ["Mill", "Top", "Skyfall"]),
    ],
)
def test_an_advisers_sheet_is_plain(headers, columns):
    assert_read(weekly(headers, A, *columns), A)


@pytest.mark.parametrize(
    ("content", "marked"),
    [
        (weekly("Grain aphid;RGA", B, A), "RGA"),
        (weekly("Aphids;RGA", B, [1, 1, 1, 1]), "RGA"),
        (weekly("Grain aphid per stem;RGA per stem", B, A), "RGA per stem"),
        (weekly("Aphids;RGA", B, ["few", "many", 12, "lots"]), "RGA"),
        (weekly("Aphids;t1", A, B), "t1"),
        (weekly("Wireworms per plant", A), "Wireworms per plant"),
        (weekly("Virus incidence", B), "Virus incidence"),
        (weekly("Aphids;Aphids", A, B), "C"),
        (weekly("Lupin aphids;Wingless aphids", A, B), "Wingless aphids"),
        (weekly("Adults_in;Adults_out", A, B), "Adults_in"),
        (weekly("Aphids;Tillers;Plants", A, 50, 10), "Plants"),
        (weekly("Aphids;Tillers", [0.5, 2, 3, 4], 50), "Tillers"),
        (weekly("Aphids;Holding", A, ["Oak", "Elm", "Oak", "Elm"]), "Holding"),
        (weekly("Aphids;Besucht", A, [f"2023-04-{day}" for day in (10, 17, 20, 30)]), "Besucht"),
        (weekly("Aphids;Sample", A, 50), "Sample"),
        (weekly("Count;Pest", A, "Wireworm"), "Pest"),
        (labelled("Rep;Aphids", [1, 1]), "repeats"),
        (labelled("Time;Aphids", ["08:00", "16:00"]), "repeats"),
        (labelled("Scout;Aphids", ["Ann", "Bo"]), "repeats"),
        (labelled("Leaf;Aphids", ["upper", "lower"]), "Leaf"),
        (labelled("Species;Aphids", ["R. padi", "Zq"]), "Zq"),
        (labelled("Species;Aphids", ["R. padi", "S. avenae"]).rsplit("¶", 1)[0], "Species"),
    ],
)
def test_what_makes_a_table_not_plain_is_marked(content, marked):
    marks = [mark.key for mark in guess_at(content).marks]
    assert marked in marks


def test_a_dose_that_plots_share_is_no_measurement():
    rows = [
        (date, plot, 200 * (1 + plot % 2), n)
        for date, n in zip(DATES, A, strict=True)
        for plot in range(1, 5)
    ]
    guess = guess_at(table("Date;Rep;Seeding rate;Aphids", *rows))
    assert ([mark.key for mark in guess.marks], len(guess.seasons)) == (["Seeding rate"], 2)


def test_a_dated_table_of_unknown_numbers_on_another_sheet_is_pointed_out():
    sheets = {"a": [["Date", "Aphids"], [DATES[0], 1]], "b": [["Date", "RGA"], [DATES[0], 500]]}
    assert [mark.about for mark in guess_at(sheets).marks] == ["sheet"]


def test_a_total_is_guessed_to_cover_the_species_beside_it():
    assert_guessed(weekly("Grain aphid;Total", B, A_AND_B), A_AND_B)


def test_a_table_with_no_header():
    assert_guessed(table(*zip(DATES, A, strict=True)), A)


@pytest.mark.parametrize("rows", [1, 4])
def test_species_under_initials_are_guessed_to_be_aphids(rows):
    content = "¶".join(weekly("Tillers;Grain aphid;RGA", 2, B, A).split("¶")[: rows + 1])
    assert_guessed(content, MEANS[:rows])


@pytest.mark.parametrize("headers", ["{kind}_{side}", "{side} {kind}"])
def test_groups_of_columns_are_reached_as_separate_series(headers):
    names = [
        headers.format(kind=k, side=s) for s in ("mown", "rough") for k in ("Larvae", "Adults")
    ]
    content = weekly(";".join(names), A, B, C, B)
    assert_reached(content, {names[0]: "series_aphids"}, A_AND_B, [14, 36, 100, 60])


@pytest.mark.parametrize(("how", "counts"), [("mean", MEANS), ("sum", A_AND_B), ("last", A)])
def test_rows_that_remain_for_one_visit(how, counts):
    assert_read(labelled("Time;Aphids", ["4:00 pm", "09:00"]), counts, repeats=how)


def test_replicates_are_averaged_after_their_repeats_are_settled():
    content = labelled("Rep;Aphids", [1, 2]) + f"¶{DATES[3]};2;50"
    assert_read(content, [*MEANS[:3], 100], repeats="last")
    assert_read(content, [*MEANS[:3], 108], repeats="sum")


def test_a_form_that_was_sent_again_is_guessed_to_be_a_correction():
    sent = [f"{date}T18:00:00" for date in DATES]
    content = weekly("Aphids;_submission_time", A, sent) + f"¶{DATES[1]};25;2023-06-01T08:00:00"
    assert_guessed(content, [6, 25, 64, 150])


@pytest.mark.parametrize("headers", ["Anno;Mese;Giorno", "c_yy;c_mm;c_dd"])
def test_a_date_in_three_columns(headers):
    content = table(
        f"{headers};Aphids", *((*date.split("-"), n) for date, n in zip(DATES, A, strict=True))
    )
    assert dates(only(content, guess=True)) == DATES


def test_the_headers_of_a_form():
    assert_read(weekly("counts/aphids;counts/tillers_checked", A_AND_B, 2), MEANS)


def test_a_column_is_not_offered_a_role_that_it_cannot_serve():
    reading = reading_of(weekly("Aphids;Height;Sky", A, [30.5, 41.2, 55.9, 61], "grey")).reading
    date, _, height, sky = column_uses(reading)
    assert [use.can_serve("date") for use in (date, height, sky)] == [True, False, False]
    assert [use.can_serve("aphids") for use in (date, height, sky)] == [False, True, False]


@pytest.mark.parametrize(
    ("headers", "columns"),
    [
        ("Treatment;Block;Plot;Yield (t/ha)", ()),
        ("处理;区组;小区;产量", ()),
        ("Qa;Qb;Qc;Qd", tuple(zip(("treatment", "block", "plot", "yield"), "CDEF", strict=True))),
    ],
)
def test_a_trials_design_stays_with_its_samples(headers, columns):
    plots = [
        ("Oil", 1, 11, 7.5, A),
        ("Oil", 2, 21, 8, B),
        ("Nil", 1, 12, 6, C),
        ("Nil", 2, 22, 6.5, C),
    ]
    rows = [
        (date, "Top", *plot[:4], plot[4][at]) for at, date in enumerate(DATES) for plot in plots
    ]
    records = records_of(table(f"Date;Field;{headers};Aphids", *rows), columns=columns)
    series = {season.site: season.aphids.tolist() for season in survey_of(records).seasons}
    assert series == {"Top · Oil": MEANS, "Top · Nil": C}
    kept = set(records.fields[0].seasons[0].samples.tuples(TREATMENT, BLOCK, PLOT, YIELD))
    assert kept == {("Oil", "1", "11", 7.5), ("Oil", "2", "21", 8)}


@pytest.mark.parametrize("header", ["乡镇", "District", "Group"])
def test_a_group_of_fields_is_known_by_its_header(header):
    season = only(weekly(f"{header};Field;Aphids", "East", "Top", A))
    assert (season.site, season.field.group) == ("Top", "East")


def test_a_refresh_asks_again_only_about_what_is_new(tmp_path):
    path, study = tmp_path / "counts.csv", tmp_path / "farm.aphidsim"

    def write(content):
        path.write_text(content.replace("¶", "\n"))

    write(weekly("Grain aphid;RGA;Greenbug;Zq", B, A, "", ""))
    with pytest.raises(api.AphidSimError, match=r"--column aphids=RGA(?s:.*)--accept-guess"):
        api.read(path)
    api.analyse(path, accept_guess=True, save=study, threshold=500)
    assert open_study(study).survey.seasons[0].aphids.tolist() == A_AND_B
    write(weekly("Grain aphid;RGA;Greenbug;Zq", B, C, "", ""))
    assert api.read(study, reload=True)["seasons"][0]["aphids"] == [14, 36, 100, 60]
    for name, columns in (("Greenbug", (A, "")), ("Zq", ("", A))):
        write(weekly("Grain aphid;RGA;Greenbug;Zq", B, C, *columns))
        with pytest.raises(api.AphidSimError, match=rf"! \w +{name}"):
            api.read(study, reload=True)
    assert [doubt["kind"] for doubt in api.read(study)["doubts"]] == ["outdated"]


@pytest.mark.parametrize("read_by", ["1.1.0", __version__])
def test_a_table_that_was_taken_in_unseen_is_shown_once_before_newer_rows(read_by):
    first = weekly("Grain aphid;RGA", B, A)
    records = records_of(first, accepted=("*",))
    unseen = replace(records.imports[0], source=Source(as_file(first)), read_by=read_by)
    records = records.with_file(unseen)
    assert series_of(survey_of(imported(records, draft_of(records, unseen)))) == [B]
    second = first + "¶2023-06-06;9;3"
    shown = try_import(records, draft_of(records, unseen, as_file(second)))
    assert [mark.key for mark in shown.error.marks] == ["RGA"]
    after = confirmation_of(records, shown).result.records
    assert [field.id for field in after.fields] == [field.id for field in records.fields]
    third = draft_of(after, after.imports[0], as_file(second + "¶2023-06-13;5;1"))
    assert series_of(survey_of(imported(after, third))) == [[*A_AND_B, 12, 6]]


def test_an_older_choice_between_rival_columns_is_not_asked_about_again():
    first, chosen = weekly("Aphids in;Aphids out", B, A), (("aphids", "Aphids out"),)
    records = records_of(first, columns=chosen)
    newer = draft_of(records, records.imports[0], as_file(first + "¶2023-06-06;9;3"))
    assert series_of(survey_of(imported(records, newer))) == [[*A, 3]]


def test_a_guess_at_columns_that_repeat_across_a_row_can_be_overruled():
    content = f"Field;Date1;Aphids1;d1;Date2;Aphids2;d2¶N;{DATES[0]};8;4;{DATES[1]};6;2"
    assert_guessed(content, [2, 3])
    assert_reached(content, {"d1": "ignore"}, [8, 6])
