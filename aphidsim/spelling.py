"""Text made comparable, whatever its case, spacing, accents or keyboard."""

import re
import unicodedata

_PLAIN = str.maketrans("−–—‐‑’", "-----'", "\u200b\u200c\u200d\u200e\u200f\ufeff\x00")


def folded(typed: str) -> str:
    """Lower-case text with full-width forms, odd spaces and odd dashes made ordinary."""
    if not typed.isascii():
        typed = unicodedata.normalize("NFKC", typed.replace("º", "°")).translate(_PLAIN)
    return " ".join(typed.lower().split())


def plain_words(typed: str) -> str:
    """ "SweepsPeaAphids_2" as "sweeps pea aphids 2", without accents."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", typed)
    letters = unicodedata.normalize("NFD", folded(spaced))
    words = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))
    words = words.translate(str.maketrans("[]【】", "()()"))
    words = re.sub(r"(?<=[a-z])(?=[\d(])|(?<=\d)(?=[a-z])|[^\w%°/#()]|_", " ", words)
    return " ".join(re.sub(r"(?<=[\u2e80-\uffff]) (?=[\u2e80-\uffff])", "", words).split())


def word(words: str, chinese: str = "") -> str:
    """A pattern for whole words in `plain_words`, or for Chinese anywhere in them."""
    return rf"(?<![a-zа-я])(?:{words})(?![a-zа-я])" + (f"|{chinese}" if chinese else "")
