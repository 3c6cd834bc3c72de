"""Versions of trained models in MLflow's registry, and the champion alias that serving follows."""

import tempfile
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from data_contracts.errors import InputError, Problem, UnavailableError, suggest
from data_contracts.results import Result
from data_contracts.source import Source, open_source
from training.registry.archive import from_archive
from training.registry.connection import mlflow_client
from training.registry.location import (
    CHAMPION,
    MODEL_FILE,
    MODEL_FOLDER,
    OUR_TAG,
    Entry,
    Location,
    check_name,
)
from training.registry.tracking import log_training
from training.report import Trained

_SERVER_RECHECK_S = 2
_ABSENT_RECHECK_S = 10
_DESCRIPTION = "A surveyload demand model"


class UnknownModel(InputError):
    """No such name or version."""


class ModelVersion(Result):
    name: str
    version: int
    is_champion: bool
    """Whether this is the version that the bare name gives."""
    created: datetime
    description: str


@dataclass
class _LastFound:
    entry: Entry
    ask_again_s: float = 0


_last_found: dict[tuple[Location, str, int | None], _LastFound] = {}


@dataclass(frozen=True)
class Registry:
    location: Location

    def find(self, name: str, version: int | None = None) -> Entry:
        """The champion, unless `version` is given. Cheap enough to call for every request.

        While the registry cannot be used, the answer is the last one that it gave.
        """
        last = _last_found.get((self.location, name, version))
        if last and time.monotonic() < last.ask_again_s:
            return last.entry
        on_server = self.location.server_uri is not None
        revision = time.monotonic() // _SERVER_RECHECK_S if on_server else self.location.revision()
        if last and last.ask_again_s:  # It was away. One caller finds out if it is back, and the rest go on.
            last.ask_again_s = time.monotonic() + _ABSENT_RECHECK_S
        try:
            entry = _find(self, name, version, revision)
        except UnavailableError:
            if last is None:
                raise
            last.ask_again_s = time.monotonic() + _ABSENT_RECHECK_S
            return last.entry
        except UnknownModel:
            _last_found.pop((self.location, name, version), None)
            raise
        for asked in {version, entry.version}:
            _last_found[self.location, name, asked] = _LastFound(entry)
        return entry

    def load(self, entry: Entry) -> Trained:
        return _load(self, entry)

    def versions(self) -> list[ModelVersion]:
        """Those of our own models, by name and then number."""
        if self.location.is_empty:
            return []
        with mlflow_client(self.location) as client:
            tagged = list(_all(client.search_model_versions, f"tags.{OUR_TAG} LIKE '%'"))
            models = {name: _our_model(client, name) for name in {version.name for version in tagged}}
            found = [
                ModelVersion(
                    name=version.name,
                    version=version.version,
                    is_champion=str(model.aliases.get(CHAMPION)) == str(version.version),
                    created=datetime.fromtimestamp(version.creation_timestamp // 1000, UTC),
                    description=version.description or "",
                )
                for version in tagged
                if (model := models[version.name])
            ]
        return sorted(found, key=lambda version: (version.name, version.version))

    def check_reachable(self, name: str | None = None) -> None:
        """Raise what `add` would, before a long training. With `name`, also if that is another's model."""
        with mlflow_client(self.location) as client:
            client.search_experiments(max_results=1)
            if name is not None:
                _refuse_anothers(client, name)

    def add(
        self,
        trained: Trained,
        attachments: Mapping[str, bytes],
        *,
        silhouette: float | None = None,
        promote: bool = True,
    ) -> ModelVersion:
        """Record a run and register its model. A name's first version is always its champion."""
        name, description = check_name(trained.model.name), trained.model.description
        with mlflow_client(self.location) as client:
            from mlflow.exceptions import MlflowException

            _refuse_anothers(client, name)
            run_id = log_training(client, self.location, trained, attachments, silhouette)
            tags = {OUR_TAG: trained.report.product_version}
            try:
                client.create_registered_model(name, tags, _DESCRIPTION)
            except MlflowException as error:
                if error.error_code != "RESOURCE_ALREADY_EXISTS":
                    raise
                _refuse_anothers(client, name)  # It may have been taken meanwhile.
            added = client.create_model_version(
                name, f"runs:/{run_id}/{MODEL_FOLDER}", run_id, tags=tags, description=description
            )
            if promote := promote or CHAMPION not in client.get_registered_model(name).aliases:
                client.set_registered_model_alias(name, CHAMPION, added.version)
        _ask_afresh()
        created = datetime.fromtimestamp(added.creation_timestamp // 1000, UTC)
        return ModelVersion(
            name=name, version=added.version, is_champion=promote, created=created, description=description
        )

    def promote(self, entry: Entry) -> None:
        self.load(entry)  # A version that cannot be served must not become the champion.
        with mlflow_client(self.location) as client:
            _refuse_anothers(client, entry.name)
            client.set_registered_model_alias(entry.name, CHAMPION, str(entry.version))
        _ask_afresh()


def _ask_afresh() -> None:
    _find.cache_clear()
    for last in list(_last_found.values()):
        last.ask_again_s = 0


def _all(search: Any, condition: str) -> Iterator[Any]:
    page = search(condition)
    yield from page
    while page.token:
        yield from (page := search(condition, page_token=page.token))


def _existing(get: Any, *key: str) -> Any:
    from mlflow.exceptions import MlflowException

    try:
        return get(*key)
    except MlflowException as error:
        if error.error_code != "RESOURCE_DOES_NOT_EXIST":
            raise
        return None


def _is_ours(client: Any, model: Any) -> bool:
    """Whether surveyload made this registered model. Release 0.1 tagged only its versions."""
    if OUR_TAG in model.tags or model.description == _DESCRIPTION:
        return True
    first = _existing(client.get_model_version, model.name, "1")
    return first is not None and OUR_TAG in first.tags


def _our_model(client: Any, name: str) -> Any:
    model = _existing(client.get_registered_model, name)
    return model if model and _is_ours(client, model) else None


def _refuse_anothers(client: Any, name: str) -> None:
    if (model := _existing(client.get_registered_model, name)) and not _is_ours(client, model):
        message = "The registry has a model of this name that surveyload did not make"
        raise InputError(Problem(message, "Choose another name.", value=name))


@lru_cache(maxsize=256)
def _find(registry: Registry, name: str, version: int | None, revision: object) -> Entry:
    """`revision` only keys the cache."""
    location = registry.location
    if location.server_uri is None and (entry := location.find_local(name, version)):
        return entry
    if not location.is_empty:
        with mlflow_client(location) as client:
            # Not only among our models: release 0.1 could add its version to another team's.
            model = _existing(client.get_registered_model, name)
            if number := model and (version or model.aliases.get(CHAMPION)):
                found = _existing(client.get_model_version, name, str(number))
                if found and OUR_TAG in found.tags:
                    return Entry(name, int(number), found.run_id)
    known = registry.versions()
    same_name = [other for other in known if other.name == name]
    if same_name:
        message = "This model has no such version" if version else "This model has no champion"
        fix = f"Use one of: {', '.join(f'{name}:{other.version}' for other in same_name)}."
        raise UnknownModel(Problem(message, fix, value=f"{name}:{version}" if version else name))
    names = dict.fromkeys(other.name for other in known)
    fix = suggest(name, names) if names else "This workspace has none yet: train one, or import one."
    raise UnknownModel(Problem("There is no model of this name", fix, value=name))


@lru_cache(maxsize=16)
def _load(registry: Registry, entry: Entry) -> Trained:
    if path := registry.location.local_file(entry):
        try:
            source = open_source(path)
        except InputError as error:
            fix = "Restore the workspace from a backup, or train the model again."
            raise UnavailableError(replace(problem, fix=fix) for problem in error.problems) from error
    else:
        with mlflow_client(registry.location) as client, tempfile.TemporaryDirectory() as folder:
            file = client.download_artifacts(entry.run_id, f"{MODEL_FOLDER}/{MODEL_FILE}", folder)
            source = Source(f"{entry.name}:{entry.version}", Path(file).read_bytes())
    trained = from_archive(source)
    return replace(
        trained, model=trained.model.model_copy(update={"name": entry.name, "version": entry.version})
    )
