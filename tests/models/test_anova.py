import itertools

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.stats import studentized_range
from statsmodels.stats.anova import anova_lm
from statsmodels.stats.multicomp import pairwise_tukeyhsd

from aphidsim.models.anova import anova, critical_range, letters_of, log_anova, slope_within_blocks

TREATMENT, BLOCK = np.divmod(np.arange(24), 4)


def values(seed, missing=()):
    rng = np.random.default_rng(seed)
    y = 0.6 * TREATMENT + rng.normal(0, 1, 4)[BLOCK] + rng.normal(0, 0.7, 24)
    y[list(missing)] = np.nan
    return y


@pytest.mark.parametrize("missing", [(), (5,), (0, 1, 6, 23)])
def test_blocks_and_missing_plots_agree_with_statsmodels(missing):
    y = values(1, missing)
    result = anova(y, TREATMENT, BLOCK, 6)
    table = pd.DataFrame({"y": y, "t": TREATMENT, "b": BLOCK}).dropna()
    row = anova_lm(smf.ols("y ~ C(b) + C(t)", table).fit()).loc["C(t)"]
    assert (result.f, result.p) == pytest.approx((row.F, row["PR(>F)"]))
    fit = smf.ols("y ~ 0 + C(t) + C(b, Sum)", table).fit()
    assert result.df == (5, fit.df_resid)
    assert result.means == pytest.approx(fit.params[:6])
    assert np.c_[result.low, result.high] == pytest.approx(fit.conf_int()[:6].to_numpy())
    assert result.residuals[table.index] == pytest.approx(fit.resid)
    critical = studentized_range.ppf(0.95, 6, fit.df_resid) / np.sqrt(2)
    for a, b in itertools.combinations(range(6), 2):
        t = fit.t_test(np.eye(9)[a] - np.eye(9)[b]).tvalue.item()
        assert set(result.letters[a]).isdisjoint(result.letters[b]) == (abs(t) > critical)


def test_without_blocks_the_pairs_are_those_of_statsmodels():
    y = values(2, [3, 9]) + TREATMENT
    known = np.isfinite(y)
    expected = pairwise_tukeyhsd(y[known], TREATMENT[known]).reject
    assert 0 < expected.sum() < 15
    apart = anova(y, TREATMENT, 0 * BLOCK, 6).apart
    assert apart[np.triu_indices(6, 1)].tolist() == expected.tolist()


@pytest.mark.parametrize(("means", "df"), [(2, 1), (3, 2), (5, 12), (30, 145), (300, 900), (40, 1)])
def test_the_critical_range_is_scipys(means, df):
    chance = studentized_range.cdf(critical_range(means, df), means, df)
    assert chance == pytest.approx(0.95, abs=1e-6)


def test_letters_say_exactly_which_pairs_are_apart():
    rng = np.random.default_rng(0)
    for size in rng.integers(2, 9, 200):
        apart = np.triu(rng.random((size, size)) < rng.random(), 1)
        letters = letters_of(apart := apart | apart.T)
        assert [[set(a).isdisjoint(b) for b in letters] for a in letters] == apart.tolist()
    steps = np.arange(5)
    assert letters_of(abs(steps[:, None] - steps) > 2) == ["a", "ab", "abc", "bc", "c"]
    assert len(set(letters_of(~np.eye(60, dtype=bool)))) == 60


def test_a_zero_adds_half_the_least_positive_value_to_all():
    counts = np.exp(values(3))
    counts[2] = 0
    half = counts[counts > 0].min() / 2
    result = log_anova(counts, TREATMENT, BLOCK, 6)
    logs = anova(np.log(counts + half), TREATMENT, BLOCK, 6)
    assert (result.offset, result.f) == pytest.approx((half, logs.f))
    assert result.means == pytest.approx(np.exp(logs.means) - half)


@pytest.mark.parametrize("missing", [(), (1, 9)])
def test_an_aphid_free_treatment_does_not_shrink_the_others_error(missing):
    counts = np.exp(values(7, missing)) * (TREATMENT > 0)
    result = log_anova(counts, TREATMENT, BLOCK, 6)
    table = pd.DataFrame({"y": np.log(counts + result.offset), "t": TREATMENT, "b": BLOCK}).dropna()
    assert result.f == pytest.approx(anova_lm(smf.ols("y ~ C(b) + C(t)", table).fit()).F["C(t)"])
    others = smf.ols("y ~ 0 + C(t) + C(b, Sum)", table[table.t > 0]).fit()
    expected = np.exp(others.conf_int()[:5].to_numpy()) - result.offset
    assert np.c_[result.low, result.high][1:] == pytest.approx(expected)
    assert result.apart[0, 5]


def test_a_lone_treatment_with_aphids_is_told_from_one_with_none():
    result = log_anova(np.array([0, 0, 0, 0, 90, 110, 100, 120.0]), TREATMENT[:8], BLOCK[:8], 2)
    assert result.letters == ["b", "a"]


def test_beside_aphid_free_treatments_identical_ones_are_seldom_told_apart():
    counts = np.random.default_rng(0).lognormal(5, 0.5, (600, 24)) * (TREATMENT > 1)
    apart = [log_anova(each, TREATMENT, BLOCK, 6).apart[2:, 2:].any() for each in counts]
    assert np.mean(apart) <= 0.06


@pytest.mark.parametrize("counts", [np.zeros(24), np.full(24, 7.0), 3.0**TREATMENT * (BLOCK + 1)])
def test_plots_that_do_not_vary_give_no_test(counts):
    result = log_anova(counts, TREATMENT, BLOCK, 6)
    assert (result.p, result.apart.any(), set(result.letters)) == (None, False, {""})


def test_blocks_that_do_not_link_the_treatments_are_left_out():
    result = anova(values(4), TREATMENT, np.arange(24), 6)
    assert (result.blocked, result.df) == (False, (5, 18))


def test_the_slope_agrees_with_statsmodels():
    table = pd.DataFrame({"x": 1e4 * np.exp(values(5)), "y": values(6, [4]), "b": BLOCK})
    fit = smf.ols("y ~ x + C(b, Sum)", table).fit()
    slope = slope_within_blocks(table.x.to_numpy(), table.y.to_numpy(), BLOCK)
    expected = fit.params.x, *fit.conf_int().loc["x"], fit.params.Intercept
    assert (slope.value, slope.low, slope.high, slope.start) == pytest.approx(expected)


@pytest.mark.parametrize("level", [0.15, 50])
def test_identical_treatments_are_seldom_told_apart(level):
    """Counts have a lasting plot effect, and at the low level many plots have none."""
    rng, trials, apart, held = np.random.default_rng(0), 1500, 0, 0

    def loads(plots):
        means = level * rng.lognormal(0, 0.5, (plots, 1)) * rng.lognormal(0, 0.3, (plots, 6))
        return np.trapezoid(rng.poisson(means), dx=7)

    many = loads(50_000)
    for _ in range(trials):
        result = log_anova(loads(24), TREATMENT, BLOCK, 6)
        truth = np.exp(np.log(many + result.offset).mean()) - result.offset
        apart += result.apart.any()
        held += np.mean((result.low <= truth) & (truth <= result.high))
    assert apart / trials <= 0.06
    assert held / trials >= 0.93
