"""Each line of the rule at its edge, from the sheet to the action."""

import pytest

from tests.support.scouting import PER_100, advised, weekly

CHINA, DAKOTA, UK, SOY = "wheat-china", "wheat-north-dakota", "cereals-uk", "soybean"
SPRAYS = f"{PER_100},Spray date"
ENEMIES = f"{PER_100},Ladybirds per 100 stems"
BOTH = "Aphids per stem,% stems infested"
SHARE = "% tillers infested,GS"
PLANTS = "Aphids per plant,% plants infested"
LEAVES = "Leaves checked,% leaves with >50 aphids"
MUMMIES = "Tillers,Tillers infested,Aphids,Mummies,GS"
GROUNDS = [
    (CHINA, PER_100, [400, 500], "over"),
    (CHINA, PER_100, [400, 499], "likely"),
    (CHINA, PER_100, [167], "near"),
    (CHINA, PER_100, [166], "below"),
    (CHINA, PER_100, [1000, 700], "falling"),
    (CHINA, PER_100, [1000, 710], "over"),
    (CHINA, PER_100, [3000, 999], "falling"),
    (CHINA, PER_100, [3000, 1000], "over"),
    (CHINA, PER_100, [300, 500, 600, 70000, 900], "over"),
    (CHINA, "Aphids per stem", [9, 6.3], "falling"),
    (CHINA, SPRAYS, ["2000,", "700,2024-05-19"], "over"),
    (CHINA, SPRAYS, ["2000,2024-05-17", "700,"], "over"),
    (CHINA, SPRAYS, ["2000,2024-05-16", "700,"], "falling"),
    (CHINA, SPRAYS, ["400,", "900,2024-05-24"], "disturbed"),
    (CHINA, SPRAYS, ["400,", "900,2024-05-25"], "over"),
    (CHINA, ENEMIES, ["400,0", "600,4"], "held"),
    (CHINA, ENEMIES, ["400,0", "601,4"], "over"),
    (CHINA, ENEMIES, ["400,0", "1000,40"], "over"),
    (CHINA, ENEMIES, ["500,4", "650,5"], "over"),
    (CHINA, ENEMIES, ["500,4", "645,5"], "held"),
    (CHINA, ENEMIES, ["500,3", "800,6"], "held"),
    (CHINA, f"{PER_100},enemies", ["600,5"], "held"),
    (CHINA, "Tillers checked,Aphids,Ladybirds", ["50,300,4"], "over"),
    (CHINA, "Tillers checked,Aphids,Ladybirds", ["50,300,5"], "held"),
    (CHINA, "Tillers checked,Aphids,Ladybirds,Mummies", ["20,120,1,20"], "over"),
    (CHINA, "Tillers checked,Aphids,Mummies", ["100,600,600"], "held"),
    (CHINA, f"{ENEMIES},Spiders per 100 stems", ["600,2,8"], "held"),
    (CHINA, f"{ENEMIES},Spiders per 100 stems", ["600,1,80"], "over"),
    (CHINA, f"{PER_100},GS", ["10,29"], "young"),
    (CHINA, f"{PER_100},GS", ["10,30"], "below"),
    (CHINA, f"{PER_100},GS", ["0,12"], "below"),
    (UK, MUMMIES, ["100,75,190,10,65"], "over"),
    (UK, MUMMIES, ["100,75,189,10,65"], "mummies"),
    (UK, "Aphids per plant,GS", ["1,13"], "virus-unjudged"),
    (UK, "Aphids per plant,GS", ["1,31"], "no-threshold"),
    (DAKOTA, "Aphids per stem,GS", ["12,82"], "late"),
    (DAKOTA, "Aphids per stem,GS", ["12,83"], "past-stage"),
    (CHINA, f"{PER_100},Ladybirds per trap", ["600,90"], "over"),
    (CHINA, "Aphids per stem,Ladybirds per 100 stems", ["6,1"], "over"),
    (CHINA, "Aphids per stem,Ladybirds per 100 stems", ["6,5"], "held"),
    (CHINA, "Aphids per sweep", [900], "no-threshold"),
    (DAKOTA, "Aphids per stem", [3, 3, 3, 3, 3, 3, 3], "below"),
    (DAKOTA, "Aphids per stem", [7, 9, 11], "likely"),
    (DAKOTA, BOTH, ["4,20", "12,40"], "over"),
    (DAKOTA, BOTH, ["2,50", "3,85"], "over"),
    (DAKOTA, BOTH, ["0.5,30", ",90"], "over"),
    (DAKOTA, BOTH, ["0.7,65", "0.9,83"], "likely"),
    (UK, SHARE, ["50,59"], "over"),
    (UK, SHARE, ["65,60"], "near"),
    (UK, SHARE, ["66,60"], "over"),
    (UK, SHARE, ["80,75"], "over"),
    (UK, SHARE, ["80,76"], "past-stage"),
    (UK, SHARE, ["60,25"], "over"),
    (SOY, PLANTS, ["250,80"], "over"),
    (SOY, PLANTS, ["300,79"], "one-of-two"),
    (SOY, PLANTS, ["5,80"], "one-of-two"),
    (SOY, PLANTS, ["50,40", "300,"], "over"),
    ("sorghum", "Aphids per leaf", [40], "over"),
    ("sorghum", "Leaves checked,Leaves with over 50 aphids", ["50,8"], "over"),
    ("sorghum", LEAVES, ["200,16"], "over"),
    ("sorghum", LEAVES, ["50,4"], "below"),
    ("sorghum", "% leaves with >50 aphids", [16], "over"),
    ("sorghum", "% leaves infested", [90], "no-threshold"),
]


