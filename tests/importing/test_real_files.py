"""Other people's workbooks and weather exports, against their cells as pandas loads them."""

import pandas as pd
import pytest

from aphidsim.records.sources import SourceFile
from tests.support.reference import OTHER_PEOPLES_DATA as DATA
from tests.support.sheets import dates, only, read, refusal, same

pytestmark = pytest.mark.skipif(not DATA.is_dir(), reason="the real files are not here")


def opened(name):
    return SourceFile.open(DATA / name)


def by_visit(survey):
    return {
        (season.site, date): count
        for season in survey.seasons
        for date, count in zip(dates(season), season.aphids, strict=True)
        if count == count
    }


def means(sites, when, values):
    names = sites.astype(str).str.split().str.join(" ")
    grouped = values.groupby([names, when.dt.strftime("%Y-%m-%d")]).mean().dropna()
    return pytest.approx(grouped.to_dict())


@pytest.mark.parametrize("sheet", ["Pan Traps", "Sweeps"])
def test_palouse_2008(sheet):
    wide = pd.read_excel(DATA / "workbooks/palouse-2008.xlsx", sheet, header=3, engine="openpyxl")
    long = wide.drop(columns=["lat", "long"], errors="ignore").melt("site")
    when = pd.to_datetime(long.variable.str.removesuffix("_sweep"), format="%m_%d_%y")
    expected = means(long.site, when, pd.to_numeric(long.value, errors="coerce"))
    assert by_visit(read(opened("workbooks/palouse-2008.xlsx"), sheet=sheet)) == expected


def test_palouse_2011():
    raw = pd.read_excel(DATA / "workbooks/palouse-2011.xlsx", engine="openpyxl")
    total = raw.loc[:, "Russian Wheat Aphid":"Others"].sum(axis=1)
    expected = means(raw["Trap location"], raw["Samples Collected"], total)
    assert by_visit(read(opened("workbooks/palouse-2011.xlsx"), guess=True)) == expected


def test_coxilha():
    tidy = pd.read_csv(DATA / "seasons/brazil-traps.csv").query("site == 'Coxilha'")
    seasons = read(opened("workbooks/coxilha.xlsx"), guess=True).seasons
    assert [date for season in seasons for date in dates(season)] == tidy.date.tolist()
    for role in ("aphids", "temperature", "humidity", "rainfall"):
        values = [value for season in seasons for value in season.columns[role]]
        assert values == pytest.approx(tidy[role].tolist(), rel=1e-5, nan_ok=True)


def test_wisconsin():
    raw, file = pd.read_csv(DATA / "workbooks/wisconsin.csv"), opened("workbooks/wisconsin.csv")
    assert "B1384 holds “18”" in str(refusal(file, guess=True))
    when = pd.to_datetime(raw[["Year", "Month", "Day"]], errors="coerce")
    expected = means(raw.Field, when, raw.SweepsPeaAphids / raw.SweepCount)
    assert by_visit(read(file, skip_bad=True, guess=True)) == expected


def test_clone_trays():
    sheets = pd.read_excel(DATA / "workbooks/clone-trays.xlsx", None, engine="openpyxl")
    raw, file = pd.concat(sheets.values(), ignore_index=True), opened("workbooks/clone-trays.xlsx")
    expected = means(raw.Clone_ID, raw.Date, raw.Aphid_count)
    assert by_visit(read(file, guess=True)) == expected


def test_trap_collections():
    name = "workbooks/trap-collections.csv"
    raw = pd.wide_to_long(pd.read_csv(DATA / name), ["Int", "NOW", "d"], "TrapID", "collection")
    expected = means(raw.Trt, pd.to_datetime(raw.Int, format="%d%b%Y"), raw.NOW / raw.d)
    assert by_visit(read(opened(name), guess=True)) == expected


@pytest.mark.parametrize("name", ["brazil-traps", "wisconsin-alfalfa", "yangling-wheat"])
def test_tidy_seasons(name):
    raw = pd.read_csv(DATA / f"seasons/{name}.csv")
    groups = dict(iter(raw.groupby(["site", raw.season.astype(str)])))
    seasons = read(opened(f"seasons/{name}.csv")).seasons
    assert len(seasons) == len(groups)
    for season in seasons:
        for role in ("day", "aphids", "temperature", "rainfall"):
            same(season.columns[role], groups[season.site, season.season][role])


def station(name):
    """The export's times, and its columns in the program's units."""
    path = DATA / "weather" / name
    if name == "campbell-toa5.dat":
        raw = pd.read_csv(path, sep="\t", skiprows=[0, 2, 3])
        when = pd.to_datetime(raw.TIMESTAMP, dayfirst=True)
        return when, {"temperature": raw.AirTC_Avg, "humidity": raw.RH, "wind": raw.WS_ms_Avg}
    if name == "davis.txt":
        raw = pd.read_csv(path, sep=r"\s+", skiprows=3, header=None)
        columns = {
            "temperature": raw[2],
            "humidity": raw[5],
            "wind": raw[7] / 3.6,
            "rainfall": raw[17],
        }
        return pd.to_datetime(raw[0], format="%d/%m/%y"), columns
    if name == "dwd.txt":
        raw = pd.read_csv(path, sep=";", skipinitialspace=True, na_values=[-999])
        columns = {"temperature": raw.TMK, "humidity": raw.UPM, "wind": raw.FM, "rainfall": raw.RSK}
        return pd.to_datetime(raw.MESS_DATUM.astype(str)), {**columns, "sunshine": raw.SDK}
    if name == "nasa-power.csv":
        raw = pd.read_csv(path, skiprows=14)
        columns = {
            "temperature": raw.T2M,
            "humidity": raw.RH2M,
            "wind": raw.WS2M,
            "rainfall": raw.PRECTOTCORR,
        }
        return pd.to_datetime((raw.YEAR * 1000 + raw.DOY).astype(str), format="%Y%j"), columns
    if name == "noaa-ghcn.csv":
        raw = pd.read_csv(path)
        celsius = ((raw.TMAX + raw.TMIN) / 2 - 32) / 1.8
        return pd.to_datetime(raw.DATE), {
            "temperature": celsius,
            "rainfall": raw.PRCP * 25.4,
            "wind": raw.AWND * 0.44704,
        }
    raw = pd.read_csv(path, skiprows=3)
    raw = raw.set_axis(range(raw.shape[1]), axis=1)
    return pd.to_datetime(raw[0]), {
        "temperature": raw[1],
        "humidity": raw[2],
        "rainfall": raw[3],
        "wind": raw[9] / 3.6,
    }


@pytest.mark.parametrize("name", sorted(path.name for path in DATA.glob("weather/*")))
def test_weather_exports(name):
    when, columns = station(name)
    season = only(f"date,aphids¶{when[0].date()},1", opened(f"weather/{name}"))
    assert season.daily.keys() == {"day", *columns}
    if name == "campbell-toa5.dat":
        when = when - pd.Timedelta(seconds=1)  # Each stamp ends its interval.
    days = pd.date_range(when.min().date(), when.max().date())
    # This logger stopped soon after its last midnight.
    whole = slice(-1) if name == "campbell-toa5.dat" else slice(None)
    for role, values in columns.items():
        by_day = values.groupby(when.dt.normalize())
        expected = by_day.sum(min_count=1) if role in ("rainfall", "sunshine") else by_day.mean()
        same(season.daily[role][whole], expected.reindex(days)[whole])
