"""Which crop a name stands for."""

import difflib
import functools
import re

from aphidsim.i18n import msg
from aphidsim.spelling import plain_words, word

# Cereals come last, so that buckwheat and ryegrass are not taken for them.
_CROPS = {
    msg("soybean"): word(r"soy\w*|soja\w*|glycine", "大豆|黄豆"),
    msg("sorghum"): word(r"sorg[oh]\w*|milo|jowar", "高粱"),
    msg("oilseed rape"): word(r"\w*rape\w*|[ws]?osr|canola|\w*raps|colza|mustard", "油菜"),
    msg("maize"): word("maize|corn|mais|maiz|milho", "玉米"),
    msg("potato"): word(
        r"(?<!sweet )potato\w*|kartoffel\w*|pommes? de terre|patatas?|papas?", "马铃薯|土豆"
    ),
    msg("beet"): word(r"\w*beets?|\w*ruben?|betterave\w*|remolacha", "甜菜"),
    msg("cotton"): word("cotton|algodon|algodao|coton", "棉"),
    msg("rice"): word("rice|paddy|reis|riz|arroz", "稻"),
    msg("alfalfa"): word("alfalfa|lu[cz]erne?", "苜蓿"),
    msg("forage"): word(r"clover|vetch|\w*grass", "(?:黑麦)?草"),
    msg("pea"): word(r"(?:field ?)?peas?|\w*(?<!kicher)erbsen?|pois(?! chiche)", "豌豆"),
    msg("lentil"): word("lentils?|linsen?|lentilles?", "小扁豆|兵豆"),
    msg("faba bean"): word(
        r"fa[bv]a(?: ?beans?)?|(?:broad|field) ?beans?|ackerbohnen?|feveroles?", "蚕豆"
    ),
    msg("pulses"): word(
        r"(?:chick|cow|pigeon) peas?|\w*peas?|\w*beans?|lupins?|\w*erbsen?|\w*bohnen?|pois"
        r"|groundnuts?|peanuts?",
        "豆|花生",
    ),
    msg("another crop"): word(
        r"buckwheat|cabbages?|broccoli|cauliflower|brassicas?|lettuce|carrots?|peppers?|tomato\w*"
        r"|cucumbers?|\w*melons?|apples?|peach\w*|plums?|citrus|hops?|tobacco|sunflowers?"
        r"|sugar ?cane|strawberr\w+|flax|linseed",
        "荞麦|菜|甘蓝|萝卜|瓜|椒|番茄|苹果|桃|柑|烟|向日葵|甘蔗",
    ),
    msg("wheat"): word(
        r"\w*wheat|durum|spelt|ww|triticum|\w*weizen|ble|trigo|tarwe|\w*vehna|\w*vete", "小麦"
    ),
    msg("barley"): word(r"\w*barley|hordeum|\w*gerste|orge|cebada|cevada|\w*ohra", "大麦|青稞"),
    msg("oats"): word("oats?|hafer|avoine|avena|aveia|kaura|havre", "燕麦"),
    msg("rye"): word(r"rye|\w*roggen|seigle|centeno|\w*ruis", "黑麦(?!草)"),
    msg("small grains"): word("triticale|cereals?|small grains?|getreide", "麦"),
}
_SMALL_GRAINS = ("wheat", "barley", "oats", "rye", "small grains")
_MIXED = ("forage", "pulses", "another crop")
_ALIKE = 0.8


def is_small_grain(name: str | None) -> bool:
    return crop_named(name) in _SMALL_GRAINS


def closeness(wanted: str, name: str | None) -> int:
    """How well a field's crop fits one that is asked for: 0 if it does not, and at most 4."""
    asked, written, kind = plain_words(wanted), plain_words(name or ""), crop_named(wanted)
    written = {"wosr": "winter osr", "sosr": "spring osr"}.get(written, written)
    if not written or asked == written:
        return 4 * bool(written)
    if crop_named(name) == kind and re.search(rf"(?<![a-z]){re.escape(asked)}", written):
        return 3
    # As in "Potatoes (seed)", whose first words are those asked for, in another order.
    first = re.findall(r"\w+", written)[: len(asked.split())]
    if crop_named(name) == kind and all(any(w.startswith(a) for w in first) for a in asked.split()):
        return 3
    if kind == "small grains":
        return int(asked != "triticale" and is_small_grain(name))
    # "Spring wheat" asks for less than all wheat.
    return 2 * (
        kind not in (None, *_MIXED)
        and kind == crop_named(name)
        and (" " not in asked or asked == kind)
    )


@functools.lru_cache(maxsize=1024)
def crop_named(name: str | None) -> str | None:
    """A key of _CROPS, or None. Of "wheat after beans", the crop is what comes first."""
    words = plain_words(name or "")
    matches = {
        crop: match for crop, pattern in _CROPS.items() if (match := re.search(pattern, words))
    }
    return min(matches, key=lambda crop: matches[crop].start(), default=None)


def crop_in_title(title: str) -> str | None:
    """As in 小麦蚜虫调查表 or "Aphids in barley". Elsewhere, its name may be that of a place."""
    words = plain_words(title)
    forms = (
        "({})(?=花?田?蚜虫|田蚜| aphids?\\b)",
        r"\baphid\w* (?:\w+ )?(?:in|on) (?:winter |spring )?({})(?! [a-z]|[a-z])",
    )
    matches = (re.search(form.format(crop), words) for crop in _CROPS.values() for form in forms)
    first = min(filter(None, matches), key=lambda match: match.start(1), default=None)
    return first[1] if first else None


def same_crop(first: str | None, second: str | None) -> bool:
    """Whether two rows may be of one crop. A blank may be any, and a name may be misspelt."""
    if not first or not second or closeness(first, second) or closeness(second, first):
        return True
    kinds = {crop_named(first), crop_named(second)}
    if len(kinds) == 1 and kinds.isdisjoint((None, *_MIXED)):
        return True
    spelling = difflib.SequenceMatcher(None, plain_words(first), plain_words(second))
    return (len(kinds) == 1 or None in kinds) and spelling.ratio() >= _ALIKE
