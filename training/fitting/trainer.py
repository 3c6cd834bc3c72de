"""Training a demand model from a survey with metered use."""

from collections.abc import Iterator
from importlib.metadata import version

import numpy as np

from data_contracts.errors import InputError, Problem
from data_contracts.results import Floats, Progress, no_progress
from data_contracts.streams import random_stream
from data_contracts.survey.model import Survey
from data_contracts.survey.units import refuse_impossible_units
from training.features.circumstances import community_tariffs
from training.fitting.candidates import FOREST, MODEL_NAMES, fit_candidates
from training.fitting.data import TrainingData, training_data
from training.fitting.errors import fit_domain, fit_spread
from training.fitting.evaluation import (
    MIN_COMMUNITIES_TO_CHOOSE,
    Evaluation,
    Trials,
    choose_champion,
    communities_left_out,
    random_splits,
)
from training.fitting.levels import TwoLevelFit, fit_levels
from training.fitting.ols_table import ols_coefficients
from training.fitting.scores import communities_text, community_tests, judge, score_models
from training.forecasting.fitted import Variant
from training.forecasting.meters import PERIOD_COLUMNS
from training.forecasting.spread import ENOUGH_COMMUNITIES, FLOOR_KWH_PER_DAY
from training.forecasting.tiers import TIERS
from training.groups import fit_groups
from training.model import DemandModel
from training.report import CommunityEffect, LevelReport, Trained, TrainingReport, Verdict

DEFAULT_SPLITS, MAX_SPLITS = 30, 1_000
# The busiest site in Williams (2017) averages 0.95; far more suggests Wh, or kWh a month.
_SUSPECT_MEDIAN_KWH_PER_DAY = 20
_SUSPECT_TARIFF_USD_PER_KWH = 5  # The dearest of the built-in villages charged 4.
_NO_SKILL = 0.99  # Of the MSE with no answers.


