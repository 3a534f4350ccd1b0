"""The services whose exports have rules of their own."""

import datetime

import pytest

from aphidsim.records.sources import Draft, ReadOptions, Source
from tests.support.adviser import Adviser
from tests.support.cases import assert_seasons, cases_in, run
from tests.support.sheets import as_file, noted, only, read, refusal, same

COUNTS = "date,aphids¶2024-04-04,1¶2024-04-08,2"


def table(header, form, *rows):
    """A row a day from 1 April. `form` has {d} for the day and {v} for the rest of the row."""
    return header + "".join("¶" + form.format(d=d, v=v) for d, v in enumerate(rows, 1))


def daily(weather, counts=COUNTS):
    """The values by role, which must begin on 1 April."""
    season = only(counts, {None: weather})
    assert season.date_of(season.daily["day"][0]) == datetime.date(2024, 4, 1)
    return {role: values for role, values in season.daily.items() if role != "day"}


def assert_daily(weather, **wanted):
    found = daily(weather)
    assert found.keys() == wanted.keys()
    for role, values in wanted.items():
        same(found[role], values)


def with_answer(counts, weather, **options):
    user = Adviser(counts)
    user.take(
        Draft(Source(as_file(weather, "station.csv"), ReadOptions(**options)), is_weather=True)
    )
    return user.study.survey.seasons


@pytest.mark.parametrize(("path", "case"), cases_in("stations"))
def test_cases(path, case, capsys):
    result = run(capsys, "read", path.with_name(case["counts"]), "--weather", path)
    if "asks" in case:
        assert "--weather-station '34N 107.5E'" in result
    else:
        assert_seasons(result, case["seasons"])


def cma(headers, *rows, station="区站号"):
    return table(f"{station},年,月,日,{headers}", "57036,2024,4,{d},{v}", *rows)


@pytest.mark.parametrize("station", ["区站号", "台站号"])
def test_cma_codes_and_tenths_in_a_frost(station):
    rains = (30025, 31012, 32003, 32700, 32744, 32766, 999, 7)
    heats = (-12, -99, 5, 32766, 20, 31, 8, 0)
    rows = (f"{t},{r},25,65,70" for t, r in zip(heats, rains, strict=True))
    assert_daily(
        cma("平均气温,20-20时降水量,平均风速,日照时数,平均相对湿度", *rows, station=station),
        temperature=[-1.2, -9.9, 0.5, None, 2, 3.1, 0.8, 0],
        rainfall=[2.5, 1.2, 0.3, 0, None, None, 99.9, 0.7],
        wind=[2.5] * 8,
        sunshine=[6.5] * 8,
        humidity=[70] * 8,
    )


@pytest.mark.parametrize(
    ("headers", "rows", "rain"),
    [
        ("20-8时降水量,8-20时降水量", ["10,30020", "32700,5", "32766,5"], [3, 0.5, None]),
        ("08-20时降水量(0.1mm),20-08时降水量(0.1mm)", ["10,20", "0,5", "0,0"], [3, 0.5, 0]),
        ("20-8时降水量,8-20时降水量,20-20时累计降水量", ["1,2,3", "4,5,32766"], [0.3, 0.9]),
        ("20-20时累计降水量质量控制码,20-20时累计降水量", ["0,10", "0,20", "9,30"], [1, 2, 3]),
        ("08-08时降水量,20-20时降水量", ["50,10", "0,20"], [1, 2]),
        ("20—20时累计降水量（毫米）", ["1", "2", "32700", "30025"], [1, 2, 0, 2.5]),
        ("20-20时累计降水量", ["1.5", "2.5", "999990", "31010"], [1.5, 2.5, 0, 1]),
        ("20-20时累计降水量", ["30010", "30020"], [1, 2]),
    ],
)
def test_cma_rain(headers, rows, rain):
    assert_daily(cma(headers, *rows), rainfall=rain)


def test_cma_half_a_day_is_not_the_days_rain():
    assert_daily(cma("平均气温,20-8时降水量", "101,5", "102,0"), temperature=[10.1, 10.2])


def test_cma_tables_with_decimals_are_in_ordinary_units():
    weather = cma("平均气温,20-20时降水量,日照时数", "10.5,3,6", "11,0,7")
    assert_daily(weather, temperature=[10.5, 11], rainfall=[3, 0], sunshine=[6, 7])


