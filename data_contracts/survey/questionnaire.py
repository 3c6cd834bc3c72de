"""The wording of our questionnaire. Kobo exports labels by default, so the reader knows these too."""

QUESTIONS = {
    "community": "Name of the community",
    "customer_id": "Code of this customer",
    "customer_type": "What will the connection be used for?",
    "household_size": "How many people live in the household?",
    "education": "What schooling did the head of the household finish?",
    "bank_account": "Does anyone in the household have a bank account?",
    "owns_building": "Do you own this building?",
    "building_type": "What are the walls made of?",
    "energy_sources": "Where do your light and power come from today?",
    "lights": "How many light bulbs do you use today?",
    "appliances_owned": "Which appliances do you own today?",
    "appliances_planned": "Which appliances would you buy within a year of being connected?",
    "wtp_package": "Which is the largest package that you would pay for?",
    "currency": "Currency of the amounts that follow",
    "monthly_expenditure": "How much does the household spend in all in a month?",
    "monthly_income": "How much does the household earn in a month?",
    "monthly_airtime_spend": "How much goes on phone credit in a month?",
    "monthly_energy_spend": "How much goes on light and power in a month?",
}
PACKAGES = ("No package", "Package 1", "Package 2", "Package 3")

_LABELS = {
    "worship": "Place of worship",
    "old_concrete": "Old concrete",
    "solar_small": "Solar system under 50 W",
    "solar_large": "Solar system of 50 W or more",
    "minigrid": "Mini-grid",
    "grid": "National grid",
    "tv": "Television",
    "dvd_player": "DVD player",
}


def answer_label(answer: str) -> str:
    """How the questionnaire words one of our answers."""
    return _LABELS.get(answer, answer.replace("_", " ").capitalize())


def count_question(appliance: str) -> tuple[str, str]:
    """The name and label of the question on how many of an appliance are owned."""
    return f"appliances_owned_{appliance}_count", f"{answer_label(appliance)}: how many do you own?"
