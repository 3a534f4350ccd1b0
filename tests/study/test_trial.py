import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.stats.anova import anova_lm

from aphidsim import api
from aphidsim.cli import main
from aphidsim.records import fields
from aphidsim.report.sections.trial import chapters, trial_chapter
from aphidsim.study.trial.designs import declared_designs
from aphidsim.study.trial.export import trial_json
from aphidsim.study.trial.wording import trial_words
from tests.support.adviser import Adviser
from tests.support.reference import real_file
from tests.support.reports import text_of, workbook
from tests.support.trials import analysed, aphid_days, simulated, study_of, trial_of

TABLE = simulated(1, effects=[1, 0.1, 0.5, 1])
DATES = TABLE.Date.unique().tolist()
PLOT = 100 * TABLE.Block + pd.factorize(TABLE.Treatment)[0]


def expected_f(plots, formula="np.log(value) ~ C(Block) + C(Treatment)"):
    return pytest.approx(anova_lm(smf.ols(formula, plots).fit()).F["C(Treatment)"])


def geometric_means(table, column="value"):
    return np.exp(np.log(table[column]).groupby(table.Treatment, sort=False).mean()).to_numpy()


def said(trial):
    words = trial_words(trial)
    return " ".join([words.headline, *words.warnings, *words.notes])


def with_yield(table, loss=2e-5, seed=0):
    plots = aphid_days(table)
    noise = np.random.default_rng(seed).normal(0, 0.05, len(plots))
    plots["Yield"] = (8 * (1 - loss * plots.value) + 0.1 * plots.Block + noise).round(3)
    return table.merge(plots.drop(columns="value")), plots


@pytest.fixture
def file(tmp_path):
    def file(table):
        table.to_csv(path := tmp_path / "trial.csv", index=False)
        return path

    return file


def test_the_command_gives_the_papers_table(file):
    results, plots = api.trial(file(TABLE)), aphid_days(TABLE)
    assert (results["anova"]["f"], results["anova"]["df"]) == (expected_f(plots), [3, 9])
    means, rows = geometric_means(plots), results["treatments"]
    assert [row["aphid_days"] for row in rows] == pytest.approx(means)
    assert [row["efficacy"] for row in rows[1:]] == pytest.approx(100 - 100 * means[1:] / means[0])
    assert (rows[0]["efficacy"], results["efficacy_method"]) == (None, "abbott")
    assert set(rows[0]["letters"]).isdisjoint(rows[1]["letters"])
    third = TABLE[TABLE.Date == DATES[2]].rename(columns={"Aphids": "value"})
    assert results["dates"][2]["anova"]["f"] == expected_f(third)
    assert [season["site"] for season in api.read(file(TABLE))["seasons"]] == [
        row["name"] for row in rows
    ]


def test_a_count_before_treatment_gives_henderson_tilton(file):
    before = geometric_means(TABLE[TABLE.Date == DATES[0]], "Aphids")
    after = geometric_means(TABLE[TABLE.Date == DATES[1]], "Aphids")
    expected = pytest.approx(100 * (1 - after[1] * before[0] / (before[1] * after[0])))
    sprayed = TABLE.assign(Sprayed=np.where(TABLE.Date == DATES[1], "yes", "no"))
    wide = TABLE.pivot_table("Aphids", ["Treatment", "Block"], "Date", sort=False)
    wide.columns = ["Pre-count", "7 DAT", "14 DAT", "21 DAT", "28 DAT"]
    for table, options in ((TABLE, {"treated": DATES[0]}), (sprayed, {}), (wide.reset_index(), {})):
        dates = api.trial(file(table), **options)["dates"]
        assert [each["treatments"][1]["efficacy"] for each in dates[:2]] == [None, expected]


@pytest.mark.parametrize(
    ("name", "known"),
    [("Untreated check", True), ("CK(清水对照)", True), ("Biological control", False)],
)
def test_a_control_is_known_by_its_whole_name(name, known):
    assert (analysed(TABLE.replace("Control", name)).control == 0) == known


