"""Every analysis, declared once, so that each layer finds its modules.

See docs/development/adding-a-model.md.
"""

import importlib
from dataclasses import dataclass
from types import ModuleType

from aphidsim.i18n import msg


@dataclass(frozen=True)
class SectionKind:
    """A section that the user may tick. One `of_field` is repeated for each field.

    Those are ticked at first, unless they come only `on_request`.
    """

    name: str
    title: str
    of_field: bool = False
    on_request: bool = False


@dataclass(frozen=True)
class Analysis:
    """A tab, with its settings, report sections and cases for `aphidsim run`.

    By default each of those bears the analysis's name. `settings_in` names other modules of
    `study`, and `sections` other sections.
    """

    name: str
    title: str
    manual_page: str
    settings_in: tuple[str, ...] | None = None
    sections: tuple[SectionKind, ...] | None = None
    has_cases: bool = True
    has_controller: bool = False

    @property
    def settings_modules(self) -> tuple[str, ...]:
        return (self.name,) if self.settings_in is None else self.settings_in

    @property
    def section_kinds(self) -> tuple[SectionKind, ...]:
        return (SectionKind(self.name, self.title),) if self.sections is None else self.sections


ANALYSES = (
    Analysis(
        "data",
        msg("Data"),
        "guide/importing",
        sections=(SectionKind("data", msg("Data and import notes"), of_field=True),),
        has_cases=False,
    ),
    Analysis("fields", msg("Fields"), "guide/week", settings_in=(), sections=(), has_cases=False),
    Analysis(
        "forecast",
        msg("Forecast"),
        "guide/thresholds",
        settings_in=("thresholds", "advice"),
        sections=(SectionKind("backtest", msg("Backtest"), of_field=True),),
        has_cases=False,
    ),
    Analysis(
        "weather",
        msg("Weather"),
        "guide/weather",
        sections=(SectionKind("weather", msg("Weather"), of_field=True),),
        has_cases=False,
    ),
    Analysis(
        "swallowtail",
        msg("Control space"),
        "tutorials/swallowtail",
        settings_in=("fit", "swallowtail", "trial"),
        sections=(
            SectionKind("fit", msg("Fit"), of_field=True),
            SectionKind("swallowtail", msg("Control space"), of_field=True),
            SectionKind("trial", msg("Trial"), of_field=True, on_request=True),
        ),
    ),
    Analysis("singular", msg("Singular (DAE)"), "tutorials/singular", has_controller=True),
    Analysis("delay", msg("Delay"), "tutorials/delay", has_controller=True),
    Analysis("locust", msg("Locust"), "tutorials/locust", has_controller=True),
    Analysis(
        "controller",
        msg("Controller"),
        "guide/release",
        settings_in=("plan",),
        sections=(
            SectionKind("plan", msg("Release plan"), of_field=True, on_request=True),
            SectionKind("continuous_release", msg("Continuous release")),
            SectionKind("threshold_release", msg("Release at a threshold")),
        ),
        has_cases=False,
    ),
    Analysis(
        "report",
        msg("Report"),
        "guide/reports",
        sections=(SectionKind("details", msg("Appendix for specialists"), True, on_request=True),),
        has_cases=False,
    ),
)
SECTIONS = {kind.name: kind for analysis in ANALYSES for kind in analysis.section_kinds}


def module_of(*parts: str) -> ModuleType:
    """Import `aphidsim.<parts>`. One that is declared and missing raises, as a fault should."""
    return importlib.import_module(".".join(("aphidsim", *parts)))
