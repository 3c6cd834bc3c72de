"""A ranking as CSV, a workbook and GeoJSON."""

import json

from data_contracts.results import Estimate
from data_contracts.tables.writing import Cell, csv_bytes, workbook_bytes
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


def ranking_csv(ranking: Ranking) -> bytes:
    return csv_bytes(_table(ranking))


def ranking_xlsx(ranking: Ranking) -> bytes:
    basis = ranking.basis.model_dump(exclude={"settings", "defaults_used"}) | ranking.basis.settings
    for name in ("ability_to_pay", "ranking", "budget"):
        basis |= {
            f"{name}.{key}": value for key, value in (ranking.model_dump(include={name})[name] or {}).items()
        }
    warnings: list[list[Cell]] = [["community", "warning"]]
    warnings += ([None, text] for text in ranking.warnings)
    warnings += ([item.community, text] for item in ranking.communities for text in item.warnings)
    return workbook_bytes(
        {
            "Ranking": _table(ranking),
            "Groups": _details(ranking, "groups", list(GroupGap.model_fields)),
            "Sensitivity": _details(ranking, "sensitivity", list(SensitivityCell.model_fields)),
            "Warnings": warnings,
            "Assumptions": [["setting", "value"], *([key, _cell(value)] for key, value in basis.items())],
        }
    )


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
        estimate: Estimate | None = getattr(community, name)
        record |= {f"{name}_{part}": getattr(estimate, part, None) for part in ("p50", "p05", "p95", "mean")}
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
    }
    return {name: _cell(value) for name, value in record.items()}


def _cell(value: object) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return round(float(value), 6)
    return value if value is None or isinstance(value, int | str) else json.dumps(value, ensure_ascii=False)
