import csv
import datetime
import io
import json
import subprocess
import sys
import zipfile
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from aphidsim import api
from aphidsim.i18n import set_language
from aphidsim.paths import RESOURCES
from aphidsim.study.advice import outlook
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.report import ReportSettings
from aphidsim.study.storage import archive
from aphidsim.study.storage.archive import StudyFileError, open_study, save_study
from aphidsim.study.study import Settings, Study
from aphidsim.study.thresholds import AdviceSettings
from tests.seasons import make_season, make_study
from tests.studies import COUNTS, full_study, sample_path, settings_kinds

ROWS = "date,aphids\n2024-04-01,10\n2024-04-06,25\n2024-04-11,70\n"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    study, path = (
        archive.with_weights_kept(full_study()),
        tmp_path_factory.mktemp("s") / "a.aphidsim",
    )
    save_study(study, path)
    return study, path


def manifest_of(path):
    with zipfile.ZipFile(path) as members:
        return json.loads(members.read("study.json"))


def rewritten(path, target, manifest=None, **replaced):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(target, "w") as new:
        members = {name: old.read(name) for name in old.namelist()}
        members["study.json"] = json.dumps(manifest_of(path) | (manifest or {}))
        members |= {name.replace("_", "."): content for name, content in replaced.items()}
        for name, content in members.items():
            if content is not None:
                new.writestr(name, content)
    return target


def assert_same_seasons(first, second):
    assert first.notes == second.notes
    for one, other in zip(first.seasons, second.seasons, strict=True):
        for name in ("site", "season", "unit", "day_zero", "events"):
            assert getattr(one, name) == getattr(other, name)
        np.testing.assert_equal(dict(one.columns), dict(other.columns))
        np.testing.assert_equal(dict(one.daily), dict(other.daily))


def test_every_settings_group_comes_back(saved):
    study, path = saved
    opened = open_study(path)
    for kind in settings_kinds():
        assert opened.setting(kind) == study.setting(kind) != kind()
        assert hash(opened.setting(kind)) == hash(study.setting(kind))


def test_data_corrections_and_choices_come_back(saved):
    study, path = saved
    opened = open_study(path)
    assert opened.inputs == study.inputs
    assert (opened.credit, opened.chosen, opened.as_of) == ("Simulated data.", 1, None)
    assert any(season.daily for season in opened.survey.seasons)
    assert_same_seasons(opened.survey, study.survey)


def test_settings_are_found_by_a_process_that_has_imported_no_analysis(saved):
    code = "import sys; from aphidsim.study.storage.archive import open_study as o; "
    code += "print(len(o(sys.argv[1]).settings))"
    run = subprocess.run([sys.executable, "-c", code, saved[1]], capture_output=True, text=True)
    assert run.stdout.strip() == str(len(settings_kinds())), run.stderr


@pytest.mark.parametrize("as_of", [datetime.date(2024, 4, 12), 7.0])
def test_the_day_that_stands_for_today_comes_back(tmp_path, as_of):
    season = make_season([0, 5, 20], [1, 2, 3], zero=datetime.date(2024, 4, 1))
    save_study(make_study(season).until(as_of), tmp_path / "a.aphidsim")
    opened = open_study(tmp_path / "a.aphidsim")
    assert (opened.as_of, len(opened.survey.seasons[0])) == (as_of, 2)


def test_notes_and_credit_follow_the_language_of_whoever_opens_the_study(tmp_path):
    set_language("zh_CN")
    save_study(EXAMPLES["simulated"].as_it_stood(), tmp_path / "s.aphidsim")
    set_language("en")
    opened, english = open_study(tmp_path / "s.aphidsim"), EXAMPLES["simulated"].study()
    assert (opened.survey.notes, opened.credit) == (english.survey.notes, english.credit)
    assert_same_seasons(opened.survey, english.survey)


def test_a_study_of_simulators_alone_needs_no_data(tmp_path):
    save_study(Study().with_settings(ReportSettings(title="t")), tmp_path / "a.aphidsim")
    opened = open_study(tmp_path / "a.aphidsim")
    assert (opened.survey.seasons, opened.setting(ReportSettings).title) == ((), "t")


