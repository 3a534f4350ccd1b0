"""The locust map as a simulator."""

from aphidsim.i18n import tr
from aphidsim.study.locust import presets
from aphidsim.study.locust.field import fit_field
from aphidsim.study.locust.settings import GenerationSettings, LocustSettings
from aphidsim.study.locust.wording import explanation
from aphidsim.study.simulator import Simulator
from aphidsim.study.study import Study


def _current_preset(study: Study) -> str | None:
    settings = study.setting(LocustSettings)
    return settings.preset if presets.current_preset(settings) else None


LOCUST = Simulator(
    homes=tuple((LocustSettings, part) for part in ("model", "start", "noise", "")),
    presets=lambda: {key: f"{p.title} · {tr(p.page)}" for key, p in presets.PRESETS.items()},
    with_preset=presets.applied,
    current_preset=_current_preset,
    explanation=explanation,
    corrections=lambda study: presets.corrections(study.setting(LocustSettings)),
    fit=fit_field,
    fit_settings=(GenerationSettings,),
)
