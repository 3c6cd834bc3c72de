"""The analyses of one fully specified mini-grid."""

from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field

from data_contracts.results import Progress, no_progress
from data_contracts.scenario import Scenario
from serving.jobs.inputs import Id, Samples, Seed, stored_file
from serving.jobs.kinds.base import Context, JobRequest, pack_exports
from serving.jobs.queue import JobOutcome
from serving.machine import available_cores
from serving.output.files.simulation import cash_flow_workbook, dispatch_csv
from serving.usecases import simulation
from serving.usecases.simulation import WEATHER_KEY, ScenarioRun

_EXAMPLE: dict[str, Any] = {
    "note": "A made-up village.",
    "years": 5,
    "site": {"latitude": -2, "longitude": 30},
    "design": {"pv_kwp": 10, "battery_kwh": 30, "inverter_kw": 5, "generators_kw": [5]},
    "loads": [{"customers": 100, "profile_kw": [1] * 18 + [3] * 4 + [1] * 2, "tariff_per_kwh": 0.8}],
}


class _ScenarioRequest(JobRequest):
    model_config = ConfigDict(json_schema_extra={"examples": [{"scenario": _EXAMPLE, "samples": 8}]})

    scenario: Scenario
    """As in a scenario file."""
    weather_id: Id | None = None
    """An uploaded weather file. Else a year is synthesised."""
    samples: Samples = 1000
    deterministic: bool = False
    """One run with every input at its median, in place of the samples."""
    seed: Seed = 0

    def check(self, context: Context) -> str:
        self._prepared(context)
        return self.scenario.name or f"{self.scenario.customers:,} customers"

    def _prepared(self, context: Context, progress: Progress = no_progress) -> ScenarioRun:
        files = (
            {WEATHER_KEY: stored_file(context.store, self.weather_id, "weather")} if self.weather_id else {}
        )
        return ScenarioRun(
            self.scenario,
            files,
            samples=self.samples,
            deterministic=self.deterministic,
            seed=self.seed,
            threads=available_cores(),
            progress=progress,
        )


class SimulationRequest(_ScenarioRequest):
    """Simulate one mini-grid's hours and finances: NPV, debt cover and cost of energy, with their risk."""

    kind = "simulation"
    result = simulation.Simulation

    cash_flow: bool = False
    """Also keep the mean monthly cash flow, for export."""
    dispatch_sample: int | None = Field(None, ge=1, le=10_000)
    """Also keep every hour of this sample, for export."""

    def run(self, context: Context, scratch: Path, progress: Progress) -> JobOutcome:
        run = self._prepared(context, progress)
        exports = {"dispatch": dispatch_csv(run, self.dispatch_sample)} if self.dispatch_sample else {}
        result = simulation.simulate(run)
        exports |= {"cash_flow": cash_flow_workbook(run, result)} if self.cash_flow else {}
        return JobOutcome(result.model_dump_json(), pack_exports(exports))


class TariffRequest(_ScenarioRequest):
    """Find the price per kWh at which equity NPV is zero."""

    kind = "tariff"
    result = simulation.Tariff

    samples: Samples | None = None  # type: ignore[assignment]
    """Break even on the median of this many samples. Else on median inputs."""

    def run(self, context: Context, scratch: Path, progress: Progress) -> JobOutcome:
        request = self if self.samples else self.model_copy(update={"samples": 1, "deterministic": True})
        return JobOutcome(
            simulation.break_even_tariff(request._prepared(context, progress)).model_dump_json()
        )


class SizingRequest(_ScenarioRequest):
    """Choose PV, battery, inverter, generators and dispatch rule, by the scenario's `sizing` table."""

    model_config = ConfigDict(json_schema_extra={"examples": [{"scenario": _EXAMPLE, "deterministic": True}]})
    kind = "sizing"
    result = simulation.SizingResult

    samples: Samples = 64

    def run(self, context: Context, scratch: Path, progress: Progress) -> JobOutcome:
        return JobOutcome(simulation.size(self._prepared(context, progress)).model_dump_json())


class SensitivityRequest(_ScenarioRequest):
    """Find which uncertain inputs matter most."""

    kind = "sensitivity"
    result = simulation.Sensitivity

    samples: Samples = 500
    method: simulation.Method = "both"
    """Swing each input in turn, or make each certain in a Monte Carlo."""

    def run(self, context: Context, scratch: Path, progress: Progress) -> JobOutcome:
        found = simulation.analyse_sensitivity(self._prepared(context, progress), self.method)
        return JobOutcome(found.model_dump_json())
