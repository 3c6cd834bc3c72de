"""The pages. They are rendered on the server, and work without JavaScript."""

from serving.http.pages import assets, comparison, docs, home, mapping, models, runs, surveys
from serving.http.pages.held import HeldUploads
from serving.http.pages.rendering import error_page

ROUTERS = tuple(module.router for module in (home, mapping, surveys, runs, comparison, models, docs, assets))

__all__ = ["ROUTERS", "HeldUploads", "error_page"]