def test_cma_extremes_beside_the_ground_and_quality_codes():
    headers = "平均气温质量控制码,平均地表气温,日最高气温,日最低气温,最大风速,平均风速"
    assert_daily(cma(headers, *["0,300,45,-15,90,20"] * 2), temperature=[1.5] * 2, wind=[2] * 2)


def test_whole_degrees_typed_beside_counts_are_not_tenths():
    season = only("台站号,date,aphids,平均气温¶57036,2024-04-01,1,12¶57036,2024-04-08,2,15")
    same(season.columns["temperature"], [12, 15])


def ghcn(headers, *rows):
    return table(f"STATION,DATE,{headers}", "USW00014914,2024-04-0{d},{v}", *rows)


MPH = 0.44704


@pytest.mark.parametrize(
    ("headers", "rows", "wanted"),
    [
        (
            "AWND,PRCP,TMAX,TMIN,TSUN,RHAV",
            ["45,999,21,-99,390,80", "30,0,40,-20,0,70"],
            {
                "wind": [4.5, 3],
                "rainfall": [99.9, 0],
                "temperature": [-3.9, 1],
                "sunshine": [6.5, 0],
                "humidity": [80, 70],
            },
        ),
        (
            "AWND,TMAX,TMIN,TSUN",
            ["11.18,23,5,60", "8.95,41,23,30"],
            {"wind": [11.18 * MPH, 8.95 * MPH], "temperature": [-10, 0], "sunshine": [1, 0.5]},
        ),
        ("AWND,PRCP", ["11.18,0.00"] * 2, {"wind": [11.18 * MPH] * 2, "rainfall": [0, 0]}),
        (
            "AWND,PRCP,TMAX,TMIN",
            ["4.5,2.5,38.9,30.1", "3.0,0.0,40.0,31.0"],
            {"wind": [4.5, 3], "rainfall": [2.5, 0], "temperature": [34.5, 35.5]},
        ),
        ("PRCP,TMAX,TMIN", ["0.0,15.0,5.0"] * 2, {"rainfall": [0, 0], "temperature": [10, 10]}),
        ("PRCP,TMAX,TMIN", ["0,150,50"] * 2, {"rainfall": [0, 0], "temperature": [10, 10]}),
        ("TMAX,TMIN,TOBS", ["110,30,55"] * 2, {"temperature": [7, 7]}),
        ("PRCP,SNOW", ["25,0", "-9999,0", "3,0"], {"rainfall": [2.5, None, 0.3]}),
        (
            "PRCP,PRCP_ATTRIBUTES,TAVG,TAVG_ATTRIBUTES,TMAX,TMIN",
            ['0.00,"T,,W,2400",50,"H,,S",59,50', '9.10,",G,7",99,"H,I,S",68,50'],
            {"rainfall": [0, None], "temperature": [10, 15]},
        ),
        (
            "PRCP,Measurement Flag,Quality Flag,Source Flag",
            ["25,T, ,W", "900, ,M,W", "10, , ,W"],
            {"rainfall": [2.5, None, 1]},
        ),
    ],
)
def test_ghcn_units_and_flags(headers, rows, wanted):
    assert_daily(ghcn(headers, *rows), **wanted)


def test_ghcn_asks_where_the_numbers_could_be_either_and_the_answer_serves_all():
    weather = ghcn("TMAX,TMIN", "59,41", "68,50")
    assert "--weather-units temperature" in str(refusal(COUNTS, weather))
    weather = ghcn("TMAX,TMIN,PRCP,AWND", "23,5,0.1,10.5", "23,5,0.5,10.5")
    assert "--weather-units temperature" in str(refusal(COUNTS, weather))
    (season,) = with_answer(COUNTS, weather, units=(("temperature", "F"),))
    same(season.daily["rainfall"], [2.54, 12.7])
    same(season.daily["wind"], [10.5 * MPH] * 2)


ELEMENTS = [
    "USC00000001,20240401,TMAX,61,,,7,0700",
    "USC00000001,20240401,TMIN,39,,,7,0700",
    "USC00000001,20240401,SNOW,0,T,,7,",
    "USC00000001,20240401,PRCP,0,T,,7,0700",
    "USC00000001,20240402,TMAX,550,,X,7,0700",
    "USC00000001,20240402,TMIN,40,,,7,0700",
    "USC00000001,20240402,TSUN,90,,,7,",
    "USC00000001,20240403,TMAX,70,,,7,0700",
    "USC00000001,20240403,TMIN,50,,,7,0700",
    "USC00000001,20240403,PRCP,0,,,7,0700",
]


