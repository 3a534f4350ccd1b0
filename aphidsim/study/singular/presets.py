"""Figures 1–20 of Liu et al. (2018), and two made-up fields.

The paper prints only a. The values of b, l and n are chosen here to give each figure's case.
"""

from dataclasses import dataclass, replace

from aphidsim.i18n import msg, tr
from aphidsim.models.singular.parameters import NO_RELEASE, Controller, FieldModel, Model
from aphidsim.study.singular.settings import (
    EXAMPLE_FIELD,
    ModelSettings,
    OrbitSettings,
    ReleaseSettings,
)
from aphidsim.study.study import Settings, Study


@dataclass(frozen=True)
class Preset:
    """`figure` is the paper's number, or 0 for a made-up field."""

    figure: int
    about: str
    values: Model | FieldModel
    gains: Controller = NO_RELEASE
    start: str = "upper"
    x0: float | None = None

    @property
    def title(self) -> str:
        if not self.figure:
            return tr(self.about)
        return tr("Figure {number}: {case}", number=self.figure, case=tr(self.about))

    def applied(self, study: Study) -> tuple[Settings, ...]:
        model = study.setting(ModelSettings)
        if isinstance(self.values, FieldModel):
            model = ModelSettings("field", model.exit, model.model, self.values, model.scale)
        else:
            model = replace(model, units="paper", model=self.values)
        orbit, release = without_quantities(study)
        return (
            model,
            replace(orbit, gains=self.gains, start=self.start, x0=self.x0),
            replace(release, mode="design" if self.x0 is None else "gains"),
        )


def without_quantities(study: Study) -> tuple[OrbitSettings, ReleaseSettings]:
    """Blank the densities and times, which mean nothing for another model or in other units."""
    orbit, release = study.setting(OrbitSettings), study.setting(ReleaseSettings)
    return (
        replace(
            orbit, start="upper", x0=None, y0=None, duration=None, delta=None, gains=NO_RELEASE
        ),
        replace(release, target=None, aphids_now=None, days=None, interval=None),
    )


_TWO_STATES = Model(1, 5.5, 5, 1)
_HIGH = msg("a high state")
_ON_FOLD = msg("an equilibrium on the fold")
_COLLAPSE = msg("collapse")
_NO_FOLD = msg("no fold, aphids die out")

PRESETS = {
    "field": Preset(0, msg("Made-up field: a lasting outbreak"), EXAMPLE_FIELD),
    "field-cycle": Preset(
        0,
        msg("Made-up field: recurring outbreaks"),
        replace(EXAMPLE_FIELD, r_P=0.05, c=0.03),
    ),
} | {
    f"figure-{preset.figure}": preset
    for preset in (
        Preset(1, msg("two stable states"), _TWO_STATES),
        Preset(2, _ON_FOLD, Model(1.2, 5.5, 5, 1)),
        Preset(3, msg("two equilibria on the lower branch"), Model(1.5, 4.25, 5, 1)),
        Preset(4, msg("the equilibria merge"), Model(2, 3, 5, 1)),
        Preset(5, _COLLAPSE, Model(3, 3, 5, 1)),
        Preset(6, _HIGH, Model(1.25, 20.328, 7.7, 3.3)),
        Preset(7, _ON_FOLD, Model(2.2, 11.55, 7.7, 3.3)),
        Preset(8, msg("an equilibrium on the lower branch"), Model(3.5, 7.26, 7.7, 3.3)),
        Preset(9, _COLLAPSE, Model(5.5, 4.62, 7.7, 3.3)),
        Preset(10, _HIGH, Model(1.5, 1.6, 5, 1)),
        Preset(11, _ON_FOLD, Model(2.5, 1.6, 5, 1)),
        Preset(12, msg("recurring outbreaks"), Model(3, 1.6, 5, 1)),
        Preset(13, _NO_FOLD, Model(1.5, 5, 2, 3)),
        Preset(14, _NO_FOLD, Model(2.5, 2.4, 2, 3)),
        Preset(15, msg("no fold, aphids persist"), Model(3, 1.5, 2, 3)),
        Preset(16, msg("before control"), _TWO_STATES, x0=4),
        Preset(17, msg("controller 11, low state"), _TWO_STATES, Controller(0.22), "lower", 6),
        Preset(18, msg("controller 11, collapse"), _TWO_STATES, Controller(0.5), x0=4),
        Preset(
            19, msg("controller 12, low state"), _TWO_STATES, Controller(0.342, 0.1), "lower", 6
        ),
        Preset(20, msg("controller 12, collapse"), _TWO_STATES, Controller(0.65, 0.1), x0=4),
    )
}


def current_preset(study: Study) -> str | None:
    """The preset with these parameters and gains; of two, the one with this start too."""
    values, orbit = study.setting(ModelSettings).values, study.setting(OrbitSettings)
    alike = [k for k, p in PRESETS.items() if (p.values, p.gains) == (values, orbit.gains)]
    return max(alike, key=lambda key: PRESETS[key].x0 == orbit.x0, default=None)
