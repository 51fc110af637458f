"""Tables as surveillance systems and simulation tools write them are read rightly."""
import datetime
import gzip
import zipfile

import openpyxl
import pytest

from program import REFUSED, winnow
from study_files import as_yaml, parse_rows, read_rows

DAILY = {"start_date": "2031-03-01"}
WEEKLY = {"start_date": "2025-12-07", "days_per_step": 7}
TWO_PLACES = ("date,location,location_name,value\n2031-03-01,06,West,30\n2031-03-01,US,US,60\n"
              "2031-03-02,06,West,31\n2031-03-02,US,US,61\n")
ACROSS = ("Province/State,Country/Region,Lat,Long,3/10/31,3/11/31,3/12/31,3/13/31\n"
          'East,Arland,41.5,12.25,0,2,5,9\nWest,Arland,4.5,2.5,1,1,1,2\n'
          ',"Bor, North",3,1,1,1,2,2\n')
CASES = ("ID,Name,Age,Onset ,District\n1,*,60,13-Mar-31,a\n2,*,31,13-Mar-31,b\n"
         "3,*,17,15-Mar-31,a\n")
AGES = "day,age,cases\n1,0-14,6\n1,65+,11\n2,0-14,7\n2,65+,12\n"
DATES = "date,y\n12/03/2031,1\n13/03/2031,2\n01/04/2031,3\n02/04/2031,4\n"

