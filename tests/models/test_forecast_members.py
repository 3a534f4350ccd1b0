"""Each part of the forecast against an independent calculation."""

import numpy as np
import pytest
from scipy import stats

from aphidsim.models.forecast import arch, ensemble, levels, phases, sampling, walk, waves
from aphidsim.models.forecast.features import standing, surroundings
from aphidsim.models.forecast.forest import likeness
from aphidsim.models.forecast.levels import LEVELS
from aphidsim.models.forecast.pairs import _ridge
from aphidsim.models.forecast.scale import Scale
from aphidsim.models.forecast.seasonal import SeasonalCurve
from aphidsim.models.forecast.series import Pool, Series, interval_means


def series(clock, counts, year=2024):
    clock, counts = np.array(clock, dtype=float), np.array(counts, dtype=float)
    return Series(year, clock, counts, np.zeros(len(clock), bool), np.full((len(clock), 5), np.nan))


def test_the_wave_filter_is_the_gaussian_process_that_it_stands_for():
    rng = np.random.default_rng(0)
    day, y, usual = np.cumsum(rng.uniform(2, 9, 9)), rng.uniform(1, 6, 8), rng.normal(size=9)
    disturbed = np.arange(9) == 4
    rough, memory, smooth, span, counting, share, luck = drawn = np.array(
        [0.7, 20, 1.5, 25, 0.3, 0.6, 2]
    )
    noise = rng.uniform(0, 0.3, 9)
    lag, events = np.abs(day[:, None] - day), np.cumsum(disturbed)
    far = np.sqrt(3) * lag / span
    cov = 9 + 4 * np.minimum.outer(events, events) + rough**2 * np.exp(-lag / memory)
    cov += smooth**2 * (1 + far) * np.exp(-far)
    cov += np.diag(counting**2 + luck * noise)
    mean = y[0] + share * (usual - usual[0])
    root = np.linalg.cholesky(cov)
    errors = np.linalg.solve(root[:8, :8], y - mean[:8])
    density = stats.t(5, scale=np.sqrt(3 / 5)).logpdf(errors) - np.log(np.diag(root)[:8])

    ahead = day[8:] - day[7]
    found = waves._follow(day[:8], y, disturbed[:8], noise, usual[None], ahead, drawn[None])
    assert found[0].item() == pytest.approx(density[1:].sum(), abs=1e-3)
    assert found[1].item() == pytest.approx(mean[8] + root[8, :8] @ errors)
    assert found[2].item() == pytest.approx(root[8, 8] ** 2)


def test_the_phase_filter_gives_the_next_count_a_proper_density():
    clock, y, calm = 5.0 * np.arange(5), np.array([1, 2, 3.2, 4, 0.0]), np.zeros(5, bool)
    draws, grid = phases._DRAWS[:8], np.linspace(-15, 20, 701)
    noise = np.full(5, 0.05)
    before, states = phases._follow(clock[:4], y[:4], noise[:4], calm[:4], draws)
    after = [phases._follow(clock, np.r_[y[:4], value], noise, calm, draws)[0] for value in grid]
    density = np.exp(np.array(after) - before)
    chances, means, _ = phases._look_ahead(states, draws, noise[4], np.array([5.0]))
    assert np.trapezoid(density, grid, axis=0) == pytest.approx(1, abs=1e-3)
    expected = (chances * means).reshape(8, 12).sum(axis=1)
    assert np.trapezoid(density * grid[:, None], grid, axis=0) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize(
    ("counts", "rises"), [([2, 6, 17, 50], True), ([900, 2000, 700, 180, 50], False)]
)
def test_the_phase_filter_tells_growth_from_decline(counts, rises):
    pool = Pool.of(series(5 * np.arange(len(counts)), counts), [])
    median = phases.forecast(pool, np.array([5.0])).quantiles[0, LEVELS == 0.5]
    assert (pool.scale.counts(median) > 50) == rises


def test_the_arch_filter_is_a_random_walk_about_its_curve_where_counts_are_high():
    day, (peak, rate, wander, counting) = np.array([0, 5, 12, 16, 23.0]), (11, 0.2, 0.25, 0.3)
    curve = -2 * np.log(np.cosh(rate * (day - peak) / 2))
    y = 20 + curve[:4] + np.random.default_rng(0).normal(0, 0.3, 4)
    cov = wander**2 * np.minimum.outer(day, day)[1:, 1:] / 7 + counting**2 * (1 + np.eye(4))
    mean, root = y[0] + curve[1:] - curve[0], np.linalg.cholesky(cov)
    errors = np.linalg.solve(root[:3, :3], y[1:] - mean[:3])
    density = stats.t(9, scale=np.sqrt(7 / 9)).logpdf(errors) - np.log(np.diag(root)[:3])

    drawn = np.array([[peak, rate, wander, counting]])
    found = arch._follow(day[:4], y, np.zeros(5), np.array([7.0]), drawn)
    assert found[1].item() == pytest.approx(density.sum(), abs=1e-3)
    assert found[2].item() == pytest.approx(mean[3] + root[3, :3] @ errors)
    assert found[3].item() == pytest.approx(root[3, 3] ** 2)


