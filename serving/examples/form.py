"""A questionnaire for KoboToolbox or ODK, and a blank CSV. Neither needs a mapping."""

from data_contracts.survey.columns import APPLIANCE_NAMES, COLUMNS, Kind
from data_contracts.survey.questionnaire import PACKAGES, QUESTIONS, answer_label, count_question
from data_contracts.tables.writing import Cell, csv_bytes, workbook_bytes

_FIELDS = ("type", "name", "label", "hint", "required", "relevant", "constraint", "constraint_message")
_UNKNOWN = "Leave it blank if they do not know."
_AT_LEAST_ZERO = {"constraint": ". >= 0", "constraint_message": "This cannot be negative."}
_NONE_ALONE = {
    "constraint": "not(selected(., 'none') and count-selected(.) > 1)",
    "constraint_message": "None cannot go with another answer.",
}
_PARTICULARS = {
    "community": {"required": "yes", "hint": "Spell it the same way every time."},
    "customer_id": {"required": "yes", "hint": "A code that is used once. Not a name or a phone number."},
    "household_size": {"constraint": ". >= 1 and . <= 100", "constraint_message": "Give 1 to 100."},
    "appliances_planned": {"hint": "Ask what they would buy. Do not read out the list."},
    "wtp_package": {
        "type": "select_one packages",
        "hint": "Show your three packages and their prices, from the smallest to the largest.",
        "constraint": "",
        "constraint_message": "",
    },
    "currency": {
        "required": "yes",
        "hint": "Its three-letter code, such as KES.",
        "constraint": "regex(., '^[A-Za-z]{3}$')",
        "constraint_message": "Give three letters.",
    },
}


def _question(name: str) -> dict[str, str]:
    kind = COLUMNS[name].kind
    answers = "appliances" if kind is Kind.APPLIANCES else name
    by_kind = {
        Kind.TEXT: {"type": "text"},
        Kind.NUMBER: {"type": "integer", **_AT_LEAST_ZERO},
        Kind.MONEY: {"type": "decimal", "hint": _UNKNOWN, **_AT_LEAST_ZERO},
        Kind.YES_NO: {"type": "select_one yes_no"},
        Kind.CHOICE: {"type": f"select_one {answers}"},
        Kind.CHOICES: {"type": f"select_multiple {answers}", **_NONE_ALONE},
        Kind.APPLIANCES: {"type": f"select_multiple {answers}", **_NONE_ALONE},
    }
    return {"name": name, "label": QUESTIONS[name], **by_kind[kind], **_PARTICULARS.get(name, {})}


def _count(appliance: str) -> dict[str, str]:
    name, label = count_question(appliance)
    return {
        "type": "integer",
        "name": name,
        "label": label,
        "relevant": f"selected(${{appliances_owned}}, '{appliance}')",
        "constraint": ". >= 1 and . <= 500",
        "constraint_message": "Give 1 to 500.",
    }


def _survey_sheet() -> list[list[Cell]]:
    questions = []
    for name in QUESTIONS:
        questions.append(_question(name))
        if name == "customer_id":
            questions.append({"type": "geopoint", "name": "gps", "label": "GPS position"})
        if name == "appliances_owned":
            # Counts, and not a repeat group, which a CSV export would lose.
            questions += map(_count, APPLIANCE_NAMES)
    rows: list[list[Cell]] = [[question.get(field) or None for field in _FIELDS] for question in questions]
    return [list(_FIELDS), *rows]


def _choices_sheet() -> list[list[Cell]]:
    lists = {
        name: COLUMNS[name].choices for name in QUESTIONS if COLUMNS[name].kind in (Kind.CHOICE, Kind.CHOICES)
    }
    lists |= {"appliances": ("none", *APPLIANCE_NAMES), "yes_no": ("yes", "no")}
    rows: list[list[Cell]] = [["list_name", "name", "label"]]
    rows += [[name, answer, answer_label(answer)] for name, answers in lists.items() for answer in answers]
    return rows + [["packages", str(number), label] for number, label in enumerate(PACKAGES)]


def files() -> dict[str, bytes]:
    """The XLSForm and the blank CSV, by file name."""
    settings = [["form_title", "form_id", "version"], ["Mini-grid customer survey", "surveyload", "1"]]
    form = workbook_bytes({"survey": _survey_sheet(), "choices": _choices_sheet(), "settings": settings})
    return {"form.xlsx": form, "template.csv": csv_bytes([list(COLUMNS)])}
