"""The HTML report, and the templates that the web pages share with it."""

from importlib.resources import files

from jinja2 import BaseLoader, Environment, PackageLoader, PrefixLoader, StrictUndefined
from markupsafe import Markup

from serving.output.wording import ranking as wording
from simulator.ranking.results import Ranking

MAX_CHARTED_COMMUNITIES = 50


def asset(name: str) -> str:
    """report.css or sort.js."""
    return files(__package__).joinpath("templates", name).read_text(encoding="utf-8")


def report_loader() -> BaseLoader:
    """Serves the templates as report/ranking.html and so on."""
    return PrefixLoader({"report": PackageLoader(__package__)})


def add_report_helpers(environment: Environment) -> Environment:
    from serving.output.charts import ranking as charts

    environment.filters.update(
        about=wording.about,
        whole=wording.whole,
        percent=wording.percent,
        chance=wording.chance,
        span=wording.span,
    )
    environment.globals.update(wording=wording, charts=charts)
    return environment


def report_html(ranking: Ranking) -> str:
    """One file that needs no network."""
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
            max_charted=MAX_CHARTED_COMMUNITIES,
        )
    )
