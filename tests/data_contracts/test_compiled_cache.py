import errno
import importlib.util
import os
import sys

import numba
import pytest

SOURCE = """
from data_contracts.compiled import kernel

@kernel()
def triple(x):
    return 3 * x
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Call the kernel as a new process would, and tell whether it came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    (path := tmp_path / "kernels.py").write_text(SOURCE)

    def was_cached():
        spec = importlib.util.spec_from_file_location("kernels", path)
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        monkeypatch.setitem(sys.modules, "kernels", module)
        assert module.triple(14) == 42
        return bool(module.triple.stats.cache_hits)

    return was_cached


def flip_a_bit(content):
    at = len(content) // 3
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda content: content[:40], flip_a_bit])
def test_a_damaged_cache_is_rebuilt(run, tmp_path, ending, damage):
    run()
    (file,) = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(damage(file.read_bytes()))
    assert [run(), run()] == [False, True]


def test_a_full_disk_only_costs_the_cache(run, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", full)
        assert not run()
    assert [run(), run()] == [False, True]
