"""One cell as a date, in each order of day, month and year that it could have."""

import datetime
import re
import unicodedata
from typing import NamedTuple

from aphidsim.importing.parsing.numbers import plain_number
from aphidsim.importing.sheets.cells import Cell, plain_text

ORDERS = ("dmy", "mdy", "ymd")
FIRST_YEAR, LAST_YEAR = 1900, 2100
EPOCH_1900, EPOCH_1904 = datetime.date(1899, 12, 30), datetime.date(1904, 1, 1)
_SERIALS = (10_000, 73_000)
_LAST_SHORT_YEAR = 49
_MONTH_NAMES = (
    "january januar janvier janv enero ene janeiro 一月",
    "february februar fevrier fevr febrero fevereiro fev 二月",
    "march marz mrz mars marzo marco 三月",
    "april avril avr abril abr 四月",
    "may mai mayo maio 五月",
    "june juni juin junio junho 六月",
    "july juli juillet juil julio julho 七月",
    "august aout agosto ago 八月",
    "september sept septembre septiembre setembro set 九月",
    "october oktober okt octobre octubre outubro out 十月",
    "november novembre noviembre novembro 十一月",
    "december dezember dez decembre diciembre dic dezembro 十二月",
)
_MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in (names[:3], *names.split())
}
_TIME = re.compile(
    r"(?:[t _,]+(?:at |上午|下午)?|(?<=日))\d{1,2}[:时]\d{0,2}分?"
    r"(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m?\.?)?"
    r" ?(?:z|utc|gmt|[a-z]{1,2}[sd]?t)? ?(?:[-+]\d\d?(?::?\d\d)?)?(?: utc)?$"
)
_WEEKDAY = re.compile(
    r"\(?(?:\b(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?\b\.?,?"
    r"|(?:星期|周)[一二三四五六日天])\)?"
)
_CHINESE = re.compile(r"(?:(\d{2}|\d{4}) ?[年년] ?)?(\d{1,2}) ?[月월] ?(\d{1,2}) ?[日号號일]?")
_CHINESE_DIGITS = str.maketrans("〇○零一二三四五六七八九", "000123456789")
_NUMERIC = re.compile(r"(\d{1,4})(?:[-/._ ]|\. )(\d{1,2})(?:(?:[-/._ ]|\. )(\d{1,4}))?\.?")
_WEEK = re.compile(r"(\d{4})[- ]?w(\d\d?)(?:-?([1-7]))?|(\d{4})年第?(\d\d?)周")
_ONE_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}(?:\1\d{1,4})?(?:[t ][\d:.+z]+(?:-\d\d:?\d\d)?)?|[\d.,]*"
)
_LEAD_IN = re.compile(r"^(?:from|vom|du|del|van|week ending|w/e) (?=\w)")
_BETWEEN_DATES = re.compile(r" ?(?:[-/~至到]|--) ?| (?:to|until|bis|au|al?|tot|till) ")
_DAYS_OF_A_MONTH = re.compile(
    r"(?P<first>\d\d?)\.? ?[-~] ?(?P<last>\d\d?)(?P<after>\.? ?[^\W\d]{3}.*|([./])\d\d?\4\d{4})"
    r"|(?P<before>[^\W\d]{3,9}\.? |.*月)(?P<first2>\d\d?)日? ?[-~至] ?(?P<last2>\d\d?)"
    r"(?P<after2>日?|,? \d{4})"
)
_IN_HEADER = re.compile(
    r"(?<!\d)(?:\d{1,4}[-/._]\d{1,2}[-/._]\d{1,4}|(?:\d{4}年)?\d{1,2}月\d{1,2}[日号]?|\d{8}"
    r"|\d{1,2}[-_ ]?[a-z]{3,9}(?:[-_ ]\d{4}|[-_]\d\d)?|[a-z]{3,9}[-_ ]\d{1,2}(?:,? \d{4})?"
    r"|\d{1,2}/\d{1,2})(?!\d)"
)


class Stamp(NamedTuple):
    """A date whose year may be unstated."""

    year: int | None
    month: int
    day: int


