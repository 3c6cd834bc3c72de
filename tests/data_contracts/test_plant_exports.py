"""Files shaped as plants export them. Each holds one synthetic load: 63 kWh a day, with a peak of 6 kW."""

import io

import numpy as np
import pandas as pd
import pytest

from data_contracts.errors import InputError
from data_contracts.meters import MeterSettings, daily_use, read_meters
from data_contracts.profiles import ProfileSettings, read_profile
from data_contracts.source import Source

DAY = np.array([1.5] * 6 + [2.0] * 6 + [2.5] * 6 + [6.0, 6.0, 6.0, 4.0, 3.0, 2.0])
TIMES = pd.date_range("2023-05-14", periods=96, freq="30min")
KW = np.tile(np.repeat(DAY, 2), 2)
SHARE = np.random.default_rng(0).uniform(0.1, 0.45, len(KW)).round(2)
A, B, C = KW * SHARE, KW * SHARE[::-1], KW * (1 - SHARE - SHARE[::-1])
PV = np.maximum(9 * np.sin((TIMES.hour - 6) * np.pi / 12), 0).to_numpy()
REGISTER = 800 + np.cumsum(KW / 2) - KW / 2
VOLTS, AMPS = 225 + 20 * SHARE, KW / 0.23
HOURS = [f"{hour:02}:00" for hour in range(24)]


def rows(heading, *columns):
    cells = pd.DataFrame(dict(enumerate(columns)))
    return heading + "\n" * bool(heading) + cells.to_csv(index=False, header=False, float_format="%.7f")


def log(heading, *columns):
    return rows(heading, TIMES, *columns)


def across(heading, *lines):
    return "\n".join(",".join(map(str, line)) for line in (heading, *lines))


def source(content):
    return Source("plant.csv", content if isinstance(content, bytes) else content.encode())


def read(content, **settings):
    return read_profile(source(content), ProfileSettings(**settings))


def heartbeats(time="heartbeatStart", shift="0min"):
    meters = [("SM1", "customer", A), ("SM2", "customer", KW - A), ("SM9", "totalizer", 1.1 * KW)]
    parts = [
        pd.DataFrame(
            {
                "meter/serial": serial, "meter_type": kind, "state": "on", time: TIMES + pd.Timedelta(shift),
                "energy": np.cumsum(kw) / 2, "kilowattHours": kw / 2, "truePowerAvg": 1000 * kw, "cost": kw,
            }
        )
        for serial, kind, kw in meters
    ]  # fmt: skip
    return pd.concat(parts).to_csv(index=False)


def parquet():
    buffer = io.BytesIO()
    pd.DataFrame({"pv_kw": PV, "load_kw": KW}, TIMES.rename("time")).to_parquet(buffer)
    return buffer.getvalue()


