"""One declaration of a parameter feeds its check, its form field, the study and the report."""

import dataclasses
import functools
import math
import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from aphidsim.errors import ParameterError
from aphidsim.i18n import tr
from aphidsim.subscripts import joined, symbols
from aphidsim.text import number

REQUIRED: Any = dataclasses.MISSING


@dataclass(frozen=True)
class Declaration:
    """Label, unit, choice names, hint and `blank` are English text marked with `msg`.

    `slider` is the usual range, which `study.spans` moves to suit a value on another scale. A `log`
    slider that `roams` centres on any value that is set another way.
    `blank` says in an empty field what leaving it so means.
    """

    label: str
    symbol: str = ""
    unit: str = ""
    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None
    slider: tuple[float, float] | None = None
    log: bool = False
    choices: Mapping[str, str] | None = None
    hint: str = ""
    roams: bool = False
    blank: str = ""

    @property
    def name(self) -> str:
        """As in "Growth rate r"."""
        return joined(filter(None, [tr(self.label), symbols(self.symbol)]), " ")

    @property
    def caption(self) -> str:
        """As in "Growth rate r, per day"."""
        name = self.name
        return tr("{name}, {unit}", name=name, unit=tr(self.unit)) if self.unit else name

    @property
    def allowed(self) -> str:
        limits = [
            (self.above, tr("above {limit}")),
            (self.at_least, tr("at least {limit}")),
            (self.below, tr("below {limit}")),
            (self.at_most, tr("at most {limit}")),
        ]
        parts = [text.format(limit=number(limit, 6)) for limit, text in limits if limit is not None]
        return tr(" and ").join(parts) or tr("a finite number")

    def holds(self, value: float) -> bool:
        return (
            math.isfinite(value)
            and (self.above is None or value > self.above)
            and (self.at_least is None or value >= self.at_least)
            and (self.below is None or value < self.below)
            and (self.at_most is None or value <= self.at_most)
        )


def param(default: Any, label: str, **details: Any) -> Any:
    """Declare a field of a `Parameters` dataclass; `details` are those of `Declaration`.

    Annotate it as float, int, bool or str, with `| None` if it may be left blank.
    """
    return dataclasses.field(default=default, metadata={"declared": Declaration(label, **details)})


@dataclass(frozen=True)
class Declared:
    """A declared field, with what its annotation says."""

    name: str
    kind: type
    optional: bool
    about: Declaration

    @property
    def symbol(self) -> str:
        return symbols(self.about.symbol or self.name)


def declared(owner: type) -> dict[str, Declared]:
    # Called directly, the cache would have mypy take a frozen dataclass for unhashable.
    return _declared(owner)


@functools.cache
def _declared(owner: type) -> dict[str, Declared]:
    declarations = {}
    for field in dataclasses.fields(owner):
        if "declared" in field.metadata:
            kinds = getattr(field.type, "__args__", (field.type,))
            kind = next((k for k in (bool, int, float) if k in kinds), str)
            about = field.metadata["declared"]
            declarations[field.name] = Declared(field.name, kind, type(None) in kinds, about)
    return declarations


@dataclass(frozen=True)
class Parameters:
    """Base of frozen dataclasses that check themselves. Override `check` for joint rules."""

    def __post_init__(self) -> None:
        for field in declared(type(self)).values():
            object.__setattr__(self, field.name, checked(field, getattr(self, field.name)))
        self.check()

    def check(self) -> None:
        """Raise ParameterError if the values do not go together."""

    @classmethod
    def from_inputs(cls, inputs: Mapping[str, Any]) -> Self:
        """Take this class's fields from a scenario's inputs, which may hold others too."""
        for field in dataclasses.fields(cls):
            no_default = field.default is REQUIRED and field.default_factory is REQUIRED
            if no_default and field.name not in inputs:
                raise ParameterError(field.name, tr("{name} is missing.", name=field.name))
        names = {field.name for field in dataclasses.fields(cls)}
        return cls(**{name: value for name, value in inputs.items() if name in names})


def checked(field: Declared, value: Any) -> Any:
    about = field.about
    if value is None and field.optional:
        return None
    if about.choices is not None:
        if isinstance(value, str) and value in about.choices:
            return value
        allowed = tr("one of {choices}", choices=", ".join(about.choices))
    elif field.kind in (bool, str):
        if isinstance(value, field.kind):
            return value
        allowed = tr("true or false") if field.kind is bool else tr("text")
    elif isinstance(value, bool) or not isinstance(value, numbers.Real):
        allowed = tr("a number")
    elif not about.holds(_as_float(value)):
        allowed = about.allowed
    elif field.kind is int and float(value) % 1:
        allowed = tr("a whole number")
    else:
        return field.kind(value)
    shown = f"{value:g}" if isinstance(value, float) else value
    message = tr(
        "{name} must be {allowed}, not {value}.", name=about.name, allowed=allowed, value=shown
    )
    raise ParameterError(field.name, message)


def _as_float(value: numbers.Real) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf
