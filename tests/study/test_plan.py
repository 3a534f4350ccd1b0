"""A field's release plan: beside the advice, as an order, on record, and as a command."""

import datetime
import json
import math
from dataclasses import replace

import numpy as np
import pytest

from aphidsim import api
from aphidsim.cli import main
from aphidsim.errors import AphidSimError
from aphidsim.figures.plan import assumption_table, plan_chart
from aphidsim.figures.spec import Figure, Line
from aphidsim.records import units
from aphidsim.report.compose import compose
from aphidsim.report.formats.pdf.pages import Paper
from aphidsim.report.outputs import with_report_options
from aphidsim.study.forecast import forecasting
from aphidsim.study.plan import PlanSettings
from aphidsim.study.plan.export import plan_json, with_plan_options
from aphidsim.study.plan.plan import planning
from aphidsim.study.plan.wording import plan_words
from aphidsim.study.report import ReportSettings
from aphidsim.study.thresholds.options import with_threshold
from tests.models.test_release_plan import by_scipy
from tests.support.adviser import PER_100, Adviser, sheet
from tests.support.seasons import make_season, make_study

RISING = [40, 110, 260, 650]
ROWS = ("A,2024-05-01,110", "A,2024-05-08,260", "A,2024-05-15,650")


def study_of(counts, threshold=500, age=0, options=None, **details):
    days = 7 * np.arange(len(counts))
    study = with_threshold(make_study(make_season(days, counts, **details)), None, threshold)
    return with_plan_options(replace(study, as_of=float(days[-1] + age)), **options or {})


def planned(*arguments, **details):
    study = study_of(*arguments, **details)
    return plan_json(study, study.survey.seasons[0])


def on(user, date):
    study = user.study.until(datetime.date.fromisoformat(date))
    return planning(study, study.survey.seasons[0])


def adviser(*rows):
    user = Adviser(sheet(*rows))
    user.set_threshold("A", 500)
    return user


def test_one_count_of_650_takes_12_ladybirds_and_nothing_is_invented():
    plan = planned([650])["plan"]
    assert (plan["enemies"], plan["peak"]) == pytest.approx((12.095, 969.7), rel=1e-4)
    assert plan["enemies_range"] == pytest.approx([12.095 / 2, 12.095 * 2], rel=1e-4)
    assert (plan["date"], plan["per_hectare"], plan["cost_per_hectare"]) == (None, None, None)
    assert plan["text"].startswith("Release 12.1 ladybirds per 100 stems on day 2.")
    assert "If you do, count again on day 7." in plan["text"]
    for words in ("over the threshold for 9 days", "A spray acts sooner", "many times as much"):
        assert words in plan["text"]
    assert plan["text"].count("has been tried in a field") == 1


def test_growth_is_that_of_the_forecasts_upper_quartile():
    study = study_of(RISING)
    result = planning(study, study.survey.seasons[0])
    growth = math.log(result.outlook.forecast.q75[7] / 650) / 7
    assert 0.1 < growth < 0.35 and result.plan.predation.growth == pytest.approx(growth)
    start = 650 * math.exp(2 * growth)
    left = by_scipy(result.plan.predation, start, 30 * result.plan.enemies, 7)[0]
    assert left == pytest.approx(500, rel=1e-3)


@pytest.mark.parametrize(("unit", "factor"), [("per-stem", 0.01), ("per-plant", 0.01)])
def test_the_order_is_the_same_in_any_unit(unit, factor):
    options = {"density": 500, "price": 0.02}
    first = planned(RISING, options=options)["plan"]
    other = planned(np.multiply(RISING, factor), 500 * factor, options=options, unit=unit)["plan"]
    assert other["enemies"] == pytest.approx(factor * first["enemies"], rel=1e-6)
    assert other["per_hectare"] == pytest.approx(first["enemies"] * 5 * 10_000, rel=1e-6)
    assert other["cost_per_hectare"] == pytest.approx(0.02 * first["per_hectare"], rel=1e-6)


def test_the_batch_scales_with_counts_in_a_unit_of_ones_own():
    first, other = (
        planned([650 * factor], 500 * factor, unit="other", options={"density": 500})["plan"]
        for factor in (1, 37)
    )
    assert other["enemies"] == pytest.approx(37 * first["enemies"]) and first["enemies"] > 0
    assert other["per_hectare"] is None and "Only counts per stem or plant" in other["text"]


