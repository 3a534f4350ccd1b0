"""The delay model, its controller and the fold model, as simulators."""

from collections.abc import Mapping
from dataclasses import replace

from aphidsim.i18n import tr
from aphidsim.models.delay.presets import CASES, CONTROLS, FOLDS, Preset
from aphidsim.study.delay import paper
from aphidsim.study.delay.field import fit_field
from aphidsim.study.delay.settings import (
    DelaySettings,
    FoldSettings,
    ReleaseSettings,
    current_case,
    current_control,
    current_fold,
    with_preset,
)
from aphidsim.study.fit import DelayFitSettings, FitSettings
from aphidsim.study.simulator import Simulator
from aphidsim.study.study import Study


def _groups(study: Study) -> tuple[DelaySettings, ReleaseSettings]:
    return study.setting(DelaySettings), study.setting(ReleaseSettings)


def _titles(presets: Mapping[str, Preset]) -> dict[str, str]:
    return {key: tr(preset.title) for key, preset in presets.items()}


DELAY = Simulator(
    homes=((DelaySettings, "model"), (DelaySettings, "start"), (DelaySettings, "")),
    presets=lambda: _titles(CASES),
    with_preset=lambda study, key: with_preset(*_groups(study), CASES[key]),
    current_preset=lambda study: current_case(study.setting(DelaySettings)),
    explanation=lambda: paper.explanation(tr(paper.ANALYSIS)),
    corrections=lambda _: paper.corrections(),
    fit=fit_field,
    fit_settings=(FitSettings, DelayFitSettings),
)
THRESHOLD_RELEASE = replace(
    DELAY,
    presets=lambda: _titles(CONTROLS),
    with_preset=lambda study, key: with_preset(*_groups(study), CONTROLS[key]),
    current_preset=lambda study: current_control(*_groups(study)),
    explanation=lambda: paper.explanation(paper.IMPULSE_EQUATION, tr(paper.IMPULSE)),
    fit=None,
)
FOLD = Simulator(
    homes=((FoldSettings, "fold"),),
    presets=lambda: {key: tr(title) for key, (title, _) in FOLDS.items()},
    with_preset=lambda study, key: [replace(study.setting(FoldSettings), fold=FOLDS[key][1])],
    current_preset=lambda study: current_fold(study.setting(FoldSettings)),
    explanation=lambda: f"{paper.FOLD_EQUATION}\n\n{tr(paper.CITATION)}",
    corrections=lambda _: paper.corrections(),
)
