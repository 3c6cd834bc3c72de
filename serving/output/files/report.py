"""Every form of a ranking, written to one folder."""

import json
from collections.abc import Mapping
from pathlib import Path

from serving.output.files.ranking import ranking_csv, ranking_geojson, ranking_xlsx
from serving.output.html.report import report_html
from serving.workspace import is_relative_name, write_files
from simulator.ranking.results import Ranking

# Lists a run's further files, so that the next run can tell them from the user's own.
_RECORD = ".further-files.json"


def write_report(
    ranking: Ranking, folder: Path | str, *, further_files: Mapping[str, bytes | str] | None = None
) -> Path:
    """Write report.html, and the ranking as ranking.json, .csv, .xlsx and .geojson: all of them, or none.

    What an earlier run wrote to the folder is replaced or removed. Other files there are left alone.

    Parameters
    ----------
    ranking
        What `rank_survey` returned. Without coordinates it has no GeoJSON file.
    folder
        Where to write. It is made if it is missing.
    further_files
        More files of the same run, by relative path, such as ``{"scenarios/hill.toml": text}``.

    Returns
    -------
    Path
        That of report.html.

    Raises
    ------
    InputError
        If a file cannot be written, as when Excel has it open. It names the file, and nothing has changed.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from data_contracts.project import Project
    >>> from data_contracts.survey import survey_from_records
    >>> from serving import rank_survey, write_report
    >>> from training import builtin_model
    >>> survey = survey_from_records([{"lights": 3, "monthly_expenditure": 80}] * 20)
    >>> ranking = rank_survey(survey, Project(), builtin_model(), samples=16)
    >>> with TemporaryDirectory() as folder:
    ...     write_report(ranking, folder).name
    'report.html'
    """
    folder = Path(folder)
    files: dict[str, bytes | str] = {
        "ranking.json": ranking.model_dump_json(indent=1),
        "report.html": report_html(ranking),
        "ranking.csv": ranking_csv(ranking),
        "ranking.xlsx": ranking_xlsx(ranking),
    }
    if (points := ranking_geojson(ranking)) is not None:
        files["ranking.geojson"] = points
    if further_files:
        files |= {**further_files, _RECORD: json.dumps(list(further_files))}
    write_files(folder, files, stale=["ranking.geojson", _RECORD, *_recorded(folder)])
    return folder / "report.html"


def _recorded(folder: Path) -> list[str]:
    try:
        names = json.loads((folder / _RECORD).read_bytes())
        return [name for name in names if is_relative_name(name) and (folder / name).is_file()]
    except (OSError, ValueError, TypeError):
        return []
