import pytest

from data_contracts import InputError, Source
from data_contracts.settings import read_settings
from tools.surface import FILES

EXTREME = {
    "lists": ("name = " + "[" * 700 + "]" * 700, "nested"),
    "lists that parse": ("name = " + "[" * 60 + "]" * 60, "nested"),
    "inline tables": ("name = " + "{a=" * 700 + "1" + "}" * 700, "nested"),
    "a dotted key": ("name" + ".a" * 3000 + " = 1", "nested"),
    "a quoted header": ("[name" + '. "a"' * 3000 + "]", "nested"),
    "decimal digits": ("\nformat_version = " + "7" * 6000, "row 2: A whole number"),
    "hexadecimal digits": ("format_version = 0x" + "f" * 6000, "format_version: A whole number"),
    "just past 64 bits": (f"[a]\nb = [1, {2**63}]", r"a\.b\[2\]: A whole number"),
}


@pytest.mark.parametrize("case", EXTREME)
def test_extreme_toml_gets_a_message_in_every_kind_of_file(case):
    text, words = EXTREME[case]
    for schema in FILES.values():
        with pytest.raises(InputError, match=f"^odd.toml.*{words}"):
            read_settings(Source("odd.toml", text.encode()), schema)


def test_text_and_long_lists_are_not_taken_for_nesting():
    name = "One. Two. [[[[ " * 5
    text = f'name = "{name}"\n[[loads]]\nprofile_kw = [{", ".join(["1.5"] * 24)}]\n' + "# 1.5, 2.5\n" * 500
    scenario = read_settings(Source("plain.toml", text.encode()), FILES["Scenario file"])
    assert scenario.name == name
