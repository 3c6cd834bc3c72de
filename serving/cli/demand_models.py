"""The `models` commands."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from serving.cli.options import AsJson, Workspace

app = typer.Typer()
Reference = Annotated[str, typer.Argument(metavar="MODEL", help="NAME for its champion, or NAME:VERSION.")]


@dataclass(frozen=True)
class _Shared:
    """Options that may stand before the subcommand as well as after it."""

    workspace: Path | None
    as_json: bool


def _options(context: typer.Context, workspace: Path | None, as_json: bool) -> tuple[Path, bool]:
    from serving.workspace import workspace_path

    return workspace_path(workspace or context.obj.workspace), as_json or context.obj.as_json


def refuse_to_replace(output: Path | None, *inputs: Path | None) -> None:
    if output and output.exists() and any(path and output.samefile(path) for path in inputs):
        raise typer.BadParameter(f"{output} is one of the inputs. Choose another name for the output.")


@app.callback(invoke_without_command=True)
def models(context: typer.Context, workspace: Workspace = None, as_json: AsJson = False) -> None:
    """List, show, promote, export and import trained models."""
    context.obj = _Shared(workspace, as_json)
    if context.invoked_subcommand is None:
        list_versions(context)


@app.command("list")
def list_versions(context: typer.Context, workspace: Workspace = None, as_json: AsJson = False) -> None:
    """List every version of every model."""
    from serving.output.terminal.demand import print_versions
    from serving.output.terminal.printing import print_json
    from serving.usecases.models import list_models

    workspace, as_json = _options(context, workspace, as_json)
    found = list_models(workspace)
    if as_json:
        print_json(found)
    else:
        print_versions(found)


@app.command()
def show(
    context: typer.Context, model: Reference, workspace: Workspace = None, as_json: AsJson = False
) -> None:
    """Show what a model's training found, with its coefficients."""
    from serving.output.terminal.demand import print_training
    from serving.output.terminal.printing import print_json, warn
    from serving.usecases.models import show_model

    workspace, as_json = _options(context, workspace, as_json)
    details = show_model(workspace, model)
    warn(details.warnings)
    if as_json:
        print_json(details)
    else:
        print_training(details, in_full=True)


@app.command()
def promote(
    context: typer.Context,
    model: Annotated[str, typer.Argument(metavar="MODEL", help="NAME:VERSION, or NAME and then VERSION.")],
    version: Annotated[int | None, typer.Argument(metavar="[VERSION]", min=1, help="Its number.")] = None,
    workspace: Workspace = None,
    as_json: AsJson = False,
) -> None:
    """Make a version the champion. A running service follows at once."""
    from serving.output.terminal.demand import print_version
    from serving.usecases.models import promote_model
    from training.registry.location import parse_reference

    workspace, as_json = _options(context, workspace, as_json)
    name, version = parse_reference(f"{model}:{version}" if version else model)
    if version is None:
        raise typer.BadParameter(f"Say which version, as in {name}:2.")
    print_version(promote_model(workspace, name, version), as_json)


@app.command()
def export(
    context: typer.Context,
    model: Reference,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The zip file to write.")],
    workspace: Workspace = None,
    as_json: AsJson = False,
) -> None:
    """Write a model to one file, which holds no customer's row."""
    from serving.output.terminal.printing import print_json, print_line
    from serving.usecases.models import export_model_to

    workspace, as_json = _options(context, workspace, as_json)
    exported = export_model_to(workspace, model, file)
    if as_json:
        print_json(exported)
    else:
        print_line(f"Wrote {exported.name}:{exported.version} to {exported.file}")


@app.command("import")
def import_file(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file from `models export`.")],
    name: Annotated[str | None, typer.Option("--name", help="Keep it under another name.")] = None,
    promote: Annotated[bool, typer.Option(help="Make this version the champion.")] = True,
    workspace: Workspace = None,
    as_json: AsJson = False,
) -> None:
    """Add an exported model as a new version."""
    from serving.output.files.model_card import model_attachments
    from serving.output.terminal.demand import print_version
    from serving.usecases.models import import_model

    workspace, as_json = _options(context, workspace, as_json)
    print_version(import_model(workspace, file, name, attach=model_attachments, promote=promote), as_json)


@app.command()
def ui(
    context: typer.Context,
    port: Annotated[
        int, typer.Option("--port", min=1, max=65_535, help="The port on this computer.")
    ] = 5_000,
    workspace: Workspace = None,
) -> None:
    """Open MLflow's pages on the workspace's runs and models, for this computer only."""
    from serving.output.terminal.printing import tell
    from training.registry.location import Location
    from training.registry.store import Registry
    from training.registry.ui import become_ui

    location = Location.of(_options(context, workspace, False)[0])
    if (location.server_uri or "").startswith("http"):
        tell("Models are kept on the server that MLFLOW_TRACKING_URI names. Open that address in a browser.")
        return
    Registry(location).check_reachable()
    tell(f"MLflow is starting at http://127.0.0.1:{port}. Stop it with Ctrl+C.")
    become_ui(location, port)
