"""The singular model as a simulator."""

from aphidsim.i18n import tr
from aphidsim.study.fit import FitSettings
from aphidsim.study.simulator import Simulator
from aphidsim.study.singular import paper
from aphidsim.study.singular.field import fit_field
from aphidsim.study.singular.frame import Frame
from aphidsim.study.singular.presets import PRESETS, current_preset
from aphidsim.study.singular.settings import ModelSettings, OrbitSettings
from aphidsim.study.singular.wording import corrections


def explanation(method: str = paper.FITTING) -> str:
    return "\n\n".join([*paper.EQUATIONS, *map(tr, (paper.SYMBOLS, method, paper.CITATION))])


SINGULAR = Simulator(
    homes=((ModelSettings, "field"), (ModelSettings, ""), (OrbitSettings, "")),
    presets=lambda: {key: preset.title for key, preset in PRESETS.items()},
    with_preset=lambda study, key: PRESETS[key].applied(study),
    current_preset=current_preset,
    explanation=explanation,
    corrections=lambda study: corrections(Frame.of(study.setting(ModelSettings))),
    fit=fit_field,
    fit_settings=(FitSettings,),
)
