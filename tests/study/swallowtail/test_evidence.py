"""A jump needs a real fall, and one path speaks for a season."""

import numpy as np
import pytest
from scipy.stats import studentized_range

from aphidsim import api
from aphidsim.figures.common import cell_text
from aphidsim.figures.scene import Scene
from aphidsim.figures.spec import Table
from aphidsim.figures.swallowtail.folded import folded_scene
from aphidsim.figures.swallowtail.space import space_scene, with_row_chosen
from aphidsim.models.swallowtail.falls import range_point
from aphidsim.report.sections import swallowtail as space_section
from aphidsim.study.commands.opening import study_from
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.fit import fit_season, with_fixed
from aphidsim.study.swallowtail import SpaceSettings, control_space, inferred_json, wording
from aphidsim.study.swallowtail.evidence import season_falls
from aphidsim.study.swallowtail.inferred import inferred_path
from aphidsim.study.swallowtail.printed import printed_path
from tests.support.reference import real_file
from tests.support.seasons import make_season, make_study
from tests.support.simulated import simulate

RISE = [10, 30, 90, 250, 600, 900, 1000]


def season_of(counts, **columns):
    return make_season(5.0 * np.arange(len(counts)), counts, **columns)


def inferred(counts, **columns):
    season = season_of(counts, **columns)
    return inferred_json(make_study(season), season)


def noisy(counts, noise, runs, seed=0):
    return counts * np.random.default_rng(seed).lognormal(0, noise, (runs, len(counts)))


@pytest.mark.parametrize("n", [5, 9, 20, 70])
def test_the_table_of_the_studentized_range_is_scipys(n):
    assert range_point(n) == pytest.approx(studentized_range.ppf(0.95, n, n - 2), rel=0.004)


@pytest.mark.parametrize("n", [6, 8, 12, 24])
@pytest.mark.parametrize("noise", [0.2, 0.5])
@pytest.mark.parametrize("rises", [False, True])
def test_noise_seldom_has_a_real_fall(n, noise, rises):
    level = 1000 / (1 + 199 * rises * np.exp(-12 * np.linspace(0, 1, n)))
    falls = [bool(season_falls(season_of(counts))) for counts in noisy(level, noise, 500, n)]
    assert np.mean(falls) <= 0.07


@pytest.mark.parametrize("mean", [0.3, 2, 6])
def test_a_few_aphids_a_stem_seldom_have_one_either(mean):
    rows = np.random.default_rng(1).poisson(mean, (300, 16))
    assert np.mean([bool(season_falls(season_of(row, unit="per-stem"))) for row in rows]) <= 0.07


def test_crossings_in_noise_are_drawn_faint_and_never_called_jumps():
    for counts in noisy(np.full(12, 300), 0.2, 10):
        season = season_of(counts)
        space = control_space(make_study(season), season)
        assert space.path.crossings and not space.path.jumps
        assert {curve.colour for curve in space_scene(space).curves} == {"ink", "grey"}
        assert wording.space_words(space, 3).headline.startswith("No real fall")
        said = " ".join(
            wording.date_sentence(space.path, r) + wording.facts(space.path, r) for r in range(12)
        )
        assert "jump" not in said and "any count down" not in said


@pytest.mark.parametrize(
    "shape",
    [[1000] * 8 + [20] * 4, [*RISE, 1000, 140, 20, 20, 20], [*RISE, 1000, 1000, 1000, 1000, 20]],
)
def test_a_fiftyfold_crash_is_found_and_holds_one_jump(shape):
    seasons = map(season_of, noisy(np.array(shape), 0.3, 100))
    jumps = [len(inferred_path(make_study(each), each, False).jumps) for each in seasons]
    assert np.mean(jumps) >= 0.9 and max(jumps) == 1


def test_six_counts_can_show_a_crash():
    seasons = map(season_of, noisy(np.array([1000] * 4 + [20] * 2), 0.3, 200))
    assert np.mean([bool(season_falls(season)) for season in seasons]) > 0.9


def test_a_crash_to_nothing_is_a_jump_though_it_has_no_pressure():
    found = inferred([*RISE, 0, 0, 0])
    assert (found["jump"].index(True), found["pressure"][7]) == (7, None)


def test_a_spray_or_one_low_count_is_no_fall():
    sprayed = ["no"] * 7 + ["yes"] + ["no"] * 2
    assert inferred([*RISE, 20, 22, 25])["verdict"] != "no-fall"
    assert inferred([*RISE, 20, 22, 25], sprayed=sprayed)["verdict"] == "no-fall"
    assert inferred([*RISE, 20, 900, 950])["verdict"] == "no-fall"


def test_two_waves_are_two_falls():
    wave = [*RISE, 300, 60, 12]
    assert season_falls(season_of(wave * 2)) == ((6, 10), (16, 19))


def test_replicates_and_small_samples_raise_the_noise_and_never_lower_it():
    def falls(counts, **columns):
        return bool(season_falls(season_of(counts, **columns)))

    deep, slight, fours = np.array([*RISE, 400, 150]), np.array([*RISE, 700, 500]), [4] * 9
    assert falls(deep) and falls(deep, sample_size=[100] * 9)
    assert not falls(deep, aphids_sd=deep, replicates=fours)
    assert falls(deep / 10, sample_size=[500] * 9) and not falls(deep / 10, sample_size=[5] * 9)
    assert not falls(slight, aphids_sd=slight / 100, replicates=fours, sample_size=[1e4] * 9)


