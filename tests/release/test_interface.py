"""Programs written against a release must keep working."""

import pytest

from tools import interface, reference


@pytest.fixture(scope="module")
def current():
    return interface.current_facts()


def test_nothing_released_is_removed_or_changed(current):
    assert sorted(interface.released_facts() - current) == []


def test_every_addition_is_recorded(current):
    assert sorted(current - interface.released_facts()) == [], "Run `make docs`."


def test_the_reference_pages_are_current():
    stale = [
        path.name for path, text in reference.pages().items() if path.read_text(encoding="utf-8") != text
    ]
    assert stale == [], "Run `make docs`."
