import pytest

from aphidsim.gui.tabs.swallowtail.trial import TrialPage
from aphidsim.study.advice.settings import CostSettings
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.storage.archive import open_study, save_study
from scripts.driver import wait_while
from tests.support.controls import field, pick, press, type_into
from tests.support.reports import workbook
from tests.support.trials import simulated, study_of, trial_of


@pytest.fixture
def page(open_page):
    return open_page(TrialPage, EXAMPLES["trial"].study())


def efficacies(page):
    table = page.summary.table
    return [row[table.headers.index("Efficacy")] for row in table.rows]


def test_the_control_can_be_chosen_and_is_saved(page, tmp_path):
    assert (page.control.currentText(), efficacies(page)[0]) == ("Untreated", None)
    pick(page, page.control, 4)
    assert [each is None for each in efficacies(page)] == [False] * 4 + [True]
    save_study(page.session.study, path := tmp_path / "a.aphidsim")
    assert trial_of(open_study(path)).control == 4


def test_the_date_of_treatment_chooses_the_formula(page):
    assert "Henderson" in page.notes.text()
    type_into(page, "treated", "20 Apr 2025")
    assert "Abbott" in page.notes.text()
    type_into(page, "treated", "soon")
    assert field(page, "treated").problem.text()


def test_the_damage_rate_goes_to_the_costs(page):
    press(page, "Use this damage rate")
    # The example loses 2% per 100 aphid-days on a stem.
    assert page.session.setting(CostSettings).damage == pytest.approx(20, rel=0.35)
    assert not page.use_rate.isEnabled()


def test_the_workbook_is_saved_and_labelled_as_simulated(page, save_to):
    path = save_to("trial.xlsx")
    press(page, "Save report or workbook…")
    wait_while(lambda: not path.exists(), 60)
    book = workbook(path.read_bytes())
    assert book["Plots"].max_row == 21
    assert "Simulated data" in str(list(book["Report"].values))


def test_a_single_replicate_shows_means_alone(open_page):
    page = open_page(TrialPage, study_of(simulated(0, blocks=1)))
    assert "single replicate" in page.headline.text()
    assert page.summary.table.headers == ["Treatment", "Plots", "Aphid-days", "Efficacy"]
    assert not any(page.book.isTabVisible(tab) for tab in (2, 3))


def test_an_advisers_fields_are_no_trial(open_page):
    page = open_page(TrialPage, EXAMPLES["district"].study())
    assert page.headline.text().startswith("This is not a trial")
    assert not page.save.isEnabled()


def test_a_trial_opens_on_its_comparison(window, tmp_path):
    simulated(0, effects=[1, 0.05, 1, 1]).to_csv(path := tmp_path / "trial.csv", index=False)
    window.open_path(path)
    wait_while(lambda: window.busy)
    assert window.current_host.page.headline.text().startswith("T1 had fewer aphid-days")