def test_the_verdict_tells_a_smooth_fall_from_a_catastrophe():
    day = 5.0 * np.arange(16)
    smooth = 1500 / np.cosh(0.11 * (day - 45)) ** 2
    enemies = np.interp(day, [0, 45, 55, 75], [0, 2, 25, 25])
    tipped = simulate(day, 20, 0.25, 1500.0**2, 10, enemies)
    assert inferred(noisy(smooth, 0.1, 1)[0])["verdict"] == "smooth-fall"
    assert inferred(noisy(tipped, 0.1, 1)[0], enemies=enemies)["verdict"] == "catastrophe"


def test_the_command_gives_the_jump_and_the_verdict(tmp_path):
    rows = "".join(f"{5 * at},{count}\n" for at, count in enumerate([*RISE, 300, 60, 12]))
    (tmp_path / "a.csv").write_text(f"day,aphids per 100 stems\n{rows}")
    (season,) = api.analyse(tmp_path / "a.csv")["seasons"]
    assert season["inferred"]["jump"] == [at == 7 for at in range(10)]
    assert season["inferred"]["verdict"] in ("smooth-fall", "catastrophe")


def test_two_of_the_nine_yangling_seasons_have_a_real_fall():
    study = study_from(real_file("seasons/yangling-wheat.csv"), {"unit": "per-100-stems"})
    verdicts = {s.season: inferred_json(study, s)["verdict"] for s in study.survey.seasons}
    falls = {year: verdict for year, verdict in verdicts.items() if verdict != "no-fall"}
    assert (len(verdicts), falls) == (9, {"1986": "smooth-fall", "2007": "smooth-fall"})


def test_a_printed_path_keeps_the_papers_flags():
    path = printed_path("1987-overall")
    assert len(path.jumps) > 1 and path.jumps == path.crossings


def test_weather_and_crop_move_the_inferred_path_as_they_move_the_fit():
    study = EXAMPLES["simulated"].study()
    (season,) = study.survey.seasons
    found, fit = inferred_json(study, season), fit_season(study, season)
    top = season.aphids.argmax()
    assert found["ceilings"] == pytest.approx(
        fit.ceiling * 2 * season.aphids[top] / fit.ceiling[top]
    )
    assert len(set(found["u"][1:])) > 20 and not found["unidentified"]
    # The pressures are those that carry one count to the next under these ceilings.
    for row in np.flatnonzero(np.array(found["pressure"], dtype=float) > 0):
        days, r, ceiling = season.day[row - 1 : row + 1], found["r"], found["ceilings"][row]
        carried = simulate(days, season.aphids[row - 1], r, ceiling**2, r, found["pressure"][row])
        assert carried[1] == pytest.approx(season.aphids[row], rel=1e-5)


def test_a_weather_effect_that_the_counts_leave_open_is_said_to_be():
    study = EXAMPLES["yangling"].study().with_settings(SpaceSettings(path="inferred"))
    (season,) = study.survey.seasons

    def warnings(study):
        return " ".join(wording.space_words(control_space(study, season), 5).warnings)

    assert "do not identify the weather effect β" in warnings(study)
    assert "β" not in warnings(with_fixed(study, {"beta": 0.3}))


@pytest.mark.parametrize("kind", ["first", "inferred", "appetite"])
def test_a_report_gives_each_date_the_one_regime_that_the_window_does(kind):
    study = EXAMPLES["simulated"].study().with_settings(SpaceSettings(path=kind))
    (season,) = study.survey.seasons
    section, space = space_section.section(study, season), control_space(study, season)
    (table,) = [block for block in (*section.blocks, *section.details) if isinstance(block, Table)]
    regimes = [cell_text(row[table.headers.index("Regime")]) for row in table.rows]
    assert regimes == [wording.REGIME_NAMES.get(v.regime, "–") for v in space.path.visits]
    assert wording.space_words(space, 0).headline in [
        getattr(b, "text", "") for b in section.blocks
    ]
    assert any(isinstance(block, Scene) for block in section.blocks)


def test_counts_at_an_equilibrium_lie_on_the_folded_surface():
    day, enemies = 400.0 * np.arange(6), [1, 1, 4, 4, 40, 40]
    season = make_season(day, simulate(day, 500, 0.2, 1e6, 10, enemies), enemies=enemies)
    path = control_space(with_fixed(make_study(season), {"r": 0.2, "K": 1e6, "k": 10}), season).path
    for row in (1, 3, 5):
        scene = folded_scene(path, row)
        line, point = scene.curves[-1].positions, scene.markers[scene.chosen].position
        close = np.concatenate(list(map(np.linspace, line[:-1], line[1:])))
        assert np.linalg.norm(close - point, axis=1).min() < 0.01
    assert [row[3] for row in scene.data.rows] == season.aphids.tolist()


@pytest.mark.parametrize("scale", ["stretched", "linear"])
@pytest.mark.parametrize("show", ["field", "printed"])
def test_the_axes_have_plain_numbers_and_few_dates_are_named(scale, show):
    study = EXAMPLES["simulated"].study().with_settings(SpaceSettings(scale=scale, show=show))
    space = control_space(study, study.survey.seasons[0])
    scene = with_row_chosen(space_scene(space), space, 7)
    assert not [name for edge in scene.edges for _, name in edge.ticks if "e" in name]
    assert sum(bool(marker.text) for marker in scene.markers) == 3
    assert "Tipping pocket (II)" in [label.text for label in scene.labels]
