"""Guesses at what a user's answers mean."""

import re
from difflib import get_close_matches

from data_contracts.survey.answers import Answers
from data_contracts.survey.mapping import Answer
from data_contracts.survey.vocabulary import NONE
from data_contracts.tables import fold
from data_contracts.tables.numbers import parse_number

_AMOUNT = re.compile(r"(\d+(?:[., ]\d{3})*(?!\d)(?:[.,]\d+)?)(k\b)?")
_BELOW = re.compile(r"<|≤|less|under|below|up.to|moins|menos|chini")
_ABOVE = re.compile(r">|≥|\+|more|over|above|greater|plus|mais|m[aá]s|zaidi")
_LIKELY = {
    "energy_sources": {
        "solar": "solar_small", "shs": "solar_small", "torch": "other", "battery": "other",
        "diesel": "generator",
        "not_available": NONE,
    },
    "education": {"college": "graduate", "diploma": "graduate", "never": NONE, "illiterate": NONE},
    "customer_type": {"business": "shop", "commercial": "shop", "hotel": "guest_house", "hospital": "clinic"},
    "building_type": {"mud": "mudbrick", "block": "concrete", "stone": "concrete", "metal": "iron_sheets"},
}  # fmt: skip


def guess_amount(text: str) -> Answer | None:
    """A band such as "200_600_nkes" or "under 5,000", or a number among words."""
    text = text.lower()
    amounts = []
    for digits, thousands in _AMOUNT.findall(text):
        if number := parse_number(digits):
            amounts.append(max(number.with_point, number.with_comma) * (1000 if thousands else 1))
    if len(amounts) == 2 and amounts[0] <= amounts[1]:
        return amounts[0], amounts[1]
    if len(amounts) != 1:
        return None
    return (0.0, amounts[0]) if _BELOW.search(text) and not _ABOVE.search(text) else amounts[0]


def guess_choice(answers: Answers, text: str) -> str:
    """The nearest of our answers: by a word within, by spelling, or else "other" or "" (no answer)."""
    folded = fold(text)
    if re.match("(no|not|non|pas|sans)_", folded):
        return NONE if NONE in answers.spec.choices else ""
    sure = {word: answer for word, answer in answers.words.items() if len(word) > 1 and word != "no"}
    for words in (sure, _LIKELY.get(answers.column, {})):
        if within := [word for word in words if f"_{word}_" in f"_{folded}_"]:
            return words[max(within, key=len)]
    if near := get_close_matches(folded, sure, n=1, cutoff=0.82):
        return sure[near[0]]
    is_code = not any(map(str.isalpha, text))
    return "other" if "other" in answers.spec.choices and not is_code else ""
