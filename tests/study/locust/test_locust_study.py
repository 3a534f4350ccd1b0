import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq

from aphidsim.errors import ParameterError
from aphidsim.figures.extents import full_view
from aphidsim.figures.spec import Figure
from aphidsim.models.grids import MOST_CELLS, affordable
from aphidsim.models.locust.outcomes import Fate
from aphidsim.models.locust.parameters import Locust
from aphidsim.report.document import Paragraph
from aphidsim.report.sections import locust as report
from aphidsim.study.locust import (
    BasinSettings,
    DiagramSettings,
    EnsembleSettings,
    LocustSettings,
    ThresholdSettings,
    presets,
)
from aphidsim.study.locust.advice import advice
from aphidsim.study.locust.basins import basins, shown_fates
from aphidsim.study.locust.diagram import sweeps
from aphidsim.study.locust.ensembles import ensembles
from aphidsim.study.locust.equilibria import NO_FOLD, folds, regions
from aphidsim.study.locust.orbit import course
from aphidsim.study.locust.viewport import Window, centres
from aphidsim.study.storage.archive import open_study, save_study
from aphidsim.study.storage.migrations import current_settings
from aphidsim.study.study import Study
from tests.support import plain_locust as plain


def study_of(key):
    return Study().with_settings(*presets.applied(Study(), key))


def preset(key, **values):
    return study_of(key).setting(LocustSettings).moved(**values)


def test_presets_cover_every_figure_and_know_themselves():
    assert {p.figure[0] for p in presets.PRESETS.values()} == set("123456789")
    for key, chosen in presets.PRESETS.items():
        assert presets.current_preset(preset(key)) is chosen
        assert chosen.verdict in presets.preset_note(preset(key))
        assert presets.preset_note(preset(key, beta=2)) == ""
    assert all(group == type(group)() for group in presets.applied(Study(), "8a"))


@pytest.mark.parametrize(
    ("key", "values", "said"),
    [
        ("8a", {}, "from generation 70 .*attractor II.* rest at 3.439"),
        ("5-printed", {}, "from generation 3 "),
        ("5-printed", {"H0": 5.1}, "from generation 10 "),
        ("8a", {"H0": 3.44}, "never swarm"),
        ("8a", {"H0": 0.2}, r"\(attractor I\).* every 2 generations"),
        ("6-text", {"H0": 0.45}, "attractor III.* chaotically"),
        ("4-text", {"r": 2.35, "H0": 2.5}, "attractor III.* every 3 generations"),
        ("3c", {}, "gregarious in every generation.* rest at 9.502"),
        ("3a", {"H0": 1}, "stay below the swarming threshold"),
        ("8a", {"r1": 5000, "H0": 4}, "overflows in generation 1"),
        ("8a", {"H0": 1e6}, "extinct from generation 1"),
    ],
)
def test_the_attractor_is_named_in_plain_words(key, values, said):
    found = course(preset(key, **values))
    assert re.search(said, found.words.headline)
    assert (np.isfinite(found.shown) & (found.shown > 0)).all()


def test_a_long_transient_is_given_as_statistics():
    words = course(preset("5-text")).words
    median = re.search(r"typically after ([\d,]+) generations; 8 in 10", words.headline)[1]
    assert 800 < int(median.replace(",", "")) < 1500
    assert "from generation" not in words.headline
    assert "Rounding" in words.notes[0]


@pytest.mark.parametrize(
    ("key", "said"), [("1-printed", "0.4686 and 0.5786"), ("1-text", "0.4887 and 0.9042")]
)
def test_figure_1_has_the_folds_that_its_note_states(key, said):
    found = folds(preset(key).model, Window(), (40, 40))
    assert said in found.words.notes[0]
    assert said in presets.PRESETS[key].verdict
    no_fold = centres(found.capacities, 40) <= 27**0.5 * found.model.alpha
    assert ((found.regimes == NO_FOLD) == no_fold).all()


OWN = Locust(r=1.2, K=700, r1=1.8, K1=5000, alpha=30, beta=100, DT=500)


@pytest.mark.parametrize("model", [preset("2").model, Locust(), OWN])
def test_every_stretch_of_the_gregarious_folds_is_a_fold_of_the_shifted_phase(model):
    """The middles of the drawn segments: a line that joined the two folds would fail there."""
    edge = np.array(folds(model, Window(), (30, 30)).gregarious_edge)
    middles = (edge[:, 1:] + edge[:, :-1]).T / 2
    middles = middles[np.isfinite(middles).all(axis=1)]
    assert len(middles) > 40
    for r, K in middles:
        K1, alpha = K + model.K1 - model.K, model.alpha

        def cubic(h, K1=K1, alpha=alpha):
            return 2 * h**3 - K1 * h**2 + alpha**2 * K1

        h = np.array([brentq(cubic, 0, K1 / 3), brentq(cubic, K1 / 3, K1)])
        true = model.beta * h * K1 / ((alpha**2 + h**2) * (K1 - h))
        assert np.abs((r + model.r1 - model.r) / true - 1).min() < 1e-3