@pytest.mark.parametrize(("known", "passed"), [(4, 0), (9, 1)])
def test_the_arch_knows_whether_its_peak_has_passed(known, passed):
    day = 5.0 * np.arange(known)
    pool = Pool.of(series(day, 900 / np.cosh(0.1 * (day - 30)) ** 2), [])
    assert arch.forecast(pool, np.array([5.0]))[1] == pytest.approx(passed, abs=0.1)


def test_the_walk_stays_at_the_last_count_and_learns_the_size_of_its_steps():
    def quantiles(step):
        y = 12 + np.cumsum(np.random.default_rng(0).normal(0, step, 60))
        pool = Pool.of(series(7 * np.arange(60), np.r_[1e-3, np.exp(y[1:])]), [])
        return walk.forecast(pool, np.array([7.0])).quantiles[0] - pool.level[-1]

    for step in (0.5, 1.0):
        assert quantiles(step)[LEVELS == 0.5] == pytest.approx(0, abs=1e-3)
        assert quantiles(step)[LEVELS == 0.9] == pytest.approx(
            stats.norm.ppf(0.9, 0, step), rel=0.2
        )


def test_the_walks_likelihood_is_that_of_students_t():
    pool = Pool.of(series([0, 7, 10, 24], [5, 20, 9, 60]), [])
    size, power = walk._DRAWS[3]
    variance = size**2 * (np.array([7, 3, 14]) / 7) ** power + pool.sampling[1:]
    density = stats.t(5, scale=np.sqrt(variance * 3 / 5)).logpdf(np.diff(pool.level))
    assert walk._fit(pool, np.arange(1, 4))[3] == pytest.approx(density.sum(), abs=1e-3)


def test_the_evidence_moves_weight_to_the_walk():
    def share(y):
        pool = Pool.of(series(5 * np.arange(len(y)), np.exp(y)), [])
        opinions = ensemble.consult(pool, np.array([5.0]), np.empty((0, 2)))
        moved = opinions._replace(walk=opinions.walk + 1)
        before, after = (ensemble.blend(each, ensemble.Weights()) for each in (opinions, moved))
        return (after - before)[0, LEVELS == 0.5].item()

    rng = np.random.default_rng(0)
    wandering = np.mean([share(np.cumsum(rng.normal(0, 0.8, 12))) for _ in range(20)])
    growing = np.mean([share(np.arange(8) + rng.normal(0, 0.2, 8)) for _ in range(20)])
    assert wandering > 2 * growing > 0


@pytest.mark.parametrize("items", [1, 100])
def test_sampling_variance_is_that_of_clumped_samples(items):
    scale, mean, stems = Scale(items / 50), 5.0, 50
    clumping = 6.6 * mean**0.48
    totals = np.random.default_rng(0).negative_binomial(
        stems * mean / (clumping - 1), 1 / clumping, 100_000
    )
    level = scale.level(np.array([items * mean]))
    found = sampling.variance(level, np.array([stems]), scale, items)
    assert found == pytest.approx(scale.level(items * totals / stems).var(), rel=0.05)
    assert np.sqrt(found) == pytest.approx(0.24, abs=0.005)


def test_sampling_variance_of_a_share_is_that_of_binomial_samples():
    scale, infested = Scale(1, 100), np.random.default_rng(0).binomial(100, 0.7, 100_000)
    found = sampling.variance(scale.level(np.array([70.0])), np.array([100.0]), scale, 100)
    assert found == pytest.approx(scale.level(infested).var(), rel=0.05)


@pytest.mark.parametrize(
    ("counts", "one_aphid", "unit", "whole"),
    [
        ([0, 1, 0, 4, 9, 2], np.nan, 1, True),
        ([0, 0.667, 1, 1.333, 4], np.nan, 1 / 3, True),
        ([0, 0, 4], np.nan, 4, False),
        ([0, 12, 71, 499.5], np.nan, 3, False),
        ([50, 100, 200, 400], np.nan, 12.5, False),
        ([40, 100, 200, 400], 20, 20, False),
        ([0, 0], 0.05, 0.05, False),
    ],
)
def test_the_unit_is_about_one_aphid(counts, one_aphid, unit, whole):
    found = Scale.of(np.array(counts, dtype=float), one_aphid=one_aphid)
    assert (found.unit, found.whole) == (pytest.approx(unit, rel=1e-3), whole)


def test_weighted_quantiles_match_a_sample_and_do_not_leap_across_a_gap():
    values = np.linspace(-6, 6, 2001)
    found = levels.weighted_quantiles(values, stats.norm.pdf(values), 1e4)
    assert found == pytest.approx(stats.norm.ppf(LEVELS), abs=0.01)
    split = levels.weighted_quantiles(np.repeat([-1.0, 1], [19, 21]), np.ones(40), 40)
    assert 0 < split[LEVELS == 0.5] < 0.4


