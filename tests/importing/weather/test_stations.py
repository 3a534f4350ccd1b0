"""Weather files, and their joining to the counts."""

import datetime

import numpy as np
import pytest

from aphidsim import api
from tests.support.sheets import noted, only, read, refusal, same

COUNTS = "date,aphids¶2024-04-04,1¶2024-04-08,2¶2024-04-12,3"
DAYS = range(1, 16)


def daily(header, line, days=DAYS):
    return header + "".join("¶" + line(day) for day in days)


def plain(days=DAYS, base=0):
    return daily("date,temperature,rainfall", lambda d: f"2024-04-{d:02},{d + base},{d}", days)


def test_each_count_gets_the_days_since_the_one_before():
    season = only(COUNTS, plain())
    same(season.columns["temperature"], [2.5, 6.5, 10.5])
    same(season.columns["rainfall"], [10, 26, 42])
    same(season.daily["temperature"], DAYS)
    assert season.date_of(season.daily["day"][-1]) == datetime.date(2024, 4, 15)


def test_gaps_are_told_and_a_long_one_is_not_filled():
    survey = read(COUNTS, plain([day for day in DAYS if day not in (6, 9, 10, 11)]))
    same(survey.seasons[0].columns["temperature"], [2.5, 20 / 3, None])
    assert noted(survey, "gap", "6 Apr 2024", "9 Apr 2024 to 11 Apr 2024")


def test_a_station_per_site(tmp_path):
    table = "site,date,aphids" + "".join(f"¶{s},2024-04-{d},1" for s in "AB" for d in (10, 12))
    first, second = read(table, {None: plain(), "B": plain(base=10)}).seasons
    same([first.columns["temperature"][1], second.columns["temperature"][1]], [11.5, 21.5])
    (path := tmp_path / "counts.csv").write_text(table.replace("¶", "\n"))
    with pytest.raises(api.AphidSimError, match=r"no such site.*“A”"):
        api.read(path, weather={"C": path})


def test_several_stations_in_one_file_are_matched_or_asked():
    rows = "".join(f"¶{s},2024-04-{d:02},{t}" for s, t in (("A", 5), ("B", 9)) for d in DAYS)
    weather = "station,date,temperature" + rows
    assert "--weather-station" in str(refusal(COUNTS, weather))
    assert only("site,date,aphids¶B,2024-04-12,1", weather).columns["temperature"][0] == 9


def test_hourly_readings_become_days_and_a_short_day_is_missing():
    lines = [f"¶2024-04-{d:02}T{h:02}:00,{d + h % 2},0.5" for d in range(1, 13) for h in range(24)]
    season = only(
        COUNTS, "time,temperature_2m (°C),precipitation (mm)" + "".join(lines[:-12] + lines[:30])
    )
    same(season.daily["temperature"], [*np.arange(1.5, 12), None])
    same(season.columns["rainfall"][:2], [48, 48])


def test_a_running_total_of_rain():
    lines = [f"¶2024-04-{d:02} {h:02}:00,{h // 6}" for d in range(1, 13) for h in range(24)]
    same(only(COUNTS, "Time,Daily rain (mm)" + "".join(lines)).columns["rainfall"], [12, 12, 12])


EXPORTS = {
    "NASA POWER": daily(
        "-BEGIN HEADER-¶Dates (month/day/year): 04/01/2024 through 04/15/2024¶T2M  Temperature "
        "at 2 "
        "Meters (C)¶-END HEADER-¶YEAR,DOY,T2M,T2M_MAX,PRECTOTCORR",
        lambda d: f"2024,{91 + d},10.0,15.5,2.54",
    ),
    "DWD": daily(
        "STATIONS_ID;MESS_DATUM;  FM; RSK;RSKF; TMK; TGK;eor",
        lambda d: f"  15;202404{d:02};-999;  2.54;  6; 10.0; 1.0;eor",
    ),
    "NOAA": daily(
        '"STATION","NAME","DATE","PRCP","TAVG","TMAX","TMIN"',
        lambda d: f'"US1","A, B","2024-04-{d:02}","0.10",,"55","45"',
    ),
    "NOAA, with decimal commas": daily(
        "STATION;DATE;PRCP;TMAX;TMIN", lambda d: f"US1;2024-04-{d:02};0,10;55;45"
    ),
    "Campbell": daily(
        '"TOA5","WS","CR1000","49"¶"TIMESTAMP","RECORD","PTemp_C","AirTF_Avg","Rain_in_Tot"¶'
        '"TS","RN","Deg C","Deg F","inch"¶"","","Smp","Avg","Tot"',
        lambda d: f'"2024-04-{d:02} 00:00:00",{d},25,50,0.1',
    ),
    "Davis": daily(
        "                  Temp     Hi         Rain     In¶"
        "  Date    Time     Out   Temp   Rain  Rate   Temp¶" + "-" * 49,
        lambda d: f"{d:02}/04/24  12:00   10.0   12.4   2.54   7.0   21.1",
    ),
    "NASA POWER, hourly": "YEAR,MO,DY,HR,T2MDEW,T2M,PRECTOTCORR"
    + "".join(f"¶2024,4,{d},{h},2,10,{2.54 * (h == 5)}" for d in DAYS for h in range(24)),
    "KNMI": daily(
        "# TG : in 0.1 degrees Celsius¶# STN,YYYYMMDD,   TG,   RH",
        lambda d: f"  260,202404{d:02},  100, 25.4",
    ),
    "NOAA GSOD": daily("DATE,TEMP,DEWP,WDSP,PRCP", lambda d: f"2024-04-{d:02},50.0,40.1,5.8,0.10"),
    "units in the cells": daily(
        "Date,Temperature,Wind,Rain", lambda d: f"2024/04/{d:02},50.0 °F,NW,0.1 in"
    ),
    "Chinese": daily("年,月,日,平均气温(0.1℃),降水量(mm)", lambda d: f"2024,4,{d},100,2.54"),
}


@pytest.mark.parametrize("maker", EXPORTS)
def test_exports(maker):
    season = only(COUNTS, EXPORTS[maker])
    same(season.columns["temperature"], [10] * 3)
    same(season.columns["rainfall"], [4 * 2.54] * 3)
    assert "humidity" not in season.columns


def test_a_row_per_count_is_taken_as_it_stands():
    season = only(COUNTS, plain([4, 8, 12]))
    same(season.columns["rainfall"], [4, 8, 12])
    assert not season.daily


def test_weather_on_another_sheet_is_joined():
    weather = [["Date", "Tmax", "Tmin"], *([f"2024-04-{d:02}", 20, d] for d in DAYS)]
    counts = [["Date", "Aphids"], ["2024-04-02", 1], ["2024-04-05", 2]]
    assert only({"Counts": counts, "Weather": weather}).columns["temperature"][1] == 12


def test_a_weather_file_that_cannot_serve_says_why():
    assert noted(read(COUNTS.replace("2024", "2023"), plain()), "gave no weather")
    assert "no dates" in str(refusal("day,aphids¶1,1", plain()))
    message = str(refusal(COUNTS, plain() + "¶2024-04-16,1O,0"))
    assert all(part in message for part in ("station.csv", "B17", "1O"))
    assert "--weather-dates" in str(refusal(COUNTS, "date,temperature¶01/04/2024,3¶02/04/2024,3"))
