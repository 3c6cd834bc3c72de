"""Names that release 0.1 listed in a subpackage's `__all__` are still found there."""

import serving
from serving import ranking, report


def test_the_old_homes_give_the_same_objects():
    assert (ranking.rank_survey, ranking.Ranking) == (serving.rank_survey, serving.Ranking)
    assert report.write_report is serving.write_report
