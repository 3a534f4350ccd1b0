"""Choosing which of the delay model's parameters to free, and which to hold."""

from dataclasses import replace
from typing import Any

from aphidsim.gui.session import Session
from aphidsim.gui.widgets.basic import Group, Label
from aphidsim.gui.widgets.form import SettingsForm
from aphidsim.i18n import tr
from aphidsim.study.fit.delay_settings import HOLDABLE, DelayFitSettings

_FREED = ("free_b", "free_c", "free_gamma1", "free_y0", "search")


def _one_or_other(settings: DelayFitSettings, edited: str) -> DelayFitSettings:
    """A parameter that is freed is no longer held, and the other way round."""
    name = edited.removeprefix("free_")
    if f"free_{name}" not in _FREED or getattr(settings, edited) is None:
        return settings
    other: dict[str, Any] = {f"free_{name}": False} if edited == name else {name: None}
    return replace(settings, **other)


def delay_choices(session: Session) -> Group:
    return Group(
        tr("Delay model"),
        Label(tr("a, γ2 and x0 are fitted unless you hold them."), "note"),
        Label(tr("Free parameters"), "heading"),
        SettingsForm(session, DelayFitSettings, only=_FREED, adjust=_one_or_other),
        Label(tr("Hold parameters"), "heading"),
        SettingsForm(session, DelayFitSettings, only=HOLDABLE, adjust=_one_or_other),
        folded=session.setting(DelayFitSettings) == DelayFitSettings(),
    )
