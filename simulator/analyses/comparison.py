"""Sizing a scenario, and setting the best design beside the others."""

import numpy as np

from data_contracts.results import Result
from data_contracts.scenario import Design
from data_contracts.scenario.sizing import Objective
from simulator.analyses.candidates import DesignSpace
from simulator.analyses.search import Search
from simulator.analyses.sizing import DesignObjective
from simulator.case import Designs
from simulator.draws import Draws
from simulator.runner import Runner

SCOUTING_SAMPLES = 8
MOST_DESIGNS_SHOWN = 200


class Candidate(Result):
    """Shares and costs are means over the samples."""

    design: Design
    is_scenarios_own: bool
    meets_limits: bool
    capex_usd: float
    yearly_cost_usd: float
    """Running costs and annualised capital."""
    lcoe_usd_per_kwh: float | None
    """Null where no energy is delivered."""
    unmet_share: float
    diesel_share: float
    downside_npv_usd: float
    median_npv_usd: float
    upside_npv_usd: float
    downside_min_dscr: float | None
    """Null where there is no debt."""


class DesignComparison(Result):
    objective: Objective
    downside_quantile: float
    design: Design
    """The best; or, where none meets the limits, the nearest."""
    designs: list[Candidate]
    """Best first: the best of each kind, or all those listed in the scenario; and the scenario's own."""
    designs_tried: int
    warnings: list[str]


def compare_designs(futures: Draws, runner: Runner) -> DesignComparison:
    """With many futures, the first few find the region, and all of them settle the choice."""
    scenario, space = futures.case.scenario, DesignSpace(futures.case)
    search, scouted = Search(space, DesignObjective(futures, runner)), 0
    if space.listed_points() is None and len(futures) > 2 * SCOUTING_SAMPLES:
        scout = Search(
            space,
            DesignObjective(futures.take(np.arange(SCOUTING_SAMPLES)), runner, stage="Scouting designs"),
        )
        scout.run()
        search.continue_from(scout)
        scouted = len(scout.tried.places)
    else:
        search.run()

    tried = search.tried
    shown = np.unique([places[0] for _, places in search.elites.values()] or np.arange(len(tried.places)))
    shown = shown[tried.order(shown)][:MOST_DESIGNS_SHOWN]
    tried_designs = tried.designs
    designs = [tried_designs.design(place) for place in shown]
    figures = {name: values[shown] for name, values in tried.figures.items()}
    best, warnings = designs[0], []
    if figures["excess"][0] > 0:
        warnings.append("No design tried meets the limits in [sizing]; the first comes nearest.")
    own = Designs.of([scenario.design]).design(0)
    if (own.inverter_kw or own.generators_kw) and own not in designs:
        designs.append(own)
        own_figures = tried.evaluate(Designs.of([own]))
        figures = {name: np.append(values, own_figures[name]) for name, values in figures.items()}
    candidates = []
    for index in np.lexsort((figures["loss"], figures["excess"])):
        row = {name: float(values[index]) for name, values in figures.items()}
        candidates.append(
            Candidate(
                design=designs[index],
                is_scenarios_own=designs[index] == own,
                meets_limits=row["excess"] == 0,
                capex_usd=row["capex_usd"],
                yearly_cost_usd=row["yearly_usd"],
                lcoe_usd_per_kwh=row["yearly_usd"] / row["yearly_kwh"] if row["yearly_kwh"] > 1e-6 else None,
                unmet_share=row["unmet_share"],
                diesel_share=row["diesel_share"],
                downside_npv_usd=row["downside_npv"],
                median_npv_usd=row["median_npv"],
                upside_npv_usd=row["upside_npv"],
                downside_min_dscr=None if np.isnan(row["downside_min_dscr"]) else row["downside_min_dscr"],
            )
        )
    if candidates[0].design != best:
        warnings.append("The scenario's own design beats every one that [sizing] allows.")
    return DesignComparison(
        objective=scenario.sizing.objective,
        downside_quantile=scenario.sizing.downside_quantile,
        design=best,
        designs=candidates,
        designs_tried=scouted + len(tried.places),
        warnings=warnings,
    )
