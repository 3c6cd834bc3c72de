"""The files by which MLflow itself loads a registered model, and the loader that they name.

Stored models name this module, so it must keep its place. They hold no pickle and no code. surveyload's own
loading reads only the archive, and never what MLmodel says.
"""

import tempfile
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from data_contracts.project import Project
from data_contracts.settings import validate_settings
from data_contracts.source import open_source
from data_contracts.survey import survey_from_records
from data_contracts.survey.columns import COLUMNS, EXTRA_PREFIX
from training.model import DemandModel
from training.prediction import predict
from training.registry.archive import from_archive
from training.registry.location import MODEL_FILE, MODEL_FOLDER

_STATISTICS = ("mean", "p05", "p50", "p95")
_OUTPUTS = {
    "customer_id": "string",
    "community": "string",
    **{f"kwh_per_day_{name}": "double" for name in _STATISTICS},
    "tier": "string",
}
# Made up, since a row of the training survey would be someone's answers.
_EXAMPLE = {
    "community": ["Example (synthetic)"] * 2,
    "customer_type": ["home", "shop"],
    "lights": [2, 5],
    "appliances_owned": ["phone_charger", "tv;fridge"],
}


class PyfuncModel:
    """A demand model as `mlflow.pyfunc` calls it."""

    def __init__(self, model: DemandModel) -> None:
        self._model = model

    def predict(self, model_input: pd.DataFrame, params: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """A row for each customer, under the input's index: daily use in kWh, with its 90% interval.

        `params` may hold `months_connected`, and `units_per_usd` as a list such as ``["KES=130"]``, since
        MLflow's parameters cannot be open mappings.
        """
        given = dict(params or {})
        rates = (text.partition("=") for text in given.get("units_per_usd", ()))
        given["units_per_usd"] = {code.strip(): rate.strip() for code, _, rate in rates}
        project = validate_settings(given, Project)
        answers = model_input.astype(object).where(model_input.notna(), None).to_dict("records")
        survey = survey_from_records(
            [{name: _as_typed(value) for name, value in row.items()} for row in answers],
            units_per_usd=project.units_per_usd,
        )
        rows = [
            (
                item.customer_id,
                item.community,
                *(getattr(item.kwh_per_day, name) for name in _STATISTICS),
                item.tier,
            )
            for item in predict(self._model, survey, months_connected=project.months_connected).customers
        ]
        return pd.DataFrame(rows, model_input.index, list(_OUTPUTS))

    def get_raw_model(self) -> DemandModel:
        return self._model


def _as_typed(value: object) -> object:
    """One blank makes pandas hold a column of codes as floats."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _load_pyfunc(folder: str) -> PyfuncModel:
    return PyfuncModel(from_archive(open_source(Path(folder, MODEL_FILE))).model)


def flavour_files(model: DemandModel, run_id: str) -> dict[str, bytes]:
    """MLmodel, the input example and the requirements, which go beside the model's archive."""
    from mlflow import pyfunc
    from mlflow.models import Model, ModelSignature
    from mlflow.types import ColSpec, ParamSchema, ParamSpec, Schema
    from mlflow.types.schema import AnyType

    extras = [question.column for question in model.questions if question.column.startswith(EXTRA_PREFIX)]
    signature = ModelSignature(
        # Any type, since MLflow would refuse whole numbers for "double" and blanks for "long". We check them.
        Schema([ColSpec(AnyType(), name, required=False) for name in (*COLUMNS, *extras)]),
        Schema([ColSpec(kind, name) for name, kind in _OUTPUTS.items()]),
        ParamSchema(
            [
                ParamSpec("months_connected", "double", float(Project().months_connected)),
                ParamSpec("units_per_usd", "string", [], (-1,)),
            ]
        ),
    )
    with tempfile.TemporaryDirectory() as scratch:
        pyfunc.save_model(
            folder := Path(scratch, MODEL_FOLDER),
            loader_module=__name__,
            mlflow_model=Model(artifact_path=MODEL_FOLDER, run_id=run_id),
            signature=signature,
            # MLflow compares the headers with a range, which pandas 3.0 refuses for its own type of text.
            input_example=pd.DataFrame(_EXAMPLE, columns=pd.Index(list(_EXAMPLE), dtype=object)),
            pip_requirements=[f"surveyload=={version('surveyload')}"],  # Else it takes seconds to guess them.
        )
        return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}
