"""What a header means: roles by their names in English, Chinese and a few other languages."""

import functools
import re
from dataclasses import dataclass

from aphidsim.importing.parsing import terms
from aphidsim.importing.parsing.terms import both, event, only
from aphidsim.records.roles import FIELD_ROLES, NAMING_ROLES, ROLES
from aphidsim.spelling import plain_words, word

# Li et al. 2020, BioSystems 198:104217, and for small ladybirds and Orius GB/T 15799, Annex C.
ENEMY_WEIGHTS = {
    "ladybirds": 1.0,
    "hoverfly_larvae": 0.5,
    "lacewings": 0.5,
    "spiders": 0.25,
    "mummies": 1 / 120,
    "small_ladybirds": 0.5,
    "scymnus": 0.25,
    "orius": 0.1,
    "other_enemies": 0.0,
}
WHEN_ROLES = ("date", "day", "year", "month", "day_of_month", "week", "day_of_year")
WEAK, FAIR, STRONG, EXACT, CHOSEN = range(1, 6)


@dataclass(frozen=True)
class Meaning:
    """Of two columns with one role, the higher `rank` wins. A `part` is one species or form."""

    role: str
    rank: int = FAIR
    part: bool = False


_DATE = word("date|dates|datum|fecha", "日期|日付|年月日|날짜")
_UNDER_DATE = "(?:date |日期|时间)"
# The first rule that fits decides. None marks a column that is known to be of no use.
_RULES = (
    (only("(?:field )?(?:notes?|comments?|remarks?)|备注"), Meaning("note")),
    (
        word(
            r"notes?|comments?|remarks?|^(?:observer|scout|recorder)s?|flags?(?! lea)|qc|quality"
            "|attributes",
            "备注|调查人|记录人",
        ),
        None,
    ),
    (word(r"sd|se|sem|std|stdev|stderr|error|variance|cv|log|ln|sqrt", "标准差|标准误|对数"), None),
    (
        word(r"thresholds?|predicted|fitted|forecast|aphid days|degree days|ratio", "指标|益害比"),
        None,
    ),
    (
        only("(?:gps |decimal )?(?:lat|latitude?|breitengrad)(?: ?°? ?[ns]| dd)?|纬度|北纬"),
        Meaning("latitude"),
    ),
    (
        only("(?:gps |decimal )?(?:long?|lng|longitude?|langengrad)(?: ?°? ?[ew]| dd)?|经度|东经"),
        Meaning("longitude"),
    ),
    (
        only(
            "(?:field )?(?:area|size)(?: ha| acres?| mu)?|ha|hectares?|acres|(?:田块|种植)?面积"
            "|代表面积|area represented|represented area|亩数|flache"
        ),
        Meaning("area"),
    ),
    (only("elevation|altitude|id|no|nr|序号|(?:utm |gps )?(?:easting|northing)|utm [xyen]"), None),
    (both(terms.TEMPERATURE, r"\d [ap]m\b"), None),
    (both(f"{terms.TEMPERATURE}|{terms.WIND}", terms.ALOFT), None),
    (word("enemy pressure", "天敌压力"), Meaning("enemy_pressure")),
    (word("weather (?:factor|index)", "气象因子|天气因子"), Meaning("weather_factor")),
    (word("crop condition", "作物状况"), Meaning("crop_condition")),
    (
        word(
            r"days? (?:exposed|of exposure|out|in field)|(?:trap|exposure) (?:days|nights)"
            r"|exposure",
            "诱集天数",
        ),
        Meaning("effort"),
    ),
    (word("days? (?:after|since|from)|elapsed days?", "后天数"), Meaning("day")),
    (
        only("(?:date (?:of )?)?(?:crop )?emerge(?:nce|d)(?: date| on)?|出苗(?:日期|时间|期)?"),
        Meaning("emergence"),
    ),
    (
        word(r"sow\w+|plant(?:ing|ed)|seeding|drill\w+|emergence|harvest date", "播种|播期"),
        None,
    ),
    (event(terms.SPRAY, "施药|喷药|打药|用药|防治"), Meaning("sprayed")),
    (event(f"{terms.CUT}|cutting(?= date)", "刈割|收割"), Meaning("cut")),
    (
        word(r"doy|yday|day of (?:the )?year|julian(?: day| date)?|jday|jd", "日序|儒略日"),
        Meaning("day_of_year"),
    ),
    (word("day of (?:the )?month"), Meaning("day_of_month")),
    (rf"{_UNDER_DATE}(?:year|年)$", Meaning("year")),
    (rf"{_UNDER_DATE}(?:month|月)$", Meaning("month")),
    (rf"{_UNDER_DATE}(?:day|日)$", Meaning("day")),
    (both(terms.UPLOAD, word("date|time|at|on|datum|fecha", "日期|时间")), Meaning("date", WEAK)),
    (only("time ?stamp|时间戳记?"), Meaning("date", WEAK)),
    (both(word("date"), word("set|placed|deployed|start|application")), Meaning("date", WEAK)),
    (
        both(_DATE, word("next|due|planned|previous|last|nachste\\w*|proxim[ao]", "下次|上次")),
        Meaning("date", WEAK),
    ),
    (only(_DATE), Meaning("date", STRONG)),
    (both(_DATE, terms.OF_THE_VISIT), Meaning("date", STRONG)),
    (
        f"{_DATE}|{word('datetime|timestamp|yyyymmdd')}",
        Meaning("date"),
    ),
    (only("instar|龄期|虫龄"), Meaning("part")),
    (
        only(
            "trait|(?:aphid |insect )?(?:species|taxon|taxa|morph|form|pest)|life stage|variable"
            "|element"
        ),
        Meaning("species"),
    ),
    (
        only("(?:蚜虫|昆虫)?(?:种类|物种|虫态|虫种)|害虫|项目|insect|organism|parameter"),
        Meaning("species"),
    ),
    (
        word(
            "eggs?|pupae?|parasitism|(?:hover ?fly|syrphid) adults?|adult hover ?flies",
            "卵|蛹|寄生率",
        ),
        None,
    ),
    (terms.TALLY, Meaning("tally")),
    (both(terms.APHID, word(r"excl\w*|without|non parasiti[sz]ed", "不含")), Meaning("aphids")),
    (word(r"mumm\w+|parasiti[sz]ed", "僵蚜"), Meaning("mummies")),
    (
        word("propyla?ea|japonica|variegata|small lady ?\\w+", "龟纹瓢|龜紋瓢|多异瓢|小型瓢"),
        Meaning("small_ladybirds"),
    ),
    (word("scymnus", "小?毛瓢"), Meaning("scymnus")),
    (word("orius|pirate bugs?", "小花蝽"), Meaning("orius")),
    (
        word(
            r"lady ?(?:bird|bug|beetle)s?|cocc|coccinell\w*|harmonia|hippodamia|adalia"
            r"|coleomegilla|\w+punctata|axyridis|convergens|marienka?e?fer|joaninhas?|mariquitas?",
            "瓢虫|瓢蟲",
        ),
        Meaning("ladybirds"),
    ),
    (
        word(r"hover ?fl\w+|\w*syrph\w+|eupeodes|balteatus|corollae", "食蚜蝇|食蚜蠅"),
        Meaning("hoverfly_larvae"),
    ),
    (word(r"lace ?wings?|chrysop\w+|carnea|aphid lions?", "草蛉|蚜狮"), Meaning("lacewings")),
    (word(r"spiders?(?! mite)|araneae", "(?<![红麦])蜘蛛"), Meaning("spiders")),
    (
        word(
            r"parasitoids?|wasps?|aphidius|nabi\w+|carabid\w*|damsel bugs?"
            r"|ground beetles?|other (?:enemies|predators)",
            "蚜茧蜂|寄生蜂|花蝽|步甲|瘿蚊|其他天敌",
        ),
        Meaning("other_enemies"),
    ),
    (word("enemy units?", "天敌单位"), Meaning("enemies", STRONG)),
    (word("enemy|enemies|predators?|beneficials?", "天敌|天敵"), Meaning("enemies")),
    (
        word(
            r"thrips|mites?|\w*hoppers?|white ?fl\w+|midges?|weevils?|beetles?|moths?"
            r"|oulema|psammotettix|empoasca|frankliniella|bemisia|tetranychus|lygus|sitona|plutella"
            r"|helicoverpa|spodoptera|sitodiplosis|eurygaster",
            "蓟马|蜘蛛|飞虱|吸浆虫|粘虫|螨",
        ),
        None,
    ),
    (both(terms.INFESTED, terms.SHARE), Meaning("aphids", WEAK)),
    (terms.INFESTED, Meaning("infested")),
    (both(terms.APHID, terms.NOT_THE_COUNT), None),
    (both(terms.APHID, terms.TOTAL) + f"(?!.*(?:{terms.FORM}))", Meaning("aphids", STRONG)),
    (terms.SPECIES, Meaning("aphids", part=True)),
    (terms.BOTH_FORMS, Meaning("aphids", STRONG)),
    (terms.FORM, Meaning("aphids", part=True)),
    (terms.APHID, Meaning("aphids")),
    (
        both(
            r"^(?:(?:mean|crop|plant|stem|canopy) )*height|株高",
            word(r"cm|inch(?:es)?|in(?=\)|$)", "厘米"),
        ),
        Meaning("crop_height"),
    ),
    (word("true lea(?:f|ves)|^leaf number$", "真叶|叶龄"), Meaning("true_leaves")),
    (word("height|length|yield|biomass|weight", "株高|产量"), None),
    (both(word("per", "/"), terms.SAMPLED), Meaning("aphids", WEAK)),
    (
        only(
            r"rep|repl|replicat\w+|block|sample|subsample|quadrat|transect|point"
            r"|(?:sampl(?:ed?|ing) |survey )?(?:plant|stem|tiller|leaf|ear|shoot|tree|row|point)"
            r"|position|tray|pot|stop|sub ?(?:plot|sample)|sampl(?:e|ing) unit|indiv(?:idual)?"
            r"|placette|p[ou]nto|\w*punkt|stangel|talle|tige|tallo|powtorzenie|roslina|повторность"
            r"|column|range|sweep set|растение|точка|проба|tekerrur|bitki"
            r"|wdh|wiederholung|repet\w+|replica|ripetizione|herhaling|blo(?:que|co|cco|c|k)|planta"
            r"|plante|pflanze|halm|blatt|hoja|folha|feuille|muestra|amostra|echantillon|probe|叶片?号"
            r"|重复|样点|样方|区组|点|(?:调查|样|植)?株(?=号)"
        ),
        Meaning("replicate"),
    ),
    (both(terms.SAMPLED, f"{terms.EXAMINED}|{terms.HOW_MANY}"), Meaning("effort")),
    (both(word(terms.LEAVES), terms.EXAMINED), Meaning("effort")),
    (
        only(
            "(?:# ?|no |total )?(?:stems|tillers|plants|sweeps|shoots|leaves|ears)"
            "|(?:sweep|stem|tiller|plant) count"
            "|(?:stem |plant )?tips(?: checked| examined| sampled)?"
            "|halme|pflanzen|ahren|talles|tiges|plantes|tallos|macollos|plantas|halmen|planten"
        ),
        Meaning("effort"),
    ),
    (word("effort|sample size", "^(?:总?株数|茎数|网数|扫网次数|样本量)"), Meaning("effort")),
    (
        word(
            "zadoks?|bbch|feekes|z?gs|stage|stg|phenology|stade|stadium",
            "[生发]育(?:期|阶段|时期)|物候|生长阶段",
        ),
        Meaning("crop_stage"),
    ),
    (both(f"{terms.TEMPERATURE}|{terms.HUMIDITY}", terms.NOT_AIR), None),
    (both(terms.TEMPERATURE, terms.HIGH), Meaning("temperature_max")),
    (both(terms.TEMPERATURE, terms.LOW), Meaning("temperature_min")),
    (both(terms.TEMPERATURE, terms.MEAN), Meaning("temperature", STRONG)),
    (terms.TEMPERATURE, Meaning("temperature")),
    (both(terms.HUMIDITY, terms.HIGH), Meaning("humidity_max")),
    (both(terms.HUMIDITY, terms.LOW), Meaning("humidity_min")),
    (both(terms.HUMIDITY, word("morning")), Meaning("humidity_max")),
    (both(terms.HUMIDITY, word("evening|afternoon")), Meaning("humidity_min")),
    (terms.HUMIDITY, Meaning("humidity")),
    (both(terms.RAIN, terms.NOT_AN_AMOUNT), None),
    (
        both(terms.RAIN, word(r"accum\w*|cum\w*|(?:week|month|year)ly|event|storm|season", "累计")),
        Meaning("rainfall", WEAK),
    ),
    (both(terms.RAIN, word(r"precip\w*", "20 20")), Meaning("rainfall", STRONG)),
    (terms.RAIN, Meaning("rainfall")),
    (both(terms.WIND, f"{terms.NOT_A_SPEED}|{terms.HIGH}|{terms.LOW}"), None),
    (terms.WIND, Meaning("wind")),
    (only("speed"), Meaning("wind", WEAK)),
    (both(terms.SUN, word("lux|lx|w/m|mj|per ?cent|intensity", "%|率|强度")), None),
    (terms.SUN, Meaning("sunshine")),
    (
        only("(?:crop|harvest|growing|cropping) (?:year|season)|season|年度|季节|生长季|季"),
        Meaning("season"),
    ),
    (only("year|yr|yyyy|yy|年|年份|ano|jahr|annee"), Meaning("year")),
    (only("month|mon|mo|mm|mth|月|月份|mes|monat|mois"), Meaning("month")),
    (
        only(
            "(?:iso |calendar |standard |std |met )?(?:week|wk)(?: of year)?"
            "|smw|kw|semana|周|周次|周数"
        ),
        Meaning("week"),
    ),
    (only("w"), Meaning("week", WEAK)),
    (
        only(
            "(?:sampl(?:e|ing) |survey )?days?|dy|dd|d|das|dap|dat|dae"
            "|日|天|天数|第几天|dia|tag|jour"
        ),
        Meaning("day"),
    ),
    (r"^(?:time|t) \(?(?:d|days?)\)?$|^时间 ?\((?:d|天)\)$", Meaning("day")),
    (word("time|when|collected|sampled|visit|dt", "时间|時間|^data$"), Meaning("date", WEAK)),
    (only("hour|hr|hh|hhmm|minute|时|时次|小时|时刻"), Meaning("time")),
    (
        only(
            "(?:(?:study|sampling|survey|trap|trial|field|site|farm)(?: ?/ ?| ))?"
            "(?:site|field|fld|location|locality|paddock|orchard|greenhouse)"
        ),
        Meaning("site", STRONG),
    ),
    (
        only(
            "(?:调查|监测|采样)?(?:地点|地點|地块|田块|站点)|(?:调查|监测|测报)[点站田]|圃場"
            "|standort|schlag|parcelle|local"
        ),
        Meaning("site", STRONG),
    ),
    (
        only(
            "farm|stations?|place|loc|town|village|city|county|district|region|study area"
            "|区站|台站|站|[乡镇]{1,2}|村|[县市区]{1,3}|地区|农场"
        ),
        Meaning("site"),
    ),
    (only("crop(?: type)?|kultur|culture|cultivo|cultura|作物(?:种类)?"), Meaning("crop")),
    (only("variety|cultivar|sorte|variete|variedad|品种"), Meaning("variety")),
    (only("grower|farmer|client|customer|农户|种植户|户主"), Meaning("grower")),
    (only("plot|trap|treatment|trt|name|trial|experiment|小区|处理|类型田"), Meaning("site", WEAK)),
    (
        only(
            "(?:total |mean |daily |weekly |trap |insect )?"
            "(?:counts?|number|density|abundance|catch|population|individuals)"
            "|n|total|value|数量|头数|密度|合计|数值"
        ),
        Meaning("aphids", WEAK),
    ),
)
_COMPILED = tuple((re.compile(pattern), meaning) for pattern, meaning in _RULES)
_LONGEST_HEADER = 120
# As headers, these words prove nothing.
_ONLY_BY_CHOICE = ("part", "series", "tally", "group", "treatment", "block", "plot", "yield")
_WORD = (
    "aphids?|sweeps?|stems?|tillers?|plants?|counts?|total|mean|number|num|per|pea|wheat|sampled?"
    "|sampling|survey|date|site|field|name|examined|crop|growth|stage|trap"
)
# Several rows of the widest sheet. Headers are read in turn, so a smaller cache would never hit.
_HEADERS_KEPT = 2**17
_FIRST_WORD = re.compile(rf"(?:{_WORD})(?=(?:{_WORD})*$)")
_RUN_TOGETHER = re.compile(rf"(?<![a-z])(?:{_WORD}){{2,5}}(?![a-z])")


