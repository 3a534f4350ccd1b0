"""The paths that the settings ask for, on axes that suit them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.models.swallowtail.equilibria import controls
from aphidsim.models.swallowtail.surface import Scale, StretchedScale, Triple, TrueScale
from aphidsim.records.season import Season
from aphidsim.study.fit import NotFitted
from aphidsim.study.study import Study
from aphidsim.study.swallowtail.evidence import Evidence, evidence_for
from aphidsim.study.swallowtail.fitted import assumed_path, season_path
from aphidsim.study.swallowtail.inferred import appetite_path, inferred_path
from aphidsim.study.swallowtail.original import overall_effect_path, temperature_path
from aphidsim.study.swallowtail.path import Path
from aphidsim.study.swallowtail.printed import printed_path
from aphidsim.study.swallowtail.settings import PATHS, SpaceSettings

# The weather paper's Figures 2 and 3.
_PRINTED_PAIR = ("1987-overall", "1987-temperature")


@dataclass(frozen=True, eq=False)
class Space:
    """`path` is the one to step through. `problem` says why a path that was asked for is missing.

    The `twin` is a second picture of the same dates, with temperature alone for weather.
    `evidence` is there when `path` is a field's own.
    """

    path: Path | None
    beside: Path | None
    scale: Scale
    problem: str = ""
    twin: "Space | None" = None
    evidence: Evidence | None = None

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.path, self.beside) if path]

    @property
    def stretched(self) -> bool:
        return isinstance(self.scale, StretchedScale)


def control_space(study: Study, season: Season | None, with_field: bool = False) -> Space:
    """The paths that the settings ask for; but with no season, the printed one."""
    space = _paths_asked_for(study, season, with_field)
    if season is None or space.path is None or space.path.basis == "printed":
        return space
    return replace(space, evidence=evidence_for(study, season))


def _paths_asked_for(study: Study, season: Season | None, with_field: bool) -> Space:
    settings = study.setting(SpaceSettings)
    own, problem = None, ""
    if season is not None and (with_field or settings.show != "printed"):
        own, problem = _own_path(study, season)
    printed = season is None or settings.show != "field"
    if own is None or own.basis != "original":
        space = _space(settings, own, settings.printed if printed else "", problem)
        if own is None and printed and settings.printed == _PRINTED_PAIR[0]:
            return replace(space, twin=_space(settings, None, _PRINTED_PAIR[1]))
        return space
    first, second = _PRINTED_PAIR if printed else ("", "")
    try:
        twin = _space(settings, temperature_path(study, own.season), second)
    except NotFitted as error:
        return _space(settings, own, first, str(error))
    return replace(_space(settings, own, first, problem), twin=twin)


def _space(settings: SpaceSettings, own: Path | None, printed: str, problem: str = "") -> Space:
    paths = [path for path in (own, printed_path(printed) if printed else None) if path]
    path, beside, *_ = [*paths, None, None]
    return Space(path, beside, _scale(paths, settings), problem)


def _scale(paths: Sequence[Path], settings: SpaceSettings) -> Scale:
    if settings.scale == "stretched":
        return StretchedScale.around([point for path in paths for point in _anchors(path)])
    return TrueScale.around([uvw for path in paths for uvw, _ in path.placed.values()])


def _anchors(path: Path) -> list[Triple]:
    """The points to stretch the axes around. Sliding an assumed pressure must not move the axes."""
    if path.basis != "assumed":
        return [point for point, _ in path.placed.values()]
    habitats = (visit.state.habitat for visit in path.visits if visit.state)
    return [controls(habitat.A, habitat.Nm, habitat.d, 0.0) for habitat in habitats]


def _own_path(study: Study, season: Season) -> tuple[Path | None, str]:
    """The chosen path. Failing that, the first that the data support, and the reason."""
    wanted, refusal = study.setting(SpaceSettings).path, ""
    if wanted in PATHS:
        try:
            return path_of_kind(study, season, wanted), ""
        except NotFitted as error:
            refusal = str(error)
    reasons = {}
    for kind in PATHS:
        try:
            path = path_of_kind(study, season, kind)
        except NotFitted as error:
            reasons[kind] = str(error)
            continue
        if path.basis == "counted" and not _appetite_is_known(path):
            refusal = refusal or tr("The swallowtail's fit does not show how much an enemy eats.")
            continue
        refusal = text.paragraph(dict.fromkeys([refusal, reasons.get("inferred")]))
        instead = tr("This path is shown instead: {path}.", path=tr(PATHS[kind]))
        return path, refusal and text.paragraph([refusal, instead])
    return None, refusal or reasons["inferred"]


def _appetite_is_known(path: Path) -> bool:
    return "k" in path.values and "k" not in path.uncertain and not path.poor_fit


def path_of_kind(study: Study, season: Season, kind: str) -> Path:
    """`kind` is a key of `PATHS`. Raises NotFitted, with the reason, if it would have no point."""
    if kind == "fitted":
        if season.values("enemies") is None and season.values("enemy_pressure") is None:
            raise NotFitted(tr("A fitted path needs counts of enemies."))
        path = season_path(study, season)
    elif kind == "assumed":
        path = assumed_path(study, season, study.setting(SpaceSettings).assumed_pressure)
    else:
        makers = {"appetite": appetite_path, "original": overall_effect_path}
        path = makers.get(kind, inferred_path)(study, season)
    if path.placed:
        return path
    if kind == "inferred":
        raise NotFitted(
            tr(
                "No pressure can be inferred: every interval has a spray, a cut, or a count too "
                "low for enemies to find."
            )
        )
    raise NotFitted(tr("The enemy pressure is missing on every date."))
