"""The words of a header, and those that speak of owning, planning, counting and time in five languages."""

import re
from functools import lru_cache
from typing import Literal

from data_contracts.tables import fold

Period = Literal["day", "week", "month", "quarter", "year"]
DAYS: dict[Period, float] = {"day": 1, "week": 7, "month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}

# Each pattern matches from the start of a word. One that ends in "_" matches the whole word.
PLANNED = (
    "plan_|plans_|plann|want|wish|desir|futur|intend|would|will_|to_buy|aspir|souhait|prevu|prevoy|envisag"
    "|aimer|voudr|desej|desea|pretend|gostaria|gustaria|quisiera|planej|planea|previst|unataka|ungependa"
    "|unapanga|kununua|[a-z]*tarajiwa"
)
OWNED = (
    "own_|owns_|owned|ownership|has_|have_|having|possess|possed|avez|dispos|possu|tem_|tiene|posee|posei"
    "|[a-z]*miliki|una_|ana_|ina_|[a-z]*navyo_|[a-z]*vyopo_"
)
QUANTITY = (
    "quantit|quantid|qty|qte_|qtd|how_many|combien|cantidad|cuant[oa]s|quant[oa]s|idadi|[a-z]*ngapi|units_"
    "|pieces|(number|no|num|nb|nr|n)_(of|owned)_|(nombre|numero|nb)_d[e']?_|count_|nombre_|nbre?_"
)
NUMBER = "number|numero|num_|no_|nb_|nr_|n_"
"""These may be a quantity, or a place in a list."""
YEARLY = "year|annu|anual|yr_|mwaka|miaka|par_an_|ans_|annee|anos?_"
_PERIODS: dict[Period, str] = {
    "day": "daily|days?_|jour|quotidien|dias?_|diari|siku",
    "week": "week|wk_|semaine|hebdo|semana|wiki",
    "month": "mon_|month|mo_|mth|mois|mensu|mensa[li]|mes_|meses|mwezi|miezi",
    "quarter": "quarter|trimestr",
    "year": YEARLY,
}
ANY_PERIOD = "|".join(_PERIODS.values())
_SMALL_NUMBERS = {"two": 2, "three": 3, "four": 4, "six": 6, "seven": 7, "twelve": 12, "thirty": 30}
_BREAKS = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|ID|TV)|(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])")


@lru_cache(maxsize=20_000)
def words_of(header: str) -> str:
    """Folded words, each between two "_": "HHSize2" becomes "_hh_size_2_"."""
    # French drops a vowel before an apostrophe, which folding would close up.
    spaced = re.sub(r"(?i)\b([dl]|qu)['’]", r"\1 ", _BREAKS.sub(" ", header[:300].replace("°", "o ")))
    return re.sub(r"(?<=_)(hh|household|customer|case(?=id_))(?=[a-z]{2})", r"\1_", f"_{fold(spaced)}_")


def mentions(header: str, pattern: str) -> bool:
    """Whether a word of the header starts with one of the pattern's alternatives."""
    return re.search(f"_(?:{pattern})", words_of(header)) is not None


def without(header: str, pattern: str) -> list[str]:
    """The header's words, but for those that the pattern matches."""
    return re.sub(f"(?<=_)(?:{pattern})(?:(?<=_)|[^_]*_)", "_", words_of(header)).replace("_", " ").split()


@lru_cache(maxsize=20_000)
def question_in(header: str) -> str:
    """The header without its groups. A slash before a span of time, as in "kWh/month", starts no question."""
    last = header.rpartition("/")[2]
    return last if without(last, ANY_PERIOD) else header


def span_in(text: str) -> Period | float | None:
    """The span of time that a header or an answer names: a period, or a number of days. None if not one."""
    if mentions(text, "fortnight|quinzaine|quincen|quinzen"):
        return 14.0
    if mentions(text, "bi_?(week|month|mens|annu)|semi|semest|half|twice|every_other"):
        return None
    named = [period for period, pattern in _PERIODS.items() if mentions(text, pattern)]
    if len(named) != 1:
        return None
    (period,) = named
    number = rf"(\d{{1,3}}|{'|'.join(_SMALL_NUMBERS)})"
    # A question's own number, as in "Q3 monthly income", is no length of time.
    plural = "(?:days|weeks|months|years|jours|semaines|mois|dias|semanas|meses)"
    found = re.search(
        f"_{number}_(?:dernier[a-z]*_|ultim[a-z]*_)?{plural}_|_(?:siku|wiki|miezi)_{number}_", words_of(text)
    )
    if not found:
        return period
    count = found[1] or found[2]
    days = float(_SMALL_NUMBERS.get(count) or count) * DAYS[period]
    return next((name for name, length in DAYS.items() if abs(days - length) <= 0.02 * length), days or None)


def days_in(span: Period | float) -> float:
    """The length of a span that is a period's name or a number of days."""
    return DAYS[span] if isinstance(span, str) else span
