"""Units that headers and cells state, and their conversion to °C, %, mm, m/s and hours."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.vocabulary import header_words
from aphidsim.importing.sheets.cells import plain_text


@dataclass(frozen=True)
class Unit:
    """A value in the program's unit is (value + offset) × factor."""

    name: str
    pattern: str
    factor: float = 1.0
    offset: float = 0.0


# The program's own unit comes first.
WEATHER_UNITS = {
    "temperature": (
        Unit("°C", r"°? ?c|deg(?:rees?)? ?c|celsius|centigrade|摄氏度?"),
        Unit("°F", r"°? ?f|deg(?:rees?)? ?f|fahrenheit|华氏度?", 5 / 9, -32),
        Unit("K", r"k|kelvin", 1, -273.15),
        Unit("0.1 °C", r"(?:0[ .]1|tenths?(?: of)?) ?(?:°|deg(?:rees?)?)? ?c", 0.1),
    ),
    "humidity": (Unit("%", r"%|per ?cent|pct"), Unit("0–1", r"fraction|0[ -]1", 100)),
    "rainfall": (
        Unit("mm", r"mm|millimet(?:re|er)s?|毫米"),
        Unit("inches", r'in(?! [a-z])|ins|inch(?:es)?|英寸|"', 25.4),
        Unit("cm", r"cm|厘米", 10),
        Unit("m", r"m(?=\)|$)(?<!\d m)", 1000),
        Unit("0.1 mm", r"(?:0[ .]1|tenths?(?: of)?) ?mm", 0.1),
    ),
    "wind": (
        Unit("m/s", r"m ?/ ?s(?:ec)?|m ?s(?: 1)?|met(?:re|er)s ?(?:/|per) ?second|米/秒"),
        Unit("km/h", r"km ?/? ?hr?|kph|kmph|(?:公里|千米)/小?时", 1 / 3.6),
        Unit("mph", r"mph|mp/h|mi/h|miles per hour", 0.44704),
        Unit("knots", r"knots?|kts?|kn", 1852 / 3600),
        Unit("km/day", r"km ?/ ?d(?:ay)?", 1 / 86.4),
        Unit("0.1 m/s", r"0[ .]1 ?m ?/ ?s", 0.1),
    ),
    "sunshine": (
        Unit("h", r"h|hrs?|hours?|小时"),
        Unit("min", r"min|mins|minutes?|分钟", 1 / 60),
        Unit("s", r"s|sec|seconds?", 1 / 3600),
        Unit("0.1 h", r"0[ .]1 ?(?:h|hours?|小时)", 0.1),
    ),
}
_STEM = (
    rf"(?:wheat |main )?(?:stems?|tillers?|shoots?|culms?|ears?|heads?|spikes?|{terms.STEMS}"
    r"|茎|莖|蘖|穗)"
)
_PLANT, _LEAF = f"(?:plants?|{terms.PLANTS}|株)", f"(?:leaf|leaves|{terms.LEAVES}|片?叶)"
_TIP = r"(?:(?:\d+ (?:cm|in|inch) )?(?:stem |plant |shoot )?tips?|茎尖|顶梢)"
_SWEEP = "(?:sweeps?|复?网(?![蚜长]))"
_ITEMS = {"per-tip": _TIP, "per-stem": _STEM, "per-plant": _PLANT, "per-leaf": _LEAF}
_ITEMS["per-sweep"] = _SWEEP
_EACH = r"(?:/|每|(?<![a-zа-я])(?:per|pro|je|par|por|na|на)(?![a-zа-я])) ?"
_PER = rf"(?:{_EACH}|per|on ?(?![a-z]+s\b))"
_IN_WORDS = {"five": 5, "ten": 10, "twenty five": 25, "twenty": 20, "thirty": 30, "fifty": 50}
_IN_WORDS |= {"二十五": 25, "二十": 20, "三十": 30, "五十": 50, "十": 10, "五": 5}
_NUMBER_WORD = re.compile(terms.word("|".join(_IN_WORDS)))
_COUNT_UNITS = (
    ("other", r"thousands|(?:x |\()1000\)|\(000 ?s?\)|[千万]头"),
    ("percent-infested", r"%|per ?cent|pct|incidence|率"),
    ("per-tip", rf"{_PER}{_TIP}(?![a-z])"),
    ("per-sweep", rf"{_PER}{_SWEEP}(?![a-z])"),
    ("per-100-stems", rf"(?:(?<!\d)100|hundred) ?(?:{_STEM}|株)|百[株茎莖穗]"),
    ("per-stem", rf"{_PER}{_STEM}(?![a-z])|单[茎穗]|(?:stem|tiller) 1\)?$"),
    ("per-plant", rf"{_PER}{_PLANT}|单株|plant 1\)$"),
    ("per-leaf", rf"{_EACH}(?!leaves)(?:flag )?{_LEAF}(?![a-z])|单叶|leaf 1\)$"),
    (
        "other",
        rf"{_PER}(?:\d+ ?)?(?:{_STEM}|{_PLANT}|{_LEAF}|{_TIP}|{_SWEEP}|trap|m 2|m\b|sq|平方)"
        r"|百叶|百网",
    ),
)


class SoMany(NamedTuple):
    """A header's "50 tillers". They were `examined`, or else are only the basis of a density."""

    number: int
    unit: str
    examined: bool


def named_unit(quantity: str, name: str) -> Unit | None:
    """The unit that is written as `name` and nothing more."""
    for unit in WEATHER_UNITS[quantity]:
        if name == unit.name or re.fullmatch(unit.pattern, plain_text(name)):
            return unit
    return None


def stated_unit(quantity: str, header: str) -> Unit | None:
    words = header_words(re.sub(r'\(["″”]\)', "(in)", header))
    found = [
        (len(match[0]), unit)
        for unit in WEATHER_UNITS[quantity]
        if (match := re.search(rf"(?<![a-z/])(?:{unit.pattern})(?![a-z])", words))
    ]
    return max(found, key=lambda pair: pair[0])[1] if found else None


def count_unit(header: str) -> str | None:
    words = header_words(header)
    return next((unit for unit, pattern in _COUNT_UNITS if re.search(pattern, words)), None)


def so_many(header: str) -> SoMany | None:
    words = _NUMBER_WORD.sub(lambda number: str(_IN_WORDS[number[0]]), header_words(header))
    for unit, item in _ITEMS.items():
        if match := re.search(rf"(?<![\d第])([1-9]\d{{0,3}}) ?{item}(?![a-z])", words):
            # "Top 3 leaves" is where on a plant they were counted.
            if re.search(r"(?:top|upper|lower|first|\d|x) $", words[: match.start()]):
                return None
            examined = unit != "per-sweep" and not re.search(_EACH, words)
            return SoMany(int(match[1]), unit, examined)
    if match := re.search("百([叶网])", words):
        return SoMany(100, "per-leaf" if match[1] == "叶" else "per-sweep", False)
    return None


def out_of(header: str) -> int | None:
    """The sample that a header such as "Tillers infested (of 50)" states."""
    match = re.search(r"(?:\b(?:of|n|von|sur|de)|/) ?([1-9]\d{0,3})\b", header_words(header))
    many = so_many(header)
    return int(match[1]) if match else many.number if many else None


def effort_unit(header: str) -> str | None:
    """The unit of a count once it is divided by this effort."""
    words = header_words(header)
    for unit, item in _ITEMS.items():
        if re.search(rf"(?<![a-z]){item}", words):
            return unit
    return None if words == "effort" else "other"
