"""Presets as files, the fields that each serves, and those of earlier studies."""

import json
import zipfile
from dataclasses import replace

import pytest

from aphidsim.errors import AphidSimError
from aphidsim.paths import DOCS
from aphidsim.study.advice.advice import outlook
from aphidsim.study.species import by_species
from aphidsim.study.storage.archive import open_study, save_study
from aphidsim.study.thresholds import AdviceSettings, settings
from aphidsim.study.thresholds.options import with_threshold
from aphidsim.study.thresholds.presets import read_preset, shipped_presets, write_preset
from aphidsim.study.thresholds.settings import Choice, Scope
from tests.support.scouting import PER_100, advised, all_advised, study_of, weekly
from tests.support.studies import sample_path

OWN = 'title = "Mine"\nlast_stage = 70\n[[limits]]\nunit = "per-stem"\nvalue = 3\n'


def farm(unit, *crops):
    rows = "".join(f"2024-05-24,F{at},{crop},4\n" for at, crop in enumerate(crops))
    return f"Date,Field,Crop,Aphids per {unit}\n{rows}"


def thresholds(outlooks):
    return [found.threshold and found.threshold.value for found in outlooks]


def file_of(folder, text):
    folder.mkdir(exist_ok=True)
    (path := folder / "mine.toml").write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


@pytest.mark.parametrize("name", shipped_presets())
def test_a_shipped_preset_has_a_source_and_survives_being_saved(name, tmp_path):
    preset = shipped_presets()[name]
    assert all([preset.source, preset.unchecked, preset.crops, preset.region, preset.sampling])
    assert preset.address.startswith("http")
    write_preset(preset, tmp_path / "copy.toml")
    assert read_preset(tmp_path / "copy.toml") == preset


def test_a_study_keeps_a_preset_whose_file_has_gone(tmp_path):
    path = file_of(tmp_path, "\ufeff" + OWN.replace("\n", "\r\n"))
    save_study(study_of(weekly(PER_100, 300), path), tmp_path / "a.aphidsim")
    path.unlink()
    study = open_study(tmp_path / "a.aphidsim")
    found = outlook(study, study.survey.seasons[0], "forecast")
    assert (found.action, found.threshold.value) == ("treat", 300)
    assert "“Mine”" in found.advice.origin


def test_the_manual_s_example_rises_at_its_stage(tmp_path):
    text = (DOCS / "reference/presets.md").read_text("utf-8").split("```toml")[1].split("```")[0]
    sheets = (weekly(f"{PER_100},GS", f"600,{stage}") for stage in (69, 70))
    assert thresholds(advised(sheet, file_of(tmp_path, text)) for sheet in sheets) == [500, 800]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (OWN.replace("= 3", "= -3"), "above 0"),
        (OWN.replace("= 3", '= "3"'), r"limits\[0\].value: It is not a value of the right kind"),
        (OWN.replace("per-stem", "per-tree"), "“per-tree” is not one of"),
        (OWN.replace("last_stage", "laststage"), "not known: laststage"),
        (OWN.replace('title = "Mine"', ""), "title: It is missing"),
        (OWN.replace("Mine", " "), "no title"),
        (OWN + 'species = ["wolf"]', "“wolf” is not one of"),
        (OWN + "from_stage = 40\nto_stage = 30", "rising order"),
        (OWN[: OWN.index("[[")], "no limits"),
        (OWN + OWN[OWN.index("[[") :], "two limits"),
        (OWN.replace("= 70", "70"), "line 2"),
        (OWN.replace("Mine", "小麦").encode("gb18030"), "UTF-8"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, said):
    with pytest.raises(AphidSimError, match=f"“mine.toml” cannot be used as a preset.*{said}"):
        read_preset(file_of(tmp_path, text))


@pytest.mark.parametrize(
    ("presets", "threshold", "expected"),
    [
        (None, None, [None] * 5),
        ("wheat-north-dakota", None, [12, 12, None, None, 12]),
        (["barley=wheat-north-dakota"], None, [None, 12, None, None, None]),
        (["wheat-north-dakota", "oilseed rape=wheat-china"], None, [12, 12, 5, None, 12]),
        ("wheat-china", 7, [7] * 5),
    ],
)
def test_a_preset_serves_its_own_crops_unless_it_is_named_for_one(presets, threshold, expected):
    sheet = farm("stem", "冬小麦", "Spring barley", "Canola", "Buckwheat", "Zorblat")
    assert thresholds(all_advised(sheet, presets, threshold)) == expected


