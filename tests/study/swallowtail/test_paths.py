import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from aphidsim import api
from aphidsim.figures.common import cell_text
from aphidsim.figures.spec import Table
from aphidsim.report.document import Bullets, Heading, Paragraph
from aphidsim.report.sections import fit as fit_section
from aphidsim.report.sections import swallowtail as space_section
from aphidsim.study.commands.opening import study_from
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.fit import fit_json, with_fixed
from aphidsim.study.swallowtail import SpaceSettings, control_space, inferred_json, wording
from aphidsim.study.swallowtail.inferred import inferred_path
from aphidsim.study.weather import site_weather
from tests.support.reference import real_file
from tests.support.seasons import make_season, make_study
from tests.support.simulated import simulate

DAY = np.arange(16) * 5.0


def carried(count, days, p, r, ceiling, Nm=1, d=100):
    def slope(_, n):
        exposed = max(n[0] - Nm, 0)
        return [r * n[0] * (1 - (n[0] / ceiling) ** 2) - r * p * exposed / (exposed + d)]

    return solve_ivp(slope, (0, days), [count], "LSODA", rtol=1e-11, atol=1e-12).y[0, -1]


def inferred(counts, day=DAY, fix=None, **columns):
    season = make_season(day[: len(counts)], counts, **columns)
    return inferred_json(with_fixed(make_study(season), fix or {}), season)


@pytest.fixture(scope="module")
def yangling():
    return study_from(real_file("seasons/yangling-wheat.csv"), {"unit": "per-100-stems"})


@pytest.mark.parametrize("seed", range(8))
def test_known_pressures_are_recovered_from_a_noise_free_season(seed):
    rng = np.random.default_rng(seed)
    r, ceiling = rng.uniform(0.1, 0.5), 10 ** rng.uniform(2.5, 4.5)
    day, counts, truth = np.cumsum(rng.integers(2, 9, 12)), [20.0], []
    for days in np.diff(day):
        truth.append(rng.uniform(0.05, 1.3) * (counts[-1] + 100))
        counts.append(carried(counts[-1], days, truth[-1], r, ceiling))
    found = inferred(counts, day, {"r": r, "ceiling": ceiling})
    assert (found["r"], found["ceiling"]) == pytest.approx((r, ceiling))
    assert found["pressure"][1:] == pytest.approx(truth, rel=1e-4)


@pytest.mark.parametrize("last", [1.001, 1.05, 2, 40])
def test_the_pressure_of_a_crash_to_the_refuge_carries_scipy_there_too(last):
    found = inferred([100, 900, 5000, last])
    assert carried(5000, 5, found["pressure"][-1], found["r"], 1e4) - 1 == pytest.approx(
        last - 1, rel=0.01
    )


def test_the_growth_rate_and_the_ceiling_are_assumed_by_rule():
    counts = np.array([3, 10, 22, 90, 200, 150])
    found = inferred(counts)
    assert found["r"] == pytest.approx(np.percentile(np.diff(np.log1p(counts)) / 5, 90))
    assert found["ceiling"] == 400
    assert [inferred(c)["r"] for c in ([9, 8, 7, 6], [2, 200, 2e4, 2e6])] == [0.1, 0.5]


def test_each_point_has_the_equilibria_of_its_pressure():
    found = inferred([30, 90, 250, 300, 310, 60], fix={"r": 0.2, "ceiling": 1000})
    assert found["regime"] == [None, "outbreak", "outbreak", "bistable", "bistable", "refuge"]
    for p, u, v, w, region in list(
        zip(*(found[k] for k in ("pressure", *"uvw", "region")), strict=True)
    )[1:]:
        roots = np.roots([5, 0, 3 * u, 2 * v, w])
        n = roots[abs(roots.imag) < 1e-9].real - 99 / 4
        assert n * (1 - n * n / 1e6) * (n + 99) == pytest.approx(p * (n - 1), abs=1e-3)
        assert (len(n) == 4) == (region == "II")


def test_no_pressure_is_inferred_across_a_spray_or_from_too_few_aphids():
    counts = [1, 5, 900, 40, np.nan, 50, 0, 30]
    found = inferred(counts, sprayed=["no"] * 3 + ["yes"] + ["no"] * 4)
    missing = [True, True, False, True, True, False, True, True]
    for key in ("pressure", *"uvw", "region", "regime"):
        assert [value is None for value in found[key]] == missing
    assert found["pressure"][2] == 0
    assert carried(40, 10, found["pressure"][5], found["r"], 1800) == pytest.approx(50)


@pytest.mark.parametrize(
    ("counts", "unit"), [([5, 9, 20], None), ([0] * 5, None), ([5, 9, 20, 9], "percent-infested")]
)
def test_what_cannot_be_inferred_is_null(counts, unit):
    assert inferred(counts, unit=unit) is None


def test_counting_error_moves_the_pressure_as_often_as_it_says():
    rng, truth = np.random.default_rng(0), np.array([50, 150, 400, carried(400, 5, 520, 0.2, 2e3)])
    held = 0
    for _ in range(300):
        season = make_season(DAY[:4], truth * rng.lognormal(0, 0.2, 4))
        study = with_fixed(make_study(season), {"r": 0.2, "ceiling": 2e3})
        low, high = inferred_path(study, season).visits[3].error_range
        held += low < 520 < high
    # The count's level matters as well as its change, so a little under 95% is to be expected.
    assert 0.85 < held / 300 < 0.99


