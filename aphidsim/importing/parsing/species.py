"""Which aphid a header names: in Latin, English or Chinese, or in a preset's own language."""

import functools
import re
from typing import NamedTuple

from aphidsim.i18n import msg
from aphidsim.spelling import plain_words, word


class Species(NamedTuple):
    """`hosts` are the kinds of crop on which it is one of the usual aphids."""

    common_name: str
    pattern: str
    hosts: str


def _species(common_name: str, words: str, chinese: str, hosts: str) -> Species:
    return Species(common_name, word(words.replace("@", "aphids?"), chinese), hosts)


RUSSIAN_WHEAT_APHID = "Diuraphis noxia"
_GRASSES = "wheat, barley, oats, rye, small grains, maize, sorghum"
_LEGUMES = "pea, lentil, faba bean, alfalfa"
# By scientific name; @ stands for "aphid". The first that fits decides, so the rose-grain aphid
# comes before the grain aphid. Beet is scouted by colour, so the colours are here too.
SPECIES = {
    RUSSIAN_WHEAT_APHID: _species(
        msg("Russian wheat aphid"),
        r"diuraphis|noxia|russian (?:wheat|@)|rwa|russische weizen\w+"
        r"|(?:pulgon|pulgao|pucerons?) russ?[oe]s?",
        "双尾蚜|俄罗斯(?:小?麦)?蚜|俄[国罗]麦蚜",
        "",
    ),
    "Metopolophium dirhodum": _species(
        msg("rose-grain aphid"),
        r"metopolophium(?! festucae)|dirhodum|rose (?:grain|grass)|bleiche getreide\w+",
        "无网(?:长管)?蚜",
        _GRASSES,
    ),
    "Sitobion avenae": _species(
        msg("grain aphid"),
        r"sitobion(?! fragariae)|avenae|miscanthi|english grain|grain @|ega"
        r"|gro(?:ss|ß)e getreide\w+|pucerons? des epis|kornbladl\w+|viljakirv\w+",
        "麦长管蚜|麥長管蚜|荻草谷网蚜|^长管蚜",
        _GRASSES,
    ),
    "Rhopalosiphum padi": _species(
        msg("bird cherry-oat aphid"),
        r"padi|bird ?cherry|oat @|bcoa?|(?:hagg|havre)bladl\w+|tuomikirv\w+"
        r"|traubenkirschen\w*lause?",
        "(?:禾谷|禾|黍|粟|^)缢管?蚜",
        _GRASSES,
    ),
    "Rhopalosiphum maidis": _species(
        msg("corn leaf aphid"),
        r"(?<!sipha )maidis|(?:corn|maize) (?:leaf )?@|cla",
        "玉米(?:缢管)?蚜",
        _GRASSES,
    ),
    "Schizaphis graminum": _species(
        msg("greenbug"),
        r"schizaphis|graminum|green ?bugs?|gb(?= ?/| per )",
        "二叉蚜",
        _GRASSES,
    ),
    "Sipha flava": _species(
        msg("yellow sugarcane aphid"), r"s(?:ipha)? flava|yellow sugar ?cane|ysa", "", ""
    ),
    "Melanaphis sacchari": _species(
        msg("sugarcane aphid"),
        r"melanaphis|sacchari|m sorghi|(?:sugar ?cane|sorghum) @|sca",
        "高粱蚜|甘蔗蚜",
        "sorghum",
    ),
    "Aphis glycines": _species(
        msg("soybean aphid"), r"glycines|soy(?:a? ?bean)? @|sba", "大豆蚜", "soybean"
    ),
    "Acyrthosiphon kondoi": _species(
        msg("blue alfalfa aphid"),
        r"kondoi|blue (?:alfalfa|green|@)|bluegreen|baa",
        "苜蓿无网蚜",
        "alfalfa",
    ),
    "Therioaphis trifolii": _species(
        msg("spotted alfalfa aphid"),
        r"therioaphis|spotted (?:alfalfa|@)|saa",
        "苜蓿斑蚜|彩斑蚜",
        "alfalfa",
    ),
    "Aphis craccivora": _species(
        msg("cowpea aphid"), r"craccivora|cow ?pea @", "苜蓿蚜|花生蚜|(?<![豌蚕黑])豆蚜", _LEGUMES
    ),
    "Acyrthosiphon pisum": _species(
        msg("pea aphid"),
        r"pisum|pea @|erbsen\w*lause?|pucerons? verts? du pois",
        "豌豆(?:长管)?蚜",
        _LEGUMES,
    ),
    "Myzus persicae": _species(
        msg("peach-potato aphid"),
        r"myzus(?! cerasi| ascalonicus)|persicae|green peach|peach potato|peach @|gpa"
        r"|pfirsich\w*lause?|pucerons? verts? du pecher",
        "桃蚜|烟蚜",
        "beet, potato, oilseed rape",
    ),
    "Macrosiphum euphorbiae": _species(
        msg("potato aphid"),
        r"euphorbiae|(?<!glasshouse )potato @",
        "马铃薯长管蚜|大戟长管蚜",
        "beet, potato",
    ),
    "Aulacorthum solani": _species(
        msg("foxglove aphid"),
        r"aulacorthum|foxglove @|glasshouse potato",
        "茄(?:沟|粗额)?无网蚜",
        "potato",
    ),
    "Aphis nasturtii": _species(msg("buckthorn aphid"), r"nasturtii|buckthorn @", "", "potato"),
    "Aphis gossypii": _species(
        msg("cotton aphid"), r"gossypii|(?:cotton|melon) @", "棉蚜|瓜蚜", "cotton, potato"
    ),
    "Brevicoryne brassicae": _species(
        msg("cabbage aphid"),
        r"brevicoryne|brassicae|cabbage @|kohl\w*lause?|pucerons? cendres?",
        "甘蓝蚜",
        "oilseed rape",
    ),
    "Lipaphis erysimi": _species(
        msg("turnip aphid"),
        r"lipaphis|erysimi|pseudobrassicae|(?:turnip|mustard) @",
        "萝卜蚜|菜缢管蚜",
        "oilseed rape",
    ),
    "Aphis fabae": _species(
        msg("black bean aphid"),
        r"(?<!empoasca )(?<!\be )fabae|black ?fly|black (?:\w+ )?(?:@|wing\w+)|bean @"
        r"|bohnen\w*laus\w?|schwarze \w*lause?|pucerons? (?:\w+ )?noirs?",
        "黑豆蚜|蚕豆蚜|甜菜蚜|黑色(?:[有无]翅)?蚜",
        "beet, faba bean, potato",
    ),
    "green aphids": _species(
        msg("green aphids"),
        r"green (?:\w+ )?(?:@|wing\w+|apter\w+)|grune \w*lause?|pucerons? (?:\w+ )?verts?",
        "绿色(?:[有无]翅)?蚜",
        f"{_GRASSES}, {_LEGUMES}, soybean, beet, potato, oilseed rape, cotton",
    ),
}
ANY_SPECIES = "|".join(species.pattern for species in SPECIES.values())
# Aphids that no preset is made for. Some, like the black cherry aphid, hold a name from above.
RARER_SPECIES = word(
    r"sipha(?! flava)|nasonovia|uroleucon|hyalopterus|hyperomyzus|brachycaudus|cavariella|dysaphis"
    r"|tetraneura|anoecia|phorodon|hedgehog|western wheat|black cherry"
    r"|(?:root|lettuce|apple|plum|carrot|hop|citrus) aphids?",
    "根蚜",
)
# The part of a total that the species beside it leave over.
UNNAMED = msg("unnamed aphids")
# Initials make no column a count, but name one that is.
_INITIALS = {
    "".join(part[0] for part in name.lower().split()): name
    for name, species in SPECIES.items()
    if species.hosts == _GRASSES or name == RUSSIAN_WHEAT_APHID
} | {"gb": "Schizaphis graminum"}
_ONLY_INITIALS = re.compile(r"([a-z])\.? ?([a-z])\.?(?: ?(?:[/(]|per ).*)?")
_WINGED = re.compile(word(r"alat(?:e|es|ae)|winged|ailes|geflugelt\w*", "有翅"))
_WINGLESS = re.compile(word(r"apter\w+|wingless|unwinged|ungeflugelt\w*", "无翅"))


@functools.lru_cache(maxsize=4096)
def species_named(header: str) -> str | None:
    """A key of SPECIES, or None."""
    words = plain_words(header)
    if re.search(RARER_SPECIES, words):
        return None
    if (short := _ONLY_INITIALS.fullmatch(words)) and short[1] + short[2] in _INITIALS:
        return _INITIALS[short[1] + short[2]]
    # A Chinese name may hold a shorter one, as 苜蓿无网蚜 does 无网蚜.
    matches = {
        name: match for name in SPECIES if (match := re.search(SPECIES[name].pattern, words))
    }
    chinese = [name for name, match in matches.items() if not match[0].isascii()]
    return max(chinese, key=lambda n: len(matches[n][0])) if chinese else next(iter(matches), None)


def is_named(header: str) -> bool:
    """Whether it says which aphid was counted, as "Nymphs" and "Other aphids" do not."""
    return bool(species_named(header) or re.search(RARER_SPECIES, plain_words(header)))


def is_winged(header: str) -> bool:
    words = plain_words(header)
    return bool(_WINGED.search(words) and not _WINGLESS.search(words))