@pytest.mark.parametrize("order", [1, -1])
def test_several_presets_with_no_crop_each_serve_their_own(order):
    sheet = weekly("Field,Crop,Aphids,Unit", "A,Soybean,4,per-plant", "B,Wheat,4,per-stem")
    assert thresholds(all_advised(sheet, ["soybean", "wheat-north-dakota"][::order])) == [250, 12]


def test_two_files_of_one_name_stay_apart(tmp_path):
    paths = file_of(tmp_path / "a", OWN), file_of(tmp_path / "b", OWN.replace("= 3", "= 9"))
    presets = dict(zip(("wheat", "barley"), paths, strict=True))
    assert thresholds(all_advised(farm("stem", "Wheat", "Barley"), presets)) == [3, 9]


def test_a_field_s_own_choice_beats_its_crop_s():
    study = study_of(farm("stem", "Wheat", "Wheat"), "wheat=wheat-north-dakota")
    own = study.setting(AdviceSettings).with_choice(
        Choice(Scope(field_id=study.survey.seasons[1].field_id), "wheat-china")
    )
    study = study.with_settings(own)
    assert thresholds(outlook(study, season, "forecast") for season in study.survey.seasons) == [
        12,
        5,
    ]


@pytest.mark.parametrize(
    ("sheet", "preset", "said"),
    [
        (farm("stem", "Wheat"), "wheet=wheat-north-dakota", "chosen for “wheet” is not used"),
        (weekly(PER_100, 4), "wheat=wheat-north-dakota", "chosen for “wheat” is not used"),
    ],
)
def test_the_adviser_is_told_where_the_crop_is_not_known(sheet, preset, said):
    assert said in " ".join(advised(sheet, preset).advice.remarks)


@pytest.mark.parametrize(("preset", "later"), [(None, "over"), ("wheat-china", "past-stage")])
def test_a_typed_threshold_keeps_the_last_stage_of_a_chosen_preset(preset, later):
    sheets = (weekly(f"{PER_100},GS", f"400,{stage}") for stage in (82, 83))
    assert [advised(sheet, preset, 400).ground for sheet in sheets] == ["over", later]


def test_a_study_keeps_its_numbers_when_the_shipped_preset_changes(tmp_path, monkeypatch):
    save_study(study_of(weekly(PER_100, 400)), tmp_path / "a.aphidsim")
    later = shipped_presets()["wheat-china"].edited([("per-100-stems", 300)])
    monkeypatch.setitem(settings.shipped_presets(), "wheat-china", later)
    study = open_study(tmp_path / "a.aphidsim")
    found = outlook(study, study.survey.seasons[0], "forecast")
    assert (found.threshold.value, found.applied.edited) == (500, False)
    assert "newer ones" in found.advice.remarks[0]


# What version 1.0.0 wrote for a preset, whether or not the user had touched it.
UNEDITED = {
    "wheat_china": {"per_100_stems": 500.0, "last_stage": 82.0, "enemy_ratio": 150.0},
    "cereals_uk": {"percent_infested": 50.0, "percent_from_flowering": 66.0, "last_stage": 71.0},
    "soybean": {"per_plant": 250.0, "per_stem": None, "last_stage": 75.0},
    "custom": {"per_100_stems": None, "last_stage": None},
}


def version_1(tmp_path, preset, **changes):
    advice = {name: numbers | changes.get(name, {}) for name, numbers in UNEDITED.items()}
    with (
        zipfile.ZipFile(sample_path(1)) as old,
        zipfile.ZipFile(tmp_path / "a.aphidsim", "w") as new,
    ):
        manifest = json.loads(old.read("study.json"))
        manifest["settings"] = {"advice": {"preset": preset, **advice}}
        for name in old.namelist():
            new.writestr(name, json.dumps(manifest) if name == "study.json" else old.read(name))
    return open_study(tmp_path / "a.aphidsim")


def test_an_unedited_version_1_study_takes_today_s_presets(tmp_path):
    migrated = version_1(tmp_path, "cereals-uk").setting(AdviceSettings)
    assert migrated == AdviceSettings(
        choices=(Choice(Scope(), "cereals-uk"),), corrected=("cereals-uk",)
    )
    assert migrated.preset("cereals-uk").last_stage == 75
    assert version_1(tmp_path, "auto").setting(AdviceSettings) == AdviceSettings(
        assumed="wheat-china"
    )