def test_bad_options_name_their_cause(file):
    with pytest.raises(api.AphidSimError, match=r"“T9” is not one of.*--control"):
        api.trial(file(TABLE), control="T9")
    with pytest.raises(api.AphidSimError, match="--treated"):
        api.trial(file(TABLE), treated=3)
    with pytest.raises(api.AphidSimError, match="not a trial"):
        api.trial(file(TABLE[TABLE.Treatment == "T1"]))


def test_a_missing_plot_and_a_missing_date():
    table = TABLE[(TABLE.Treatment != "T1") | (TABLE.Block != 2)].drop(index=2)
    trial = analysed(table)
    assert (trial.aphid_days.f, trial.aphid_days.df) == (expected_f(aphid_days(table)), (3, 8))
    assert trial.by_date[2].plots.tolist() == [3, 3, 4, 4]
    assert "Aphid-days leave out 15 May" in said(trial)


def test_a_plot_lost_early_costs_the_others_nothing():
    trial = analysed(TABLE.drop(index=[1, 2, 3, 4]))
    assert trial.aphid_days.f == expected_f(aphid_days(TABLE[5:]))
    assert "too seldom to have aphid-days: Control · 1" in said(trial)


@pytest.mark.parametrize("labels", [{"Rep": TABLE.Block}, {"Plot": PLOT}])
def test_without_blocks_the_test_is_by_treatment_alone(labels):
    result = analysed(TABLE.drop(columns="Block").assign(**labels)).aphid_days
    assert result.f == expected_f(aphid_days(TABLE), "np.log(value) ~ C(Treatment)")


@pytest.mark.parametrize("plot", ["Block", "Rep", "Plot"])
def test_plants_within_a_plot_are_no_replicates(plot):
    table = TABLE.rename(columns={"Block": plot})
    plants = pd.concat([table.assign(Plant=n, Aphids=table.Aphids * n) for n in (1, 2, 3)])
    plants = plants[["Date", "Treatment", "Plant", plot, "Aphids"]]
    one, other = analysed(table).aphid_days, analysed(plants).aphid_days
    assert (other.df, other.f) == (one.df, pytest.approx(one.f))


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        (TABLE.rename(columns={"Treatment": "处理", "Block": "区组", "Aphids": "蚜量"}), {}),
        (TABLE.rename(columns={"Treatment": "Variety"}), {}),
        (TABLE.assign(Field="North"), {}),
        (TABLE.assign(Plot=PLOT).rename(columns={"Block": "Rep"}), {"block": "Rep"}),
        (TABLE.assign(Plot=PLOT), {"treatment": "Treatment"}),
    ],
)
def test_the_design_is_read_by_header_or_by_choice(table, columns):
    study = study_of(table, columns=tuple(columns.items()))
    (design,) = declared_designs(study)
    assert design.treatments == ["Control", "T1", "T2", "T3"]
    assert len(study.survey.seasons) == 4
    assert trial_of(study).aphid_days.f == expected_f(aphid_days(TABLE))


def test_a_plan_on_another_sheet_gives_each_plot_its_treatment(tmp_path):
    table = with_yield(TABLE)[0].assign(Plot=PLOT)
    with pd.ExcelWriter(path := tmp_path / "trial.xlsx") as book:
        table[["Date", "Plot", "Aphids"]].to_excel(book, sheet_name="Counts", index=False)
        plan = table[["Plot", "Treatment", "Block", "Yield"]].drop_duplicates()
        plan.to_excel(book, sheet_name="Plan", index=False)
    results = api.trial(path)
    assert results["anova"]["f"] == expected_f(aphid_days(TABLE))
    assert results["yield"]["anova"]["df"] == [3, 9]


def test_fields_that_each_had_one_treatment_are_its_plots():
    table = TABLE.drop(columns="Block").assign(Field="F" + PLOT.astype(str))
    result = analysed(table, columns=(("treatment", "Treatment"),)).aphid_days
    assert result.f == expected_f(aphid_days(TABLE), "np.log(value) ~ C(Treatment)")


