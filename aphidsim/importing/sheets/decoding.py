"""Bytes to text, in whichever encoding they were saved."""

import codecs
import re

from aphidsim.messages import message
from aphidsim.records.problems import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TELLING_WORDS = {
    "gb18030": "日期|蚜|调查|温度|气温|降水|降雨|湿度|地点|地块|时间|年.{1,2}月",
    "cp950": "日期|蚜|調查|溫度|氣溫|降水|降雨|濕度|地點|時間|年.{1,2}月",
    "cp932": "日付|アブラムシ|調査|気温|降水|湿度|圃場|年.{1,2}月",
    "cp949": "날짜|진딧물|조사|기온|강수|습도|일시",
}
_OTHERS = ("gb18030", "cp950", "cp932", "cp949", "cp1251", "cp1252", "cp1250", "cp1253", "cp1256")
_SAMPLE = 200_000
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")


def decode(content: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, and the encoding if it had to be guessed."""
    if encoding:
        try:
            return content.decode(encoding).lstrip("\ufeff"), None
        except (LookupError, ValueError) as error:
            problem = message("The file is not in the encoding “{name}”.", name=encoding)
            raise InputError(problem) from error
    if wide := _wide_encoding(content):
        return content.decode(wide, "replace"), None
    try:
        return content.decode("utf-8-sig"), None
    except UnicodeDecodeError as error:
        if content.startswith(codecs.BOM_UTF8) or error.reason == "unexpected end of data":
            return content.decode("utf-8-sig", "replace"), None
    guess = _code_page(content)
    return content.decode(guess, "replace"), guess


def is_binary(text: str) -> bool:
    sample = text[:4000].rstrip("\x00")
    return len(_CONTROLS.findall(sample)) > max(2, len(sample) / 50) or (bool(text) and not sample)


def _wide_encoding(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    even, odd = content[0:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > max(min(len(content), 4000) / 6, 5 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(content: bytes) -> str:
    """Detectors need more text than a table has, so the words of the trade are tried first."""
    start = re.search(rb"[\x80-\xff]", content)
    first = content.rfind(b"\n", 0, start.start() if start else 0) + 1
    lines = content[first : first + _SAMPLE].splitlines()
    sample = b"\n".join(line for line in lines[:-1] or lines if not line.isascii()) or lines[-1]
    for name, words in _TELLING_WORDS.items():
        if re.search(words, _strictly(sample, name)):
            return name
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if sum(len(run) == 1 for run in runs) >= 0.6 * len(runs) and _strictly(sample, "cp1252"):
        return "cp1252"
    # The commonest Chinese characters come first in GB 2312; other scripts fall among the rare.
    chinese = _strictly(sample, "gb2312")
    if chinese and all(run[::2].translate(None, bytes(range(0xD8))) == b"" for run in runs):
        return "gb18030"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_OTHERS)).best()
    return best.encoding if best else "gb18030" if chinese else "cp1252"


def _strictly(sample: bytes, encoding: str) -> str:
    try:
        return sample.decode(encoding)
    except UnicodeDecodeError:
        return ""
