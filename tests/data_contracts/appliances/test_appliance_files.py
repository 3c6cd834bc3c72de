import re

import pytest

from benchmarks.load import APPLIANCES, village_workbook
from data_contracts.appliances.catalogue import catalogue_toml, read_catalogue
from data_contracts.appliances.table import read_appliances
from data_contracts.appliances.windows import join_windows, parse_window
from data_contracts.errors import InputError
from data_contracts.source import Source
from data_contracts.survey.columns import APPLIANCE_NAMES, CUSTOMER_TYPES
from data_contracts.tables.writing import workbook_bytes
from tests.loadgen.villages import minute_w, wh_per_customer

RAMP_ROW = {
    "user_name": "home", "num_users": 200, "name": "lamp", "number": 1, "power": 60, "func_time": 100,
    "func_cycle": 10, "window_1_start": 600, "window_1_end": 1200,
}  # fmt: skip


def table(text):
    return read_appliances(Source("table.csv", text.encode()), read_catalogue())


def ramp(**changes):
    row = RAMP_ROW | changes
    return read_appliances(
        Source("ramp.xlsx", workbook_bytes({"a": [list(row), list(row.values())]})), read_catalogue()
    )


def catalogue(text):
    return read_catalogue(Source("own.toml", text.encode()))


@pytest.mark.parametrize("text", ["20:00-04:00", "20:00 – 4:00", "8pm to 4 am", "20h00-04h00", "20-4"])
def test_ways_to_write_a_window(text):
    assert parse_window(text)[:2] == (1200, 480)


def test_windows_that_touch_are_joined():
    def joined(*texts):
        return list(map(str, join_windows(list(map(parse_window, texts)))))

    assert joined("22:00-24:00", "00:00-01:00", "00:30-02:00", "12:00-13:00") == [
        "12:00-13:00",
        "22:00-02:00",
    ]
    assert joined("06:00-18:00", "18:00-06:00") == ["00:00-24:00"]


def test_the_catalogue_covers_the_survey_and_every_entry_says_what_is_assumed():
    built_in = read_catalogue()
    assert set(APPLIANCE_NAMES) <= set(built_in.appliances)
    assert set(CUSTOMER_TYPES) == set(built_in.customers)
    assert all(
        "assumption" in one.source for one in (*built_in.appliances.values(), *built_in.customers.values())
    )
    assert catalogue(catalogue_toml(built_in)) == built_in


def test_an_own_entry_replaces_the_built_in_one_and_the_rest_stay():
    own = catalogue("[appliances.tv]\npower_w = 99")
    assert (own.appliances["tv"].power_w, own.appliances["tv"].steady) == (99, True)
    assert own.appliances["fan"] == read_catalogue().appliances["fan"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            '[appliances.tv]\npower_w=1\nwindows="18:00-20:30"\nminutes_per_day=240',
            r"appliances\.tv: 240 .* 150",
        ),
        ("[appliances.tv]\npower_w = 1\nwindow = 1", "Did you mean windows"),
        ('[appliances.tv]\npower_w = 1\nwindows = "25:00-26:00"', "not a time of day"),
        ("[appliances.tv]\npower_w = 1\nruns_per_day = [3, 1]\nrun_minutes = 5", "least first"),
        ("[customers.home.ownership]\nfrige = 1", "Did you mean fridge"),
        ("[customers.shops]", "Did you mean shop"),
        ("format_version = 3", "newer"),
    ],
)
def test_catalogue_faults(text, message):
    with pytest.raises(InputError, match=message):
        catalogue(text)


def test_a_table_typed_by_hand():
    village = table(
        "Group;Customers;Customer type;Appliance;Quantity;Power (W);Windows;"
        "Hours per day;Days;Ownership;Colour\n"
        "Stalls;10;shop;Lights;3;;;;;;\n"
        ";;;Popcorn maker;1;500 W;9:00-12:00, 14:00-17:00;1,5;Sat, Sun;50%;red\n"
        "Homes;40;;tv;;45;;;;;\n"
    )
    stalls, homes = village.classes
    lights, popcorn = stalls.holdings
    assert (stalls.customers, homes.customers, lights.entry, lights.quantity) == (10, 40, "shop_lights", 3)
    assert (popcorn.ownership, popcorn.appliance.power_w, popcorn.appliance.minutes_per_day) == (
        0.5,
        500,
        (90, 90),
    )
    assert popcorn.appliance.windows == ("09:00-12:00", "14:00-17:00")
    assert popcorn.appliance.use_by_weekday == (0, 0, 0, 0, 0, 1, 1)
    assert homes.holdings[0].appliance == read_catalogue().appliances["tv"].changed(power_w=45)
    assert "Colour" in village.warnings[0]


