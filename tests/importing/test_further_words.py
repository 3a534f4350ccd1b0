"""Headers that are known by one word, and columns that seem to be covered by another."""

import pytest

from aphidsim.importing.intake import seasons_from, try_import
from aphidsim.importing.parsing.species import SPECIES
from aphidsim.importing.tracing import summary
from aphidsim.records.sources import Draft, Source
from tests.importing.answering import (
    A_AND_B,
    DATES,
    A,
    B,
    C,
    assert_guessed,
    assert_read,
    guess_at,
    table,
    weekly,
)
from tests.support.sheets import as_file, only, records_of


@pytest.mark.parametrize(
    "header",
    [
        *("Aphid mortality", "Aphid control (%)", "Aphid colonies per plant", "Aphids (x100)"),
        *("Running total aphids", "Leafminer adults", "% plants infested with mildew", "蚜虫防效"),
    ],
)
def test_a_count_with_a_further_word_is_shown(header):
    assert [mark.key for mark in guess_at(weekly(header, B)).marks] == [header]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Aphids per tiller;BYDV incidence (%)", B),
        ("Aphids;Number of plants damaged", B),
        ("Aphids;Plant count", 200),
        ("Aphids;Leaves", [2, 4, 6, 8]),
        ("Aphids;Note", B),
        ("Adults;Common name", "Potato leafhopper"),
        ("Aphids;Average", B),
        ("Aphids per ear;Aphids on leaves", C),
        ("Aphids per stem;Crop height", C),
        ("Count;Target", ["Aphids", "Slugs", "Mildew", "Thrips"]),
        ("Aphids per tiller;Treatment", ["", "", "Pirimor", ""]),
    ],
)
def test_a_column_that_may_mean_something_else_is_shown(headers, cells):
    marks = guess_at(weekly(headers, A, cells)).marks
    assert [mark.key for mark in marks] == headers.split(";")[1:]


@pytest.mark.parametrize(
    "header",
    [
        "No. of live aphids found",
        "Wheat aphids per main stem",
        "Mealy cabbage aphid",
        "小麦百株蚜量(头)",
    ],
)
def test_ordinary_words_leave_a_table_plain(header):
    assert_read(weekly(header, A), A)


@pytest.mark.parametrize("name", SPECIES)
def test_every_species_is_plain_under_its_names(name):
    assert_read(weekly(name, A), A)
    assert_read(weekly(SPECIES[name].common_name, A), A)


def test_a_species_that_outnumbers_the_total_is_not_in_it():
    assert_guessed(weekly("Aphids per tiller;Rose-grain aphid per tiller", B, A), A_AND_B)


@pytest.mark.parametrize("name", ["Threshold", "Growth stage", "Rainfall"])
def test_a_row_of_something_else_is_no_field(name):
    rows = ("Field", *DATES), ("North", *A), ("South", *B), (name, 31, 39, 55, 65)
    assert_guessed(table(*rows), A, B)


def test_a_block_of_enemies_is_no_field():
    assert_read(table("Grain aphid", weekly("Count", A), "", "Ladybirds", weekly("Count", B)), A)


def test_named_blocks_that_are_visited_in_turn_are_fields():
    assert_guessed(weekly("Block;Aphids", ["North", "South"] * 2, A), A[::2], A[1::2])


@pytest.mark.parametrize(
    ("headers", "more"),
    [
        ("% infested (green aphids);% infested (black aphids)", []),
        ("Plants infested, green aphids;Plants infested, black aphids;Plants checked", [100]),
    ],
)
def test_a_share_for_each_species_is_kept(headers, more):
    season = only(weekly(headers, B, C, *more))
    assert season.unit == "percent-infested"
    kept = [own for name, own in season.evidence.items() if name.startswith("species:")]
    assert kept == [pytest.approx(B), pytest.approx(C)]


def test_the_species_shares_beside_a_count_add_up():
    headers = "Aphids per tiller;Grain aphid % infested;Bird cherry-oat aphid % infested"
    assert only(weekly(headers, A, B, [10, 34, 95, 44])).columns["infested"].tolist() == [
        14,
        36,
        100,
        60,
    ]


def test_a_second_share_is_not_dropped_unseen():
    content = weekly("Aphids per tiller;% ears infested;% flag leaves infested", A, B, C)
    assert [mark.key for mark in guess_at(content).marks] == ["% flag leaves infested"]


def test_a_share_stays_when_the_counts_are_chosen():
    content = weekly("Grain aphid;RGA;% tillers infested", B, A, C)
    assert guess_at(content).seasons[0].columns["infested"].tolist() == C


def test_the_columns_for_beet_and_alfalfa_are_plain():
    beet = only(weekly("Green aphids per plant;Black aphids per plant;True leaves", B, A, 6))
    assert (beet.aphids.tolist(), beet.at("true_leaves", -1)) == (A_AND_B, 6)
    alfalfa = only(weekly("Pea aphids per stem;Height (in);Spiders;Mummies", A, 10, 4, 120))
    assert alfalfa.aphids.tolist() == A
    assert (alfalfa.at("crop_height", -1), alfalfa.at("enemies", -1)) == pytest.approx((25.4, 2))


def test_a_further_file_is_summed_up_in_its_own_unit():
    records = records_of(weekly("Field;Aphids per stem", "North", B))
    theirs = table("Field;Date;Aphids per 100 stems", "North;2023-06-06;900", "Mill;2023-06-06;40")
    result = try_import(records, Draft(Source(as_file(theirs, "theirs.csv"))))
    said = summary(result.reading, seasons_from(result.records, result.import_id))
    assert "Unit: Aphids per 100 stems." in said
