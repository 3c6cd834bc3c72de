"""The deterministic interview-based profile of Hartvigsson and Ahlgren (2018)."""

import numpy as np

from data_contracts.appliances.model import Appliance, Village
from data_contracts.appliances.windows import DAY_MINUTES
from data_contracts.load_settings import LoadRun, LoadSettings
from data_contracts.results import Floats
from loadgen.generator import LoadSeries, check_size
from loadgen.owners import part_name
from loadgen.usage import calendar_use, expected_minutes, most_use


def _stated_day_w(appliance: Appliance) -> Floats:
    """Rated power × time of use / time open, in each open minute (equation 3).

    That is equation 1 where use fills the window, and equation 2 with its unit put right.
    """
    is_open = np.zeros(DAY_MINUTES)
    for window in appliance.open_windows():
        is_open[np.arange(window.start, window.end) % DAY_MINUTES] = 1
    minutes = appliance.stated_minutes_per_day or expected_minutes(appliance)
    if appliance.cycles:  # A fridge is on all day, but its rated power is not.
        cycle = appliance.cycles[0]
        energy = cycle.on_minutes * cycle.on_share + cycle.off_minutes * cycle.off_share
        minutes *= energy / (cycle.on_minutes + cycle.off_minutes)
    return is_open * appliance.power_w * min(minutes / float(is_open.sum()), 1.0)


def interview_load(village: Village, settings: LoadSettings, run: LoadRun) -> LoadSeries:
    """The load that the answers state, summed over customers, with nothing drawn."""
    units: dict[str, dict[Appliance, float]] = {}
    for members in village.classes:
        for holding in members.holdings:
            part = units.setdefault(part_name(members, holding, run.by), {})
            owned = members.customers * members.scale * holding.ownership * holding.quantity
            part[holding.appliance] = part.get(holding.appliance, 0.0) + owned
    units = units or {"total": {}}
    check_size(len(units), run)

    appliances = list(dict.fromkeys(appliance for part in units.values() for appliance in part))
    counts = np.array([[part.get(appliance, 0.0) for appliance in appliances] for part in units.values()])
    day_kw = np.array([_stated_day_w(appliance) for appliance in appliances]).reshape(-1, DAY_MINUTES) / 1000
    use = calendar_use(appliances, settings, run.start, run.days)
    use = np.minimum(use, [most_use(appliance) for appliance in appliances])
    step_kw = day_kw.reshape(-1, DAY_MINUTES // run.step_minutes, run.step_minutes).mean(axis=2)
    load_kw = np.array([((use * count) @ step_kw).ravel() for count in counts])
    peak_kw = float(((np.unique(use, axis=0) * counts.sum(axis=0)) @ day_kw).max())
    installed_kw = float(counts.sum(axis=0) @ [appliance.power_w for appliance in appliances]) / 1000
    warnings: tuple[str, ...] = ()
    limited = settings.connection_limit_w or settings.connection_limit_w_by_type
    if limited or not settings.growth.is_settled or any(c.connection_limit_w for c in village.classes):
        warnings = ("The interview-based profile ignores connection limits and growth.",)
    return LoadSeries(tuple(units), load_kw, peak_kw, installed_kw, warnings, run.start, run.step_minutes)
