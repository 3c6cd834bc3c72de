"""Where release 0.1 kept these names. Programs that import them from here keep working."""

from serving.usecases.ranking import open_executor, rank_study, rank_survey, study_survey
from simulator.ranking.results import CommunityResult, Ranking
from simulator.ranking.stored import Study

__all__ = [
    "CommunityResult",
    "Ranking",
    "Study",
    "open_executor",
    "rank_study",
    "rank_survey",
    "study_survey",
]
