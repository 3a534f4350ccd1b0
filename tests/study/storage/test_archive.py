import csv
import datetime
import io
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
from aphidsim.records.counts import add_sample
from aphidsim.records.fields import rename_field
from aphidsim.study.advice import outlook
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.report import ReportSettings
from aphidsim.study.storage import archive
from aphidsim.study.storage.archive import StudyFileError, open_study, save_study
from aphidsim.study.study import Settings, Study
from aphidsim.study.thresholds import AdviceSettings
from tests.support.adviser import Adviser, sheet
from tests.support.sheets import records_of
from tests.support.studies import (
    COUNTS,
    full_study,
    manifest_of,
    rewritten,
    sample_path,
    settings_kinds,
)

ROWS = "date,aphids\n2024-04-01,10\n2024-04-06,25\n2024-04-11,70\n"


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    study, path = (
        archive.with_weights_kept(full_study()),
        tmp_path_factory.mktemp("s") / "a.aphidsim",
    )
    save_study(study, path)
    return study, path


def assert_same_seasons(first, second):
    assert first.notes == second.notes
    for one, other in zip(first.seasons, second.seasons, strict=True):
        for name in (
            "site",
            "season",
            "unit",
            "day_zero",
            "events",
            "releases",
            "field",
            "doubts",
            "season_id",
        ):
            assert getattr(one, name) == getattr(other, name)
        np.testing.assert_equal(dict(one.columns), dict(other.columns))
        np.testing.assert_equal(dict(one.daily), dict(other.daily))
        np.testing.assert_equal(dict(one.evidence), dict(other.evidence))


def test_every_settings_group_comes_back(saved):
    study, path = saved
    opened = open_study(path)
    for kind in settings_kinds():
        assert opened.setting(kind) == study.setting(kind) != kind()
        assert hash(opened.setting(kind)) == hash(study.setting(kind))


def test_data_corrections_and_choices_come_back(saved, tmp_path):
    study, path = saved
    opened = open_study(path)
    assert [f.source for f in opened.records.files] == [f.source for f in study.records.files]
    assert (opened.draft, opened.records.fetched) == (study.draft, study.records.fetched)
    assert (opened.credit, opened.as_of) == ("Simulated data.", None)
    assert opened.survey.season(opened.chosen).site == "=1+1"
    save_study(opened, tmp_path / "again.aphidsim")
    assert manifest_of(tmp_path / "again.aphidsim") == manifest_of(path)
    assert table_of(tmp_path / "again.aphidsim") == table_of(path)
    assert any(season.daily for season in opened.survey.seasons)
    assert_same_seasons(opened.survey, study.survey)


def test_settings_are_found_by_a_process_that_has_imported_no_analysis(saved):
    code = "import sys; from aphidsim.study.storage.archive import open_study as o; "
    code += "print(len(o(sys.argv[1]).settings))"
    run = subprocess.run([sys.executable, "-c", code, saved[1]], capture_output=True, text=True)
    assert run.stdout.strip() == str(len(settings_kinds())), run.stderr


@pytest.mark.parametrize("as_of", [datetime.date(2024, 4, 12), 7.0])
def test_the_day_that_stands_for_today_comes_back(tmp_path, as_of):
    study = Study().with_records(records_of(ROWS.replace("04-11", "04-21")))
    save_study(study.until(as_of), tmp_path / "a.aphidsim")
    opened = open_study(tmp_path / "a.aphidsim")
    assert (opened.as_of, len(opened.survey.seasons[0])) == (as_of, 2)


def test_notes_and_credit_follow_the_language_of_whoever_opens_the_study(tmp_path):
    set_language("zh_CN")
    save_study(EXAMPLES["simulated"].as_it_stood(), tmp_path / "s.aphidsim")
    set_language("en")
    opened, english = open_study(tmp_path / "s.aphidsim"), EXAMPLES["simulated"].as_it_stood()
    assert (opened.survey.notes, opened.credit) == (english.survey.notes, english.credit)
    assert_same_seasons(opened.survey, english.survey)


def test_a_study_of_simulators_alone_needs_no_data(tmp_path):
    save_study(Study().with_settings(ReportSettings(title="t")), tmp_path / "a.aphidsim")
    opened = open_study(tmp_path / "a.aphidsim")
    assert (opened.survey.seasons, opened.setting(ReportSettings).title) == ((), "t")


@settings(max_examples=25)
@given(
    words=st.text(min_size=1).filter(str.strip),
    counts=st.lists(st.floats(0, 1e12) | st.none(), min_size=1, max_size=6),
    step=st.floats(0.01, 30),
)
def test_any_name_and_every_digit_come_back(tmp_path_factory, words, counts, step):
    user = Adviser(sheet("A,-1,2", "B,1,2", headers="Field,Day,Aphids"))
    season_id = user.record("A").id
    for at, count in enumerate(counts):
        values = {"day": at * step, "aphids": count, "spray_note": words}
        user.do(add_sample, season_id, values)
    user.do(rename_field, user.field("A").id, f"{words}!")
    path = tmp_path_factory.mktemp("any") / "a.aphidsim"
    save_study(user.study, path)
    assert_same_seasons(open_study(path).survey, user.study.survey)


