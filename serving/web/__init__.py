"""The pages. They are rendered on the server, and work without JavaScript."""

from serving.web import assets, docs, home, mapping, models, runs, surveys
from serving.web.held import HeldUploads
from serving.web.rendering import error_page

ROUTERS = tuple(module.router for module in (home, mapping, surveys, runs, models, docs, assets))

__all__ = ["ROUTERS", "HeldUploads", "error_page"]
