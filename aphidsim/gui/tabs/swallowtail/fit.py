"""The fitted curve, its parameters, and the models it is compared with."""

from dataclasses import dataclass

from aphidsim.figures import fit as figures
from aphidsim.figures.spec import Figure, Table
from aphidsim.gui.page import Page
from aphidsim.gui.session import Session
from aphidsim.gui.tabs.swallowtail.crop_curve import CropCurveEditor
from aphidsim.gui.tabs.swallowtail.delay_choices import delay_choices
from aphidsim.gui.tabs.swallowtail.period import PeriodChooser
from aphidsim.gui.widgets.basic import Group, above, beside
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.table_view import TableView
from aphidsim.i18n import msg, tr
from aphidsim.records.season import Season
from aphidsim.study.fit import FitSettings, FitView, wording
from aphidsim.study.fit.settings import FIXABLE
from aphidsim.study.fit.showing import ShownFit, shown_fit
from aphidsim.study.study import Study

_VIEW_FIELDS = ("model", "log_scale", "show_ceiling", "show_enemies", "show_others")
_MODEL_FIELDS = ("growth", "base_temperature", "late_decline", "shared")


@dataclass(frozen=True)
class _Shown:
    fit: ShownFit
    curve: Figure
    details: tuple[Figure, Table, Table] | None = None


def _prepare(study: Study, season: Season) -> _Shown:
    view, shown = study.setting(FitView), shown_fit(study, season)
    if (fit := shown.fit) is None:
        return _Shown(shown, figures.counts_figure(season, view))
    residuals = figures.residual_figure(fit, view, shown.models)
    return _Shown(
        shown,
        figures.fit_figure(fit, view, shown.models, season, shown.other_parts),
        (residuals, figures.model_table(shown.models), figures.parameter_table(fit)),
    )


class FitPage(Page):
    title = msg("Fit")
    needs_data = True
    manual_page = "tutorials/swallowtail#fit-the-season"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.curve, self.parameters, self.models = FigureView(), TableView(), TableView()
        self.residuals, self._names = FigureView(), list[str]()
        self.crop_curve, self.period = CropCurveEditor(session), PeriodChooser(session)
        self.models.row_chosen.connect(self._choose_model)
        self._model = SettingsForm(session, FitSettings, only=_MODEL_FIELDS)
        self._held = Group(
            tr("Hold parameters"), SettingsForm(session, FitSettings, only=FIXABLE), folded=True
        )
        self.sidebar.addWidget(
            Group(tr("Picture"), SettingsForm(session, FitView, only=_VIEW_FIELDS))
        )
        self.sidebar.addWidget(Group(tr("Model"), self.period, self._model))
        self.sidebar.addWidget(self._held)
        self.sidebar.addWidget(delay_choices(session))
        self.sidebar.addWidget(Group(tr("Crop curve"), self.crop_curve, folded=True))
        self._tables = beside(self.models, self.parameters, shares=(15, 13))
        pictures = beside(self.curve, self.residuals, shares=(2, 1))
        self.content.addWidget(above(pictures, self._tables, shares=(6, 5)))
        self.explain("\n\n".join(wording.method()))
        if session.setting(FitSettings).fixed:
            self._held.unfold()

    def refresh(self) -> None:
        study, season = self.session.study, self.session.season
        if season is not None:
            self.run(lambda: _prepare(study, season), self._show)

    def _show(self, shown: _Shown) -> None:
        self.say(*shown.fit.words)
        self.curve.show_figure(shown.curve)
        self._names = [model.name for model in shown.fit.models]
        for view in (self.residuals, self._tables):
            view.setVisible(shown.details is not None)
        if shown.details and shown.fit.fit:
            self.residuals.show_figure(shown.details[0])
            self.models.show_table(shown.details[1])
            self.models.select_row(self._names.index(shown.fit.fit.name))
            self.parameters.show_table(shown.details[2])

    def _choose_model(self, row: int) -> None:
        self.session.edit(FitView, model=self._names[row])
