"""Guesses at what a user's answers mean."""

import re
from difflib import get_close_matches

from data_contracts.survey.answers import Answers, BadAnswerError
from data_contracts.survey.columns import Kind
from data_contracts.survey.flags import worded_flag
from data_contracts.survey.mapping import Answer
from data_contracts.survey.phrases import mentions
from data_contracts.survey.vocabulary import ANOTHER_THING, NONE
from data_contracts.tables import fold
from data_contracts.tables.numbers import parse_number

_AMOUNT = re.compile(r"(\d+(?:[., ]\d{3})*(?!\d)(?:[.,]\d+)?)(k\b)?")
_BELOW = re.compile(r"<|≤|less|under|below|up.to|moins|menos|abaixo|até|hasta|chini")
_ABOVE = re.compile(r">|≥|\+|more|over|above|greater|plus|mais|m[aá]s|zaidi")
# National surveys list a household's other belongings with its appliances.
_NOT_ELECTRIC = (
    "beds?_|mattress|tables?_$|chair|sofa|furniture|cupboard|bicycle|bike_|motor_?(cycle|bike)|cars?_"
    "|cart_|boat"
    "|truck|tractor|plough|hoe_|wheelbarrow|land_|cattle|cows?_|goat|sheep|chicken|watch_|clock_|mosquito"
    "|torch"
    "|flashlight|generator|electricity_$|internet|lit_|matelas|chaise|velo_|motos?_|voiture|charrette|camas?_"
    "|mesas?_|cadeira|silla|biciclet|carro|kitanda|meza_|baiskeli|pikipiki|gari_"
)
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


def guess_amount(text: str) -> float | tuple[float, float] | None:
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


def guess_flag(text: str) -> Answer:
    """True or false for an answer such as "Rented" or "Yes, at a bank"; "" if it is neither."""
    if (flag := worded_flag(text)) is not None:
        return flag
    if mentions(text, "no_|not_|non_|nao_|rent|tenant|locataire|alugad|alquil|arrend|mpangaji"):
        return False
    return True if mentions(text, "yes_|oui_|sim_|si_|own|has_|have_|propri|propi|mmiliki") else ""


def list_parts(answers: Answers, text: str, *, is_label: bool = False) -> list[tuple[str, str | None]]:
    """A cell's entries, or a box's label, each with what the reader makes of it: None if it refuses."""
    is_one = is_label or answers.spec.kind is Kind.CHOICE
    parts: list[tuple[str, str | None]] = []
    for part in [text] if is_one else map(str.strip, re.split(r"[;,|\n]", text)):
        try:
            if answers.spec.kind is Kind.CHOICE:
                parts.append((part, answers.choice(part) or ""))
            else:
                names = answers.names(part) if is_label else list(answers.items(part) or ())
                # The reader cuts a long name short, and the mapping must have the whole.
                parts += [
                    (part if fold(part)[: len(name) + 3] == name or len(name) > 50 else name, name)
                    for name in names
                ]
        except BadAnswerError:
            words = part.split()
            is_joined = not is_one and all(
                "_" in word or word.isdigit() or answers.lookup(word) for word in words
            )
            parts += [(word, answers.lookup(word)) for word in (words if is_joined else [part])]
    return parts


def guess_choice(answers: Answers, text: str) -> str:
    """The nearest of our answers, by the words within or by spelling; else "other", or "" for no guess."""
    folded, is_appliance = fold(text), answers.spec.kind is Kind.APPLIANCES
    if re.match("(no|not|non|pas|sans)_", folded):
        return NONE if NONE in answers.spec.choices or is_appliance else ""
    if is_appliance and (mentions(text, _NOT_ELECTRIC) or ANOTHER_THING.keys() & folded.split("_")):
        return NONE
    if folded.startswith("other_") and "other" in answers.spec.choices:
        return "other"
    sure = {word: answer for word, answer in answers.words.items() if len(word) > 1 and word != "no"}
    for words in (sure, _LIKELY.get(answers.column, {})):
        if within := [word for word in words if f"_{word}_" in f"_{folded}_"]:
            longest = max(within, key=len)
            # To keep one appliance of several would lose the others.
            return (
                ""
                if is_appliance
                and any(word not in longest for word in within if words[word] != words[longest])
                else words[longest]
            )
    if near := get_close_matches(folded, sure, n=1, cutoff=0.82):
        return sure[near[0]]
    is_code = not any(map(str.isalpha, text))
    return "other" if "other" in answers.spec.choices and not is_code and not is_appliance else ""
