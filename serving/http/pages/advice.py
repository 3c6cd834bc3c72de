"""Warnings and fixes that name the page's boxes, and not a file's keys or a command's flags."""

import re
from collections.abc import Iterable
from dataclasses import replace

from data_contracts.errors import Problem
from data_contracts.remedies import Remedy, split_remedy
from serving.http.pages.assumptions import BOXES

_TABLE = "the table of communities"
_REMEDIES = {
    Remedy.SET_TARIFF: f"Type yours under “Tariff”, or each one's own in {_TABLE}.",
    Remedy.SET_METERED_TARIFF: "If it was at another price, type that under “Price paid when metered”.",
    Remedy.GIVE_SIZE: f"If they are a sample, type its size under “Customers” in {_TABLE}.",
    Remedy.GIVE_SIZES: f"If they are samples, type the sizes under “Customers” in {_TABLE}.",
    Remedy.SET_LATITUDE: f"Type it under “Latitude”, in {_TABLE} or for all.",
    Remedy.SET_PLACE: "Type the latitude, and the longitude too if you can, under “Place and weather”.",
    Remedy.CHECK_SUNSHINE: "Check “Mean sunshine”.",
    Remedy.MAP_USEFUL_COLUMNS: "To use them, upload the file again and match them.",
}
_WITH_THE_FILE = {
    Remedy.MAP_COLUMNS: "Match your columns below.",
    Remedy.MAP_ANSWER: "Or correct that question's column or answers below.",
}
_DOTTED_KEY = re.compile(r"(?<![\w.])[a-z_]+\.[a-z0-9_]+(?![\w-]|\.\w)")


def in_box_words(text: str) -> str:
    """A warning as a page gives it. A key stays only where its setting has no box."""
    said, remedy = split_remedy(text)
    said = _DOTTED_KEY.sub(lambda key: f"“{BOXES[key[0]].label}”" if key[0] in BOXES else key[0], said)
    return said + (_REMEDIES.get(remedy, remedy) if remedy else "")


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
