"""Calibrating appliances to a measured profile."""

from data_contracts.appliances.catalogue import Catalogue, catalogue_toml, complete_catalogue
from data_contracts.appliances.model import Appliance, Village
from data_contracts.errors import InputError, Problem
from data_contracts.load_settings import LoadSettings
from data_contracts.profiles import Profile
from data_contracts.results import Progress, Result, no_progress
from loadgen.answers import typical_village
from loadgen.calibration import calibrate
from loadgen.metrics import Comparison
from loadgen.usage import expected_minutes


class Use(Result):
    power_w: float
    windows: list[str]
    minutes_per_day: float
    """The mean, on an ordinary day of use."""


class Change(Result):
    appliance: str
    before: Use
    after: Use


class CalibrationReport(Result):
    """The errors are on the readings that were fitted. Expect larger ones in other months and villages."""

    customers: float
    before: Comparison
    after: Comparison
    changes: list[Change]
    day_to_day: float
    """The variation that the village shares."""
    catalogue_toml: str
    """The calibrated catalogue, to save as a file."""
    seed: int
    warnings: list[str]


def _use(appliance: Appliance) -> Use:
    windows = list(map(str, appliance.open_windows()))
    return Use(power_w=appliance.power_w, windows=windows, minutes_per_day=expected_minutes(appliance))


def calibrate_load(
    measured: Profile,
    village: Village | None,
    settings: LoadSettings,
    catalogue: Catalogue | None = None,
    *,
    seed: int = 0,
    progress: Progress = no_progress,
) -> CalibrationReport:
    """Without a `village`, each of the profile's meters is taken to be a typical home."""
    catalogue, assumed = complete_catalogue(catalogue, defaults=settings.defaults), []
    if village is None:
        if measured.meters == 1:
            fix = "Give their number, a survey or an appliance table (--customers, --survey or --appliances)."
            raise InputError(
                Problem("The profile does not say who its customers are", fix, file=measured.name)
            )
        village = typical_village({"home": measured.meters}, catalogue)
        assumed = [f"Each of the {measured.meters:,} meters is taken to be a home."]
    fit = calibrate(measured, village, catalogue, settings, seed=seed, progress=progress)
    return CalibrationReport(
        customers=village.customers,
        before=fit.before,
        after=fit.after,
        changes=[
            Change(appliance=name, before=_use(old), after=_use(new))
            for name, (old, new) in fit.changes.items()
        ],
        day_to_day=fit.village.day_to_day,
        catalogue_toml=catalogue_toml(fit.catalogue),
        seed=seed,
        warnings=[*measured.warnings, *assumed, *village.warnings, *fit.warnings],
    )
