"""Calibrate a village's appliances to a measured profile, and keep them as a catalogue."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from math import ceil
from pathlib import PurePath

import numpy as np

from data_contracts.appliances.catalogue import MAX_ENTRIES, Catalogue
from data_contracts.appliances.model import MAX_POWER_W, Appliance, Village
from data_contracts.errors import InputError, Problem
from data_contracts.load_settings import MAX_DAYS, LoadRun, LoadSettings
from data_contracts.profiles import Profile
from data_contracts.results import Floats, Progress, no_progress
from loadgen.generator import MAX_VALUES, Generator
from loadgen.hours import fit_hours, scaled_power
from loadgen.metrics import Comparison, compare_profiles, profile_metrics
from loadgen.usage import calendar_use

FEW_DAYS = 14
_LEVEL_ROUNDS = 5
_SPREADS = (0.0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)
_BELIEVABLE_LEVELS = (1 / 5, 5)

Entry = tuple[str, Appliance]


@dataclass(frozen=True)
class ApplianceFit:
    """`before` and `after` compare a typical realisation with the readings that were fitted."""

    catalogue: Catalogue
    village: Village
    changes: dict[str, tuple[Appliance, Appliance]]
    before: Comparison
    after: Comparison
    warnings: tuple[str, ...]


def _with(village: Village, new: Mapping[Entry, Appliance]) -> Village:
    classes = [
        replace(
            members, holdings=tuple(replace(h, appliance=new[h.entry, h.appliance]) for h in members.holdings)
        )
        for members in village.classes
    ]
    return replace(village, classes=tuple(classes))


def _run_like(measured: Profile, seed: int) -> LoadRun:
    days = min(ceil(len(measured.load_kw) * measured.step_minutes / 1440), MAX_DAYS)
    step = max(step for step in (1, 15, 30, 60) if step == 1 or measured.step_minutes % step == 0)
    start = min(max(measured.start.date(), date(1900, 1, 1)), date(2200, 1, 1))
    return LoadRun.model_validate({"days": days, "start": start, "step_minutes": step, "seed": seed})


def model_profiles(
    village: Village, settings: LoadSettings, measured: Profile, seed: int = 0
) -> list[Profile]:
    """Realisations of the village's load on the measured days. In a small one, who owns a fridge matters."""
    run = _run_like(measured, seed)
    generator = Generator(village, settings, run)
    draws = min(generator.realisations, max(MAX_VALUES * run.step_minutes // (run.days * 1440), 1))
    return [generator.draw(index).to_profile() for index in range(draws)]


def _typical(profiles: list[Profile]) -> Profile:
    days_kw = np.array([profile.totals(60)[0].reshape(-1, 24).mean(axis=0) for profile in profiles])
    return profiles[int(((days_kw - days_kw.mean(axis=0)) ** 2).sum(axis=1).argmin())]


def _daily_kw(village: Village, settings: LoadSettings, run: LoadRun) -> Floats:
    """Mean power, as (realisations, days)."""
    generator = Generator(village, settings, run.model_copy(update={"step_minutes": 60}))
    draws = [generator.draw(index).load_kw for index in range(generator.realisations)]
    return np.asarray(np.reshape(draws, (len(draws), run.days, 24)).mean(axis=2))


def _fitted_hours(
    day_kw: Floats, village: Village, settings: LoadSettings, run: LoadRun, progress: Progress
) -> dict[Entry, Appliance]:
    units: dict[Entry, float] = defaultdict(float)
    for members in village.classes:
        for holding in members.holdings:
            units[holding.entry, holding.appliance] += (
                members.customers * holding.ownership * holding.quantity
            )
    appliances = [appliance for _, appliance in units]
    spread = village.day_to_day if settings.day_to_day is None else settings.day_to_day
    use = calendar_use(appliances, settings, run.start, run.days)
    fitted = fit_hours(day_kw, appliances, list(units.values()), use, spread, run.seed, progress)
    return dict(zip(units, fitted, strict=True))


def _fitted_spread(variability: float, village: Village, settings: LoadSettings, run: LoadRun) -> float:
    """The shared day-to-day variation that, with the customers' own, comes nearest to the measured one."""

    def miss(spread: float) -> float:
        daily_kw = _daily_kw(replace(village, day_to_day=spread), settings, few)
        return abs(
            float(daily_kw.std(axis=1, ddof=1).sum() / (daily_kw.mean(axis=1).sum() or 1)) - variability
        )

    few = run.model_copy(update={"days": min(run.days, 364), "realisations": 2})
    return min(_SPREADS, key=miss)


def _fitted_level(
    measured: Profile, mean_kw: float, village: Village, fitted: Mapping[Entry, Appliance],
    settings: LoadSettings, run: LoadRun,
) -> dict[Entry, Appliance]:  # fmt: skip
    level, scaled = 1.0, dict(fitted)
    for _ in range(_LEVEL_ROUNDS):  # Connection limits make energy rise less than in proportion to power.
        ratio = mean_kw / max(float(_daily_kw(_with(village, scaled), settings, run).mean()), 1e-12)
        if abs(ratio - 1) < 1e-3:
            break
        level *= ratio
        if level * max(max(one.peak_w, one.power_w) for one in fitted.values()) > MAX_POWER_W:
            fix = "Check the profile's unit, the number of customers and any connection limit."
            raise InputError(
                Problem("These customers cannot use the measured energy", fix, file=measured.name)
            )
        scaled = {entry: one.changed(**scaled_power(one, level)) for entry, one in fitted.items()}
    return scaled


def calibrate(
    measured: Profile,
    village: Village,
    catalogue: Catalogue,
    settings: LoadSettings,
    *,
    seed: int = 0,
    progress: Progress = no_progress,
) -> ApplianceFit:
    """Fit hours of use to the mean day's shape, shared variation to the days' spread, and power to energy."""
    settings = settings.settled()
    metrics, run = profile_metrics(measured), _run_like(measured, seed)
    if metrics.mean_day_kw is None or not metrics.mean_kw:
        fix = "Give hourly or finer readings, with some load, that cover every hour of the day."
        raise InputError(Problem("This profile has no daily shape to fit", fix, file=measured.name))
    if not (first_kw := float(_daily_kw(village, settings, run).mean())):
        raise InputError(Problem("These customers use nothing on the measured days", "Give them appliances."))
    entries = {
        (holding.entry, holding.appliance) for members in village.classes for holding in members.holdings
    }
    if len(catalogue.appliances) + len(entries) > MAX_ENTRIES:
        fix = "Let groups share appliances, by giving them the same name and values."
        raise InputError(Problem(f"A catalogue holds up to {MAX_ENTRIES} appliances", fix))

    day_kw, varied = np.array(metrics.mean_day_kw), village
    fitted = _fitted_hours(day_kw, village, settings, run, progress)
    if (
        settings.day_to_day is None
        and metrics.days >= FEW_DAYS
        and metrics.day_to_day_variability is not None
    ):
        spread = _fitted_spread(metrics.day_to_day_variability, _with(village, fitted), settings, run)
        varied = replace(village, day_to_day=spread)
        fitted = _fitted_hours(day_kw, varied, settings, run, progress)  # Busy days spread further.
    new = _fitted_level(measured, metrics.mean_kw, varied, fitted, settings, run)

    calibrated = _with(varied, new)
    changes = _named(
        new, catalogue, f"{PurePath(measured.name).name[:100]}, {run.days} days from {run.start}"
    )
    appliances = catalogue.appliances | {name: after for name, (_, after) in changes.items()}
    before, after = (
        compare_profiles(measured, _typical(model_profiles(one, settings, measured, seed)))
        for one in (village, calibrated)
    )
    warnings = []
    if metrics.days < FEW_DAYS:
        warnings.append(
            f"The fit rests on {metrics.days:.1f} days of readings, and may follow their accidents."
        )
    if not _BELIEVABLE_LEVELS[0] < (ratio := metrics.mean_kw / first_kw) < _BELIEVABLE_LEVELS[1]:
        warnings.append(
            f"The meters show {ratio:.3g} times the appliances' energy. Check the unit and customers."
        )
    if measured.meters > 1 and abs(measured.meters / village.customers - 1) > 0.1:
        warnings.append(f"There are {measured.meters:,} meters but {village.customers:,.0f} customers.")
    if any(catalogue.appliances.get(name) != appliance for name, appliance in entries):
        warnings.append(
            "Values in an appliance table override a catalogue's. To use the calibrated ones, give only each "
            "appliance's name, quantity and ownership."
        )
    saved = catalogue.model_copy(update={"appliances": appliances, "day_to_day": varied.day_to_day})
    return ApplianceFit(saved, calibrated, changes, before, after, tuple(warnings))


def _named(
    new: Mapping[Entry, Appliance], catalogue: Catalogue, readings: str
) -> dict[str, tuple[Appliance, Appliance]]:
    """Catalogue entries, before and after. Appliances that share a name but differ are numbered."""
    changes: dict[str, tuple[Appliance, Appliance]] = {}
    for (entry, old), appliance in new.items():
        name, number = entry, 1
        while name in changes:
            number += 1
            name = f"{entry}_{number}"
        known = catalogue.appliances.get(entry, appliance)
        source = f"Power and hours calibrated on {readings}. Before that: {old.source or 'no source given.'}"
        changes[name] = (
            old,
            appliance.changed(source=source[:2000], quantity=known.quantity, package=known.package),
        )
    return changes
