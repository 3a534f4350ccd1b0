"""Numbers, dates and lists as a reader wants them."""

import datetime
import math
from collections.abc import Iterable

from aphidsim.i18n import language, tr
from aphidsim.subscripts import joined

MISSING = "–"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_CHINESE_STOPS = ("。", "？", "！", "：")


def number(value: float | None, digits: int = 3) -> str:
    """Round to `digits` significant figures, but never drop a whole digit: 0.0123, 7,736."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e7:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        return f"{_trimmed(mantissa)}e{int(exponent)}".replace("-", "−")
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    return _trimmed(f"{value:,.{decimals}f}").replace("-", "−")


def _trimmed(digits: str) -> str:
    return digits.rstrip("0").rstrip(".") if "." in digits else digits


def whole_percent(chance: float) -> float:
    """Rounded down, so that 19.6% is not read as having reached 20%."""
    return math.floor(chance * 100 + 1e-9) / 100


def chance(share: float) -> str:
    """A forecast is never certain, so the ends are left open."""
    if share < 0.01:
        return tr("under 1%")
    return tr("over 95%") if share > 0.95 else percent(whole_percent(share))


def percent(share: float | None) -> str:
    return MISSING if share is None or math.isnan(share) else f"{share:.0%}"


def change(share: float) -> str:
    return f"{share:+,.0%}".replace("-", "−") if round(100 * share) else "0%"


def date(value: datetime.date, *, year: bool = True) -> str:
    """A date that cannot be misread as day-first or month-first."""
    if language() == "zh_CN":
        return (f"{value.year}年" if year else "") + f"{value.month}月{value.day}日"
    return f"{value.day} {_MONTHS[value.month - 1]}" + (f" {value.year}" if year else "")


def listed(items: Iterable[str]) -> str:
    """Join as "a, b and c"."""
    *first, last = list(items) or [""]
    return tr("{first} and {last}", first=joined(first, tr(", ")), last=last) if first else last


def paragraph(sentences: Iterable[str | None]) -> str:
    """Join those that are not empty. Chinese punctuation needs no space after it."""
    said = [sentence for sentence in sentences if sentence]
    spaced = (each if each.endswith(_CHINESE_STOPS) else joined([each, " "]) for each in said[:-1])
    return joined([*spaced, *said[-1:]])