def test_replicates_give_the_counting_error():
    counts, fours = np.array([50, 150, 400, 300]), np.full(4, 4)
    seasons = [
        make_season(DAY[:4], counts, aphids_sd=counts * 0.1, replicates=fours),
        make_season(DAY[:4], counts),
    ]
    study = make_study(*seasons)
    typed = study.with_settings(SpaceSettings(counting_error=5))
    assert inferred_path(study, seasons[0]).visits[3].error_range == pytest.approx(
        inferred_path(typed, seasons[1]).visits[3].error_range
    )


def test_the_command_gives_the_inferred_path_and_keeps_controls_as_they_were(tmp_path):
    (tmp_path / "a.csv").write_text("day,aphids\n0,9\n5,40\n10,150\n15,500\n20,700\n25,90\n")
    (season,) = api.analyse(tmp_path / "a.csv", fix={"ceiling": 1500})["seasons"]
    assert season["inferred"]["ceiling"] == 1500
    assert season["inferred"]["regime"][-1] == "refuge"
    assert {(point["v"], point["regime"]) for point in season["controls"]} == {(None, None)}


def test_the_default_is_the_first_path_that_the_data_support():
    enemies = np.linspace(0, 7, 16)
    eaten = simulate(DAY, 20, 0.2, 1e6, 10, enemies)
    seasons = {
        "counted": make_season(DAY, eaten, enemies=enemies),
        "inferred": make_season(DAY, eaten, enemies=0 * enemies),
        "appetite": make_season(DAY[:3], eaten[:3], enemies=enemies[:3]),
        "assumed": make_season(DAY, eaten / 2000),
    }
    assert [control_space(make_study(s), s).path.basis for s in seasons.values()] == list(seasons)


def test_a_path_on_a_held_k_says_so_and_warns_of_its_growth_rate(yangling):
    study, (season,) = with_fixed(yangling, {"k": 50}), yangling.select(None, "1998")
    said = " ".join(wording.space_words(control_space(study, season), 0).warnings)
    assert "held, not fitted: k = 50" in said
    for text in (
        said,
        " ".join(fit_json(study, season)["notes"]),
        words(fit_section, study, season),
    ):
        assert "1.03 a day is implausible" in text


def test_the_originals_path_is_the_grey_regression_with_a_signed_e():
    study = EXAMPLES["yangling"].study().with_settings(SpaceSettings(path="original"))
    (season,) = study.survey.seasons
    space, n = control_space(study, season), season.aphids
    effects = (
        site_weather(study, season.field_id).overall_effect(season),
        season.values("temperature"),
    )
    for path, e in zip((space.path, space.twin.path), effects, strict=True):
        z, calm = (n[1:] + n[:-1]) / 2, season.columns["sprayed"][1:] == "no"
        terms = np.column_stack([z, -e[1:] * z**3 / 1e9])
        r, crowding = np.linalg.lstsq(terms[calm], np.diff(n)[calm] / 5)[0]
        u = -5 / 3 * (1e9 * r / crowding / e + 3 * 99**2 / 8)
        assert [visit.controls[0] for visit in path.visits] == pytest.approx(u)
        assert list(u > 0) == list(e < 0)


def words(module, study, season):
    found = []
    for block in module.section(study, season).blocks:
        if isinstance(block, Paragraph | Heading):
            found.append(block.text)
        elif isinstance(block, Bullets):
            found += block.items
        else:
            rows = block.rows if isinstance(block, Table) else ()
            found += [block.caption, *(cell_text(cell) for row in rows for cell in row)]
    return "\n".join(found)


@pytest.mark.parametrize("path", ["fitted", "inferred", "appetite", "assumed"])
def test_a_few_aphids_are_never_called_an_outbreak(path):
    counts = [0.02, 0.05, 0.16, 0.4, 1.1, 2.5, 4]
    season = make_season(DAY[:7], counts, unit="per-stem", enemies=[0, 0, 0, 0, 0, 0.001, 0.001])
    study = make_study(season).with_settings(SpaceSettings(path=path))
    assert control_space(study, season).path.visits[2].regime == "outbreak"
    said = words(space_section, study, season)
    assert "outbreak" not in said.lower()
    assert "unchecked" in said
    assert "In the model" in said or "The model" in said


def test_a_ceiling_that_the_counts_leave_open_is_not_quoted():
    counts = 10 * np.exp(0.16 * DAY[:8]) * np.random.default_rng(0).lognormal(0, 0.05, 8)
    season = make_season(DAY[:8], counts)
    path = control_space(
        make_study(season).with_settings(SpaceSettings(path="assumed")), season
    ).path
    assert "K" in path.uncertain
    assert not re.search(r"\d{3}", wording.date_sentence(path, 7))


@pytest.mark.parametrize("module", [fit_section, space_section])
def test_a_section_keeps_its_tables_for_the_appendix(module):
    study = EXAMPLES["simulated"].study()
    section = module.section(study, study.survey.seasons[0])
    assert not any(isinstance(block, Table) for block in section.blocks)
    titles = {block.title for block in section.details if isinstance(block, Table)}
    assert titles & {"Simulated field · 2024", "Models compared"}
