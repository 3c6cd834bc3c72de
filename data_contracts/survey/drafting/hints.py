"""What a header's words suggest that it holds, in English, French, Portuguese, Spanish and Swahili."""

import re
from difflib import SequenceMatcher
from typing import NamedTuple

from data_contracts.survey.columns import COLUMNS
from data_contracts.survey.phrases import (
    ANY_PERIOD,
    NUMBER,
    OWNED,
    PLANNED,
    QUANTITY,
    YEARLY,
    mentions,
    question_in,
    without,
)
from data_contracts.survey.questionnaire import QUESTIONS
from data_contracts.tables import Table, fold
from data_contracts.tables.numbers import CURRENCY_SIGNS


class Hint(NamedTuple):
    """Patterns for the start of a word in a header.

    A header suggests the column if it has all of `needs` and none of `bars`. It names the column plainly
    if its other words are all `allows` or `FILLERS`: "income from cattle" does not name the income.
    """

    needs: tuple[str, ...]
    bars: str = "$^"
    allows: str = "$^"


def _whole(words: str) -> str:
    return f"(?:{'|'.join(words.split())})_"


FILLERS = _whole(
    # English
    "what which how is are was were do does did you your yours they their the this that these a an of in on "
    "for to at and or it its there here any all much please select choose tick check apply indicate enter "
    "state "
    "following current currently now today hh household households home house family respondent customer "
    "client "
    "anonymi[sz]ed name section sec module group grp question data info basic general main survey been "
    # French, Portuguese, Spanish and Swahili
    "quel quels quelle quelles est sont le la les du de des un une votre vos vous que qu ce dans en par "
    "pour au "
    "aux ou et menage foyer nom actuel actuels actuelle actuellement il "
    "qual quais sao os as do da dos das no na em por seu sua agregado familiar familia domicilio casa nome "
    "atual "
    "actual cual cuales es son el los las del su sus al hogar usted nombre cliente "
    "ya wa za cha vya kwa ni gani je yako wako lako kaya jina katika sasa nyumba mteja nini "
    # Numbers and letters that only count the questions. "000" is a unit.
    r"(?!000_)\d+ [a-z]"
)
HOW_MANY = f"{QUANTITY}|{NUMBER}"
APPLIANCES = (
    "appl|device|equip|asset|appareil|aparelho|aparato|artefact|ele[c]?trodom|electromen|vifaa|kifaa|items?_"
    "|things|durable|biens?_|bens_|bienes"
)
_CURRENCIES = "|".join(f"{sign}_" for sign in CURRENCY_SIGNS if sign.isalpha())
_CURRENCIES += "|" + _whole(
    "us local currency lcu shillings? shilingi dollars? francs? f?cfa rupees? rs meticais pesos"
)
_AMOUNT = f"{ANY_PERIOD}|{_CURRENCIES}|" + _whole(
    "total totale totales totais overall average avg ave mean typical typically usual usually normal "
    "estimated "
    "estimate approx approximate approximately about amount value money cash per each every last past "
    "previous "
    "during over two three four six seven twelve thirty fortnight fortnightly band bracket range category "
    "level "
    "net gross combien moyen moyens moyenne moyennes montant dernier derniers derniere tranche valor medio "
    "media "
    "quanto ultimo ultimos ultima promedio monto cuanto rango jumla wastani kiasi kila uliopita iliyopita"
)
_SPEND = "spend|spent|exp_|expend|expenses?_|outgoing|depens|despesa|gast[oa]|egreso|matumizi"
_COST = f"{_SPEND}|costs?_|pay_|bills?_|couts?_|custo|costo|gharama"
_AIRTIME = "airtime|air_time|phone_credit|mobile_credit|credits?_tel|vocha|top_?up|recarga|muda_wa_maongezi"
_ENERGY = "energy|lighting|electric|eletric|power|energi|eclairage|iluminac|nishati|umeme"
_FUELS = "kerosene|paraffin|fuel|candle|batter"
_FOOD = "food|aliment|nourrit|comida|chakula"
_ELECTRIC = "electri|eletri|electron|umeme"
_KIND = "type|categor|kind|class|tipo|aina|nature"
_PLACE = "gps|geo|coord|point|locat|position|decimal|deg|dd_|wgs|village|community|site"

