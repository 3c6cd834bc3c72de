"""The HTML report, and the templates that the web pages share with it."""

from importlib.resources import files

from jinja2 import BaseLoader, Environment, PackageLoader, PrefixLoader, StrictUndefined
from markupsafe import Markup

from serving.output.charts import ranking as charts
from serving.output.wording import answers, assumptions, cash_flow, design, money, notes
from serving.output.wording import ranking as wording
from simulator.ranking.results import Ranking

MAX_DETAILED_COMMUNITIES = 50


def asset(name: str) -> str:
    """report.css or sort.js."""
    return files(__package__).joinpath("templates", name).read_text(encoding="utf-8")


def report_loader() -> BaseLoader:
    """Serves the templates as report/ranking.html and so on."""
    return PrefixLoader({"report": PackageLoader(__package__)})


def add_report_helpers(environment: Environment) -> Environment:
    environment.filters.update(
        about=wording.about,
        whole=wording.whole,
        percent=wording.percent,
        chance=wording.chance,
        span=wording.span,
        price=wording.price,
        price_span=wording.price_span,
        advice=assumptions.with_names,  # The pages put in their own, which names their boxes.
    )
    environment.globals.update(
        wording=wording,
        boxed_keys=(),
        charts=charts,
        money_wording=money,
        note_wording=notes,
        answers_of=answers.answers_of,
        assumptions_of=assumptions.assumptions_of,
        other_settings=assumptions.other_settings,
        sources_of=assumptions.sources_of,
        describe_design=design.describe_design,
        describe_debt=cash_flow.describe_debt,
        cash_flow_table=cash_flow.cash_flow_table,
    )
    return environment


def report_html(ranking: Ranking) -> str:
    """The ranking as one HTML file that needs no network.

    Every community has a row in its table, and the first 50 have a page of their own.
    """
    environment = Environment(
        loader=report_loader(),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return (
        add_report_helpers(environment)
        .get_template("report/report.html")
        .render(
            ranking=ranking,
            style=Markup(asset("report.css")),
            script=Markup(asset("sort.js")),
            max_detailed=MAX_DETAILED_COMMUNITIES,
        )
    )
