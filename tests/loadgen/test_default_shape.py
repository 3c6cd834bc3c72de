"""The default day. Those that use measured days check a fit, and are no evidence of accuracy."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.validate_shape import default_shape, generated_shape, night_share
from data_contracts.appliances.catalogue import built_in_source, read_catalogue
from data_contracts.source import Source
from data_contracts.survey import survey_from_records
from loadgen.answers import typical_village
from loadgen.metrics import shape_error
from tools.fit_catalogue import NAMES, catalogue_changes, changed_catalogue, fit_catalogue, rewritten
from tools.measured_days import mean_shape, read_days, short_survey, surveyed_village


@pytest.fixture
def days(real_data):
    return read_days(real_data / "load-shapes" / "mean-days.csv")


def test_counts_and_a_short_survey_are_within_12_percent_of_the_measured_day(days):
    measured, catalogue = mean_shape(days, "site"), read_catalogue()
    for shape in (default_shape(catalogue), generated_shape(surveyed_village(short_survey(), catalogue))):
        assert shape_error(measured, shape) < 0.12
        assert night_share(shape) == pytest.approx(night_share(measured), abs=0.03)


def test_the_catalogue_is_what_the_script_fits(days):
    refitted = changed_catalogue(fit_catalogue(days))
    assert shape_error(default_shape(refitted), default_shape(read_catalogue())) < 0.03


def test_the_script_writes_the_values_that_it_tried():
    changes = catalogue_changes(np.full(len(NAMES), 0.5))
    written = read_catalogue(Source("new.toml", rewritten(built_in_source().text(), changes).encode()))
    assert written == changed_catalogue(changes) != read_catalogue()


def test_mills_make_a_daytime_peak():
    homes = typical_village({"home": 30}, read_catalogue())
    mills = typical_village({"mill": 1}, read_catalogue())
    assert generated_shape(homes).argmax() in (19, 20)
    assert 8 <= generated_shape(replace(homes, classes=homes.classes + mills.classes)).argmax() <= 17


def test_freezers_make_a_base():
    def least_over_mean(answer):
        survey = survey_from_records([{"appliances_owned": answer, "weight": 10}])
        return generated_shape(surveyed_village(survey, read_catalogue())).min()

    assert least_over_mean("lights;tv") < 0.4
    assert least_over_mean("lights;tv;freezer") > 0.85
