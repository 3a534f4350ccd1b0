"""The panel that chooses a preset, and edits its numbers."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from aphidsim.errors import AphidSimError, ParameterError
from aphidsim.gui import dialogs
from aphidsim.gui.preferences import user_folder
from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import (
    Choice,
    Group,
    Label,
    button,
    column,
    side_by_side,
    tooltip,
)
from aphidsim.gui.widgets.form import Field
from aphidsim.gui.widgets.region import RegionChoice
from aphidsim.i18n import tr
from aphidsim.parameters import Declared, checked
from aphidsim.records.crops import crop_named
from aphidsim.records.season import UNITS, Season
from aphidsim.study.thresholds import AdviceSettings, applying
from aphidsim.study.thresholds import settings as choices
from aphidsim.study.thresholds.applying import Applied
from aphidsim.study.thresholds.fields import as_shown, declared_number, is_typed, numbers_shown
from aphidsim.study.thresholds.options import units_to_offer
from aphidsim.study.thresholds.presets import (
    CUSTOM,
    UNSTATED,
    read_preset,
    shipped_presets,
    write_preset,
)
from aphidsim.study.thresholds.regions import presets_of
from aphidsim.study.thresholds.settings import Scope
from aphidsim.study.thresholds.wording import how_to_sample, source_of
from aphidsim.text import paragraph


def usual_scope(session: Session) -> Scope:
    """A choice made for one crop must not pass to another."""
    crops = {season.field.crop for season in session.study.survey.seasons}
    crop = session.season.field.crop if session.season else None
    # A preset for all fields does not serve a crop that is not recognised.
    return Scope(crop) if len(crops) > 1 or not crop_named(crop) else Scope()


def number_field(declared: Declared, change: Callable[[float | None], None]) -> Field:
    def entered(value: object) -> None:
        try:
            change(checked(declared, value))
        except ParameterError as error:
            field.problem.tell(str(error))

    field = Field(declared)
    field.entered.connect(entered)
    return field


def _own_presets() -> dict[str, Path]:
    """Those that the user has opened before, by the name that a study gives them."""
    return {path.name: path for path in sorted((user_folder() / "presets").glob("*.toml"))}


class ThresholdPanel(QWidget):
    """The preset, the fields that it serves, and those of its numbers that bear on this one."""

    def __init__(self, session: Session, state_unit: Callable[[str | None], None]) -> None:
        super().__init__()
        self._session = session
        self.region = RegionChoice(session)
        self._scopes: list[Scope] = []
        self._followed: object = None
        self._declared: list[Declared] = []
        self.fields: dict[str, Field] = {}
        self.unit, self._unit_caption = (
            Choice(tr("Unit of the counts")),
            Label(tr("Unit of the counts")),
        )
        self.unit.setToolTip(tooltip(tr("How the counts were made. It converts no number.")))
        self.unit.activated.connect(lambda: state_unit(self.unit.currentData()))
        self.preset, self.scope = (
            Choice(tr("Preset")),
            Choice(tr("The fields that a preset is chosen for")),
        )
        self.preset.activated.connect(lambda: self._choose(self.preset.currentData()))
        self.scope.activated.connect(self._show_choice)
        self._mark, self._source, self._numbers = Label(tone="note"), Label(tone="note"), QWidget()
        self._number_rows = column(self._numbers)
        self._restore = button(
            tr("Restore the preset"), tr("Undo your changes to this preset"), self._restore_preset
        )
        self._update = button(
            tr("Use the newer numbers"),
            tr("Take this preset as the program now has it"),
            self._update_preset,
        )
        self._save = button(
            tr("Save as…"), tr("Save this preset as a file, to edit or share"), self._save_preset
        )
        files = side_by_side(
            button(tr("Open…"), tr("Use a preset from a file"), self._open_preset), self._save
        )
        source = Group(tr("Source and preset files"), self._source, files, folded=True)
        column(
            self,
            self.region,
            self._unit_caption,
            self.unit,
            self.scope,
            self.preset,
            self._mark,
            self._numbers,
            self._restore,
            self._update,
            source,
        )
        self.follow()

    @property
    def _settings(self) -> AdviceSettings:
        return self._session.setting(AdviceSettings)

    @property
    def _applied(self) -> Applied | None:
        season = self._session.season
        return applying.applied_to(self._settings, season) if season else None

    @property
    def _scope(self) -> Scope:
        return self._scopes[self.scope.currentIndex()]

    def follow(self) -> None:
        season, applied = self._session.season, self._applied
        units = units_to_offer(self._session.study, season) if season else []
        self.unit.offer([(None, tr("Not stated")), *((unit, tr(UNITS[unit])) for unit in units)])
        self.unit.select(season.unit if season else None)
        for widget in (self.unit, self._unit_caption):
            widget.setVisible(bool(units))
        if self._followed != (state := (season, applied and applied.scope)):
            self._followed = state
            self._offer_scopes(season, applied)
        self._show_choice()
        self._show_numbers(season, applied)
        published = applied is not None and applied.name != CUSTOM
        self._restore.setVisible(bool(applied and published and applied.edited))
        self._update.setVisible(bool(applied and self._settings.is_outdated(applied.name)))
        self._save.setEnabled(applied is not None)
        self._source.tell(
            paragraph(
                [
                    source_of(applied.preset),
                    tr(applied.preset.remarks),
                    how_to_sample(applied.preset),
                ]
            )
            if applied
            else ""
        )

    def _offer_scopes(self, season: Season | None, applied: Applied | None) -> None:
        labels = {Scope(): tr("For all fields")}
        chosen = applied.scope if applied else usual_scope(self._session)
        for crop in filter(None, [season.field.crop if season else None, chosen.crop]):
            labels[Scope(crop=crop)] = tr("For the crop “{crop}”", crop=crop)
        if season and season.site and len(self._session.study.survey.seasons) > 1:
            labels[Scope(field_id=season.field_id)] = tr("For this field only")
        self._scopes = list(labels)
        self.scope.offer(enumerate(labels.values()))
        self.scope.setCurrentIndex(self._scopes.index(chosen) if chosen in labels else 0)
        self.scope.setVisible(len(labels) > 1)

    def _show_choice(self) -> None:
        settings, applied = self._settings, self._applied
        titles = {name: tr(preset.title) for name, preset in settings.presets.items()}
        titles |= {name: name for name in _own_presets() if name not in titles}
        unchosen = (
            tr("As for the region") if presets_of(settings.region) else tr("No preset chosen")
        )
        self.preset.offer([(None, unchosen), *titles.items()])
        choice = settings.choice(self._scope)
        typed = applied and applied.name == CUSTOM and choice.own
        self.preset.select(choice.preset or (CUSTOM if typed else None))
        mark = ""
        if applied and applied.name != self.preset.currentData():
            mark = tr("This field uses “{name}”.", name=tr(applied.preset.title))
        self._mark.tell(mark)

    def _show_numbers(self, season: Season | None, applied: Applied | None) -> None:
        shown = numbers_shown(self._settings, season, applied) if season and applied else {}
        published = self._settings.presets[applied.name] if applied else None
        declared = [
            declared_number(key, season.unit if season and factor != 1 else None, published)
            for key, (factor, _) in shown.items()
        ]
        if declared != self._declared:
            self._declared = declared
            for field in self.fields.values():
                field.hide()
                field.deleteLater()
            self.fields = {d.name: number_field(d, partial(self._edit, d.name)) for d in declared}
            for field in self.fields.values():
                self._number_rows.addWidget(field)
        for key, (_, value) in shown.items():
            self.fields[key].show_value(value)

    def _edit(self, key: str, value: float | None) -> None:
        season, applied, settings = self._session.season, self._applied, self._settings
        assert season and applied
        unit = season.unit or UNSTATED
        if key == unit and is_typed(settings, season, applied):
            settings = settings.with_own(applied.scope, unit, value)
        else:
            factor = numbers_shown(settings, season, applied)[key][0]
            settings = settings.with_edit(applied.name, key, value and value / factor)
        self._session.set(settings)

    def _choose(self, name: str | None, settings: AdviceSettings | None = None) -> None:
        settings = settings or self._settings
        try:
            if name and name not in settings.presets:
                settings = settings.with_kept(name, read_preset(_own_presets().get(name, name)))
        except AphidSimError as problem:
            dialogs.show_problem(self, problem)
            return
        self._session.set(settings.with_choice(choices.Choice(self._scope, name)))

    def _restore_preset(self) -> None:
        if (applied := self._applied) and (season := self._session.season):
            settings = self._settings.restored(applied.name)
            self._session.set(settings.with_own(applied.scope, season.unit or UNSTATED, None))

    def _update_preset(self) -> None:
        if applied := self._applied:
            self._session.set(
                self._settings.with_kept(applied.name, shipped_presets()[applied.name])
            )

    def _open_preset(self) -> None:
        if path := dialogs.ask_open_path(self, tr("Open a preset"), f"{tr('Presets')} (*.toml)"):
            try:
                preset = read_preset(path)
            except AphidSimError as problem:
                dialogs.show_problem(self, problem)
                return
            settings, name = self._settings.with_file(path.stem, preset)
            self._choose(name, settings)
            # It is only a convenience that later studies offer it too.
            with suppress(OSError, AphidSimError):
                (folder := user_folder() / "presets").mkdir(parents=True, exist_ok=True)
                write_preset(preset, folder / name)

    def _save_preset(self) -> None:
        applied, season = self._applied, self._session.season
        if (
            applied
            and season
            and (
                path := dialogs.ask_save_path(
                    self, tr("Save the preset"), tr(applied.preset.title), {".toml": tr("Presets")}
                )
            )
        ):
            try:
                write_preset(as_shown(applied, season), path)
            except AphidSimError as problem:
                dialogs.show_problem(self, problem)
