"""A ranking as a page, a table or a map."""

from serving.report.exports import ranking_csv, ranking_geojson, ranking_xlsx
from serving.report.folder import write_report
from serving.report.page import report_html

__all__ = ["ranking_csv", "ranking_geojson", "ranking_xlsx", "report_html", "write_report"]
