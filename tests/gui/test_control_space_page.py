import itertools

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from aphidsim.figures.render.scene_text import Lettering
from aphidsim.figures.scene import Camera
from aphidsim.gui.tabs.swallowtail.space import SpacePage
from aphidsim.gui.widgets import scene_view
from aphidsim.models.swallowtail.regions import locate
from aphidsim.study.examples import EXAMPLES
from aphidsim.study.fit import with_fixed
from aphidsim.study.swallowtail import SpaceSettings
from aphidsim.study.swallowtail.printed import PRINTED
from scripts.driver import wait_while
from tests.support.controls import click_at, field, layer, pick, press, settle, type_into
from tests.support.seasons import make_season, make_study
from tests.support.simulated import simulate

DAY = np.arange(16) * 5.0
LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def page(open_page):
    return open_page(SpacePage, EXAMPLES["yangling"].study())


def spot(page, marker):
    page.view.repaint()
    return page.view.point_of(marker).toPoint()


def test_a_click_on_a_point_chooses_its_date_in_every_view(page):
    QTest.mouseClick(page.view, LEFT, pos=spot(page, 9))
    assert page.meaning.text().startswith("In the model, on day 46")
    assert page.equilibria.figure.title == "Equilibria on day 46"
    page.details.setCurrentWidget(page.table)
    assert page.table.grid.currentIndex().row() == 9
    page.details.setCurrentWidget(page.slice)
    assert page.slice.figure.title.startswith("Slice on day 46")


def test_the_counts_choose_a_date_and_later_points_fade(page):
    click_at(page, page.counts, 21, 100)
    scene = page.view.scene
    assert scene.chosen == 4
    assert [marker.opacity == 1 for marker in scene.markers] == [True] * 5 + [False] * 10


def test_hovering_gives_the_true_values(page):
    QTest.mouseMove(page.view, spot(page, 9))
    assert "3,424" in page.view.read_out.text()
    assert "Region: High pressure (IV)" in page.view.read_out.text()


def test_dragging_turns_and_home_resets(page):
    before, row = spot(page, 9), page.player.row
    QTest.mousePress(page.view, LEFT, pos=before)
    QTest.mouseMove(page.view, before - QPoint(100, 0))
    QTest.mouseRelease(page.view, LEFT, pos=before - QPoint(100, 0))
    assert (page.view.camera.azimuth, page.player.row) == (Camera().azimuth + 40, row)
    QTest.keyClick(page.view, Qt.Key.Key_Plus)
    assert page.view.camera.zoom > 1
    QTest.keyClick(page.view, Qt.Key.Key_Home)
    assert spot(page, 9) == before


def test_play_starts_again_from_the_first_date_and_stops_at_the_last(page):
    rows = []
    page.player.choose(14)
    page.player.moved.connect(rows.append)
    press(page, "Play")
    page.player.timer.setInterval(1)
    wait_while(page.player.timer.isActive)
    assert (rows, page.player.play.text()) == (list(range(15)), "Play")


def test_the_points_of_1987_can_be_told_apart(page):
    spots = np.array([spot(page, marker).toTuple() for marker in range(15)])
    gaps = np.sort(np.linalg.norm(spots[:, None] - spots, axis=2))[:, 1]
    assert np.median(gaps) > 8
    assert all(page.view.rect().contains(QPoint(*place)) for place in spots.tolist())


@pytest.mark.parametrize("scale", ["stretched", "linear"])
def test_printed_paths_need_no_data_and_are_drawn_in_their_regions(open_page, scale):
    page = open_page(SpacePage)
    pick(page, "scale", scale)
    drawn = []
    for key in PRINTED:
        pick(page, "printed", key)
        regions = [locate(*marker.position).region for marker in page.view.scene.markers]
        assert regions == [row[-1] for row in page.view.scene.data.rows]
        drawn += regions
    assert len(drawn) == 83
    assert "Piyaratne" in page.view.scene.caption


def test_an_assumed_pressure_passes_through_the_regimes(open_page):
    page = open_page(SpacePage, make_study(make_season(DAY, simulate(DAY, 5, 0.2, 1e6))))
    pick(page, "path", "assumed")
    assert "Regime: unchecked" in page.facts.text()
    assert [name for _, name in page.view.scene.edges[1].ticks] == ["450", "0"]
    type_into(page, "assumed_pressure", 200)
    assert "Regime: bistable" in page.facts.text()
    QTest.keyClick(page.pressure.slider, Qt.Key.Key_End)
    assert "Regime: refuge" in settle(page).facts.text()
    assert page.session.setting(SpaceSettings).assumed_pressure > 450


def test_a_season_with_no_fit_leaves_nothing_of_the_last_one(open_page):
    short = make_season([0, 5], [1, 2], season="2023")
    page = open_page(SpacePage, make_study(short, make_season(DAY, simulate(DAY, 5, 0.2, 1e6))))
    page.session.choose(short)
    assert "needs 4 counts" in settle(page).headline.text()
    assert not page.view.scene.markers
    assert not page.counts.figure.layers
    assert not page.player.isEnabled()


