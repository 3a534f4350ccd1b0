"""Crop stages as Zadoks numbers, which for cereals are also the BBCH numbers."""

import re
from typing import NamedTuple

from aphidsim.importing.sheets.cells import Cell, plain_text


class Stage(NamedTuple):
    """A range or a broad name runs from `low` to `high`, and `code` stands in its middle."""

    code: float
    low: float
    high: float

    @classmethod
    def exactly(cls, code: float) -> "Stage":
        return cls(code, code, code)


# Soybean's reproductive stages R1 to R8 on the BBCH scale.
SOYBEAN = {1: 61, 2: 65, 3: 69, 4: 73, 5: 75, 6: 79, 7: 81, 8: 89}
_EARLY, _LATE = r"early|start|begin|初|始", r"late|post|after|end\b|complet|full|finish|末|后期"
_OWN_CODES = (
    (r"begin\w* (?:bloom|of bloom)", SOYBEAN[1]),
    (r"full (?:bloom|flower)|盛花", SOYBEAN[2]),
    (r"(?:begin\w*|early) pod|始荚", SOYBEAN[3]),
    (r"full pod|盛荚", SOYBEAN[4]),
    (r"(?:begin\w*|early) seed\b|始粒", SOYBEAN[5]),
    (r"full seed|满粒", SOYBEAN[6]),
    (r"begin\w* matur|初熟", SOYBEAN[7]),
    (r"full matur", SOYBEAN[8]),
    (r"flag leaf|挑旗|旗叶", 39),
    (r"watery", 71),
    (r"early milk|乳熟初", 73),
    (r"(?:medium|mid).?milk", 75),
    (r"late milk|乳熟[末后]", 77),
    (r"early dough|蜡熟初", 83),
    (r"soft dough", 85),
    (r"(?:hard|late) dough|蜡熟[末后]", 87),
    (r"(?:first|1st) node", 31),
    (r"(?:second|2nd) node", 32),
    (r"green.?up|返青|起身", 29),
    (r"齐穗|ears? (?:fully )?emerged", 59),
    (r"ripe\b|matur|harvest|senesc|成熟|完熟|收获", 92),
)
# "Early" or "late" narrows each of these to one end.
_BROAD_NAMES = (
    (r"dough|蜡熟|黄熟|面团", Stage(85, 83, 87)),
    (r"(?:pod|seed) fill|鼓粒", Stage(77, SOYBEAN[5], SOYBEAN[6])),
    (r"\bpod|结荚", Stage(71, SOYBEAN[3], SOYBEAN[4])),
    (r"milk|fill|灌浆|乳熟", Stage(75, 71, 79)),
    (r"ripe", Stage(92, 91, 93)),
    (r"flower|anthesis|bloom|扬花|开花", Stage(65, 61, 69)),
    (r"head|ear emerg|earing|inflorescence|抽穗", Stage(55, 51, 59)),
    (r"boot|孕穗", Stage(45, 41, 49)),
    (r"穗期", Stage(69, 51, 87)),
    (r"joint|elongat|stem ext|拔节", Stage(35, 31, 39)),
    (r"tiller|分蘖|越冬", Stage(25, 21, 29)),
    (r"seedling|leaf|leaves|emergence|苗|三叶", Stage(13, 10, 19)),
    (r"germinat|sprout|发芽|萌", Stage(5, 1, 9)),
)
# Large 1954 against Zadoks, Chang and Konzak 1974.
_FEEKES = {
    **{"1": 10, "2": 21, "3": 26, "4": 30, "5": 30, "6": 31, "7": 32, "8": 37, "9": 39, "10": 45},
    **{"10.1": 50, "10.2": 53, "10.3": 55, "10.4": 57, "10.5": 59, "10.51": 61, "10.52": 65},
    **{"10.53": 69, "10.54": 71, "11": 75, "11.1": 75, "11.2": 85, "11.3": 91, "11.4": 92},
}
_CODE = r"(?:zadoks?|bbch|zgs|gs|dc|ec|z)?[ .:-]*(\d\d?(?:\.\d+)?)"
_RANGE_MARK = re.compile(r" ?(?:[-/~至到]| to ) ?")


def parse_stage(cell: Cell, feekes: bool = False) -> Stage | None:
    text = plain_text(cell).replace(",", ".")
    for mark in _RANGE_MARK.finditer(text):
        before, after = text[: mark.start()], text[mark.end() :]
        # The second half of "R3-4" or "Feekes 9-10" is on the scale of the first.
        scale = re.match(r"(?:r|v|feekes|fk?)(?= ?\d)", before)
        after = scale[0] + after if scale and after[:1].isdigit() else after
        first, last = _single(before, feekes), _single(after, feekes)
        if first and last and before[-1].isdigit() == after[-1].isdigit():
            middle = (first.code + last.code) / 2
            return Stage(middle, min(first.low, last.low), max(first.high, last.high))
    return _single(text, feekes)


def is_soybean_stage(typed: str) -> bool:
    return bool(re.match(r"[rv] ?[\dec]\b|[rv]\d|.*(?:\bpod|seed\b|荚|粒)", plain_text(typed)))


def _single(text: str, feekes: bool) -> Stage | None:
    code = _coded(text, feekes)
    if code is not None or re.fullmatch(r"(?:feekes|fk?)? ?[\d.]*", text):
        return None if code is None else Stage.exactly(code)
    named = _named(text)
    if named and (beside := re.search(r"(?:zadoks|bbch|gs|z|\(|^) ?(\d\d)\b", text)):
        return Stage.exactly(float(beside[1]))
    if beside := re.search(r"\br ?([1-8])\b", text):
        return Stage.exactly(SOYBEAN[int(beside[1])])
    return named


def _coded(text: str, feekes: bool) -> float | None:
    match = re.fullmatch(r"(feekes|fk?)? ?(\d\d?)(?:\.([\d.]+))?", text)
    if match and (feekes or match[1]):
        decimals = (match[3] or "").replace(".", "").rstrip("0")
        return _FEEKES.get(f"{match[2]}.{decimals}" if decimals else match[2])
    if match := re.fullmatch(_CODE, text):
        return float(match[1])
    if match := re.fullmatch(r"r ?([1-8])(?:\.\d)?", text):
        return SOYBEAN[int(match[1])]
    if match := re.fullmatch(r"v ?(e|c|\d\d?)", text):
        return {"e": 9, "c": 10}.get(match[1]) or min(11 + int(match[1]), 19)
    return None


def _named(text: str) -> Stage | None:
    before = re.match(r"pre\b|pre(?=[bfhajt])|before", text)
    if not (before and "harvest" in text):
        for pattern, code in _OWN_CODES:
            if re.search(pattern, text):
                return Stage.exactly(code)
    elif before:
        return Stage(89, 87, 92)
    stage = next((stage for pattern, stage in _BROAD_NAMES if re.search(pattern, text)), None)
    if stage is None or stage.code % 10 != 5:
        return stage
    if before:
        return Stage.exactly(stage.code - 6)
    if re.search(_EARLY, text):
        return Stage.exactly(stage.low)
    return Stage.exactly(stage.high) if re.search(_LATE, text) else stage
