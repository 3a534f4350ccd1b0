"""The page that every simulator builds on: whose values it shows, their forms, and the errata."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, ClassVar, cast

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from aphidsim.gui import dialogs
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Choice, button, column
from aphidsim.gui.widgets.figure_view import FigureView
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.gui.widgets.two_step_page import TwoStepPage
from aphidsim.i18n import tr
from aphidsim.study.simulator import STATUSES, Setup, Simulator
from aphidsim.study.study import Group, Settings, Study
from aphidsim.study.words import Words
from aphidsim.subscripts import joined

# The list of presets begins and ends with these.
FIELD, OWN = "this-field", "own-values"


class Values(QObject):
    """The session as a simulator's forms see it: with a field's values over the saved ones."""

    changed = Signal()

    def __init__(self, simulator: Simulator, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._simulator, self._session = simulator, session
        self._fitted: tuple[object, Setup] | None = None
        self._follow()
        session.changed.connect(self._follow)

    @property
    def fit_inputs(self) -> object:
        study = self._session.study
        return study.survey, self._session.season, *map(study.setting, self._simulator.fit_settings)

    def _follow(self) -> None:
        study, season = self._session.study, self._session.season
        if self._fitted and self._fitted[0] != self.fit_inputs:
            self._fitted = None
        follows = self._simulator.follows(study, season)
        self.ready = not follows or self._fitted is not None
        if follows and self._fitted:
            self.setup = self._fitted[1].of(study)
        else:
            self.setup = Setup(self._simulator, study, season)
        self.changed.emit()

    def take(self, inputs: object, setup: Setup) -> None:
        """The fit that a worker made from these `fit_inputs`."""
        self._fitted = inputs, setup
        self._follow()

    def setting(self, kind: type[Group]) -> Group:
        return self.setup.study.setting(kind)

    def set(self, *groups: Settings) -> None:
        if self.ready:
            self.save(self.setup.edited(*groups))

    def edit(self, kind: type[Settings], **changes: Any) -> None:
        self.set(replace(self.setting(kind), **changes))

    def save(self, study: Study) -> None:
        now = self._session.setting
        self._session.set(*(each for each in study.settings.values() if each != now(type(each))))


class SimulatorPage(TwoStepPage):
    """Name a `simulator`, make forms with `form`, call `arrange`, and write `draw`.

    Read and change settings through `values`, and say a result's words with `tell`.
    """

    simulator: ClassVar[Simulator]
    # The groups of settings that the page shows, beyond the simulator's own.
    also_shows: ClassVar[tuple[type[Settings], ...]] = ()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.values = Values(self.simulator, session, self)
        self.preset = Choice(tr("Values to start from"))
        self.preset.activated.connect(lambda: self.start_from(self.preset.currentData()))
        self.restore = button(
            tr("Back to the fitted values"),
            tr("Undo your changes to this field's values"),
            lambda: self.values.save(self.setup.with_changes({})),
        )
        self.controls, self._forms = QWidget(), list[SettingsForm]()
        self._offers_field: bool | None = None
        self._origin: object = None

    @property
    def setup(self) -> Setup:
        return self.values.setup

    def form(
        self,
        kind: type[Settings],
        part: str = "",
        *only: str,
        adjust: Callable[[Any, str], Settings] | None = None,
    ) -> SettingsForm:
        self._forms.append(SettingsForm(cast(Session, self.values), kind, part, only, adjust))
        return self._forms[-1]

    def arrange(self, *controls: QWidget, first: Sequence[QWidget] = ()) -> None:
        """The `first` stand under the list of presets, and do not wait for a fit."""
        column(self.controls, *controls).setSpacing(6)
        for control in (self.preset, self.restore, *first, self.controls):
            self.sidebar.addWidget(control)
        hint = tr("Where this program departs from what the paper prints")
        self._foot.addWidget(button(tr("Corrections to the paper"), hint, self._show_corrections))
        self.explain(self.simulator.explanation())
        self.values.changed.connect(self.follow)
        self.follow()

    def draw(self) -> None:
        """Bring the page up to date, once `setup` is."""
        raise NotImplementedError

    def follow(self) -> None:
        """Show the controls that the values call for."""
        setup, simulator = self.setup, self.simulator
        if self._offers_field != (offers := bool(simulator.fit and setup.season)):
            self._offers_field = offers
            field = [(FIELD, tr("Fitted to this field"))] * offers
            self.preset.offer([*field, *simulator.presets().items(), (OWN, tr("Your own values"))])
        preset = simulator.current_preset(setup.saved)
        self.preset.select(FIELD if setup.fit or not self.values.ready else preset or OWN)
        self.restore.setVisible(bool(setup.changes))
        self.controls.setEnabled(self.values.ready)
        marks = self.marks()
        for form in self._forms:
            form.show_marks(marks)
        # A zoom outlasts a slider, but means nothing on another preset's or field's scale.
        origin = (setup.fit.season_id,) if setup.fit else preset
        if self.values.ready and origin and origin != self._origin:
            self._origin = origin
            self.forget_zooms()

    def marks(self) -> dict[str, str]:
        """The word under each value that is not simply fitted."""
        return {n: tr(STATUSES[s]) for n, s in self.setup.statuses.items() if s != "fitted"}

    def forget_zooms(self) -> None:
        for view in self.findChildren(FigureView):
            view.reset_view()

    def start_from(self, key: str) -> None:
        self.cancel("fit")
        setup = self.setup
        chosen = setup.following(key == FIELD) if key in (FIELD, OWN) else setup.with_preset(key)
        self.values.save(chosen)
        # The list goes back to what is in use, if that has not changed.
        self.follow()

    def tell(self, words: Words) -> None:
        """Of the model's long run, which says nothing of a field."""
        self.say(*self.setup.framed(words))

    def subject(self) -> object:
        return self.session.season if self.simulator.fit else None

    def depends_on(self) -> object:
        kinds = (*(kind for kind, _ in self.simulator.homes), *self.also_shows)
        return self.values.fit_inputs, *map(self.session.setting, kinds)

    def refresh(self) -> None:
        if self.values.ready:
            self.draw()
            return
        study, season, inputs = self.session.study, self.session.season, self.values.fit_inputs

        def fitted(setup: Setup) -> None:
            self.values.take(inputs, setup)
            if self.values.ready:
                self.draw()

        self.wait(tr("Fitting the model to the counts…"))
        self.run(lambda: self.simulator.setup(study, season), fitted)

    def _show_corrections(self) -> None:
        """Every remark on a misprint stands behind this, and none on the page itself."""
        lines = joined(self.simulator.corrections(self.setup.study), "\n\n")
        dialogs.message_box(self, QMessageBox.Icon.NoIcon, lines).open()
