"""From a survey to a ranking: study each community (slow), assess it (quick), then compare them all."""

from serving.ranking.execution import open_executor
from serving.ranking.pipeline import rank_study, rank_survey, study_survey
from serving.ranking.results import CommunityResult, Ranking
from serving.ranking.stored import Study

__all__ = [
    "CommunityResult",
    "Ranking",
    "Study",
    "open_executor",
    "rank_study",
    "rank_survey",
    "study_survey",
]
