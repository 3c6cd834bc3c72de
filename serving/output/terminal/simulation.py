"""A scenario's results in the terminal."""

from pathlib import Path

from data_contracts.errors import InputError, Problem
from serving.output.terminal.printing import print_json, print_line, print_table, tell, warn
from serving.output.wording.cash_flow import COVER_MEANING, cash_flow_table
from serving.output.wording.design import describe_design, fleet_of, rule_of
from serving.output.wording.ranking import part_name
from serving.output.wording.simulation import OBJECTIVES, AnyResult, figures_of, remarks_on
from serving.usecases.simulation import ScenarioBasis, Sensitivity, Simulation, SizingResult, Tariff

CHART_ENDINGS = (".png", ".svg", ".pdf")
_DESIGNS_PRINTED = 15
_ABSENT = "-"


def check_ending(path: Path | None, *endings: str) -> None:
    """Refuse a name before the work is done, not after."""
    if path and path.suffix.lower() not in endings:
        fix = f"End it in {' or '.join(endings)}."
        raise InputError(Problem("The name does not fit the kind of file", fix, file=str(path)))


def show(result: AnyResult, chart: Path | None, as_json: bool) -> None:
    warn(result.warnings)
    if as_json:
        print_json(result)
    else:
        _print_basis(result)
        match result:
            case Simulation():
                _print_simulation(result)
            case Tariff():
                _print_tariff(result)
            case SizingResult():
                _print_sizing(result)
            case Sensitivity():
                _print_sensitivity(result)
    if chart:
        from serving.output.charts.figures import save_figure
        from serving.output.charts.simulation import chart_of

        save_figure(chart_of(result), chart)
        tell(f"Wrote {chart}")


def _figure(value: float | None, form: str) -> str:
    return _ABSENT if value is None else format(value, "z" + form)


def _print_basis(result: ScenarioBasis) -> None:
    runs = "at median inputs" if result.deterministic else f"{result.samples:,} samples"
    print_line(f"{result.name or 'Scenario'}: {result.years} years, {runs}, seed {result.seed}")
    for line in filter(None, (result.note, f"Weather: {result.weather}")):
        print_line(line)
    print_line()


def _print_simulation(result: Simulation) -> None:
    shown = (
        {"Value": "p50"}
        if result.samples == 1
        else {"5%": "p05", "Median": "p50", "95%": "p95", "Mean": "mean"}
    )
    rows = [
        [label, *(_figure(getattr(estimate, name, None), form) for name in shown.values())]
        for label, estimate, form in figures_of(result)
    ]
    print_line(f"Design: {describe_design(result.design)}")
    parts = ", ".join(
        f"{part_name(part).lower()} {usd:,.0f}" for part, usd in result.capex_usd_by_part.items() if usd
    )
    print_line(f"Initial capital: {result.capex_usd:,.0f} USD" + (f" ({parts})" if parts else ""))
    print_line()
    if result.cash_flow:
        headers, years = cash_flow_table(result.cash_flow)
        means = ", as means over the futures" * (result.samples > 1)
        print_table(f"Yearly cash flow in today's USD{means}", headers, years, text_columns=())
        if result.samples > 1 and any(year.dscr for year in result.cash_flow):
            print_line(f"{COVER_MEANING}\n")
    print_table("", ["", *shown], rows)
    for line in remarks_on(result):
        print_line(line)


def _print_tariff(result: Tariff) -> None:
    if result.tariff is None:
        print_line(result.null_reasons["tariff"])
        return
    form = ",.0f" if result.tariff >= 100 else ".3f"
    in_usd = "" if result.currency == "USD" else f" ({result.tariff_usd_per_kwh:.3f} USD)"
    print_line(f"Break-even tariff: {result.tariff:{form}} {result.currency} a kWh{in_usd}")
    if result.tariff == 0:
        print_line("Charges, fees and subsidies already cover the cost.")
    elif result.load_tariffs and len(result.load_tariffs) > 1:
        print_line("For each load: " + "; ".join(format(price, form) for price in result.load_tariffs))


def _print_sizing(result: SizingResult) -> None:
    headers = ["PV kWp", "Battery kWh", "Inverter kW", "Diesel kW", "Dispatch", "USD a year", "Unmet"]
    headers += ["Diesel share", "Median NPV", "Downside NPV", ""]
    rows = [
        [
            *(f"{size:g}" for size in (row.design.pv_kwp, row.design.battery_kwh, row.design.inverter_kw)),
            fleet_of(row.design),
            rule_of(row.design),
            f"{row.yearly_cost_usd:,.0f}",
            f"{row.unmet_share:.1%}",
            f"{row.diesel_share:.0%}",
            f"{row.median_npv_usd:z,.0f}",
            f"{row.downside_npv_usd:z,.0f}",
            ", ".join(["yours"] * row.is_scenarios_own + ["fails limits"] * (not row.meets_limits)),
        ]
        for place, row in enumerate(result.designs)
        if place < _DESIGNS_PRINTED or row.is_scenarios_own
    ]
    print_table(f"The best of {result.designs_tried:,} designs tried", headers, rows, text_columns=(4, 10))
    print_line(f"For {OBJECTIVES[result.objective]}, put this in the scenario:\n\n[design]")
    for key, value in result.design:
        print_line(
            f'{key} = "{value}"'
            if key == "dispatch"
            else f"{key} = {list(value) if key == 'generators_kw' else value}"
        )


def _print_sensitivity(result: Sensitivity) -> None:
    if baseline := result.baseline:
        rows = [
            [
                row.input,
                *(_figure(value, ".5g") for value in (row.low_value, row.high_value)),
                *(f"{end.equity_npv_usd - baseline.equity_npv_usd:+z,.0f}" for end in (row.low, row.high)),
                *(_figure(end.min_dscr, ".2f") for end in (row.low, row.high)),
            ]
            for row in result.tornado
        ]
        headers = ["Input", "Low", "High", "NPV change, low", "NPV change, high", "DSCR, low", "DSCR, high"]
        start = f"NPV {baseline.equity_npv_usd:z,.0f} USD, lowest DSCR {_figure(baseline.min_dscr, '.2f')}"
        print_table(f"Each input at its 5th and 95th percentile (from {start})", headers, rows)
    if result.all_uncertain:
        spreads = [
            ("(none)", result.all_uncertain, None),
            *((r.input, r, r.npv_variance_removed) for r in result.held),
        ]
        rows = [
            [
                name,
                *(f"{value:z,.0f}" for value in (spread.equity_npv_usd.p05, spread.equity_npv_usd.p95)),
                _figure(removed, ".0%"),
                _figure(spread.min_dscr.p05 if spread.min_dscr else None, ".2f"),
            ]
            for name, spread, removed in spreads
        ]
        headers = ["Input held", "NPV, 5%", "NPV, 95%", "Variance removed", "DSCR, 5%"]
        print_table("The risk left when one input is made certain", headers, rows)
