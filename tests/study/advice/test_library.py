"""The shipped presets on the sheets that their users keep, and the rule that they share."""

import datetime
import json
import re
from dataclasses import replace

import numpy as np
import pytest

from aphidsim import api
from aphidsim.cli import main
from aphidsim.figures.forecast import fan_chart
from aphidsim.importing.parsing.species import SPECIES, species_named
from aphidsim.importing.parsing.vocabulary import recognise
from aphidsim.models.advice.rule import AdviceRule
from aphidsim.paths import DOCS
from aphidsim.records.counts import add_sample, next_form
from aphidsim.study.advice.advice import outlook
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.thresholds import AdviceSettings
from aphidsim.study.thresholds.presets import shipped_presets
from aphidsim.study.thresholds.regions import REGIONS
from tests.support.scouting import PER_100, TODAY, advised, study_of, weekly

NEBRASKA, ALFALFA, BEET = "wheat-nebraska", "alfalfa-nebraska", "sugar-beet-uk"
AUSTRALIA, GERMANY, PEA = "cereals-australia", "cereals-germany", "pea-north-dakota"
WINGS = "Green wingless aphids per plant,Green winged aphids per plant"
OAT_AND_RUSSIAN = "Tillers,Oat aphid,Russian wheat aphid,Tillers infested,GS"
CASES = [
    (NEBRASKA, "Sitobion avenae per stem,GS", "5,65", "over", 5),
    (NEBRASKA, "麦长管蚜(头/茎),GS", "5,45", "below", 50),
    (NEBRASKA, "EGA per stem,Greenbug per stem,GS", "1,6,65", "below", 25),
    (NEBRASKA, "Aphids per stem,GS", "25,65", "over", 25),
    (NEBRASKA, "Aphids per stem,GS", "24,65", "which-limit", 5),
    (NEBRASKA, "Aphids per stem,GS", "1,65", "below", 5),
    (NEBRASKA, "Green aphids per stem,GS", "30,65", "over", 25),
    (NEBRASKA, "Greenbug per stem", "10", "which-limit", 5),
    (NEBRASKA, "Greenbug per stem,GS", "10,35", "over", 5),
    (NEBRASKA, "Greenbug per stem,GS", "8,36", "below", 25),
    (NEBRASKA, "Greenbug per stem,Rose-grain aphid per stem,GS", "1,90,65", "other-species", 25),
    ("wheat-china", "Grain aphid per stem,Other aphids per stem", "3,3", "over", 5),
    ("wheat-china", "Grain aphid per stem,RWA per stem", "1,0", "below", 5),
    ("wheat-china", "Grain aphid per stem,麦双尾蚜(头/茎)", "1,9", "other-species", 5),
    ("wheat-china", "Pea aphids per stem", "9", "other-species", None),
    ("cereals-uk", "% tillers infested with RWA,GS", "9,45", "other-species", None),
    ("cereals-uk", "% tillers infested", "55", "which-limit", 50),
    ("cereals-alberta", "% plants infested with Russian wheat aphid,GS", "15,45", "over", 15),
    ("cereals-alberta", "Aphids per stem,GS", "50,45", "over", 50),
    ("cereals-ontario", "Aphids per stem,GS", "12,45", "over", 12),
    ("cereals-ontario", "Aphids per head,GS", "12,55", "below", 50),
    (AUSTRALIA, OAT_AND_RUSSIAN, "100,1500,0,50,45", "over", 15),
    (AUSTRALIA, OAT_AND_RUSSIAN, "100,1500,1,40,45", "one-of-two", 15),
    (AUSTRALIA, OAT_AND_RUSSIAN, "100,0,90,40,45", "over", 10),
    (AUSTRALIA, "Tillers,Oat aphid,Tillers infested with RWA,GS", "100,5,40,45", "over", 10),
    (AUSTRALIA, "% tillers infested,GS", "90,45", "which-limit", 10),
    ("canola-australia", "% plants infested,GS", "20,65", "over", 20),
    (GERMANY, "Aphids per ear,GS", "3,73", "over", 3),
    (GERMANY, "Aphids per ear,GS", "3,75", "past-stage", 3),
    (GERMANY, "Crop,% ears infested,GS", "Sommergerste,60,75", "over", 60),
    (GERMANY, "Aphids per stem,% plants infested,GS", "4,2,13", "below", 10),
    ("cereals-finland", "Rhopalosiphum padi per plant,GS", "0.2,12", "over", 0.2),
    ("cereals-finland", "Aphids per stem,GS", "1,12", "young", 5),
    ("cereals-finland", "Aphids per plant,GS", "1,55", "no-threshold", None),
    (BEET, f"{WINGS},True leaves", "0.25,0,11", "over", 0.25),
    (BEET, f"{WINGS},True leaves", "0.25,0,12", "below", 1),
    (BEET, f"{WINGS},True leaves", "0,3,6", "other-species", 0.25),
    (BEET, f"{WINGS},True leaves", "3,0,17", "past-stage", 1),
    (BEET, "Myzus persicae per plant,Growth stage", "0.3,14 leaves", "below", 1),
    (BEET, "Aphids per plant,BBCH", "0.3,14", "over", 0.25),
    (BEET, "Aphids per plant", "0.5", "which-limit", 0.25),
    ("sugar-beet-germany", "% plants infested with Aphis fabae,BBCH", "30,16", "over", 30),
    ("sugar-beet-france", "% plants infested", "10", "over", 10),
    ("rape-uk", "Crop,% plants infested,GS", "Spring oilseed rape,6,63", "over", 5),
    ("rape-uk", "Crop,% plants infested,GS", "Winter oilseed rape,3,63", "below", 10),
    (PEA, "Pea aphids per sweep,GS", "9,65", "over", 9),
    (PEA, "Crop,Sweeps,Aphids", "Lentils,10,90", "below", 30),
    (PEA, "Aphids per 10 sweeps", "90", "over", 90),
    (PEA, "Aphids per 20 cm tip", "2", "over", 2),
    (PEA, "Tips checked,Aphids", "20,40", "over", 2),
    ("potato-minnesota", "Aphids per 100 leaves", "30", "over", 30),
    ("potato-minnesota", "Crop,Leaves checked,Aphids", "Seed potatoes,100,10", "over", 0.1),
    (ALFALFA, "Pea aphids per stem,Height (in)", "75,10", "over", 75),
    (ALFALFA, "Blue alfalfa aphid per stem,Crop height (cm)", "10,25", "over", 10),
    (ALFALFA, "Pea aphids per stem,Height (in),Growth stage", "5,2,seedling", "over", 5),
    (ALFALFA, "Pea aphids per stem", "50", "which-limit", 5),
    ("cotton-texas", "棉蚜(头/叶)", "50", "over", 50),
    ("faba-bean-saskatchewan", "Crop,Pea aphids per main stem", "Faba beans,34", "over", 34),
]


