"""Temperature, rain and degree-days against the counts, and whether they explain them."""

from collections.abc import Iterator

from aphidsim.figures import weather_course as figures
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.weather.fetching import FetchPanel
from aphidsim.gui.widgets.basic import Group, above, beside
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.i18n import msg, tr
from aphidsim.records.season import WEATHER_ROLES, Season
from aphidsim.study.fit import FitSettings
from aphidsim.study.fit.weather_influence import influence_sentence
from aphidsim.study.study import Study
from aphidsim.study.weather import course_wording as wording
from aphidsim.study.weather.course import Course, season_course


class SeasonWeatherPage(Page):
    title = msg("Weather and counts")
    needs_data = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.counts, self.temperature, self.rain = FigureView(), FigureView(), FigureView()
        self.degree_days, self.by_degree_days = FigureView(), FigureView()
        self._sums = above(self.by_degree_days, self.degree_days)
        self.content.addWidget(
            beside(above(self.counts, self.temperature, self.rain), self._sums, shares=(3, 2))
        )
        self.fetching = FetchPanel(session)
        form = SettingsForm(session, FitSettings, only=["base_temperature"])
        self.sidebar.addWidget(Group(tr("Weather from the web"), self.fetching))
        self.sidebar.addWidget(Group(tr("Degree-days"), form))
        self.explain("\n\n".join(wording.method()))

    @property
    def busy(self) -> bool:
        return super().busy or self.fetching.progress.busy

    def refresh(self) -> None:
        study, season = self.session.study, self.session.season
        if season is not None:
            self.run(lambda: _results(study, season), lambda result: self._show(*result))

    def _show(self, course: Course, headline: str) -> None:
        self.say(*wording.course_words(course, headline))
        for view, draw in (
            (self.counts, figures.counts_figure),
            (self.temperature, figures.temperature_figure),
            (self.rain, figures.rain_figure),
            (self.degree_days, figures.degree_days_figure),
            (self.by_degree_days, figures.counts_by_degree_days_figure),
        ):
            view.show_figure(draw(course))
        self.temperature.setVisible(course.temperature is not None)
        self.rain.setVisible(course.rain is not None)
        self._sums.setVisible(course.temperature is not None)


def _results(study: Study, season: Season) -> Iterator[tuple[Course, str]]:
    """The pictures at once, then what the fits say, which takes longer."""
    course = season_course(study, season, study.setting(FitSettings).base_temperature)
    others = any(season.values(role) is not None for role in (*WEATHER_ROLES, "weather_factor"))
    if not (course.has_weather or others):
        yield course, wording.no_weather(season)
        return
    yield course, tr("Checking whether weather explains these counts…")
    yield course, influence_sentence(study, season)
