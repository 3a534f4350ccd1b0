"""Each simulator recovers known values from simulated counts, and says when it cannot."""

import datetime
import math
from dataclasses import replace

import numpy as np
import pytest

from aphidsim.figures.spec import Figure
from aphidsim.models.delay.parameters import DelayModel
from aphidsim.models.locust.fit import fit_map
from aphidsim.models.singular.fit import singular_run
from aphidsim.report.compose import compose
from aphidsim.report.sections import delay as delay_section
from aphidsim.report.sections import locust as locust_section
from aphidsim.report.sections import singular as singular_section
from aphidsim.study.delay import DelaySettings
from aphidsim.study.delay import field as delay_field
from aphidsim.study.delay.simulator import DELAY
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.fit.comparison import compare_models, model_named
from aphidsim.study.fit.drivers import counts_alone
from aphidsim.study.locust import GenerationSettings
from aphidsim.study.locust.field import series_words
from aphidsim.study.locust.simulator import LOCUST
from aphidsim.study.report import ReportSettings
from aphidsim.study.singular import field as singular_field
from aphidsim.study.singular.simulator import SINGULAR
from aphidsim.study.storage.archive import open_study, save_study
from scripts import simulated_locusts
from tests.support import delay_peer
from tests.support.seasons import make_season, make_study
from tests.support.studies import sample_path
from tests.support.two_species import OUTBREAK, SWITCHING, aphids_and_enemies, locusts

DAY = np.arange(0, 72, 4.0)
WIDE = OUTBREAK | {"d": 500, "m": 30}


def set_up(simulator, *columns, **more):
    season = make_season(*columns, **more)
    return simulator.setup(make_study(season), season)


def holds(estimate, truth):
    return estimate.interval[0] <= truth <= estimate.interval[1]


@pytest.mark.parametrize("seed", range(6))
def test_the_singular_run_is_scipys(seed):
    rng = np.random.default_rng(seed)
    values = {name: value * rng.lognormal(0, 0.6) for name, value in WIDE.items()}
    season = make_season(DAY, DAY + 1, sprayed=["yes" if day == 32 else "no" for day in DAY])
    ours = singular_run(values | {"spray_survival": 0.1}, counts_alone(season), DAY)
    theirs = aphids_and_enemies(DAY, **values, spray=(30, 0.1))
    assert np.log1p(ours) == pytest.approx(np.log1p(theirs), abs=2e-3)


@pytest.mark.parametrize("truth", [WIDE, OUTBREAK | {"m": 12}])
def test_the_singular_fit_recovers_aphids_and_enemies_through_a_spray(truth):
    aphids, enemies = aphids_and_enemies(DAY, **truth, spray=(10, 0.4))
    sprayed = ["yes" if day == 12 else "no" for day in DAY]
    setup = set_up(SINGULAR, DAY, aphids, enemies=enemies, sprayed=sprayed)
    assert setup.fitted == pytest.approx(truth | {"spray_survival": 0.4}, rel=0.01)
    assert "do not show that enemies" not in str(singular_field.season_run(setup).words)


def test_the_singular_intervals_hold_the_truth_in_noise():
    rng, clean, held = np.random.default_rng(0), aphids_and_enemies(DAY, **WIDE), []
    for _ in range(8):
        aphids, enemies = clean * rng.lognormal(0, 0.1, clean.shape)
        enemies[[3, 9]] = np.nan
        estimates = set_up(SINGULAR, DAY, aphids, enemies=enemies).fit.estimates
        held += [holds(e, WIDE[name]) for name, e in estimates.items() if e.status == "fitted"]
    assert len(held) > 50 and np.mean(held) > 0.85


@pytest.mark.parametrize("level", [True, False])
def test_harmless_enemies_are_not_said_to_hold_aphids_back(level):
    rng, clean = np.random.default_rng(1), aphids_and_enemies(DAY, **WIDE | {"m": 1e-9})
    clean = np.outer([300, 3], np.ones(len(DAY))) if level else clean
    for _ in range(6):
        aphids, enemies = clean * rng.lognormal(0, 0.3, clean.shape)
        setup = set_up(SINGULAR, DAY, aphids, enemies=enemies)
        assert "do not show that enemies" in singular_field.season_run(setup).words.warnings[0]
        assert setup.statuses["m"] == "open"


