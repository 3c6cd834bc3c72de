"""Run the manual's Python examples with the installed product, and then load their model by MLflow alone."""

import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd

import surveyload

MLFLOW_ALONE = """
import mlflow, pandas
mlflow.set_tracking_uri("sqlite:///workspace/mlflow/mlflow.db")
model = mlflow.pyfunc.load_model("models:/villages@champion")
print(model.predict(pandas.read_csv("demo/survey.csv")).to_csv(index=False))
"""

assert Path(surveyload.__file__).is_relative_to(sys.prefix), (
    "This is the checkout, not the installed product."
)
os.environ |= {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_MODEL_CATALOG_URI": ""}

for page in ("python.md", "analysis.md"):
    text = (Path(__file__).parents[1] / "docs" / page).read_text(encoding="utf-8")
    for language, code in re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL):
        if language == "sh":
            subprocess.run(["bash", "-euc", code], check=True)
    python = "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    assert python
    subprocess.run([sys.executable, "-c", python], check=True)

printed = subprocess.run([sys.executable, "-c", MLFLOW_ALONE], check=True, stdout=subprocess.PIPE).stdout
theirs = pd.read_csv(io.BytesIO(printed))
ours = surveyload.predict("demo/survey.csv", model="villages", workspace="workspace").to_frame("customers")
assert len(ours) == 500
pd.testing.assert_frame_equal(theirs, ours[theirs.columns], rtol=1e-12, atol=0)
