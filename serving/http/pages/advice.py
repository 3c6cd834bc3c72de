"""Warnings and fixes that name the page's boxes, and not a file's keys or a command's flags."""

from collections.abc import Iterable
from dataclasses import replace

from data_contracts.errors import Problem
from data_contracts.remedies import Remedy, split_remedy
from serving.output.wording.assumptions import with_names

_TABLE = "the table of communities"
_REMEDIES = {
    Remedy.SET_TARIFF: f"Type yours under “Tariff”, or each one's own in {_TABLE}.",
    Remedy.SET_METERED_TARIFF: "If it was at another price, type that under “Price paid when metered”.",
    Remedy.GIVE_SIZE: f"If they are a sample, type its size under “Customers” in {_TABLE}.",
    Remedy.GIVE_SIZES: f"If they are samples, type the sizes under “Customers” in {_TABLE}.",
    Remedy.SET_LATITUDE: f"Type it under “Latitude”, in {_TABLE} or for all.",
    Remedy.SET_PLACE: "Type the latitude, and the longitude too if you can, under “Place and weather”.",
    Remedy.CHECK_SUNSHINE: "Check “Mean sunshine”.",
    Remedy.SET_RATE: "",  # The boxes for these three stand beside the note.
    Remedy.SET_RATES: "",
    Remedy.SET_PERIOD: "",
    Remedy.FILL_ANSWERS: "Blank answers were not understood, and count as no answer until you fill them in.",
    Remedy.SET_METER_UNIT: "Choose it under “Unit of the readings”, and the file again.",
    Remedy.MAP_USEFUL_COLUMNS: "To use them, upload the file again and match them.",
}
_WITH_THE_FILE = {
    Remedy.MAP_COLUMNS: "Match your columns below.",
    Remedy.MAP_ANSWER: "Or correct that question's column or answers below.",
}


def in_box_words(text: str) -> str:
    """A warning as a page gives it."""
    said, remedy = split_remedy(text)
    return (with_names(said, keys=False) + (_REMEDIES.get(remedy, remedy) if remedy else "")).rstrip()


def in_page_words(problems: Iterable[Problem], *, has_file: bool) -> list[Problem]:
    """`has_file` tells whether the upload is still held, so that it can be read in another way."""

    def reworded(problem: Problem) -> Problem:
        if problem.asks == "currency":
            fix = "Type the survey's currency and its exchange rate below. If it is dollars, type USD."
        elif problem.asks == "period" and has_file:
            fix = "Choose the period and the unit beside that column below."
        elif problem.asks == "period":
            fix = "Upload the file on the first page, which asks for the period."
        else:
            said, remedy = split_remedy(problem.fix)
            fixes = _REMEDIES | (_WITH_THE_FILE if has_file else {})
            return replace(problem, fix=said + fixes[remedy]) if remedy in fixes else problem
        return Problem(problem.message, fix)

    return list(map(reworded, problems))
