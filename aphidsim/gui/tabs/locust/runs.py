"""The pages that follow orbits in time: one orbit, noisy ensembles, and the advice."""

from aphidsim.figures.locust import advice as advice_figures
from aphidsim.figures.locust import ensembles as ensemble_figures
from aphidsim.figures.locust import orbit as orbit_figures
from aphidsim.figures.locust.field import series_figure, steps_figure
from aphidsim.figures.season_run import values_table
from aphidsim.figures.spec import Figure
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.locust.model_page import LocustPage
from aphidsim.gui.widgets.basic import Group, Label, above, beside
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.study.locust import EnsembleSettings, presets
from aphidsim.study.locust.advice import SwarmingAdvice, advice
from aphidsim.study.locust.ensembles import Ensembles, ensembles
from aphidsim.study.locust.field import series_words
from aphidsim.study.locust.orbit import Course, course
from aphidsim.study.simulator import Setup


class OrbitPage(LocustPage):
    title = presets.ORBIT

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.series, self.cobweb, self.table = FigureView(), FigureView(), TableView()
        self.cobweb.clicked.connect(lambda x, _: self.choose(self.cobweb, {"H0": max(x, 0)}))
        self._noise = self.part("noise")
        self._hint, self._view = (
            Label(tr("Or click in the cobweb."), "note"),
            self.part("", "generations", "log_scale"),
        )
        self.arrange(
            Group(tr("Start"), self.part("start"), self._hint, self.part("", "noisy"), self._noise),
            Group(tr("Model"), self.part("model")),
            Group(tr("View"), self._view),
        )
        self.content.addWidget(beside(above(self.series, self.table, shares=(3, 2)), self.cobweb))

    def draw(self) -> None:
        setup, settings = self.setup, self.locust
        self._noise.setVisible(settings.noisy)
        self._hint.setVisible(setup.fit is None)
        self._view.fields["generations"].setVisible(setup.fit is None)
        if setup.fit:
            self.run(lambda: (setup, series_figure(setup), steps_figure(setup)), self._show_counts)
        else:
            self.run(lambda: course(settings), self._show)

    def _show_counts(self, shown: tuple[Setup, Figure, Figure]) -> None:
        setup, series, steps = shown
        self.say(*series_words(setup))
        self.series.show_figure(series, keep_view=True)
        self.cobweb.show_figure(steps, keep_view=True)
        self.table.show_table(values_table(setup))

    def _show(self, course: Course) -> None:
        self.tell(course.words)
        self.series.show_figure(orbit_figures.time_series(course), keep_view=True)
        self.cobweb.show_figure(orbit_figures.cobweb(course), keep_view=True)
        self.table.show_table(orbit_figures.equilibrium_table(course.equilibria))


class _EnsemblePage(LocustPage):
    also_shows = (EnsembleSettings,)

    def ensemble_form(self, *only: str) -> SettingsForm:
        return SettingsForm(self.session, EnsembleSettings, only=only)


class NoisePage(_EnsemblePage):
    title = presets.NOISE

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.by_noise, self.by_rate = FigureView(), FigureView()
        self.pair, self.merges = FigureView(), FigureView()
        self.choose_by_click(self.by_noise, "sigma")
        self.choose_by_click(self.by_rate, "r")
        ranges = self.ensemble_form("least_sigma", "most_sigma", "least_r", "most_r")
        self.arrange(
            Group(tr("Noise"), self.part("noise"), self.ensemble_form("runs")),
            Group(tr("Start"), self.part("start"), self.ensemble_form("second_start")),
            Group(tr("Range shown"), ranges, folded=True),
            Group(tr("Model"), self.part("model")),
        )
        counts, merging = beside(self.by_noise, self.by_rate), beside(self.pair, self.merges)
        self.content.addWidget(above(counts, merging))

    def draw(self) -> None:
        inputs = self.locust, self.session.setting(EnsembleSettings)

        def drafted(draft: Ensembles) -> None:
            self._show(draft)
            self.afterwards(lambda: ensembles(*inputs), self._show)

        self.run(lambda: ensembles(*inputs, draft=True), drafted)

    def _show(self, ensembles: Ensembles) -> None:
        self.tell(ensembles.words)
        self.by_noise.show_figure(ensemble_figures.counts_by_noise(ensembles), keep_view=True)
        self.by_rate.show_figure(ensemble_figures.counts_by_rate(ensembles), keep_view=True)
        self.pair.show_figure(ensemble_figures.merging_pair(ensembles))
        self.merges.show_figure(ensemble_figures.merge_histogram(ensembles))


class SwarmingPage(_EnsemblePage):
    title = msg("Locust swarming")

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.margin, self.tolerance, self.trial = FigureView(), FigureView(), FigureView()
        self.table = TableView()
        self.choose_by_click(self.margin, "r")
        self.choose_by_click(self.tolerance, "r", "sigma")
        self.arrange(
            Group(tr("Noise"), self.part("noise")),
            Group(tr("Model"), self.part("model")),
            Group(tr("Range shown"), self.ensemble_form("least_r", "most_r"), folded=True),
        )
        details = beside(self.trial, self.table, shares=(2, 1))
        self.content.addWidget(above(beside(self.margin, self.tolerance), details))

    def draw(self) -> None:
        inputs = self.locust, self.session.setting(EnsembleSettings)
        self.run(lambda: advice(*inputs), self._show)

    def _show(self, swarming_advice: SwarmingAdvice) -> None:
        self.tell(swarming_advice.words)
        self.margin.show_figure(advice_figures.margin_figure(swarming_advice), keep_view=True)
        self.tolerance.show_figure(advice_figures.tolerance_figure(swarming_advice), keep_view=True)
        self.trial.show_figure(advice_figures.trial_figure(swarming_advice))
        self.table.show_table(advice_figures.advice_table(swarming_advice))
