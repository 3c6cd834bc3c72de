"""Quick functions on lanes, and the hourly noise. The tests hold each to the error stated."""

import numpy as np

from data_contracts.compiled import step
from simulator.engine.lanes import Lanes, bits_of, from_bits, greater, lesser, signed_value

STREAMS_PER_HOUR = 32

# Least-squares fit of z / x against log2(1 − x²), where z is the normal quantile of (1 + x) / 2.
_QUANTILE = (4.919804e-08, 3.954655e-06, 1.250192e-04, 1.879905e-03, 9.505277e-03, -2.260695e-01, 1.253577)


@step
def clip(value: Lanes, low: Lanes, high: Lanes) -> Lanes:
    return lesser(greater(value, low), high)


@step
def polynomial(x: Lanes, coefficients: tuple[float, ...]) -> Lanes:
    """Highest power first."""
    total = x * coefficients[0] + coefficients[1]
    for coefficient in coefficients[2:]:
        total = total * x + coefficient
    return total


@step
def rough_log2(x: Lanes) -> Lanes:
    """Within 0.058, and right on average: a float's bits, read as an integer, are nearly its logarithm."""
    return signed_value(bits_of(x)) * 2.0**-23 - 126.9427


@step
def log2(x: Lanes) -> Lanes:
    """Within 0.0011."""
    bits = bits_of(x)
    fraction = from_bits(bits & 0x007FFFFF | 0x3F800000) - 1
    bulge = (fraction - fraction * fraction) * (0.42086454 - 0.15638611 * fraction)
    return signed_value(bits) * 2.0**-23 - 127 + bulge


@step
def normal_from_bits(bits: Lanes) -> Lanes:
    """The normal quantile of uniform bits: within 0.001 out to 4 standard deviations, and ending near 5.4."""
    x = signed_value(bits) * 2.0**-31
    return x * polynomial(log2(greater(1 - x * x, 2.0**-23)), _QUANTILE)


@step
def normal(key: Lanes, hour: int, stream: int) -> Lanes:
    """A standard normal draw that depends on each lane's key, the hour and the stream, and on nothing else.

    Multiplying by an odd number and folding high bits down are both one-to-one, and three rounds mix well.
    """
    bits = (key ^ np.uint32((hour * STREAMS_PER_HOUR + stream) * 0x9E3779B9)) * 0x85EBCA6B
    bits = (bits ^ (bits >> 16)) * 0xC2B2AE35
    return normal_from_bits((bits ^ (bits >> 15)) * 0x27D4EB2F)
