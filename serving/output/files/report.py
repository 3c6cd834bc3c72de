"""Every form of a ranking, written to one folder."""

from pathlib import Path

from serving.output.files.ranking import ranking_csv, ranking_geojson, ranking_xlsx
from serving.output.html.report import report_html
from serving.workspace import write_file
from simulator.ranking.results import Ranking


def write_report(ranking: Ranking, folder: Path | str) -> Path:
    """Write report.html and ranking.json, .csv, .xlsx and .geojson. Returns the report's path."""
    folder = Path(folder)
    write_file(folder / "ranking.json", ranking.model_dump_json(indent=1))
    write_file(folder / "report.html", report_html(ranking))
    write_file(folder / "ranking.csv", ranking_csv(ranking))
    write_file(folder / "ranking.xlsx", ranking_xlsx(ranking))
    if (points := ranking_geojson(ranking)) is not None:
        write_file(folder / "ranking.geojson", points)
    else:  # An earlier run's map would pass for this one's.
        (folder / "ranking.geojson").unlink(missing_ok=True)
    return folder / "report.html"