# Each is a table, the keys of 'observations', other keys, and the targets as output@time=value.
READINGS = {
    "a date before a day of the month": (
        "dateRep,day,month,year,deaths\n01/04/2031,1,4,2031,5\n31/03/2031,31,3,2031,4\n", {}, DAILY,
        "deaths@31=5 deaths@30=4"),
    "year, month and day": ("year,month,day,y\n2031,3,31,5\n2031,4,1,6\n", {}, DAILY,
                            "y@30=5 y@31=6"),
    "days that count through, beside dates": ("day,report,y\n1,2031-03-01,5\n2,2031-03-02,6\n", {},
                                              {}, "y@1=5 y@2=6"),
    "Excel's dates": ("date,y\n43892,5\n", {}, {"start_date": "2020-03-01"}, "y@1=5"),
    "a time of day": ("data,y\n2031-03-02T18:00:00,5\n", {}, DAILY, "y@1=5"),
    "a year beside a week": (
        "A TITLE, WITH A COMMA\nREGION,YEAR,WEEK,ILI\nX,2030,52,5\nX,2031,1,6\n", {},
        {"start_date": "2030-12-02", "days_per_step": 7}, "ILI@3=5 ILI@4=6"),
    "weeks of one year, with no calendar": ("year,week,y\n2030,3,5\n", {}, {}, "y@3=5"),
    "the CDC's week 53": ("week,y\n2025-W53,5\n2026-W01,6\n", {}, WEEKLY, "y@3=5 y@4=6"),
    "weeks as six digits": ("epiweek,y\n202553,5\n", {"weeks": "mmwr"}, WEEKLY, "y@3=5"),
    "a week that looks like a month": ("year_week,y\n2031-10,5\n", {}, DAILY, "y@2=5"),
    "months": ("month,y\n2026-01,5\n2026-03,6\n", {},
               {"start_date": "2026-01-01", "days_per_step": 30.4375}, "y@0=5 y@2=6"),
    "a year beside a month": ("year,month,y\n2030,Dec,5\n2031,Feb,6\n", {},
                              {"start_date": "2030-11-01", "days_per_step": "month"},
                              "y@1=5 y@3=6"),
    "dates that end their weeks": ("date,y\n2031-03-08,5\n2031-03-15,6\n",
                                   {"aggregate": "sum", "period_ends": True}, DAILY, "y@1=5 y@8=6"),
    "running totals across the columns": (
        ACROSS, {"where": 'Country/Region == "Arland"', "name": "deaths", "cumulative": True,
                 "repeats": "sum"}, DAILY, "deaths@10=2 deaths@11=3 deaths@12=5"),
    "dates across, chosen by date": (
        ACROSS, {"where": 'Province/State == "East" and date > 2031-03-11', "name": "y"}, DAILY,
        "y@11=5 y@12=9"),
    "years across": (",2028,2029\nmen,0.08,0.09\nwomen,0.1,0.12\n", {"sd": 0.01}, {},
                     "men@2028=0.08 men@2029=0.09 women@2028=0.1 women@2029=0.12"),
    "a line list": (CASES, {"count": "Onset"}, DAILY, "cases@12=2 cases@13=0 cases@14=1"),
    "a line list by week": (CASES, {"count": "Onset", "period": 7, "aggregate": "sum"}, DAILY,
                            "cases@7=2 cases@14=1"),
    "daily totals beside weekly steps": ("date,y\n2025-12-13,5\n2025-12-14,9\n",
                                         {"cumulative": True}, WEEKLY, "y@1=4"),
    "a place's code": (TWO_PLACES, {"where": 'location == "06"'}, DAILY, "value@0=30 value@1=31"),
    "a place's name": (TWO_PLACES, {"where": 'location_name == "US"', "output": "beds"}, DAILY,
                       "beds@0=60 beds@1=61"),
    "dates in order": (DATES, {"where": 'date >= "2031-04-01"'}, DAILY, "y@31=3 y@32=4"),
    "dates between two": (DATES, {"where": "2031-03-13 <= date < 2031-04-02"}, DAILY,
                          "y@12=2 y@31=3"),
    "a heading in another case": (AGES, {"where": 'AGE == "65+"'}, {}, "cases@1=11 cases@2=12"),
    "Excel's dates in order": ("date,y\n43892,5\n43893,6\n", {"where": 'date > "2020-03-02"'},
                               {"start_date": "2020-03-01"}, "y@2=6"),
    "texts in order": (AGES, {"where": 'age > "5"'}, {}, "cases@1=11 cases@2=12"),
    "groups": (AGES, {"by": ["age"], "series": {"cases_65+": {"output": "old"}}}, {},
               "cases_0-14@1=6 old@1=11 cases_0-14@2=7 old@2=12"),
    "groups that are not named": (AGES, {"where": "day == 1"}, {}, "cases_0-14@1=6 cases_65+@1=11"),
    "PEtab's measurements": (
        "observableId\tsimulationConditionId\tmeasurement\ttime\tnoiseParameters\n"
        "a_1\tc0\t6.5\t1\t2\nb_1\tc0\t7\t1\t2\n", {}, {}, "a_1@1=6.5 b_1@1=7"),
    "a column that is mostly missing": ("week,old\n1,X\n2,X\n3,14\n", {"missing": ["X"]}, {},
                                        "old@3=14"),
    "censored counts": ("week,old\n1,<5\n2,<5\n3,14\n", {}, {}, "old@1=4 old@2=4 old@3=14"),
    "a negative correction": ("day,y\n1,4\n2,6\n3,-2\n4,5\n", {}, {}, "y@1=4 y@2=6 y@4=5"),
    "two samples on one day": ("day,y\n5,12\n5,8\n", {}, {}, "y@5=12 y@5=8"),
    "points for thousands": ("day;y\n1;987\n2;1.450\n", {"sd": 5}, {}, "y@1=987 y@2=1450"),
    "three decimals": ("day;y\n1;987.000\n2;1.450\n", {"sd": 5}, {}, "y@1=987 y@2=1.45"),
    "trials in a column": ("day,tested,y\n3,400,120\n", {"trials": "tested"}, {}, "y@3=120"),
}

# Each is a table, the keys of 'observations', and words of the refusal.
REFUSALS = {
    "no row is kept": (DATES, {"where": "y > 1000"}, "no row meets"),
    "dates beside a number": (DATES, {"where": "date > 2030"}, "holds dates"),
    "cases that are not counted": (CASES, {}, "count: Onset"),
    "a series with no name": (ACROSS, {}, "name: deaths"),
    "a week that ISO lacks": ("week,y\n2025-W53,5\n", {}, "weeks: mmwr"),
    "a point that may be either": ("day;y\n1;987\n2;1.451\n", {"sd": 5}, "could be"),
    "a share that is no input": (DATES, {"share": "seen"}, "'seen: [low, high]'"),
    "Parquet": ("PAR1\x15\x04PAR1", {}, "Parquet"),
}

WARNINGS = {
    "weeks beside days": ("week,y\n2031-W11,66\n2031-W12,7\n", "aggregate", "none"),
    "a count that never falls": ("day,y\n" + "".join(f"{t},{9 * t}\n" for t in range(1, 9)),
                                 "cumulative", False),
    "two rows of one time": ("day,y\n5,12\n5,8\n", "repeats", "independent"),
}