def test_an_edited_version_1_study_keeps_its_edits_alone(tmp_path):
    changes = {"per_100_stems": 200.0, "enemy_ratio": None}
    study = version_1(
        tmp_path, "auto", wheat_china=changes, cereals_uk={"percent_from_flowering": 70.0}
    )
    assert outlook(study, study.survey.seasons[-1], "forecast").threshold is None
    study = with_threshold(study, "wheat-china", None)
    limit = outlook(study, study.survey.seasons[-1], "forecast").threshold.limit
    assert (limit.count, limit.last_stage, limit.enemy_ratio) == (200, 82, None)
    uk = study.setting(AdviceSettings).preset("cereals-uk")
    assert ([each.value for each in uk.limits], uk.last_stage) == ([50, 70], 75)


def test_a_version_1_study_keeps_its_own_threshold_and_trusts_its_enemies(tmp_path):
    study = version_1(tmp_path, "custom", custom={"per_100_stems": 90.0})
    (season,) = study.select("杨凌", None)
    assert outlook(study, season, "forecast").threshold.value == 90
    early = replace(study, settings={}).until(25.0)
    assert outlook(early, early.select("杨凌", None)[0], "forecast").facts.state.enemies == 2


def version_2(tmp_path, **advice):
    """As 1.1 saved it, with the presets that were in use."""
    limits = [{"unit": "per-stem", "value": 12}, {"unit": "aphid-days", "value": 100}]
    kept = [
        ["wheat-north-dakota", {"title": "Wheat", "limits": limits, "last_stage": 58}],
        ["mine.toml", {"title": "Mine", "limits": limits}],
    ]
    path = tmp_path / "a.aphidsim"
    with zipfile.ZipFile(sample_path(2)) as old, zipfile.ZipFile(path, "w") as new:
        manifest = json.loads(old.read("study.json"))
        manifest["settings"] = {"advice": {"kept": kept, "rule": {"old_after": 7}, **advice}}
        for name in old.namelist():
            new.writestr(name, json.dumps(manifest) if name == "study.json" else old.read(name))
    return open_study(path).setting(AdviceSettings)


def on_wheat(migrated, row):
    study = study_of(weekly("Aphids per stem,GS", row), None).with_settings(migrated)
    return outlook(study, study.survey.seasons[0], "forecast")


DAKOTA = [{"scope": {"crop": None, "site": None}, "preset": "wheat-north-dakota"}]


def test_a_version_2_study_takes_the_corrections_and_says_so(tmp_path):
    migrated = version_2(tmp_path, choices=DAKOTA, edits=[["wheat-north-dakota", "per-stem", 9]])
    found = on_wheat(migrated, "10,65")
    assert (found.ground, found.threshold.value) == ("late", 9)
    assert found.threshold.limit.aphid_days is migrated.rule.old_after is migrated.assumed is None
    assert "has been corrected" in found.advice.remarks[0]
    assert migrated.preset("mine.toml").number("aphid-days") == 100


def test_a_last_stage_that_the_user_moved_still_means_treatment(tmp_path):
    migrated = version_2(tmp_path, choices=DAKOTA, edits=[["wheat-north-dakota", "last_stage", 70]])
    assert [on_wheat(migrated, f"20,{gs}").action for gs in (70, 71)] == ["treat", "none"]


def test_a_version_2_study_of_one_species_knows_which(tmp_path):
    def header(name):
        role = {"wording": "Aphids", "arguments": {}, "lower_case": True}
        read = {"wording": "“{column}” as {role}", "arguments": {"column": name, "role": role}}
        text = {"wording": "Headers were read thus: {columns}.", "arguments": {"columns": [read]}}
        with zipfile.ZipFile(sample_path(2)) as old, zipfile.ZipFile(path, "w") as new:
            manifest = json.loads(old.read("study.json"))
            manifest["notes"] = [{"kind": "guess", "text": text, "cells": [], "option": ""}]
            for member in old.namelist():
                new.writestr(
                    member, json.dumps(manifest) if member == "study.json" else old.read(member)
                )
        return {name for season in open_study(path).survey.seasons for name in by_species(season)}

    path = tmp_path / "a.aphidsim"
    assert header("RWA per stem") - header("Aphids per stem") == {"Diuraphis noxia"}


def test_a_limit_in_the_user_s_own_unit_serves_sweeps(tmp_path):
    sheet = weekly("Aphids per sweep", 4)
    assert advised(sheet, file_of(tmp_path, OWN.replace("per-stem", "other"))).action == "treat"
    assert Choice(own=(("other", 9),)).own_in("per-sweep") == 9


def test_a_preset_that_was_only_assumed_is_offered_back(tmp_path):
    migrated = version_2(tmp_path, rule={"old_after": 12})
    found = on_wheat(migrated, "20,50")
    assert (found.action, migrated.rule.old_after) == ("unknown", 12)
    assert "assumed “Wheat, China”" in found.advice.text
