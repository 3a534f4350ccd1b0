"""Rows are never averaged unseen, unless a known column says that they are replicates."""

import datetime
import random

import pytest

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
    table,
)
from tests.importing.invented import outcomes
from tests.support.sheets import only

REPS = ((1,), (2,), (3,))


def test_an_invented_survey_is_never_wrong_without_a_confirmation():
    found = outcomes(range(200))
    assert found.keys() == {"right", "shown"}


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("Variante", ["Kontrolle", "Pirimor"]),
        ("Kombinacja", [1, 2, 3]),
        ("施氮量", [0, 120, 240]),
        ("Mulch", ["", "straw"]),
        ("Insecticide", ["", "Teppeki"]),
        ("Notes", ["untreated strip", "treated strip"]),
        ("Temp", [15, 20, 25]),
        ("Ladybirds released", [0, 2, 8]),
        ("Predators", ["excluded", "open"]),
        ("Sowing date", ["2023-03-01", "2023-03-20"]),
        ("Seeding rate", [200, 400]),
        ("Initial aphids", [5, 10]),
        ("Spray time", ["early", "late"]),
        ("Mown", ["yes", "no"]),
        ("Stage at infestation", [13, 31]),
        ("Sample", ["untreated", "treated"]),
        ("Plant", ["wheat", "barley"]),
    ],
)
def test_treatments_under_any_header(header, labels):
    content = labelled(f"{header};Rep;Aphids", labels, replicates=REPS)
    assert_guessed(content, *[A, B, C][: len(labels)])


def test_chambers_with_no_replicates():
    assert_guessed(labelled("Temp;Aphids", [15, 25]), A, B)


def test_a_control_plot_is_no_replicate():
    content = labelled("Plot;Site;Aphids", ["Control", "Sprayed"], replicates=[["Farm"]])
    assert_guessed(content, A, B)


def test_a_plan_on_another_sheet():
    counts = [[d, p, (A if p % 2 else B)[i]] for i, d in enumerate(DATES) for p in (1, 2, 3, 4)]
    plan = [[p, "K" if p % 2 else "M"] for p in (1, 2, 3, 4)]
    sheets = {"counts": [["Date", "Rep", "Aphids"], *counts], "plan": [["Rep", "Mittel"], *plan]}
    assert_guessed(sheets, A, B)


def by_turns(header, first, second):
    start, rows = datetime.date(2023, 5, 8), []
    for week, count in enumerate(A):
        rows.append((start + datetime.timedelta(7 * week), first, count))
        rows.append((start + datetime.timedelta(7 * week + 3), second, count + 3))
    return table(f"Date;{header};Aphids", *rows)


def test_alike_fields_that_are_visited_on_different_days():
    assert_reached(
        by_turns("Perceel", "Oost", "West"), {"Perceel": "site"}, A, [count + 3 for count in A]
    )


def test_days_of_the_week_name_no_fields():
    assert len(only(by_turns("Wochentag", "Mo", "Do"), guess=True)) == 8


@pytest.mark.parametrize(
    ("headers", "labels"),
    [("Stage;Aphids", ["I", "II"]), ("Sexe;Aphids", ["F", "M"]), ("Стадия;Тля", ["лич", "им"])],
)
def test_parts_to_sum(headers, labels):
    assert_reached(labelled(headers, labels), {headers.split(";")[0]: "part"}, A_AND_B)


@pytest.mark.parametrize(
    "header", ["Sampling point", "Indiv", "Placette", "Pflanzen-Nr.", "Número de planta", "Проба"]
)
def test_labels_of_replicates(header):
    assert_read(labelled(f"{header};Aphids", [1, 2, 3]), [20 / 3, 56 / 3, 164 / 3, 70])


def scattered(seed, label, size, **extras):
    """Two fields of clumped counts, with other columns that fall by chance."""
    draw = random.Random(seed)
    rows = [
        (date, field, plant, int(draw.gammavariate(0.8, 2 * 2**at)))
        for at, date in enumerate(DATES)
        for field in "NS"
        for plant in range(1, size + 1)
    ]
    rows = [(*row, *map(draw.choice, extras.values())) for row in rows]
    return table(("Date", "Field", label, "Aphids", *extras), *rows)


def test_known_columns_that_vary_by_chance_leave_a_table_plain():
    extras = {"Ladybirds": (0, 0, 1), "Temp": (18, 19), "GS": (31, 32), "Height (cm)": (30, 31)}
    assert all(reading_of(scattered(seed, "Rep", 4, **extras)).records for seed in range(40))


@pytest.mark.parametrize(
    ("label", "size", "extras"),
    [("Wibble", 10, {}), ("Rep", 3, {"Rust": "YN", "Lema": (0, 0, 1, 2)})],
)
def test_the_guess_finds_no_series_in_noise(label, size, extras):
    guesses = [guess_at(scattered(seed, label, size, **extras)) for seed in range(20)]
    assert [len(guess.seasons) for guess in guesses] == [2] * 20
