"""The quick functions' error bounds, and the kernel's random streams."""

import numpy as np
import pytest
from scipy import stats

from data_contracts.compiled import kernel
from simulator.engine import fast_maths
from simulator.engine.lanes import LANES, fields, lane_record, pack, unpack
from tests.simulator.builders import futures, plain

PROBE = lane_record("x", "log2", "rough_log2", "normal", keys=("key",))
SAMPLES, HOURS = 512, 4096


@pytest.fixture(scope="module")
def probe():
    @kernel()
    def fill(records, stream):
        for block in range(records.shape[0]):
            for hour in range(records.shape[1]):
                lanes = fields(records[block, hour])
                lanes.log2, lanes.rough_log2 = fast_maths.log2(lanes.x), fast_maths.rough_log2(lanes.x)
                lanes.normal = (
                    fast_maths.normal_from_bits(lanes.key)
                    if stream < 0
                    else fast_maths.normal(lanes.key, hour, stream)
                )

    fill._cache.disable()  # The cache would not notice a change in the functions under test.

    def run(field, rows, hours=1, stream=-1, **values):
        records = pack(PROBE, rows, (hours,), **values)
        fill(records, stream)
        return unpack(records, field, rows)

    return run


@pytest.fixture(scope="module")
def noise(probe):
    def draw(stream=0, **options):
        return probe(
            "normal", SAMPLES, HOURS, stream, key=futures(plain(), samples=SAMPLES, **options).noise_keys()
        )

    return draw


def test_logarithms_keep_their_bounds(probe):
    x = np.exp2(np.linspace(-23, 3, 100_001)).astype(np.float32)
    assert abs(probe("log2", len(x), x=x) - np.log2(x)).max() < 0.0011
    error = probe("rough_log2", len(x), x=x) - np.log2(x)
    assert abs(error).max() < 0.058
    assert abs(error.mean()) < 0.001


def test_the_normal_quantile_keeps_its_bound(probe):
    exact = np.linspace(-5, 5, 20 * LANES * 101)
    bits = np.round((2 * stats.norm.cdf(exact) - 1) * 2**31).astype(np.int32).view(np.uint32)
    error = abs(probe("normal", len(bits), key=bits)[0] - exact)
    assert error[abs(exact) <= 4].max() < 0.001
    assert error.max() < 0.02
    ends = probe("normal", 2, key=np.array([2**31 - 1, 2**31], np.uint32))[0]
    assert ends == pytest.approx([5.4, -5.4], abs=0.05)


def test_draws_are_normal_to_the_tails(noise):
    draws = noise().ravel()
    assert stats.kstest(draws, "norm").pvalue > 0.001
    errors = np.sqrt(np.array([1, 2, 6, 24]) / draws.size)
    moments = np.array([draws.mean(), draws.var() - 1, stats.skew(draws), stats.kurtosis(draws)])
    assert (abs(moments) < 4 * errors).all()
    for beyond in (2, 3, 4):
        for count in ((draws > beyond).sum(), (draws < -beyond).sum()):
            assert stats.binomtest(int(count), draws.size, stats.norm.sf(beyond)).pvalue > 0.001


def assert_independent(first, second):
    cells = [
        np.searchsorted(stats.norm.ppf(np.arange(1, 16) / 16), draws.ravel()) for draws in (first, second)
    ]
    assert stats.chisquare(np.bincount(16 * cells[0] + cells[1], minlength=256)).pvalue > 1e-4
    assert abs((first * second).mean()) < 4 / first.size**0.5


@pytest.mark.parametrize("lag", [1, 2, 24, 168, 2048])
def test_hours_are_independent(noise, lag):
    draws = noise()
    assert_independent(draws[lag:], draws[:-lag])


def test_samples_streams_seeds_and_sites_are_independent(noise):
    draws = noise()
    assert_independent(draws[:, 1:], draws[:, :-1])
    for other in (noise(stream=3), noise(seed=1), noise(site="another")):
        assert_independent(draws, other)
    # No two samples move together, and each sample's total spreads as a sum of independent hours does.
    pairs = np.corrcoef(draws.T)[np.triu_indices(SAMPLES, 1)] * HOURS**0.5
    assert abs(pairs).max() < 5.5
    assert pairs.std() == pytest.approx(1, abs=0.02)
    assert draws.sum(axis=0).std() / HOURS**0.5 == pytest.approx(1, abs=0.1)
