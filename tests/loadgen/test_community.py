import numpy as np
import pytest

from data_contracts.appliances.catalogue import Catalogue, read_catalogue
from data_contracts.load_settings import LoadSettings
from data_contracts.survey import survey_from_records
from data_contracts.survey.columns import COUNTED, CUSTOMER_TYPES
from loadgen.answers import survey_village, typical_village
from loadgen.community import community_load


def read(records, groups=None, group_count=1, **settings):
    survey = survey_from_records(records)
    groups = np.array(groups or [0] * len(records))
    return survey_village(
        survey.customers,
        survey.customers_per_row(),
        groups,
        group_count,
        LoadSettings(**settings),
        read_catalogue(defaults=settings.get("defaults", "measured")),
    )


def units(village, group=None, apart=False):
    """Security lights are counted among the lights, unless `apart`."""
    totals = {}
    for members in village.classes:
        for one in members.holdings if group in (None, members.group) else ():
            name = "lights" if one.name == "security_light" and not apart else one.name
            totals[name] = totals.get(name, 0) + members.customers * one.ownership * one.quantity
    return {name: round(total, 9) for name, total in totals.items()}


def load_of(survey, groups, **options):
    return community_load(
        survey.customers, survey.customers_per_row(), np.array(groups), 3, LoadSettings(),
        **({"seed": 0, "key": "a"} | options),
    )  # fmt: skip


def test_answers_are_followed_without_warnings():
    village = read([{"appliances_owned": "lights:3;tv;fan:2"}, {"appliances_owned": "radio", "lights": 6}])
    assert units(village) == {"lights": 9, "tv": 1, "fan": 2, "radio": 1}
    assert not village.warnings


def test_a_home_that_lists_no_lights_gets_some_and_the_rule_is_stated():
    records = [{"appliances_owned": "none"}, {"appliances_owned": "tv"}, {"appliances_owned": "lights:1"}]
    assert units(read(records)) == {"lights": 9, "tv": 1}
    assert "2 of 3 customers named no lights" in read(records).warnings[0]
    assert units(read(records, assume_lights=False)) == {"lights": 1, "tv": 1}


def test_planned_appliances_need_their_package_but_for_the_basic_ones():
    plans = {"appliances_owned": "lights:1;fan", "appliances_planned": "radio;tv;fridge;fan"}
    owned = {"lights": 1, "fan": 1}
    assert units(read([plans | {"wtp_package": 0}])) == owned | {"radio": 1}
    assert units(read([plans | {"wtp_package": 1}])) == owned | {"radio": 1, "tv": 1}
    assert units(read([plans | {"wtp_package": 2}])) == owned | {"radio": 1, "tv": 1, "fridge": 1}
    assert units(read([plans | {"wtp_package": 3}], count_planned=False)) == owned
    assert units(read([plans])) == owned | {"radio": 1}
    assert "no wtp_package" in read([plans]).warnings[0]


def test_a_blank_answer_takes_the_rates_of_its_wealth_group():
    poor, rich = [{"appliances_owned": "lights:1"}] * 5, [{"appliances_owned": "lights:2;tv"}] * 4
    village = read(
        [*poor, *rich, {"appliances_owned": "lights:7"}, {"appliances_owned": ""}], [0] * 5 + [1] * 6, 2
    )
    assert units(village, "group 2") == pytest.approx({"lights": 15 + 3, "tv": 4 + 0.8})
    assert "1 of 11 customers gave no list" in village.warnings[0]


def test_with_no_answers_the_published_rates_follow_wealth_and_are_called_an_assumption():
    village = read([{"customer_id": str(row)} for row in range(3)], [0, 1, 2], 3, defaults="0.1")
    assert [units(village, f"group {group}")["water_pump"] for group in (1, 2, 3)] == [0.01, 0.03, 0.26]
    assert "assumption" in village.warnings[0]


def test_a_business_keeps_its_own_hours():
    village = read(
        [{"customer_type": "home;bar", "appliances_owned": "lights:2;tv"}, {"customer_type": "mill"}]
    )
    assert {one.entry for one in village.classes[0].holdings} == {
        "bar_lights",
        "security_light",
        "business_tv",
    }
    assert units(village)["mill"] == 1


