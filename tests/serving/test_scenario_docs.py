import re
import tomllib
from pathlib import Path

from data_contracts.scenario import Scenario
from serving.usecases.simulation import ScenarioRun, size


def test_the_manuals_scenario_is_sized_from_its_lists():
    pages = [Path(__file__).parents[2] / "docs" / "methods" / name for name in ("stemm.md", "sizing.md")]
    blocks = [block for page in pages for block in re.findall(r"```toml\n(.*?)```", page.read_text(), re.S)]
    result = size(ScenarioRun(Scenario(**tomllib.loads("".join(blocks))), deterministic=True))
    assert result.design.battery_kwh in (64.8, 259.2)