def test_several_treatment_columns_are_one_factor():
    code = pd.factorize(TABLE.Treatment)[0]
    table = TABLE.drop(columns="Treatment").assign(Product=code // 2, Dose=code % 2)
    trial = analysed(table, columns=(("treatment", "Product"), ("treatment", "Dose")))
    assert trial.aphid_days.f == expected_f(aphid_days(TABLE))
    assert "one factor" in said(trial)


def test_each_place_is_a_trial_of_its_own(file):
    path = file(pd.concat([TABLE.assign(Site="North"), simulated(2).assign(Site="South")]))
    with pytest.raises(api.AphidSimError, match=r"North · 2024.*South · 2024.*--site"):
        api.trial(path)
    assert api.trial(path, site="North")["anova"]["f"] == expected_f(aphid_days(TABLE))


@pytest.mark.parametrize(
    "table",
    [
        TABLE[TABLE.Block == 1],
        TABLE[TABLE.Block == 1].drop(columns="Block"),
        TABLE.drop(columns="Block").assign(Rep=range(len(TABLE))),
    ],
)
def test_a_single_replicate_gets_means_and_a_reason(file, table):
    results = api.trial(file(table), accept_guess=True)
    assert (results["anova"], "single replicate" in results["text"]) == (None, True)
    means = aphid_days(table.assign(Block=1)).value
    assert [row["aphid_days"] for row in results["treatments"]] == pytest.approx(means)
    assert {(row["letters"], row["interval"]) for row in results["treatments"]} == {(None, None)}


def test_an_aphid_free_control_gives_no_efficacy(file):
    results = api.trial(file(TABLE.assign(Aphids=TABLE.Aphids * (TABLE.Treatment != "Control"))))
    assert results["treatments"][0]["aphid_days"] == 0
    assert {row["efficacy"] for row in results["treatments"]} == {None}
    assert "Control had no aphids" in results["design"]


@pytest.mark.parametrize("codes", [PLOT % 100 + 1, "T" + (PLOT % 100).astype(str)])
def test_treatments_go_by_their_names_and_not_their_codes(codes):
    table = pd.concat([codes.rename("Trt"), TABLE], axis=1)
    trial = analysed(table)
    assert (trial.names, trial.control) == (["Control", "T1", "T2", "T3"], 0)


def test_the_control_is_known_beside_its_dose():
    table = TABLE.assign(Dose=PLOT % 100)
    trial = analysed(table, columns=(("treatment", "Treatment"), ("treatment", "Dose")))
    assert trial.names[trial.control] == "Control · 0"


@pytest.mark.parametrize("plot", ["Block", "Rep"])
def test_a_block_that_is_typed_once_holds_for_the_rows_below(plot):
    table = TABLE.rename(columns={"Block": plot})
    once = table.astype({plot: object})
    once.loc[TABLE.Date != DATES[0], plot] = None
    assert analysed(once).main.f == pytest.approx(analysed(table).main.f)


@pytest.mark.parametrize(
    ("labels", "is_wide"),
    [
        (["Pre", *(f"{day} DAT" for day in (7, 14, 21, 28))], False),
        (["药前", *(f"药后{day}天" for day in (7, 14, 21, 28))], False),
        (["药前虫口基数", *(f"药后{day}d活虫数" for day in (7, 14, 21, 28))], True),
    ],
)
def test_counts_may_be_timed_by_the_spray(file, labels, is_wide):
    table = TABLE.replace(DATES, labels).rename(columns={"Date": "调查时间"})
    if is_wide:
        table = table.pivot_table("Aphids", ["Treatment", "Block"], "调查时间", sort=False)
        table = table.assign(**{"药后7d防效(%)": np.arange(16)}).reset_index()
    results = api.trial(file(table))
    assert results["anova"]["f"] == expected_f(aphid_days(TABLE))
    assert results["efficacy_method"] == "henderson-tilton"


def test_a_treatment_that_is_named_by_its_timing_is_no_date():
    names = [f"{day} days after sowing" for day in (10, 20, 30)]
    table = TABLE.replace(["T1", "T2", "T3"], names)
    wide = table.pivot_table("Aphids", ["Treatment", "Block"], "Date", sort=False).reset_index()
    assert analysed(wide).names == analysed(table).names == ["Control", *names]


def test_yields_on_another_sheet_are_joined_by_treatment_and_block(tmp_path):
    def results(counts, harvest):
        with pd.ExcelWriter(path := tmp_path / "trial.xlsx") as book:
            counts.to_excel(book, sheet_name="Counts", index=False)
            harvest.drop(columns="value").to_excel(book, sheet_name="Harvest", index=False)
        return api.trial(path, site="North", accept_guess=True)["yield"]

    north, plots = TABLE.assign(Site="North"), with_yield(TABLE)[1][:0:-1]
    assert results(north, plots)["anova"]["f"] == expected_f(
        plots, "Yield ~ C(Block) + C(Treatment)"
    )
    # The sheet does not say which of two places its yields are from.
    assert results(pd.concat([north, TABLE.assign(Site="South")]), plots) is None


def test_a_count_that_may_be_mistyped_is_named():
    assert "D4" in said(analysed(TABLE.assign(Aphids=TABLE.Aphids.where(TABLE.index != 2, 9e5))))


def test_few_degrees_of_freedom_are_warned_of():
    assert "are only 3" in said(analysed(TABLE[TABLE.Block < 3]))
    assert "are only" not in said(analysed(TABLE[TABLE.Block < 4]))


def test_blocks_may_be_counted_a_day_apart_but_treatments_may_not():
    def later(rows):
        dates = pd.to_datetime(TABLE.Date) + pd.to_timedelta(rows.astype(int), "D")
        return analysed(TABLE.assign(Date=dates))

    assert later(TABLE.Block > 2).aphid_days.f == expected_f(aphid_days(TABLE))
    assert later(TABLE.Treatment > "T1").aphid_days is None


def test_results_are_the_same_in_any_unit():
    table = with_yield(TABLE.assign(Aphids=TABLE.Aphids * (PLOT != 101)))[0]
    one = analysed(table, unit="per-100-stems")
    other = analysed(table.assign(Aphids=table.Aphids / 100), unit="per-stem")
    assert other.aphid_days.means * 100 == pytest.approx(one.aphid_days.means)
    assert (other.main.f, other.main.letters) == (pytest.approx(one.main.f), one.main.letters)
    assert other.damage == pytest.approx(one.damage)


def test_yield_has_its_test_and_gives_a_damage_rate():
    table, plots = with_yield(TABLE)
    trial = analysed(table, unit="per-plant")
    assert trial.yields.f == expected_f(plots, "Yield ~ C(Block) + C(Treatment)")
    fit = smf.ols("Yield ~ value + C(Block, Sum)", plots).fit().params
    assert trial.damage[0] == pytest.approx(-1e5 * fit.value / fit.Intercept)
    assert trial.damage[1] < 2 * 8 / 8.25 < trial.damage[2]


def test_yield_that_is_noise_gives_no_damage_rate():
    assert sum(analysed(with_yield(TABLE, 0, seed)[0]).damage is not None for seed in range(20)) < 2


def test_yield_is_read_wherever_it_is_typed():
    table, plots = with_yield(TABLE)
    harvest = plots.drop(columns="value")
    commas = Adviser(table.to_csv(index=False, sep=";", decimal=",")).study
    late = study_of(pd.concat([TABLE, harvest.assign(Date="2024-09-01")]))
    undated = study_of(pd.concat([TABLE, harvest]))
    for study in (commas, late, undated):
        assert trial_of(study).plots.yields == pytest.approx(plots.Yield)


def test_samples_keep_their_plots_through_edits_a_refresh_and_saving():
    table = with_yield(TABLE)[0].assign(Plot=PLOT).drop(columns="Block")
    user = Adviser(table.to_csv(index=False))
    user.correct("T1", DATES[1], "77", which=2)
    user.do(fields.rename_field, user.field("T2").id, "Neem")
    user.type("T3", "2024-06-05", "40")
    table.loc[table.Plot == 100, "Yield"] = 1.5
    user.reload(table.iloc[::-1].to_csv(index=False))
    user.reopen()
    trial = trial_of(user.study)
    table.loc[(table.Plot == 301) & (table.Date == DATES[1]), "Aphids"] = 77
    assert trial.names == ["Control", "T1", "Neem", "T3"]
    assert trial.main.f == expected_f(aphid_days(table, "Plot"), "np.log(value) ~ C(Treatment)")
    assert trial.plots.yields[trial.plots.labels.index("100")] == 1.5
    assert "belong to no plot were left out: 1" in said(trial)


def test_a_block_that_is_mended_in_the_file_is_taken_in():
    user = Adviser(TABLE.assign(Block=TABLE.Block.where(PLOT != 101, 9)).to_csv(index=False))
    user.reload(TABLE.to_csv(index=False))
    assert trial_of(user.study).main.f == expected_f(aphid_days(TABLE))


def test_as_of_drops_later_counts(file):
    results = api.trial(file(with_yield(TABLE)[0]), as_of=DATES[2])
    assert results["anova"]["f"] == expected_f(aphid_days(TABLE[TABLE.Date <= DATES[2]]))
    assert results["yield"] is None


def test_any_ragged_trial_gives_a_chapter_and_json():
    rng = np.random.default_rng(0)
    for seed in range(60):
        shape = rng.integers([2, 1, 1], [5, 4, 5])
        table = simulated(seed, *shape, level=rng.choice([0.01, 0.5, 100]))
        table["Yield"] = np.where(rng.random(len(table)) < rng.random(), 5 + table.Block, np.nan)
        kept = ~table.Treatment.duplicated() | (rng.random(len(table)) < rng.choice([0.5, 0.9, 1]))
        trial = analysed(table[kept], accepted=("*",))
        assert trial_chapter(trial).sections[0].blocks[1].text == trial_words(trial).headline
        results = json.loads(json.dumps(trial_json(trial), allow_nan=False))
        assert len(results["treatments"]) == shape[0]


def test_the_command_prints_and_writes_a_report_and_a_workbook(file, tmp_path, capsys):
    table, plots = with_yield(TABLE.replace("T1", "=T1"))
    html, xlsx = tmp_path / "a.html", tmp_path / "a.xlsx"
    assert main(["trial", str(file(table)), "--report", str(html), "--report", str(xlsx)]) == 0
    assert "F(3, 9)" in capsys.readouterr().out
    assert "Tukey" in text_of(html.read_bytes(), ".html")
    book = workbook(xlsx.read_bytes())
    # The picture sets its points a little apart, so its dates are not the counts'.
    assert "Means over time" not in book.sheetnames
    sheet = book["All means"]
    assert [row[4].value for row in sheet[2:5]] == pytest.approx(geometric_means(plots))
    assert (sheet["C3"].value, sheet["C3"].data_type) == ("=T1", "s")


def test_a_full_report_has_the_trial_once(file, tmp_path):
    path = tmp_path / "a.html"
    api.analyse(file(TABLE[TABLE.Date < DATES[2]]), sections=["trial"], report=path)
    assert path.read_text("utf-8").count("F(3, 9)") == 1


def test_one_fields_report_tells_nothing_of_the_other_treatments():
    study = study_of(TABLE)
    assert chapters(study, study.survey.seasons[:1], private=True) == []
    assert len(chapters(study, study.survey.seasons[:1], private=False)) == 1


def test_clones_on_trays_that_were_counted_on_two_days():
    path = real_file("workbooks/clone-trays.xlsx")
    raw = pd.concat(pd.read_excel(path, None, engine="openpyxl").values())
    raw = raw.rename(columns={"Clone_ID": "Treatment", "Tray_ID": "Block", "Aphid_count": "Aphids"})
    plots = pd.concat(aphid_days(group) for _, group in raw.groupby(raw.Block > 3))
    plots["value"] += plots.value[plots.value > 0].min() / 2
    columns = {"treatment": "Clone_ID", "block": "Tray_ID"}
    assert api.trial(path, columns=columns, accept_guess=True)["anova"]["f"] == expected_f(plots)
    assert api.trial(path, accept_guess=True)["anova"]["df"] == [10, 55]
