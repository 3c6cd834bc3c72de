"""The `serve` command."""

import json
from typing import Annotated

import typer

from serving.cli.options import AsJson, Scheduler, Workspace

app = typer.Typer()


@app.command()
def serve(
    host: Annotated[
        str, typer.Option(help="The address to listen on. Beyond loopback, it needs a token.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8000,
    token: Annotated[
        str | None,
        typer.Option(envvar="SURVEYLOAD_TOKEN", help="An access token that every request must carry."),
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="A host name by which users reach it. Repeatable."),
    ] = None,
    database: Annotated[
        str | None,
        typer.Option(
            metavar="URL",
            envvar="SURVEYLOAD_DATABASE",
            help="A postgresql:// URL. Else SQLite, in the workspace.",
        ),
    ] = None,
    scheduler: Scheduler = None,
    jobs: Annotated[int, typer.Option(min=1, max=32, help="Jobs that run at once.")] = 2,
    max_waiting_jobs: Annotated[int, typer.Option(min=1, help="Beyond these, new jobs are refused.")] = 20,
    max_job_hours: Annotated[float, typer.Option(min=0.001, help="A job that runs longer is stopped.")] = 6,
    max_upload_mb: Annotated[int, typer.Option(min=1, max=1000, help="The largest upload.")] = 200,
    upload_memory_mb: Annotated[
        int | None,
        typer.Option(
            min=40, help="The memory for all uploads together. Else 2,000, or ten times the largest upload."
        ),
    ] = None,
    workspace: Workspace = None,
    as_json: AsJson = False,
) -> None:
    """Start the web pages and the HTTP API."""
    from serving.http.config import Config
    from serving.workspace import workspace_path

    config = Config(
        workspace_path(workspace),
        host=host,
        token=token,
        allowed_hosts=tuple(allow_host or ()),
        database=database,
        scheduler=scheduler,
        jobs=jobs,
        max_waiting_jobs=max_waiting_jobs,
        max_job_hours=max_job_hours,
        max_upload_bytes=max_upload_mb * 10**6,
        upload_memory_bytes=upload_memory_mb and upload_memory_mb * 10**6,
    )

    def announce(url: str) -> None:
        words = f"Open {url} in a browser. The API is described at {url}/docs. Ctrl-C stops it."
        typer.echo(json.dumps({"url": url}) if as_json else words)

    from serving.http import server

    server.serve(config, port, announce)
