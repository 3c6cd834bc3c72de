import pytest

from tests.serving.usecases.ranking.villages import rank, village


@pytest.fixture(scope="session")
def billed():
    """Synthetic villages under the default method, with names that a spreadsheet or a page could run."""
    return rank(village("{=1+1}", 40, 100), village('<b x="', 9, 100), project={"costs": {"site_usd": 20000}})
