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
    deadline_s = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline_s, "gave up waiting"
        time.sleep(0.05)
    return value
