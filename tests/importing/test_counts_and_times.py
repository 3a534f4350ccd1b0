"""Which columns are the count and the time, and what a count is divided by."""

import pytest

from aphidsim import api
from tests.importing.answering import (
    A_AND_B,
    DATES,
    A,
    B,
    C,
    assert_guessed,
    assert_reached,
    assert_read,
    labelled,
    table,
    weekly,
)
from tests.support.sheets import dates, only, read, refusal, same

PLANTS = [10, 20, 20, 25]
LADYBIRDS = [0, 2, 3, 7]


def per(sizes):
    return [count / size for count, size in zip(A, sizes, strict=True)]


@pytest.mark.parametrize(
    ("header", "divisor", "unit"),
    [
        ("Aphids on 50 tillers", 50, "per-stem"),
        ("Aphid count (25 stems)", 25, "per-stem"),
        ("Aphids on ten plants", 10, "per-plant"),
        ("Blattläuse an 25 Halmen", 25, "per-stem"),
        ("Pucerons sur 20 plantes", 20, "per-plant"),
        ("50株蚜量", 50, "per-plant"),
        ("百穗蚜量", 1, "per-100-stems"),
        ("Aphids on 100 tillers", 1, "per-100-stems"),
        ("Тля на 100 стеблей", 1, "per-100-stems"),
        ("Aphids per leaf", 1, "per-leaf"),
        ("Aphids per flag leaf", 1, "per-leaf"),
        ("Pulgones por hoja", 1, "per-leaf"),
        ("蚜量(头/叶)", 1, "per-leaf"),
        ("Pucerons par plante", 1, "per-plant"),
        ("Aphids, mean of 20 plants", 1, "per-plant"),
        ("Mean aphids per tiller (50 tillers)", 1, "per-stem"),
        ("Mean aphids on 50 tillers", 1, "other"),
        ("Aphids/3 leaves", 1, "other"),
    ],
)
def test_units_in_headers(header, divisor, unit):
    season = only(weekly(header, A))
    assert season.unit == unit
    same(season.aphids, per([divisor] * 4))


@pytest.mark.parametrize("header", ["Infested tillers (of 25)", "Plants with aphids (n=25)"])
def test_a_share_of_the_sample_in_the_header(header):
    season = only(weekly(header, [1, 5, 10, 20]))
    assert season.unit == "percent-infested"
    same(season.aphids, [4, 20, 40, 80])


def test_a_column_of_sample_sizes_beats_the_header():
    assert_read(weekly("Aphids (20 plants);Plants", A, PLANTS), per(PLANTS))


@pytest.mark.parametrize("header", ["Anzahl Halme", "Plantas revisadas", "Осмотрено растений"])
def test_effort_in_other_languages(header):
    assert_read(weekly(f"Aphids;{header}", A, PLANTS), per(PLANTS))


@pytest.mark.parametrize("header", ["Aphids (0-5)", "Aphid severity", "Тля, балл"])
def test_a_score_is_shown_first_and_is_not_divided(header):
    assert_guessed(weekly(f"{header};Plants", [1, 2, 2, 4], PLANTS), [1, 2, 2, 4])


def test_a_density_is_not_divided():
    assert_read(weekly("Aphid density;Plants", [1, 2, 2, 4], PLANTS), [1, 2, 2, 4])


def test_low_numbers_under_an_unknown_header_may_be_scores():
    assert_guessed(weekly("Befallsstufe;Plants", [1, 2, 2, 4], 20), [1, 2, 2, 4])


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Mummies (%)", [0, 5, 12, 30]),
        ("Aphids per ladybird", ["", 10, 21, 21]),
        ("Ladybird species", [0, 1, 2, 2]),
        ("Plants with ladybirds", [0, 1, 3, 4]),
        ("Mummy_survival", [0, 0.5, 0.8, 1]),
        ("Spiders (P/A)", [1, 0, 1, 1]),
    ],
)
def test_only_numbers_of_enemies_are_summed(header, cells):
    season = only(weekly(f"Aphids;Ladybirds;{header}", A, LADYBIRDS, cells))
    same(season.columns["enemies"], LADYBIRDS)


def test_pre_is_rain_only_among_other_weather():
    assert "rainfall" not in only(weekly("Aphids;Pre", A, B)).columns
    same(only(weekly("Aphids;Pre;Tem", A, B, 15)).columns["rainfall"], B)


def test_forms_in_french():
    assert_read(weekly("Pucerons ailés;Pucerons aptères", A, B), A_AND_B)


def test_a_share_winged_is_no_part():
    assert_read(weekly("Aphids;% winged", A, [50, 40, 10, 5]), A)


@pytest.mark.parametrize(
    "headers",
    [
        "Aphids;Alates",
        "Haferblattlaus;S. avenae",
        "Larwy;Nymphs",
        "Aphids on ears;Aphids on leaves",
    ],
)
def test_columns_that_may_be_parts(headers):
    assert_guessed(weekly(headers, B, A), A_AND_B)


@pytest.mark.parametrize("header", ["Aphids on ears", "Aphids on flag leaf", "Aphids_on_stem"])
def test_a_count_that_says_where_is_a_total(header):
    assert_read(weekly(f"{header};Tillers", A, PLANTS), per(PLANTS))


