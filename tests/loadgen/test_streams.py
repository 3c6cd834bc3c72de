"""Distribution, tails and independence of the kernel's random numbers."""

import numpy as np
import pytest
from scipy import stats

from data_contracts.streams import random_stream
from loadgen.kernel import stream_uniforms
from loadgen.usage import shared_use
from tests.loadgen.villages import draw, minute_w, run_lengths, village

LEVEL = 1e-3


@pytest.fixture(scope="module", params=["neighbouring keys", "drawn keys"])
def uniforms(request):
    drawn = np.random.default_rng(0).integers(2**64, size=200, dtype=np.uint64)
    return stream_uniforms(
        drawn if request.param == "drawn keys" else np.arange(200, dtype=np.uint64), 365, 16
    )


def test_the_mixer_gives_the_reference_splitmix64_sequence():
    # Key 0 on day 0 starts from state 0.
    reference = [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]
    assert stream_uniforms(np.zeros(1, np.uint64), 1, 3).ravel().tolist() == [
        (x >> 11) / 2**53 for x in reference
    ]


def test_uniform_overall_and_in_each_streams_first_draw(uniforms):
    for values in (uniforms.ravel(), uniforms[:, :, 0].ravel()):
        assert stats.kstest(values, "uniform", method="asymp").pvalue > LEVEL


def test_both_tails(uniforms):
    for count in ((uniforms < 1e-4).sum(), (uniforms > 1 - 1e-4).sum()):
        assert stats.binomtest(int(count), uniforms.size, 1e-4).pvalue > LEVEL


@pytest.mark.parametrize("axis", [0, 1, 2], ids=["copies", "days", "draws"])
def test_neighbours_are_independent(uniforms, axis):
    values = np.moveaxis(uniforms, axis, 0)
    half = len(values) // 2
    cells = (values[0::2][:half] * 16).astype(int) * 16 + (values[1::2][:half] * 16).astype(int)
    assert stats.chisquare(np.bincount(cells.ravel())).pvalue > LEVEL


def test_no_two_streams_overlap(uniforms):
    assert len(np.unique(uniforms)) == uniforms.size


def test_a_runs_length_and_start_are_even_over_their_whole_ranges():
    pump = {"power_w": 1, "windows": "10:00-11:00", "runs_per_day": 1}
    lengths = run_lengths(minute_w(village(pump | {"run_minutes": (5, 24)}), days=4000))
    starts = minute_w(village(pump | {"run_minutes": 21}), days=4000).argmax(axis=1)
    for values, least, most in ((lengths, 5, 24), (starts, 600, 639)):
        assert (values.min(), values.max()) == (least, most)
        assert stats.chisquare(np.bincount(values - least)).pvalue > LEVEL


def test_the_first_of_four_runs_starts_as_the_least_of_four_uniform_draws():
    bursts = {"power_w": 1, "windows": "02:00-22:00", "runs_per_day": 4, "run_minutes": 1}
    first = minute_w(village(bursts), days=3000).argmax(axis=1)
    assert stats.kstest((first - 120 + 0.5) / 1197, stats.beta(1, 4).cdf).pvalue > LEVEL


def test_customers_days_and_realisations_are_independent():
    homes = village({"power_w": 1000, "windows": "10:00-11:00", "chance_of_use": 0.3}, customers=50)
    first, second = (draw(homes, realisation=index, days=4000).load_kw[10::24] for index in (0, 1))
    assert (first.mean(), first.var()) == pytest.approx((15, 10.5), rel=0.06)  # Binomial(50, 0.3).
    assert stats.pearsonr(first[1:], first[:-1]).pvalue > LEVEL
    assert stats.pearsonr(first, second).pvalue > LEVEL


def test_the_shared_factor_is_lognormal_with_mean_1():
    factors = shared_use(0.3, 100_000, random_stream(0, "test"))
    assert (factors.mean(), factors.std()) == pytest.approx((1, 0.3), abs=0.004)
    assert stats.normaltest(np.log(factors)).pvalue > LEVEL