@functools.lru_cache(maxsize=_HEADERS_KEPT)
def header_words(header: str) -> str:
    """Its plain words, with any that were run together, as in "aphidcount", set apart."""
    return _RUN_TOGETHER.sub(lambda run: " ".join(_FIRST_WORD.findall(run[0])), plain_words(header))


@functools.lru_cache(maxsize=_HEADERS_KEPT)
def recognise(header: str) -> Meaning | None:
    """The header's role; "ignore" if it is known to be something else, and None if unknown."""
    if len(header) > _LONGEST_HEADER or not header.strip("0123456789-.: "):
        return None
    # A form's export puts its groups' names first, as in "counts/tillers_checked".
    if (path := re.fullmatch(r"((?:\w+/)+)(\w{4,})", header)) and (last := recognise(path[2])):
        is_unit = last.role in ("day", "week", "replicate", "effort") or last.rank == WEAK
        examined = re.search(terms.EXAMINED, header_words(path[2]))
        if (examined or not is_unit) and not re.search(terms.APHID, header_words(path[1])):
            return last
    words = header_words(header).lstrip("# ")
    role = words.replace(" ", "_")
    if role == "sample_size":
        return Meaning("effort")
    if role in ROLES and role not in _ONLY_BY_CHOICE:
        return Meaning(role, EXACT)
    for pattern, meaning in _COMPILED:
        if pattern.search(words):
            of_enemies = meaning and meaning.role in ("enemies", *ENEMY_WEIGHTS)
            if of_enemies and re.search(terms.NOT_HOW_MANY, words):
                return Meaning("ignore")
            return meaning or Meaning("ignore")
    return None


def role_of(header: str) -> str | None:
    """A header's role in a table's layout, where a crop names a series as a site does."""
    meaning = recognise(header)
    if meaning and meaning.role in NAMING_ROLES:
        return "site"
    return meaning.role if meaning and meaning.role not in ("ignore", *FIELD_ROLES) else None