@settings(max_examples=25)
@given(
    site=st.none() | st.text(),
    counts=st.lists(st.floats(0, 1e12) | st.just(float("nan")), min_size=1, max_size=6),
    step=st.floats(0.01, 30),
)
def test_any_name_and_every_digit_come_back(tmp_path_factory, site, counts, step):
    day = np.arange(len(counts)) * step
    study = make_study(make_season(day, counts, site=site), make_season([1], [2], enemies=[3]))
    path = tmp_path_factory.mktemp("any") / "a.aphidsim"
    save_study(study, path)
    assert_same_seasons(open_study(path).survey, study.survey)


def test_the_file_is_a_zip_of_json_and_csv_that_holds_no_formula(saved):
    with zipfile.ZipFile(saved[1]) as members:
        names = [name for name in members.namelist() if not name.startswith("sources/")]
        rows = list(csv.DictReader(io.StringIO(members.read("counts.csv").decode())))
    assert {name.rpartition(".")[2] for name in names} == {"json", "csv"}
    assert [float(row["aphids"]) for row in rows[:2]] == [12, 30]
    assert not [cell for row in rows for cell in row.values() if cell.startswith("=")]


def test_it_reopens_to_the_same_results_without_the_workbook(tmp_path):
    source, study = tmp_path / "field.csv", tmp_path / "field.aphidsim"
    source.write_bytes((RESOURCES / "examples" / "simulated-season.csv").read_bytes())
    before = api.analyse(source, threshold=321, fix={"r": 0.2}, save=study)
    source.unlink()
    after = api.analyse(study)
    assert after["seasons"][0]["advice"]["threshold"] == 321
    for part in ("aphids", "forecast", "advice", "controls"):
        assert after["seasons"][0][part] == before["seasons"][0][part]
    assert after["seasons"][0]["fit"]["fitted"] == before["seasons"][0]["fit"]["fitted"]