@pytest.mark.parametrize(("preset", "headers", "row", "ground", "threshold"), CASES)
def test_the_limit_for_the_species_and_the_stage(preset, headers, row, ground, threshold):
    found = advised(weekly(headers, row), preset)
    assert found.ground == ground
    assert (found.threshold and found.threshold.value) == pytest.approx(threshold)


@pytest.mark.parametrize(("row", "ground"), [("2,15,39", "below"), ("30,90,16", "over")])
def test_each_species_may_have_a_share_of_its_own(row, ground):
    headers = ["% infested (green aphids)", "% infested (black aphids)"]
    columns = tuple(("aphids", header) for header in headers)
    sheet = weekly(",".join([*headers, "BBCH"]), row)
    assert advised(sheet, "sugar-beet-germany", columns=columns).ground == ground


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("S. avenae", "Sitobion avenae"),
        ("Rose-grain aphids", "Metopolophium dirhodum"),
        ("Yellow sugarcane aphid", "Sipha flava"),
        ("Green peach aphid", "Myzus persicae"),
        ("Cowpea aphids", "Aphis craccivora"),
        ("大豆蚜", "Aphis glycines"),
        ("豌豆蚜", "Acyrthosiphon pisum"),
        ("苜蓿无网蚜", "Acyrthosiphon kondoi"),
        ("禾谷缢管蚜", "Rhopalosiphum padi"),
        ("Aphids on wheat", None),
        *((name, name) for name in SPECIES),
        *((species.common_name, name) for name, species in SPECIES.items()),
    ],
)
def test_a_species_is_known_by_any_of_its_names(header, name):
    assert species_named(header) == name
    assert recognise(header).role == "aphids"


def test_species_stay_apart_from_a_typed_week_to_the_chart():
    headers = "Tillers,Greenbug,English grain aphid,Spiders,GS"
    study = study_of(weekly(headers, "50,50,0,1,65", end=TODAY.replace(day=17)), NEBRASKA)
    record = study.records.fields[0].seasons[0]
    form, unit = next_form(study.records, record)
    values = dict(zip((box.column for box in form.boxes), (50.0, 100.0, 300.0, 4.0), strict=False))
    typed = values | {"date": float(TODAY.toordinal())}
    study = study.with_records(add_sample(study.records, record.id, typed, (form, unit)))
    found = outlook(study, study.survey.seasons[0], "forecast")
    assert (found.action, found.facts.state.count, found.facts.state.enemies) == ("treat", 6, 0)
    assert found.advice.verdict.startswith("For grain aphid: on 24 May")
    lines = {layer.label: layer for layer in fan_chart(found).layers}
    assert [list(lines[name].y) for name in ("greenbug", "grain aphid")] == [[1, 2], [0, 6]]


