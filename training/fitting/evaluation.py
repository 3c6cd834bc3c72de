"""Testing the candidates on customers, and on whole communities, that they were not trained on."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from data_contracts.results import Floats, Ints, Progress
from data_contracts.streams import random_stream
from training.fitting.candidates import DEFAULT_MODEL, MODEL_NAMES, Candidates, fit_candidates
from training.fitting.data import TrainingData
from training.fitting.levels import fit_levels
from training.forecasting.tiers import TIERS, tier_of

TEST_SHARE = 0.3
MAX_COMMUNITY_FOLDS = 20
MIN_COMMUNITIES_TO_CHOOSE = 3
_FEWEST_LEFT_TO_TRAIN_ON = 5
_LEAST_GAIN = 0.02  # Of the default's MSE.


@dataclass
class Trials:
    """One model's predictions for rows that it was not trained on: an entry for each split or fold."""

    rows: list[Ints] = field(default_factory=list)
    log_kwh: list[Floats] = field(default_factory=list)
    mean_kwh: list[Floats] = field(default_factory=list)  # Only for communities left out.

    def mse_by_trial(self, data: TrainingData) -> Floats:
        pairs = zip(self.rows, self.log_kwh, strict=True)
        return np.array([np.mean(np.square(data.log_kwh[rows] - log_kwh)) for rows, log_kwh in pairs])

    def by_row(self, values: list[Floats]) -> Floats:
        """Each tested row's mean of `values`, in the order of the data."""
        rows = np.concatenate(self.rows)
        counts = np.bincount(rows)
        return np.asarray(np.bincount(rows, np.concatenate(values))[counts > 0] / counts[counts > 0])

    def squared_errors(self, data: TrainingData) -> Floats:
        pairs = zip(self.rows, self.log_kwh, strict=True)
        return self.by_row([np.square(data.log_kwh[rows] - log_kwh) for rows, log_kwh in pairs])

    def confusion(self, data: TrainingData) -> Floats:
        """Shares of all tests, by metered tier (down) and forecast tier (across)."""
        metered = tier_of(data.kwh[np.concatenate(self.rows)])
        cells = metered * len(TIERS) + tier_of(np.exp(np.concatenate(self.log_kwh)))
        return np.bincount(cells, minlength=len(TIERS) ** 2).reshape(len(TIERS), -1) / len(cells)


@dataclass
class Evaluation:
    trials: dict[str, Trials] = field(default_factory=lambda: {name: Trials() for name in MODEL_NAMES})
    lasso_choices: Counter[tuple[str, str]] = field(default_factory=Counter)  # By period and predictor.

    def add_neighbours(
        self, train: TrainingData, test: TrainingData, rows: Ints, candidates: Candidates
    ) -> None:
        """Test customers whose community's own level is known from its other meters."""
        predictors = candidates.preparation.apply(test.values)
        offsets = candidates.terms.own_offsets(test.circumstances)
        for name, fit in candidates.fits.items():
            known = dict(zip(train.community_names, fit.intercepts, strict=True))
            intercepts = np.array([known.get(community, 0.0) for community in test.community_names])
            log_kwh = fit.regression.whole_day(fit.regression.predict(predictors))
            self.trials[name].rows.append(rows)
            self.trials[name].log_kwh.append(log_kwh + offsets + intercepts[test.community])
            if name == "lasso" and fit.regression.kind == "linear":
                for predictor, period in np.argwhere(fit.regression.coefficients):
                    self.lasso_choices[train.periods[period], candidates.preparation.names[predictor]] += 1

    def add_strangers(
        self, train: TrainingData, test: TrainingData, rows: Ints, candidates: Candidates
    ) -> None:
        """Test whole communities that have no meter."""
        predictors = candidates.preparation.apply(test.values)
        for name, model in fit_levels(train, candidates).items():
            log_kwh, mean_kwh = model.forecast(test, predictors, model.fit.regression.predict(predictors))
            self.trials[name].rows.append(rows)
            self.trials[name].log_kwh.append(log_kwh)
            self.trials[name].mean_kwh.append(mean_kwh)


def random_splits(data: TrainingData, splits: int, seed: int, progress: Progress) -> Evaluation:
    """The thesis's protocol: train on 70% of the customers, and test on their neighbours."""
    evaluation = Evaluation()
    for split in range(splits):
        progress("Testing on random splits", split, splits)
        rng = random_stream(seed, "split", split)
        tested, others = np.split(rng.permutation(len(data)), [round(TEST_SHARE * len(data))])
        train = data.take(others)
        candidates = fit_candidates(train, rng, for_new_communities=False)
        evaluation.add_neighbours(train, data.take(tested), tested, candidates)
    progress("Testing on random splits", splits, splits)
    return evaluation


def communities_left_out(data: TrainingData, seed: int, progress: Progress) -> Evaluation | None:
    """Each community in turn, or batches where there are many. None where too little is left to train on."""
    folds = data.community_folds(MAX_COMMUNITY_FOLDS)
    if len(data) - np.bincount(folds).max() < _FEWEST_LEFT_TO_TRAIN_ON:
        return None
    evaluation, count = Evaluation(), int(folds.max()) + 1
    for fold in range(count):
        progress("Testing on communities left out", fold, count)
        rng = random_stream(seed, "communities left out", fold)
        train, tested = data.take(folds != fold), np.flatnonzero(folds == fold)
        candidates = fit_candidates(train, rng, for_new_communities=True)
        evaluation.add_strangers(train, data.take(tested), tested, candidates)
    progress("Testing on communities left out", count, count)
    return evaluation


def is_clear_gain(gains: Floats, chance: float) -> bool:
    """Whether their mean is above 0 by more than luck: Student's one-sided test at `chance`."""
    from scipy.special import stdtrit

    if len(gains) < 2:
        return False
    return bool(gains.mean() > stdtrit(len(gains) - 1, 1 - chance) * gains.std(ddof=1) / len(gains) ** 0.5)


def choose_champion(data: TrainingData, evaluation: Evaluation, *, by_community: bool) -> str:
    """The default, unless another model wins clearly: by enough to matter, and by more than luck.

    Neighbours err together, so where communities were left out, each is one observation.
    """
    errors = {name: trials.squared_errors(data) for name, trials in evaluation.trials.items()}
    winners = [DEFAULT_MODEL]
    for name, squares in errors.items():
        gains = errors[DEFAULT_MODEL] - squares
        matters = gains.mean() > _LEAST_GAIN * errors[DEFAULT_MODEL].mean() + 1e-9
        if matters and is_clear_gain(data.means(gains) if by_community else gains, 0.05 / (len(errors) - 1)):
            winners.append(name)
    return min(winners, key=lambda name: float(errors[name].mean()))
