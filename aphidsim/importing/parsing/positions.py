"""A latitude or longitude, in decimal degrees or in degrees, minutes and seconds."""

import re

from aphidsim.importing.sheets.cells import Cell, plain_text

_NUMBER = r"\d{1,3}(?:[.,]\d+)?"
_SIDE = r"[nsew]|north|south|east|west|[北南]纬?|[东西]经?"
_POSITION = re.compile(
    rf"({_SIDE})? ?([-+])?({_NUMBER}) ?(?:[°度d: ] ?(?:({_NUMBER}) ?(?:['′分m: ] ?"
    rf"(?:({_NUMBER}) ?(?:\"|”|''|′′|秒)?)?)?)?)? ?({_SIDE})?"
)


def parse_degrees(cell: Cell) -> float | None:
    """South and west are negative."""
    match = _POSITION.fullmatch(plain_text(cell))
    if match is None or (match[1] and match[6]):
        return None
    degrees, minutes, seconds = (
        float((part or "0").replace(",", ".")) for part in match.group(3, 4, 5)
    )
    if minutes >= 60 or seconds >= 60 or (match[4] and degrees % 1):
        return None
    negative = match[2] == "-" or (match[1] or match[6] or "n")[0] in "sw南西"
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if negative else 1)
