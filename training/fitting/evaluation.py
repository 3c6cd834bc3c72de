"""Testing the candidates on customers, and on whole communities, that they were not trained on."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from data_contracts.results import Floats, Ints, Progress
from data_contracts.streams import random_stream
from training.fitting.candidates import MODEL_NAMES, Candidates, fit_candidates
from training.fitting.data import TrainingData
from training.forecasting.spread import Z_95
from training.forecasting.tiers import TIERS, tier_of

TEST_SHARE = 0.3
MAX_COMMUNITY_FOLDS = 20
MIN_COMMUNITIES_TO_CHOOSE = 3
_FEWEST_LEFT_TO_TRAIN_ON = 5


@dataclass
class Trials:
    """One model's predictions for rows that it was not trained on: an entry for each split or fold."""

    rows: list[Ints] = field(default_factory=list)
    log_kwh: list[Floats] = field(default_factory=list)
    mean_kwh: list[Floats] = field(default_factory=list)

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

    def add(self, data: TrainingData, rows: Ints, candidates: Candidates) -> None:
        predictors = candidates.preparation.apply(data.values[rows])
        for name, fit in candidates.fits.items():
            log_periods = fit.regression.predict(predictors)
            self.trials[name].rows.append(rows)
            self.trials[name].log_kwh.append(fit.regression.whole_day(log_periods))
            self.trials[name].mean_kwh.append(np.exp(log_periods) @ fit.scale())
            if name == "lasso" and fit.regression.kind == "linear":
                for predictor, period in np.argwhere(fit.regression.coefficients):
                    self.lasso_choices[data.periods[period], candidates.preparation.names[predictor]] += 1


def random_splits(data: TrainingData, splits: int, seed: int, progress: Progress) -> Evaluation:
    """The thesis's protocol: train on 70% of the customers, and test on their neighbours."""
    evaluation = Evaluation()
    for split in range(splits):
        progress("Testing on random splits", split, splits)
        rng = random_stream(seed, "split", split)
        test, train = np.split(rng.permutation(len(data)), [round(TEST_SHARE * len(data))])
        evaluation.add(data, test, fit_candidates(data.take(train), rng, for_new_communities=False))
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
        candidates = fit_candidates(data.take(folds != fold), rng, for_new_communities=True)
        evaluation.add(data, np.flatnonzero(folds == fold), candidates)
    progress("Testing on communities left out", count, count)
    return evaluation


def choose_champion(data: TrainingData, evaluation: Evaluation) -> str:
    """The least error, of the models that beat the intercept by more than luck (paired, one-sided, 5%)."""
    errors = {name: trials.squared_errors(data) for name, trials in evaluation.trials.items()}
    skilled = ["intercept"]
    for name, squares in errors.items():
        gain = errors["intercept"] - squares
        if gain.mean() > Z_95 * gain.std(ddof=1) / np.sqrt(len(gain)) + 1e-9:
            skilled.append(name)
    return min(skilled, key=lambda name: float(errors[name].mean()))