def test_lines_keep_their_width_on_a_dense_screen(page, monkeypatch):
    widths, paint = [], scene_view.paint_scene

    def recording(scene, painter, rect, theme):
        widths.append(theme.pen("ink", 1.5).widthF())
        return paint(scene, painter, rect, theme)

    monkeypatch.setattr(scene_view, "paint_scene", recording)
    monkeypatch.setattr(page.view, "devicePixelRatioF", lambda: 2.0)
    page.view.repaint()
    assert widths[-1] == 3


CRASH = [2, 6, 18, 50, 140, 380, 800, 1000, 950, 300, 200]


def crashing(**columns):
    return make_study(make_season(DAY[:11], CRASH, **columns))


def test_counts_alone_open_on_the_crash_with_the_ceiling_and_pressure_on_the_axes(open_page):
    page = open_page(SpacePage, crashing())
    assert page.headline.text().startswith("A real fall, from 1,000 on day 35 to 200 on day 50.")
    assert page.meaning.text().startswith("From day 40 to day 45 the count went from 950 to 300")
    assert "did not foresee it" in page.warnings.text()
    assert "Regime: refuge" in page.facts.text()
    scene = page.view.scene
    (u, v, _), (ceiling, pressure, _) = scene.markers[scene.chosen].position, scene.edges
    assert (ceiling.label, ceiling.ticks[0]) == ("Ceiling (u)", (pytest.approx(u), "2,000"))
    assert pressure.label == "Enemy pressure (v)"
    collapse, name = pressure.ticks[0]
    assert collapse < v and float(name) < page.path.visits[9].pressure


def test_the_folded_surface_shows_the_counts_and_takes_a_click(open_page):
    page = open_page(SpacePage, crashing())
    pick(page, "picture", "surface")
    assert [row[3] for row in page.view.scene.data.rows] == CRASH[1:]
    QTest.mouseClick(page.view, LEFT, pos=spot(page, 3))
    assert page.player.row == 4
    pick(page, "show", "printed")
    assert not field(page, "picture").isVisible() and "Piyaratne" in page.view.scene.caption


def test_no_label_is_written_over_another(open_page, monkeypatch):
    page, boxes, write = open_page(SpacePage, crashing()), {}, Lettering._write

    def recording(self, box, text, *style):
        boxes[text] = box
        write(self, box, text, *style)

    monkeypatch.setattr(Lettering, "_write", recording)
    page.view.repaint()
    assert sum(text.startswith("day") for text in boxes) >= 3
    assert not any(a.intersects(b) for a, b in itertools.combinations(boxes.values(), 2))


def test_the_inferred_path_follows_its_sliders(open_page):
    page = open_page(SpacePage, crashing(enemies=[0] * 10 + [1]))
    pick(page, "path", "inferred")
    page.player.choose(9)
    assert layer(page.pressures, "Counted enemies").y[-1] == 1
    before, slider = page.path.visits[9], field(page, "growth").slider
    QTest.keyClick(slider, Qt.Key.Key_Right)
    assert settle(page).path.values["r"] == pytest.approx(0.204, abs=0.003)
    QTest.keyClick(slider, Qt.Key.Key_End)
    assert settle(page).path.values["r"] >= 0.6
    assert page.path.visits[9].pressure < before.pressure
    type_into(page, "ceiling_times", 5)
    assert page.path.visits[9].state.habitat.ceiling == 5000
    type_into(page, "counting_error", 0)
    assert "counting error" not in page.facts.text()
    assert page.player.row == 9


def test_a_held_value_takes_over_its_slider(open_page):
    page = open_page(SpacePage, with_fixed(crashing(), {"r": 0.3}))
    assert not field(page, "growth").isEnabled()
    assert field(page, "ceiling_times").isEnabled()
    assert "r = 0.3" in page.warnings.text()


def test_an_assumed_appetite_scales_the_counted_enemies(open_page):
    page = open_page(SpacePage, crashing(enemies=np.arange(11)))
    pick(page, "path", "appetite")
    type_into(page, "growth", 0.25)
    type_into(page, "appetite", 30)
    assert [visit.pressure for visit in page.path.visits] == [120 * n for n in range(11)]
    assert page.meaning.text().startswith("Suppose that each enemy can eat 30 aphids a day.")


def test_a_path_that_the_data_lack_gives_way_with_the_reason(open_page):
    page = open_page(SpacePage, crashing())
    pick(page, "path", "original")
    assert "needs weather" in page.warnings.text()
    assert page.path.basis == "inferred"


def test_the_weather_papers_two_figures_stand_side_by_side_and_turn_together(page):
    pick(page, "path", "original")
    assert page.twin.isVisible()
    assert abs(page.twin.width() - page.view.width()) < 10
    left, right = ({row[-1] for row in v.scene.data.rows} for v in (page.view, page.twin))
    assert (left, right) == ({"II", "IV"}, {"II"})
    assert page.headline.text().endswith("With temperature alone it stays in region II.")
    assert "only because e does" in page.warnings.text()
    QTest.keyClick(page.twin, Qt.Key.Key_Right)
    assert page.view.camera == page.twin.camera != Camera()
    pick(page, "show", "printed")
    assert "temperature (printed)" in page.twin.scene.title
    pick(page, "printed", "1984")
    assert (page.twin.isVisible(), page.counts.isVisible()) == (False, True)