def test_mixture_quantiles_match_a_sample():
    rng = np.random.default_rng(0)
    weights, means, variances = np.array([[[0.8, 0.2]], [[5.0, 2.0]], [[0.25, 1.0]]])
    part = rng.choice(2, 400_000, p=weights[0])
    sample = means[0, part] + np.sqrt(variances[0, part]) * rng.standard_t(4, len(part)) / 1.34
    found = levels.mixture_quantiles(weights, means, variances)[0]
    assert found == pytest.approx(np.quantile(sample, LEVELS), abs=0.05)


@pytest.mark.parametrize("value", [-9.0, 1.2, 3.0, 3.4, 12.0])
def test_the_chance_follows_students_t_between_and_beyond_the_quantiles(value):
    student = stats.t(5, loc=3, scale=0.8)
    assert levels.chance_above(student.ppf(LEVELS), value) == pytest.approx(student.sf(value))


def test_the_ridge_errors_are_those_of_refitting_without_each_pair():
    rng = np.random.default_rng(0)
    features, change = rng.normal(size=(3, 21)), rng.normal(size=20)
    length, weights = rng.uniform(0.5, 1.5, (2, 20))
    rows = (features[:, :-1] * length).T

    def slopes(kept):
        root = np.sqrt(weights[kept])
        design = np.vstack([rows[kept] * root[:, None], np.sqrt(10) * np.eye(3)])
        return np.linalg.lstsq(design, np.r_[change[kept] * root, 0, 0, 0])[0]

    centre, _, errors = _ridge(features, length, change, weights)
    assert centre == pytest.approx(features[:, -1] @ slopes(np.arange(20)))
    assert errors == pytest.approx(
        [change[k] - rows[k] @ slopes(np.arange(20) != k) for k in range(20)]
    )


@pytest.mark.parametrize("today", [-1.0, 1.0])
def test_the_forest_finds_the_feature_that_matters(today):
    features = np.random.default_rng(0).normal(size=(5, 800))
    outcome = np.sign(features[2])
    shares = likeness(features, np.array([0, 0, today, 0, 0]), outcome, np.ones(800))
    assert shares.sum() == pytest.approx(1)
    assert shares @ outcome == pytest.approx(today, abs=0.15)


def test_features_match_their_definitions():
    day, counts = np.array([0, 6, 30, 37.0]), np.array([90, 40, 8, 20.0])
    # The lowest count, of 1, is taken as four aphids.
    y, recent = np.log1p(4 * counts), np.exp((day - 37) / 14)
    found = standing(Pool.of(series(day, counts), [series([0, 7], [1, 1], 2020)]))
    expected = {
        "step": y[3] - y[2],
        "step before": y[2] - y[1],
        "load": np.log1p(4 * (90 + np.trapezoid(counts, day) / 7)) - y[3],
        "recent": np.average(y, weights=recent) - y[3],
        "mean": y.mean() - y[3],
        "highest": 0,
    }
    assert {name: found[name][-1] for name in expected} == pytest.approx(expected)


def test_neighbours_are_other_fields_in_the_same_year_and_week():
    history = [series([1, 9, 12], [1] * 3), series([8], [1]), series([9], [1], 2020)]
    pool = Pool.of(series([0, 10], [1, 1]), history)
    values = np.array([100, 2, 100, 4, 100, 0, 1.0])
    found = surroundings(pool, {"mean": -values, "level": 2 * values, "step": 3 * values})
    rise, level, step = (found[f"neighbours' {name}"] for name in ("rise", "level", "step"))
    assert np.isnan([rise[-2], level[-2], step[-2]]).all()
    assert [rise[-1], level[-1], step[-1]] == pytest.approx([3 - 1, 2 * (3 - 1), 3 * 3])


def test_a_years_seasonal_curve_comes_from_the_other_years():
    day = np.arange(100, 200, 4)
    rising, falling = np.exp((day - 80) / 20), np.exp((220 - day) / 20)
    pool = Pool.of(series([100], [5]), [series(day, rising, 1), series(day, falling, 2)])
    slopes = [np.diff(SeasonalCurve(pool).at(np.array([140.0, 160]), year)) for year in (0, 1, 2)]
    assert np.ravel(slopes) == pytest.approx([0, -1, 1], abs=0.05)


@pytest.mark.parametrize("scale", [Scale(), Scale(0.02), Scale(40), Scale(0.5, 100)])
def test_a_scale_gives_the_counts_back(scale):
    counts = np.array([0, 0.04, 3, 99, 100])
    assert scale.counts(scale.level(counts)) == pytest.approx(counts)


def test_interval_means_weigh_rows_by_their_days_and_admit_no_gap():
    values, day = np.array([np.nan, 10, 20, np.nan]), np.array([0, 1, 4, 9.0])
    found = interval_means(values, day, np.array([0, 1]), np.array([2, 3]))
    assert found == pytest.approx([17.5, np.nan], nan_ok=True)