def test_it_agrees_with_the_advice_and_stops_at_the_seasons_end():
    random, actions = np.random.default_rng(5), set()
    for _ in range(30):
        counts = 10 ** random.uniform(0.5, 3) * np.exp(np.cumsum(random.normal(0.3, 0.6, 4)))
        end = 21 + int(random.integers(-3, 40))
        study = study_of(counts, options={"until": str(end)})
        result = planning(study, study.survey.seasons[0])
        action, plan = result.outlook.action, result.plan
        actions.add(action)
        if action == "unknown":
            assert plan is None
            continue
        assert all(day < end and enemies > 0 for day, enemies in plan.batches)
        if action == "none":
            assert (plan.needed, plan.enemies, plan.batches) == (False, 0, [])
        if action == "treat":
            assert plan.needed == (end > 23)
            assert end < 30 or plan.back_under <= 9
        if plan.treated:
            lines = [layer for layer in plan_chart(result).layers if isinstance(layer, Line)]
            assert max(max(line.x) for line in lines) <= end
    assert actions >= {"none", "watch", "treat"}


@pytest.mark.parametrize(
    ("counts", "details", "words"),
    [
        ([3, 4, 3, 4], {}, "needs no treatment"),
        ([400, 900, 1400, 700], {}, "aphids are falling"),
        ([30, 60], {"threshold": 50, "unit": "per-stem", "sample_size": [1, 1]}, "a larger sample"),
        ([300, 600, 800, 480], {}, "aphids are falling"),
        (
            RISING,
            {"zero": datetime.date(2024, 5, 1), "sprayed": [None] * 3 + ["2024-05-22"]},
            "sprayed or cut",
        ),
    ],
)
def test_a_field_that_needs_no_release_is_counted_again(counts, details, words):
    plan = planned(counts, **details)["plan"]
    assert (plan["needed"], plan["enemies"], plan["date"], plan["peak"]) == (False, 0, None, None)
    assert words in plan["text"] and "Count again" in plan["text"]


def test_a_field_that_its_enemies_hold_needs_none():
    season = make_season([0, 7], [550, 600], enemies=[40, 60], crop_stage=[55, 59])
    study = replace(with_threshold(make_study(season), "wheat-china", None), as_of=7.0)
    result = planning(study, season)
    assert (result.outlook.ground, result.plan.respite) == ("held", "held")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"counts": RISING, "threshold": None, "unit": "per-leaf"}, "has no threshold"),
        ({"counts": RISING, "age": 8}, "on day 21, is too old"),
        ({"counts": [3, 4], "age": 8}, "too old"),
        ({"counts": [20, 70], "threshold": 50, "unit": "percent-infested"}, "a share"),
        ({"counts": RISING, "threshold": 0.5}, "would not find the aphids"),
    ],
)
def test_no_plan_says_why(arguments, words):
    result = planned(**arguments)
    assert result["plan"] is None and words in result["no_plan"]


def test_a_season_that_is_over_is_refused_a_plan_without_a_forecast(monkeypatch):
    study = adviser(*(row.replace("2024", "2023") for row in ROWS[:2]), *ROWS).study
    over = study.survey.seasons[0]
    with monkeypatch.context() as patch:
        patch.delattr(forecasting, "predict")
        said = plan_json(study, over)
    assert said == {"plan": None, "no_plan": plan_words(planning(study, over)).headline}
    assert "too old" in said["no_plan"]


def test_a_release_is_never_dated_before_today():
    late, prompt = (planned([650], age=age)["plan"] for age in (5, 1))
    assert (late["day"], late["lead_days"], prompt["day"]) == (5, 5, 2)
    assert late["enemies"] > prompt["enemies"]


def test_the_batch_moves_with_what_is_assumed():
    study = study_of([650])
    rows = dict(assumption_table(planning(study, study.survey.seasons[0]).plan).rows)
    for name, options in {
        "Eats half as much": {"appetite": 15},
        "Stays twice as long": {"stay_days": 14},
        "Stays half as long": {"stay_days": 3.5},
    }.items():
        assert rows[name] == pytest.approx(planned([650], options=options)["plan"]["enemies"], 5e-3)


def test_a_recorded_release_changes_no_advice_and_stops_a_second_order():
    user = adviser(*ROWS)
    before = on(user, "2024-05-15")
    user.release("A", "2024-05-17", before.plan.enemies)
    user.reopen()
    after = on(user, "2024-05-15")
    assert (after.outlook.advice, after.outlook.source.events) == (before.outlook.advice, ())
    assert (after.plan.needed, after.plan.batches) == (False, [])
    assert after.plan.treated[1] == pytest.approx(before.plan.treated[1])
    assert "on record for 17 May 2024" in plan_words(after).headline
    assert on(user, "2024-05-08").outlook.source.releases == ()


@pytest.mark.parametrize(("count", "words"), [(600, "One count cannot"), (2500, "far more")])
def test_the_next_count_is_set_beside_what_the_plan_expected(count, words):
    user = adviser(*ROWS)
    plan = on(user, "2024-05-15").plan
    user.release("A", "2024-05-17", plan.enemies)
    user.type("A", "2024-05-24", count)
    user.study = user.study.with_settings(PlanSettings(appetite=5, stay_days=2))
    result = on(user, "2024-05-24")
    (compared,) = result.follow_ups
    untreated = 650 * math.exp(9 * plan.predation.growth)
    assert (compared.expected, compared.untreated) == pytest.approx((500, untreated), rel=1e-3)
    assert compared.count == count and words in plan_words(result).notes[0]
    user.spray("A", "2024-05-20")
    assert "cannot test the release" in plan_words(on(user, "2024-05-24")).notes[0]


