import pytest

from benchmarks.simulated_survey import simulated_survey
from training import train_model
from training.fitting import trees


@pytest.fixture(scope="module", autouse=True)
def _small_forests():
    """Growing trees is most of a training's time."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(trees, "TREES", 8)
        yield


@pytest.fixture(scope="module")
def trained(_small_forests):
    """On synthetic data: 8 communities of 80, with known coefficients and a community effect of 0.5."""
    return train_model(simulated_survey(0, [80] * 8), splits=5)
