"""The candidates' scores, and the verdict against the built-in model."""

import math

import numpy as np

from data_contracts.results import Floats
from training.fitting.candidates import Candidates
from training.fitting.data import TrainingData
from training.fitting.evaluation import Evaluation, Trials, is_clear_gain
from training.report import CommunityTest, Scores, Verdict

_UNTESTED = Verdict(
    better_than_builtin=None,
    error_reduction=None,
    rms_log_error=None,
    builtin_rms_log_error=None,
    is_clear=False,
    text="Not compared with the built-in model: that takes meters in at least two communities.",
)


def communities_text(count: int) -> str:
    return f"{count:,} communit{'y' if count == 1 else 'ies'}"


def _rms(errors: Floats) -> float:
    return math.sqrt(np.mean(errors**2))


def judge(data: TrainingData, unseen: Trials | None) -> Verdict:
    """Compare the mean forecasts of the totals of communities left out, which is what money rests on."""
    if unseen is None:
        return _UNTESTED
    errors, builtin_errors = (
        data.log_errors(unseen.by_row(unseen.mean_kwh)),
        data.log_errors(data.builtin_kwh),
    )
    own, builtin = _rms(errors), max(_rms(builtin_errors), 1e-9)
    better, gains = own < builtin, builtin_errors**2 - errors**2
    is_clear = is_clear_gain(gains if better else -gains, 0.05)
    return Verdict(
        better_than_builtin=better,
        error_reduction=1 - own / builtin,
        rms_log_error=own,
        builtin_rms_log_error=builtin,
        is_clear=is_clear,
        text=f"{'Better' if better else 'Worse'} than the built-in model on "
        f"{communities_text(data.communities)} left out{'' if is_clear else ', though it may be luck'}: "
        f"totals are off by a factor of {math.exp(own):.2f}, against {math.exp(builtin):.2f}.",
    )


def score_models(
    data: TrainingData,
    final: Candidates,
    shuffled: Evaluation,
    unseen: Evaluation | None,
    deciding: Evaluation,
) -> dict[str, Scores]:
    scores = {}
    for name, fit in final.fits.items():
        mse = shuffled.trials[name].mse_by_trial(data)
        verdict = judge(data, unseen.trials[name] if unseen else None)
        scores[name] = Scores(
            test_mse=mse.mean(),
            test_mse_sd=mse.std(ddof=1) if len(mse) > 1 else None,
            unseen_community_mse=unseen.trials[name].squared_errors(data).mean() if unseen else None,
            unseen_community_rms_log_error=verdict.rms_log_error,
            error_reduction=verdict.error_reduction,
            tier_accuracy=np.trace(deciding.trials[name].confusion(data)),
            tuning=dict(zip(data.periods, fit.tuning, strict=False)),
        )
    return scores


def community_tests(data: TrainingData, trials: Trials) -> list[CommunityTest]:
    metered, forecast = data.totals(data.kwh), data.totals(trials.by_row(trials.mean_kwh))
    return [
        CommunityTest(
            community=name,
            customers=data.sizes[i],
            metered_kwh_per_day=metered[i],
            forecast_kwh_per_day=forecast[i],
        )
        for i, name in enumerate(data.community_names)
    ]