@pytest.mark.parametrize(
    ("headers", "factor"),
    [
        ("Aphids;Grain aphid;R. padi", 1),
        ("百株蚜量(头);麦长管蚜百株蚜量;禾谷缢管蚜百株蚜量", 1),
        ("Aphids per 100 stems;Grain aphid per stem;R. padi per stem", 100),
    ],
)
def test_a_row_with_only_species_keeps_its_count(headers, factor):
    content = weekly(headers, [10, 22, "", ""], ["", 20, 64, 150], ["", 2, 10, 16])
    assert_read(content, [10, 22, 74 * factor, 166 * factor])


def test_species_in_another_unit_do_not_pass_for_the_total():
    content = weekly("Aphids per stem;Grain aphid per leaf", [1, 2, 3, ""], ["", "", "", 9])
    assert "B5 is blank" in str(refusal(content))


def test_columns_that_may_be_fields_or_replicates():
    content = weekly("Aphids left;Aphids right", A, B)
    for role, series in (("site_aphids", [A, B]), ("replicate_aphids", [[5, 11, 37, 83]])):
        assert_reached(content, {"Aphids right": role}, *series)


def test_a_list_of_columns_is_summed(tmp_path):
    (path := tmp_path / "counts.csv").write_text(weekly("Xa;Xb;Xc", A, B, C).replace("¶", "\n"))
    (season,) = api.read(path, columns={"aphids": ["Xa", "Xb"], "ignore": "Xc"})["seasons"]
    assert season["aphids"] == A_AND_B


def test_other_pests_are_not_summed():
    assert_read(labelled("Species;Count", ["R. padi", "S. avenae", "Oulema melanopus"]), A_AND_B)


def test_traits_under_foreign_headers():
    assert_guessed(labelled("Merkmal;Wert", ["Blattläuse", "Wuchshöhe"]), A)


def test_a_day_of_other_traits_is_no_count_of_zero():
    rows = zip(DATES, ["aphids", "height"] * 2, [6, 31, 20, 42], strict=True)
    assert_guessed(table("Date;Measure;Value", *rows), [6, 20])


@pytest.mark.parametrize("header", ["Days", "Sampling days", "Jours"])
def test_days_beside_dates_may_be_the_exposure(header):
    assert_guessed(weekly(f"{header};Aphids", [7, 5, 8, 6], A), per([7, 5, 8, 6]))


def test_numbers_that_equal_the_gaps_may_be_the_exposure():
    when = [f"2023-05-{day}" for day in (10, 17, 20, 30)]
    content = table("Date;Standzeit;Aphids", *zip(when, [7, 7, 3, 10], A, strict=True))
    assert_guessed(content, per([7, 7, 3, 10]))


@pytest.mark.parametrize(
    ("header", "cells"),
    [("Days", [30, 37, 44, 51]), ("Sunny days", [5, 3, 6, 4]), ("W", [0.5, 1e9, 3, 4])],
)
def test_other_days_are_no_exposure(header, cells):
    assert only(weekly(f"{header};Aphids", cells, A), guess=True).aphids.tolist() == A


def test_days_beside_weeks_are_the_exposure():
    assert_guessed(
        table("KW;Tage;Aphids", *zip(range(19, 23), [7] * 4, A, strict=True)), per([7] * 4)
    )


def test_a_plain_date_may_be_that_of_the_upload():
    late = ["2023-05-20"] * 2 + ["2023-06-02"] * 2
    assert_guessed(table("Date;Besucht;Aphids", *zip(late, DATES, A, strict=True)), A)


@pytest.mark.parametrize(
    ("headers", "asks"),
    [("Aussaat;Day", False), ("Uploaded;Week", False), ("Date;Day", True), ("Date;DPI", True)],
)
def test_a_date_that_stands_still_is_no_visit(headers, asks):
    content = table(f"{headers};Aphids", *((DATES[0], 7 * n + 1, A[n]) for n in range(4)))
    if asks:
        assert_guessed(content, A)
    else:
        assert_read(content, A)


@pytest.mark.parametrize(
    "typed", ["2023-05-03/09", "du 03/05/2023 au 9 mai 2023", "week ending 9 May 2023"]
)
def test_a_range_is_dated_by_its_end(typed):
    assert dates(only(f"Date;Aphids¶{typed};5", dates="dmy")) == DATES[:1]


@pytest.mark.parametrize(
    ("key", "foreign_key"), [("ID", "VisitID"), ("Nr", "Besuch"), ("Visit",) * 2]
)
def test_visits_on_a_sheet_of_their_own(key, foreign_key):
    visits = [[key, "Date"], *([n + 1, date] for n, date in enumerate(DATES))]
    plants = [[n + 1, plant, count] for n, count in enumerate(A) for plant in (1, 2)]
    (season,) = read(
        {"V": visits, "P": [[foreign_key, "Plant", "Aphids"], *plants]}, guess=True
    ).seasons
    assert (dates(season), season.aphids.tolist()) == (DATES, A)


def test_a_stage_that_only_feekes_has():
    same(
        only(weekly("Aphids;Stage", A, [8, 10, "10.5.1", 11.1])).values("crop_stage"),
        [37, 45, 61, 75],
    )