def write(folder, files, **keys):
    for name, text in files.items():
        (folder / name).write_text(text)
    experiment = {"inputs": {"a": [0, 1]}, "method": "posterior", **keys}
    (folder / "e.yaml").write_text(as_yaml(experiment))


def targets_of(folder, table, keys, others=None, name="t.csv"):
    write(folder, {name: table} if table else {}, observations={"file": name, **keys},
          **(others or {}))
    return winnow("check", "e.yaml", "--targets", folder=folder)


def in_brief(ending):
    assert ending.status == 0, ending
    return " ".join("{output}@{time}={value}".format(**row) for row in parse_rows(ending.printed))


@pytest.mark.parametrize("case", READINGS)
def test_a_table_gives_its_targets(tmp_path, case):
    *given, expected = READINGS[case]
    assert in_brief(targets_of(tmp_path, *given)) == expected


@pytest.mark.parametrize("case", REFUSALS)
def test_a_refusal_says_what_to_do(tmp_path, case):
    table, keys, words = REFUSALS[case]
    ending = targets_of(tmp_path, table, keys, DAILY)
    assert ending.status == REFUSED and words in ending.errors, ending


@pytest.mark.parametrize("case", WARNINGS)
def test_a_warning_names_the_key_that_ends_it(tmp_path, case):
    table, key, value = WARNINGS[case]
    assert f"'{key}: " in targets_of(tmp_path, table, {}, DAILY).errors
    assert key not in targets_of(tmp_path, table, {key: value}, DAILY).errors


@pytest.mark.parametrize("table, keys, words", [
    ("day,age,y\n1,all,9\n1,a,4\n1,b,5\n", {"repeats": "sum"}, "count everything twice"),
    ("day,age,y\n1,a,4\n1,b,9\n2,a,5\n", {"repeats": "sum"}, "1 rows of 'y' at some times and 2"),
    ("day,y\n1,4\n2,9\n", {"aggregate": "sum", "period": 7}, "rolling sum"),
    ("day,age,y\n1,old,4\n2,Old,9\n", {"where": 'age == "old"'}, "'Old' for something other"),
])
def test_a_doubtful_reading_gets_a_warning(tmp_path, table, keys, words):
    assert words in targets_of(tmp_path, table, keys).errors


def test_packed_tables_and_workbooks_are_read(tmp_path):
    table = "date,y\n2031-03-02,1500\n"
    (tmp_path / "t.gz").write_bytes(gzip.compress(table.encode()))
    with zipfile.ZipFile(tmp_path / "t.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data/t.csv", table)
    book = openpyxl.Workbook()
    book.active.append(["Notes on the data"])
    sheet = book.create_sheet("By day")
    for row in (["A title"], [], ["date", None, "y"], [datetime.date(2031, 3, 2), None, 1500]):
        sheet.append(row)
    book.save(tmp_path / "t.xlsx")
    for name in ("t.gz", "t.zip", "t.xlsx#By day"):
        assert in_brief(targets_of(tmp_path, None, {}, DAILY, name)) == "y@1=1500"
    assert "t.xlsx#Sheet" in targets_of(tmp_path, None, {}, DAILY, "t.xlsx").errors


@pytest.mark.parametrize("printed, observed, expected", [
    ("time,state,n 0,S,9 0,I,1 1,S,7 1,I,3", "day,I\n1,4\n", "I[1]  3"),
    ("day,age,place,n,m 1,5,a,1,2 1,5,b,3,4 2,5,a,5,6 2,5,b,7,8", "day,m_5_b\n2,4\n",
     "m_5_b[2]  8"),
    (",timevec,p 0,2020.0,1 1,2021.0,3", "year,p\n2021,4\n", "p[2021]  3"),
    ("date,t,y 2031-03-10,0,1 2031-03-11,1,3", "date,y\n2031-03-11,4\n", "y[1]  3"),
])
def test_a_programs_table_gives_its_series(tmp_path, printed, observed, expected):
    write(tmp_path, {"t.csv": observed, "out.csv": printed.replace(" ", "\n")},
          observations="t.csv",
          simulator={"name": "command", "run": ["awk", "-v", "a={a}", "1", "out.csv"]})
    ending = winnow("check", "e.yaml", "--quick", folder=tmp_path)
    assert ending.status == 0 and expected in ending.printed, ending


