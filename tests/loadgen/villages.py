"""Small synthetic villages, and ways to look at their load."""

import numpy as np

from data_contracts.appliances.model import Appliance, CustomerClass, Holding, Village
from data_contracts.load_settings import LoadRun, LoadSettings
from loadgen.generator import Generator


def village(*appliances, customers=1, day_to_day=0.0, **holding):
    """Each appliance is a dict of its values, with an optional name."""
    holdings = []
    for values in map(dict, appliances):
        name = values.pop("name", f"appliance {len(holdings)}")
        holdings.append(Holding(name, name, Appliance(**values), **holding))
    return Village((CustomerClass(customers, tuple(holdings)),), day_to_day)


def draw(village, settings=None, realisation=0, **run):
    return Generator(village, settings or LoadSettings(), LoadRun(**run)).draw(realisation)


def minute_w(village, settings=None, **run):
    """As (days, minutes)."""
    return 1000 * draw(village, settings, step_minutes=1, **run).load_kw.reshape(-1, 1440)


def wh_per_customer(village, settings=None, **run):
    return 24_000 * draw(village, settings, **run).load_kw.mean() / village.customers


def run_lengths(load_w):
    """The lengths of unbroken runs, but for those that the period's ends cut."""
    on = load_w.ravel() > 0
    edges = np.flatnonzero(np.diff(on))
    return np.diff(edges[int(on[0]) :])[::2]