def test_without_enemy_counts_only_the_aphids_side_is_fitted():
    setup = set_up(SINGULAR, DAY, 2000 / (1 + 199 * np.exp(-0.2 * DAY)))
    run = singular_field.season_run(setup)
    assert (setup.fitted["r_N"], setup.fitted["k_N"]) == pytest.approx((0.2, 2000), rel=1e-3)
    assert "only the aphids' side is fitted" in run.words.warnings[0]
    assert {setup.statuses[name] for name in ("m", "d", "r_P", "c", "k_P")} == {"assumed"}
    assert not run.has_enemies


def test_the_delay_fit_recovers_a_noisy_season_within_its_ranges():
    truth, days = DelayModel(0.2, 1e-9, 1e-12, 30, 8e-4), np.arange(0.0, 75, 7)
    run = delay_peer.flow(truth, math.log(3), 0, days[-1] / 30, t_eval=days / 30)
    setup = set_up(DELAY, days, np.exp(run.y[0] + np.random.default_rng(3).normal(0, 0.1, 11)))
    assert holds(setup.fit.estimates["a"], truth.a)
    assert setup.fitted["gamma2"] == pytest.approx(truth.gamma2, rel=0.2)
    assert (setup.statuses["b"], setup.statuses["c"]) == ("assumed", "assumed")


def test_the_delay_run_keeps_the_spray_and_is_the_fit_pages_curve():
    days = np.arange(0.0, 36, 5)
    counts = 5 * np.exp(0.15 * days) * np.where(days > 20, 0.1, 1)
    setup = set_up(DELAY, days, counts, sprayed=["yes" if day == 25 else "no" for day in days])
    assert (setup.fitted["a"], setup.fitted["spray_survival"]) == pytest.approx(
        (0.15, 0.1), rel=0.03
    )
    assert setup.statuses["gamma2"] == "open"
    run = delay_field.season_run(setup)
    listed = model_named(compare_models(setup.saved, setup.season), "delay").fit
    assert (run.days[0], run.days[-1]) == (0, 35)
    assert run.aphids == pytest.approx(listed.curve(run.days), rel=1e-3)


@pytest.mark.parametrize("simulator", [DELAY, SINGULAR])
def test_counts_that_no_curve_follows_are_not_called_a_fit(simulator):
    setup = set_up(simulator, DAY, np.tile([20, 900, 60], 6), enemies=np.tile([1, 5], 9))
    run = (delay_field if simulator is DELAY else singular_field).season_run(setup)
    assert run.words.headline.startswith("This model does not describe")


@pytest.mark.parametrize("simulator", [DELAY, SINGULAR, LOCUST])
@pytest.mark.parametrize(("counts", "words"), [([1, 2, 4, 8], "needs"), ([0] * 16, "zero")])
def test_counts_that_cannot_be_fitted_leave_the_saved_values(simulator, counts, words):
    setup = set_up(simulator, range(len(counts)), counts)
    assert words in setup.refusal and setup.study is setup.saved


def test_the_locust_fit_recovers_the_map():
    held = []
    for seed in range(10):
        setup = set_up(LOCUST, range(60), locusts(np.random.default_rng(seed), 60, **SWITCHING))
        assert "the counts support switching" in series_words(setup).headline
        assert holds(setup.fit.estimates["DT"], 300) and setup.statuses["DT"] == "fitted"
        held += [holds(setup.fit.estimates[name], truth) for name, truth in SWITCHING.items()]
    assert np.mean(held) > 0.85


@pytest.mark.parametrize(
    "series",
    [
        lambda rng, n: locusts(rng, n, 0.8, 100, noise=0.3),
        lambda rng, n: locusts(rng, n, 3, 100),
        lambda rng, n: locusts(rng, n, 2.3, 100, noise=0.05, miscount=0.15),
        lambda rng, n: rng.lognormal(3, 1, n),
    ],
)
def test_a_ricker_series_or_noise_is_not_called_switching(series):
    rng = np.random.default_rng(0)
    runs = (series(rng, n) for n in (15, 25, 50) for _ in range(10))
    assert sum(fit_map(h[:-1], h[1:]).switches for h in runs) <= 1