@pytest.mark.parametrize(("preset", "headers", "rows", "ground"), GROUNDS)
def test_the_line_that_applies(preset, headers, rows, ground):
    assert advised(weekly(headers, *rows), preset).ground == ground


@pytest.mark.parametrize(
    ("enemy", "enough"),
    [
        ("Propylea japonica", 8),
        ("龟纹瓢虫", 8),
        ("Hippodamia variegata", 8),
        ("Scymnus", 16),
        ("Orius", 40),
    ],
)
def test_small_enemies_hold_by_their_weight(enemy, enough):
    sheets = (weekly(f"{PER_100},{enemy} per 100 stems", f"600,{n}") for n in (enough - 1, enough))
    assert [advised(sheet).ground for sheet in sheets] == ["over", "held"]


@pytest.mark.parametrize(
    ("preset", "unit", "inside", "past"),
    [
        (
            CHINA,
            "stem",
            "82|late milk|77-83|灌浆期|穗期|Feekes 11.1",
            "83|early dough|蜡熟期|83-85",
        ),
        (DAKOTA, "stem", "58|heading|55-61|抽穗期|穗期", "59|fully headed|齐穗期|anthesis"),
        (SOY, "plant", "V4|R5|beginning seed|R5-R6|鼓粒期", "R6|full seed|R6–R7|成熟期"),
    ],
)
def test_a_stage_is_inside_if_any_of_it_is_and_is_shown_as_typed(preset, unit, inside, past):
    for stages, ground in ((inside, "over"), (past, "late" if preset == DAKOTA else "past-stage")):
        for stage in stages.split("|"):
            found = advised(weekly(f"Aphids per {unit},Growth stage", f"400,{stage}"), preset)
            assert found.ground == ground, stage
            assert f"stage {stage} on" in found.advice.reasons[-1]


def test_a_fall_that_does_not_hold_off_the_spray_is_explained():
    assert "too far over" in advised(weekly(PER_100, 3000, 1500)).advice.reasons[0]
    assert "in doubt" in advised(weekly(PER_100, 300, 500, 600, 70000, 900)).advice.reasons[0]
