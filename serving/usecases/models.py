"""Finding, listing, promoting and moving trained models."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Self

from pydantic import Field

from data_contracts.errors import InputError, Problem
from data_contracts.results import Result
from data_contracts.source import SourceLike, open_source
from serving.workspace import write_file
from training import DemandModel, builtin_model
from training.builtin import BUILTIN_NAME, BUILTIN_NAMES
from training.registry.archive import from_archive, read_report, to_archive
from training.registry.location import Entry, Location, check_name, parse_reference
from training.registry.store import ModelVersion, Registry
from training.report import Trained, TrainingReport, Verdict

Attachments = Callable[[Trained], dict[str, bytes]]
"""Makes the files that the registry keeps beside a model, such as its card and charts."""


class ModelList(Result):
    models: list[ModelVersion]
    verdicts: dict[str, Verdict] = Field(default_factory=dict)
    """By NAME:VERSION, how each compares with the built-in model. Those of release 0.1 have none."""
    recommended: str | None = None
    """The name of the newest champion that was trained on real meters and beat the built-in model."""


class ExportedModel(Result):
    name: str
    version: int
    file: str


class ModelDetails(TrainingReport, ModelVersion):
    """A registered version, and what its training found."""

    @classmethod
    def of(cls, version: ModelVersion, report: TrainingReport) -> Self:
        return cls(**dict(version), **dict(report))


def open_registry(workspace: Path) -> Registry:
    return Registry(Location.of(workspace))


def load_model(workspace: Path | str, name: str | None) -> DemandModel:
    """A demand model by name. Models are cached and a promotion is noticed, so this is cheap to repeat.

    Parameters
    ----------
    workspace
        The folder that holds the trained models.
    name
        NAME for its champion version, or NAME:VERSION. Either may end in a method, as in "kenya/lasso", to
        forecast with another of the training's six. None or "built-in" is the default model, and
        "williams-2017" the thesis's LASSO.

    Returns
    -------
    DemandModel
        For `predict` or `rank_survey`. It forecasts kWh a day.

    Raises
    ------
    InputError
        If there is no such model, version or method.

    Examples
    --------
    >>> from serving import load_model
    >>> load_model("~/.surveyload", "williams-2017").name
    'williams-2017'
    """
    if name is None or name in BUILTIN_NAMES:
        return builtin_model(name or BUILTIN_NAME)
    registry = open_registry(Path(workspace).expanduser())
    reference, slash, method = name.partition("/")
    model = registry.load(_find(registry, reference)).model
    return model.using(method) if slash else model


def list_models(workspace: Path) -> ModelList:
    registry = open_registry(workspace)
    versions, verdicts, recommended = registry.versions(), {}, None
    for version in sorted(versions, key=lambda version: version.created):
        try:
            verdict, synthetic = _standing(registry, registry.find(version.name, version.version))
        except InputError:  # One damaged model must not hide the others.
            continue
        if verdict:
            verdicts[f"{version.name}:{version.version}"] = verdict
            if version.is_champion and verdict.better_than_builtin and not synthetic:
                recommended = version.name
    return ModelList(models=versions, verdicts=verdicts, recommended=recommended)


@lru_cache(maxsize=4_096)
def _standing(registry: Registry, entry: Entry) -> tuple[Verdict | None, bool]:
    """A version's verdict, and whether its data was synthetic."""
    file = registry.location.local_file(entry)
    report = read_report(file) if file else registry.load(entry).report
    return report.verdict, report.synthetic


def check_new_name(name: str) -> str:
    """A name that a trained model may take."""
    if name in BUILTIN_NAMES:
        raise InputError(Problem("A built-in model has this name", "Choose another.", value=name))
    return check_name(name)


def show_model(workspace: Path, name: str) -> ModelDetails:
    registry = open_registry(workspace)
    entry = _find(registry, name)
    return ModelDetails.of(_version(registry, entry), registry.load(entry).report)


def promote_model(workspace: Path, name: str, version: int) -> ModelVersion:
    """Make `version` the one that the bare name gives."""
    registry = open_registry(workspace)
    entry = _find(registry, f"{check_name(name)}:{version}")
    registry.promote(entry)
    return _version(registry, entry)


def export_model(workspace: Path, name: str) -> bytes:
    registry = open_registry(workspace)
    return to_archive(registry.load(_find(registry, name)))


def export_model_to(workspace: Path, name: str, file: Path) -> ExportedModel:
    entry = _find(open_registry(workspace), name)
    write_file(file, export_model(workspace, f"{entry.name}:{entry.version}"))
    return ExportedModel(name=entry.name, version=entry.version, file=str(file))


def import_model(
    workspace: Path, source: SourceLike, name: str | None = None, *, attach: Attachments, promote: bool = True
) -> ModelVersion:
    """Register an exported model as a new version, under its own name unless given another."""
    trained = from_archive(open_source(source))
    model = trained.model.model_copy(
        update={"name": check_new_name(name or trained.model.name), "version": None}
    )
    trained = replace(trained, model=model)
    return open_registry(workspace).add(trained, attach(trained), silhouette=None, promote=promote)


def _find(registry: Registry, reference: str) -> Entry:
    if reference in BUILTIN_NAMES:
        raise InputError(
            Problem("The built-in model is not in the registry", "Name a model that you trained.")
        )
    return registry.find(*parse_reference(reference))


def _version(registry: Registry, entry: Entry) -> ModelVersion:
    for version in registry.versions():
        if (version.name, version.version) == (entry.name, entry.version):
            return version
    raise InputError(Problem("This is not a surveyload model", "Choose one from the list.", value=entry.name))
