"""Random streams keyed by what is drawn, so that order, threads and workers change nothing."""

import hashlib
import json

import numpy as np


def stream_key(seed: int, *names: str | int) -> int:
    """A 64-bit key for the stream that `names` identify under `seed`."""
    text = json.dumps([int(seed), *map(str, names)])
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little")


def random_stream(seed: int, *names: str | int) -> np.random.Generator:
    return np.random.default_rng(stream_key(seed, *names))
