"""Simulating one mini-grid: its risk, break-even tariff, sensitivities and best size."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np
from pydantic import BaseModel

from data_contracts.errors import InputError, Problem
from data_contracts.profiles.reader import read_profile
from data_contracts.results import Floats, Progress, Result, no_progress
from data_contracts.scenario import Scenario, read_scenario
from data_contracts.scenario.loads import MAX_LOAD_KW
from data_contracts.scenario.version_1 import OLD_DEFAULTS_WARNING
from data_contracts.settings import validate_settings
from data_contracts.source import Source, open_source
from data_contracts.year import whole_years
from serving.usecases.idle_settings import idle_in_scenario
from serving.usecases.weather import site_weather
from simulator.analyses import sensitivity
from simulator.analyses.candidates import DesignSpace
from simulator.analyses.comparison import DesignComparison, compare_designs
from simulator.analyses.monte_carlo import Outcome, run_monte_carlo
from simulator.analyses.tariff import TARIFFS_TRIED, BreakEven, find_break_even
from simulator.case import Case
from simulator.draws import Draws
from simulator.runner import Runner

WEATHER_KEY = "site.weather_file"
MAX_SAMPLES = 100_000
MAX_SYSTEM_YEARS = 20_000_000  # About ten minutes of one core, with a few loads and generators.
DESIGNS_IN_A_SEARCH = 1000

Method = Literal["both", "deterministic", "probabilistic"]


class ScenarioBasis(Result):
    """What a result rests on."""

    name: str
    note: str
    years: int
    samples: int
    deterministic: bool
    seed: int
    weather: str
    defaults_used: list[str]
    """Settings, and whole tables, that the scenario leaves to their defaults."""
    input_digest: str
    product_version: str
    warnings: list[str]


class Simulation(Outcome, ScenarioBasis):
    """The outcome of one design."""


class Tariff(BreakEven, ScenarioBasis):
    """The break-even tariff."""


class SizingResult(DesignComparison, ScenarioBasis):
    """Designs compared."""


class Sensitivity(ScenarioBasis):
    """Inputs that have no effect have no row. A method that was not asked for has no rows at all."""

    baseline: sensitivity.Point | None = None
    tornado: list[sensitivity.TornadoRow] = []
    all_uncertain: sensitivity.Spread | None = None
    held: list[sensitivity.HeldRow] = []


@dataclass(frozen=True)
class ScenarioRun:
    """A scenario, its files, and how to run it. Nothing that the scenario names is opened from disk.

    Parameters
    ----------
    scenario
        One mini-grid.
    files
        A `Source` for each file that it names, by the setting's key, such as "site.weather_file".
    samples
        The futures to simulate.
    deterministic
        One run at median inputs, in place of the samples.
    seed
        The same scenario and seed give the same result, on any number of threads.
    threads
        How many to run on.
    progress
        Called with a stage's name, the steps done and the steps in all.

    Examples
    --------
    >>> from data_contracts import Scenario
    >>> from serving import ScenarioRun
    >>> ScenarioRun(Scenario(loads=[{"profile_kw": [2] * 24}]), samples=200).samples
    200
    """

    scenario: Scenario
    files: Mapping[str, Source] = field(default_factory=dict)
    """By the keys of `scenario.named_files`. Weather given here is used even if the scenario names none."""
    samples: int = 1000
    deterministic: bool = False
    """One run at median inputs, in place of the samples."""
    seed: int = 0
    threads: int = 1
    progress: Progress = no_progress

    @classmethod
    def from_path(cls, path: Path | str, weather: Path | None = None, **options: Any) -> Self:
        """Read a scenario file and open the files that it names. Never use it for an upload.

        Parameters
        ----------
        path
            The scenario's TOML file.
        weather
            A weather file, in place of any that it names.
        **options
            Any of `samples`, `deterministic`, `seed`, `threads` and `progress`.
        """
        scenario = read_scenario(path)
        paths = {key: Path(path).parent / name for key, name in scenario.named_files.items()}
        paths |= {WEATHER_KEY: weather} if weather else {}
        return cls(scenario, {key: open_source(file) for key, file in paths.items()}, **options)

    @cached_property
    def _prepared(self) -> tuple[Case, list[str]]:
        if missing := [key for key in self.scenario.named_files if key not in self.files]:
            fix = "Send the file too, or remove the setting."
            raise InputError(Problem("The file named here was not given", fix, key=key) for key in missing)
        weather = site_weather(self.scenario.site, seed=self.seed, file=self.files.get(WEATHER_KEY))
        loads_kw, warnings = {}, list(weather.warnings_over(self.scenario.years))
        for index, load in enumerate(self.scenario.loads):
            if load.file:
                loads_kw[index], noted = _hourly_load_kw(self.files[f"loads[{index + 1}].file"])
                warnings += noted
        return Case(self.scenario, weather, loads_kw), warnings

    @property
    def case(self) -> Case:
        return self._prepared[0]

    @property
    def runner(self) -> Runner:
        return Runner(self.threads, self.progress)

    @property
    def count(self) -> int:
        return 1 if self.deterministic else self.samples

    def futures(self, runs: int = 1) -> Draws:
        """The samples, if `runs` simulations of each are not too much work."""
        most = min(MAX_SYSTEM_YEARS // (runs * self.scenario.years), MAX_SAMPLES)
        if not 1 <= self.count <= most:
            fix = f"For this scenario, use from 1 to {most:,}."
            raise InputError(
                Problem("The number of samples is out of range", fix, key="samples", value=str(self.count))
            )
        return Draws(self.case, np.arange(self.count), self.seed, deterministic=self.deterministic)

    def described(self, findings: BaseModel | None = None) -> dict[str, Any]:
        """The fields of `ScenarioBasis`, joined to those of `findings`."""
        found = dict(findings or {})
        content = self.scenario.model_dump_json() + "".join(
            self.files[key].digest for key in sorted(self.files)
        )
        warnings = self._prepared[1] + found.pop("warnings", [])
        warnings += [OLD_DEFAULTS_WARNING] * (self.scenario.format_version == 1)
        sizing = isinstance(findings, DesignComparison)
        warnings += idle_in_scenario(
            self.scenario, findings, sizing=sizing, weather_file=WEATHER_KEY in self.files
        )
        design = self.scenario.design
        if not (design.pv_kwp or design.generators_kw or sizing):
            warnings.append("Nothing generates. Fill in [design], or run size to find one.")
        basis = ScenarioBasis(
            name=self.scenario.name,
            note=self.scenario.note,
            years=self.scenario.years,
            samples=self.count,
            deterministic=self.deterministic,
            seed=self.seed,
            weather=self.case.weather.description,
            defaults_used=list(_defaults(self.scenario)),
            input_digest=hashlib.sha256(content.encode()).hexdigest(),
            product_version=version("surveyload"),
            warnings=warnings,
        )
        return dict(basis) | found


def simulate(run: ScenarioRun) -> Simulation:
    return Simulation(**run.described(run_monte_carlo(run.futures(), run.runner)))


def break_even_tariff(run: ScenarioRun) -> Tariff:
    """The tariff at which the median equity NPV is zero."""
    return Tariff(**run.described(find_break_even(run.futures(TARIFFS_TRIED), run.runner)))


def size(run: ScenarioRun, **changes: str | float | None) -> SizingResult:
    """`changes` replace settings of the scenario's [sizing] table; None leaves one alone."""
    if given := {key: value for key, value in changes.items() if value is not None}:
        rules = validate_settings(
            run.scenario.sizing.model_dump(exclude_unset=True) | given, type(run.scenario.sizing)
        )
        run = replace(run, scenario=run.scenario.model_copy(update={"sizing": rules}))
    space = DesignSpace(run.case)
    listed = space.listed_points()
    designs = DESIGNS_IN_A_SEARCH if listed is None else len(listed) * len(space.families)
    return SizingResult(**run.described(compare_designs(run.futures(designs), run.runner)))


