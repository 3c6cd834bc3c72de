"""Chromium and PostgreSQL, which a machine may lack, and waiting for other processes."""

import os
import time

import pytest


def skip_without(reason):
    """Skip here, but fail in CI, which installs everything."""
    if os.environ.get("SURVEYLOAD_TEST_REQUIRE_SERVICES"):
        pytest.fail(reason)
    pytest.skip(reason)


def wait_for(condition, timeout_s=120):
    """The first true value that `condition` gives."""
    started_s = time.monotonic()
    while not (value := condition()):
        waited_s = time.monotonic() - started_s
        assert waited_s < timeout_s, "gave up waiting"
        time.sleep(min(0.05 + waited_s / 20, 0.3))  # Asking takes a core from the work that is awaited.
    return value
