"""Where a simulator's values come from, and so how far a plan made from them can be trusted."""

from collections.abc import Collection, Iterable, Mapping
from typing import Literal

from aphidsim import text
from aphidsim.i18n import msg, tr
from aphidsim.models.robustness import Robustness
from aphidsim.parameters import Parameters, declared

Origin = Literal["fitted", "assumed", "preset"]
Origins = Mapping[str, Origin]
# What a fit gave, as (field name, value) pairs that a group of settings can save.
Fitted = tuple[tuple[str, float], ...]

NOTHING_FITTED = msg("Illustrative: none of these values was fitted to your field.")
_NAMES: dict[Origin, str] = {
    "fitted": msg("fitted"),
    "assumed": msg("assumed"),
    "preset": msg("preset"),
}
_TELLING_DIFFERENCE = 0.15


def origins(
    values: Parameters,
    fitted: Fitted = (),
    presets: Iterable[Parameters] = (),
    names: Collection[str] | None = None,
) -> dict[str, Origin]:
    """The origin of each declared field, or of `names`.

    A value is fitted only while it equals what the fit gave, and values are a preset's only while
    all of them equal it. So an edit makes a value assumed, and undoing it restores the mark.
    """
    current = {name: getattr(values, name) for name in names or declared(type(values))}
    if any(all(getattr(p, name) == value for name, value in current.items()) for p in presets):
        return dict.fromkeys(current, "preset")
    return {name: "fitted" if (name, v) in fitted else "assumed" for name, v in current.items()}


def origin_labels(marks: Origins) -> dict[str, str]:
    """The marks in the user's language, for a form or for `figures.common.parameter_table`."""
    return {name: tr(_NAMES[origin]) for name, origin in marks.items()}


def is_illustrative(marks: Origins) -> bool:
    return any(origin != "fitted" for origin in marks.values())


def illustrative_note(values: Parameters, marks: Origins) -> str:
    """The warning that goes wherever the plan goes; empty if every value is fitted."""
    if not is_illustrative(marks):
        return ""
    if "fitted" not in marks.values():
        return tr(NOTHING_FITTED)
    fields = declared(type(values))
    assumed = [fields[name].symbol for name in marks if marks[name] != "fitted"]
    return tr("Illustrative: it rests on assumed values of {names}.", names=text.listed(assumed))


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