def analyse_sensitivity(run: ScenarioRun, method: Method = "both") -> Sensitivity:
    found: dict[str, Any] = {}
    if method != "deterministic" and not run.deterministic:
        futures = run.futures(1 + len(sensitivity.uncertain_inputs(run.case)))
        found["all_uncertain"], found["held"] = sensitivity.hold_each_input(futures, run.runner)
    else:
        found = {"samples": 1, "deterministic": True}
    if method != "probabilistic" or run.deterministic:
        found["baseline"], found["tornado"] = sensitivity.tornado(run.case, run.seed, run.runner)
    return Sensitivity(**run.described() | found)


def _hourly_load_kw(source: Source) -> tuple[Floats, list[str]]:
    profile = read_profile(source, how_to_set="write it with the load command")
    kw_minutes, minutes = profile.totals(60)
    load_kw = kw_minutes / np.where(minutes >= 30 - 1e-6, minutes, np.nan)
    if (load_kw > MAX_LOAD_KW).any():
        raise InputError(
            Problem(f"The load passes {MAX_LOAD_KW:,.0f} kW", "Check its unit.", file=source.name)
        )
    times = np.datetime64(profile.start.date(), "h") + np.arange(len(load_kw))
    series, warnings = whole_years(times, np.maximum(load_kw, 0)[:, None], source.name)
    return series[:, 0], [*profile.warnings, *warnings]


def _defaults(settings: BaseModel, prefix: str = "") -> Iterator[str]:
    for name, value in settings:
        if name not in settings.model_fields_set:
            if value not in (None, "", ()) and name != "format_version":
                yield prefix + name
        elif isinstance(value, BaseModel):
            yield from _defaults(value, f"{prefix}{name}.")
        elif name == "loads":
            for number, load in enumerate(value, 1):
                yield from _defaults(load, f"loads[{number}].")