READABLE = {
    "units_below": log("Time,Feeder,Bus\n,[W],[V]", 1000 * KW, VOLTS),
    "units_above": log(",kW,V\ntimestamp,Village,Bus", KW, VOLTS),
    "merged_groups": log(
        "Plant report\n\n,Solar,,Load,\nTime,Power,Voltage,Power,Voltage\n,kW,V,kW,V", PV, VOLTS, KW, VOLTS
    ),
    "groups_over_units": log("Time,Generator,,Consumption,\n,kW,kWh,kW,kWh", PV, PV / 2, KW, KW / 2),
    "logger": log("TOA5,Site 1,CR300\nTIMESTAMP,RECORD,P_load\nTS,RN,kW\n,,Avg", np.arange(96), KW),
    "rating_in_title": log("40 kW plant\ntime,load_wh", 500 * KW),
    "phases_and_total": log("time,P L1 (kW),P L2 (kW),P L3 (kW),P total (kW)", A, B, C, KW),
    "phases_and_whole": log(
        "time,Power (W),Power Phase A (W),Power Phase B (W),Power Phase C (W)",
        *(1000 * x for x in (KW, A, B, C)),
    ),
    "phases_alone": log("time,V1,I1,L1 (kW),L2 (kW),L3 (kW),Q (kVAr),S (kVA)", VOLTS, AMPS, A, B, C, A, KW),
    "unnamed_total": log("time,M0 (kW),Homes (kW),Mill (kW),Clinic (kW)", KW, A, B, C),
    "subtotal": log("time,H1 (kW),H2 (kW),Homes (kW),Mill (kW)", A, B, A + B, C),
    "total_and_one_part": log("time,Total load (kW),Mill (kW)", KW, A),
    "supply": log(
        "time,PV (kW),Genset (kW),Battery (kW),SOC (%),Dump load (kW),Demand (kW)",
        PV,
        A,
        PV - KW,
        100 * SHARE,
        B,
        KW,
    ),
    "lettered": log("time," + ",".join(f"{chr(65 + n)} (kW)" for n in range(24)), *[KW / 24] * 24),
    "codes_like_supply": log("time,BAT-001 (kW),GEN-002 (kW)", A, KW - A),
    "glued_names": log("time,Village (kW),PV1 (kW),Pbat (kW),solarpower_kw", KW, PV, A, PV),
    "current_load": log("time,Current (A),Current load (kW)", AMPS, KW),
    "two_header_levels": log("site,Load,Load,PV\nunit,kW,kVAr,kW\ntime,,,", KW, A, PV),
    "formats_among_units": rows(
        "Date,Time,Load\ndd/mm/yyyy,hh:mm,kW", TIMES.strftime("%d/%m/%Y"), TIMES.time, KW
    ),
    "phases_of_each_meter": log("time,meter,L1 (kW),L2 (kW),L3 (kW)", ["m"] * 96, A, B, C),
    "unit_beats_name": log("time,meter,reading,delta_kwh", ["m"] * 96, REGISTER, KW / 2),
    "customers_by_hour": across(["customer", "unit", *range(24)], *([m, "kW", *DAY / 2] for m in "ab")),
    "hour_of_year": rows(
        "Hour of year,Month,Day,kW", range(1, 49), [1] * 48, np.repeat([1, 2], 24), np.tile(DAY, 2)
    ),
    "spaced_unit": log("time,Demand (K W)", KW),
    "date_last": across([*HOURS, "unit", "Date"], [*DAY, "kW", "2023-05-14"]),
    "french": log("horodatage,Production solaire (kW),Tension (V),Charge (kW)", PV, VOLTS, KW),
    "trades_named_like_supply": log("time,Diesel mill (kW),Battery shop (kW),Homes (kW)", A, B, C),
    "power_and_register": log(
        "time,Active power (kW),Total energy (kWh),Max power (kW)", KW, REGISTER, 2 * KW
    ),
    "energy_and_register": log("time,Energy (kWh),Reading (kWh)", KW / 2, REGISTER),
    "megawatts": log("time,LoadMW", KW / 1000),
    "unit_column": log("time,value,unit", KW, ["kW"] * 96),
    "end_stamps": rows("Interval ending,kWh", TIMES + pd.Timedelta("30min"), KW / 2),
    "date_parts": rows(
        "Year,Month,Day,Hour,Minute,kW", TIMES.year, TIMES.month, TIMES.day, TIMES.hour, TIMES.minute, KW
    ),
    "date_and_hour": rows("Date,Hour,kW", ["2023-05-14"] * 24, range(1, 25), DAY),
    "heartbeats": heartbeats(),
    "heartbeat_ends": heartbeats("heartbeatEnd", "30min"),
    "plant_among_customers": log("time,meter,kW", ["a"] * 96, KW)
    + log("", ["PV"] * 96, PV)
    + log("", ["Total"] * 96, KW),
    "customers_in_rows": across(
        ["Customer", "Unit", *TIMES], ["a", "kW", *A], ["b", "W", *1000 * (KW - A)], ["Total", "kW", *KW]
    ),
    "quantities_in_rows": across(["", *TIMES], ["PV (kW)", *PV], ["Load (kW)", *KW], ["Volts", *VOLTS]),
    "days_in_rows": across(
        ["Load in kW\nDate", *HOURS, "Total"], ["2023-05-14", *DAY, 63], ["2023-05-15", *DAY, 63]
    ),
    "customer_days": across(
        ["meter", "date", "unit", *range(1, 25)], *([m, "2023-05-14", "kWh", *DAY / 2] for m in "ab")
    ),
    "hours_by_their_ends": across(
        ["date", *(f"{hour} kWh" for hour in [*HOURS[1:], "00:00"])], ["2023-05-14", *DAY]
    ),
    "counter_under_a_date_header": rows("Date/Time,Load (kW)", range(1, 241), np.tile(DAY, 10)),
    "decimal_hours": rows("Time (h),kW", np.arange(72) / 3, np.repeat(DAY, 3)),
    "seconds": rows("time (s),kW", 3600 * np.arange(24), DAY),
    "parquet": parquet(),
}


@pytest.mark.parametrize("kind", READABLE)
def test_only_what_customers_used_is_added_up(kind):
    profile = read(READABLE[kind])
    energy, minutes = (amounts.reshape(-1, 24).sum(axis=0) for amounts in profile.totals(60))
    assert energy / minutes == pytest.approx(DAY, abs=1e-3)


def test_it_says_what_was_read_and_what_was_not():
    assert read(log("time,PV (kW),Load (W)", PV, 1000 * KW)).warnings == (
        "Column PV (kW) was left out, since it is named as generation, storage or loss, "
        "and not as what customers used.",
        "Read Load (W) in W, at steps of 30 minutes.",
    )


@pytest.mark.parametrize(
    "text",
    [
        log("time,U,I,P,f", VOLTS, AMPS, KW, [50] * 96),
        log("time,Bus,Village", VOLTS, KW),
        log("time," + ",".join(chr(65 + n) for n in range(25)), *[KW / 25] * 25),
        log("time,Energy (kWh)", KW / 2),
    ],
)
def test_a_given_unit_turns_neither_volts_nor_energy_into_power(text):
    assert read(text, unit="kW").load_kw == pytest.approx(KW)