def test_newer_rows_are_taken_in_on_request_even_after_a_move(tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    first.mkdir()
    (first / "field.csv").write_text(ROWS)
    api.analyse(first / "field.csv", unit="per-stem", save=first / "a.aphidsim")
    first.rename(second)
    (second / "field.csv").write_text(ROWS + "2024-04-16,180\n")
    assert api.read(second / "a.aphidsim")["seasons"][0]["aphids"] == [10, 25, 70]
    season = api.read(second / "a.aphidsim", reload=True)["seasons"][0]
    assert (season["aphids"], season["unit"]) == ([10, 25, 70, 180], "per-stem")


def test_a_workbook_path_from_another_computer_does_not_stop_the_opening(tmp_path, saved):
    source = replace(saved[0].inputs.source, path="C:\\" + "long\\" * 80 + "counts.csv")
    save_study(replace(saved[0], inputs=replace(saved[0].inputs, source=source)), tmp_path / "a")
    assert open_study(tmp_path / "a").inputs.source == source


@pytest.mark.parametrize(
    "damage",
    [
        {"study_json": None},
        {"study_json": "{"},
        {"study_json": "[]"},
        {"counts_csv": None},
        {"counts_csv": ""},
        {"counts_csv": "season,day,aphids\n0,1,x\n"},
        {"manifest": {"format": "other"}},
        {"manifest": {"version": "one"}},
        {"manifest": {"settings": {"fit": {"r": -1}}}},
        {"manifest": {"settings": {"report": {"logo": "not a picture"}}}},
        {"manifest": {"as_of": []}},
        {"manifest": {"as_of": float("nan")}},
    ],
)
def test_a_damaged_study_gets_a_clear_message(tmp_path, saved, damage):
    with pytest.raises(StudyFileError, match=r"“bad\.aphidsim” is damaged.*earlier copy"):
        open_study(rewritten(saved[1], tmp_path / "bad.aphidsim", **damage))


def test_a_cut_or_corrupted_file_is_refused_or_read_rightly(tmp_path, saved):
    study, path = saved
    content, bad, refused = path.read_bytes(), tmp_path / "bad.aphidsim", 0
    for place in range(0, len(content), len(content) // 40):
        flipped = content[:place] + bytes([content[place] ^ 0x55]) + content[place + 1 :]
        for damaged in (content[:place], flipped):
            bad.write_bytes(damaged)
            try:
                assert_same_seasons(open_study(bad).survey, study.survey)
            except StudyFileError:
                refused += 1
    assert refused > 60


@pytest.mark.parametrize(
    "manifest",
    [
        {"version": archive.VERSION + 1},
        {"written_by": "99.0.0", "settings": {"new-analysis": {}}},
        {"written_by": "99.0.0", "settings": {"fit": {"new_setting": 1}}},
    ],
)
def test_a_study_from_a_newer_version_says_to_update(tmp_path, saved, manifest):
    with pytest.raises(StudyFileError, match=r"newer version.*Update"):
        open_study(rewritten(saved[1], tmp_path / "new.aphidsim", manifest))


def assert_holds(later, earlier):
    if isinstance(earlier, dict):
        for key, value in earlier.items():
            assert_holds(later[key], value)
    elif isinstance(earlier, list):
        for pair in zip(later, earlier, strict=True):
            assert_holds(*pair)
    else:
        assert later == earlier


def test_a_version_1_study_opens_for_good(tmp_path):
    study = open_study(sample_path(1))
    season = next(season for season in study.survey.seasons if season.site == "杨凌")
    assert season.aphids.tolist() == [12, 30, 95, 260, 40, 110, 240]
    assert season.date_of(season.events[0].day) == datetime.date(2024, 4, 18)
    assert study.inputs.source.content == COUNTS.encode()
    assert study.inputs.options.corrections[0].text == "30"
    assert outlook(study, season).facts.state.count == 240
    save_study(study, tmp_path / "again.aphidsim")
    again, sample = manifest_of(tmp_path / "again.aphidsim"), manifest_of(sample_path(1))
    assert len(sample["settings"]) > 10
    advice = sample["settings"].pop("advice")
    assert_holds(again["settings"], sample["settings"])
    assert again["settings"]["advice"]["rule"] == advice.pop("rule")
    migrated = open_study(tmp_path / "again.aphidsim").setting(AdviceSettings)
    assert [choice.preset for choice in migrated.choices] == [advice.pop("preset")]
    # The sample has an edit of every number of every preset.
    for name, numbers in advice.items():
        assert sorted(migrated.edits_of(name.replace("_", "-")).values()) == sorted(
            numbers.values()
        )
    assert outlook(study, season).threshold.value == 505


def test_a_version_2_study_opens_for_good(tmp_path):
    study = open_study(sample_path(2))
    first, second = sorted(study.survey.seasons, key=lambda season: season.site != "杨凌")
    assert first.aphids.tolist() == [12, 30, 95, 260, 40, 110, 240]
    assert second.aphids[second.counted].tolist() == [7, 21, 55]
    about = second.field
    assert (about.grower, about.position) == ("Grower A", (34.28, 108.07))
    assert (about.area, about.area_unit, about.emergence) == (12, "mu", "2023-10-20")
    assert second.fetched.service == "open-meteo"
    assert study.inputs.options.unfinished[0].cells == (("Blattläuse", "1O"),)
    assert study.draft.options.corrections[-1].text == "9S"
    assert outlook(study, second).threshold.value == 40
    save_study(study, tmp_path / "again.aphidsim")
    again, sample = manifest_of(tmp_path / "again.aphidsim"), manifest_of(sample_path(2))
    for part in ("settings", "inputs", "draft", "seasons"):
        assert_holds(again[part], sample[part])


def test_each_version_of_the_format_has_its_sample():
    versions = range(1, archive.VERSION + 1)
    assert [manifest_of(sample_path(version))["version"] for version in versions] == [*versions]


def test_a_study_saved_as_of_one_day_can_be_analysed_as_of_a_later_one(tmp_path):
    counts, path = tmp_path / "counts.csv", tmp_path / "early.aphidsim"
    counts.write_text(ROWS)
    api.analyse(counts, as_of="2024-04-06", save=path)
    assert api.read(path)["seasons"][0]["aphids"] == [10, 25]
    assert api.read(path, as_of="2024-04-12")["seasons"][0]["aphids"] == [10, 25, 70]


def test_dropping_a_season_does_not_pass_the_choice_to_another():
    late, early, other = (make_season([d], [1], site=s) for d, s in ((9, "A"), (1, "B"), (1, "C")))
    study = replace(make_study(late, early, other), chosen=1)
    assert study.until(20.0).chosen == 1
    assert study.until(5.0).chosen is None


def test_the_flag_in_a_version_1_note_becomes_its_option(tmp_path):
    old = {"notes": ["The text was taken to be in the encoding cp1252 (--encoding)."]}
    (note,) = open_study(rewritten(sample_path(1), tmp_path / "a.aphidsim", old)).survey.notes
    assert (str(note), note.option) == (
        "The text was taken to be in the encoding cp1252.",
        "encoding",
    )


@pytest.mark.parametrize("wording", ["{a.__class__}", "{a:9999999999}", "{a[0]}", "{b}", "{"])
def test_a_saved_note_can_only_fill_in_its_own_arguments(tmp_path, saved, wording):
    note = {"kind": "guess", "text": {"wording": wording, "arguments": {"a": "x"}}}
    with pytest.raises(StudyFileError, match="damaged"):
        open_study(rewritten(saved[1], tmp_path / "bad.aphidsim", {"notes": [note]}))


def test_a_group_of_settings_migrates_from_version_1_by_itself(tmp_path, monkeypatch):
    monkeypatch.setattr(Settings, "kinds", {k.key: k for k in settings_kinds() if k.key != "data"})

    @dataclass(frozen=True)
    class Later(Settings, key="data", version=3):
        scale: str = "plain"

        @classmethod
        def migrated(cls, saved, version):
            if version == 1:
                return {"logarithmic": saved["log_scale"]}
            return {"scale": "log" if saved["logarithmic"] else "plain"}

    study = open_study(sample_path(1))
    assert study.setting(Later) == Later("log")
    save_study(study, path := tmp_path / "a.aphidsim")
    assert open_study(path).setting(Later) == Later("log")
    later = {"settings_versions": manifest_of(path)["settings_versions"] | {"data": 4}}
    with pytest.raises(StudyFileError, match="newer"):
        open_study(rewritten(path, tmp_path / "b.aphidsim", later | {"written_by": "99.0.0"}))


def test_two_groups_cannot_share_a_key():
    with pytest.raises(TypeError, match="report"):
        type("Rival", (Settings,), {}, key="report")


def counts_of(path):
    with zipfile.ZipFile(path) as members:
        return members.read("counts.csv").decode()


def as_version(version, saved):
    return sample_path(1) if version == 1 else saved[1]


@pytest.mark.parametrize("version", [1, 2])
def test_a_row_that_is_appended_by_hand_goes_to_its_own_field(tmp_path, saved, version):
    path = as_version(version, saved)
    table, before = counts_of(path), open_study(path).survey.seasons
    header, first, *_ = csv.reader(io.StringIO(table))
    row = dict(zip(header, first, strict=True)) | {"day": "99", "aphids": "777"}
    edited = "\ufeff" + table + ",".join(row.values()) + "\n\n"
    after = open_study(rewritten(path, tmp_path / "a.aphidsim", counts_csv=edited)).survey.seasons
    assert after[0].aphids.tolist() == [*before[0].aphids, 777]
    np.testing.assert_equal(after[1].aphids, before[1].aphids)


@pytest.mark.parametrize("version", [1, 2])
@pytest.mark.parametrize("kept", [slice(1, None), slice(1)])
def test_a_season_that_is_removed_by_hand_gives_its_rows_to_no_other(
    tmp_path, saved, version, kept
):
    path = as_version(version, saved)
    with pytest.raises(StudyFileError, match="damaged"):
        open_study(
            rewritten(
                path, tmp_path / "a.aphidsim", {"seasons": manifest_of(path)["seasons"][kept]}
            )
        )


@pytest.mark.parametrize(
    "options",
    [
        {"corrections": [{"sheet": "", "row": 10**9, "column": 0, "text": "1"}]},
        {"corrections": [{"sheet": "", "row": 1, "column": -1, "text": "1"}]},
        {"added": [{"date": "soon"}]},
        {"added": [{"date": None, "day": None}]},
        {"added": [{"day": 1, "values": [["aphids", -1]]}]},
        {"added": [{"day": 1, "events": [["sprayed", "x"]]}]},
    ],
)
def test_a_value_that_could_not_have_been_typed_is_damage(tmp_path, saved, options):
    inputs = manifest_of(saved[1])["inputs"] | {"options": options}
    with pytest.raises(StudyFileError, match="damaged"):
        open_study(rewritten(saved[1], tmp_path / "a.aphidsim", {"inputs": inputs}))