HINTS: dict[str, Hint] = {
    "community": Hint(
        (
            "communit|communaut|comunidad|vill?age|site_|settlement|town_|localit|localidad|aldeia|aldea"
            "|povoa"
            "|pueblo|poblado|caserio|kijiji|kitongoji|municipality|hamlet|hameau|place_|location_"
            "|mini_?grid_",
        ),
        "count_|how_many|number_of|size|population|households|customers|lat_|latit|lon_|longit|gps"
        "|distance|years",
        f"id_|code|codigo|live|resid|interview|project|where|{NUMBER}",
    ),
    "customer_id": Hint(
        (
            "ids?_|identif|code_|codigo|ref_|namba|(hh|household|customer|respondent|meter|client|account"
            "|serial)"
            "_(no|nr|num|number)_|(numero|no|n)_(d[euo]l?_)?(menage|hogar|agregado|client|compteur|medidor)"
            "|(?<=^_)(hh|household|menage|hogar|kaya)_$|interview_key",
        ),
        "number_of|no_of|enumerator|device|village|community|site|national|phone|submitter|instance"
        "|currency|bank",
        "unique|meter|account|serial|interview_|case_|compteur|medidor|contador|reference",
    ),
    "community_customers": Hint(
        (
            "households_|customers_|connections_|menages|hogares|kaya_",
            "total|village|community|site|expected|kijiji",
        ),
        allows=f"{HOW_MANY}|potential|jumla",
    ),
    "weight": Hint(
        ("weight|wgt|ponder|poids|peso_(amostral|muestral)|factor_de_expan",), "kg", "sampl|final|sondage"
    ),
    "latitude": Hint(("lat_|latitud",), allows=_PLACE),
    "longitude": Hint(("lon_|lng_|long_|longitud",), "how", _PLACE),
    "customer_type": Hint(
        (
            _KIND,
            "customer|client|connection|user|premises|consumer|business|establishment|usuario|abonne|mteja",
        ),
    ),
    "household_size": Hint(
        (
            "(hh|household|family)_?(size|head_?count|members)|members|people|persons|occupants|residents"
            "|taille"
            "|membres|personnes|pessoas|membros|moradores|personas|miembros|integrantes|taman[h]?o|watu"
            "|wanakaya|ukubwa",
        ),
        "adult|child|male|female|business|income",
        f"{HOW_MANY}|total|live|living|usually|includ|yourself|vivent|vivem|moram|viven|wanaoishi|wanaishi",
    ),
    "lights": Hint(
        ("bulb|lights_|ampoule|lampada|bombill|focos|balbu|taa_",),
        "hour|source|exterior|kerosene|cost",
        f"{HOW_MANY}|{OWNED}|{_ELECTRIC}|light_|total|use_|used_",
    ),
    "months_connected": Hint(
        (
            "connect|raccord|branche|conex|conect|ligac|ligad|[a-z]*unganishwa",
            "month|year|period|since|duration|long|mois|duree|meses|tempo|tiempo|miezi|muda",
        ),
        "cost|fee|pay|would",
        f"{HOW_MANY}|have|time|mini|grid|electri|depuis|desde|tangu",
    ),
    "education": Hint(
        ("edu_|educ|schooling|school_level|instruc|scolar|escolar|etudes|elimu",),
        f"{_SPEND}|cost",
        "level|head|highest|complet|attain|finish|formal|niveau|chef|nivel|grau|jefe|kiwango|mkuu",
    ),
    "bank_account": Hint(
        ("bank|banc|banq|benki",),
        "power",
        f"{OWNED}|account|anyone|member|compte|conta_|cuenta|akaunti|uma_",
    ),
    "owns_building": Hint(
        (
            "own_|owns_|owned|ownership|proprie|propie|[a-z]*miliki",
            "house_|home|building|dwelling|maison|logement|casa|vivienda|nyumba",
        ),
        APPLIANCES,
        "rent|status|etes",
    ),
    "building_type": Hint(
        ("wall|building|construction|murs?_|house_type|dwelling|pared|ukuta|kuta",),
        "own|roof",
        f"{_KIND}|materia|made|outer|exter",
    ),
    "energy_sources": Hint(
        ("source|fonte|fuente|chanzo|vyanzo", f"{_ENERGY}|light|mwanga"),
        "cook|charg|usage|cost",
        "primary|principal|use_|used_|kikuu",
    ),
    "appliances_owned": Hint(
        (f"{APPLIANCES}|{OWNED}",),
        f"{PLANNED}|{QUANTITY}|number_|add_|addition|buy|charging|cost|deviceid",
        f"{_KIND}|{_ELECTRIC}|list|use_|used_|existing|present|working|utilis",
    ),
    "appliances_planned": Hint(
        (f"{PLANNED}|buy",),
        f"{QUANTITY}|number_|tariff",
        f"{APPLIANCES}|{_KIND}|{_ELECTRIC}|{OWNED}|{ANY_PERIOD}|list|like|purchas|get_|use_|next|soon|if_"
        "|once|when"
        "|after|within|connect|had_|power|achet|achat|compra|adquir",
    ),
    "wtp_package": Hint(
        ("package|forfait|pacote|paquete|kifurushi",), allows="wtp|willing|pay|highest|accept|energy"
    ),
    "currency": Hint(("currency|devise|monnaie|moeda|moneda|sarafu",), allows="code|iso|local"),
    "monthly_expenditure": Hint(
        (_SPEND,),
        f"{_AIRTIME}|{_ENERGY}|{_FUELS}|{_FOOD}|goods|school|water|phone|charg|health|transport|rent_|cook"
        "|kwh|business",
        f"{_AMOUNT}|consumption",
    ),
    "monthly_income": Hint(
        ("income|earn|revenus?_|renda|rendimento|ingreso|mapato|kipato|salary|wage",),
        "source|type|business|farm",
        _AMOUNT,
    ),
    "monthly_airtime_spend": Hint((_AIRTIME,), allows=f"{_AMOUNT}|{_COST}|phone|mobile|simu"),
    "monthly_energy_spend": Hint((_COST, _ENERGY), "cook|willing|kwh", f"{_AMOUNT}|light"),
    "monthly_food_spend": Hint((_FOOD,), "non_", f"{_AMOUNT}|{_COST}"),
    "monthly_goods_spend": Hint(("goods",), YEARLY, f"{_AMOUNT}|{_COST}|services|other"),
    "annual_goods_spend": Hint(("goods", YEARLY), allows=f"{_AMOUNT}|{_COST}|services|other"),
    "tariff_plan": Hint(("tarif", "plan|type")),
    "kwh_per_day": Hint(
        ("k?wh_|consumption|consommation|consumo|matumizi_ya_umeme",),
        "sum_|cum|peak|tarif|price|food|water|cost|pay",
        f"{_AMOUNT}|{_ENERGY}|meter|use_|used|usage|consumed|period|matumizi",
    ),
}


