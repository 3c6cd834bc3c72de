"""Questions about a survey, with answers that name the page's boxes and not a file's lines."""

from collections.abc import Iterable

from data_contracts.errors import Problem

_CURRENCY, _PERIOD = "Which currency is this?", "Which period does the metered use cover?"


def asks_currency(problem: Problem) -> bool:
    return problem.message.startswith(_CURRENCY)


def asks_period(problem: Problem) -> bool:
    return problem.message.startswith(_PERIOD)


def in_page_words(problems: Iterable[Problem], *, has_file: bool) -> list[Problem]:
    """`has_file` tells whether the upload is still held, so that it can be read in another way."""

    def reworded(problem: Problem) -> Problem:
        if asks_currency(problem):
            fix = "Type the survey's currency and its exchange rate below. If it is dollars, type USD."
        elif asks_period(problem) and has_file:
            fix = "Choose the period and the unit beside that column below."
        elif asks_period(problem):
            fix = "Upload the file on the first page, which asks for the period."
        elif "--suggest-mapping" in problem.fix and has_file:
            fix = "Match your columns below."
        else:
            return problem
        return Problem(problem.message, fix)

    return list(map(reworded, problems))