def train_model(
    survey: Survey,
    name: str = "model",
    *,
    splits: int = DEFAULT_SPLITS,
    groups: int = 3,
    seed: int = 0,
    synthetic: bool = False,
    method: str | None = None,
    progress: Progress = no_progress,
) -> Trained:
    """Fit six two-level demand models, test them on communities left out, and measure their errors.

    Parameters
    ----------
    survey
        With the metered use of at least 15 customers. `tariff_usd_per_kwh` and `community_customers` help to
        tell communities apart. Unmetered rows only count toward sizes and wealth groups.
    name
        What results call the model.
    splits
        Random 70/30 test splits, from 1 to 1,000.
    groups
        Wealth groups to keep with the model.
    seed
        Of the splits, folds, forests and groups.
    synthetic
        Whether to label the model as trained on made-up data.
    method
        The champion: "intercept", "ols", "ridge", "lasso", "pcr" or "random_forest". If None, it is the
        ridge unless another clearly wins.
    progress
        Called with a stage's name, the steps done and the steps in all.

    Returns
    -------
    Trained
        Its `model` forecasts kWh a day. Its `report` holds the scores, and the `verdict` on whether the
        model beats the built-in one.

    Raises
    ------
    InputError
        If too few customers have meters, all use the same, or a unit cannot be true.

    Examples
    --------
    >>> from data_contracts import survey_from_records
    >>> from training import train_model
    >>> survey = survey_from_records([{"lights": n, "kwh_per_day": n / 20} for n in [1, 2, 3, 4] * 5])
    >>> train_model(survey, splits=1, synthetic=True, method="ridge").model.description
    'ridge on 20 synthetic customers in 1 community'
    """
    check_method(method)
    if not 1 <= splits <= MAX_SPLITS:
        raise InputError(
            Problem("Unusable number of splits", f"Choose 1 to {MAX_SPLITS:,}.", value=str(splits))
        )
    refuse_impossible_units(survey)
    data = training_data(survey)
    wealth_groups = fit_groups(survey, groups, seed)
    unseen = communities_left_out(data, seed, progress)
    shuffled = random_splits(data, splits, seed, progress)
    deciding = unseen if unseen and data.communities >= MIN_COMMUNITIES_TO_CHOOSE else shuffled
    champion = method or choose_champion(data, deciding, by_community=deciding is unseen)

    progress("Fitting the final models", 0, 1)
    candidates = fit_candidates(data, random_stream(seed, "final"), for_new_communities=True)
    preparation, models = candidates.preparation, fit_levels(data, candidates)
    predictors = preparation.apply(data.values)
    variants = {
        name: _variant(data, predictors, model, unseen.trials[name] if unseen else None)
        for name, model in models.items()
    }
    spread, level = variants[champion].spread, _level_report(preparation.names, models[champion])
    verdict = judge(data, unseen.trials[champion] if unseen else None)
    kind = "synthetic" if synthetic else "metered"
    model = DemandModel(
        name=name,
        description=f"{champion} on {len(data):,} {kind} customers in {communities_text(data.communities)}",
        groups=wealth_groups,
        caveats=tuple(_caveats(data, verdict, level.builtin_share, synthetic)),
        champion=champion,
        regressions={name: fit.regression for name, fit in candidates.fits.items()},
        questions=data.questions,
        preparation=preparation,
        experience=fit_domain(data, preparation),
        variants=variants,
        **dict(variants[champion]),
    )
    coefficients = ols_coefficients(data, preparation)
    confusion = deciding.trials[champion].confusion(data)
    report = TrainingReport(
        champion=champion,
        chosen_on="unseen_communities" if deciding is unseen else "random_splits",
        models=score_models(data, candidates, shuffled, unseen, deciding),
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
        communities_left_out=community_tests(data, unseen.trials[champion]) if unseen else [],
        tier_confusion={
            tier: dict(zip(TIERS, row, strict=True))
            for tier, row in zip(TIERS, confusion.tolist(), strict=True)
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
        warnings=[
            *survey.warnings,
            *_data_warnings(survey, data),
            *_skill_warnings(data, deciding, champion),
            *model.caveats,
        ],
        verdict=verdict,
        level=level,
        commonest_tier_accuracy=confusion.sum(axis=1).max(),
    )
    progress("Fitting the final models", 1, 1)
    return Trained(model, report)


def check_method(method: str | None) -> None:
    if method is not None and method not in MODEL_NAMES:
        raise InputError(Problem("Unknown method", f"Use one of: {', '.join(MODEL_NAMES)}.", value=method))


def _greatest_first(names: tuple[str, ...], values: Floats) -> dict[str, float]:
    return {names[index]: float(values[index]) for index in np.argsort(-values, kind="stable")}


def _variant(data: TrainingData, predictors: Floats, model: TwoLevelFit, unseen: Trials | None) -> Variant:
    if unseen is None:
        log_kwh, mean_kwh = model.forecast(data, predictors, model.fit.left_out)
    else:
        log_kwh, mean_kwh = unseen.by_row(unseen.log_kwh), unseen.by_row(unseen.mean_kwh)
    prior_variance = model.posterior.village_variance + model.posterior.line_variance
    spread = fit_spread(data, log_kwh, mean_kwh, prior_variance, left_out=unseen is not None)
    return Variant(level=model.terms, calibration=model.calibration, spread=spread)


def _level_report(names: tuple[str, ...], model: TwoLevelFit) -> LevelReport:
    terms = model.terms
    return LevelReport(
        builtin_share=model.posterior.prior_share,
        reference_tariff_usd_per_kwh=terms.reference_tariff_usd_per_kwh,
        price_elasticity=terms.price_elasticity,
        price_elasticity_sd=terms.price_elasticity_sd,
        size_slope=terms.size_slope,
        community_terms={
            names[i]: terms.context[i] for i in np.argsort(-np.abs(terms.context), kind="stable")
        },
    )


def _caveats(data: TrainingData, verdict: Verdict, builtin_share: float, synthetic: bool) -> Iterator[str]:
    if synthetic:
        yield "The model was trained on synthetic data, and says nothing about real customers."
    if verdict.better_than_builtin is False:
        yield "In training, the built-in model forecast the communities left out better than this one did."
    if data.communities < ENOUGH_COMMUNITIES:
        yield (
            f"The model has seen {communities_text(data.communities)}, and it takes {ENOUGH_COMMUNITIES} to "
            f"measure how they differ. The built-in model is its prior, and supplies {builtin_share:.0%} of "
            "a new community's level."
        )


def _skill_warnings(data: TrainingData, evaluation: Evaluation, champion: str) -> Iterator[str]:
    own, baseline = (evaluation.trials[name].squared_errors(data).mean() for name in (champion, "intercept"))
    if own > _NO_SKILL * baseline:
        yield "The answers add nothing to a forecast from type of customer, size and tariff alone."


def _data_warnings(survey: Survey, data: TrainingData) -> Iterator[str]:
    if unmetered := len(survey.customers) - len(data):
        yield f"Customers with no metered use were left out of the demand models: {unmetered:,}."
    if idle := int((data.kwh < FLOOR_KWH_PER_DAY).sum()):
        yield f"Customers who use under 1 Wh a day count as 1 Wh in logs, and as metered in totals: {idle:,}."
    if len(data.periods) == 1 and all(map(survey.has, PERIOD_COLUMNS)):
        yield "Only some customers have peak and off-peak use, so the models are of the whole day."
    if 0 < (unpriced := int(np.isnan(community_tariffs(data.circumstances)).sum())) < data.communities:
        yield f"Communities with no tariff were taken to pay the others' average: {unpriced:,}."
    if (dearest := np.fmax.reduce(data.circumstances.tariff_usd_per_kwh)) > _SUSPECT_TARIFF_USD_PER_KWH:
        yield f"A tariff of {dearest:,.1f} USD a kWh is very high. Check its currency."
    if (median := np.median(data.kwh)) > _SUSPECT_MEDIAN_KWH_PER_DAY:
        yield f"The median customer uses {median:,.0f} kWh a day, which is very high. Check the unit."
