"""Numbers as people type them."""

import math
import re
from collections import Counter
from collections.abc import Iterable

from aphidsim.importing.sheets.cells import Cell, plain_text

_MISSING_WORDS = re.compile(
    r"|[-.?/*_x]+|n[./ ]?[ad]\.?|<na>|nan|nat|null|nr|ns|m|mv|missing|blank|unknown|lost|\\n"
    r"|no (?:data|count|sample|record|value)|not (?:counted|sampled|recorded|available|measured)"
    r"|缺|缺测|缺失|无数据|未调查|未查|未测|未记录|空"
)
NONE_FOUND = dict.fromkeys(("nil", "zero", "none found", "无", "未见", "未发现"), 0.0)
MISSING_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -9999.9, -99999, -6999, -7999)
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")
_FORMS = {
    "point": re.compile(
        r"[-+]?(?:[1-9]\d{0,2}(?:[, ']\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}|\d*)(?:\.\d*)?(?:e[-+]?\d+)?"
    ),
    "comma": re.compile(r"[-+]?(?:[1-9]\d{0,2}(?:[. ']\d{3})+|\d*)(?:,\d+)?(?:e[-+]?\d+)?"),
}
_WITH_UNIT = re.compile(r"([-+]?[\d.,' ]*\d(?:e[-+]?\d+)?) ?([^\d\s.,'+-][^\d]*)")


def is_missing(cell: Cell) -> bool:
    if isinstance(cell, str):
        return not cell or bool(_MISSING_WORDS.fullmatch(plain_text(cell)))
    return False


def split_unit(text: str) -> tuple[str, str]:
    """ "12.5 mm" as ("12.5", "mm"). Text that is not of that form has no unit."""
    text = text.removeprefix("'")
    match = None if _PLAIN.fullmatch(text) else _WITH_UNIT.fullmatch(text)
    return (match[1], match[2]) if match else (text, "")


def without_area_unit(cell: Cell) -> str:
    """Apart from `split_unit`, since "m²" comes out as "m2" and no other unit ends in a digit."""
    return split_unit(re.sub(r"m ?2$", "m", plain_text(cell)))[0]


def parse_number(text: str, decimal: str) -> float | None:
    """The number under that decimal mark, "point" or "comma", or None if it is not one."""
    if not _FORMS[decimal].fullmatch(text):
        return None
    digits = re.sub("[, ']" if decimal == "point" else "[. ']", "", text).replace(",", ".")
    try:
        value = float(digits)
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def as_float(cell: Cell) -> float | None:
    """Under either decimal mark, for comparing cells before the file's own mark is known."""
    text = plain_text(cell)
    value = parse_number(text, "point")
    return parse_number(text, "comma") if value is None else value


def plain_number(cell: Cell) -> str:
    """A whole number without the dress that a number format gave it: 2,024.0 or 2.024E+03."""
    text = plain_text(cell)
    if re.fullmatch(r"\d(?:\.\d+)?e\+?\d\d?|\d{1,2}(?:[, ]\d{3}){1,2}|\d+\.0+", text):
        return f"{float(re.sub('[, ]', '', text)):.15g}"
    return re.sub(r"^(\d\d)\.(\d{3})\.(\d{3})$", r"\1\2\3", text)


def looks_numeric(cell: Cell) -> bool:
    if isinstance(cell, str):
        text = plain_text(cell).rstrip("% ")
        return any(parse_number(text, decimal) is not None for decimal in _FORMS)
    return isinstance(cell, int | float) and not isinstance(cell, bool)


def decimal_evidence(texts: Iterable[str]) -> tuple[Counter[str], list[str]]:
    """How many texts read under one decimal mark only, and those that read two ways (1,460)."""
    votes: Counter[str] = Counter()
    doubtful = []
    for text in texts:
        if "," in text or "." in text:
            digits = split_unit(plain_text(text))[0]
            point, comma = parse_number(digits, "point"), parse_number(digits, "comma")
            if point is None or comma is None:
                if point != comma and (point or comma) not in MISSING_CODES:
                    votes["comma" if point is None else "point"] += 1
            elif point != comma:
                doubtful.append(text)
    return votes, doubtful
