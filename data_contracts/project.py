"""The project file: every assumption that a ranking rests on."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field, StringConstraints, model_validator

from data_contracts.communities import Community
from data_contracts.load_settings import LoadSettings
from data_contracts.results import first_paragraph_only
from data_contracts.scenario.version_1 import PROJECT_DEFAULTS, is_version_1, with_defaults
from data_contracts.settings import SettingsFile, read_settings
from data_contracts.site import Site
from data_contracts.source import Source, SourceLike, open_source
from data_contracts.supply import SupplySettings
from data_contracts.survey.model import Survey
from data_contracts.viability import AbilityToPay, RankingSettings, Revenue

CurrencyCode = Annotated[str, StringConstraints(to_upper=True, pattern=r"^[A-Za-z]{3}$")]


class Project(SupplySettings, SettingsFile):
    """Assumptions for a set of communities. Every key has a default.

    Its parameters are the keys of a project file, which the reference page of settings lists with their
    units. A table, such as `costs`, is a dict. It is frozen, and refuses a key that it does not know.

    Examples
    --------
    >>> from data_contracts import Project
    >>> Project(tariff_usd_per_kwh=0.6, ranking={"budget_usd": 250_000}).ranking.budget_usd
    250000.0
    """

    model_config = ConfigDict(json_schema_extra=first_paragraph_only)

    format_version: int = Field(2, ge=1)
    """The version of this file format. With 1, the defaults are those of release 0.1."""
    name: str = ""
    """A title for reports."""
    synthetic: bool = False
    """Whether the survey is made up. Every result then says so."""
    revenue: Revenue = "tariff"
    """What the gap counts as income: the bills that are collected or, as in the Nepal study, all that
    customers can afford. A tariff that is set limits that too."""
    builtin_model: Literal["built-in", "williams-2017"] = "built-in"
    """The demand model, where none is named."""
    demand_basis: Literal["forecast", "appliances"] = "forecast"
    """Scale the load to the demand model's energy, or leave it as the appliances give it."""
    months_connected: float = Field(12, ge=0, le=600)
    """The time after connection to forecast for, where a model uses it and a row has none."""
    units_per_usd: dict[CurrencyCode, Annotated[float, Field(gt=0)]] = {}
    """Exchange rates by ISO code, such as KES = 120."""
    site: Site = Site()
    """Location and weather for every community."""
    sites: dict[str, Site] = {}
    """What differs from `site`, by community name."""
    communities: dict[str, Community] = {}
    """Sizes, places, lines and tariffs, by community name. `--communities` reads them from a table."""
    load: LoadSettings = LoadSettings()
    """How appliances become hourly load."""
    ability_to_pay: AbilityToPay = AbilityToPay()
    """What households can afford."""
    ranking: RankingSettings = RankingSettings()
    """How communities are ordered and chosen."""

    @model_validator(mode="before")
    @classmethod
    def _keep_old_defaults(cls, data: Any) -> Any:
        if not is_version_1(data):
            return data
        revenue = "ability_to_pay" if data.get("tariff_usd_per_kwh") is None else "tariff"
        return with_defaults(data, PROJECT_DEFAULTS | {"revenue": revenue})


def is_synthetic(survey: Survey, project: Project | None = None) -> bool:
    """Whether a survey is made up: its project says so, or every community's name does."""
    names = survey.customers["community"].unique()
    return bool(project and project.synthetic) or all("(synthetic)" in name.lower() for name in names)


def read_project(source: SourceLike | None = None) -> Project:
    """Read a project file.

    Parameters
    ----------
    source
        The path or `Source` of a TOML file. Without one, every setting has its default.

    Returns
    -------
    Project
        The files that it names are not opened; `read_project_files` does that.

    Raises
    ------
    InputError
        With each key that is unknown or whose value cannot be used.

    Examples
    --------
    >>> from data_contracts import Source, read_project
    >>> read_project(Source("project.toml", b"tariff_usd_per_kwh = 0.6")).tariff_usd_per_kwh
    0.6
    """
    return Project() if source is None else read_settings(source, Project)


def read_project_files(project: Project, folder: Path | str) -> dict[str, Source]:
    """Open the weather files and the catalogue that a project names.

    Parameters
    ----------
    project
        As `read_project` gives it.
    folder
        What the names are relative to: the folder of the project's file.

    Returns
    -------
    dict
        A `Source` for each name, as `rank_survey` takes them.

    Raises
    ------
    InputError
        If a file cannot be read.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from data_contracts import Project, read_project_files
    >>> with TemporaryDirectory() as folder:
    ...     Path(folder, "sun.csv").touch()
    ...     list(read_project_files(Project(site={"weather_file": "sun.csv"}), folder))
    ['sun.csv']
    """
    names = {
        project.load.catalogue_file,
        *(site.weather_file for site in (project.site, *project.sites.values())),
    }
    return {name: open_source(Path(folder, name)) for name in sorted(filter(None, names))}
