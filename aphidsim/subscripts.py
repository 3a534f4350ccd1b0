"""Symbols such as r_N and γ2, set with real subscripts wherever they are shown.

Only the program's own wording is searched for symbols: `tr` does it before it fills in any name,
and `symbols` does it for a literal. The places travel beside the characters, in a `Subscripted`,
so nothing that a user types can ever become markup. Any other handling of the string, such as an
f-string, gives the plain "r_N", which is also what JSON, CSV and the terminal get.
"""

import functools
import html
import re
import string
from collections.abc import Iterable, Iterator, Mapping
from typing import Self

Span = tuple[int, int]

# A letter and a digit may be a cell, a growth stage or a paper size, so these go by name.
_NAMES = "γ[12]|a[01]|c[123]|r1|[xyN]0|A[02]|C[01]|H[03]|K1|M[123]|S[12]|Nm|σc"
_SYMBOL = re.compile(f"(?<![A-Za-z0-9_])(?:[A-Za-z]_[A-Za-z]{{1,2}}|{_NAMES})(?![A-Za-z0-9_])")
_LOW_DIGITS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Subscripted(str):
    """Text that knows where its symbols are. Each span is a letter and what goes below it."""

    spans: tuple[Span, ...]

    def __new__(cls, text: str, spans: Iterable[Span] = ()) -> Self:
        self = super().__new__(cls, text)
        self.spans = tuple(spans)
        return self

    def __str__(self) -> str:
        # So that an error's message keeps its symbols.
        return self


def spans_of(text: str) -> tuple[Span, ...]:
    return text.spans if isinstance(text, Subscripted) else ()


@functools.lru_cache(maxsize=4096)
def symbols(wording: str) -> str:
    """Mark the symbols in the program's own wording. Never pass it a user's text."""
    spans = [match.span() for match in _SYMBOL.finditer(wording)]
    return Subscripted(wording, spans) if spans else wording


def reworded(original: str, edited: str) -> str:
    """A user's edit of one of our labels. Only the symbols that it had stay symbols."""
    marked = {original[start:end] for start, end in spans_of(original)}
    spans = [match.span() for match in _SYMBOL.finditer(edited) if match[0] in marked]
    return Subscripted(edited, spans) if spans else edited


def joined(parts: Iterable[str], between: str = "") -> str:
    """As `between.join(parts)`, keeping the symbols."""
    parts = list(parts)
    spans, at = list[Span](), 0
    for part in parts:
        spans += [(at + start, at + end) for start, end in spans_of(part)]
        at += len(part) + len(between)
    return Subscripted(between.join(parts), spans) if spans else between.join(parts)


def filled(wording: str, values: Mapping[str, object]) -> str:
    """As `wording.format(**values)`, with the symbols of the wording and those of the values."""
    values = {k: str(v) if isinstance(v, Exception) else v for k, v in values.items()}
    if not any(isinstance(each, Subscripted) for each in (symbols(wording), *values.values())):
        return wording.format(**values)
    parts = []
    for literal, name, form, _ in string.Formatter().parse(wording):
        parts.append(symbols(literal))
        if name is not None:
            value = values[name]
            parts.append(
                value if isinstance(value, str) and not form else format(value, form or "")
            )
    return joined(parts)


def runs(text: str) -> Iterator[tuple[str, bool]]:
    """The text in pieces, each with whether it is a subscript. Underscores of symbols are gone."""
    at = 0
    for start, end in spans_of(text):
        yield text[at : start + 1], False
        yield text[start + 1 : end].removeprefix("_"), True
        at = end
    if at < len(text) or not at:
        yield text[at:], False


def as_html(text: str) -> str:
    return "".join(
        f"<sub>{html.escape(run)}</sub>" if low else html.escape(run) for run, low in runs(text)
    )


def as_unicode(text: str) -> str:
    """For a control that takes only plain text. Unicode can lower digits, but few letters."""
    return "".join(
        run if not low else run.translate(_LOW_DIGITS) if run.isdigit() else f"_{run}"
        for run, low in runs(text)
    )
