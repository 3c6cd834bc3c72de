"""The commands that take a scenario file: `simulate`, `tariff`, `size` and `sensitivity`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from serving.cli.options import AsJson, ChartFile, Samples, Seed, Threads
from serving.machine import available_cores

app = typer.Typer()

ScenarioFile = Annotated[
    Path, typer.Argument(metavar="SCENARIO", help="A TOML file of one mini-grid. See: example rwanda.")
]
WeatherFile = Annotated[
    Path | None, typer.Option("--weather", help="A weather file, in place of the scenario's.")
]
Deterministic = Annotated[
    bool, typer.Option("--deterministic", help="One run, with every input at its median.")
]


@app.command()
def simulate(
    scenario: ScenarioFile,
    samples: Samples = 1000,
    deterministic: Deterministic = False,
    weather: WeatherFile = None,
    cash_flow: Annotated[
        Path | None, typer.Option("--cash-flow", help="Write the mean monthly cash flow to this .xlsx file.")
    ] = None,
    dispatch: Annotated[
        Path | None, typer.Option("--dispatch", help="Write one sample's every hour to this .csv file.")
    ] = None,
    dispatch_sample: Annotated[int, typer.Option("--dispatch-sample", min=1, help="Which sample.")] = 1,
    chart: ChartFile = None,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Simulate one mini-grid's hours and finances: NPV, debt cover and cost of energy, with their risk."""
    from serving.output.files.simulation import cash_flow_workbook, dispatch_csv
    from serving.output.terminal.printing import progress_bar, tell
    from serving.output.terminal.simulation import CHART_ENDINGS, check_ending, show
    from serving.usecases import simulation
    from serving.workspace import write_together

    check_ending(cash_flow, ".xlsx")
    check_ending(dispatch, ".csv")
    check_ending(chart, *CHART_ENDINGS)
    with progress_bar() as progress:
        options = {
            "samples": samples,
            "deterministic": deterministic,
            "seed": seed,
            "threads": threads or available_cores(),
        }
        run = simulation.ScenarioRun.from_path(scenario, weather, progress=progress, **options)
        result = simulation.simulate(run)
        files = {dispatch: dispatch_csv(run, dispatch_sample)} if dispatch else {}
        write_together(files | ({cash_flow: cash_flow_workbook(run, result)} if cash_flow else {}))
    show(result, chart, as_json)
    for path in filter(None, (cash_flow, dispatch)):
        tell(f"Wrote {path}")


@app.command()
def tariff(
    scenario: ScenarioFile,
    samples: Annotated[
        int | None,
        typer.Option(
            "--samples", min=1, help="Break even on the median of these samples, not on median inputs."
        ),
    ] = None,
    weather: WeatherFile = None,
    chart: ChartFile = None,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Find the price per kWh at which equity NPV is zero."""
    from serving.output.terminal.printing import progress_bar
    from serving.output.terminal.simulation import CHART_ENDINGS, check_ending, show
    from serving.usecases.simulation import ScenarioRun, break_even_tariff

    check_ending(chart, *CHART_ENDINGS)
    with progress_bar() as progress:
        options = {
            "samples": samples or 1,
            "deterministic": not samples,
            "seed": seed,
            "threads": threads or available_cores(),
        }
        result = break_even_tariff(ScenarioRun.from_path(scenario, weather, progress=progress, **options))
    show(result, chart, as_json)


@app.command()
def size(
    scenario: ScenarioFile,
    objective: Annotated[
        Literal["cost", "median_npv", "downside_npv"] | None,
        typer.Option("--objective", help="What to optimise. Else the scenario's."),
    ] = None,
    max_unmet_share: Annotated[
        float | None,
        typer.Option("--max-unmet-share", help="The most demand to leave unserved, from 0 to 1."),
    ] = None,
    min_renewable_share: Annotated[
        float | None, typer.Option("--min-renewable-share", help="The least share of PV, from 0 to 1.")
    ] = None,
    samples: Samples = 64,
    deterministic: Deterministic = False,
    weather: WeatherFile = None,
    chart: ChartFile = None,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Choose PV, battery, inverter, generators and dispatch rule. Every design faces the same samples."""
    from serving.output.terminal.printing import progress_bar
    from serving.output.terminal.simulation import CHART_ENDINGS, check_ending, show
    from serving.usecases import simulation

    check_ending(chart, *CHART_ENDINGS)
    with progress_bar() as progress:
        options = {
            "samples": samples,
            "deterministic": deterministic,
            "seed": seed,
            "threads": threads or available_cores(),
        }
        run = simulation.ScenarioRun.from_path(scenario, weather, progress=progress, **options)
        result = simulation.size(
            run, objective=objective, max_unmet_share=max_unmet_share, min_renewable_share=min_renewable_share
        )
    show(result, chart, as_json)


@app.command()
def sensitivity(
    scenario: ScenarioFile,
    method: Annotated[
        Literal["both", "deterministic", "probabilistic"],
        typer.Option("--method", help="Swing each input in turn, or make each certain in a Monte Carlo."),
    ] = "both",
    samples: Samples = 500,
    weather: WeatherFile = None,
    chart: ChartFile = None,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Rank the uncertain inputs by their effect on NPV and debt cover."""
    from serving.output.terminal.printing import progress_bar
    from serving.output.terminal.simulation import CHART_ENDINGS, check_ending, show
    from serving.usecases.simulation import ScenarioRun, analyse_sensitivity

    check_ending(chart, *CHART_ENDINGS)
    with progress_bar() as progress:
        options = {"samples": samples, "seed": seed, "threads": threads or available_cores()}
        result = analyse_sensitivity(
            ScenarioRun.from_path(scenario, weather, progress=progress, **options), method
        )
    show(result, chart, as_json)
