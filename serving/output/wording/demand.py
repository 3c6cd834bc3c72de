"""The tables of a training, a forecast and wealth groups, for terminals, model cards and spreadsheets."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from data_contracts.results import Estimate
from data_contracts.tables.writing import Cell
from training.forecasting.tiers import TIERS
from training.group_summary import GroupSummary
from training.prediction import Prediction
from training.report import LevelReport, TrainingReport, Verdict

MEAN_AND_MEDIAN = (
    "Plan money on the mean. The median is lower: use is as likely to fall short of it as to pass it."
)
_PREDICTORS_SHOWN = 8


class TextTable(NamedTuple):
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    text_columns: Sequence[int] = (0,)


def _figure(value: float | None, style: str = ".2f") -> str:
    return "-" if value is None else format(value, style)


def _kwh(value: float) -> str:
    return f"{value:,.{sum(value < limit for limit in (100, 10, 0.1))}f}"


def verdict_line(verdict: Verdict | None) -> str:
    return verdict.text if verdict else "Not compared with the built-in model. Train it again for a verdict."


def _level_lines(level: LevelReport) -> Iterator[str]:
    if level.reference_tariff_usd_per_kwh is None:
        yield "No tariff was given, so price does not move this model's forecasts."
    else:
        yield (
            f"Forecasts are at {level.reference_tariff_usd_per_kwh:.2f} USD a kWh unless a row has a tariff. "
            f"Price elasticity, with the published prior: {level.price_elasticity:.2f} "
            f"± {level.price_elasticity_sd:.2f}."
        )
    yield f"The built-in model supplies {level.builtin_share:.0%} of a new community's level."


def training_summary(report: TrainingReport) -> list[str]:
    test = "communities left out" if report.chosen_on == "unseen_communities" else "random splits"
    commonest = max(TIERS, key=lambda tier: sum(report.tier_confusion[tier].values()))
    lines = [
        f"Champion: {report.champion}; models were compared on {test}.",
        f"It puts {report.models[report.champion].tier_accuracy:.0%} of customers in the right tier. "
        f'Always guessing "{commonest}" puts {sum(report.tier_confusion[commonest].values()):.0%}.',
        f"Community effect: a standard deviation of {report.community_effect.log_sd:.2f} in log use.",
        *(_level_lines(report.level) if report.level else ()),
    ]
    for period, row in report.price_elasticity.items():
        interval = f"{_figure(row.p05)} to {_figure(row.p95)}"
        lines.append(f"Price elasticity by OLS ({period}): {row.value:.2f}, 90% interval {interval}.")
    return lines


def against_builtin(error_reduction: float | None) -> str:
    if error_reduction is None:
        return "-"
    return f"{abs(error_reduction):.0%} {'better' if error_reduction > 0 else 'worse'}"


def _yardsticks(report: TrainingReport) -> Iterator[list[str]]:
    if report.verdict and report.verdict.builtin_rms_log_error is not None:
        yield ["built-in model", "-", "-", _figure(report.verdict.builtin_rms_log_error), "-", "-"]
    if report.commonest_tier_accuracy is not None:
        yield ["commonest tier", "-", "-", "-", "-", f"{report.commonest_tier_accuracy:.0%}"]


def training_tables(report: TrainingReport) -> Iterator[TextTable]:
    yield TextTable(
        f"Errors in log kWh a day, on {report.splits:,} splits and on unseen communities",
        [
            "Model",
            "MSE, splits",
            "MSE, unseen",
            "RMS, totals",
            "Vs built-in",
            "Right tier",
        ],
        [
            *(
                [
                    f"{name} *" if name == report.champion else name,
                    _figure(scores.test_mse),
                    _figure(scores.unseen_community_mse),
                    _figure(scores.unseen_community_rms_log_error),
                    against_builtin(scores.error_reduction),
                    f"{scores.tier_accuracy:.0%}",
                ]
                for name, scores in report.models.items()
            ),
            *_yardsticks(report),
        ],
    )
    yield TextTable(
        "The champion's tiers, as shares of its tests",
        ["Metered", *(f"Forecast {tier}" for tier in TIERS)],
        [[tier, *(f"{share:.1%}" for share in row.values())] for tier, row in report.tier_confusion.items()],
    )
    frequencies = report.lasso_selection_frequency
    if report.predictors:
        yield TextTable(
            "The answers that matter most",
            ["Predictor", "Forest importance", *(f"Kept by LASSO ({period})" for period in frequencies)],
            [
                [name, f"{share:.0%}", *(f"{shares[name]:.0%}" for shares in frequencies.values())]
                for name, share in list(report.forest_importances.items())[:_PREDICTORS_SHOWN]
            ],
        )


def detail_tables(report: TrainingReport) -> Iterator[TextTable]:
    if report.communities_left_out:
        yield TextTable(
            "Communities left out, kWh a day",
            ["Community", "Customers", "Metered", "Mean forecast"],
            [
                [
                    test.community,
                    test.customers,
                    _kwh(test.metered_kwh_per_day),
                    _kwh(test.forecast_kwh_per_day),
                ]
                for test in report.communities_left_out
            ],
        )
    if report.level and report.level.community_terms:
        terms = list(report.level.community_terms.items())[:_PREDICTORS_SHOWN]
        yield TextTable(
            "What a community's mean answer adds to log use",
            ["Predictor", "For each standard deviation"],
            [[name, _figure(value, ".3f")] for name, value in terms],
        )
    if report.ols_coefficients:
        yield TextTable(
            "OLS coefficients on log kWh a day",
            ["Period", "Predictor", "Coefficient", "Standard error", "p"],
            [
                [
                    row.period,
                    row.predictor,
                    *(_figure(x, ".3f") for x in (row.value, row.standard_error, row.p_value)),
                ]
                for row in report.ols_coefficients
            ],
            (0, 1),
        )


def customers_table(prediction: Prediction, most: int) -> TextTable:
    rows = []
    for customer in prediction.customers[:most]:
        use = customer.kwh_per_day
        notes = [f"{column} ×{factor:.2f}" for column, factor in list(customer.drivers.items())[:2]]
        flags = {
            "metered": customer.metered,
            "models disagree": customer.models_disagree,
            "unlike training": customer.unlike_training,
        }
        rows.append(
            [
                customer.customer_id,
                f"{use.mean * 1000:,.0f}",
                f"{use.p50 * 1000:,.0f}",
                f"{use.p05 * 1000:,.0f} to {use.p95 * 1000:,.0f}",
                f"{customer.tier} {customer.tier_probabilities[customer.tier]:.0%}",
                ", ".join(notes + [flag for flag, raised in flags.items() if raised]),
            ]
        )
    headers = ["Customer", "Mean (plan)", "Median", "90% interval", "Tier", "Why"]
    return TextTable("Customers, Wh a day", headers, rows, (0, 4, 5))


def communities_table(prediction: Prediction) -> TextTable:
    rows = []
    for community in prediction.communities:
        total = community.kwh_per_day
        counts = (f"{count:,}" for count in (community.customers, community.metered_customers))
        interval = f"{_kwh(total.p05)} to {_kwh(total.p95)}"
        rows.append(
            [
                community.community,
                *counts,
                _kwh(total.mean),
                _kwh(total.p50),
                interval,
                _figure(community.tariff_usd_per_kwh),
            ]
        )
    headers = ["Community", "Customers", "Metered", "Mean (plan)", "Median", "90% interval", "At USD/kWh"]
    return TextTable("Communities, kWh a day in all", headers, rows)


def prediction_sheets(prediction: Prediction) -> dict[str, list[list[Cell]]]:
    estimate = [f"kwh_per_day_{field}" for field in Estimate.model_fields]
    flags = ("metered", "models_disagree", "unlike_training")
    label: list[Cell] = ["synthetic"] if prediction.synthetic else []
    data: list[Cell] = ["data"] if prediction.synthetic else []
    customers: list[list[Cell]] = [
        [
            "customer_id",
            "community",
            *estimate,
            "tier",
            *(f"probability_{t}" for t in TIERS),
            "drivers",
            *flags,
            *data,
        ]
    ]
    customers += [
        [
            customer.customer_id,
            customer.community,
            *dict(customer.kwh_per_day).values(),
            customer.tier,
            *(round(chance, 4) for chance in customer.tier_probabilities.values()),
            "; ".join(f"{column} x{factor:.2f}" for column, factor in customer.drivers.items()),
            *("yes" if getattr(customer, flag) else "no" for flag in flags),
            *label,
        ]
        for customer in prediction.customers
    ]
    communities: list[list[Cell]] = [
        ["community", "customers", "metered_customers", *estimate, "warnings", *data, "tariff_usd_per_kwh"]
    ]
    communities += [
        [
            c.community,
            c.customers,
            c.metered_customers,
            *dict(c.kwh_per_day).values(),
            " ".join(c.warnings),
            *label,
            c.tariff_usd_per_kwh,
        ]
        for c in prediction.communities
    ]
    return {"customers": customers, "communities": communities}


def group_tables(summary: GroupSummary) -> Iterator[TextTable]:
    yield TextTable(
        "Wealth groups, poorest first",
        ["Group", "Share", *summary.variables],
        [
            [g.group, f"{g.share:.0%}", *(f"{value:.2f}" for value in g.centre.values())]
            for g in summary.groups
        ],
    )
    yield TextTable(
        "Shares by community",
        ["Community", "Customers", *(f"Group {group.group}" for group in summary.groups)],
        [
            [c.community, f"{c.customers:,}", *(f"{share:.0%}" for share in c.shares)]
            for c in summary.communities
        ],
    )