def test_the_json_has_each_species_and_the_action_at_the_count(tmp_path):
    sheet = weekly("Species,Aphids per stem", "Greenbug,30") + f"{TODAY},Russian wheat aphid,2\n"
    (path := tmp_path / "a.csv").write_text(sheet)
    (season,) = api.analyse(path, preset=NEBRASKA, as_of="2024-06-01")["seasons"]
    assert season["species"] == {"Schizaphis graminum": [30], "Diuraphis noxia": [2]}
    advice = season["advice"]
    assert [advice[key] for key in ("action", "ground", "action_at_count", "overdue")] == [
        *("unknown", "old", "treat", True)
    ]
    assert advice["uncovered_species"] == ["Diuraphis noxia"]


def test_forms_alone_are_no_species(tmp_path):
    (path := tmp_path / "a.csv").write_text(weekly("Winged per plant,Wingless per plant", "9,0.01"))
    (season,) = api.analyse(path, preset=BEET, as_of=TODAY)["seasons"]
    assert (season["species"], season["advice"]["action"]) == (None, "watch")


def test_a_count_is_old_after_the_longest_wait_unless_the_crop_was_past_its_stage():
    def action(stage, days, **rule):
        study = study_of(
            weekly(f"{PER_100},GS", f"9,{stage}"), today=TODAY + datetime.timedelta(days)
        )
        study = study.with_settings(replace(study.setting(AdviceSettings), rule=AdviceRule(**rule)))
        return outlook(study, study.survey.seasons[0], "forecast").action

    assert [action(60, 7), action(60, 8), action(85, 80)] == ["none", "unknown", "none"]
    assert [action(60, days, latest_visit=10) for days in (10, 11)] == ["none", "unknown"]


def test_a_typed_threshold_serves_whatever_was_counted():
    assert advised(weekly("Russian wheat aphids per stem", 0.1), None, 2).action == "none"
    mixed = "Oat aphids per stem,RWA per stem"
    assert [advised(weekly(mixed, f"0,{n}"), None, 2).action for n in (0.1, 2)] == [
        "watch",
        "treat",
    ]
    assert (
        advised(weekly("SCA per leaf,Corn leaf aphids per leaf", "1,90"), "sorghum", 30).over
        is False
    )


@pytest.mark.parametrize(
    ("preset", "options", "action"),
    [
        ("wheat-china", {}, "unknown"),
        ("Hopfen=wheat-china", {}, "none"),
        ("wheat-china", {"threshold": 5}, "none"),
        ("wheat-china", {"confirm": "crop"}, "none"),
    ],
)
def test_a_crop_that_is_not_recognised_needs_the_user_s_word(tmp_path, preset, options, action):
    (path := tmp_path / "a.csv").write_text(weekly("Crop,Aphids per stem", "Hopfen,1"))
    result = api.analyse(path, preset=preset, as_of=TODAY, **options)
    assert result["seasons"][0]["advice"]["action"] == action
    assert [doubt["kind"] for doubt in result["doubts"]] == ["crop"] * (action == "unknown")


@pytest.mark.parametrize(
    ("rows", "failed"),
    [
        (("600,", "600,2024-05-18"), True),
        (("600,", "900,yes"), True),
        (("900,", "600,yes"), False),
        (("600,yes", "900,"), False),
    ],
)
def test_a_spray_that_failed_has_its_own_headline(rows, failed):
    advice = advised(weekly(f"{PER_100},Sprayed", *rows)).advice
    assert advice.action == "treat"
    assert ("spray failed" in advice.headline, "Do not repeat" in advice.text) == (failed, failed)


@pytest.mark.parametrize(
    ("preset", "unit", "stage", "bees", "harvest"),
    [
        ("soybean", "plant", "R2", True, False),
        ("soybean", "plant", "R5", False, True),
        ("wheat-china", "stem", 65, False, False),
        ("wheat-china", "stem", 75, False, True),
    ],
)
def test_a_treatment_cautions_about_bees_and_the_harvest(preset, unit, stage, bees, harvest):
    said = " ".join(
        advised(weekly(f"Aphids per {unit},GS", f"400,{stage}"), preset).advice.cautions
    )
    assert ("bees" in said, "harvest interval" in said) == (bees, harvest)


@pytest.mark.parametrize(
    ("days", "action"), [(2, "watch"), (3, "treat"), (7, "treat"), (8, "watch")]
)
def test_a_tally_is_confirmed_after_three_to_seven_days(days, action):
    sheet = weekly("Plants checked,Plants with 40+ aphids", "11,11", "11,11", step=days)
    assert advised(sheet, "soybean").action == action


