"""Choosing a header for each of our columns. One that does not clearly fit is left out, with the reason."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from data_contracts.survey.amounts import find_coordinate
from data_contracts.survey.columns import COLUMNS, EXTRA_PREFIX, Kind
from data_contracts.survey.drafting.fit import ALL_DIFFERENT, YES_AND_NO, value_fit
from data_contracts.survey.drafting.hints import FILLERS, header_score, stray_words, wording_of
from data_contracts.survey.exports import SurveyFile
from data_contracts.survey.headers import names_for
from data_contracts.survey.phrases import mentions, without
from data_contracts.survey.quality import MIN_ROWS_OF_OWN_COMMUNITIES
from data_contracts.tables import Table, fold
from data_contracts.tables.words import listed

Questions = dict[str, dict[str, str]]
"""Each question's header, with its tick boxes and their answers if it has any."""

_SAMPLE_ROWS = 3_000
_GLANCED_ROWS = 200
_NOT_SAID_TO_BE_OWNED = "it lists appliances, but its header does not say that they are owned"
_LESS_LIKELY = "main_|primary|principal|town_|municipality|place_|location_|salary|wage"


@dataclass
class Choice:
    """Our columns with their headers, evidence and runners-up; and the headers left out, with reasons."""

    picked: dict[str, str] = field(default_factory=dict)
    evidence: dict[str, str] = field(default_factory=dict)
    others: dict[str, list[str]] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)


def questions_in(file: SurveyFile) -> Questions:
    """Each header with its tick boxes, which stand under their question whether or not it has a column."""
    questions: Questions = {}
    for header in file.table.headers:
        if question := file.headers.question_of(header):
            questions.setdefault(question, {})[header] = file.headers.tick_boxes(question)[header]
        else:
            questions.setdefault(header, {})
    return questions


def as_named(file: SurveyFile, column: str) -> str | None:
    """The header that the reader finds with no mapping."""
    used = set(file.headers.used)
    header = file.headers.find(*names_for(column))
    if header is None and column in ("latitude", "longitude"):
        header = find_coordinate(file.headers, column)
    file.headers.used = used
    return header or next(
        filter(None, map(file.headers.question_of, file.headers.tick_boxes(*names_for(column)))), None
    )


def choose_headers(
    file: SurveyFile,
    questions: Questions,
    chosen: Mapping[str, str | None],
    closed: Collection[str],
    filled: Collection[str],
) -> Choice:
    """The likeliest pairs first, each header once.

    `chosen` are the user's own choices. Nothing is guessed from `closed` headers or for `filled` columns.
    """
    choice = Choice({name: header for name, header in chosen.items() if header})
    table = file.table
    # The first rows of a national survey may all be of one village.
    sample = replace(table, cells=table.cells.iloc[:: 1 + len(table.cells) // _SAMPLE_ROWS])
    glance = replace(table, cells=table.cells.head(_GLANCED_ROWS))
    wanted = [name for name in COLUMNS if name not in chosen]
    for name in wanted:
        if (header := as_named(file, name)) in questions and header not in (*chosen.values(), *closed):
            _take_as_named(choice, table, name, str(header), questions[str(header)])
    bookkeeping = set(table.headers) - set(file.headers.ignored()) - file.headers.used
    scored = []
    for header, boxes in questions.items():
        if (
            header in (*closed, *choice.picked.values())
            or header in bookkeeping
            or fold(header).startswith(EXTRA_PREFIX)
        ):
            continue
        for name in (name for name in wanted if name not in choice.picked and name not in filled):
            # Whether a value repeats cannot be told from a sample.
            judged = table if name in ("community", "customer_id") else sample
            score, evidence = _judge(judged, glance, name, header, boxes)
            if score:
                scored.append((score, name, header, evidence))
            elif evidence:
                choice.left_out.setdefault(header, f"not {name}, since {evidence}")
    scored.sort(key=lambda entry: -entry[0])
    for _, name, header, evidence in scored:
        if name not in choice.picked and header not in choice.picked.values():
            choice.picked[name], choice.evidence[name] = header, evidence
    for _, name, header, _ in scored:
        if header not in choice.picked.values():
            choice.others.setdefault(name, []).append(header)
    if "appliances_owned" in set(wanted) - {*choice.picked, *filled}:
        _take_the_only_boxes(choice, questions)
    choice.picked = {name: choice.picked[name] for name in (*COLUMNS, *chosen) if name in choice.picked}
    return choice


def _take_the_only_boxes(choice: Choice, questions: Questions) -> None:
    """Boxes name their appliances, so a question that is only a number may do if no other lists any."""
    lists = [header for header, why in choice.left_out.items() if why.endswith(_NOT_SAID_TO_BE_OWNED)]
    if len(lists) == 1 and questions[header := lists[0]] and not without(header, FILLERS):
        choice.picked["appliances_owned"] = header
        choice.evidence["appliances_owned"] = (
            "its tick boxes are the only list of appliances, so are taken as owned"
        )


def _take_as_named(choice: Choice, table: Table, name: str, header: str, boxes: Mapping[str, str]) -> None:
    """Our own name is trusted, since the reader reports bad cells. But any text passes for a community."""
    if name == "community" and not boxes and not (fit := value_fit(table, name, header, header, boxes)).score:
        # A table of communities, or a first try with a handful of rows, has one for each row.
        may_differ = len(table.cells) < MIN_ROWS_OF_OWN_COMMUNITIES or table.find("community_customers")
        if fit == YES_AND_NO or (fit == ALL_DIFFERENT and not may_differ):
            choice.left_out[header] = f"not {name}, since {fit.evidence}"
            return
    choice.picked[name], choice.evidence[name] = header, "it is read under this name with no mapping"


def _judge(
    table: Table, glance: Table, name: str, header: str, boxes: Mapping[str, str]
) -> tuple[float, str]:
    """How well a header and its values both fit, and why. 0 rules it out, with a reason if it came near.

    `glance` is a few of the table's rows: enough to say whether a column that is ruled out came near.
    """
    wording = wording_of(table, header, name)
    if not (words := header_score(wording, name)):
        may_list = name == "appliances_owned" and not header_score(wording, "appliances_planned")
        is_list = may_list and value_fit(glance, name, header, wording, boxes).score >= 0.6
        return 0.0, _NOT_SAID_TO_BE_OWNED if is_list else ""
    if stray := stray_words(wording, name):
        is_near = name != "customer_id" and value_fit(glance, name, header, wording, boxes).score > 0.1
        return 0.0, f"its header also says {listed(map(repr, stray), len(stray), 4)}" if is_near else ""
    fit = value_fit(table, name, header, wording, boxes)
    if not fit.score:
        return 0.0, "" if COLUMNS[name].kind is Kind.APPLIANCES and fit == YES_AND_NO else fit.evidence
    label = f"its label, {wording!r}," if header in table.labels and wording != header else "its header"
    score = (
        words + fit.score / 2 - 0.4 * mentions(wording, _LESS_LIKELY) + 0.2 * mentions(wording, "total|jumla")
    )
    return score, f"{label} names this, and {fit.evidence}"
