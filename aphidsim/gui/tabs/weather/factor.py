"""The weather factor: which variables count, by how much, and whether they help the fit."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QCheckBox, QTabWidget, QWidget

from aphidsim.figures import weather as figures
from aphidsim.figures.spec import Table
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Group, Label, above, beside, button, column, tooltip
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.study.fit import NotFitted
from aphidsim.study.fit.comparison import compare_weather
from aphidsim.study.study import Study
from aphidsim.study.weather import (
    VARIABLES,
    SiteWeather,
    WeatherSettings,
    site_weather,
    with_new_weights,
    wording,
)


class Ticks(QWidget):
    """A tick box per key. `changed` gets the key and its new state when the user clicks."""

    def __init__(
        self, labels: Mapping[Any, str], hint: str, changed: Callable[[Any, bool], None]
    ) -> None:
        super().__init__()
        self.boxes = {key: QCheckBox(label) for key, label in labels.items()}
        for key, box in self.boxes.items():
            box.setToolTip(tooltip(hint))
            box.clicked.connect(lambda *_, key=key: changed(key, self.boxes[key].isChecked()))
        column(self, *self.boxes.values())

    def offer(self, shown: Collection[Any], ticked: Collection[Any]) -> None:
        for key, box in self.boxes.items():
            box.setVisible(key in shown)
            box.setChecked(key in ticked)


class FactorPage(Page):
    title = msg("Weather factor")
    needs_data = True
    manual_page = "tutorials/swallowtail#sum-up-the-weather"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.effect, self.scree, self.weights = FigureView(), FigureView(), FigureView()
        self.loadings, self.correlations, self.fits = TableView(), TableView(), TableView()
        self._book = QTabWidget(documentMode=True)
        self._book.setAccessibleName(tr("Tables"))
        self._book.addTab(self.loadings, tr("Loadings and weights"))
        self._book.addTab(self.correlations, tr("Correlations"))
        self._book.addTab(self.fits, tr("Fits compared"))
        self._pictures = above(
            beside(self.effect, self.weights), beside(self._book, self.scree, shares=(5, 2))
        )
        self.content.addWidget(self._pictures)
        self._build_controls()
        self.explain("\n\n".join(wording.method()))

    def _build_controls(self) -> None:
        self.variables = Ticks(
            {role: tr(name) for role, name in VARIABLES.items()},
            tr("Include this variable in the analysis"),
            lambda role, ticked: self._toggle("left_out", role, not ticked),
        )
        self.flips = Ticks(
            {n: tr("Flip factor {n}", n=n) for n in range(1, len(VARIABLES) + 1)},
            tr("The sign of a factor is arbitrary, but the weights depend on it"),
            lambda number, ticked: self._toggle("flipped", number, ticked),
        )
        self.origin = Label(tone="note")
        self.renew = button(
            tr("Estimate new weights"),
            tr("Weights stay as they are when rows are added, until you ask for new ones"),
            lambda: self.session.update(with_new_weights(self.session.study)),
        )
        form = SettingsForm(self.session, WeatherSettings)
        self._variables_group = Group(tr("Variables"), self.variables)
        self.sidebar.addWidget(self._variables_group)
        self.sidebar.addWidget(Group(tr("Factors"), form, self.flips, self.origin, self.renew))
        self._offer(None)

    def _toggle(self, name: str, member: str | int, included: bool) -> None:
        members = set(getattr(self.session.setting(WeatherSettings), name)) - {member}
        changed = tuple(sorted(members | {member} if included else members))
        self.session.edit(WeatherSettings, **{name: changed})

    def refresh(self) -> None:
        study, season = self.session.study, self.session.season
        if season is None:
            return

        def show(result: SiteWeather | Table) -> None:
            if isinstance(result, Table):
                self.fits.show_table(replace(result, title=""))
            else:
                self._show(result, season)

        self.run(lambda: _results(study, season), show)

    def clear(self) -> None:
        super().clear()
        self._offer(None)

    def _show(self, weather: SiteWeather, season: Season) -> None:
        # The ticks stay, so that the one just used keeps the focus.
        super().clear()
        self.say(*wording.weather_words(weather, season))
        self._offer(weather)
        factors, effect = weather.factors, figures.effect_figure(weather, season)
        self.effect.show_figure(effect)
        if factors is not None:
            self.scree.show_figure(figures.scree_figure(factors))
            self.weights.show_figure(figures.weights_figure(weather, factors))
            self.loadings.show_table(replace(figures.loadings_table(weather, factors), title=""))
            correlations = figures.correlation_table(weather, factors)
            self.correlations.show_table(replace(correlations, title=""))
        for view in (self.scree, self.weights):
            view.setVisible(factors is not None)
        for table in (self.loadings, self.correlations):
            self._book.setTabVisible(self._book.indexOf(table), factors is not None)
        self._pictures.setVisible(bool(weather.offered or effect.layers))

    def _offer(self, weather: SiteWeather | None) -> None:
        settings = self.session.setting(WeatherSettings)
        offered = weather.offered if weather else ()
        self._variables_group.setVisible(bool(offered))
        self.variables.offer(offered, set(offered) - set(settings.left_out))
        kept = weather.factors.kept if weather and weather.factors else 0
        self.flips.offer(range(1, kept + 1), settings.flipped)
        self.origin.tell(wording.origin(weather) if weather else "")
        self.renew.setVisible(bool(kept))
        self.renew.setEnabled(bool(weather and weather.kept))


def _results(study: Study, season: Season) -> Iterator[SiteWeather | Table]:
    """The analysis at once, then the fits, which take longer."""
    yield site_weather(study, season.field_id)
    try:
        yield figures.comparison_table(compare_weather(study, season), season)
    except NotFitted as reason:
        yield Table("", (), (), str(reason))
