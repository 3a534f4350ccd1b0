"""Species and kinds of enemy stay apart, however a sheet has them and wherever they are kept."""

from dataclasses import replace
from pathlib import Path

import pytest

from aphidsim.importing.parsing.species import species_named
from aphidsim.records.counts import add_event
from aphidsim.records.season import RELEASED, Batch
from aphidsim.report.tidy_workbook import tidy_workbook
from aphidsim.study.advice import outlook
from aphidsim.study.commands.opening import study_from
from aphidsim.study.plan.plan import planning
from aphidsim.study.plan.settings import PlanSettings
from aphidsim.study.plan.wording import assumptions, plan_words
from aphidsim.study.storage.archive import save_study
from tests.support.scouting import TODAY, advised, study_of, weekly

CHINA, NEBRASKA, DAKOTA = "wheat-china", "wheat-nebraska", "wheat-north-dakota"
RWA, TOTAL = "Russian wheat aphid per stem", "Total aphids per stem"
PER_100 = "Aphids per 100 stems,Ladybirds per 100 stems"
CASES = [
    (CHINA, f"Greenbug per stem,{RWA},{TOTAL}", "45,0.1,0.3,0.4", "other-species"),
    (CHINA, f"Greenbug per stem,{RWA},{TOTAL}", "45,0.1,0,0.1", "below"),
    (CHINA, f"{RWA},{TOTAL}", "45,0.3,9", "over"),
    (CHINA, f"Sa,Rp,Dn,{TOTAL}", "45,0.1,0.1,0.3,0.5", "other-species"),
    (CHINA, "麦长管蚜,麦双尾蚜,百株蚜量", "45,10,5,30", "other-species"),
    (CHINA, "麦长管蚜,禾谷缢管蚜,百株蚜量", "45,200,100,600", "over"),
    (CHINA, "Aphids per stem,Dominant species", "45,0.4,EGA and RWA", "other-species"),
    (CHINA, "Aphids per stem,Dominant species", "45,0.4,S. avenae", "below"),
    (CHINA, "百株蚜量,优势种", "45,40,麦双尾蚜", "other-species"),
    (NEBRASKA, f"Greenbug per stem,Corn leaf aphid per stem,{TOTAL}", "22,8,1,9", "over"),
    (NEBRASKA, "Greenbug per stem,Total aphids per 100 stems", "22,8,900", "over"),
    (NEBRASKA, f"{RWA},{TOTAL}", "22,0,40", "over"),
    (NEBRASKA, f"{RWA},{TOTAL}", "22,0,0.1", "below"),
    (NEBRASKA, "Aphids per stem,Dominant species", "22,0.1,Corn leaf aphid", "below"),
    (NEBRASKA, "EGA/stem,BCOA/stem,GB/stem", "22,0,0,9", "over"),
    ("sorghum", "SCA per leaf,YSA per leaf", "45,1,20", "other-species"),
    (DAKOTA, "Aphids per stem,% infested,RWA % infested", "45,1,10,8", "other-species"),
    (DAKOTA, "Aphids per stem,% infested,RWA % infested", "45,1,10,0", "below"),
    (DAKOTA, "Aphids per stem,RWA % infested", "45,1,40", "other-species"),
    ("cereals-australia", "Aphids per stem,% infested,RWA % infested", "45,1,20,15", "over"),
    (CHINA, f"{PER_100},Spiders per 100 stems", "65,600,0,40", "over"),
    (CHINA, f"{PER_100},Lacewings per 100 stems,Spiders per 100 stems", "65,600,2,4,7", "held"),
    ("cereals-uk", "Aphids per stem,% infested,Mummies per stem", "45,5,70,1", "mummies"),
]


def study_with(preset, headers, *rows):
    return study_of(weekly(f"Zadoks,{headers}", *rows), preset, accepted=("*",))


def read_back(study, preset, folder):
    content, warnings = tidy_workbook(study)
    assert not warnings
    (folder / "tidy.xlsx").write_bytes(content)
    return study_from(folder / "tidy.xlsx", {"preset": preset, "as_of": TODAY})


@pytest.mark.parametrize(("preset", "headers", "row", "ground"), CASES, ids=range(len(CASES)))
def test_a_sheet_its_study_and_its_tidy_copy_advise_alike(preset, headers, row, ground, tmp_path):
    study = study_with(preset, headers, row)
    save_study(study, tmp_path / "a.aphidsim")
    for each in (
        study,
        study_from(tmp_path / "a.aphidsim", {}),
        read_back(study, preset, tmp_path),
    ):
        assert outlook(each, each.survey.seasons[0]).ground == ground


def test_a_species_beside_a_total_is_in_use_unless_the_user_leaves_it_out():
    sheet = weekly(f"{RWA},{TOTAL}", "0.3,0.4")
    assert not any("not used" in str(note) for note in study_of(sheet).survey.notes)
    assert advised(sheet, columns=(("ignore", RWA),)).ground == "below"


