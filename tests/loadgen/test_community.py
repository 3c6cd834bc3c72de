import numpy as np
import pytest

from data_contracts.appliances.catalogue import Catalogue, read_catalogue
from data_contracts.load_settings import LoadSettings
from data_contracts.survey import survey_from_records
from loadgen.answers import survey_village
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
        read_catalogue(),
    )


def units(village, group=None):
    totals = {}
    for members in village.classes:
        for one in members.holdings if group in (None, members.group) else ():
            totals[one.entry] = totals.get(one.entry, 0) + members.customers * one.ownership * one.quantity
    return totals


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
    village = read([{"customer_id": str(row)} for row in range(3)], [0, 1, 2], 3)
    assert [units(village, f"group {group}")["water_pump"] for group in (1, 2, 3)] == [0.01, 0.03, 0.26]
    assert "assumption" in village.warnings[0]


def test_a_business_keeps_its_own_hours():
    village = read(
        [{"customer_type": "home;bar", "appliances_owned": "lights:2;tv"}, {"customer_type": "mill"}]
    )
    assert units(village).items() >= {"bar_lights": 2, "business_tv": 1, "mill": 1}.items()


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
    own = Catalogue(appliances={"lights": {"power_w": 10}})
    load = load_of(survey_from_records([{"appliances_owned": "lights:3"}]), [0], catalogue=own)
    assert load.load_kw == pytest.approx(0.03)
