"""The shipped presets as the `presets` command gives them."""

from typing import Any

from aphidsim import text
from aphidsim.i18n import tr
from aphidsim.importing.parsing.species import SPECIES
from aphidsim.study.species import is_usual
from aphidsim.study.thresholds.fields import preset_fields
from aphidsim.study.thresholds.presets import Preset, shipped_presets


def presets_json() -> dict[str, Any]:
    return {"presets": [_described(name, preset) for name, preset in shipped_presets().items()]}


def _described(name: str, preset: Preset) -> dict[str, Any]:
    named = [each for limit in preset.limits for each in limit.species or preset.species]
    numbers = ((field.about.caption, value) for field, value in preset_fields(preset) if value)
    return {
        "name": name,
        **{key: tr(getattr(preset, key)) for key in ("title", "region")},
        "crops": list(preset.crops),
        "species": list(dict.fromkeys(named or (s for s in SPECIES if is_usual(s, preset.crops)))),
        "source": tr(preset.source),
        "year": preset.year,
        "address": preset.address,
        "limits": [f"{caption}: {text.number(value)}" for caption, value in numbers],
        **{key: tr(getattr(preset, key)) for key in ("sampling", "remarks", "unchecked")},
    }