def test_a_total_alone_does_not_clear_a_species_that_was_there_a_week_before():
    sheet = weekly(f"Greenbug per stem,{RWA},{TOTAL}", "0.1,0.3,0.4", ",,0.4")
    assert advised(sheet).uncovered == (RWA,)


def test_the_guess_keeps_the_species_whose_initials_add_up_to_a_total(tmp_path):
    sheet = weekly(f"Sa,Rp,Dn,{TOTAL}", "0.1,0.1,0.2,0.4", "0.1,0.1,0.3,0.5")
    (tmp_path / "a.csv").write_text(sheet)
    study = study_from(tmp_path / "a.csv", {"preset": CHINA, "as_of": TODAY, "accept_guess": True})
    assert outlook(study, study.survey.seasons[0]).uncovered == ("Dn",)


def test_the_tidy_workbook_keeps_how_many_enemies_were_seen_in_any_unit(tmp_path):
    sheet = (
        "Field,Date,Unit,Aphids,Ladybirds (same basis),Orius (same basis)\n"
        "A,2024-05-17,per stem,3,0,0\nA,2024-05-24,per stem,6,0.02,0.5\n"
        "B,2024-05-17,per 100 stems,300,,\nB,2024-05-24,per 100 stems,600,7,0\n"
    )
    study = study_of(sheet, accepted=("*",))
    again = read_back(study, CHINA, tmp_path).survey.seasons
    assert [s.at("enemies:variance", -1) for s in again] == pytest.approx([0.025, 7])


def test_a_recorded_release_comes_back_from_the_tidy_workbook(tmp_path):
    study = study_with(CHINA, "Aphids per 100 stems", "61,400", "65,650")
    season, batch = study.survey.seasons[0], Batch("Aphidius", 12.5, "per-100-stems", 20, 5)
    records = add_event(study.records, season.season_id, RELEASED, TODAY.toordinal() + 2, "", batch)
    again = read_back(study.with_records(records), CHINA, tmp_path)
    assert again.survey.seasons[0].releases == ((9, batch),)
    assert planning(again, again.survey.seasons[0]).plan.respite == "released"
    assert not any("not used" in str(note) for note in again.survey.notes)


def test_a_study_that_only_summed_its_spiders_and_species_tells_them_apart_when_opened():
    study = study_from(
        Path(__file__).parents[2] / "data" / "older" / "1.1-summed-kinds.aphidsim", {}
    )
    assert [outlook(study, s).ground for s in study.survey.seasons] == ["over", "other-species"]


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("R.p.", "Rhopalosiphum padi"),
        ("Pulgón ruso", "Diuraphis noxia"),
        ("Grüne Erbsenblattlaus", "Acyrthosiphon pisum"),
        ("Glasshouse potato aphid", "Aulacorthum solani"),
        ("Sipha flava", "Sipha flava"),
        ("Black cherry aphid", None),
        ("Hedgehog grain aphid", None),
    ],
)
def test_a_name_is_not_taken_for_another_that_it_holds(header, name):
    assert species_named(header) == name


@pytest.mark.parametrize(("month", "action"), [(10, "watch"), (6, "none")])
def test_a_british_cereal_with_no_stage_is_young_in_autumn(month, action):
    day = TODAY.replace(month=month)
    sheet = weekly("% infested", 10, end=day)
    assert advised(sheet, "cereals-uk", today=day).action == action


@pytest.mark.parametrize("crop", ["Seed potatoes", "Potato (seed)", "Potatoes - seed"])
def test_seed_potatoes_get_their_limit_in_any_order_of_words(crop):
    advice = advised(weekly("Crop,Aphids per 100 leaves", f"{crop},12"), "potato-minnesota").advice
    assert "12 per 100 leaves, over the threshold of 10 per 100 leaves" in advice.verdict


def planned(preset, headers, row):
    study = study_with(preset, headers, row)
    return planning(study, study.survey.seasons[0])


def test_more_aphids_of_one_species_never_need_fewer_enemies():
    headers = "S. avenae per stem,Greenbug per stem"
    results = [planned(NEBRASKA, headers, f"65,{count},29") for count in (1, 5, 6, 8)]
    batches = [each.plan.enemies for each in results]
    assert batches == sorted(batches)
    assert "The plan is for grain aphid" in plan_words(results[-1]).notes[0]


def test_a_plan_with_no_release_does_not_hide_a_species_with_no_threshold():
    words = plan_words(planned(NEBRASKA, f"S. avenae per stem,{RWA}", "65,0.1,20"))
    assert "a species has no threshold" in words.warnings[0]


def test_one_aphid_and_one_day_are_in_the_singular():
    result = planned(CHINA, PER_100, "65,600,1")
    plan = replace(result.plan, settings=PlanSettings(appetite=1))
    plan = replace(plan, predation=replace(plan.predation, stay=1))
    assert "up to 1 aphid a day and stays for 1 day," in assumptions(plan)
    reasons = planned(CHINA, PER_100, "65,6,6").outlook.advice.reasons
    assert any("is 1 to 1." in reason for reason in reasons)
