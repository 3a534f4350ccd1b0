import re
from dataclasses import replace

import numpy as np
import pytest

from aphidsim.errors import ParameterError
from aphidsim.figures.extents import full_view
from aphidsim.figures.spec import Figure
from aphidsim.models.locust.outcomes import Fate
from aphidsim.models.locust.parameters import MOST_CELLS, Locust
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
from aphidsim.study.locust.viewport import Window, affordable, centres
from aphidsim.study.storage.archive import open_study, save_study
from aphidsim.study.study import Study
from tests import plain_locust as plain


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


def test_the_gregarious_folds_are_those_of_the_shifted_phase():
    rates, capacities = folds(preset("2").model, Window(), (30, 30)).gregarious_edge
    assert len(rates) > 40
    for r, K in zip(rates, capacities, strict=True):
        assert {len(plain.roots(r + 0.1 + d, K + 2, 1, 1)) for d in (-1e-6, 1e-6)} == {1, 3}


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
        assert name.split(":")[0] == ["I", "II", "III", "IV", "V"][low.sum() + high.sum()]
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
    assert any("The printed 480" in text for text in said)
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
