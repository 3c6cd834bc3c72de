"""Recording a training in MLflow: a run, with a child for each model and one for the wealth groups."""

import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from training.registry.archive import to_archive
from training.registry.connection import EXPERIMENT
from training.registry.location import MODEL_FILE, MODEL_FOLDER, Location
from training.registry.pyfunc import flavour_files
from training.report import Scores, Trained


def log_training(
    client: Any,
    location: Location,
    trained: Trained,
    attachments: Mapping[str, bytes],
    silhouette: float | None,
) -> str:
    """The id of the parent run, which holds the model and `attachments` (charts, a model card)."""
    model, report = trained.model, trained.report
    experiment = _experiment_id(client, location)
    with _run(client, experiment, model.name, {"data_digest": report.data_digest}) as parent:
        settings = (
            "champion",
            "chosen_on",
            "customers",
            "communities",
            "periods",
            "splits",
            "seed",
            "data_digest",
        )
        _log(
            client,
            parent,
            report.model_dump(include={*settings, "floor_kwh_per_day", "product_version", "synthetic"}),
            {**_metrics(report.models[report.champion]), "community_log_sd": report.community_effect.log_sd},
        )
        tags = {"mlflow.parentRunId": parent, "data_digest": report.data_digest}
        for name, scores in report.models.items():
            with _run(client, experiment, name, tags) as child:
                tuning = {f"tuning_{period}": value for period, value in scores.tuning.items()}
                _log(
                    client,
                    child,
                    {"model": name, "is_champion": name == report.champion, **tuning},
                    _metrics(scores),
                )
        if groups := model.groups:
            with _run(client, experiment, "wealth_groups", tags) as child:
                parameters = {"k": groups.k, "variables": ", ".join(groups.variables), "seed": report.seed}
                _log(client, child, parameters, {"silhouette": silhouette})
                _attach(client, child, {"groups.json": groups.model_dump_json(indent=2).encode()})
        files = {
            **attachments,
            "report.json": report.model_dump_json(indent=2).encode(),
            f"{MODEL_FOLDER}/{MODEL_FILE}": to_archive(trained),
            **{f"{MODEL_FOLDER}/{name}": content for name, content in flavour_files(model, parent).items()},
        }
        _attach(client, parent, files)
    return parent


def _experiment_id(client: Any, location: Location) -> str:
    experiment = client.get_experiment_by_name(EXPERIMENT)
    if experiment is None:
        return str(
            client.create_experiment(EXPERIMENT, None if location.server_uri else location.artifacts.as_uri())
        )
    if experiment.lifecycle_stage == "deleted":
        client.restore_experiment(experiment.experiment_id)
    return str(experiment.experiment_id)


@contextmanager
def _run(client: Any, experiment: str, name: str, tags: dict[str, str]) -> Iterator[str]:
    run_id, status = client.create_run(experiment, tags=tags, run_name=name).info.run_id, "FAILED"
    try:
        yield run_id
        status = "FINISHED"
    finally:
        client.set_terminated(run_id, status)


def _metrics(scores: Scores) -> dict[str, float | None]:
    return scores.model_dump(exclude={"tuning"})


def _log(
    client: Any, run_id: str, parameters: Mapping[str, object], metrics: Mapping[str, float | None]
) -> None:
    from mlflow.entities import Metric, Param

    now_ms = int(time.time() * 1000)
    client.log_batch(
        run_id,
        metrics=[Metric(key, value, now_ms, 0) for key, value in metrics.items() if value is not None],
        params=[Param(key, str(value)) for key, value in parameters.items()],
    )


def _attach(client: Any, run_id: str, files: Mapping[str, bytes]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files.items():
            path = Path(folder, name)
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content)
        client.log_artifacts(run_id, folder)