@pytest.mark.parametrize("table", [
    "name,dist,mean,min,max\nb,uniform,0.4,0.1,0.8\ng,uniform,3,2,5\nm,constant,0.01,NA,NA\n",
    "parameterId\tparameterScale\tlowerBound\tupperBound\tnominalValue\testimate\n"
    "b\tlog10\t0.1\t0.8\t0.4\t1\ng\tlin\t2\t5\t3\t1\nm\tlin\t0\t1\t0.01\t0\n",
    "b 0.1 0.8\ng 2 5\nm 0.01 0.01\n",
])
def test_inputs_come_from_a_table(tmp_path, table):
    write(tmp_path, {"ranges.txt": table}, inputs="ranges.txt", method="design",
          design={"points": 200})
    winnow("run", "e.yaml", "--out", "out", folder=tmp_path)
    rows = read_rows(tmp_path / "out/design.csv")
    for name, ends in {"b": (0.1, 0.8), "g": (2, 5), "m": (0.01, 0.01)}.items():
        values = sorted(float(row[name]) for row in rows)
        assert (values[0], values[-1]) == pytest.approx(ends, rel=0.03)
    median = sorted(float(row["b"]) for row in rows)[100]
    assert median == pytest.approx(0.283 if "log10" in table else 0.45, rel=0.05)


def rows_of(header, row, count=30):
    return header + "".join(row(k) + "\n" for k in range(count))


# Each is the files, the experiment's keys, and words that `check` prints.
RUNS = {
    "GAMA": ({"r.csv": rows_of("int(self),rate,y\n", lambda k: f"{k},{k % 7},{k * k}")}, {},
             "taken to be rate,"),
    "Optuna": ({"r.csv": rows_of(",number,y,datetime_start,params_b\n",
                                 lambda k: f"{k},{k},{k * k},2031-03-01 10:{k:02}:00,{k % 7}")}, {},
               "taken to be params_b."),
    "Agents.jl": ({"r.csv": rows_of("time,y,ensemble,rate\n",
                                    lambda k: f"{k % 3},{k},{k // 3 % 2 + 1},{k // 6}")}, {},
                  "steps of 10 runs"),
    "EasyABC": ({"r.csv": rows_of("", lambda k: f"1 {k / 7} {k * k}")},
                {"inputs": ["V2"], "outputs": ["V3"]}, "runs in data 30"),
    "Repast": ({"r.csv": rows_of('"run","random_seed","tick","y"\n',
                                 lambda k: f"{k // 2},{k // 2 + 1},{k % 2},{k}"),
                "map.csv": rows_of('"run","randomSeed","b"\n', lambda k: f"{k},{k + 1},{k}", 15)},
               {"data": {"files": ["r.csv", "map.csv"], "join": "run"}, "inputs": ["b"]},
               "runs in data 15"),
    "steps at times of their own": (
        {"r.csv": rows_of("run,b,time,y\n", lambda k: f"{k // 3},{k // 3},{k % 3 + k / 99},{k}")},
        {"inputs": ["b"]}, "steps of 10 runs"),
    "a parameter named t": (
        {"r.csv": rows_of("time,y,risk,t\n", lambda k: f"0,{k},{k % 15},{k // 15}")}, {},
        "taken to be risk and t."),
    "rows by group": (
        {"r.csv": rows_of("b,day,age,y\n",
                          lambda k: f"{k // 4},{k // 2 % 2},{'ab'[k % 2]},{k}", 40)},
        {"inputs": ["b"], "outputs": ["y_b"]}, "steps of 10 runs"),
    "copies": ({"r.csv": rows_of("b,y\n", lambda k: f"{k // 3},{k // 3 * 1.7}")}, {},
               "30 rows are 10 different"),
}


@pytest.mark.parametrize("case", RUNS)
def test_a_tools_table_gives_its_runs(tmp_path, case):
    files, keys, words = RUNS[case]
    write(tmp_path, files,
          **{"data": "r.csv", "inputs": [], "outputs": ["y"], "method": "emulation", **keys})
    ending = winnow("check", "e.yaml", "--quick", folder=tmp_path)
    assert ending.status == 0, ending
    assert words in " ".join(ending.printed.split())
