"""A doubt withholds the advice where it could change it, and a clean sheet raises none."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aphidsim.importing.doubts import other_reading
from aphidsim.records.sources import Correction
from tests.support.scouting import PER_100, TODAY, advised, all_advised, weekly

EFFORT = "Tillers checked,Aphids"
STAGED = f"{PER_100},GS"
SHARES = "Tillers checked,Tillers infested,Aphids,GS"
LOW = weekly(PER_100, 10, 12, 11, 900)
DAKOTA, UK = {"preset": "wheat-north-dakota"}, {"preset": "cereals-uk"}
SKIP = {"skip_bad": True}


@pytest.mark.parametrize(
    ("sheet", "options", "kind", "cell", "otherwise"),
    [
        (weekly(EFFORT, "50,10", ",900"), {}, "last-count", "B3", None),
        (weekly(PER_100, 10, "9OO"), SKIP, "last-count", "B3", None),
        (
            weekly(PER_100, 10, "9OO"),
            {"corrections": (Correction("", 2, 1, ""),)},
            "last-count",
            "B3",
            None,
        ),
        (weekly(SHARES, "50,2,3,39", "50,4O,9,45"), UK | SKIP, "last-count", "C3", None),
        (weekly(SHARES, "50,2,3,39", ",40,,45"), UK, "last-count", "B3", None),
        (weekly(SHARES, "50,2,3,39", "50,4O,9,45"), DAKOTA | SKIP, "last-count", "C3", None),
        (LOW.replace("2024-05-24", "2023-05-24"), {}, "date", "A5", "treat"),
        (LOW.replace("2024-05-24", "2042-05-24"), {"today": None}, "date", "A5", "treat"),
        (weekly(PER_100, 700, 900) + "2024-05-30,50\n", {}, "date", "A4", "treat"),
        (LOW.replace("2024-05-24", "2024-04-24"), {}, "date", "A5", "treat"),
        (re.sub("2024(-05-(17|24))", r"2023\1", LOW), {}, "date", "A4", "treat"),
        (re.sub("2024(-05-(17|24))", r"2025\1", LOW), {}, "date", "A4", "treat"),
        (weekly("% tillers infested,GS", "0.45,47", "0.9,55"), UK, "share", "B3", "treat"),
        (
            weekly("Tillers,Tillers infested,GS", "50,0.5,47", "50,0.9,55"),
            UK,
            "share",
            "C3",
            "treat",
        ),
        (weekly(PER_100, 150, 900, 8.5), {}, "drop", "B4", "treat"),
        (weekly("Aphids per stem", 1.5, 9, 0.085), {}, "drop", "B4", "treat"),
        (weekly(STAGED, "300,33", "900,93"), {}, "stage", "C3", "treat"),
        (weekly(STAGED, "300,62", "900,83"), {}, "stage", "C3", "treat"),
        (weekly(STAGED, "300,85", "900,58"), {}, "stage", "C3", "none"),
        (weekly(STAGED, "100,33", "300,93", "900,"), {}, "stage", "C3", "treat"),
        (weekly(STAGED, "100,33", "300,93", "900,93"), {}, "stage", "C3", "treat"),
    ],
)
def test_a_doubt_that_could_change_the_action_names_its_cell(sheet, options, kind, cell, otherwise):
    found = next(each for each in all_advised(sheet, **options) if each.decisive_doubt)
    assert (found.action, found.decisive_doubt.doubt.kind) == ("unknown", kind)
    assert found.decisive_doubt.otherwise == otherwise
    assert f"Check cell {cell}." in found.advice.verdict
    # A date that is confirmed may leave the season's last count an old one.
    confirmed = advised(sheet, confirmed=[kind], **options)
    assert (confirmed.advice.action_at_count if kind == "date" else confirmed.action) != "unknown"


@pytest.mark.parametrize(
    ("sheet", "options"),
    [
        (weekly("% tillers infested,GS", "0.5%,47", "1%,55"), UK),
        (weekly("Tillers,Tillers infested,GS", "200,1,47", "200,2,55"), UK),
        (weekly("% tillers infested,GS", "0,47", "0,55"), UK),
        (weekly(f"{PER_100},Sprayed", "900,no", "8,yes"), {}),
        (weekly(PER_100, 240, 8), {}),
        (weekly(PER_100, 900, 46), {}),
        (weekly(PER_100, 900, 8, step=11), {}),
        (weekly(PER_100, 900, 8, 5), {}),
        (weekly(PER_100, 9, 8, 7, 6, step=-7, end=TODAY.replace(day=3)), {}),
    ],
)
def test_what_only_resembles_a_slip_raises_no_doubt(sheet, options):
    assert not advised(sheet, **options).doubts


def test_a_skipped_spray_cell_is_judged_as_a_spray_too():
    sheet = weekly(f"{PER_100},Sprayed", "10,no", "12,yse")
    found = advised(sheet, **SKIP)
    (doubt,) = found.doubts
    assert (doubt.kind, doubt.cells[0].address) == ("spray", "C3")
    assert list(other_reading(found.source, doubt, ()).columns["sprayed"]) == ["no", "yes"]
    assert not advised(sheet, confirmed=["spray"], **SKIP).doubts


def test_two_slips_that_hide_a_treatment_only_together():
    sheet = weekly(STAGED, "10,31", "12,33", "11,93", "900,").replace("2024-05-24", "2023-05-24")
    found = advised(sheet)
    assert (found.action, found.decisive_doubt.as_typed, found.decisive_doubt.otherwise) == (
        "unknown",
        "none",
        "treat",
    )
    assert "If all doubts are slips" in found.advice.verdict


@pytest.mark.parametrize(
    ("sheet", "options", "action", "kinds"),
    [
        (weekly(f"{EFFORT},GS", "50,20,83", ",900,87"), {}, "none", ["last-count"]),
        (weekly(SHARES, "50,2,3,39", "50,4O,900,45"), DAKOTA | SKIP, "treat", ["last-count"]),
        (weekly(STAGED, "10,33", "10,93"), {}, "none", ["stage"]),
        (weekly(STAGED, "300,31", "900,63"), {}, "treat", ["stage"]),
        (weekly(STAGED, "100,33", "300,93", "900,41"), {}, "treat", ["stage"]),
        (weekly(STAGED, "100,93", "300,41", "900,45"), {}, "treat", ["stage"]),
        (weekly(EFFORT, "9,2", "9,2"), {}, "watch", ["small-sample"]),
        (weekly(EFFORT, "100,9", "100,9", "19,2"), {}, "watch", ["small-sample"]),
        (weekly(EFFORT, "50,100", "5,400"), {}, "treat", ["small-sample"]),
        (weekly(SHARES, "50,2,3,39", "3,0,,45"), UK, "watch", ["small-sample"]),
        (LOW, {}, "treat", ["huge-count"]),
        (weekly(f"{PER_100},Ladybirds", "600,9"), {}, "treat", ["enemy-basis"]),
    ],
)
def test_a_doubt_that_cannot_change_it_only_warns(sheet, options, action, kinds):
    found = advised(sheet, **options)
    assert (found.action, [doubt.kind for doubt in found.doubts]) == (action, kinds)
    assert str(found.doubts[0]) in " ".join(found.advice.cautions)


@pytest.mark.parametrize(
    ("sheet", "options"),
    [
        (weekly(PER_100, 0, 0, 0), {}),
        (weekly(PER_100, 10, 12, ""), {}),
        (weekly(PER_100, 10, 12) + "2024-05-31,\n", {}),
        (weekly(PER_100, 10, 12).replace("\n", "\n2023-05-24,10\n", 1), {}),
        (weekly(EFFORT, "50,5", ",5", "50,5"), {}),
        (weekly(EFFORT, "10,2", "10,2"), {}),
        (weekly(EFFORT, "100,9", "100,9", "20,2"), {}),
        (weekly("Sweeps,Aphids", "5,5", "5,5"), {"threshold": 50}),
        (weekly(SHARES, "50,2,3,39", "50,4O,3,45"), SKIP),
        (weekly(STAGED, "0,25", "0,14"), {}),
        (weekly(STAGED, "10,31", "10,62"), {}),
        (weekly(STAGED, "300,63", "900,83"), {}),
        (weekly(f"{STAGED},Cut", "10,65,no", "10,31,yes"), {}),
        (
            weekly(STAGED, *(f"10,{s}" for s in ("拔节期", "孕穗期", "抽穗期", "扬花期", "穗期"))),
            {},
        ),
    ],
)
def test_a_clean_sheet_does_not_turn_cautious(sheet, options):
    found = advised(sheet, **options)
    assert (found.action, found.doubts) == ("none", ())


MILDNESS = {"none": 0, "watch": 1, "treat": 2}
EARLIER = st.lists(st.tuples(st.integers(0, 600), st.integers(0, 4)), max_size=4)


@settings(max_examples=40)
@given(
    earlier=EARLIER,
    lasts=st.lists(st.integers(0, 700), min_size=4, max_size=4),
    stems=st.sampled_from([5, 50]),
    ladybirds=st.integers(0, 4),
    preset=st.sampled_from(["wheat-china", "wheat-north-dakota"]),
)
def test_a_higher_last_count_is_never_milder(earlier, lasts, stems, ladybirds, preset):
    rows = [f"50,{count},{enemies}" for count, enemies in earlier]
    sheets = (
        weekly(f"{EFFORT},Ladybirds", *rows, f"{stems},{n},{ladybirds}") for n in sorted(lasts)
    )
    steps = [MILDNESS[advised(sheet, preset, confirmed=["drop"]).action] for sheet in sheets]
    assert steps == sorted(steps)


SLIPS = {
    "no effort": lambda date, stems, count, stage: (date, "", count, stage),
    "a letter in the count": lambda date, stems, count, stage: (date, stems, f"{count}O", stage),
    "a letter in the effort": lambda date, stems, count, stage: (date, "5O", count, stage),
    "a letter in the date": lambda date, *rest: (f"{date}l", *rest),
    "last year": lambda date, *rest: (date.replace("2024", "2023"), *rest),
    "next year": lambda date, *rest: (date.replace("2024", "2025"), *rest),
    "far ahead": lambda date, *rest: (date.replace("2024", "2042"), *rest),
    "the stage": lambda date, stems, count, stage: (date, stems, count, 93),
    "a small sample": lambda date, stems, count, stage: (date, 2, 0, stage),
    "a huge count": lambda date, stems, count, stage: (date, stems, 10**6, stage),
}


@pytest.mark.parametrize("slip", SLIPS)
@settings(max_examples=12)
@given(
    earlier=st.lists(st.integers(1, 300), min_size=3, max_size=5),
    last=st.integers(250, 900),
    stage=st.integers(30, 55),
    back=st.sampled_from([1, 1, 2, 3]),
)
def test_no_slip_turns_treat_into_none(slip, earlier, last, stage, back):
    rows = [f"50,{count},{stage + 3 * at}" for at, count in enumerate([*earlier, last])]
    lines = weekly(f"{EFFORT},GS", *rows).splitlines()
    assert advised("\n".join(lines)).action == "treat"
    lines[-back] = ",".join(map(str, SLIPS[slip](*lines[-back].split(","))))
    seasons = all_advised("\n".join(lines), skip_bad=True)
    assert max(seasons, key=lambda found: len(found.source)).action != "none"


@pytest.mark.parametrize(
    ("preset", "headers", "last", "action"),
    [
        ("cereals-uk", "Aphids per stem,% tillers infested", "1.8,", "unknown"),
        ("cereals-uk", "Aphids per stem,% tillers infested", ",8", "none"),
        ("soybean", "Aphids per plant,% plants infested", ",100", "unknown"),
        ("soybean", "Aphids per plant,% plants infested", "0.2,", "none"),
        ("wheat-china", "Aphids per stem,% tillers infested", ",100", "unknown"),
        ("wheat-north-dakota", "Aphids per stem,% tillers infested", ",100", "treat"),
    ],
)
def test_last_weeks_figure_does_not_stand_in_for_one_that_this_visit_lacks(
    preset, headers, last, action
):
    found = advised(weekly(headers, "0.2,8", "0.2,8", "0.2,8", last), preset)
    assert found.action == action
    assert [doubt.kind for doubt in found.doubts] == ["last-count"] * (action == "unknown")


def test_a_german_sheets_spray_and_ladybirds_are_read():
    found = advised(weekly("Aphids per stem,Marienkäfer,Behandelt", "2,1,", f"8,1,{TODAY}"))
    assert (found.ground, found.source.columns["enemies"].tolist()) == ("disturbed", [1, 1])
