"""Where a simulator's own values come from, and how far a design on them can be trusted."""

from collections.abc import Iterable, Mapping
from typing import Literal

from aphidsim import text
from aphidsim.i18n import msg, tr
from aphidsim.models.robustness import Robustness
from aphidsim.parameters import Parameters, declared
from aphidsim.study.words import Words

Origin = Literal["assumed", "preset"]

NOTHING_FITTED = msg("Illustrative: none of these values was fitted to your field.")
_NAMES: dict[Origin, str] = {"assumed": msg("assumed"), "preset": msg("preset")}
_TELLING_DIFFERENCE = 0.15


def origins(values: Parameters, presets: Iterable[Parameters] = ()) -> dict[str, Origin]:
    """The origin of each declared field. Values are a preset's only while all of them equal it."""
    return dict.fromkeys(declared(type(values)), "preset" if values in presets else "assumed")


def origin_labels(marks: Mapping[str, Origin]) -> dict[str, str]:
    """The marks in the user's language, for `figures.common.parameter_table`."""
    return {name: tr(_NAMES[origin]) for name, origin in marks.items()}


def design_study(words: Words) -> Words:
    """What a paper's controller says, in a form that cannot be taken for an order."""
    scope = tr(
        "Illustrative: this is a design study on the model's own values. For a field, use the "
        "release plan."
    )
    headline = tr("In the model: {sentence}", sentence=words.headline)
    return Words.of(headline, [scope, *words.warnings], words.notes)


def robustness_sentence(check: Robustness, values: Parameters) -> str:
    """How often the plan meets its target, and which wrong value harms it most."""
    if check.share is None:
        return tr("The plan could not be tried with other values.")
    sentences = [
        tr(
            "With every parameter off by up to ±{spread}, the plan still meets its target "
            "in {met} of {trials} trials ({share}).",
            spread=text.percent(check.spread),
            met=check.met,
            trials=check.trials,
            share=text.percent(check.share),
        )
    ]
    if check.failed:
        sentences.append(tr("Trials that could not be computed: {n}.", n=check.failed))
    name, low, high = max(check.by_parameter, key=lambda p: abs(p[1] - p[2]), default=("", 0, 0))
    if abs(low - high) >= _TELLING_DIFFERENCE:
        symbol = declared(type(values))[name].symbol
        sentences.append(
            tr("It fails most when {name} is lower than thought.", name=symbol)
            if low < high
            else tr("It fails most when {name} is higher than thought.", name=symbol)
        )
    return text.paragraph(sentences)
