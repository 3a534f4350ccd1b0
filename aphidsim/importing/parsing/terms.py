"""Patterns for the things that headers speak of, to be matched against `header_words`."""

from aphidsim.importing.parsing.species import ANY_SPECIES, RARER_SPECIES
from aphidsim.spelling import word


def only(words: str) -> str:
    """The whole header, but for a unit in brackets or a word such as "name"."""
    after = "no|nr|num|number|name|id|label|code|#|号|名称|名|编号"
    return rf"^(?:{words})(?: ?(?:{after}))?(?: ?\(.*\))?$"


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
    r"n?aphids?|aphides|aph|aphididae|(?:green|black) ?fly|pucerons?|\w*blattl\w+|pulgo\w+|afid\w+"
    r"|\w*bladlui\w+|mszyc\w*|тл[яие]и?|yaprak ?bit\w*",
    "蚜|虫量|虫口|虫数|蟲量|アブラムシ|진딧물",
)
SPECIES = f"{ANY_SPECIES}|{RARER_SPECIES}|" + word(
    r"rhopalosiphum|acyrthosiphon|aphis|macrosiphum|festucae|sitobion|myzus"
    r"|(?:wheat|grass|leaf|alfalfa|other) aphids?",
    "管蚜|其[他它]蚜",
)
BOTH_FORMS = r"adult.*nymph|nymph.*adult|winged.*wingless|alat.*apter|apter.*alat|成.?若"
NOT_THE_COUNT = word(
    r"cumulative|cum|max|maximum|min|minimum|peak|dead|diseased|score|rating|index|damage|rate"
    r"|(?:last|previous) (?:year|season|week)",
    "累计|最高|最多|死蚜|[去上常历]年|等级|级别|指数",
)
NUMBERED_REPLICATE = (
    r"(?:rep\w*|r|stop|sample|plant|stem|tiller|quadrat|point|block|count|aphids?|重复|样点|样方|点|第)"
    r" ?#?(\d+|(?<= )[a-h]|(?<= )[ivx]+|[一二三四五六七八九十])[点株]?|(i{1,3}|iv|v)"
)
NUMBERED_VISIT = word(
    "days?|d|das|dat|dap|week|wk|w|visit|before|after", "天|周|次|[药防]治?[前后]"
)
SPRAY = (
    r"spray(?:ed|ing|s)?|insecticides?|pesticides?|aphicides?|treated"
    r"|behandelt|gespritzt|spritzung|insektizide?|ins?ec?ticidas?"
)
CUT = "cut|mown|mowed|mowing|harvested"
FORM = word(
    r"alat(?:e|es|ae)|apter\w+|(?:un)?winged|wingless|nymphs?|adults?|instars?|immatures?"
    r"|ailes|alad[oa]s?|(?:un)?geflugelt\w*|ninfas?|nymphen|adult[oe]s",
    "有翅|无翅|若蚜|成蚜|若虫|成虫",
)
# What the rows of one sample are called, where each counts a life stage or form.
INSECT_STAGE = (
    rf"[ln] ?[1-5](?: ?[ln]? ?[1-5])?|(?:\w+ ){{0,2}}(?:{FORM})(?: \w+){{0,2}}|larva[e]?|juveniles?"
    r"|[1-5一二三四五]龄\w*"
)
SUMMARY = word(
    r"means?|averages?|avg|sum|totals?|summary|row labels|mittel\w*|moyenne|promedio|media"
    r"|summe|gesamt",
    "平均|合计|汇总|均值",
)
MEAN_OF_COUNTS = word(
    r"means?|avg|average|mittel\w*|moyenne?|promedio|medi[ao]|ø|density", "平均|密度"
)
RATING = word(
    r"scores?|ratings?|scale|index|class|grade|severity|intensity|bonitur\w*|note|nota|escala|echelle|балл\w*",
    r"等级|级别|指数|蚜级|\([01] [3-9]\)",
)
FLAG = word(
    r"present|presence|absent|absence|p/a|y/n|yes/no|0/1|1/0|vorhanden|presen\w+", "有无|是否"
)
UPLOAD = word(
    r"submi\w+|upload\w*|sync\w*|creat\w+|modified|edit(?:ed)?|updated?|entered|entry|received"
    r"|export\w*|identified|processed|hochgeladen|erstellt|eingabe\w*|envio|envoi|saisie|subida",
    "上传|提交|录入|上报|创建|修改|填报",
)
OF_THE_VISIT = word(
    r"visit\w*|sampl\w+|survey\w*|count\w*|observ\w+|collect\w*|scout\w*|assess\w+|event|end"
    r"|bonitur|muestreo|releve|comptage",
    "调查|观测|采样|監測|监测",
)
OBSERVER = word(
    r"observers?|scouts?|recorders?|\w+ed by|user\w*|device ?id|initials|agronomist"
    r"|advis[eo]r|consultant|assessor|surveyor|technician",
    "调查人|记录人|调查员|填报人",
)
REMARK = word(
    "notes?|comments?|remarks?|weather|sky|conditions?|bemerkung(?:en)?"
    "|recommendations?|advice|decision|actions?",
    "备注|天气|建议",
)
THRESHOLD = word("thresholds?", "指标")
ORDINARY = (
    r"per|pro|par|por|and|the|for|with|out|from|incl\w*|excl\w*|without|non|parasiti[sz]ed|mummies"
    r"|counts?|num\w*|nos|density|abundance|catch|caught|population|individuals|value|insects?"
    r"|live|alive|found|seen|present|observed|recorded|scouted|assessed|estimated?|taken|pulled"
    r"|daily|weekly|day|night|week|exposed|exposure|effort|samples?|size|per ?cent\w*|pct|rate"
    r"|proportion|species|spp|cereals?|mealy|whole|main|flag|top|upper|lower|middle|leaf|tips?"
    r"|head|spikes?|culms?|trap|net|suction|sticky|yellow|water|pan|rows?|met(?:re|er)s?|square"
    r"|inch(?:es)?|field|crop|five|ten|twenty|thirty|fifty|hundred|more|than|over|above|least"
    r"|having|на|winter|spring|combined|both|others?|surveyed|monitored|shaken|beaten|approx|thousands"
    r"|locusts?|sur|auf|von|der|des|con|por|pour|van|mit|avec|sobre"
)
ORDINARY_CHINESE = (
    "[一二三四五六七八九十百单每头只个株茎莖穗叶片复网数量率计总均共的上以及和与有无中点块]"
    "|密度|发生|种群|田间|平方米|诱集|黄板|分蘖|顶梢|[小麦棉苗植活虫尖]|不含僵|蝗"
)
# As a whole header, such as t1, this could be anything.
CODE = r"[A-Za-z]{1,2}\d"
BEFORE_TREATMENT = word(
    r"pre(?:count|spray|treat\w*)?|before|baseline|initial|ptc|dbt|dbs|dba|vor\w*|antes|previ[ao]"
    r"|avant|prima",
    "[药防]治?前|处理前|基数",
)
# Plants or leaves with so many aphids or more, as in speed scouting.
TALLY = (
    r"(?:plants?|leaves|leaf) (?:with|having|over|above) ?(?:over |more than |at least )?(\d+)"
    r"(?! (?:%|cm))|(\d+)头以上的?(?:植?株|叶)"
)
TOTAL = word("total|all|sum|tot|gesamt|summe|totaal|toplam|razem|всего|итого", "合计|总|總|混合")
# What is examined, in German, French, Spanish, Portuguese, Dutch, Polish, Russian and Turkish.
STEMS = (
    r"halme?n?|ahren?|triebe?|stangel|talles?|tiges?|epis?|tallos?|macollos?|espigas?|perfilhos?"
    r"|afilhos?|stengels?|aren|zdzb\w+|kłos\w*|стеб\w+|колос\w*|kardes|basak"
)
PLANTS = r"pflanzen?|plantes?|plantas?|planten|roslin\w*|растени\w|bitki"
LEAVES = r"blatt(?:er)?|feuilles?|hojas?|folhas?|blad(?:eren)?|lis[ct]\w?|лист(?:ьев|ья)?"
SAMPLED = word(
    f"stems?|tillers?|plants?|sweeps?|shoots?|ears?|leaves|heads|traps|{STEMS}|{PLANTS}",
    "株|茎|网|穗",
)
EXAMINED = word(
    r"examined|sampled|checked|inspected|counted|searched|untersuchte?|bonitierte?|observee?s"
    r"|revisad[oa]s|muestread[oa]s|(?:ev|av)al[ui]ad[oa]s|осмотрено",
    "调查|取样|样本|检查",
)
HOW_MANY = word("no of|number of|n|num|anzahl|nombre|nb|numero de|aantal|liczba|число|sayısı")
DAYS = word("days|nights|tage|jours|dias|dagen|dni|дн(?:и|еи)|gun sayısı", "天数")
CONTROL = word(
    r"[ck]ontroll?[aeo]?|ctrl|check|ck|utc|(?:un)?(?:treated|sprayed)|(?:un|on)?behandel[td]"
    r"|temoin|testigo|testemunha|контроль",
    "对照",
)
# Beside an enemy's name, these say that the number is not how many there were.
NOT_HOW_MANY = word(
    r"per ?cent\w*|pct|proportion|rate|richness|diversity|index|score|rating"
    r"|surviv\w+|mortality|emerge\w+|weight|mass|size|length|age|sex|time|duration|fecundity"
    r"|(?<!all )(?<!other )species$|^aphids? ?(?:per|/)|(?:plants|stems|tillers) with",
    "%|率|种数|重量|历期",
)
INFESTED = word(
    r"infest\w*|incidence|(?:with (?:any |at least one )?|w/ ?)aphids?|befallene?",
    "有蚜株|有蚜茎|蚜株|有蚜率|有虫株",
)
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
    r"降水|降雨|雨量|^(?:pmm|rsk|rr|pre(?= ?(?:$|\(|\d|time|mm))|p mm|(?:p|rf) \(mm\))(?: |$)",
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