def readings(cell: Cell, epoch: datetime.date = EPOCH_1900) -> dict[str, Stamp]:
    """The possible dates by order. A date that reads only one way has the key ""."""
    if isinstance(cell, datetime.date):
        found = {"": Stamp(cell.year, cell.month, cell.day)}
    elif isinstance(cell, str):
        text = _LEAD_IN.sub("", plain_text(cell).lstrip("'"))
        found = _end_of_range(text, epoch) or _from_text(text, epoch)
    elif isinstance(cell, int | float) and not isinstance(cell, bool):
        found = _from_number(cell, epoch)
    else:
        found = {}
    return {order: stamp for order, stamp in found.items() if _exists(stamp)}


def year_first_date(text: str) -> datetime.date | None:
    """The date with which text begins, if it is written from the year down, whatever follows."""
    match = re.match(r"(\d{4})\D+(\d+)\D+(\d+)", text)
    try:
        return datetime.date(*map(int, match.groups())) if match else None
    except (ValueError, OverflowError):
        return None


def is_range(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_end_of_range(plain_text(cell), EPOCH_1900))


def is_serial(cell: Cell) -> bool:
    if isinstance(cell, str):
        return bool(re.fullmatch(r"\d{5}(?:[.,]\d+)?", cell))
    return isinstance(cell, int | float) and _SERIALS[0] <= cell <= _SERIALS[1]


def date_in_header(header: Cell) -> tuple[Cell, str] | None:
    """The date in a header such as "6_2_08_sweep", and the rest of it."""
    if not isinstance(header, str):
        return (header, "") if readings(header) else None
    text = plain_text(header)
    if readings(text):
        return header, ""
    for start in range(min(len(text), 40)):
        match = _IN_HEADER.match(text, start)
        if match and readings(match[0]):
            return match[0], f"{text[:start]} {text[match.end() :]}".strip(" _-()x")
    return None


def month_number(cell: Cell) -> int | None:
    text = _unaccented(plain_number(cell)).rstrip(".")
    if match := re.fullmatch(r"(\d\d?)月?份?", text):
        return int(match[1]) if 1 <= int(match[1]) <= 12 else None
    return _MONTHS.get(text)


def full_year(year: int) -> int:
    return year if year >= 100 else year + (2000 if year <= _LAST_SHORT_YEAR else 1900)


def year_in(text: str) -> int | None:
    """The one year that a title or label names; of "2023/24", the first."""
    years = sorted({int(y) for y in re.findall(r"(?<![\d.])(?:19|20)\d\d(?!\d)", text)})
    return years[0] if years and years[-1] - years[0] <= 1 else None


def _exists(stamp: Stamp) -> bool:
    year = 2000 if stamp.year is None else stamp.year
    try:
        return FIRST_YEAR < datetime.date(year, stamp.month, stamp.day).year <= LAST_YEAR
    except ValueError:
        return False


def _fixed(date: datetime.date) -> dict[str, Stamp]:
    return {"": Stamp(date.year, date.month, date.day)}


def _from_number(value: float, epoch: datetime.date) -> dict[str, Stamp]:
    if _SERIALS[0] <= value <= _SERIALS[1]:
        return _fixed(epoch + datetime.timedelta(int(value + 1e-6)))
    if not 1e5 <= value < 1e14 or value != int(value):
        return {}
    digits = str(int(value))
    if len(digits) in (8, 10, 12, 14) and digits[:2] in ("19", "20"):
        stamp = Stamp(int(digits[:4]), int(digits[4:6]), int(digits[6:8]))
        if _exists(stamp):
            return {"": stamp}
    if len(digits) in (10, 13):
        seconds = int(digits[:10])
        return _fixed(datetime.datetime.fromtimestamp(seconds, datetime.UTC).date())
    if len(digits) in (7, 8):
        return _from_parts(digits[:-6], digits[-6:-4], digits[-4:])
    return _from_parts(digits[:2], digits[2:4], digits[4:]) if len(digits) == 6 else {}