def test_every_fault_in_a_table_is_reported_with_its_row():
    with pytest.raises(InputError) as error:
        table(
            "group,customers,appliance,power_w,windows,minutes_per_day\n"
            "a,5,radio,10,18:00-20:30,240\na,5,frige,,,\na,5,fan,lots,,\na,6,tv,,,\na,5,tv,,evening,\n"
        )
    expected = ["radio: 240 minutes", "Did you mean fridge", "not a number", "disagree", "not a time of day"]
    assert [problem.row for problem in error.value.problems] == [2, 3, 4, 5, 6]
    assert all(text in str(problem) for text, problem in zip(expected, error.value.problems, strict=True))


@pytest.mark.parametrize(
    ("changes", "expected_wh"),
    [
        ({}, 100),
        ({"number": 3, "fixed": "yes", "time_fraction_random_variability": 0.3, "thermal_p_var": 0.2}, 300),
        ({"occasional_use": 0.5, "wd_we_type": 0}, 50 * 5 / 7),
        ({"flat": "yes"}, 600),
        ({"user_preference": 4, "pref_index": 2}, 25),
        ({"power": "[30, 90]"}, 100),
        (
            {"fixed_cycle": 1, "continuous_duty_cycle": 0, "p_11": 120, "t_11": 5, "p_12": 30, "t_12": 15},
            87.5,
        ),
    ],
)
def test_ramp_rows_give_their_energy_by_hand(changes, expected_wh):
    assert wh_per_customer(ramp(**changes), days=364) == pytest.approx(expected_wh, rel=0.02)


@pytest.mark.parametrize(
    ("appliances", "ramp_kwh"), [(None, 155.9), ({"lamp": (10, 690, 30, 1, [(0, 360), (1110, 1440)])}, 9.25)]
)
def test_ramp_0_5_2s_own_energy_within_5_percent(appliances, ramp_kwh):
    """RAMP's figures come from benchmarks/validate_load.py."""
    workbook = village_workbook(appliances) if appliances else village_workbook()
    village = read_appliances(Source("ramp.xlsx", workbook), read_catalogue())
    assert wh_per_customer(village) / 10 == pytest.approx(ramp_kwh, rel=0.05)


OVERLAP = {"saw": (1000, 500, 20, 1, [(420, 900), (600, 780)])}


@pytest.mark.parametrize(
    ("appliances", "options", "stated_kwh", "ramp_kwh", "reason"),
    [
        ({"lamp": APPLIANCES["lamp"]}, {"number": 6}, 16.8, 9.73, "fixed = no"),
        (OVERLAP, {"spread": 0}, 800, 661.7, "overlap"),
        ({"saw": (1000, 300, *OVERLAP["saw"][2:])}, {}, 500, 452.4, "overlap"),
    ],
)
def test_a_difference_from_ramp_is_stated_with_its_size(appliances, options, stated_kwh, ramp_kwh, reason):
    """RAMP's figures come from benchmarks/validate_load.py."""
    village = read_appliances(Source("ramp.xlsx", village_workbook(appliances, **options)), read_catalogue())
    text = " ".join(village.warnings)
    ours, theirs = map(
        float, re.findall(r"give ([\d.]+) kWh a day here, and about ([\d.]+) in RAMP", text)[0]
    )
    assert reason in text
    assert [ours, wh_per_customer(village, days=30) / 10] == pytest.approx([stated_kwh] * 2, rel=0.02)
    assert theirs == pytest.approx(ramp_kwh, rel=0.1)


def test_ramps_two_windows_around_midnight_are_one():
    night = {"window_1_start": 1200, "window_1_end": 1440, "window_2_start": 0, "window_2_end": 240}
    load_w = minute_w(ramp(num_users=1, func_time=480, **night), days=5)
    assert (load_w[:, [0, 239, 1200, 1439]] == 60).all()


def test_what_is_not_modelled_in_a_ramp_workbook_is_named():
    assert not ramp().warnings
    village = ramp(number=4, power="[1, 2]", user_preference=2, pref_index=1, random_var_w=0.1, mood="good")
    text = " ".join(village.warnings)
    assert all(
        word in text
        for word in ("fixed = no", "each day of the year", "user_preference", "random_var_w", "mood")
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"func_time": 240, "window_1_end": 750},
            "row 2: lamp: 240 minutes of use do not fit in windows of 150",
        ),
        ({"func_cycle": 200}, "lamp: A run of 200"),
        ({"window_1_end": 100}, "two windows"),
        ({"window_1_start": 0, "window_1_end": 0}, "no window"),
        ({"power": "[oops"}, "column power"),
    ],
)
def test_ramp_faults(changes, message):
    with pytest.raises(InputError, match=message):
        ramp(**changes)