def test_a_ricker_series_gives_its_own_values_and_no_threshold():
    setup = set_up(LOCUST, range(40), locusts(np.random.default_rng(2), 40, 2.6, 100))
    assert (setup.fitted["r"], setup.fitted["K"]) == pytest.approx((2.6, 100), rel=0.05)
    assert "do not support switching" in series_words(setup).headline
    assert setup.statuses["DT"] == "assumed"


def test_a_count_a_year_is_one_series_and_a_missing_year_breaks_it():
    counts = locusts(np.random.default_rng(1), 30, **SWITCHING)
    seasons = [
        make_season([0], [count], season=str(year), zero=datetime.date(year, 7, 1 + year % 9))
        for year, count in enumerate(counts, start=1980)
        if year != 1990
    ]
    study = make_study(*seasons)
    series = LOCUST.setup(study, seasons[3]).fit.series
    assert (series.numbers[[0, -1]].tolist(), len(series.pairs[0])) == ([1980, 2009], 27)
    assert (
        "North: the counts support switching" in locust_section.section(study, None).blocks[0].text
    )


def test_weekly_counts_are_generations_only_if_the_user_says_so():
    season = make_season(7 * np.arange(20), locusts(np.random.default_rng(1), 20, **SWITCHING))
    study = make_study(season)
    assert "15 or more generations" in LOCUST.setup(study, season).refusal
    assert LOCUST.setup(study.with_settings(GenerationSettings(True)), season).fit


def test_the_locust_example_is_what_its_script_writes_and_gives_its_values_back():
    assert simulated_locusts.PATH.read_text() == simulated_locusts.table()
    study = EXAMPLES["locust"].study()
    setup = LOCUST.setup(study, *study.survey.seasons)
    assert "Simulated" in study.credit
    assert all(holds(setup.fit.estimates[n], v) for n, v in vars(simulated_locusts.TRUTH).items())


@pytest.mark.parametrize("module", [delay_section, singular_section])
def test_a_fields_section_has_its_dates_counts_and_spray_and_no_long_run(module):
    study = EXAMPLES["simulated"].study()
    (season,) = study.survey.seasons
    blocks = module.section(study, season).blocks
    aphids = next(block for block in blocks if isinstance(block, Figure))
    assert aphids.x.day_zero == season.day_zero
    assert [layer.label for layer in aphids.layers] == ["Spray", "Model", "Counts"]
    said = " ".join(getattr(block, "text", "") for block in blocks)
    assert season.name in said and not any(word in said for word in ("recur", "settle", "years"))


def test_changes_belong_to_their_season_and_are_saved(tmp_path):
    study = EXAMPLES["district"].study()
    first, second = study.survey.seasons[:2]
    setup = DELAY.setup(study, first)
    shown = setup.study.setting(DelaySettings)
    edited = setup.edited(replace(shown, model=replace(shown.model, a=0.123), log_scale=True))
    assert edited.setting(DelaySettings).model == DelaySettings().model
    save_study(edited, tmp_path / "a.aphidsim")
    reopened = open_study(tmp_path / "a.aphidsim")
    changes = [DELAY.setup(reopened, season).changes for season in reopened.survey.seasons[:2]]
    assert changes == [{"a": 0.123}, {}] and second.season_id != first.season_id
    assert reopened.setting(DelaySettings).log_scale


@pytest.mark.parametrize("simulator", [DELAY, SINGULAR, LOCUST])
@pytest.mark.parametrize("version", [1, 2])
def test_a_study_of_an_earlier_release_reopens_on_its_own_values(simulator, version):
    study = open_study(sample_path(version))
    assert not simulator.follows(study, study.survey.seasons[0])


def test_a_report_on_several_seasons_fits_each_and_shows_no_preset():
    aphids, enemies = aphids_and_enemies(DAY, **WIDE)
    seasons = make_season(DAY, aphids, "North", enemies=enemies), make_season([0], [5], "South")
    study = make_study(*seasons).with_settings(ReportSettings(sections=("singular", "delay")))
    chapters = {chapter.title: chapter for chapter in compose(study, study.survey.seasons).chapters}
    assert "Simulators and controllers" not in chapters
    north, south = (chapters[season.name].sections[-2:] for season in seasons)
    assert [section.title for section in north] == ["Singular (DAE)", "Delay"]
    assert all(any(isinstance(block, Figure) for block in each.blocks) for each in north)
    assert [[block.style for block in each.blocks] for each in south] == [["warning"]] * 2
