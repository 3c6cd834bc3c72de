"""A ranking's flags and warnings, each kind said once with its places."""

import re
from collections import defaultdict
from dataclasses import dataclass

from data_contracts.tables.words import listed
from serving.output.wording.ranking import OLD_METHOD, communities
from simulator.ranking.results import CommunityResult, FlagKind, Ranking

# A label for a row, and what it means. Those most likely to change a place come first.
FLAGS: dict[FlagKind, tuple[str, str]] = {
    "villages_merged": (
        "villages merged",
        "A column that seems to name the villages was not read, so all rows are costed as one. Map it.",
    ),
    "sample_as_census": (
        "size not given",
        "The few who were surveyed are taken to be all who will connect. If they are a sample, the need for "
        "each customer is overstated: give the community's size.",
    ),
    "scattered": ("homes far apart", "Lines are unusually long. Serving only the centre would cost less."),
    "stray_coordinates": ("stray coordinates", "Customers far from the rest got no line. Check their GPS."),
    "counts_only": (
        "not surveyed",
        "Demand comes from counts of customers alone, and no household's budget limits its bill.",
    ),
    "no_incomes": ("no incomes", "No household gave its income or spending, so nothing limits its bill."),
    "budgets_bind": (
        "tight budgets",
        "Households cannot pay for much of the forecast use, so revenue rests on their answers about money.",
    ),
    "tariff_far_from_forecast": (
        "untested tariff",
        "The tariff is far from the price that the forecast rests on, so demand is less sure than is shown.",
    ),
    "unmet_demand": ("shortages", "In some futures the plant leaves much of the demand unserved."),
    "default_sunshine": (
        "sunshine assumed",
        "No sunshine was given for the site. A cloudier one needs a larger plant: give its own.",
    ),
}
_SYNTHETIC = "This survey is synthetic"
_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"
# A number that stands alone, or a count such as "8 of 140". Digits in a file's name are neither.
_FIGURE = re.compile(rf"(?<![\w./-])({_NUMBER}(?:%| of (?:the )?{_NUMBER})?)(?![\w%-]|\.\w)")


@dataclass(frozen=True)
class Note:
    """One kind of warning."""

    text: str
    places: tuple[str, ...] = ()
    """Each with its own figures, where they differ. Empty if the text holds for the whole ranking."""
    label: str = ""
    """A flag's, as its rows show it."""

    def where(self, most: int = 15) -> str:
        if len(self.places) <= 1:
            return "".join(self.places)
        return f"{communities(len(self.places))}: {listed(self.places, len(self.places), most)}"


def flag_labels(community: CommunityResult) -> list[str]:
    kinds = {flag.kind for flag in community.flags}
    return [label for kind, (label, _) in FLAGS.items() if kind in kinds]


def flag_notes(ranking: Ranking) -> list[Note]:
    """What each flag in the ranking means."""
    places = defaultdict(list)
    for community in ranking.communities:
        for kind in {flag.kind for flag in community.flags}:
            places[kind].append(community.community)
    return [Note(text, tuple(places[kind]), label) for kind, (label, text) in FLAGS.items() if kind in places]


def unflagged_warnings(community: CommunityResult) -> list[str]:
    flagged = {flag.message for flag in community.flags}
    return [text for text in dict.fromkeys(community.warnings) if text not in flagged]


def general_notes(ranking: Ranking, *, labels: bool = True) -> list[Note]:
    """Without `labels`, less what a page says at its top: that the method is old, or the data synthetic."""
    texts = [*[OLD_METHOD] * (labels and ranking.basis.method == "0.1"), *ranking.warnings]
    return [Note(text) for text in dict.fromkeys(texts) if labels or not text.startswith(_SYNTHETIC)]


def community_notes(ranking: Ranking) -> list[Note]:
    """Warnings that are no flag, the most widespread first. Those that differ only in figures are one."""
    kinds: dict[tuple[str, ...], list[tuple[str, list[str]]]] = defaultdict(list)
    general = set(ranking.warnings)
    for community in ranking.communities:
        for text in unflagged_warnings(community):
            if text not in general:
                pieces = _FIGURE.split(text)
                kinds[tuple(pieces[::2])].append((community.community, pieces[1::2]))
    by_reach = sorted(kinds.items(), key=lambda kind: -len(kind[1]))
    return [_merged(words, cases, len(ranking.communities)) for words, cases in by_reach]


def _merged(words: tuple[str, ...], cases: list[tuple[str, list[str]]], everywhere: int) -> Note:
    columns = list(zip(*(figures for _, figures in cases), strict=True))
    text = "".join(word + figure for word, figure in zip(words, [*map(_pooled, columns), ""], strict=True))
    differing = [index for index, column in enumerate(columns) if len(set(column)) > 1]
    if not differing:
        names = tuple(name for name, _ in cases)
        return Note(text, () if len(names) == everywhere else names)
    return Note(
        text, tuple(f"{name} ({'; '.join(figures[i] for i in differing)})" for name, figures in cases)
    )


def _pooled(figures: tuple[str, ...]) -> str:
    """Counts such as "8 of 140" are added up, and other figures give their range."""
    numbers = [[float(text.replace(",", "")) for text in re.findall(_NUMBER, item)] for item in figures]
    if len(figures) > 1 and all(len(pair) == 2 for pair in numbers):
        part, total = map(sum, zip(*numbers, strict=True))
        return f"{part:,.10g} of {total:,.10g}"
    low, high = (figures[numbers.index(end(numbers))] for end in (min, max))
    return low if low == high else f"{low.removesuffix('%')} to {high}"
