"""Training a demand model from a survey with metered use."""

from collections.abc import Iterator
from importlib.metadata import version

import numpy as np

from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats, Progress, no_progress
from data_contracts.streams import random_stream
from data_contracts.survey.model import Survey
from training.fitting.candidates import FOREST, Candidates, fit_candidates
from training.fitting.data import TrainingData, training_data
from training.fitting.errors import fit_calibration, fit_domain, fit_spread
from training.fitting.evaluation import (
    MIN_COMMUNITIES_TO_CHOOSE,
    Evaluation,
    Trials,
    choose_champion,
    communities_left_out,
    random_splits,
)
from training.fitting.ols_table import ols_coefficients
from training.forecasting.meters import PERIOD_COLUMNS
from training.forecasting.spread import ENOUGH_COMMUNITIES, FLOOR_KWH_PER_DAY
from training.forecasting.tiers import TIERS
from training.groups import fit_groups
from training.model import DemandModel
from training.report import CommunityEffect, CommunityTest, Scores, Trained, TrainingReport

DEFAULT_SPLITS, MAX_SPLITS = 30, 1_000
# The busiest site in Williams (2017) averages 0.95; far more suggests Wh, or kWh a month.
_SUSPECT_MEDIAN_KWH_PER_DAY = 20


def train_model(
    survey: Survey,
    name: str = "model",
    *,
    splits: int = DEFAULT_SPLITS,
    groups: int = 3,
    seed: int = 0,
    synthetic: bool = False,
    progress: Progress = no_progress,
) -> Trained:
    """Test six candidates, choose one and measure its errors. Unmetered rows only shape the groups."""
    if not 1 <= splits <= MAX_SPLITS:
        raise InputError(
            Problem("Unusable number of splits", f"Choose 1 to {MAX_SPLITS:,}.", value=str(splits))
        )
    data = training_data(survey)
    wealth_groups = fit_groups(survey, groups, seed)
    unseen = communities_left_out(data, seed, progress)
    shuffled = random_splits(data, splits, seed, progress)
    deciding = unseen if unseen and data.communities >= MIN_COMMUNITIES_TO_CHOOSE else shuffled
    champion = choose_champion(data, deciding)

    progress("Fitting the final models", 0, 1)
    candidates = fit_candidates(data, random_stream(seed, "final"), for_new_communities=True)
    preparation, fit = candidates.preparation, candidates.fits[champion]
    spread = fit_spread(data, fit, unseen.trials[champion] if unseen else None)
    places = f"{data.communities:,} communit{'y' if data.communities == 1 else 'ies'}"
    kind = "synthetic" if synthetic else "metered"
    model = DemandModel(
        name=name,
        description=f"{champion} on {len(data):,} {kind} customers in {places}",
        groups=wealth_groups,
        caveats=tuple(_caveats(champion, spread.prior_share, places, synthetic)),
        champion=champion,
        regressions={name: fit.regression for name, fit in candidates.fits.items()},
        questions=data.questions,
        preparation=preparation,
        calibration=fit_calibration(data, preparation, fit),
        experience=fit_domain(data, preparation),
        spread=spread,
    )
    coefficients = ols_coefficients(data, preparation)
    confusion = deciding.trials[champion].confusion(data).tolist()
    report = TrainingReport(
        champion=champion,
        chosen_on="unseen_communities" if deciding is unseen else "random_splits",
        models=_scores(data, candidates, shuffled, unseen, deciding),
        unseen_community_reason=None
        if unseen
        else "Leaving a community out would leave too few customers to train on.",
        customers=len(data),
        communities=data.communities,
        periods=list(data.periods),
        predictors=list(preparation.names),
        splits=splits,
        seed=seed,
        floor_kwh_per_day=FLOOR_KWH_PER_DAY,
        community_effect=CommunityEffect(
            log_sd=spread.community_variance**0.5, prior_share=spread.prior_share
        ),
        communities_left_out=_community_tests(data, unseen.trials[champion]) if unseen else [],
        tier_confusion={
            tier: dict(zip(TIERS, row, strict=True)) for tier, row in zip(TIERS, confusion, strict=True)
        },
        ols_coefficients=coefficients,
        price_elasticity={row.period: row for row in coefficients if row.predictor.startswith("log(tariff_")},
        lasso_selection_frequency={
            period: _greatest_first(
                preparation.names,
                np.array([shuffled.lasso_choices[period, n] for n in preparation.names]) / splits,
            )
            for period in data.periods
        },
        forest_importances=_greatest_first(
            preparation.names, np.asarray(candidates.fits[FOREST].importances)
        ),
        data_digest=survey.digest,
        product_version=version("surveyload"),
        synthetic=synthetic,
        warnings=[*survey.warnings, *_data_warnings(survey, data), *model.caveats],
    )
    progress("Fitting the final models", 1, 1)
    return Trained(model, report)