@pytest.mark.parametrize(
    "header",
    [
        "",
        "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME¶",
        "station_id,date,element,value,mflag,qflag,sflag,obstime¶",
        "ID,YEAR/MONTH/DAY,ELEMENT,DATA VALUE,M-FLAG,Q-FLAG,S-FLAG,OBS-TIME¶",
    ],
)
@pytest.mark.parametrize("order", [lambda row: 0, lambda row: row.split(",")[2]])
def test_ghcn_a_row_per_element(header, order):
    weather = header + "¶".join(sorted(ELEMENTS, key=order))
    assert_daily(
        weather, temperature=[5, None, 6], rainfall=[0, None, 0], sunshine=[None, 1.5, None]
    )
    assert noted(read(COUNTS, weather), "“TMAX” failed", "D")


def test_ghcn_a_row_per_element_from_its_web_service_and_of_two_stations():
    form = '2024-04-0{d}T00:00:00,PRCP,GHCND:USC00000001,"{v}'
    weather = table("date,datatype,station,attributes,value", form, ',,7,",0.10', ',L,7,",5.00')
    assert_daily(weather, rainfall=[2.54, None])
    two = "¶".join([*ELEMENTS, *(row.replace("01,2", "02,2") for row in ELEMENTS)])
    assert "--weather-station USC00000002" in str(refusal(COUNTS, two))


def test_ghcn_a_bad_value_is_named_by_its_own_cell():
    assert "D2" in str(refusal(COUNTS, "¶".join(ELEMENTS).replace(",39,", ",3O,")))


TOA5 = (
    '"TOA5","Farm","CR1000X","1142","Std.05","CPU:met.CR1X","1958","Daily"¶'
    '"TIMESTAMP","RECORD","AirTC_Avg","AirTC_TMx","Rain_mm_Tot"¶'
    '"TS","RN","Deg C","","mm"¶"","","Avg","TMx","Tot"'
)


@pytest.mark.parametrize("header", [TOA5, TOA5.split("¶", 1)[1], TOA5.split("¶")[1]])
@pytest.mark.parametrize(
    ("stamp", "late"),
    [
        ("2024-04-0{} 00:00:00", 1),
        ("2024-04-0{}", 1),
        ("0{}-Apr-2024 12:00 AM", 1),
        ("2024-04-0{} 07:00:00", 1),
        ("2024-04-0{} 23:59:00", 0),
        ("2024-04-0{} 24:00:00", 0),
    ],
)
def test_toa5_a_daily_row_is_of_the_day_that_it_ends(header, stamp, late):
    values = ("1.5", "INF", '"-INF"', '"NAN"', "5.5")
    rows = (
        f'¶"{stamp.format(d + late)}",{d},{v},"2024-04-0{d} 14:10:00",{d}'
        for d, v in enumerate(values, 1)
    )
    assert_daily(
        header + "".join(rows), temperature=[1.5, None, None, None, 5.5], rainfall=[1, 2, 3, 4, 5]
    )


def test_toa5_an_hourly_table_ends_its_day_at_midnight():
    stamps = [datetime.datetime(2024, 4, 1) + datetime.timedelta(hours=h) for h in range(1, 49)]
    rows = (f'¶"{at}",{n},10,"{at}",{9 * (at.hour == 0) * at.day}' for n, at in enumerate(stamps))
    assert_daily(TOA5 + "".join(rows), temperature=[10, 10], rainfall=[18, 27])


def test_toa5_in_a_workbook():
    rows = [[datetime.datetime(2024, 4, d + 1), d, d + 0.5] for d in (1, 2, 3)]
    book = as_file({"Daily": [["TOA5", "Farm"], ["TIMESTAMP", "RECORD", "AirTC_Avg"], *rows]})
    assert_daily(book, temperature=[1.5, 2.5, 3.5])


def unix(day, offset, hour=0, year=2024):
    return int(datetime.datetime(year, 4, day, hour, tzinfo=datetime.UTC).timestamp()) - offset


PLACE = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation¶"


