import numpy as np
import pytest

from aphidsim.gui.tabs.weather.factor import FactorPage
from aphidsim.importing.intake import try_import
from aphidsim.importing.refresh import draft_of
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.study import Study
from tests.support.controls import pick, press, settle, type_into
from tests.support.seasons import make_season, make_study
from tests.support.sheets import records_of


@pytest.fixture
def page(open_page):
    return open_page(FactorPage, EXAMPLES["yangling"].study())


def loadings(page):
    return np.array([row[1:-2] for row in page.loadings.table.rows[:-2]])


def test_flipping_two_factors_gives_table_3_as_printed(page):
    assert "KMO is 0.33" in page.warnings.text()
    type_into(page, "factors", 3)
    press(page, "Flip factor 1")
    press(page, "Flip factor 3")
    printed = [[-0.043, 0.978, 0.202], [-0.887, -0.334, 0.319], [-0.904, 0.282, -0.322]]
    assert loadings(page) == pytest.approx(np.array(printed), abs=0.003)
    assert page.weights.figure.layers[0].y == pytest.approx(np.sum(printed, axis=1), abs=0.005)


def test_variables_can_be_left_out_down_to_one(page):
    press(page, "Temperature")
    assert page.correlations.table.rows[0][1:] == [1, 0.604]
    press(page, "Rainfall")
    assert page.headline.text().startswith("Humidity alone")
    assert not page.scree.isVisible()


def test_the_comparison_marks_the_choice_in_use(page):
    pick(page, "method", "temperature")
    rows = page.fits.table.rows
    assert len(rows) == 6
    assert [row[0] for row in rows if row[-1]] == ["Temperature alone"]


def test_new_rows_leave_the_weights_until_new_ones_are_asked_for(open_page):
    (whole,) = EXAMPLES["yangling"].study().sources
    records = records_of("\n".join(whole.content.decode().splitlines()[:10]))
    page = open_page(FactorPage, Study().with_records(records))
    early = loadings(page)
    page.session.take_file(try_import(records, draft_of(records, records.imports[0], whole)))
    assert len(page.session.season) == 15
    assert loadings(settle(page)) == pytest.approx(early)
    press(page, "Estimate new weights")
    assert loadings(page)[1, 0] == 0.887


def test_data_without_weather_say_how_to_add_it(open_page):
    page = open_page(FactorPage, make_study(make_season([0, 5], [1, 2])))
    assert "Data tab" in page.headline.text()
    assert not page.effect.isVisible()


def test_a_closed_studys_weights_are_no_longer_described(page):
    assert page.origin.isVisible()
    page.session.open_study(make_study())
    assert not settle(page).origin.isVisible()
    assert not page.variables.isVisible()