def header_score(header: str, column: str) -> float:
    """0 where the header does not suggest the column, and at most 2."""
    if _is_misspelt(header, column):
        return 2.0
    hint, question = HINTS.get(column), question_in(header)
    if not hint or not all(mentions(question, need) for need in hint.needs) or mentions(question, hint.bars):
        return 0.0
    return 1 + SequenceMatcher(None, fold(question)[:100], column).ratio() / 2


def _is_misspelt(header: str, column: str) -> bool:
    if abs(len(header) - len(column)) > 2 or header[:1].lower() != column[0] or fold(header) in COLUMNS:
        return False
    return SequenceMatcher(None, fold(header), column).ratio() > 0.92


def wording_of(table: Table, header: str, column: str) -> str:
    """What a column asks: its label in a Stata or SPSS file if that is to the point, else its header."""
    label = table.labels.get(header, "")
    if label and (header_score(label.replace("/", " "), column) or not header_score(header, column)):
        return label.replace("/", " ")
    is_in_odk_group = " " not in header and "KEY" in table.cells.columns
    return re.sub(r" \[[^\[\]]*\]$", "", header.replace("-", "/") if is_in_odk_group else header)


def stray_words(wording: str, column: str) -> list[str]:
    """The words that may make a header about something other than the column that it suggests."""
    hint = HINTS.get(column)
    if hint is None or _is_misspelt(wording, column):
        return []
    group = wording.removesuffix(question_in(wording))
    barred = [fold(group)] if column.startswith("monthly_") and mentions(group, hint.bars) else []
    return barred + without(question_in(wording), "|".join([*hint.needs, hint.allows, FILLERS]))


def names_plainly(table: Table, header: str, column: str) -> bool:
    """Whether a header is our name for a column, or suggests it and has no word about anything else."""
    wording = wording_of(table, header, column)
    if fold(question_in(header)) == column or header == QUESTIONS.get(column):
        return True
    return bool(header_score(wording, column)) and not stray_words(wording, column)
