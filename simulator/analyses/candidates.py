"""The designs that a sizing search may try, as points in a few families."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from data_contracts.distributions import median_of
from data_contracts.results import Floats
from data_contracts.scenario.equipment import Dispatch
from simulator.case import DISPATCH_RULES, Case, Designs
from simulator.demand import connected_share, growth_by_age, median_levels
from simulator.draws import Draws

# How a fleet's rating is split. Unequal sets cover more levels of load than equal ones.
FLEET_SPLITS = ((1.0,), (2 / 3, 1 / 3), (4 / 7, 2 / 7, 1 / 7))
PV, BATTERY, INVERTER, FLEET = range(4)


@dataclass(frozen=True)
class Family:
    """Designs that differ only in size."""

    generators: tuple[float, ...]
    """Shares of the fleet's rating; or ratings in kW, where the fleets are listed."""
    dispatch: Dispatch
    has_solar: bool = True


class DesignSpace:
    """A point is PV, battery, inverter and fleet rating, each over a typical size for the load."""

    def __init__(self, case: Case) -> None:
        scenario = case.scenario
        self.rules = rules = scenario.sizing
        load_kw = _expected_load_kw(case)
        daily_kwh, peak_kw = 24 * load_kw.mean(), max(np.quantile(load_kw, 0.995), load_kw.mean())
        sun_hours = max(24 * case.weather.plane_kw_per_m2.mean(), 0.5)
        usable = 1 - scenario.battery.min_charge
        self.typical = np.array([daily_kwh / (0.7 * sun_hours), daily_kwh / usable, peak_kw, peak_kw])
        self.lists = (rules.pv_kwp, rules.battery_kwh, rules.inverter_kw)
        self.smallest = (rules.smallest_pv_kwp, rules.smallest_battery_kwh, rules.smallest_inverter_kw)

        splits = [(), *FLEET_SPLITS[: rules.max_generators]]
        fleets = [tuple(sorted(fleet, reverse=True)) for fleet in rules.generators_kw or splits]
        self.width = max(map(len, fleets))
        families = [
            Family(fleet, rule if fleet else rules.dispatch[0]) for fleet in fleets for rule in rules.dispatch
        ]
        # With no load a generator would never run, and so look cheaper than any plant that is built.
        if self.typical.any() and all(choices is None or 0 in choices for choices in self.lists[:INVERTER]):
            families += [Family(fleet, rules.dispatch[0], has_solar=False) for fleet in fleets if fleet]
        self.families = list(dict.fromkeys(families))

    def listed_points(self) -> Floats | None:
        """Every point, where nothing is left to search."""
        if not (all(self.lists) and self.rules.generators_kw):
            return None if self.typical.any() else np.zeros((1, 4))
        sizes = np.array(list(product(*(choices or () for choices in self.lists), [0.0])))
        return np.asarray(sizes / np.maximum(self.typical, 1e-12))

    def sizes(self, family: Family, points: Floats) -> Floats:
        """What can be built near each point: PV, battery, inverter, dispatch rule and generators."""
        wanted = np.clip(points * np.maximum(self.typical, 1e-12), 0, 1e6)
        wanted[wanted < 1e-6] = 0
        sizes = np.zeros((len(points), 4 + self.width))
        if family.has_solar:
            for index, (choices, least) in enumerate(zip(self.lists, self.smallest, strict=True)):
                column = wanted[:, index]
                sizes[:, index] = (
                    _nearest(column, choices) if choices else np.maximum(_rounded(column), least)
                )
            sizes[sizes[:, INVERTER] == 0, :INVERTER] = 0
            sizes[~sizes[:, :INVERTER].any(axis=1), INVERTER] = 0
        sizes[:, 3] = DISPATCH_RULES.index(family.dispatch)
        ratings_kw = np.array(family.generators)
        if not self.rules.generators_kw:
            ratings_kw = np.maximum(
                _rounded(wanted[:, FLEET, None] * ratings_kw), self.rules.smallest_generator_kw
            )
        sizes[:, 4 : 4 + len(family.generators)] = ratings_kw
        return sizes


def _expected_load_kw(case: Case) -> Floats:
    """Roughly: at median inputs, with losses, in the year of highest demand."""
    losses = [
        median_of(load.technical_losses) + median_of(load.non_technical_losses)
        for load in case.scenario.loads
    ]
    at_medians = Draws(case, np.zeros(1, np.int64), deterministic=True)
    growth = max((growth_by_age(at_medians, case.months) * connected_share(at_medians, case.months)).max(), 1)
    return np.asarray(case.loads_kw @ (median_levels(case.scenario) * (1 + np.array(losses))) * growth)


def as_designs(sizes: Floats) -> Designs:
    columns = np.ascontiguousarray(sizes.T)
    return Designs(columns[PV], columns[BATTERY], columns[INVERTER], columns[4:], columns[3].astype(np.int64))


def _nearest(wanted: Floats, choices: tuple[float, ...]) -> Floats:
    return np.asarray(np.array(choices)[np.abs(wanted[:, None] - choices).argmin(axis=1)])


def _rounded(sizes: Floats) -> Floats:
    """To three significant figures."""
    exponent = np.floor(np.log10(np.maximum(sizes, 1e-9))) - 2
    return np.asarray(np.round(np.round(sizes / 10**exponent) * 10**exponent, 9))