def test_a_release_is_mended_in_the_history_and_follows_its_field():
    user = adviser(*ROWS, "B,2024-05-22,700")
    user.release("A", "2024-05-17", 12)
    user.study = with_plan_options(user.study, density=400)
    user.correct("A", "2024-05-17", 20, "released")
    user.correct("A", "2024-05-17", "2024-05-18", "when")
    with pytest.raises(AphidSimError, match="above zero"):
        user.correct("A", "2024-05-18", "many", "released")
    user.reload(sheet(*ROWS, "A,2024-04-24,40", "B,2024-05-22,700"))
    user.merge("A", into="B")
    user.do(units.with_unit, "per-stem")
    season = user.season("B")
    ((day, batch),) = season.releases
    assert (str(season.date_of(day)), batch.enemies) == ("2024-05-18", pytest.approx(0.2))
    assert user.history("B", "2024-05-18")[0].cells["released"] == "0.2"
    assert [(c.season_id, c.density) for c in user.study.setting(PlanSettings).crops] == [
        (season.season_id, 400)
    ]
    user.remove("B", "2024-05-18")
    assert user.season("B").releases == ()


@pytest.fixture
def counts(tmp_path):
    path = tmp_path / "counts.csv"
    rows = "A,2024-05-15,650,30 mu", "B,2024-05-15,2,", "C,2022-05-15,900,"
    path.write_text("\n".join([f"Field,Date,{PER_100},Area", *rows]))
    return [str(path), "--threshold", "500", "--as-of", "2024-05-15"]


def test_the_command_gives_an_order_for_each_field(counts, capsys):
    options = ["--enemy", "lacewings", "--density", "500", "--price", "0.02", "--spray-cost", "30"]
    assert main(["plan", *counts, *options, "--until", "2024-06-20", "--json"]) == 0
    first, second, old = (
        season["plan"] for season in json.loads(capsys.readouterr().out)["seasons"]
    )
    assert (first["date"], first["appetite"], second["needed"]) == ("2024-05-17", 15, False)
    assert old is None
    assert first["cost_per_hectare"] == pytest.approx(24_190, rel=1e-3)
    assert first["batches"][0]["enemies"] == first["enemies"] == pytest.approx(24.19, rel=1e-3)
    assert first["batches"][-1]["date"] == "2024-06-14"
    assert "810 times as much as a spray" in first["text"]
    assert "2 ha takes 2,420,000 lacewing larvae" in first["text"]
    assert main(["plan", *counts, *options, "--until", "2024-06-20"]) == 0
    assert "2024-06-14" in capsys.readouterr().out


def test_another_enemy_goes_by_its_own_name(counts):
    options = {"threshold": 500, "as_of": "2024-05-15", "enemy": "midges", "appetite": 10}
    plan = api.plan(counts[0], **options)["seasons"][0]["plan"]
    assert plan["text"].startswith("Release 36.3 midges per 100 stems on 17 May 2024.")


@pytest.mark.parametrize(
    "option",
    [
        ("--enemy", "midges"),
        ("--appetite", "0"),
        ("--density", "nan"),
        ("--price", "-1"),
        ("--spray-cost", "0"),
        ("--until", "June"),
        ("--until", "2042-06-20"),
    ],
)
def test_a_bad_option_is_named(counts, option, capsys):
    assert main(["plan", *counts, *option]) == 2
    assert option[0] in capsys.readouterr().err


def test_a_report_has_the_plan_only_if_it_is_added(qapp):
    study = study_of(RISING, options={"density": 500, "price": 0.02, "until": "60"})

    def with_plan(study, kind, *add):
        document = compose(with_report_options(study, kind, None, add), study.survey.seasons)
        chapters = document.chapters
        return document, [c for c in chapters for s in c.sections if s.title == "Release plan"]

    assert (
        "plan" not in with_report_options(study, "full", None, ()).setting(ReportSettings).sections
    )
    study = study.with_settings(ReportSettings(sections=()))
    assert len(with_plan(study, "full", "plan")[1]) == 1
    assert with_plan(with_report_options(study, "full", None, ["plan"]), "bulletin")[1] == []
    document, (page,) = with_plan(study, "bulletin", "plan")
    assert any(isinstance(block, Figure) for block in page.sections[0].blocks)
    assert len(Paper(document).lay_out(page)[0]) == 1
    calm = study_of([3, 4, 3, 4])
    assert len(with_plan(calm, "bulletin", "plan")[0].chapters) == 1