def test_a_year_by_group_whatever_the_order_of_rows():
    answers = ["lights:2", "tv;fan", "", "radio", "fridge", "tv", "lights:2"]
    records = [{"appliances_owned": text, "weight": 1 + row % 3} for row, text in enumerate(answers)]
    groups = [0, 2, 2, 0, 2, 0, 0]
    load = load_of(survey_from_records(records), groups)
    assert load.load_kw_by_group.shape == (3, 8760)
    assert load.load_kw_by_group.any(axis=1).tolist() == [True, False, True]
    assert load.load_kw == pytest.approx(load.load_kw_by_group.sum(axis=0))
    assert load.peak_minute_kw > load.load_kw.max()
    assert load_of(survey_from_records(records[::-1]), groups[::-1]).load_kw == pytest.approx(load.load_kw)
    assert load_of(survey_from_records(records), groups, key="b").load_kw != pytest.approx(load.load_kw)


def test_one_row_that_stands_for_200_has_their_diversity():
    row = {"appliances_owned": "lights:1;kettle"}
    sample = load_of(survey_from_records([row | {"community_customers": 200}]), [0])
    census = load_of(survey_from_records([row] * 200), [0] * 200)
    assert sample.load_kw == pytest.approx(census.load_kw)
    assert sample.peak_minute_kw < 0.15 * 200 * 1.2


def test_a_users_catalogue_is_used():
    own = Catalogue(appliances={"lights": {"power_w": 10}, "security_light": {"power_w": 10}})
    load = load_of(survey_from_records([{"appliances_owned": "lights:3"}]), [0], catalogue=own)
    assert load.load_kw == pytest.approx(0.03)


def test_a_share_of_the_lights_burns_all_night_unless_the_answer_says_how_many():
    def lamps(answer, **settings):
        return units(read([{"appliances_owned": answer}], **settings), apart=True)

    share = read_catalogue().customers["home"].all_night_share
    assert lamps("lights:10") == pytest.approx({"lights": 10 - 10 * share, "security_light": 10 * share})
    assert lamps("lights:10;security_light:1") == {"lights": 10, "security_light": 1}
    assert lamps("lights:10", assume_lights=False) == {"lights": 10}


def test_an_unknown_appliance_is_taken_as_other_and_named():
    village = read(
        [
            {"appliances_owned": "lights:1;other;egg incubator:2"},
            {"appliances_owned": "lights:1", "appliances_planned": "loom", "wtp_package": 3},
            {"appliances_owned": "lights:1"},
        ]
    )
    assert units(village) == {"lights": 3, "other": 4}
    (warning,) = village.warnings
    assert warning.startswith("2 of 3 customers name")
    assert "(egg_incubator, loom)" in warning


def test_counted_customers_get_their_types_appliances_with_no_warning():
    records = [{"appliances_owned": "lights:1;kettle"}] * 5 + [{"customer_type": "home"}]
    rows = survey_from_records(records).customers.assign(**{COUNTED: [np.nan] * 5 + [1.0]})
    weights, groups = np.array([1.0] * 5 + [200]), np.array([0] * 5 + [1])
    village = survey_village(rows, weights, groups, 2, LoadSettings(), read_catalogue())
    assert not village.warnings
    assert units(village, "group 2") == units(typical_village({"home": 200}, read_catalogue()))


def test_every_type_has_a_load_from_its_count_alone_and_many_are_smoother_than_one():
    kinds = [*CUSTOMER_TYPES, "home"]
    rows = survey_from_records([{"customer_type": kind} for kind in kinds]).customers.assign(**{COUNTED: 1.0})
    counts = np.array([1.0] * len(CUSTOMER_TYPES) + [100])
    load = community_load(rows, counts, np.arange(len(kinds)), len(kinds), LoadSettings(), seed=0, key="a")
    assert not load.warnings
    assert load.load_kw_by_group.any(axis=1).all()
    one, many = load.load_kw_by_group[[0, -1], 19::24]
    assert many.std() / many.mean() < 0.5 * one.std() / one.mean()
