"""Versions of trained models in MLflow's registry, and the champion alias that serving follows."""

import tempfile
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

from data_contracts.errors import InputError, Problem, suggest
from data_contracts.results import Result
from data_contracts.source import Source, open_source
from training.registry.archive import from_archive
from training.registry.connection import mlflow_client
from training.registry.location import CHAMPION, MODEL_FILE, MODEL_FOLDER, Entry, Location, check_name
from training.registry.tracking import log_training
from training.report import Trained

_SERVER_RECHECK_S = 2
_OURS = "surveyload"  # A tag, since a team's server holds other kinds of model too.


class UnknownModel(InputError):
    """No such name or version."""


class ModelVersion(Result):
    name: str
    version: int
    is_champion: bool
    """Whether this is the version that the bare name gives."""
    created: datetime
    description: str


@dataclass(frozen=True)
class Registry:
    location: Location

    def find(self, name: str, version: int | None = None) -> Entry:
        """The champion, unless `version` is given. Cheap enough to call for every request."""
        if self.location.server_uri:
            return _find(self, name, version, time.monotonic() // _SERVER_RECHECK_S)
        return _find(self, name, version, self.location.revision())

    def load(self, entry: Entry) -> Trained:
        return _load(self, entry)

    def versions(self) -> list[ModelVersion]:
        """By name, then number."""
        if self.location.is_empty:
            return []
        with mlflow_client(self.location) as client:
            champions = {
                model.name: model.aliases.get(CHAMPION) for model in _all(client.search_registered_models)
            }
            found = [
                ModelVersion(
                    name=version.name,
                    version=version.version,
                    is_champion=str(champions.get(version.name)) == str(version.version),
                    created=datetime.fromtimestamp(version.creation_timestamp // 1000, UTC),
                    description=version.description or "",
                )
                for version in _all(client.search_model_versions)
                if _OURS in version.tags
            ]
        return sorted(found, key=lambda version: (version.name, version.version))

    def check_reachable(self) -> None:
        with mlflow_client(self.location) as client:
            client.search_experiments(max_results=1)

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

            run_id = log_training(client, self.location, trained, attachments, silhouette)
            try:
                client.create_registered_model(name, description="A surveyload demand model")
            except MlflowException as error:
                if error.error_code != "RESOURCE_ALREADY_EXISTS":
                    raise
            tags = {_OURS: trained.report.product_version}
            added = client.create_model_version(
                name, f"runs:/{run_id}/{MODEL_FOLDER}", run_id, tags=tags, description=description
            )
            if promote := promote or CHAMPION not in client.get_registered_model(name).aliases:
                client.set_registered_model_alias(name, CHAMPION, added.version)
        _find.cache_clear()
        created = datetime.fromtimestamp(added.creation_timestamp // 1000, UTC)
        return ModelVersion(
            name=name, version=added.version, is_champion=promote, created=created, description=description
        )

    def promote(self, entry: Entry) -> None:
        self.load(entry)  # A version that cannot be served must not become the champion.
        with mlflow_client(self.location) as client:
            client.set_registered_model_alias(entry.name, CHAMPION, str(entry.version))
        _find.cache_clear()


def _all(search: Any) -> Iterator[Any]:
    page = search()
    yield from page
    while page.token:
        yield from (page := search(page_token=page.token))


@lru_cache(maxsize=256)
def _find(registry: Registry, name: str, version: int | None, revision: object) -> Entry:
    """`revision` only keys the cache."""
    location = registry.location
    if location.server_uri is None and (entry := location.find_local(name, version)):
        return entry
    known = registry.versions()
    same_name = [other for other in known if other.name == name]
    for other in same_name:
        if other.version == version or (version is None and other.is_champion):
            with mlflow_client(location) as client:
                return Entry(name, other.version, client.get_model_version(name, str(other.version)).run_id)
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
        source = open_source(path)
    else:
        with mlflow_client(registry.location) as client, tempfile.TemporaryDirectory() as folder:
            file = client.download_artifacts(entry.run_id, f"{MODEL_FOLDER}/{MODEL_FILE}", folder)
            source = Source(f"{entry.name}:{entry.version}", Path(file).read_bytes())
    trained = from_archive(source)
    return replace(
        trained, model=trained.model.model_copy(update={"name": entry.name, "version": entry.version})
    )