def _greatest_first(names: tuple[str, ...], values: Floats) -> dict[str, float]:
    return {names[index]: float(values[index]) for index in np.argsort(-values, kind="stable")}


def _scores(
    data: TrainingData,
    final: Candidates,
    shuffled: Evaluation,
    unseen: Evaluation | None,
    deciding: Evaluation,
) -> dict[str, Scores]:
    scores = {}
    for name, fit in final.fits.items():
        mse = shuffled.trials[name].mse_by_trial(data)
        tests = _community_tests(data, unseen.trials[name]) if unseen else []
        ratios = [
            max(test.metered_kwh_per_day, FLOOR_KWH_PER_DAY) / test.forecast_kwh_per_day for test in tests
        ]
        scores[name] = Scores(
            test_mse=mse.mean(),
            test_mse_sd=mse.std(ddof=1) if len(mse) > 1 else None,
            unseen_community_mse=unseen.trials[name].squared_errors(data).mean() if unseen else None,
            unseen_community_rms_log_error=np.sqrt(np.mean(np.log(ratios) ** 2)) if unseen else None,
            tier_accuracy=np.trace(deciding.trials[name].confusion(data)),
            tuning=dict(zip(data.periods, fit.tuning, strict=False)),
        )
    return scores


def _community_tests(data: TrainingData, trials: Trials) -> list[CommunityTest]:
    customers, metered = np.bincount(data.community), np.bincount(data.community, data.kwh)
    forecast = np.bincount(data.community, trials.by_row(trials.mean_kwh))
    return [
        CommunityTest(
            community=name,
            customers=customers[i],
            metered_kwh_per_day=metered[i],
            forecast_kwh_per_day=forecast[i],
        )
        for i, name in enumerate(data.community_names)
    ]


def _caveats(champion: str, prior_share: float, places: str, synthetic: bool) -> Iterator[str]:
    if synthetic:
        yield "The model was trained on synthetic data, and says nothing about real customers."
    if champion == "intercept":
        yield "No model beat the intercept, so every customer gets the same forecast whatever they answered."
    if prior_share:
        yield (
            f"The model has seen {places}, and it takes {ENOUGH_COMMUNITIES} to measure how they differ. "
            f"A prior from eleven East African mini-grids supplies {prior_share:.0%} of that spread."
        )


def _data_warnings(survey: Survey, data: TrainingData) -> Iterator[str]:
    if unmetered := len(survey.customers) - len(data):
        yield f"Customers with no metered use were left out of the demand models: {unmetered:,}."
    if idle := int((data.kwh < FLOOR_KWH_PER_DAY).sum()):
        yield f"Customers who use under 1 Wh a day count as 1 Wh in logs, and as metered in totals: {idle:,}."
    if len(data.periods) == 1 and all(map(survey.has, PERIOD_COLUMNS)):
        yield "Only some customers have peak and off-peak use, so the models are of the whole day."
    if (median := np.median(data.kwh)) > _SUSPECT_MEDIAN_KWH_PER_DAY:
        yield f"The median customer uses {median:,.0f} kWh a day, which is very high. Check the unit."