@pytest.mark.parametrize("offset", [28800, -18000, 20700, 46800, 0])
def test_open_meteo_unix_times(offset):
    top = f"{PLACE}34.27,108.07,460.0,{offset},Some/Where,GMT¶¶"
    days = "".join(f"¶{unix(d, offset)},{d}.5,3600" for d in (1, 2, 3))
    weather = f"{top}time,temperature_2m_mean (°C),sunshine_duration (s){days}"
    assert_daily(weather, temperature=[1.5, 2.5, 3.5], sunshine=[1, 1, 1])
    hours = "".join(f"¶{unix(d, offset, h)},{d}.0,0.{d}" for d in (1, 2) for h in range(24))
    weather = f"{top}time,temperature_2m (°C),precipitation (mm){hours}"
    assert_daily(weather, temperature=[1, 2], rainfall=[2.4, 4.8])


@pytest.mark.parametrize("year", [1965, 1987, 2001])
def test_open_meteo_unix_times_of_fewer_digits(year):
    days = "".join(f"¶{unix(d, 28800, year=year)},{d}.5" for d in range(1, 9))
    weather = f"{PLACE}34.27,108.07,460.0,28800,Asia/Shanghai,CST¶¶time,temperature_2m_mean (°C)"
    same(only(COUNTS.replace("2024", str(year)), weather + days).columns["temperature"], [3, 7])


def test_open_meteo_days_without_the_table_above():
    days = "".join(f"¶{unix(d, 28800)},{d}.5" for d in (1, 2, 3))
    assert_daily("time,temperature_2m_mean (°C)" + days, temperature=[1.5, 2.5, 3.5])


def fields(*positions):
    rows = (f"¶{name},{at},2024-04-04,1" for name, at in zip("ABCD", positions, strict=False))
    return "field,latitude,longitude,date,aphids" + "".join(rows)


def temperatures(seasons):
    return [season.daily["temperature"][0] for season in seasons]


def test_open_meteo_several_locations():
    top = f"location_id,{PLACE}0,34.3,108.1,460,28800,A/B,X¶1,46.9,-96.8,270,-18000,C/D,Y¶¶"
    rows = (
        f"¶{n},{unix(d, offset)},{10 * n + d}.5"
        for n, offset in enumerate((28800, -18000))
        for d in (1, 2, 3, 4)
    )
    weather = f"{top}location_id,time,temperature_2m_mean (°C)" + "".join(rows)
    seasons = read(fields("46.88,-96.79", "34.27,108.07"), weather).seasons
    assert temperatures(seasons) == [11.5, 1.5]
    assert {str(s.date_of(s.daily["day"][0])) for s in seasons} == {"2024-04-01"}
    assert "46.9N 96.8W" in str(refusal(COUNTS, weather))


POINTS = {"-34.0,-60.0": 5.5, "-34.0,-60.625": 10.5, "-34.5,-60.0": 15.5, "-34.5,-60.625": 20.5}
REGION = "LAT,LON,YEAR,MO,DY,T2M" + "".join(
    f"¶{point},2024,4,{d},{t}" for point, t in POINTS.items() for d in range(1, 9)
)


def test_power_each_field_has_its_nearest_point():
    survey = read(fields("-34.1,-60.5", "-34.4,-60.1"), REGION)
    assert temperatures(survey.seasons) == [10.5, 15.5]
    assert noted(survey, "34S 60.625W", "34.5S 60W")
    assert temperatures(read(fields("-34.1,-60.5", "-34.4,-60.1"), {"B": REGION}).seasons[1:]) == [
        15.5
    ]


@pytest.mark.parametrize("other", [",", "10,10", "-60.1,-34.4"])
def test_power_asks_for_a_field_that_no_position_places(other):
    counts = fields("-34.1,-60.5", other)
    assert "--weather-station '34S 60W'" in str(refusal(counts, REGION))
    assert temperatures(with_answer(counts, REGION, station="34S 60W")) == [10.5, 5.5]


def test_power_the_users_point_overrules_the_nearest():
    assert temperatures(with_answer(fields("-34.1,-60.5"), REGION, station="34s 60w")) == [5.5]


def test_a_station_that_was_moved_is_still_one():
    weather = table("date,lat,lon,temperature", "2024-04-0{d},{v}", "34,108,1.5", "34.1,108,2.5")
    assert_daily(weather, temperature=[1.5, 2.5])
