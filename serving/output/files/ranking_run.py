"""The folder of one run: its report, and its scenarios if they are asked for."""

from pathlib import Path

from serving.output.files.report import write_report
from serving.output.files.settings import scenario_files
from serving.usecases.ranking_run import RankingRun


def write_run(run: RankingRun, folder: Path | str, *, scenarios: bool) -> Path:
    """Gives the path of report.html."""
    written = scenario_files(run.scenarios(), run.files) if scenarios else {}
    further = {f"scenarios/{place}": text for place, text in written.items()}
    return write_report(run.ranking, folder, further_files=further)
