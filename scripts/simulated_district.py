"""Write the simulated district, in both languages. Run as `python -m scripts.simulated_district`.

Each field's aphids rise and fall as a bell curve, and are counted weekly with sampling error.
"""

import csv
import datetime
import io
from collections.abc import Iterator

import numpy as np

from aphidsim.files import write_bytes
from aphidsim.paths import RESOURCES

PATHS = {
    "en": RESOURCES / "examples" / "simulated-district.csv",
    "zh_CN": RESOURCES / "examples" / "simulated-district.zh_CN.csv",
}
_HEADERS = {
    "en": (
        *("Field", "Grower", "Crop", "Latitude", "Longitude", "Area (ha)", "Date"),
        *("Tillers checked", "Sitobion avenae", "Rhopalosiphum padi", "Ladybirds"),
        *("Growth stage", "Sprayed"),
    ),
    "zh_CN": (
        *("田块", "种植户", "作物", "纬度", "经度", "面积（公顷）", "日期"),
        *("调查茎数", "麦长管蚜", "禾谷缢管蚜", "瓢虫", "生育期", "施药"),
    ),
}
_TITLES = {
    "en": "Simulated data. They describe no real field.",
    "zh_CN": "模拟数据，不代表任何真实田块。",
}
_GROWERS = (("Hill Farm", "坡上农场"), ("River Farm", "河湾农场"), ("East Co-op", "东片合作社"))
_CROPS = (("Wheat", "小麦"), ("Barley", "大麦"))
# Names, grower, crop, km east and north, hectares, and this year's peak per stem and its day.
_FIELDS = (
    (("Top field", "坡顶地"), 0, 0, -4.6, 3.1, 14, 2.2, 52),
    (("Windmill", "风车地"), 0, 0, -2.2, 3.9, 9.5, 7.0, 55),
    (("Long acre", "长条地"), 0, 1, -5.4, 1.0, 21, 1.1, 48),
    (("Barn side", "场院边"), 0, 0, -2.6, 1.5, 6, 16.0, 50),
    (("Ford", "渡口地"), 1, 0, -3.4, -2.4, 18, 24.0, 48),
    (("Water meadow", "河滩地"), 1, 0, -0.4, -3.3, 12.5, 13.0, 53),
    (("Willows", "柳树地"), 1, 1, 0.2, -1.1, 8, 5.5, 51),
    (("Pump house", "泵房地"), 1, 0, 2.6, -2.6, 16, 30.0, 46),
    (("Roadside", "路边地"), 2, 0, 2.0, 1.2, 25, 3.0, 54),
    (("Orchard end", "果园东"), 2, 1, 5.2, 0.0, 7, 0.8, 50),
    (("North block", "北片地"), 2, 0, 2.9, 3.6, 30, 1.6, 56),
    (("School field", "学校地"), 2, 1, 5.8, 2.4, 11, 9.0, 52),
)
_MIDDLE, _KM_PER_DEGREE = (34.3, 108.0), (111.2, 91.9)
_FIRST_DATES = {2023: datetime.date(2023, 3, 27), 2024: datetime.date(2024, 3, 25)}
_VISITS = {2023: 10, 2024: 7}
_STAGES = ((0, 30), (21, 39), (35, 59), (49, 71), (63, 85))
_SEED, _TILLERS, _WIDTH_DAYS, _SURVIVAL = 3, 100, 13, 0.12
# The field, and the day on which it was sprayed this year.
_SPRAY = 7, 37


def _rows(tongue: int) -> Iterator[list[object]]:
    rng = np.random.default_rng(_SEED)
    for year, first in _FIRST_DATES.items():
        for at, (names, grower, crop, east, north, area, peak, peak_day) in enumerate(_FIELDS):
            if year == 2023:
                peak, peak_day = peak**0.6 * rng.lognormal(0.2, 0.3), rng.normal(43, 2)
            place = np.round(np.add(_MIDDLE, np.divide((north, east), _KM_PER_DEGREE)), 4)
            about = [names[tongue], _GROWERS[grower][tongue], _CROPS[crop][tongue], *place, area]
            for day in range(0, 7 * _VISITS[year], 7):
                density = peak * np.exp(-(((day - peak_day) / _WIDTH_DAYS) ** 2) / 2) + 0.02
                sprayed = year == 2024 and at == _SPRAY[0] and day > _SPRAY[1]
                mean = _TILLERS * density * rng.lognormal(0, 0.12) * (_SURVIVAL if sprayed else 1)
                total = rng.poisson(mean)
                grain_aphids = rng.binomial(total, 0.45 + 0.006 * day - 0.2 * crop)
                yield [
                    *about,
                    first + datetime.timedelta(day),
                    *(_TILLERS, grain_aphids, total - grain_aphids, rng.poisson(day / 40)),
                    round(float(np.interp(day + 3 * crop, *np.array(_STAGES).T))),
                    first + datetime.timedelta(_SPRAY[1]) if sprayed else "",
                ]


def example_text(language: str) -> str:
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerows([[_TITLES[language]], _HEADERS[language], *_rows(list(PATHS).index(language))])
    return out.getvalue()


if __name__ == "__main__":
    for code, path in PATHS.items():
        write_bytes(path, example_text(code).encode())
