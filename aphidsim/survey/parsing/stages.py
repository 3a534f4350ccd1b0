"""Crop stages as Zadoks numbers, which for cereals are also the BBCH numbers."""

import re

from aphidsim.survey.sheets.cells import Cell, plain_text

# A stage that is only named stands at the middle of its decade, unless it is early or late.
_NAMES = (
    (r"flag leaf|挑旗|旗叶", 39),
    (r"watery", 71),
    (r"soft dough", 85),
    (r"hard dough", 87),
    (r"first node", 31),
    (r"second node", 32),
    (r"green.?up|返青|起身", 29),
    (r"dough|蜡熟|黄熟|面团", 85),
    (r"milk|fill|灌浆|乳熟", 75),
    (r"ripe|matur|harvest|senesc|成熟|完熟|收获", 92),
    (r"flower|anthesis|bloom|扬花|开花", 65),
    (r"head|ear emerg|earing|inflorescence|抽穗|齐穗", 55),
    (r"boot|孕穗", 45),
    (r"joint|elongat|stem ext|拔节", 35),
    (r"tiller|分蘖|越冬", 25),
    (r"seedling|leaf|leaves|emergence|苗|三叶", 13),
    (r"germinat|sprout|发芽|萌", 5),
)
_EARLY, _LATE = r"early|start|begin|初|始", r"late|post|after|end\b|complete|末|后期"
# Large 1954 against Zadoks, Chang and Konzak 1974.
_FEEKES = {
    **{"1": 10, "2": 21, "3": 26, "4": 30, "5": 30, "6": 31, "7": 32, "8": 37, "9": 39, "10": 45},
    **{"10.1": 50, "10.2": 53, "10.3": 55, "10.4": 57, "10.5": 59, "10.51": 61, "10.52": 65},
    **{"10.53": 69, "10.54": 71, "11": 75, "11.1": 75, "11.2": 85, "11.3": 91, "11.4": 92},
}
# Soybean's reproductive stages R1 to R8 on the BBCH scale.
SOYBEAN = {1: 61, 2: 65, 3: 69, 4: 73, 5: 75, 6: 79, 7: 81, 8: 89}
_CODE = r"(?:zadoks?|bbch|zgs|gs|dc|ec|z)?[ .:-]*(\d\d?(?:\.\d+)?)"


def parse_stage(cell: Cell, feekes: bool = False) -> float | None:
    text = plain_text(cell).replace(",", ".")
    match = re.fullmatch(r"(feekes|fk?)? ?(\d\d?)(?:\.([\d.]+))?", text)
    if match and (feekes or match[1]):
        decimals = (match[3] or "").replace(".", "").rstrip("0")
        return _FEEKES.get(f"{match[2]}.{decimals}" if decimals else match[2])
    if match := re.fullmatch(rf"{_CODE}(?: ?[-/~] ?{_CODE})?", text):
        return (float(match[1]) + float(match[2] or match[1])) / 2
    if match := re.fullmatch(r"r ?([1-8])(?:\.\d)?", text):
        return SOYBEAN[int(match[1])]
    if match := re.fullmatch(r"v ?(e|c|\d\d?)", text):
        return {"e": 9, "c": 10}.get(match[1]) or min(11 + int(match[1]), 19)
    stage = next((stage for pattern, stage in _NAMES if re.search(pattern, text)), None)
    coded = re.search(r"(?:zadoks|bbch|gs|z|\(|^) ?(\d\d)\b", text)
    if coded and stage is not None:
        return float(coded[1])
    if stage is not None and stage % 10 == 5 and " dough" not in text.replace("early d", ""):
        if re.match(r"pre\b|pre(?=[bfhajt])|before", text):
            return stage - 6
        return stage + (-4 if re.search(_EARLY, text) else 4 if re.search(_LATE, text) else 0)
    return stage
