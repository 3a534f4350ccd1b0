"""Patterns for the things that headers speak of, to be matched against `header_words`."""


def word(words: str, chinese: str = "") -> str:
    """Whole words, or Chinese anywhere in the header."""
    return rf"(?<![a-z])(?:{words})(?![a-z])" + (f"|{chinese}" if chinese else "")


def only(words: str) -> str:
    """The whole header, but for a unit in brackets or a word such as "name"."""
    return rf"^(?:{words})(?: ?(?:no|nr|num|number|name|id|code|#|号|名称|名|编号))?(?: ?\(.*\))?$"


def event(words: str, chinese: str) -> str:
    """A header that asks whether or when something was done."""
    english = (
        rf"(?:date (?:of )?)?(?:last )?(?:{words})"
        rf"(?: (?:{words}|date|on|applied|application|used|y/n|yes/no|since [a-z ]+)){{0,3}}"
    )
    return rf"^(?:{english}|(?:是否)?(?:{chinese})(?:日期|时间|情况|与否)?)(?: ?\(.*\))?$"


def both(first: str, second: str) -> str:
    return rf"^(?=.*(?:{first}))(?=.*(?:{second}))"


APHID = word(
    r"n?aphids?|aphides|aph|aphididae|(?:green|black) ?fly|pucerons?|\w*blattl\w+|pulgo\w+|afid\w+",
    "蚜|虫量|虫口|虫数|蟲量|アブラムシ|진딧물",
)
SPECIES = word(
    r"sitobion|rhopalosiphum|schizaphis|metopolophium|diuraphis|acyrthosiphon|aphis|myzus|sipha"
    r"|macrosiphum|brevicoryne|lipaphis|melanaphis|therioaphis|aulacorthum|nasonovia|avenae|padi"
    r"|graminum|dirhodum|noxia|pisum|maidis|persicae|gossypii|glycines|fabae|craccivora|miscanthi"
    r"|festucae|brassicae|euphorbiae|green ?bugs?|bird cherry|english grain|rose grain|rwa|bcoa|ega"
    r"|uroleucon|hyalopterus|hyperomyzus|brachycaudus|cavariella|dysaphis|tetraneura|anoecia|sba"
    r"|(?:grain|oat|wheat|grass|leaf|pea|bean|peach|potato|cabbage|corn|cotton|melon|soybean|root"
    r"|lettuce|turnip|mustard|alfalfa|apple|plum|foxglove|sugarcane|carrot|other) aphids?",
    "管蚜|二叉蚜|无网蚜|(?:桃|棉|豆|玉米|萝卜|甘蓝|高粱|苜蓿|瓜|根|其他|其它)蚜",
)
BOTH_FORMS = r"adult.*nymph|nymph.*adult|winged.*wingless|alat.*apter|apter.*alat|成.?若"
NOT_THE_COUNT = word(
    r"cumulative|cum|max|maximum|min|minimum|peak|dead|diseased|score|rating|index|damage|rate"
    r"|(?:last|previous) (?:year|season|week)",
    "累计|最高|最多|死蚜|[去上常历]年|等级|级别|指数",
)
NUMBERED_REPLICATE = (
    r"(?:rep\w*|r|sample|plant|stem|tiller|quadrat|point|block|count|aphids?|重复|样点|样方|点|第)"
    r" ?#?(\d+|(?<= )[a-h]|(?<= )[ivx]+|[一二三四五六七八九十])[点株]?|(i{1,3}|iv|v)"
)
NUMBERED_VISIT = word(
    "days?|d|das|dat|dap|week|wk|w|visit|before|after", "天|周|次|[药防]治?[前后]"
)
SPRAY = r"spray(?:ed|ing|s)?|insecticides?|pesticides?|aphicides?|treated"
CUT = "cut|mown|mowed|mowing|harvested"
FORM = word(
    r"alat(?:e|es|ae)|apter\w+|(?:un)?winged|wingless|nymphs?|adults?|instars?|immatures?",
    "有翅|无翅|若蚜|成蚜|若虫|成虫",
)
TOTAL = word("total|all|sum|tot", "合计|总|總|混合")
SAMPLED = word("stems?|tillers?|plants?|sweeps?|shoots?|ears?|leaves|heads|traps", "株|茎|网|穗")
INFESTED = word(r"infest\w*|incidence|with aphids", "有蚜株|有蚜茎|蚜株|有蚜率|有虫株")
SHARE = word(r"per ?cent\w*|pct|proportion|incidence|rate", "%|率")
TEMPERATURE = word(
    r"temp|temps|temperatur[ea]?s?|(?:air|mean|avg|max|min) ?temp|air ?t[cf]?|t ?air|t ?2 ?m|tem"
    r"|t ?(?:mean|avg|ave|av|med|moy|max|min)|(?:mean|avg|max|min) ?t|lufttemperatur|temp(?:max"
    r"|min)|tmp",
    r"气温|温度|氣溫|溫度|気温|均温|[高低]温|^(?:°|deg ?)[cf]$"
    r"|^t(?:[agmxn]k?)?(?:$|°| (?!\d|soil)| \d+$)",
)
HUMIDITY = word(
    r"(?:rel|relative)?humid\w*|hum|rh|rhu|r h|rel ?hum|rh ?(?:mean|avg|max|min)"
    r"|\w*feuchte|umidade|humedad",
    r"湿度|濕度|^(?:ur|hr|upm|ug)(?: |$)",
)
HIGH = word(
    "max|maximum|hi|high|highest|tmax|tempmax|tx|txk|maxt|maxtemp|rhmax|wmax|maxima", "最高|最大"
)
LOW = word("min|minimum|lo|low|lowest|tmin|tempmin|tn|tnk|mint|mintemp|rhmin|minima", "最低|最小")
MEAN = word("mean|avg|average|ave|tavg|tmean|out|outside|outdoor|air|tmk|tg", "平均|均温")
RAIN = word(
    r"rain(?:fall)?(?:mm)?|precip\w*|prec|prcp|pcpn|ppt|prectot\w*|niederschlag\w*|chuva|lluvia|pluie",
    r"降水|降雨|雨量|^(?:pmm|rsk|rr|pre|p mm|(?:p|rf) \(mm\))(?: |$)",
)
WIND = word(
    r"wind|windspeed|wspd|wdsp|awnd|ws|w ?(?:mean|avg)|windgeschw\w*|vento|viento|win s",
    r"风速|風速|^(?:fm|ff|fg|u 2)(?: |$)",
)
NOT_AIR = word(
    r"soil|ground|grass|m?dew|dewpoint|m?wet|wet|water|inside|indoor|panel|logger|p temp|leaf"
    r"|in(?!\)|$| ?(?:[°%]|deg|per ?cent|celsius|fahrenheit|[cf]\b))"
    r"|canopy|surface|apparent|feels|chill|index|range|specific|absolute|sum|accumulated",
    "地温|土壤|露点|地表|积温|水温",
)
NOT_A_SPEED = word(
    r"dir|direction|gusts?|run|chill|samp|tx|degrees?|deg|beaufort|force", "风向|极大|风力"
)
NOT_AN_AMOUNT = word(
    r"rate|intensity|probability|prob|(?<!\d )(?:days|hours)|duration|type|cover", "日数|雨日"
)
ALOFT = r"(?<!\d)(?:[2-9]\d|\d{3,4}) (?:m|h ?pa)(?![a-z/])"
SUN = word(
    r"sunshine|sun ?(?:hours|hrs|h)|hours of sun|sunlight|sonnenschein\w*|insolacao|tsun|bssh?"
    r"|ssh|ssd|sdk",
    "日照|光照时|^sun(?: |$)",
)