def _end_of_range(text: str, epoch: datetime.date) -> dict[str, Stamp]:
    """What a trap caught from one day to another is known on the last."""
    if len(text) > 70 or _ONE_DATE.fullmatch(text):
        return {}
    if match := _DAYS_OF_A_MONTH.fullmatch(text):
        first, last = match["first"] or match["first2"], match["last"] or match["last2"]
        start, end = (
            _from_text(f"{match['before'] or ''}{day}{match['after'] or match['after2']}", epoch)
            for day in (first, last)
        )
        if start and int(first) < int(last) <= int(first) + 16:
            return end
    if match := re.fullmatch(r"(\d{4}-\d\d-)\d\d/(\d\d)", text):
        text = f"{text[:-2]}{match[1]}{match[2]}"
    for mark in _BETWEEN_DATES.finditer(text):
        sides = text[: mark.start()], text[mark.end() :]
        if any(side.isdecimal() and len(side) < 8 for side in sides):
            continue
        starts, ends = (_from_text(side, epoch) for side in sides)
        found = {}
        for order in starts.keys() | ends.keys() if starts and ends else ():
            begun, ended = (ways.get(order) or ways.get("") for ways in (starts, ends))
            if begun and ended and _exists(begun) and _exists(ended):
                year = ended.year or (begun.year and begun.year + (ended[1:] < begun[1:]))
                found[order if order in ends else ""] = ended._replace(year=year)
        if found:
            return found
    return {}


def _from_text(text: str, epoch: datetime.date) -> dict[str, Stamp]:
    if len(text) > 60:
        return {}
    text = plain_number(text)
    if re.fullmatch(r"\d{5,}(?:[.,]\d+)?", text):
        return _from_number(float(text.replace(",", ".")), epoch)
    if re.fullmatch(r"[2-6]\d[,. ]\d{3}", text):
        return _from_number(int(text[:2] + text[3:]), epoch)
    if match := re.fullmatch(r"(\d{8})[t :]\d{2,6}z?", text):
        return _from_number(int(match[1]), epoch)
    text = _TIME.sub("", _WEEKDAY.sub("", text).strip()).strip()
    if match := re.fullmatch(r"((?:19|20)\d\d)-([0-3]\d\d)", text):
        date = datetime.date(int(match[1]), 1, 1) + datetime.timedelta(int(match[2]) - 1)
        return _fixed(date) if date.year == int(match[1]) else {}
    if match := _NUMERIC.fullmatch(text):
        return _from_parts(*match.groups())
    if match := _CHINESE.fullmatch(_arabic(text)):
        year = full_year(int(match[1])) if match[1] else None
        return {"": Stamp(year, int(match[2]), int(match[3]))}
    if match := _WEEK.fullmatch(text):
        week = int(match[1] or match[4]), int(match[2] or match[5]), int(match[3] or 1)
        try:
            return _fixed(datetime.date.fromisocalendar(*week))
        except ValueError:
            return {}
    return _with_month_name(text)


def _from_parts(first: str, second: str, third: str | None) -> dict[str, Stamp]:
    a, b = int(first), int(second)
    if third is None:
        return {"dmy": Stamp(None, b, a), "mdy": Stamp(None, a, b)}
    if len(first) == 4:
        return {"": Stamp(a, b, int(third))}
    found = {}
    if len(third) in (2, 4):
        year = full_year(int(third)) if len(third) == 2 else int(third)
        found = {"dmy": Stamp(year, b, a), "mdy": Stamp(year, a, b)}
    if len(first) == 2 and len(third) <= 2:
        found["ymd"] = Stamp(full_year(a), b, int(third))
    return found


def _with_month_name(text: str) -> dict[str, Stamp]:
    words = re.findall(r"\d+|[^\W\d_]+", _unaccented(text))
    names = [
        w for w in words if not w.isdecimal() and w not in ("st", "nd", "rd", "th", "of", "de")
    ]
    numbers = [word for word in words if word.isdecimal()]
    if len(names) != 1 or names[0] not in _MONTHS or not 1 <= len(numbers) <= 2:
        return {}
    if len(numbers[0]) == 4:
        numbers.reverse()
    year = full_year(int(numbers[1])) if len(numbers) == 2 else None
    return {"": Stamp(year, _MONTHS[names[0]], int(numbers[0][:4]))}


def _unaccented(text: str) -> str:
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))


def _arabic(text: str) -> str:
    """二〇二四年四月十二日 as 2024年4月12日."""
    digits = text.translate(_CHINESE_DIGITS)
    return re.sub(r"(\d?)十(\d?)", lambda ten: (ten[1] or "1") + (ten[2] or "0"), digits)
