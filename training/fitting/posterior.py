"""A Bayesian regression of communities' log levels, averaged over what is not known about its priors.

    y = α + known·β + answers·γ + u + ε,    u ~ Normal(0, τ²),    ε ~ Normal(0, scatter)

α ~ Normal(0, ω²) is the departure from the built-in model, β ~ Normal(0, I) and γ ~ Normal(0, s²I).
τ², ω² and s each take a few values, weighted by their prior and by how well they explain y.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from data_contracts.results import Floats
from training.builtin.villages import FITTED

# An assumption: half of the built-in model's error is shared by one user's villages, and half is not.
PRIOR_VILLAGE_VARIANCE = _PRIOR_SHARED_VARIANCE = FITTED.community_variance / 2
_LOG_VARIANCE_SD = 0.8
_VILLAGE_VARIANCES = np.geomspace(0.005, 4, 30)
_LOG_VILLAGE_PRIOR = -0.5 * (np.log(_VILLAGE_VARIANCES / PRIOR_VILLAGE_VARIANCE) / _LOG_VARIANCE_SD) ** 2
# Values, with their chances. Some places are unlike the built-in villages: towns use ten times as much.
_SHARED_VARIANCES = {_PRIOR_SHARED_VARIANCE: 0.9, 9 * _PRIOR_SHARED_VARIANCE: 0.1}
# A few communities cannot tell many terms from luck, so a large one has to be earned.
_ANSWER_SDS = {0.02: 0.8, 0.1: 0.15, 0.3: 0.05}


@dataclass(frozen=True)
class Posterior:
    mean: Floats  # α, then β, then γ.
    variance: Floats  # Of each of those.
    village_variance: float  # τ²
    line_variance: float  # Of the fitted level, at the average training community's covariates.
    prior_share: float  # How much of α's prior variance is left.


def fit_posterior(log_levels: Floats, scatter: Floats, known: Floats, answers: Floats) -> Posterior:
    """Each argument has a row a community. `known` is scaled by its coefficients' prior deviations."""
    # The communities' answers span only a few directions. In all others γ keeps its prior.
    axes = np.linalg.svd(answers, full_matrices=False)[2].T
    design = np.column_stack([np.ones(len(log_levels)), known, answers @ axes])
    precision = 1 / (_VILLAGE_VARIANCES[:, None] + scatter)
    gram = np.array([(design.T * each) @ design for each in precision])
    moment = (precision * log_levels) @ design
    log_noise_density = 0.5 * (np.log(precision).sum(axis=1) - precision @ log_levels**2)

    log_weights, means, covariances, shares, answer_variances = [], [], [], [], []
    for (shared, shared_chance), (sd, sd_chance) in product(_SHARED_VARIANCES.items(), _ANSWER_SDS.items()):
        prior = np.r_[shared, np.ones(known.shape[1]), np.full(axes.shape[1], sd**2)]
        covariance = np.linalg.inv(gram + np.diag(1 / prior))
        mean = np.einsum("tij,tj->ti", covariance, moment)
        log_occam = np.linalg.slogdet(covariance)[1] - np.log(prior).sum()
        log_evidence = log_noise_density + 0.5 * (log_occam + (mean * moment).sum(axis=1))
        log_weights.append(log_evidence + _LOG_VILLAGE_PRIOR + np.log(shared_chance * sd_chance))
        means.append(mean)
        covariances.append(covariance)
        shares.append(covariance[:, 0, 0] / shared)
        answer_variances.append(sd**2)

    weights = np.exp(np.array(log_weights) - np.max(log_weights))
    weights /= weights.sum()
    mean = np.tensordot(weights, means)
    apart = np.array(means) - mean
    covariance = np.tensordot(weights, covariances) + np.einsum("pt,pti,ptj->ij", weights, apart, apart)
    first_answer = 1 + known.shape[1]
    back = np.eye(first_answer + len(axes), len(mean))  # From the axes to the answers themselves.
    back[first_answer:, first_answer:] = axes
    unseen_variance = (1 - (back**2).sum(axis=1)) * (weights.sum(axis=1) @ answer_variances)
    return Posterior(
        mean=back @ mean,
        variance=((back @ covariance) * back).sum(axis=1) + unseen_variance,
        village_variance=float(weights.sum(axis=0) @ _VILLAGE_VARIANCES),
        line_variance=float(((design @ covariance) * design).sum(axis=1).mean()),
        prior_share=float(np.tensordot(weights, shares)),
    )
