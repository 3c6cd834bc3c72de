"""What a header's words suggest that it holds."""

import re
from difflib import SequenceMatcher
from typing import NamedTuple

from data_contracts.survey.columns import COLUMNS
from data_contracts.survey.exports import PLANNED
from data_contracts.survey.mapping import Period
from data_contracts.tables import fold


class Hint(NamedTuple):
    """Patterns for the start of a word in a folded header: it has all of `needs`, and none of `bars`."""

    needs: tuple[str, ...]
    bars: str = "$^"


_SPEND = "spend|spent|exp_|expen|budget|outgoing|depense|despesa|gasto|matumizi"
_AIRTIME = "airtime|air_time|phone_credit|mobile_credit|credit_tel|vocha|top_?up"
_ENERGY = "energy|kerosene|paraffin|fuel|lighting|electric|power|energi|nishati"
_FOOD = "food|aliment|nourrit|comida|chakula"
_APPLIANCES = "appl|device|equip|asset|appareil|aparelho|aparato|electrodom|vifaa|items"
_HOW_MANY = "count|number|num_|no_of|how_many|nombre|idadi"
_YEARLY = "year|annu|anual|yr_|mwaka|par_an_"

HINTS: dict[str, Hint] = {
    "community": Hint(
        ("communit|communaut|comunidad|village|site_|settlement|town_|localit|localidad|aldeia|aldea"
         "|kijiji|municipality|hamlet|place_|location_",),
        f"{_HOW_MANY}|size|population|households|customers|lat|lon|gps|distance|years",
    ),
    "customer_id": Hint(
        ("id_|(hh|household|customer|respondent|meter|client|account|serial)_?(id|no|number|code|ref)_"
         "|code_|ref_",),
        "of_|enumerator|device|village|community|site|national|phone|submitter|instance|currency|bank",
    ),
    "community_customers": Hint(
        ("households_|customers_|connections_", "total|village|community|site|expected"),
    ),
    "weight": Hint(("weight|ponder",), "kg"),
    "latitude": Hint(("lat_|latitud",)),
    "longitude": Hint(("lon_|lng_|long_|longitud",), "how"),
    "customer_type": Hint(
        ("type|categor|kind|class|tipo|aina", "customer|client|connection|user|premises|consumer|mteja"),
    ),
    "household_size": Hint(
        ("(hh|household|family)_?(size|head_?count|members)|members|people|persons|occupants"
         "|residents|taille|personnes|pessoas|personas|watu",),
        "adult|child|male|female|business|income",
    ),
    "lights": Hint(("bulb|lights_|ampoule|lampada|bombilla",), "hour|source|exterior|kerosene|cost"),
    "months_connected": Hint(("connect", "month|period|since|duration|long"), "cost|fee|pay|would"),
    "education": Hint(
        ("edu_|educa|schooling|school_level|instruction|scolar|escolar|elimu",), f"{_SPEND}|cost",
    ),
    "bank_account": Hint(("bank|banc|banq|benki",), "power"),
    "owns_building": Hint(("own|proprie|propiet", "house_|home|building|dwelling|maison|casa"), _APPLIANCES),
    "building_type": Hint(("wall|building|construction|murs?_|house_type|dwelling",), "own|roof"),
    "energy_sources": Hint(("source|fonte|fuente", f"{_ENERGY}|light|eclairage"), "cook|charg|usage|cost"),
    "appliances_owned": Hint((_APPLIANCES,), f"{PLANNED.pattern}|{_HOW_MANY}|add|buy|charging|cost|deviceid"),
    "appliances_planned": Hint((f"{PLANNED.pattern}|buy",), f"{_HOW_MANY}|tariff"),
    "wtp_package": Hint(("package",)),
    "currency": Hint(("currency|devise|moeda|moneda|sarafu",)),
    "monthly_expenditure": Hint(
        (_SPEND,),
        f"{_AIRTIME}|{_ENERGY}|{_FOOD}|goods|school|water|phone|charg|health|transport|rent|cook",
    ),
    "monthly_income": Hint(("income|earn|revenu|renda|ingreso|mapato|kipato|salary|wage",), "source|type"),
    "monthly_airtime_spend": Hint((_AIRTIME,)),
    "monthly_energy_spend": Hint((f"{_SPEND}|cost|pay", _ENERGY), "cook|willing"),
    "monthly_food_spend": Hint((_FOOD,)),
    "monthly_goods_spend": Hint(("goods",), _YEARLY),
    "annual_goods_spend": Hint(("goods", _YEARLY)),
    "tariff_plan": Hint(("tarif", "plan|type")),
    "kwh_per_day": Hint(
        ("k?wh_|consumption|consommation|consumo",), "sum_|total|cum|peak|tarif|price|food|water",
    ),
}  # fmt: skip

_PERIODS: dict[Period, str] = {
    "day": "daily|day_|jour|dia_|diari|siku",
    "week": "week|wk_|semaine|hebdo|semana|wiki",
    "month": "mon_|month|mo_|mois|mensu|mensal|mes_|mwezi",
    "quarter": "quarter|trimestr",
    "year": _YEARLY,
}


def mentions(header: str, pattern: str) -> bool:
    words = fold(re.sub("(?<=[a-z]{2})(?=[A-Z][a-z]|ID)", " ", header))
    return re.search(f"_(?:{pattern})", f"_{words}_") is not None


def header_score(header: str, column: str) -> float:
    """0 where the header does not suggest the column, and at most 2."""
    likeness = SequenceMatcher(None, fold(header)[:100], column)
    if likeness.quick_ratio() > 0.92 and likeness.ratio() > 0.92 and fold(header) not in COLUMNS:
        return 1 + likeness.ratio()  # A misspelling of our name.
    hint = HINTS.get(column)
    question = (
        header.rpartition("/")[2] if "/" in header and not period_in(header.rpartition("/")[2]) else header
    )
    if not hint or mentions(question, hint.bars) or not all(mentions(question, need) for need in hint.needs):
        return 0.0
    return 1 + likeness.ratio() / 2


def period_in(header: str) -> Period | None:
    if mentions(header, "12_months"):
        return "year"
    if days := re.search("_(7|30)_days", fold(header)):
        return "week" if days[1] == "7" else "month"
    return next((period for period, pattern in _PERIODS.items() if mentions(header, pattern)), None)
