"""A ranking as CSV, a workbook and GeoJSON."""

import io
import json

import numpy as np

from data_contracts.results import Estimate
from data_contracts.scenario import Scenario
from data_contracts.tables.writing import Cell, csv_bytes
from serving.output.files.sheets import open_book
from serving.output.files.workbook import add_readable_sheets
from simulator.demand import median_levels
from simulator.ranking.results import CommunityResult, Ranking
from simulator.viability.mix import GroupGap, SensitivityCell

_LEADING = ("rank", "community", "customers", "rank_best", "rank_worst", "chance_in_top", "chance_viable")
_ESTIMATES = (
    "gap_per_customer_usd", "gap_usd", "grant_usd", "cost_usd", "potential_usd", "kwh_per_day", "unmet_share",
    "diesel_share",
)  # fmt: skip
_TRAILING = (
    "capex_usd",
    "enlarging_usd",
    "peak_kw",
    "surveyed",
    "latitude",
    "longitude",
    "driver",
    "reason",
    "weather",
)
_LATER_ESTIMATES = (
    "revenue_usd",
    "bill_usd_per_month",
    "grant_per_customer_usd",
    "lcoe_usd_per_kwh",
    "spilled_share",
)
_LATER_FIGURES = (
    "tariff_usd_per_kwh", "break_even_tariff_usd_per_kwh", "cost_reflective_tariff_usd_per_kwh", "line_km",
    "line_from", "size_from", "months_connected",
)  # fmt: skip


def ranking_csv(ranking: Ranking) -> bytes:
    """A row for each community, with every figure. Later releases add columns only at the end."""
    return csv_bytes(_table(ranking))


def ranking_xlsx(ranking: Ranking) -> bytes:
    """The ranking as an Excel workbook.

    It opens on the answers and the main figures. Assumptions, costs by part, yearly cash flows, details,
    energy and warnings follow; their totals are formulas. The last sheets are for programs: Ranking (the
    CSV's columns), Groups, Sensitivity and Settings.
    """
    basis = ranking.basis.model_dump(exclude={"settings", "defaults_used"}) | ranking.basis.settings
    basis["synthetic"] = ranking.basis.synthetic  # The survey can say so where the project does not.
    for name in ("ability_to_pay", "ranking", "budget"):
        basis |= {
            f"{name}.{key}": value for key, value in (ranking.model_dump(include={name})[name] or {}).items()
        }
    buffer = io.BytesIO()
    with open_book(buffer) as book:
        add_readable_sheets(book, ranking)
        book.data("Ranking", _table(ranking))
        book.data("Groups", _details(ranking, "groups", list(GroupGap.model_fields)))
        book.data("Sensitivity", _details(ranking, "sensitivity", list(SensitivityCell.model_fields)))
        settings = ([key, _cell(value)] for key, value in basis.items() if value is not None)
        book.data("Settings", [["setting", "value"], *settings])
    return buffer.getvalue()


def ranking_geojson(ranking: Ranking) -> bytes | None:
    """A point for each community that has coordinates; None where none has."""
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [community.longitude, community.latitude]},
            "properties": _record(community, ranking),
        }
        for community in ranking.communities
        if community.latitude is not None and community.longitude is not None
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}).encode() if features else None


def homer_load(scenario: Scenario, community: CommunityResult) -> str:
    """The community's year of load, as HOMER reads it: one kW a line. It is the mean of what is bought."""
    loads_kw = np.array([load.hourly_kw for load in scenario.loads]).T
    load_kw = loads_kw @ median_levels(scenario)
    if community.kwh_per_day and load_kw.any():
        load_kw *= community.kwh_per_day.mean / (24 * load_kw.mean())
    return "".join(f"{kw:.5f}\n" for kw in load_kw)


def _table(ranking: Ranking) -> list[list[Cell]]:
    records = [_record(community, ranking) for community in ranking.communities]
    return [list(records[0]), *(list(record.values()) for record in records)]


def _details(ranking: Ranking, field: str, columns: list[str]) -> list[list[Cell]]:
    rows: list[list[Cell]] = [["community", *columns]]
    for community in ranking.communities:
        for item in getattr(community, field):
            rows.append([community.community, *(_cell(getattr(item, column)) for column in columns)])
    return rows


def _record(community: CommunityResult, ranking: Ranking) -> dict[str, Cell]:
    record = {name: getattr(community, name) for name in _LEADING}
    for name in _ESTIMATES:
        record |= _parts(name, getattr(community, name))
    for name in ("pv_kwp", "battery_kwh", "inverter_kw"):
        record[name] = getattr(community.design, name, None)
    record["generator_kw"] = community.design and sum(community.design.generators_kw)
    for name in ("connections_lost", "wh_per_day_given_up"):
        record[f"unsubsidised_{name}"] = getattr(community.adaptation, name, None)
    record |= {name: getattr(community, name) for name in _TRAILING}
    record |= {
        "funded": community.funded,
        "synthetic": ranking.basis.synthetic,
        "warnings": " ".join(community.warnings),
        "flags": " ".join(flag.kind for flag in community.flags),
    }
    # Columns are only ever added at the end, so that users' sheets keep their references.
    for name in _LATER_ESTIMATES:
        record |= _parts(name, getattr(community, name))
    record |= {name: getattr(community, name) for name in _LATER_FIGURES}
    return {name: _cell(value) for name, value in record.items()}


def _parts(name: str, estimate: Estimate | None) -> dict[str, float | None]:
    return {f"{name}_{part}": getattr(estimate, part, None) for part in ("p50", "p05", "p95", "mean")}


def _cell(value: object) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return round(float(value), 6)
    return value if value is None or isinstance(value, int | str) else json.dumps(value, ensure_ascii=False)
