"""No import or call changes what belongs to the user's process. The registry's tests cover MLflow."""

import subprocess
import sys
from pathlib import Path

IN_A_NOTEBOOK = """
import sys

import surveyload

assert not {"numpy", "pandas", "pydantic", "serving"} & set(sys.modules), "The import is not lazy."

import gc, logging, os, random, warnings
from pathlib import Path

# Each of these adds warning filters or handlers of its own.
import matplotlib, numba, numpy, pandas, pvlib, scipy.cluster.vq, sklearn.ensemble
import statsmodels.regression.linear_model


def state():
    return {
        "matplotlib": dict(dict.items(matplotlib.rcParams)),  # Asking for the backend would choose one.
        "pyplot": "matplotlib.pyplot" in sys.modules,
        "warnings": (list(warnings.filters), warnings.showwarning),
        "logging": (logging.root.level, list(logging.root.handlers), logging.root.manager.disable),
        "collector": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "environment": dict(os.environ),
        "folder": os.getcwd(),
        "random": hash(random.getstate()),
        "numpy random": hash(str(numpy.random.get_state())),
        "numpy": (numpy.geterr(), numpy.get_printoptions()),
        "sklearn": sklearn.get_config(),
    }


def refuse(*arguments, **options):
    raise AssertionError("Even a change that is put back reaches other threads.")


before = state()

import data_contracts, loadgen, serving, simulator, training

for package in (surveyload, data_contracts, loadgen, serving, simulator, training):
    [getattr(package, name) for name in package.__all__]

from serving.output.charts.figures import figure_bytes
from training.fitting import trees

trees.TREES = 8  # Growing trees is most of a training's time.
answers = pandas.DataFrame({"community": "Mto (synthetic)", "lights": [1, 2, 3, 4] * 5})
trained = surveyload.train(answers.assign(kwh_per_day=answers["lights"] / 20), splits=1)
ranking = surveyload.rank(answers, model=trained, samples=8, out=sys.argv[1])
gc.disable, disable = refuse, gc.disable
forecast = surveyload.predict(answers)
gc.disable = disable
for result, name in ((trained, "a.png"), (forecast, "a.svg"), (ranking, "a.pdf")):
    repr(result), result.to_frame(), figure_bytes(result.plot(), Path(name))

after = state()
print({name: (before[name], after[name]) for name in before if before[name] != after[name]})
"""


def test_imports_and_calls_leave_the_process_as_it_was(tmp_path):
    command = [sys.executable, "-c", IN_A_NOTEBOOK, tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert done.stdout == "{}\n", done.stdout + done.stderr
