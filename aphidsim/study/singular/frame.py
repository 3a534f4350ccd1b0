"""The model that the settings describe, with the units that its results are shown in."""

from dataclasses import dataclass

from aphidsim.i18n import tr
from aphidsim.models.singular.parameters import FieldModel, Model, Units
from aphidsim.study.origins import Origin, origins
from aphidsim.study.singular.presets import PRESETS
from aphidsim.study.singular.settings import ModelSettings
from aphidsim.text import number


@dataclass(frozen=True)
class Frame:
    """With `planning`, a dimensionless model is shown in days too, by its assumed scale."""

    settings: ModelSettings
    model: Model
    units: Units
    in_days: bool

    @classmethod
    def of(cls, settings: ModelSettings, planning: bool = False) -> "Frame":
        if settings.in_field_units:
            return cls(settings, settings.field.model, settings.field.units, True)
        return cls(settings, settings.model, settings.scale if planning else Units(), planning)

    @property
    def field(self) -> FieldModel | None:
        return self.settings.field if self.settings.in_field_units else None

    @property
    def time_label(self) -> str:
        return tr("Days") if self.in_days else tr("Time τ")

    @property
    def enemy_label(self) -> str:
        return tr("Enemies") if self.in_days else tr("Enemies x")

    @property
    def aphid_label(self) -> str:
        return tr("Aphids") if self.in_days else tr("Aphids y")

    def time(self, t: float) -> str:
        shown = number(t / self.units.q)
        if not self.in_days:
            return tr("{time} time units", time=shown)
        return tr("1 day") if shown == "1" else tr("{time} days", time=shown)

    def enemies(self, x: float) -> str:
        return number(x / self.units.m)

    def enemies_with_unit(self, x: float) -> str:
        return tr("{n} enemies", n=self.enemies(x))

    def enemies_a_day(self, rate: float) -> str:
        return self.enemies(rate * self.units.q)

    def aphids(self, y: float) -> str:
        return number(y / self.units.g)


def marks(settings: ModelSettings) -> dict[str, Origin]:
    """The paper's figures are presets. A made-up field is as assumed as any other."""
    if settings.in_field_units:
        return origins(settings.field)
    return origins(settings.model, presets=[p.values for p in PRESETS.values() if p.figure])
