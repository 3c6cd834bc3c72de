"""Where release 0.1 kept these names. Programs that import them from here keep working."""

from serving.output.files.ranking import ranking_csv, ranking_geojson, ranking_xlsx
from serving.output.files.report import write_report
from serving.output.html.report import report_html

__all__ = ["ranking_csv", "ranking_geojson", "ranking_xlsx", "report_html", "write_report"]
