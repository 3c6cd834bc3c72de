import pytest


@pytest.mark.parametrize("command", [(), ("rank",), ("models", "import")])
def test_flags_are_shown_without_a_value(cli, command):
    shown = cli(*command, "--help").out
    assert "--help" in shown
    assert "<bool>" not in shown