@pytest.mark.parametrize(
    "model", [Locust(), OWN, *(preset(key).model for key in ("3a", "3c", "3d"))]
)
def test_no_two_regions_have_one_name_and_the_headline_uses_the_maps(model):
    found = regions(model, Window(), (300, 300))
    numerals = [name.split(":")[0] for name in found.names]
    assert len(set(numerals)) == len(numerals)

    def numeral_at(K1, DT):
        places = zip((found.capacities, found.thresholds), (K1, DT), strict=True)
        return numerals[found.classes[tuple(abs(centres(e, 300) - v).argmin() for e, v in places)]]

    assert f"In region {numeral_at(model.K1, model.DT)}," in found.words.headline
    assert len(found.labels) >= 3
    assert all(numeral_at(K1, DT) == numeral for K1, DT, numeral in found.labels)


@pytest.mark.parametrize("factor", [1e-4, 1, 1e3])
def test_every_sweep_holds_the_users_own_values(factor):
    scaled = {name: getattr(OWN, name) * factor for name in ("K", "K1", "alpha", "beta", "DT")}
    settings = LocustSettings(replace(OWN, **scaled)).moved(H0=20_000 * factor, sigma=10 * factor)
    model, runs = settings.model, EnsembleSettings(runs=2)
    folded, real = folds(model, Window(), (8, 8)), regions(model, Window(), (8, 8))
    *_, maps = basins(settings, BasinSettings().window, (8, 8))
    noisy = ensembles(settings, runs)
    shown = [
        *((model.r, r) for r in (folded.rates, maps.rates, noisy.by_rate.values)),
        (model.r, advice(settings, runs).rates),
        (model.K, folded.capacities),
        (model.K1, real.capacities),
        (model.DT, real.thresholds),
        (settings.start.H0, maps.starts),
        (settings.noise.sigma, noisy.by_sigma.values),
    ]
    for name, value in vars(model).items():
        shown.append((value, next(sweeps(settings, DiagramSettings(varied=name), (8, 8))).across))
    for value, (low, *_, high) in shown:
        assert 0.1 < (value - low) / (high - low) < 0.9


def test_the_diagram_finds_swarms_that_only_a_start_far_above_the_solitary_capacity_reaches():
    model = replace(OWN, DT=2000)
    *_, found = sweeps(LocustSettings(model), DiagramSettings(Window(1.1, 1.3)), (8, 50))
    swarming = plain.roots(model.r1, model.K1, model.alpha, model.beta)[-1]
    assert found.diagram.final.max(axis=1) == pytest.approx(swarming)


def test_a_figures_range_saved_by_version_1_becomes_automatic_and_a_zoom_stays():
    def opened(kind, **saved):
        return current_settings(kind, saved, 1)

    window = {"left": 2.0, "right": 2.6, "bottom": None, "top": 4.0}
    for kind in DiagramSettings, BasinSettings:
        assert Window(**opened(kind, window=window)["window"]) == Window(top=4)
        assert opened(kind, window=window | {"left": 2.1})["window"]["right"] == 2.6
    old = {
        "second_start": 7.2,
        "least_sigma": 0.04,
        "most_sigma": 0.2,
        "least_r": 2.0,
        "most_r": 2.55,
    }
    assert EnsembleSettings(**opened(EnsembleSettings, **old)) == EnsembleSettings(
        least_sigma=0.04, most_sigma=0.2
    )


@pytest.mark.parametrize("key", ["3a", "3b", "3c", "3d"])
def test_region_names_list_the_real_states(key):
    m = preset(key).model
    found = regions(m, study_of(key).setting(ThresholdSettings).window, (9, 50))
    capacities, thresholds = centres((8.1, 18), 9), centres((0.2, 10), 50)
    for (i, j), index in np.ndenumerate(found.classes):
        low, high = (
            plain.roots(r, K, 1, 1)[::2] >= thresholds[j]
            for r, K in ((m.r, m.K), (m.r1, capacities[i]))
        )
        name = found.names[index]
        assert (
            name.split(":")[0].rstrip("abcd")
            == ["I", "II", "III", "IV", "V"][low.sum() + high.sum()]
        )
        assert (name.count("Solitary"), name.count("Gregarious")) == ((~low).sum(), high.sum())


def test_figure_3b_warns_of_its_unstable_outbreak():
    words = regions(preset("3b").model, Window(), (8, 8)).words
    assert "Gregarious outbreak is unstable" in words.warnings[-1]