def test_a_pasted_essay_does_not_stop_the_study_from_opening():
    user = Adviser("Date,Aphids,Sprayed¶2024-05-03,1,no")
    user.type(None, "2024-05-10", 2, "2024-05-04 " + "soap " * 40_000)
    user.reopen()
    assert user.season(None).at("spray_note", -1).startswith("soap " * 10_000)


def test_the_file_is_a_zip_of_json_and_csv_that_holds_no_formula(saved):
    with zipfile.ZipFile(saved[1]) as members:
        names = [name for name in members.namelist() if not name.startswith("sources/")]
        rows = list(csv.DictReader(io.StringIO(members.read("samples.csv").decode())))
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
    file = saved[0].records.imports[0]
    elsewhere = replace(file.source.file, path="C:\\" + "long\\" * 80 + "counts.csv")
    source = replace(file.source, file=elsewhere)
    save_study(
        Study().with_records(saved[0].records.with_file(replace(file, source=source))),
        tmp_path / "a",
    )
    assert open_study(tmp_path / "a").records.imports[0].source == source


@pytest.mark.parametrize(
    "damage",
    [
        {"study_json": None},
        {"study_json": "{"},
        {"study_json": "[]"},
        {"samples_csv": None},
        {"samples_csv": ""},
        {"samples_csv": "season_id,day,aphids\n0,1,x\n"},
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


def assert_holds_all_that_is_still_set(later, earlier):
    """The release plan took the place of the what-if release and the controllers' start."""
    assert later["plan"]["appetite"] == earlier["what_if"]["predation"]
    gone = {
        "what_if": ("released", "release_day", "predation"),
        "delay": ("source",),
        "threshold_release": ("first_date",),
        "singular-model": ("fitted", "fitted_to", "count_unit", "poor_fit", "placeholders"),
    }
    for group, names in gone.items():
        for name in names:
            assert earlier[group].pop(name) and name not in later[group]
    assert_holds(later, earlier)


def test_a_version_1_study_opens_for_good(tmp_path):
    study = open_study(sample_path(1))
    season = next(season for season in study.survey.seasons if season.site == "杨凌")
    assert season.aphids.tolist() == [12, 30, 95, 260, 40, 110, 240]
    assert season.date_of(season.events[0].day) == datetime.date(2024, 4, 18)
    assert study.records.imports[0].source.file.content == COUNTS.encode()
    assert study.records.imports[0].source.options.corrections[0].text == "30"
    assert outlook(study, season).facts.state.count == 240
    save_study(study, tmp_path / "again.aphidsim")
    again, sample = manifest_of(tmp_path / "again.aphidsim"), manifest_of(sample_path(1))
    assert len(sample["settings"]) > 10
    assert sample["settings"]["weather"].pop("kept") and again["settings"]["weather"]["kept"]
    advice = sample["settings"].pop("advice")
    assert_holds_all_that_is_still_set(again["settings"], sample["settings"])
    assert again["settings"]["advice"]["rule"] == advice.pop("rule")
    migrated = open_study(tmp_path / "again.aphidsim").setting(AdviceSettings)
    assert [choice.preset for choice in migrated.choices] == [advice.pop("preset")]
    # The sample has an edit of every number of every preset.
    for name, numbers in advice.items():
        edits = migrated.edits_of(name.replace("_", "-"))
        assert edits.pop("watch_from", None) is None
        assert sorted(edits.values()) == sorted(numbers.values())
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
    unfinished = study.records.season(first.season_id).unfinished
    assert unfinished.cells == (("Blattläuse", "1O"),)
    assert study.draft.source.options.corrections[-1].text == "9S"
    assert outlook(study, second).threshold.value == 40
    save_study(study, tmp_path / "again.aphidsim")
    assert_same_seasons(open_study(tmp_path / "again.aphidsim").survey, study.survey)
    again, sample = manifest_of(tmp_path / "again.aphidsim"), manifest_of(sample_path(2))
    # Its comment is for a field that it does not have, and so is kept as a conflict.
    (comment,) = sample["settings"].pop("fields")["comments"]
    assert comment["text"] in str(study.records.fields[-1].lost[0])
    by_label = {"advice": "choices", "fit_period": "ranges"}
    for group, name in (by_label | {"fit_compare": "chosen", "weather": "kept"}).items():
        del sample["settings"][group][name]
    # The shipped preset that it kept has been corrected since. The user's own is as it was.
    kept = sample["settings"]["advice"]["kept"]
    kept[:] = [pair for pair in kept if pair[0] != "wheat-china"]
    assert again["settings"]["advice"]["kept"].pop()[1]["first_stage"] == 30
    assert_holds_all_that_is_still_set(again["settings"], sample["settings"])


def test_a_version_3_study_opens_for_good(tmp_path):
    user = Adviser(study=open_study(sample_path(3)))
    assert (user.comment("=1+1"), user.records.sent[0].how) == ("=A1", "week.pdf")
    assert user.counts == {
        "杨凌 · 2024": [12, 30, 95, 260, 40, 110, 240],
        "=1+1 · 2024": [7, 21, 55],
        "Old · 2024": [0.02, 0.1],
    }
    assert [conflict.split(":")[0] for conflict in user.conflicts] == ["杨凌", "Old", "Old"]
    assert (user.season("Old").archived, user.record("New").unit) == (True, "per-plant")
    assert user.outlook("=1+1").threshold.value == 40
    save_study(user.study, tmp_path / "again.aphidsim")
    again, sample = manifest_of(tmp_path / "again.aphidsim"), manifest_of(sample_path(3))
    for part in ("settings", "records", "columns", "draft"):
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
    study = Adviser(sheet("A,9,1", "B,1,1", "C,1,1", headers="Field,Day,Aphids")).study
    study = replace(study, chosen=study.survey.seasons[0].season_id)
    assert study.until(20.0).survey.season(study.until(20.0).chosen).site == "A"
    assert study.until(5.0).survey.season(study.until(5.0).chosen) is None


def test_the_flag_in_a_version_1_note_becomes_its_option(tmp_path):
    old = {"notes": ["The text was taken to be in the encoding cp1252 (--encoding)."]}
    note, *_ = open_study(rewritten(sample_path(1), tmp_path / "a.aphidsim", old)).survey.notes
    assert (str(note), note.option) == (
        "The text was taken to be in the encoding cp1252.",
        "encoding",
    )


@pytest.mark.parametrize("wording", ["{a.__class__}", "{a:9999999999}", "{a[0]}", "{b}", "{"])
def test_a_saved_note_can_only_fill_in_its_own_arguments(tmp_path, saved, wording):
    note = {"kind": "guess", "text": {"wording": wording, "arguments": {"a": "x"}}}
    records = manifest_of(saved[1])["records"]
    records["imports"][0]["notes"] = [note]
    with pytest.raises(StudyFileError, match="damaged"):
        open_study(rewritten(saved[1], tmp_path / "bad.aphidsim", {"records": records}))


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


def table_of(path, name="samples.csv"):
    with zipfile.ZipFile(path) as members:
        return members.read(name).decode()


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_row_that_is_appended_by_hand_goes_to_its_own_field(tmp_path, version):
    path, name = sample_path(version), "counts.csv" if version < 3 else "samples.csv"
    table, before = table_of(path, name), open_study(path).survey.seasons
    header, first, *_ = csv.reader(io.StringIO(table))
    row = dict(zip(header, first, strict=True)) | {"aphids": "777"}
    row |= {"day": "99"} if version < 3 else {"date": "739050", "_id": "999"}
    records = {"records": manifest_of(path)["records"] | {"next_id": 1000}} if version > 2 else {}
    edited = {name.replace(".", "_"): "\ufeff" + table + ",".join(row.values()) + "\n\n"}
    after = open_study(rewritten(path, tmp_path / "a.aphidsim", records, **edited)).survey.seasons
    assert after[0].aphids.tolist() == [*before[0].aphids, 777]
    np.testing.assert_equal(after[1].aphids, before[1].aphids)


@pytest.mark.parametrize("version", [1, 2, 3])
@pytest.mark.parametrize("kept", [slice(1, None), slice(1)])
def test_a_season_that_is_removed_by_hand_gives_its_rows_to_no_other(tmp_path, version, kept):
    manifest = manifest_of(sample_path(version))
    owner, key = (manifest, "seasons") if version < 3 else (manifest["records"], "fields")
    owner[key] = owner[key][kept]
    with pytest.raises(StudyFileError, match="damaged"):
        open_study(rewritten(sample_path(version), tmp_path / "a.aphidsim", manifest))


def test_a_table_past_the_limits_is_refused(tmp_path, saved):
    path = rewritten(saved[1], tmp_path / "a.aphidsim", samples_csv="1\n" * 5_000_000)
    with pytest.raises(StudyFileError, match="too large"):
        open_study(path)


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
def test_a_value_that_could_not_have_been_typed_is_damage(tmp_path, options):
    inputs = manifest_of(sample_path(2))["inputs"]
    blank = {
        "site": "杨凌",
        "season": "2024",
        "date": None,
        "day": None,
        "values": [],
        "events": [],
    }
    options = options | {"added": [blank | each for each in options.get("added", ())]}
    inputs["options"] |= options
    with pytest.raises(StudyFileError, match="damaged"):
        open_study(rewritten(sample_path(2), tmp_path / "a.aphidsim", {"inputs": inputs}))