ASKED = {
    "No column is named as power": (log("time,Generator (kW),Volts", KW, VOLTS), {"columns": ["Generator"]}),
    "same use twice": (log("time,Demand (kW),Plant meter (kW)", KW, 1.1 * KW), {"columns": ["Demand"]}),
    "have no names": (log("", KW, A), {"columns": ["B"]}),
    "versions of one load": (log("time,Measured (kW),Forecast (kW)", KW, A), {"columns": ["Measured"]}),
    "mix power and energy": (log("time,North (kW),Meter 2 (kWh)", KW, A), {"columns": ["North"]}),
    "may include them": (log("time,Load (kW),Mill (kW)", KW, A), {"columns": "Load"}),
    "with losses": (
        log("time,M0 (kW),Homes (kW),Mill (kW)", 1.1 * KW, A, KW - A),
        {"columns": ["Homes", "Mill"]},
    ),
    "like a register": (log("time,a (kWh),b (kWh)", KW / 2, REGISTER), {"columns": ["a"]}),
    "Beside other quantities": (log("time,Bus,Line,Homes", VOLTS, AMPS, KW), {"columns": ["Homes"]}),
    "times of the day or meters": (
        across(["date", *range(24)], *([f"2023-05-1{d}", *DAY] for d in "45")),
        {"columns_are": "hours"},
    ),
    "days, or meters": (rows("hour,Weekday,Weekend", range(24), DAY, DAY), {"columns_are": "days"}),
}


@pytest.mark.parametrize("question", ASKED)
def test_what_cannot_be_told_is_asked_and_the_answer_settles_it(question):
    text, answer = ASKED[question]
    unit = {} if "(k" in text else {"unit": "kW"}
    with pytest.raises(InputError, match=f"{question}.* set {next(iter(answer))} to"):
        read(text, **unit)
    assert 24 * read(text, **unit, **answer).load_kw.mean() == pytest.approx(63)


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (READABLE["unnamed_total"], {"columns": ["M0", "Homes", "Mill", "Clinic"]}, "sum of other columns"),
        (log("time,Voltage (V),kW", VOLTS, KW), {"columns": ["Voltage (V)"], "unit": "kW"}, "not power"),
        (log("time,Current (A)", AMPS), {"unit": "kW"}, "No column is named as power"),
        (log("time"), {}, "that customers used[.] Keep"),
        (log("40 kW plant\ntime,load", KW), {}, "what unit"),
        (
            across(["meter", *TIMES[:3]], ["a (kW)", 1, 2, 3], ["b (kW)", 1, "off", 3]),
            {},
            "row 3, column 2023-05-14 00:30",
        ),
        (across(["meter", *TIMES[:3]], ["a (kW)", 1, 2, 3], ["a (kW)", 1, 5, 3]), {}, "row 3.*already a row"),
        (log("time,kW", -KW), {}, "change its sign"),
        (rows("kWh", np.arange(24)), {}, "could be a register"),
        (rows("kW", [2] * 17520), {}, "step_minutes"),
    ],
)
def test_refusals_name_the_cause(text, settings, message):
    with pytest.raises(InputError, match=message):
        read(text, **settings)


@pytest.mark.parametrize(
    ("heading", "days", "step"), [("kW", 1096, 60), ("", 730, 60), ("kW", 365, 30), ("kW", 91, 15)]
)
def test_the_step_of_an_undated_load_is_found_from_its_daily_cycle(heading, days, step):
    load_kw = np.tile(np.repeat(DAY, 60 // step), days)
    load_kw *= np.random.default_rng(1).lognormal(0, 0.4, len(load_kw)) * np.linspace(1, 2, len(load_kw))
    profile = read(rows(heading, load_kw.round(2)))
    assert (profile.step_minutes, len(profile.load_kw)) == (step, len(load_kw))


def test_two_like_peaks_a_day_leave_the_step_in_doubt():
    day = np.tile(np.repeat([1.0, 1, 1, 1, 1, 1, 4, 4, 1, 1, 1, 1], 2), 2)
    day[36:40] = 6
    with pytest.raises(InputError, match="step_minutes"):
        read(rows("kW", np.tile(day, 365)))


def test_numbered_columns_are_asked_about_and_years_follow_one_another():
    year = np.tile(DAY, 365)
    with pytest.raises(InputError, match="2 columns could be years, or meters"):
        read(numbered := rows(",1,2", range(8760), year, 2 * year), unit="kW")
    assert read(numbered, unit="kW", columns_are="meters").load_kw == pytest.approx(3 * year)
    assert read(rows("Year 1 (kW),Year 2 (kW)", year, 2 * year)).load_kw == pytest.approx(
        np.r_[year, 2 * year]
    )


@pytest.mark.parametrize(
    "text",
    [
        across(["customer_id", *TIMES], ["007", *KW], ["008", *2 * KW]),
        log("Time,Mama's shop,Clinic,PV\nMeter ID,007,008,PV", KW, 2 * KW, PV),
        log("time,007,008,Total,Voltage", KW, 2 * KW, 3 * KW, VOLTS),
    ],
)
def test_each_customer_keeps_their_code(text):
    use = daily_use(read_meters(source(text), settings=MeterSettings(unit="kW")), days=2)["kwh_per_day"]
    assert use.to_dict() == pytest.approx({"007": 63, "008": 126})