def test_zeros_never_call_for_watching_under_a_small_threshold():
    found = advised(weekly("Plants checked,Aphids,GS", *["10,0,12"] * 3), "cereals-finland")
    assert (found.action, found.advice.scout_in_days) == ("none", 7)


def test_a_region_serves_the_crops_that_it_knows_and_no_others():
    crops = ("Wheat", "Sugar beet", "Hops", "Hopfen", "")
    rows = "".join(f"{TODAY},F{at},{crop},1\n" for at, crop in enumerate(crops))
    study = study_of(f"Date,Field,Crop,% plants infested\n{rows}", None)
    study = study.with_settings(AdviceSettings(region="germany"))
    applied = [outlook(study, season, "forecast").applied for season in study.survey.seasons]
    assert [each and each.name for each in applied] == [GERMANY, "sugar-beet-germany", *[None] * 3]
    assert {name for _, names in REGIONS.values() for name in names} == set(shipped_presets())


@pytest.mark.parametrize("name", ["yangling", "simulated", "district"])
def test_an_example_comes_with_its_preset(name):
    assert EXAMPLES[name].study().setting(AdviceSettings).choices[0].preset == "wheat-china"


def test_the_command_lists_every_preset(capsys):
    assert main(["presets", "--json"]) == 0
    listed = {each["name"]: each for each in json.loads(capsys.readouterr().out)["presets"]}
    assert len(listed) == 21
    assert listed["sorghum"]["species"] == ["Melanaphis sacchari"]
    assert "Diuraphis noxia" not in listed["wheat-china"]["species"]
    assert main(["presets"]) == 0
    assert "sugar-beet-uk: Sugar beet, United Kingdom" in capsys.readouterr().out


def test_the_manual_s_table_has_the_numbers_of_the_files():
    table = re.findall(
        r"(?m)^\| `([\w-]+)` \|.*?\| (.*?) \|.*\]\((http.*?)\)",
        (DOCS / "reference/presets.md").read_text("utf-8"),
    )
    printed = {
        name: ({float(n) for n in re.findall(r"\*\*(\d[\d.]*)\*\*", limits)}, address)
        for name, limits, address in table
    }
    assert printed == {
        name: ({limit.value for limit in preset.limits}, preset.address)
        for name, preset in shipped_presets().items()
    }


MILDNESS = {"none": 0, "watch": 1, "treat": 2}
PER = {"per-100-stems": "per-stem"}


def random_field(preset, rng):
    """A limit's unit and size, some species with or without a limit, and a stage or none."""
    limit = preset.limits[rng.integers(len(preset.limits))]
    named = [*(name for each in preset.limits for name in each.species), *preset.species]
    names = rng.choice([*named, "Sitobion avenae", "Diuraphis noxia", "Myzus persicae"], 3)
    names = list(dict.fromkeys(names.tolist()))[: rng.integers(4)] or ["Aphids"]
    size = limit.value / (100 if limit.unit in PER else 1)
    return (
        PER.get(limit.unit, limit.unit),
        size,
        names,
        rng.choice(["", "12", "35", "55", "65", "73"]),
    )


def action_of(name, unit, names, counts, stage, ladybirds=0):
    headers = ",".join([*names, "Enemies", "Unit", "BBCH"])
    row = ",".join(map(str, [*counts, ladybirds, unit, stage]))
    return advised(weekly(headers, row), name).action


@pytest.mark.parametrize("name", shipped_presets())
def test_more_aphids_of_any_species_never_give_milder_advice(name):
    rng = np.random.default_rng(1)
    for _ in range(8):
        unit, size, names, stage = random_field(shipped_presets()[name], rng)
        counts, actions = np.zeros(len(names)), []
        while counts.sum() < min(5 * size, 100 if "percent" in unit else np.inf):
            actions.append(action_of(name, unit, names, counts.round(4), stage))
            counts[rng.integers(len(names))] += size * rng.uniform(0.1, 1.4)
        ranks = [MILDNESS.get(action, 0) for action in actions]
        assert ranks == sorted(ranks), (unit, names, stage, actions)


@pytest.mark.parametrize("name", shipped_presets())
def test_a_field_gets_the_same_action_per_stem_and_per_100_stems(name):
    rng = np.random.default_rng(2)
    for _ in range(8):
        _, size, names, stage = random_field(shipped_presets()[name], rng)
        counts, enemies = (
            (size * rng.choice([0, 0.2, 0.5, 1, 3], len(names))).round(4),
            rng.choice([0, 0.05]),
        )
        per_stem = action_of(name, "per-stem", names, counts, stage, enemies)
        assert per_stem == action_of(
            name, "per-100-stems", names, (100 * counts).round(4), stage, 100 * enemies
        )
