"""From a survey to a ranking: study each community (slow), assess it (quick), then compare them all."""

from serving.usecases.ranking.execution import open_executor
from serving.usecases.ranking.pipeline import rank_study, rank_survey, study_survey

__all__ = ["open_executor", "rank_study", "rank_survey", "study_survey"]
