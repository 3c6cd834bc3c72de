"""The `check` command."""

from pathlib import Path
from typing import Annotated

import typer

from serving.cli.options import AsJson, MappingFile, ProjectFile, SkipBadRows, SurveyFile

app = typer.Typer()


@app.command()
def check(
    survey_file: SurveyFile,
    mapping: MappingFile = None,
    project_file: ProjectFile = None,
    skip_bad_rows: SkipBadRows = False,
    suggest_mapping: Annotated[
        bool, typer.Option("--suggest-mapping", help="Draft a mapping from the file's headers and values.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option("--out", help="Write the drafted mapping to this new file, not the screen.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show what was understood of a survey and what is doubtful in it, or draft a mapping for it."""
    if suggest_mapping:
        _suggest(survey_file, mapping, out, as_json)
    elif out:
        raise typer.BadParameter("It goes with --suggest-mapping.", param_hint="--out")
    else:
        _report(survey_file, mapping, project_file, skip_bad_rows, as_json)


def _suggest(survey_file: Path, mapping: Path | None, out: Path | None, as_json: bool) -> None:
    from data_contracts.errors import InputError, Problem
    from data_contracts.survey.mapping import read_mapping
    from serving.output.terminal.printing import print_json, tell
    from serving.output.terminal.survey import print_draft
    from serving.usecases.checking import suggest_mapping
    from serving.workspace import write_file

    rules = read_mapping(mapping)
    draft = suggest_mapping(survey_file, currency=rules.currency, dialect=rules.file)
    if out:
        if out.is_file() and out.read_bytes() != draft.toml.encode():
            fix = "Choose another name, or delete it first."
            raise InputError(Problem("A different file is already here", fix, file=str(out)))
        write_file(out, draft.toml)
    if as_json:
        print_json(draft)
    elif out:
        print_draft(draft, out)
    else:
        typer.echo(draft.toml.encode(), nl=False)  # TOML is UTF-8, whatever the terminal's encoding.
        tell("Save this with --out mapping.toml, look it over, then add --mapping mapping.toml.")


def _report(
    survey_file: Path, mapping: Path | None, project_file: Path | None, skip_bad_rows: bool, as_json: bool
) -> None:
    from data_contracts.appliances.catalogue import read_catalogue
    from data_contracts.project import read_project
    from data_contracts.survey import read_survey
    from data_contracts.survey.columns import APPLIANCE_NAMES
    from serving.output.terminal.printing import print_json
    from serving.output.terminal.survey import print_quality
    from serving.usecases.checking import check_survey, survey_quality

    project = read_project(project_file)
    survey = read_survey(
        survey_file, mapping, units_per_usd=project.units_per_usd, skip_bad_rows=skip_bad_rows
    )
    appliances = list(APPLIANCE_NAMES)
    if project_file and project.load.catalogue_file:
        appliances += read_catalogue(project_file.parent / project.load.catalogue_file).appliances
    if as_json:
        print_json(check_survey(survey, project, appliances=appliances))
        return
    print_quality(survey_quality(survey, project, appliances=appliances))
