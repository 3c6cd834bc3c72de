"""The level's terms before any community is compared with another: the evidence, set in the training data."""

import numpy as np

from data_contracts.results import Floats
from training.builtin import builtin_model
from training.features.circumstances import community_tariffs
from training.fitting.data import TrainingData
from training.forecasting.level import LevelTerms


def prior_terms(data: TrainingData, predictors: Floats) -> LevelTerms:
    """The built-in model's terms, with the training communities' own tariff and size as references.

    Where no size is stated, the rows count as a census. They may be a sample, so the size term then stops at
    the smallest and largest community seen.
    """
    builtin, rows = builtin_model().level, data.circumstances
    assert builtin is not None
    tariffs = community_tariffs(rows)
    tariffs = tariffs[~np.isnan(tariffs)]
    factors = np.exp(builtin.log_type_factors(rows))
    typed = np.array([bool(kinds) for kinds in rows.customer_types])
    sizes = np.clip(data.means(rows.community_customers), *builtin.customers_range)
    terms = builtin.model_copy(
        update={
            "unknown_type_factor": float(factors[typed].mean() if typed.any() else factors[0]),
            "usual_type_factor": _geometric_mean(factors[typed] if typed.any() else factors),
            "customers_range": builtin.customers_range if data.has_sizes else (sizes.min(), sizes.max()),
            "reference_customers": _geometric_mean(sizes),
            "reference_tariff_usd_per_kwh": _geometric_mean(tariffs) if len(tariffs) else None,
            "context": np.zeros(predictors.shape[1]),
            "context_rows": _context_rows(data, predictors),
        }
    )
    return _with_prices_within_communities(terms, data, predictors)


def _geometric_mean(values: Floats) -> float:
    return float(f"{np.exp(np.log(values).mean()):.9g}")


def _context_rows(data: TrainingData, predictors: Floats) -> Floats:
    """Each predictor's variance within communities over that between them. 0 for a fact about the site."""
    means = data.means(predictors)
    within = np.square(predictors - means[data.community]).sum(axis=0) / max(len(data) - data.communities, 1)
    between = means.var(axis=0) - within * np.mean(1 / data.sizes)
    return np.asarray(within / np.maximum(between, 1e-3))


def _with_prices_within_communities(terms: LevelTerms, data: TrainingData, predictors: Floats) -> LevelTerms:
    """Update the elasticity, as a normal prior, with least squares on neighbours who pay different prices."""
    columns = np.column_stack(
        [
            terms.log_prices(data.circumstances),
            data.log_kwh - terms.own_offsets(data.circumstances),
            predictors,
        ]
    )
    columns -= data.means(columns)[data.community]
    if np.abs(columns[:, 0]).max() < 1e-9:
        return terms
    fitted, _, rank, _ = np.linalg.lstsq(columns[:, 2:], columns[:, :2])
    price, error = (columns[:, :2] - columns[:, 2:] @ fitted).T
    freedom = len(data) - data.communities - rank - 1
    if freedom < 1 or price @ price < 1e-9:
        return terms
    shift = price @ error / (price @ price)
    noise = max(np.square(error - shift * price).sum() / freedom / (price @ price), 1e-9)
    gain = terms.price_elasticity_sd**2 / (terms.price_elasticity_sd**2 + noise)
    return terms.model_copy(
        update={
            "price_elasticity": min(float(terms.price_elasticity + gain * shift), 0.0),
            "price_elasticity_sd": float(np.sqrt(gain * noise)),
        }
    )
