"""Catalogues of each format keep their numbers. The archives are synthetic, and never made again."""

import zipfile
from pathlib import Path

import numpy as np
import pytest

from data_contracts import Source, read_catalogue
from data_contracts.load_settings import LoadSettings
from data_contracts.survey import survey_from_records
from data_contracts.survey.columns import CUSTOMER_TYPES
from loadgen.answers import typical_village
from loadgen.community import community_load
from tests.loadgen.villages import draw, wh_per_customer


def stored(archive):
    with zipfile.ZipFile(Path(__file__).with_name(archive)) as files:
        return read_catalogue(Source("catalogue.toml", files.read("catalogue.toml")))


def test_format_2_opens_with_its_all_night_share():
    homes = typical_village({"home": 5}, stored("stored-0.2-catalogue.zip"))
    assert wh_per_customer(homes, days=3) == pytest.approx(3 * 10 * 4 + 1 * 5 * 12)


@pytest.mark.parametrize(
    "catalogue",
    [
        lambda: stored("stored-0.1.zip"),
        lambda: read_catalogue(Source("own.toml", b"format_version = 1")),
        lambda: read_catalogue(defaults="0.1"),
    ],
)
def test_format_1_gives_the_load_that_release_0_1_gave_and_says_so(catalogue):
    village = typical_village(dict.fromkeys(CUSTOMER_TYPES, 10), catalogue())
    load = draw(village, days=14)
    assert (load.load_kw.sum(), load.peak_minute_kw) == pytest.approx((2470.3963446, 52.218229))
    assert "too little load in the night" in village.warnings[-1]


@pytest.mark.parametrize("own", [None, b"[appliances.loom]\npower_w = 9"])
def test_a_project_with_the_old_defaults_gives_the_load_that_release_0_1_gave(own):
    answers = {"appliances_owned": "lights:3;tv;radio;phone_charger"}
    rows = survey_from_records([answers, {"customer_type": "shop"}, {"customer_type": "home"}]).customers
    load = community_load(
        rows, np.ones(3), np.arange(3), 3, LoadSettings(defaults="0.1"), seed=0, key="a",
        catalogue=own and read_catalogue(Source("own.toml", own)),
    )  # fmt: skip
    assert load.load_kw_by_group.sum(axis=1) == pytest.approx([68.6795583, 26.2529667, 318.5317833])