def test_a_diagram_comes_coarse_then_fine_and_is_kept():
    settings, view = preset("4-text"), DiagramSettings(Window(2.09, 2.11))
    coarse, fine = sweeps(settings, view, (64, 200))
    assert (coarse.diagram.visits.shape, fine.diagram.visits.shape) == ((16, 50), (64, 200))
    # The refuge, the high state and a cycle of four coexist here.
    assert np.count_nonzero(fine.diagram.visits[32]) == 6
    (again,) = sweeps(settings.moved(r=2.1), view, (64, 200))
    assert again.diagram is fine.diagram


def test_a_diagram_has_an_axis_even_where_the_map_rounds_to_nothing():
    *_, found = sweeps(preset("4-text").moved(K=1e9, r1=1e9), DiagramSettings(), (8, 8))
    assert found.diagram.visits.shape == (8, 8)


def test_figure_6_has_no_high_state_and_a_small_refuge():
    *_, found = basins(preset("6-text"), Window(2.85, 2.95), (8, 40))
    assert set(found.grid.fate.ravel()) == {Fate.REFUGE, Fate.SWITCHING}
    assert "below 0.349" in found.words.headline


def test_extinction_is_not_shown_as_the_refuge():
    *_, found = basins(preset("8a"), Window(2, 3, 1e4, 1e5), (8, 8))
    assert (shown_fates(found.grid) == Fate.EXTINCT).all()
    assert found.words.warnings == ["64 orbits go extinct."]
    assert "100% of them die out or overflow" in found.words.headline


@pytest.mark.parametrize(
    ("key", "peak", "at"),
    [("9a", 84, 0.06), ("9c", 143, 0.09), ("9d", 155, 2.24), ("9f", 201, 2.22)],
)
def test_figure_9_peaks_where_its_note_says(key, peak, at):
    found = ensembles(preset(key), EnsembleSettings(runs=16))
    counts = found.by_sigma if at < 1 else found.by_rate
    assert counts.mean.max() == pytest.approx(peak, abs=10)
    assert counts.values[counts.mean.argmax()] == pytest.approx(at, abs=0.021)
    assert (counts.low <= counts.high).all()
    assert str(peak) in presets.PRESETS[key].verdict


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"r": 2.1}, "below 0.0944, so σ = 0.05 cannot start a swarm"),
        ({"r": 2.3}, "below 0.0307, so σ = 0.05 may start a swarm"),
        ({"r": 2.9}, "There is no margin"),
        ({"r": 0.5}, "no high state"),
        ({"r": 2.63, "DT": 4}, "It is unstable"),
        ({"DT": 6}, "No bound"),
    ],
)
def test_advice_says_what_holds(values, said):
    words = advice(preset("8a", **values), EnsembleSettings()).words
    assert said in words.headline
    assert "Illustrative" in words.warnings[0]


@pytest.mark.parametrize("edges", [(3, 2), (2, 2 + 1e-13), (None, 0), (-1, 2), (0, 1, 5, 4)])
def test_an_empty_window_is_refused(edges):
    with pytest.raises(ParameterError):
        Window(*edges)


def test_a_huge_screen_stays_within_the_limit():
    assert np.prod(affordable((7680, 4320))) <= MOST_CELLS


def test_settings_survive_saving(tmp_path):
    study = study_of("9e").with_settings(BasinSettings(Window(2.2, 2.3, None, 4)))
    save_study(study, tmp_path / "locust.aphidsim")
    assert open_study(tmp_path / "locust.aphidsim").settings == study.settings


@pytest.fixture
def section(monkeypatch):
    monkeypatch.setattr(report, "_PIXELS", (24, 16))

    def section(settings):
        study = Study().with_settings(settings, EnsembleSettings(runs=2))
        return report.section(study, None).blocks

    return section


def test_the_report_states_the_seed_and_the_verdict(section):
    blocks = section(preset("8bc", seed=4711))
    said = [block.text for block in blocks if isinstance(block, Paragraph)]
    assert "seed 4711" in said[0]
    assert any(text.startswith("Seed 4711, 2 runs") for text in said)
    assert not any("printed" in text for text in said)
    assert "The printed 480" in presets.corrections(preset("8bc"))[0]
    assert not any("Corrections" in getattr(block, "text", "") for block in blocks)
    assert sum(text.startswith("Illustrative") for text in said) == 1


@pytest.mark.parametrize("seed", range(12))
def test_any_values_give_words_and_finite_pictures(section, seed):
    random = np.random.default_rng(seed)
    factors = 10 ** random.normal(0, (0.3, 1, 3)[seed % 3], 8)
    model = Locust(*np.clip(np.array(Locust().values()) * factors[:7], 1e-9, 1e9))
    settings = LocustSettings(model, log_scale=seed % 2 == 1).moved(H0=factors[7] * (seed > 0))
    for block in section(replace(settings, noisy=seed % 4 == 3)):
        if isinstance(block, Paragraph):
            assert block.text
            assert not re.search(r"\bnan\b|–[ .,]|\{", block.text)
        elif isinstance(block, Figure):
            assert block.layers or block.caption
            assert np.isfinite(full_view(block)).all()
