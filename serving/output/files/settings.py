"""Scenarios and projects as TOML files."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from pathlib import PurePath

import tomli_w

from data_contracts.project import Project
from data_contracts.scenario import Scenario
from data_contracts.source import Source

_LONG_LIST = re.compile(r"(?m)^( *(?:hourly_kw|budgets_per_kwh) = \[)\n((?: +[-+.e\d]+,\n)+)")
_DEVICE_NAME = re.compile(r"(?i)con|prn|aux|nul|com\d|lpt\d")  # Windows keeps these.


def settings_toml(settings: Project | Scenario) -> str:
    """What was set, under the file's format version. A load has a day on each line."""

    def in_days(found: re.Match[str]) -> str:
        values = found[2].split()
        return (
            found[1]
            + "\n"
            + "".join(f"    {' '.join(values[at : at + 24])}\n" for at in range(0, len(values), 24))
        )

    tables = {
        key: value
        for key, value in settings.model_dump(mode="json", exclude_unset=True, exclude_none=True).items()
        if value != {}
    }
    return _LONG_LIST.sub(in_days, tomli_w.dumps({"format_version": settings.format_version} | tables))


def scenario_files(scenarios: Iterable[Scenario], files: Mapping[str, Source]) -> dict[str, bytes | str]:
    """A file for each scenario, by its place in a folder, with the weather files that they name."""
    written: dict[str, bytes | str] = {}
    taken = set[str]()
    for scenario in scenarios:
        if name := scenario.site.weather_file:
            source = files[name]
            stem, ending = _file_stem(PurePath(name).stem), _file_stem(PurePath(source.name).suffix)
            place = f"weather/{source.digest[:8]}-{stem}.{ending}"
            written[place] = source.data
            scenario = scenario.model_copy(
                update={"site": scenario.site.model_copy(update={"weather_file": place})}
            )
        stem = unique = _file_stem(scenario.name)
        for number in range(2, len(taken) + 3):
            if unique.casefold() not in taken:
                break
            unique = f"{stem}-{number}"
        taken.add(unique.casefold())
        written[f"{unique}.toml"] = settings_toml(scenario)
    return written


def _file_stem(name: str) -> str:
    """A user's text, as a name that every system can hold and that leads nowhere else."""
    kept = "".join(c if c.isalnum() or unicodedata.category(c).startswith("M") else " " for c in name)
    stem = "-".join(kept.split())[:50] or "unnamed"
    return f"{stem}-site" if _DEVICE_NAME.fullmatch(stem) else stem
